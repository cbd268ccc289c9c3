//! The packed fields of a table, which share one cache of decoded blocks.

use core::num::NonZeroU32;
use core::{array, fmt};

use super::fields::{Cells, Fields, missing};
use super::head::Table;
use super::sections::Entry;
use crate::container::{Error, Header, Hierarchy};
use crate::grid::{Corners, Patch, Sloped, Span};
use crate::packed::cache::Parts;
use crate::packed::index::{Index, LONGEST_BLOCK};
use crate::packed::tiling::Tiling;
use crate::packed::{Packed, ReadError, Storage};

const BAD_DIRECTORY: Error = Error::Invalid("directory of fields");

/// A file from some place on.
struct Rest<S> {
    storage: S,
    start: u64,
}

impl<S: Storage> Storage for Rest<S> {
    type Error = S::Error;

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, S::Error> {
        self.storage.read(self.start.saturating_add(at), out)
    }
}

/// The [`Fields`] of the layout `smallest`, which are read from a [`Storage`] through one cache.
pub struct Blocks<'a, S, const D: usize> {
    table: Table<'a>,
    packed: Packed<'a, Rest<S>, D>,
    /// The field whose start `packed` has read.
    loaded: Option<usize>,
    /// A block's key in the cache is its number, plus this for each field before its own.
    most_blocks: u32,
    /// Those of the field that was last asked. Most tables have one tiling for all.
    header: Header<D>,
    tiling: Tiling<D>,
}

/// What a cache needs for the blocks of all fields, and the most blocks of one.
pub(super) fn cache_parts<const D: usize>(table: &Table) -> Result<(Parts, u32), Error> {
    if !table.is_packed() {
        return Err(Error::Hierarchy(Hierarchy::Octree));
    }
    let (grid, mut parts, mut most_blocks) = (table.grid::<D>()?, None, 1);
    for field in (0..table.field_count()).filter(|&field| !table.range_of(field).is_empty()) {
        let entry = table.entry(field);
        let tiling = tiling_of(&grid, &entry).ok_or(BAD_DIRECTORY)?;
        if entry.longest > LONGEST_BLOCK {
            return Err(BAD_DIRECTORY);
        }
        let index = Index { blocks: tiling.count(), longest: entry.longest, seed: 0 };
        let own = Parts::new(&tiling, &index, entry.longest);
        parts = Some(parts.map_or(own, |parts: Parts| parts.with(own)));
        most_blocks = most_blocks.max(index.blocks);
    }
    if u64::from(most_blocks) * table.field_count() as u64 > 1 << 31 {
        return Err(Error::Unsupported("number of blocks"));
    }
    Ok((parts.ok_or(BAD_DIRECTORY)?, most_blocks))
}

fn tiling_of<const D: usize>(grid: &Header<D>, entry: &Entry) -> Option<Tiling<D>> {
    Tiling::new(&grid.grid, array::from_fn(|axis| entry.edges[axis % 3]))
}

fn has_edges<const D: usize>(tiling: &Tiling<D>, entry: &Entry) -> bool {
    tiling.edges.iter().zip(entry.edges).all(|(own, edge)| own.get() == edge)
}

impl<'a, S: Storage, const D: usize> Blocks<'a, S, D> {
    pub(super) fn new(
        table: Table<'a>,
        storage: S,
        cache: &'a mut [u8],
    ) -> Result<Self, ReadError<S::Error>> {
        let ((parts, most_blocks), header) = (cache_parts::<D>(&table)?, table.grid()?);
        let packed = Packed::sharing(Rest { storage, start: 0 }, parts, cache)?;
        // No field has edges this long, so the first query takes its own.
        let mut tiling = Tiling::POINT;
        tiling.edges = [NonZeroU32::MAX; D];
        Ok(Self { table, packed, loaded: None, most_blocks, header, tiling })
    }

    /// Takes a field's scale and tiling from the directory, and tells whether it has any sample.
    #[inline(always)]
    fn turn_to(&mut self, field: usize) -> Result<bool, Error> {
        let entry = self.table.entry(field);
        // A field with no bytes has no scale.
        if entry.scale == 0.0 {
            return Ok(false);
        }
        (self.header.zero, self.header.scale) = (entry.zero, entry.scale);
        if !has_edges(&self.tiling, &entry) {
            self.tiling = tiling_of(&self.header, &entry).ok_or(BAD_DIRECTORY)?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn corners(&mut self, field: usize, cell: [u32; D]) -> Result<Corners<D>, ReadError<S::Error>> {
        let block = self.tiling.number(self.tiling.place_of_cell(cell));
        let key = (field as u32).wrapping_mul(self.most_blocks).wrapping_add(block);
        self.packed.cached_corners(key, cell).map_or_else(|| self.fetch(field, key, cell), Ok)
    }

    #[cold]
    #[inline(never)]
    fn fetch(
        &mut self,
        field: usize,
        key: u32,
        cell: [u32; D],
    ) -> Result<Corners<D>, ReadError<S::Error>> {
        if self.loaded != Some(field) {
            self.loaded = None;
            let (range, entry) = (self.table.range_of(field), self.table.entry(field));
            self.packed.storage_mut().start = range.start;
            self.packed.switch_field()?;
            let (own, len) = (&self.packed.header, self.packed.file_len());
            let is_as_listed = own.has_grid_of(&self.header)
                && (own.zero, own.scale, len) == (entry.zero, entry.scale, range.end - range.start)
                && self.packed.index.longest == entry.longest
                && has_edges(&self.packed.tiling, &entry);
            if !is_as_listed {
                return Err(BAD_DIRECTORY.into());
            }
            self.loaded = Some(field);
        }
        self.packed.load_as(key, cell)?;
        Ok(self.packed.cached_corners(key, cell).ok_or(Error::Invalid("block"))?)
    }
}

impl<S: Storage, const D: usize> Fields<D> for Blocks<'_, S, D> {
    type Error = S::Error;
}

impl<S: Storage, const D: usize> Cells<D> for Blocks<'_, S, D> {
    type Failure = S::Error;

    #[inline(always)]
    fn in_cell(
        &mut self,
        field: usize,
        &(cell, within): &([u32; D], [f32; D]),
        wants_slopes: bool,
    ) -> Result<Sloped<D>, ReadError<S::Error>> {
        if !self.turn_to(field)? {
            return Ok(missing());
        }
        let corners = self.corners(field, cell)?;
        Ok(match wants_slopes {
            true => self.header.scaled(corners.at_with_gradient(within), within),
            false => (self.header.value(corners.at_sparing(within)), [0.0; D]),
        })
    }

    #[inline]
    fn in_spans(
        &mut self,
        field: usize,
        spans: &[Span; D],
        wants_slopes: bool,
    ) -> Result<Option<Sloped<D>>, ReadError<S::Error>> {
        if !self.turn_to(field)? {
            return Ok(None);
        }
        let patch = Patch::gather(
            spans,
            #[inline(always)]
            |cell| self.corners(field, cell),
        )?;
        Ok(self.header.scaled_if_finite(patch.at(spans, wants_slopes)))
    }
}

impl<S, const D: usize> fmt::Debug for Blocks<'_, S, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Blocks").field("table", &self.table).finish_non_exhaustive()
    }
}
