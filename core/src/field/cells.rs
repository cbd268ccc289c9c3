//! The octree that a stored field implies: a cell is a leaf where the function is multilinear.

use super::Field;
use crate::grid::{Block, Corners, round, set_bits};
use crate::tree::Cell;
use crate::tree::{Leaves, Tree};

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

    /// `levels` has a bit for each finer level that may have offsets in the cell.
    pub(super) fn is_leaf(&self, cell: &Branch<D>, levels: u32) -> bool {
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
            !self.header.snapped || self.predicts_whole(cell)
        };
        let has_offset = |level: u32| self.offsets(level).any_offset(&self.nodes_in(cell, level));
        smooth && !set_bits(levels).any(|level| has_offset(level as u32))
    }

    /// Whether a cell's multilinear function is whole at every sample, so that snapping changes
    /// nothing. It is if its slope per step along x is whole on each edge, and the same then holds
    /// along y and z for the values and those slopes.
    fn predicts_whole(&self, cell: &Branch<D>) -> bool {
        /// Up to here, the rounding errors of a prediction add up to less than a half.
        const SAFE: f32 = (1 << 20) as f32;
        let mut terms = self.flattened(cell.quanta);
        let corners = &terms.0[..Corners::<D>::COUNT];
        let is_flat = corners.iter().all(|&corner| corner == corners[0]);
        let mut is_whole = corners.iter().all(|&q| q == round(q) && (is_flat || q.abs() <= SAFE));
        let widths = Cell::new(&self.header.grid, cell.level, cell.index, terms).widths();
        for (axis, width) in widths.into_iter().enumerate() {
            for upper in (0..Corners::<D>::COUNT).filter(|corner| corner >> axis & 1 == 1) {
                let rise = terms.0[upper & 7] - terms.0[(upper ^ 1 << axis) & 7];
                terms.0[upper & 7] = round(rise / width);
                is_whole &= terms.0[upper & 7] * width == rise;
            }
        }
        is_whole
    }

    /// Along an axis of one sample, the upper corners are the lower ones.
    fn flattened(&self, quanta: Corners<D>) -> Corners<D> {
        // `wide` has a bit for each axis of several samples. If only y has one sample, it is binary
        // 101, and corner 7 takes the quanta of corner 5.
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
