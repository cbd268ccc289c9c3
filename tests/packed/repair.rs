//! Gets a changed packed file past its checksums, for these tests and for the fuzz target.

use xxhash_rust::xxh32::xxh32;

/// Writes the checksums of the pages and the blocks, as docs/packed-format.md defines them.
pub fn repair_blocks(bytes: &mut [u8]) -> Option<()> {
    let number = |bytes: &[u8], at: usize, len: usize| {
        let le = bytes.get(at..at.checked_add(len)?)?;
        Some(le.iter().rev().fold(0, |all, &byte| all << 8 | usize::from(byte)))
    };
    let seal = |bytes: &mut [u8], at: usize, len: usize, seed: u32| {
        let (body, sum) = bytes.get_mut(at..at.checked_add(len)?)?.split_last_chunk_mut::<4>()?;
        *sum = xxh32(body, seed).to_le_bytes();
        Some(())
    };
    let mut entries = (0..number(bytes, 14, 2)?).map(|section| 176 + 24 * section);
    let last = entries.clone().next_back()?;
    let scheme = number(bytes, entries.find(|&entry| bytes.get(entry) == Some(&5))? + 8, 4)?;
    let index = number(bytes, last + 8, 4)? + number(bytes, last + 16, 4)?;
    let mut blocks = 1usize;
    for axis in 0..number(bytes, 10, 1)?.min(3) {
        let (cells, edge) = (
            number(bytes, 16 + 4 * axis, 4)?.saturating_sub(1),
            number(bytes, scheme + 2 * axis, 2)?,
        );
        blocks =
            blocks.checked_mul(cells.div_ceil(edge.max(1)).max(1)).filter(|&all| all < 1 << 31)?;
    }
    let seed = number(bytes, scheme + 6, 4)? as u32;
    let width = (usize::BITS - number(bytes, scheme + 10, 4)?.leading_zeros()) as usize;
    let page_len = |blocks: usize| 12 + (blocks * width).div_ceil(8);
    let index_len = blocks / 64 * page_len(64) + (blocks % 64).min(1) * page_len(blocks % 64);
    for page in 0..blocks.div_ceil(64) {
        let (at, count) = (index + page * page_len(64), (blocks - 64 * page).min(64));
        seal(bytes, at, page_len(count), !seed.wrapping_add(page as u32))?;
        let mut start = index + index_len + number(bytes, at, 4)?;
        for block in 0..count {
            let len = number(bytes, at + 8 + block * width / 8, 5)? >> (block * width % 8)
                & ((1 << width) - 1);
            seal(bytes, start, len, seed.wrapping_add((64 * page + block) as u32));
            start += len;
        }
    }
    Some(())
}
