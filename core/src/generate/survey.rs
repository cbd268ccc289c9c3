//! One walk over each section of a file. A generated reader checks no bounds, so this must, and it
//! learns on the way how large the codes are.

use alloc::vec::Vec;

use super::layout::SectionLayout;

/// The bytes of an entry of a brick, a word of groups, an entry of a group, and a tile's record.
pub(super) const BRICK_LEN: u32 = 8;
pub(super) const WORD_LEN: u32 = 8;
pub(super) const ENTRY_LEN: u32 = 12;
pub(super) const RECORD_LEN: u32 = 10;

/// How large a section's codes are.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extremes {
    /// The most bits of a code.
    pub width: u32,
    /// No code stands for more steps than this, either way from zero.
    pub steps: u64,
}

impl Extremes {
    fn add(&mut self, width: u32, steps: u64) {
        (self.width, self.steps) = (self.width.max(width), self.steps.max(steps));
    }
}

/// The number of the last node along each axis, at a level.
pub(super) fn last_nodes(last: &[u32], level: u32) -> Vec<u32> {
    last.iter().map(|last| last.div_ceil(1 << level)).collect()
}

/// The bricks along each axis.
pub(super) fn brick_counts(last: &[u32], section: &SectionLayout) -> Vec<u32> {
    let cells = last_nodes(last, section.level).into_iter();
    cells.map(|cells| cells.div_ceil(1 << section.shift).max(1)).collect()
}

/// The groups along each axis.
pub(super) fn group_counts(last: &[u32], level: u32) -> Vec<u32> {
    // A group is 64 tiles of 64 nodes, or 2^12 nodes. Its edge is 4,096 in 1D, 64 in 2D and 16 in
    // 3D.
    last_nodes(last, level).into_iter().map(|node| (node >> (12 / last.len())) + 1).collect()
}

/// The bytes of the words that begin a section of offsets.
pub(super) fn words_len(groups: &[u32]) -> u64 {
    groups.iter().map(|&count| u64::from(count)).product::<u64>().div_ceil(32) * u64::from(WORD_LEN)
}

/// The eight bytes from a place on, unless the section ends first. A sound section is padded, so
/// that it has them at each of its parts.
fn load(section: &SectionLayout, at: u64) -> Option<u64> {
    let bytes = section.bytes.get(usize::try_from(at).ok()?..)?.first_chunk()?;
    Some(u64::from_le_bytes(*bytes))
}

/// `None` if a brick's codes are not as the format says, or leave the section.
pub(super) fn bricks(last: &[u32], section: &SectionLayout) -> Option<Extremes> {
    let (cells, counts) = (last_nodes(last, section.level), brick_counts(last, section));
    let mut extremes = Extremes::default();
    for number in 0..counts.iter().map(|&count| u64::from(count)).product() {
        let entry = load(section, number * u64::from(BRICK_LEN))?;
        // From its lowest bit, an entry has 32 bits for where the codes start, 6 for their width,
        // and 26 for the signed number that the code 0 stands for.
        let (width, lowest) = ((entry >> 32) as u32 & 63, entry.cast_signed() >> 38);
        (if section.step == 0.0 { width == 32 } else { width <= 28 }).then_some(())?;
        let (mut rest, mut nodes) = (number, 1);
        for (&count, &cells) in counts.iter().zip(&cells) {
            let first = (rest % u64::from(count)) << section.shift;
            nodes *= (u64::from(cells) - first).min(1 << section.shift) + 1;
            rest /= u64::from(count);
        }
        load(section, u64::from(entry as u32) + nodes * u64::from(width) / 8)?;
        let highest = lowest + (1 << width) - 1;
        extremes.add(width, lowest.unsigned_abs().max(highest.unsigned_abs()));
    }
    Some(extremes)
}

/// `None` if a tile's codes are not as the format says, or any part leaves the section.
pub(super) fn offsets(last: &[u32], section: &SectionLayout) -> Option<Extremes> {
    let (mut extremes, class_len) = (Extremes::default(), 64 >> last.len());
    let entries = words_len(&group_counts(last, section.level));
    let words = if section.bytes.is_empty() { 0..0 } else { 0..entries };
    let mut groups_before = 0;
    for word in words.step_by(WORD_LEN as usize) {
        let word = load(section, word)?;
        // The lower half has a bit for each of 32 groups. The upper half counts the set bits of all
        // earlier words, and a reader trusts that count to find a group's entry.
        (word >> 32 == groups_before).then_some(())?;
        groups_before += u64::from((word as u32).count_ones());
    }
    for group in 0..groups_before {
        let entry = entries + group * u64::from(ENTRY_LEN);
        let (tiles, body) = (load(section, entry)?, load(section, entry + 4)? >> 32);
        for tile in 0..tiles.count_ones() {
            let at = body + u64::from(tile * RECORD_LEN);
            // A record's first byte holds two widths of 4 bits. Its bits from `class_len` to 63
            // mark the wide codes, and its last two bytes tell where the codes start.
            let (record, codes) = (load(section, at)?, body + (load(section, at + 2)? >> 48));
            let (narrow, wide) = (record as u32 & 15, (record >> class_len).count_ones());
            let extra = if section.step == 0.0 { 32 } else { record as u32 >> 4 & 15 };
            (section.step != 0.0 || narrow == 0).then_some(())?;
            load(section, codes + u64::from((64 - class_len) * narrow + wide * extra) / 8)?;
            // With 2 narrow and 3 extra bits, the largest code is 31 + 4 = 35, which stands for −18
            // steps. That size is (2^3 + 1) · 2^2 / 2.
            extremes.add(narrow + extra, ((1 << extra) + 1) << narrow >> 1);
        }
    }
    Some(extremes)
}
