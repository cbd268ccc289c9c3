//! The sizes of blocks that a build may take, and the memory that they need.

use core::array;

use super::block::{MOST_BYTES_A_SAMPLE, Workspace};
use super::record;
use crate::build::lanes::LaneSize;
use crate::container::{Header, Section};
use crate::grid::{Block, Shape};
use crate::packed::cache::Parts;
use crate::packed::index::{Index, LONGEST_BLOCK};
use crate::packed::info::SCHEME_LEN;
use crate::packed::tiling::{LONGEST_EDGE, Tiling};

/// The samples of the largest block. Larger ones would save under 3%, and a miss would take longer
/// than a millisecond or two.
const fn most_samples<const D: usize>() -> u64 {
    [4097, 257 * 257, 65 * 65 * 65][D - 1]
}

/// The room for a block's bytes is at least this, which any overview of `2^D` nodes fits.
pub(super) const LEAST_ROOM: u32 = 96;

/// The tilings from the smallest blocks to the largest. Each lengthens the shortest edge that does not
/// span the grid to the next of 4, 6, 8, 12, 16, 24, 32, 48 and so on.
pub(super) fn tilings<const D: usize>(grid: Shape<D>) -> impl Iterator<Item = Tiling<D>> + Clone {
    let longer = move |edges: &[u32; D]| {
        let can_grow = |&axis: &usize| edges[axis] < grid.last[axis].min(LONGEST_EDGE);
        let (mut edges, axis) = (*edges, (0..D).filter(can_grow).min_by_key(|&axis| edges[axis])?);
        // It grows by half of its highest power of two: both 8 and 12 grow by 4.
        edges[axis] += 1 << (edges[axis].ilog2() - 1);
        Some(edges)
    };
    core::iter::successors(Some([4; D]), longer)
        .filter_map(move |edges| Tiling::new(&grid, edges))
        .take_while(|tiling| tiling.largest().volume() <= most_samples::<D>())
}

/// The most bytes that a block or an overview of so many samples takes, with its padding and checksum.
pub(super) fn most_bytes(samples: usize) -> usize {
    MOST_BYTES_A_SAMPLE * samples + LEAST_ROOM as usize
}

/// The RAM that a reader needs for one block and its tables, if the longest block has so many bytes.
pub(super) fn cache_for<const D: usize>(tiling: &Tiling<D>, longest: u32) -> u64 {
    let index = Index { blocks: tiling.count(), longest, seed: 0 };
    (Parts::new(tiling, &index, longest).len(1) + SCHEME_LEN) as u64
}

/// The bytes that a block may take in a reader's cache of some size.
pub(super) fn room_in<const D: usize>(tiling: &Tiling<D>, cache: u64) -> u32 {
    let most = (most_bytes(tiling.largest().len()) as u32).min(LONGEST_BLOCK);
    // A page grows with the longest block, so this leaves a few bytes unused.
    let room = cache.saturating_sub(cache_for(tiling, 0)).min(most.into()) as u32;
    cache.saturating_sub(cache_for(tiling, room) - u64::from(room)).min(room.into()) as u32
}

/// How many blocks along x are read at once. Long rows cost a file fewer reads.
pub(super) fn run_len<const D: usize>(tiling: &Tiling<D>) -> u32 {
    let cells = if cfg!(small_stack) { 1 } else { [16384, 1024, 128][D - 1] };
    (cells / tiling.edges[0]).clamp(1, tiling.counts[0])
}

/// The buffers for one run of blocks.
pub(super) fn lane<const D: usize>(tiling: &Tiling<D>) -> LaneSize {
    let (block, run) = (tiling.largest(), run_len(tiling) as usize);
    LaneSize {
        floats: run * block.len() + Workspace::len(&block),
        bytes: (run * (record::LONGEST_HEAD + most_bytes(block.len()))).next_multiple_of(4),
    }
}

/// The most bytes of a draft.
pub(super) fn draft_len<const D: usize>(tiling: &Tiling<D>) -> usize {
    let header = Header { sections: 2, ..Header::plain(Shape { last: tiling.last }) };
    header.len() + SCHEME_LEN + most_bytes(tiling.largest().len()) + Section::CHECKSUM_LEN
}

/// The most bytes that a build writes, before it joins the blocks.
pub(super) fn output_len<const D: usize>(tiling: &Tiling<D>) -> u64 {
    let size = array::from_fn(|axis| tiling.last[axis] + tiling.counts[axis]);
    let index = Index { blocks: tiling.count(), longest: LONGEST_BLOCK, seed: 0 };
    let heads = u64::from(tiling.count()) * (record::LONGEST_HEAD + most_bytes(0)) as u64;
    let repeated = Block::<D> { first: [0; D], size }.volume();
    draft_len(tiling) as u64 + index.len() + heads + repeated * MOST_BYTES_A_SAMPLE as u64
}
