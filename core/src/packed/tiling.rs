//! How a grid is cut into blocks.

use core::array;
use core::num::NonZeroU32;

use crate::grid::{Block, Shape};

/// The most cells along a block's edge, and the most samples in one.
pub(crate) const LONGEST_EDGE: u32 = 4096;
const MOST_SAMPLES: u32 = 1 << 21;
/// The numbers from here up are free to mean something else.
const MOST_BLOCKS: u32 = 1 << 31;

/// Blocks of cells, numbered with x fastest. A block has the samples on all its faces, so that a
/// cell's corners come from one block. Those at the grid's upper ends may be smaller.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling<const D: usize> {
    pub last: [u32; D],
    pub edges: [NonZeroU32; D],
    pub counts: [u32; D],
    /// `⌈2^40 / edge⌉`, which is exact enough to divide any coordinate by multiplying.
    ///
    /// A coordinate is under 2^24, so rounding up adds under 2^−16 to the quotient. An edge is at
    /// most 2^12, so that never reaches the next whole number.
    #[cfg(not(small_stack))]
    inverses: [u64; D],
}

impl<const D: usize> Tiling<D> {
    /// That of a grid of one sample.
    pub const POINT: Self = Self {
        last: [0; D],
        edges: [NonZeroU32::MIN; D],
        counts: [1; D],
        #[cfg(not(small_stack))]
        inverses: [1 << 40; D],
    };

    /// It is `None` past the format's limits.
    #[inline(always)]
    pub fn new(grid: &Shape<D>, edges: [u32; D]) -> Option<Self> {
        let (mut tiling, mut samples, mut blocks) =
            (Self { last: grid.last, ..Self::POINT }, 1u32, 1u32);
        for axis in 0..D {
            let edge = NonZeroU32::new(edges[axis]).filter(|edge| edge.get() <= LONGEST_EDGE)?;
            (tiling.edges[axis], tiling.counts[axis]) =
                (edge, grid.last[axis].saturating_sub(1) / edge + 1);
            samples = samples.checked_mul(edges[axis].min(grid.last[axis]) + 1)?;
            blocks = blocks.checked_mul(tiling.counts[axis])?;
            #[cfg(not(small_stack))]
            (tiling.inverses[axis] = (1u64 << 40).div_ceil(edges[axis].into()));
        }
        (samples <= MOST_SAMPLES && blocks <= MOST_BLOCKS).then_some(tiling)
    }

    pub fn count(&self) -> u32 {
        self.counts.iter().product()
    }

    pub fn largest(&self) -> Block<D> {
        self.samples([0; D])
    }

    /// The place among the blocks of the one that holds a cell.
    #[inline(always)]
    pub fn place_of_cell(&self, cell: [u32; D]) -> [u32; D] {
        #[cfg(not(small_stack))]
        return array::from_fn(|axis| {
            (u64::from(cell[axis]).wrapping_mul(self.inverses[axis]) >> 40) as u32
        });
        #[cfg(small_stack)]
        array::from_fn(|axis| cell[axis] / self.edges[axis])
    }

    #[inline(always)]
    pub fn number(&self, place: [u32; D]) -> u32 {
        // With no loop, this is as quick in a build for size.
        let row = if D > 2 { place[2 % D] * self.counts[1 % D] } else { 0 };
        place[0] + if D > 1 { (row + place[1 % D]) * self.counts[0] } else { 0 }
    }

    /// The inverse of [`Tiling::number`].
    pub fn place(&self, number: u32) -> [u32; D] {
        Block { first: [0; D], size: self.counts }.node(number.into())
    }

    #[inline(always)]
    pub fn samples(&self, place: [u32; D]) -> Block<D> {
        let first: [u32; D] = array::from_fn(|axis| place[axis] * self.edges[axis].get());
        let size =
            array::from_fn(|axis| (self.last[axis] - first[axis]).min(self.edges[axis].get()) + 1);
        Block { first, size }
    }

    /// The places of the fewest blocks that hold a box of samples.
    pub fn covering(&self, samples: &Block<D>) -> Block<D> {
        let first: [u32; D] = array::from_fn(|axis| {
            (samples.first[axis] / self.edges[axis]).min(self.counts[axis] - 1)
        });
        let last = self.place_of_cell(samples.last().map(|last| last.saturating_sub(1)));
        Block::between(first, array::from_fn(|axis| last[axis].max(first[axis])))
    }
}
