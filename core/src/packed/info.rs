//! The start of a packed file: all that a reader keeps beside its cache.

use core::{array, fmt};

use super::cache::Parts;
use super::codec::model::{self, Model};
use super::index::{Index, LONGEST_BLOCK};
use super::storage::{ReadError, Storage, is_intact, read_checked};
use super::tiling::Tiling;
use crate::container::bytes::{PADDING, Writer, checksum, u16_at, u32_at, u64_at};
use crate::container::{Error, Header, Hierarchy, Section, Summary, header_len, placement_of};
use crate::grid::{Placement, Shape, WorldToGrid, WorldToGridF32};

/// Where each part of the section of the scheme begins.
mod at {
    pub const EDGES: usize = 0;
    pub const SEED: usize = 6;
    pub const LONGEST: usize = 10;
    pub const BLOCKS_LEN: usize = 14;
}

pub(crate) const SCHEME_LEN: usize = 2 * model::at::SECTION_END;
/// A file has at most 8 sections, so that a reader can keep its header.
pub(crate) const LONGEST_HEADER: usize = Section::entry_at(8) + Section::CHECKSUM_LEN;

/// What a scheme says of its file's blocks, before anything is checked.
#[derive(Default)]
pub(crate) struct BlockSizes {
    pub edges: [u32; 3],
    pub longest: u32,
    /// The bytes of the index and the blocks together.
    pub len: u64,
}

/// Reads the bytes of a scheme. A file that has none has no blocks.
pub(crate) fn blocks_of(grid: &Shape<3>, scheme: &[u8]) -> BlockSizes {
    let edges = array::from_fn(|axis| u16_at(scheme, at::EDGES + 2 * axis).into());
    let longest = u32_at(scheme, at::LONGEST);
    // An axis that the grid lacks has an edge of 0.
    let tiling = Tiling::new(grid, edges.map(|edge: u32| edge.max(1))).filter(|_| edges[0] > 0);
    tiling.map_or_else(BlockSizes::default, |tiling| {
        let index = Index { blocks: tiling.count(), longest, seed: 0 };
        BlockSizes {
            edges,
            longest,
            len: index.len() + u64_at(scheme, at::BLOCKS_LEN).min(1 << 56),
        }
    })
}

/// What the start of a packed file says: its shape, its error, and the cache that it takes.
///
/// A [`Packed`](super::Packed) has all of these methods too.
#[derive(Clone, Copy)]
pub struct PackedInfo<const D: usize> {
    pub(crate) header: Header<D>,
    /// The header's bytes. Most firmware never asks for what else they say.
    head: [u8; LONGEST_HEADER],
    pub(crate) tiling: Tiling<D>,
    pub(crate) index: Index,
    pub(crate) model: Model,
    pub(crate) max_error: f32,
    pub(crate) overview: Section,
    /// Where the index starts, and then the blocks.
    pub(crate) index_at: u64,
    pub(crate) blocks_len: u64,
}

impl<const D: usize> PackedInfo<D> {
    /// Reads and checks about a kilobyte at the start of a file, in two reads.
    ///
    /// # Errors
    /// If the storage fails, or those bytes are not the sound start of a packed file of `D` axes.
    pub fn read<S: Storage>(storage: &mut S) -> Result<Self, ReadError<S::Error>> {
        let mut info = Self::blank();
        info.fill(storage).map(|()| info)
    }

    #[inline(always)]
    pub(super) fn blank() -> Self {
        let (has_missing, holds_floats, is_reversed) = (false, false, false);
        Self {
            header: Header::plain(Shape { last: [0; D] }),
            head: [0; LONGEST_HEADER],
            tiling: Tiling::POINT,
            index: Index { blocks: 0, longest: 0, seed: 0 },
            model: Model { has_missing, holds_floats, is_reversed, steps: [0; _], numbers: [0; _] },
            max_error: 0.0,
            overview: Section::default(),
            index_at: 0,
            blocks_len: 0,
        }
    }

    #[inline(never)]
    pub(super) fn fill<S: Storage>(&mut self, storage: &mut S) -> Result<(), ReadError<S::Error>> {
        let read = storage.read(0, &mut self.head).map_err(ReadError::Storage)?;
        let head = self.head.get(..read).unwrap_or(&self.head);
        let len = header_len(head)?;
        // The header of another kind of file may well be too long, and should be told by its kind.
        if len <= LONGEST_HEADER && !is_intact(head.get(..len).ok_or(Error::Truncated)?, 0) {
            return Err(Error::Damaged.into());
        }
        self.header = Header::parse(head, Hierarchy::Packed)?;

        let (mut scheme, mut end) = (0, len as u64);
        self.overview.len = 0;
        for index in 0..self.header.sections.into() {
            let section = Section::read(head, index);
            match section.kind {
                _ if section.start != end || len > LONGEST_HEADER => {
                    return Err(Section::BAD_TABLE.into());
                }
                Section::SCHEME if scheme == 0 && section.len as usize == SCHEME_LEN => {
                    (scheme, self.max_error) = (end, section.max_error);
                }
                Section::OVERVIEW if self.overview.len == 0 => self.overview = section,
                Section::OPTIONAL.. => {}
                _ => return Err(Error::Unsupported("kind of section").into()),
            }
            end += u64::from(section.len);
        }
        if scheme == 0 || !(1..=LONGEST_BLOCK).contains(&self.overview.len) {
            return Err(Section::BAD_TABLE.into());
        }

        let bytes = bytemuck::must_cast_slice_mut(&mut self.model.numbers);
        read_checked(storage, (scheme, SCHEME_LEN), 0, bytes)?;
        let edges = array::from_fn(|axis| u16_at(bytes, at::EDGES + 2 * axis).into());
        (self.index.seed, self.index.longest) =
            (u32_at(bytes, at::SEED), u32_at(bytes, at::LONGEST));
        (self.index_at, self.blocks_len) = (end, u64_at(bytes, at::BLOCKS_LEN));
        if !self.model.settle() {
            return Err(Error::Unsupported("scheme").into());
        }
        // With the blocks under 2^56 bytes, no sum of positions can overflow.
        let is_sound = self.model.is_sound()
            && self.index.longest <= LONGEST_BLOCK
            && self.blocks_len < 1 << 56;
        self.tiling = Tiling::new(&self.header.grid, edges)
            .filter(|_| is_sound)
            .ok_or(Error::Invalid("scheme"))?;
        self.index.blocks = self.tiling.count();
        Ok(())
    }

    /// For a writer, which fills in the rest as it learns it.
    pub(crate) fn new(
        header: Header<D>,
        placement: &Placement,
        tiling: Tiling<D>,
        model: Model,
    ) -> Self {
        let mut info =
            Self { header: Header { sections: 2, ..header }, tiling, model, ..Self::blank() };
        info.header.write(&Summary::default(), placement, &mut Writer::new(&mut info.head));
        (info.overview.kind, info.overview.start) =
            (Section::OVERVIEW, (info.header.len() + SCHEME_LEN) as u64);
        info.index.blocks = tiling.count();
        info
    }

    /// Writes the header and the scheme of a file that has no optional section.
    pub(crate) fn write(&self, summary: &Summary, file: &mut [u8]) {
        let mut out = Writer::new(file);
        self.header.write(summary, &self.placement(), &mut out);
        let start = self.header.len();
        out.len = start;
        for axis in 0..3 {
            out.put(&self.tiling.edges.get(axis).map_or(0, |edge| edge.get() as u16).to_le_bytes());
        }
        out.put(&self.index.seed.to_le_bytes());
        out.put(&self.index.longest.to_le_bytes());
        out.put(&self.blocks_len.to_le_bytes());
        debug_assert_eq!(out.len - start, 2 * model::at::FLAGS);
        self.model.write(&mut out);
        out.put(&PADDING);
        out.put(&checksum(out.bytes.get(start..out.len).unwrap_or_default()).to_le_bytes());
        let (kind, len, max_error) = (Section::SCHEME, SCHEME_LEN as u32, self.max_error);
        Section { kind, start: start as u64, len, max_error, ..Section::default() }.write(file, 0);
        self.overview.write(file, 1);
        Hierarchy::Packed.mark(file);
        self.header.seal(file);
    }

    /// The shape of the source.
    pub fn shape(&self) -> Shape<D> {
        self.header.shape()
    }

    /// After how many grid steps an axis repeats, if it is periodic.
    pub fn period(&self, axis: usize) -> Option<usize> {
        self.header.period(axis)
    }

    /// Whether a point lies in the domain, faces included. A periodic axis has every finite place.
    pub fn contains(&self, point: [f32; D]) -> bool {
        self.header.contains(point)
    }

    /// Where the grid lies in the world.
    pub fn placement(&self) -> Placement {
        placement_of(&self.head)
    }

    /// The map from world coordinates to the grid's; see [`Field::world_to_grid`](crate::Field::world_to_grid).
    pub fn world_to_grid(&self) -> Option<WorldToGrid<D>> {
        self.placement().inverse_over(self.header.grid)
    }

    /// As [`PackedInfo::world_to_grid`], for world coordinates in `f32`.
    pub fn world_to_grid_f32(&self) -> Option<WorldToGridF32<D>> {
        self.placement().inverse_f32_over(self.header.grid)
    }

    /// The largest difference from the source, as measured at every sample when the file was
    /// written.
    pub fn max_error(&self) -> f32 {
        self.max_error
    }

    /// The source's range and the errors. A packed file counts no wavelets.
    pub fn summary(&self) -> Summary {
        Summary::read(&self.head)
    }

    /// Whether some samples are missing, so that queries near them give NaN.
    pub fn has_missing(&self) -> bool {
        self.model.has_missing
    }

    /// The grid steps that a block spans along each axis.
    pub fn block_edges(&self) -> [usize; D] {
        self.tiling.edges.map(|edge| edge.get() as usize)
    }

    /// The number of blocks. They are numbered with x fastest.
    pub fn block_count(&self) -> u32 {
        self.index.blocks
    }

    /// The bytes of a cache that holds so many blocks at once, and at least one.
    ///
    /// With room for `2^D`, a path along the edge between blocks, or around their corner, reads each
    /// of them once.
    pub fn cache_len(&self, blocks: usize) -> usize {
        self.cache_parts().len(blocks)
    }

    pub(super) fn cache_parts(&self) -> Parts {
        Parts::new(&self.tiling, &self.index, self.index.longest.max(self.overview.len))
    }

    /// The bytes of the whole file.
    pub fn file_len(&self) -> u64 {
        self.blocks_at() + self.blocks_len
    }

    /// The first bytes of the file, which are enough to open it and to read its overview.
    pub fn overview_len(&self) -> u64 {
        self.index_at
    }

    pub(crate) fn blocks_at(&self) -> u64 {
        self.index_at + self.index.len()
    }
}

impl<const D: usize> fmt::Debug for PackedInfo<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PackedInfo")
            .field("shape", &self.shape().sizes())
            .field("block_edges", &self.block_edges())
            .field("bytes", &self.file_len())
            .field("max_error", &self.max_error)
            .finish_non_exhaustive()
    }
}
