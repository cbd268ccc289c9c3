//! How a build cuts a level into pieces of work, and the buffers that those take.
//!
//! A *wide* build gives each thread long windows, and stages their bytes until it is their turn. A
//! *frugal* one works on one group or brick at a time, in slabs, and writes straight to the file.
//! Both write the same bytes.

use core::array;
use core::ops::RangeInclusive;

use super::BuildError;
use super::lanes::{LaneSize, Lanes, lane_count};
use crate::container::bytes::PADDING;
use crate::container::{Header, Section};
use crate::field::offsets::{self, Offsets};
use crate::field::{block_scratch_len, bricks};
use crate::grid::{Block, Shape, Windows};
use crate::work::Workers;

/// Up to so many samples or vertices, a build is over before threads could help it.
const FRUGAL_COUNT: u64 = 1 << 16;

/// Whether a build of so many samples or vertices asks for a frugal one's buffers.
pub(super) fn is_small(count: u64) -> bool {
    cfg!(small_stack) || count <= FRUGAL_COUNT
}

/// The sizes of bricks worth trying, as the power of two of their edge. The largest repeats under
/// a tenth of its nodes.
pub(super) const fn brick_shifts<const D: usize>() -> RangeInclusive<u32> {
    match D {
        1 => 5..=10,
        2 => 3..=6,
        _ => 3..=5,
    }
}

/// The edge of the bricks that mark missing samples.
pub(super) const fn mask_shift<const D: usize>() -> u32 {
    *brick_shifts::<D>().end() - 1
}

/// The most bytes that a section of bricks takes with codes of a width.
pub(super) fn bricks_len<const D: usize>(nodes: &Block<D>, shift: u32, width: u32) -> u64 {
    let bricks = bricks::covering(nodes, shift);
    // Neighbouring bricks both store the face between them, so 17 nodes in 2 bricks take 18 codes.
    let repeated = (0..D).map(|axis| u64::from(nodes.size[axis] + bricks.size[axis] - 1)).product();
    let ends = (PADDING.len() + Section::CHECKSUM_LEN) as u64;
    bricks.volume() * (bricks::ENTRY_LEN as u64 + 1) + bricks::payload_len(repeated, width) + ends
}

/// The most bytes that the section of missing samples takes.
pub(super) fn mask_len<const D: usize>(grid: &Shape<D>) -> u64 {
    bricks_len(&grid.nodes(0), mask_shift::<D>(), 1)
}

/// The windows in which a level's offsets are written, and a file is measured.
pub(super) fn offset_windows<const D: usize>(nodes: Block<D>, is_frugal: bool) -> Windows<D> {
    let shift = Offsets::<D>::GROUP_SHIFT;
    if is_frugal { Windows::cubes(nodes, shift) } else { Windows::apart(nodes, shift) }
}

/// Cuts a block into boxes, x fastest. With an `overlap` of 1 they share their faces.
fn cut<const D: usize>(
    block: Block<D>,
    pitch: [u32; D],
    overlap: u32,
) -> impl Iterator<Item = Block<D>> {
    let size = array::from_fn(|axis| (block.size[axis] - overlap).div_ceil(pitch[axis]).max(1));
    Block { first: [0; D], size }.iter().map(move |place| {
        let first = array::from_fn(|axis| block.first[axis] + place[axis] * pitch[axis]);
        Block { first, size: pitch.map(|pitch| pitch + overlap) }.intersect(&block)
    })
}

/// The parts of a block that are predicted at once. In a frugal build they are whole tiles, and
/// those of one group follow each other in an array over it.
pub(super) fn slabs<const D: usize>(
    block: Block<D>,
    is_frugal: bool,
) -> impl Iterator<Item = Block<D>> {
    // A frugal slab has at most 512 nodes in 1D, 64 × 8 in 2D, and 16 × 16 × 4 in 3D.
    let edge =
        |axis| if axis + 1 < D { 1 << Offsets::<D>::GROUP_SHIFT } else { [512, 8, 4][D - 1] };
    cut(block, if is_frugal { array::from_fn(edge) } else { block.size }, 0)
}

/// A brick of three axes in layers of 8 planes, whose codes are whole bytes. With an `overlap` of 1
/// they are layers of the smallest bricks instead.
pub(super) fn layers<const D: usize>(
    brick: Block<D>,
    overlap: u32,
) -> impl Iterator<Item = Block<D>> {
    cut(brick, array::from_fn(|axis| if axis == 2 { 8 } else { brick.size[axis] }), overlap)
}

/// What the buffers of a build on a grid must hold beside the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Needs {
    /// The lane that is asked for, and the one that less scratch may still hold.
    lane: LaneSize,
    frugal: LaneSize,
    lanes: usize,
    /// The header, and the mask if there is one, at their longest.
    pub overhead: u64,
}

impl Needs {
    pub fn of<const D: usize>(grid: &Shape<D>, has_missing: bool, workers: &dyn Workers) -> Self {
        let is_frugal = is_small(grid.sample_count());
        Self::new(grid, has_missing, is_frugal, true, workers)
    }

    /// Unless it `predicts`, a build fills its windows of offsets with no further scratch.
    pub fn new<const D: usize>(
        grid: &Shape<D>,
        has_missing: bool,
        is_frugal: bool,
        predicts: bool,
        workers: &dyn Workers,
    ) -> Self {
        let nodes = grid.nodes(0);
        let brick = Windows::single(nodes, *brick_shifts::<D>().end()).get(0);
        let group = offset_windows(nodes, true).get(0);
        let (slab, layer) = (slabs(group, true).next(), layers(brick, predicts.into()).next());
        let [slab, layer] = [slab, layer].map(|part| part.unwrap_or(brick));
        let before_slab = if predicts { group.len() - slab.len() } else { 0 };
        let floats = (before_slab + 2 * block_scratch_len(&slab)).max(group.len()).max(layer.len());
        let frugal = LaneSize { floats, bytes: 0 };

        let windows = offset_windows(nodes, false);
        let mut wide = LaneSize { floats: 0, bytes: offsets::staging_len(&windows.get(0)) };
        // The planner codes single bricks of the largest size as offsets too.
        wide.floats = 2 * block_scratch_len(&windows.get(0)).max(block_scratch_len(&brick));
        for shift in brick_shifts::<D>() {
            let window = Windows::touching(nodes, shift).get(0);
            wide.floats = wide.floats.max(window.len());
            wide.bytes = wide.bytes.max(bricks_len(&window, shift, 32) as usize);
        }
        let (lane, lanes) =
            if is_frugal { (frugal, 1) } else { (wide, lane_count(workers, windows.count())) };
        let header = Header { sections: 2 * grid.root_level() as u16 + 2, ..Header::plain(*grid) };
        let overhead = header.len() as u64 + if has_missing { mask_len(grid) } else { 0 };
        Self { lane, frugal, lanes, overhead }
    }

    pub fn scratch_len(&self) -> usize {
        self.lane.floats * self.lanes
    }

    /// The output for a file of this many bytes.
    pub fn output_len(&self, file: u64) -> usize {
        usize::try_from(file).unwrap_or(usize::MAX).saturating_add(self.lane.bytes * self.lanes)
    }

    /// Takes the lanes' buffers, and returns the room for the file with them.
    pub fn split<'a>(
        &self,
        output: &'a mut [u8],
        floats: &'a mut [f32],
        workers: &'a dyn Workers,
    ) -> Result<(&'a mut [u8], Lanes<'a>), BuildError> {
        let size = if floats.len() < self.lane.floats { self.frugal } else { self.lane };
        if floats.len() < size.floats {
            return Err(BuildError::ScratchTooSmall);
        }
        let staging = self.lanes.min(floats.len() / size.floats) * size.bytes;
        let room = output.len().checked_sub(staging).ok_or(BuildError::OutputFull)?;
        let (file, bytes) = output.split_at_mut(room);
        Ok((file, Lanes { workers, size, floats, bytes }))
    }
}
