//! A section with the offsets of one level's new nodes from their predictions.
//!
//! Any offsets give a continuous function. Tiles that are all zero are left out, and two bitmaps
//! with ranks lead to the others: one over the groups of 64 tiles, and one in each group.

use core::ops::Range;
use core::{array, hint::select_unpredictable};

use super::tile::{RECORD_LEN, SLOTS, Tile};
use crate::container::bytes::{
    Writer, array_at, count_ones, has_bit, ones_below, u16_at, u32_at, u64_at,
};
use crate::container::{Error, Section, Summary};
use crate::grid::{Block, Shape, each_axis, sum_axes};

/// A bit for each of 32 groups, and the number of groups present before them.
const WORD_LEN: usize = 8;
/// A bit for each tile of a group, and where its records start.
pub(crate) const ENTRY_LEN: usize = 12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Offsets<'a, const D: usize> {
    pub bytes: &'a [u8],
    pub step: f32,
    groups: [u32; D],
    entries_at: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Group {
    pub tiles: u64,
    start: u32,
}

/// The groups of a level.
#[inline(always)]
const fn groups_of<const D: usize>(grid: &Shape<D>, level: u32) -> Block<D> {
    let mut size = grid.last_node(level);
    each_axis!(axis in D => size[axis] = (size[axis] >> Offsets::<D>::GROUP_SHIFT) + 1);
    Block { first: [0; D], size }
}

#[inline(always)]
const fn words_len<const D: usize>(groups: &Block<D>) -> u64 {
    groups.volume().div_ceil(32) * WORD_LEN as u64
}

impl<'a, const D: usize> Offsets<'a, D> {
    /// A group has `2^GROUP_SHIFT` nodes an edge.
    pub const GROUP_SHIFT: u32 = 2 * Tile::<D>::SHIFT;
    /// A level with no offset.
    pub const NONE: Self = Self { bytes: &[], step: 1.0, groups: [0; D], entries_at: 0 };

    /// One level of a file, given the table's entry for level 0 and the levels that are there.
    /// [`Offsets::validate`] has passed those, so 32 bits can count their groups.
    #[inline(never)]
    pub const fn read(
        grid: &Shape<D>,
        file: &'a [u8],
        finest_entry: u32,
        level: u32,
        stored: Range<u32>,
    ) -> Self {
        if level < stored.start || level >= stored.end {
            return Self::NONE;
        }
        let section = Section::read(file, (finest_entry - level) as usize);
        let (Some(bytes), step) = (section.body(file), section.step) else { return Self::NONE };
        let (groups, mut count) = (groups_of(grid, level).size, 1u32);
        each_axis!(axis in D => count = count.wrapping_mul(groups[axis]));
        let entries_at = (count.wrapping_sub(1) / 32 + 1) * WORD_LEN as u32;
        Self { bytes, step, groups, entries_at }
    }

    pub const fn validate(grid: &Shape<D>, level: u32, bytes: &[u8]) -> Result<(), Error> {
        let groups = groups_of(grid, level);
        let fits = words_len(&groups) <= bytes.len() as u64 && groups.volume() <= u32::MAX as u64;
        if fits || bytes.is_empty() { Ok(()) } else { Err(Error::Invalid("table of supercubes")) }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Whether so few groups are present that a query does best to ask for those first.
    ///
    /// The words take a quarter of a byte for each group, so this holds if the section has under 4
    /// bytes a group. One that is present takes at least 22, so under a fifth of them are.
    #[cfg(vector_form)]
    #[inline(always)]
    pub(super) fn is_sparse(&self) -> bool {
        self.bytes.len() / 16 < self.entries_at as usize
    }

    /// The number of the group that holds a node.
    #[inline(always)]
    pub(super) fn group_number(&self, node: [u32; D]) -> u32 {
        (0..D).rev().fold(0, |number, axis| {
            number.wrapping_mul(self.groups[axis]).wrapping_add(node[axis] >> Self::GROUP_SHIFT)
        })
    }

    /// How many groups before this one are present, and whether it is.
    ///
    /// Say that a word has the bits 0b1011, and counts 7 groups before it. Its group 3 is present,
    /// and has two bits below it, so 9 groups come before that one.
    #[inline(always)]
    pub(super) fn rank(&self, group: u32) -> (u32, bool) {
        // A new word starts with the count of the groups before it, in its upper half.
        let word = u64_at(self.bytes, (group / 32) as usize * WORD_LEN);
        let (present, earlier_words, bit) = (word as u32, (word >> 32) as u32, group % 32);
        let in_word = count_ones(present & ((1 << bit) - 1));
        (earlier_words.wrapping_add(in_word), present >> bit & 1 == 1)
    }

    /// A group that is absent has no tile. It takes no branch to tell.
    #[inline(always)]
    pub(super) fn group(&self, number: u32) -> Group {
        let (rank, is_present) = self.rank(number);
        let group = self.ranked_group(rank);
        Group { tiles: select_unpredictable(is_present, group.tiles, 0), ..group }
    }

    #[inline(always)]
    fn ranked_group(&self, rank: u32) -> Group {
        let at = (self.entries_at as usize).wrapping_add((rank as usize).wrapping_mul(ENTRY_LEN));
        let entry: [u8; ENTRY_LEN] = array_at(self.bytes, at);
        Group { tiles: u64_at(&entry, 0), start: u32_at(&entry, 8) }
    }

    /// What one coordinate of a node adds to the number of its tile in the group.
    #[inline(always)]
    fn tile_part(axis: usize, at: u32) -> u32 {
        let shift = Tile::<D>::SHIFT;
        (at >> shift & ((1 << shift) - 1)) << (axis as u32 * shift)
    }

    /// A tile that is absent is empty. It takes no branch to tell.
    #[cfg(not(small_stack))]
    #[inline(always)]
    pub(super) fn tile(&self, group: Group, number: u32) -> Tile<D> {
        let (tile, is_present) = (self.present_tile(group, number), has_bit(group.tiles, number));
        Tile {
            record: select_unpredictable(is_present, tile.record, 0),
            start: select_unpredictable(is_present, tile.start, 0),
        }
    }

    #[inline(always)]
    pub(super) fn present_tile(&self, group: Group, number: u32) -> Tile<D> {
        let before = ones_below(group.tiles, number) as usize * RECORD_LEN;
        let entry: [u8; RECORD_LEN] =
            array_at(self.bytes, (group.start as usize).wrapping_add(before));
        Tile {
            record: u64_at(&entry, 0),
            start: group.start.wrapping_add(u16_at(&entry, 8).into()),
        }
    }

    /// The tile that holds a node, unless it is absent. It stops as soon as that shows.
    #[inline(always)]
    pub(super) fn find(&self, node: [u32; D]) -> Option<Tile<D>> {
        let (rank, is_present) = self.rank(self.group_number(node));
        let (group, number) =
            (is_present.then(|| self.ranked_group(rank))?, Self::tile_number(node));
        has_bit(group.tiles, number).then(|| self.present_tile(group, number))
    }

    #[inline(always)]
    pub(super) fn tile_number(node: [u32; D]) -> u32 {
        sum_axes::<D, _>(|axis| Self::tile_part(axis, node[axis]))
    }

    /// A bit for each axis along which a cell's corners lie in two cubes of `2^shift` nodes.
    ///
    /// That is so where the cell's lowest `shift` bits are all 1. With cubes of 4 nodes, cell 7
    /// (0b111) has its corners at 7 and 8, which lie in two cubes.
    #[inline(always)]
    pub(super) fn crossed(cell: [u32; D], shift: u32) -> u32 {
        sum_axes::<D, _>(|axis| u32::from(!cell[axis] & ((1 << shift) - 1) == 0) << axis)
    }
}

/// What [`write_window`] stored.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stored {
    pub offsets: u64,
    pub tiles: u64,
}

impl Stored {
    /// Each offset is a wavelet on a vertex of its own, and each tile counts as a supercube.
    pub fn add_to(self, summary: &mut Summary) {
        summary.wavelets += self.offsets;
        summary.vertices += self.offsets;
        summary.supercubes += self.tiles;
    }
}

/// The most bytes that [`write_window`] needs.
pub(crate) fn staging_len<const D: usize>(window: &Block<D>) -> usize {
    let tiles = window.cubes(Tile::<D>::SHIFT).len();
    window.cubes(Offsets::<D>::GROUP_SHIFT).len() * ENTRY_LEN
        + tiles * RECORD_LEN
        + window.len() * 4
}

/// Writes each group of a window as its tile bits, its length and its body. `offsets` are whole
/// numbers unless `float`, and zero at the coarser level's nodes.
#[inline(always)]
pub(crate) fn write_window<const D: usize>(
    window: &Block<D>,
    offsets: &[f32],
    float: bool,
    out: &mut Writer,
) -> Stored {
    let (shift, mut stored) = (Offsets::<D>::GROUP_SHIFT, Stored::default());
    for group in window.cubes(shift).iter() {
        let entry_at = out.reserve(ENTRY_LEN);
        let tiles =
            write_group(window, offsets, group.map(|at| at << shift), float, &mut stored, out);
        out.put_at(entry_at, &tiles.to_le_bytes());
        out.put_at(entry_at + 8, &((out.len - entry_at - ENTRY_LEN) as u32).to_le_bytes());
    }
    stored
}

/// What [`write_window`] writes for a window with no offset.
pub(crate) fn write_empty_window<const D: usize>(window: &Block<D>, out: &mut Writer) {
    window.cubes(Offsets::<D>::GROUP_SHIFT).iter().for_each(|_| out.put(&[0; ENTRY_LEN]));
}

/// Writes the body of the group that begins at a node of a window, and returns its tile bits.
#[inline(always)]
pub(crate) fn write_group<const D: usize>(
    window: &Block<D>,
    offsets: &[f32],
    first: [u32; D],
    float: bool,
    stored: &mut Stored,
    out: &mut Writer,
) -> u64 {
    let shift = Tile::<D>::SHIFT;
    let tiles = Block::of_cube(first.map(|at| at >> Offsets::<D>::GROUP_SHIFT), shift);
    let mut present = 0u64;
    for tile in tiles.intersect(&window.cubes(shift)).iter() {
        present |= u64::from(has_offset(window, offsets, tile)) << tiles.index(tile);
    }
    let start = out.reserve(present.count_ones() as usize * RECORD_LEN);
    let mut record_at = start;
    for number in (0..64).filter(|number| present >> number & 1 == 1) {
        let slots = gather(window, offsets, tiles.node(number));
        out.put_at(record_at + 8, &((out.len - start) as u16).to_le_bytes());
        let record = Tile::<D>::write(&slots, float, out);
        out.put_at(record_at, &record.to_le_bytes());
        record_at += RECORD_LEN;
        stored.offsets += slots.iter().filter(|&&offset| offset != 0.0).count() as u64;
        stored.tiles += 1;
    }
    present
}

#[inline(always)]
fn has_offset<const D: usize>(window: &Block<D>, offsets: &[f32], tile: [u32; D]) -> bool {
    let nodes = Block::of_cube(tile, Tile::<D>::SHIFT).intersect(window);
    let edge = 1 << Tile::<D>::SHIFT;
    // The shift drops the sign, so that −0 is no offset either.
    let any = |row: &[f32]| row.iter().fold(0, |any, offset| any | offset.to_bits() << 1) != 0;
    nodes.rows().any(|row| {
        let row = &offsets[window.index(row) as usize..];
        // A row of known length is one vector.
        if nodes.size[0] as usize == edge {
            any(&row[..edge])
        } else {
            any(&row[..nodes.size[0] as usize])
        }
    })
}

#[inline(always)]
fn gather<const D: usize>(window: &Block<D>, offsets: &[f32], tile: [u32; D]) -> [f32; SLOTS] {
    let mut slots = [0.0; SLOTS];
    for (slot, within) in
        slots.iter_mut().zip(&Tile::<D>::NODES).skip(Tile::<D>::CLASS_LEN as usize)
    {
        let node = array::from_fn(|a| (tile[a] << Tile::<D>::SHIFT) + u32::from(within[a]));
        if window.contains(node) {
            // Adding zero turns a negative zero, which would be stored, into a plain one.
            *slot = offsets[window.index(node) as usize] + 0.0;
        }
    }
    slots
}

/// Joins the windows of a level into a section.
pub(crate) struct Directory {
    groups: usize,
    present: u32,
    entries_at: usize,
    bodies_at: usize,
}

impl Directory {
    /// Leaves room for an entry for every group, or for the `most` that can be present.
    pub fn begin<const D: usize>(grid: &Shape<D>, level: u32, most: u64, out: &mut Writer) -> Self {
        let groups = groups_of(grid, level);
        out.reserve(words_len(&groups) as usize);
        let entries_at =
            out.reserve((groups.volume().min(most) as usize).saturating_mul(ENTRY_LEN));
        Self { groups: 0, present: 0, entries_at, bodies_at: out.len }
    }

    /// The most bytes that the directory of a level takes while it is written.
    pub fn reserved_len<const D: usize>(grid: &Shape<D>, level: u32, most: u64) -> u64 {
        let groups = groups_of(grid, level);
        words_len(&groups) + groups.volume().min(most) * ENTRY_LEN as u64
    }

    /// Adds what [`write_window`] wrote.
    pub fn append(&mut self, mut staged: &[u8], out: &mut Writer) {
        while let Some((entry, rest)) = staged.split_first_chunk::<ENTRY_LEN>() {
            let body;
            (body, staged) = rest.split_at(u32_at(entry, 8) as usize);
            self.add(u64_at(entry, 0), out.len, out);
            out.put(body);
        }
    }

    /// Adds the next group, with its tile bits and the start of its body.
    pub fn add(&mut self, tiles: u64, start: usize, out: &mut Writer) {
        let (word_at, bit) = (self.groups / 32 * WORD_LEN, self.groups % 32);
        let word =
            if bit == 0 { u64::from(self.present) << 32 } else { u64_at(out.bytes, word_at) };
        out.put_at(word_at, &(word | u64::from(tiles != 0) << bit).to_le_bytes());
        self.groups += 1;
        if tiles != 0 {
            let entry_at = self.entries_at + self.present as usize * ENTRY_LEN;
            out.put_at(entry_at, &tiles.to_le_bytes());
            out.put_at(entry_at + 8, &(start as u32).to_le_bytes());
            self.present += 1;
        }
    }

    /// Closes the gap that absent groups left. A level with no offset gets no bytes.
    pub fn finish(self, out: &mut Writer) {
        if self.present == 0 {
            out.len = 0;
        } else if out.fits() {
            let entries_end = self.entries_at + self.present as usize * ENTRY_LEN;
            let gap = self.bodies_at - entries_end;
            for start_at in (self.entries_at + 8..entries_end).step_by(ENTRY_LEN) {
                let start = u32_at(out.bytes, start_at).wrapping_sub(gap as u32);
                out.put_at(start_at, &start.to_le_bytes());
            }
            out.bytes.copy_within(self.bodies_at..out.len, entries_end);
            out.len -= gap;
        }
    }
}
