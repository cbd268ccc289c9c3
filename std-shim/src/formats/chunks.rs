//! Decompressors for the chunks of HDF5 and Zarr. None gives more than its `limit` of bytes.

use std::io::Read;

use super::codec::damaged;
use super::zeroed;
use crate::Result;

/// The most bytes in a chunk.
pub(super) const LARGEST_CHUNK: usize = 1 << 27;

pub(super) type Unpack = fn(&[u8], usize) -> Result<Vec<u8>>;

const TOO_LONG: &str = "a chunk is longer than it should be";

fn append(decoder: impl Read, limit: usize, out: &mut Vec<u8>) -> Result<()> {
    decoder.take((limit - out.len()) as u64 + 1).read_to_end(out).map_err(damaged)?;
    if out.len() > limit { Err(damaged(TOO_LONG)) } else { Ok(()) }
}

pub(super) fn gzip(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    append(flate2::bufread::MultiGzDecoder::new(packed), limit, &mut out).map(|()| out)
}

pub(super) fn zlib(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    append(flate2::bufread::ZlibDecoder::new(packed), limit, &mut out).map(|()| out)
}

pub(super) fn zstd(mut packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    while !packed.is_empty() {
        let mut decoder = ruzstd::decoding::StreamingDecoder::new(&mut packed).map_err(damaged)?;
        append(&mut decoder, limit, &mut out)?;
        let frame = decoder.into_frame_decoder();
        if frame
            .get_checksum_from_data()
            .is_some_and(|own| Some(own) != frame.get_calculated_checksum())
        {
            return Err(damaged("a checksum is wrong"));
        }
    }
    Ok(out)
}

pub(super) fn lz4(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let mut out = zeroed(limit.min(packed.len().saturating_mul(256)) as u64)?;
    let len = lz4_flex::block::decompress_into(packed, &mut out).map_err(damaged)?;
    out.truncate(len);
    Ok(out)
}

pub(super) fn lzf(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    literals_and_matches(packed, limit, false).ok_or_else(|| damaged("its LZF code is wrong"))
}

pub(super) fn blosc_lz(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    literals_and_matches(packed, limit, true).ok_or_else(|| damaged("its BloscLZ code is wrong"))
}

/// LZF, and BloscLZ, which adds longer and farther matches to it.
///
/// A byte below 32 starts that many literals and one more. In any other, the top three bits are a
/// match's length less 2, and the rest are the high bits of its distance less 1. The next byte has
/// the low bits. So `0x41 0x03`, or 010 00001 00000011, copies 2 + 2 bytes from 259 + 1 bytes back.
fn literals_and_matches(packed: &[u8], limit: usize, is_blosc: bool) -> Option<Vec<u8>> {
    let (mut out, mut bytes) = (Vec::new(), packed.iter());
    while let Some(&code) = bytes.next() {
        // The first code starts literals, so BloscLZ has another use for its top bits.
        let code = usize::from(if is_blosc && out.is_empty() { code & 31 } else { code });
        let mut next = || bytes.next().map(|&byte| usize::from(byte));
        if code < 32 {
            (0..=code).try_for_each(|_| next().map(|byte| out.push(byte as u8)))?;
        } else {
            let (mut len, mut goes_on) = ((code >> 5) + 2, code >> 5 == 7);
            while goes_on {
                let more = next()?;
                (len, goes_on) = (len + more, is_blosc && more == 255);
            }
            let mut distance = (code & 31) << 8 | next()?;
            // The largest distance of 13 bits says that two more bytes add to it.
            if is_blosc && distance == 8191 {
                distance += next()? << 8 | next()?;
            }
            let from = out.len().checked_sub(distance + 1).filter(|_| out.len() + len <= limit)?;
            (from..from + len).for_each(|at| out.push(out[at]));
        }
    }
    (out.len() <= limit).then_some(out)
}

/// Undoes a shuffle, which stores the first byte of each number, then the second of each, and so on.
pub(super) fn unshuffle(bytes: &[u8], width: usize) -> Vec<u8> {
    let (mut out, count) = (bytes.to_vec(), bytes.len() / width);
    for (byte, plane) in bytes[..count * width].chunks(count.max(1)).enumerate() {
        out[byte..].iter_mut().step_by(width).zip(plane).for_each(|(out, own)| *out = *own);
    }
    out
}
