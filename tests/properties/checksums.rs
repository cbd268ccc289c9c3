//! Gets changed bytes past the checksums, for these tests and for the fuzz targets.

/// Writes the checksums that the changed bytes should have, as docs/format.md defines them.
pub fn repair(bytes: &mut [u8]) -> Option<()> {
    let number = |bytes: &[u8], at: usize, len: usize| {
        bytes
            .get(at..at + len)
            .map(|le| le.iter().rev().fold(0, |all, &byte| all << 8 | usize::from(byte)))
    };
    let seal = |part: &mut [u8]| {
        let (body, sum) = part.split_last_chunk_mut::<4>()?;
        *sum = xxhash_rust::xxh32::xxh32(body, 0).to_le_bytes();
        Some(())
    };
    let table_end = 176 + 24 * number(bytes, 14, 2)?;
    for entry in (176..table_end).step_by(24) {
        let (start, len) = (number(bytes, entry + 8, 4)?, number(bytes, entry + 16, 4)?);
        bytes.get_mut(start..start + len).and_then(seal);
    }
    seal(bytes.get_mut(..table_end + 4)?)
}
