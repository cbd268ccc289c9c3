//! Blosc 1: blocks that are shuffled, maybe split by byte, and compressed one by one.

use super::chunks::{self, Unpack, unshuffle};
use super::codec::damaged;
use crate::Result;
use crate::error::bail;

const HEADER: usize = 16;
const SHUFFLED: u8 = 1;
const STORED: u8 = 2;
const BITS_SHUFFLED: u8 = 4;
const UNSPLIT: u8 = 16;

pub(super) fn unpack(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let part = |at: usize, len: usize| {
        let rest = packed.get(at..).and_then(|rest| rest.get(..len));
        rest.ok_or_else(|| damaged("a Blosc chunk is cut short"))
    };
    let word = |at| part(at, 4).map(|b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]) as usize);
    let (header, len, block_len) = (part(0, HEADER)?, word(4)?, word(8)?);
    let (flags, width) = (header[2], usize::from(header[3]));
    if header[0] != 2 || len > limit || block_len == 0 || width == 0 {
        return Err(damaged("a chunk has no Blosc 1 header that fits it"));
    } else if flags & STORED != 0 {
        return part(HEADER, len).map(<[u8]>::to_vec);
    }
    // The top three bits of the flags name the compressor.
    let decompress: Unpack = match flags >> 5 {
        0 => chunks::blosc_lz,
        1 => chunks::lz4,
        3 => chunks::zlib,
        4 => chunks::zstd,
        _ => bail!("Blosc with Snappy or a plug-in is not read; save it with LZ4 or Zstandard"),
    };
    let mut out = Vec::new();
    for index in 0..len.div_ceil(block_len) {
        let own_len = block_len.min(len - out.len());
        // Blosc compresses a whole block in one piece for each byte of a number, within these limits.
        let is_split = flags & UNSPLIT == 0 && width <= 16 && block_len / width >= 128;
        let pieces = if is_split && own_len == block_len { width } else { 1 };
        let (mut at, mut block) = (word(HEADER + 4 * index)?, Vec::new());
        for _ in 0..pieces {
            let piece = part(at + 4, word(at)?)?;
            match piece.len() == own_len / pieces {
                true => block.extend(piece),
                false => block.extend(decompress(piece, own_len / pieces)?),
            }
            at += 4 + piece.len();
        }
        out.extend(match flags {
            _ if block.len() != own_len => return Err(damaged("a Blosc block is too short")),
            _ if flags & SHUFFLED != 0 && width > 1 => unshuffle(&block, width),
            _ if flags & BITS_SHUFFLED != 0 => unshuffle_bits(block, width),
            _ => block,
        });
    }
    Ok(out)
}

/// The block has a row for each bit of a number, lowest first, with that bit of all numbers. One
/// whose count of numbers is no multiple of 8 is left as it is.
fn unshuffle_bits(block: Vec<u8>, width: usize) -> Vec<u8> {
    let count = block.len() / width;
    if !count.is_multiple_of(8) {
        return block;
    }
    let (mut out, row) = (block.clone(), count / 8);
    for byte in 0..width {
        for group in 0..row {
            // Eight rows hold one byte of eight numbers, as an 8 × 8 square of bits that is
            // transposed by swapping the corners of its 2 × 2, its 4 × 4 and its 8 × 8 squares.
            let rows = std::array::from_fn(|bit| block[(8 * byte + bit) * row + group]);
            let mut square = u64::from_le_bytes(rows);
            for (shift, mask) in
                [(7, 0x00aa_00aa_00aa_00aa), (14, 0xcccc_0000_cccc), (28, 0xf0f0_f0f0)]
            {
                let differing = (square ^ square >> shift) & mask;
                square ^= differing ^ differing << shift;
            }
            for (number, own) in (8 * group..).zip(square.to_le_bytes()) {
                out[number * width + byte] = own;
            }
        }
    }
    out
}
