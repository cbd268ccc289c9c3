//! The octree that a stored field implies: a cell is a leaf where the function is multilinear.

use core::array;

use super::{Field, Leaves, Tree};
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

/// A cell on the way down the octree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch<const D: usize> {
    pub level: u32,
    pub index: [u32; D],
    pub quanta: Corners<D>,
}

impl<const D: usize> Field<'_, D> {
    /// The leaf cells, depth first. They tile the domain, and on each the function is the
    /// multilinear one of its corners, to rounding.
    pub fn leaves(&self) -> Leaves<'_, Self, D> {
        Tree::leaves(self)
    }

    pub(crate) fn root(&self) -> Branch<D> {
        let level = self.header.grid.root_level();
        Branch { level, index: [0; D], quanta: self.quanta(level, [0; D]) }
    }

    /// The nodes of a finer level in a cell and on its faces.
    pub(crate) fn nodes_in(&self, cell: &Branch<D>, level: u32) -> Block<D> {
        let shift = cell.level - level;
        let last = cell.index.map(|at| (at + 1) << shift);
        Block::between(cell.index.map(|at| at << shift), last)
            .intersect(&self.header.grid.nodes(level))
    }

    pub(crate) fn is_leaf(&self, cell: &Branch<D>) -> bool {
        if cell.level == 0 {
            return true;
        }
        if let Some(mask) = &self.missing {
            match mask.constant(&self.nodes_in(cell, 0)) {
                Some(0.0) => {}
                all_missing => return all_missing.is_some(),
            }
        }
        let smooth = if cell.level > self.base.level {
            self.base.constant(&self.nodes_in(cell, self.base.level)).is_some()
        } else {
            // Rounded predictions are multilinear only between equal values.
            let corners = &self.flattened(cell.quanta).0[..Corners::<D>::COUNT];
            !self.header.snapped || corners.iter().all(|&corner| corner == corners[0])
        };
        let has_offset = |level| self.offsets(level).any_offset(&self.nodes_in(cell, level));
        smooth && !(0..cell.level.min(self.base.level)).rev().any(has_offset)
    }

    /// Along an axis of one sample, the upper corners are the lower ones.
    fn flattened(&self, quanta: Corners<D>) -> Corners<D> {
        let wide = (0..D).filter(|&axis| self.header.grid.last[axis] > 0);
        let wide = wide.fold(0, |wide, axis| wide | 1 << axis);
        Corners::from_fn(|corner| quanta.0[corner & wide])
    }

    pub(crate) fn cell(&self, branch: &Branch<D>) -> Cell<D> {
        let Branch { level, index, quanta } = *branch;
        let position = |node| self.header.grid.position(level, node);
        let quanta = self.flattened(quanta);
        let values = Corners::from_fn(|corner| match &self.missing {
            Some(mask) if mask.node(position(Corners::node(index, corner))) != 0.0 => f32::NAN,
            _ => self.value(quanta.0[corner]),
        });
        Cell::new(&self.header.grid, level, index, values)
    }
}
