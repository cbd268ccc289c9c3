//! One cell of a tree, with the values at its corners.

use core::array;

use crate::grid::{Block, Corners, Shape};

/// A cell of the octree, and the function's values at its corners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell<const D: usize> {
    level: u32,
    first: [u32; D],
    last: [u32; D],
    pub(crate) values: Corners<D>,
}

impl<const D: usize> Cell<D> {
    /// The cell with an index among those of its level.
    #[inline(always)]
    pub(crate) fn new(grid: &Shape<D>, level: u32, index: [u32; D], values: Corners<D>) -> Self {
        let [first, last] = [index, index.map(|at| at + 1)].map(|node| grid.position(level, node));
        Self { level, first, last, values }
    }

    /// The samples in it and on its faces.
    pub(crate) fn nodes(&self) -> Block<D> {
        Block::between(self.first, self.last)
    }

    /// Its steps along each axis, and 1 along an axis of one sample.
    #[inline(always)]
    pub(crate) fn widths(&self) -> [f32; D] {
        array::from_fn(|axis| (self.last[axis] - self.first[axis]).max(1) as f32)
    }

    /// The place in it, from 0 to 1, of the point that lies some way past a sample.
    #[inline(always)]
    pub(crate) fn place(&self, sample: [u32; D], past: [f32; D]) -> [f32; D] {
        let widths = self.widths();
        array::from_fn(|a| ((sample[a] - self.first[a]) as f32 + past[a]) / widths[a])
    }

    /// The cell is `2^level` steps wide, or less where the domain ends.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// The grid coordinates of its lowest corner.
    pub fn min(&self) -> [u32; D] {
        self.first
    }

    /// The grid coordinates of its highest corner.
    pub fn max(&self) -> [u32; D] {
        self.last
    }

    /// The values at its `2^D` corners, x fastest. A missing sample is NaN.
    pub fn corners(&self) -> &[f32] {
        &self.values.0[..Corners::<D>::COUNT]
    }
}
