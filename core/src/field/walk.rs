//! The stored field as a [`Tree`]. Its bounds come from the widths of bricks and tiles, so the
//! file needs no table of ranges.

use super::cells::Branch;
use super::offsets::Offsets;
use super::{Cell, Field, Tree};
use crate::grid::{Block, Corners, Placement, Shape};
use crate::wavelet::Interval;

/// Up to this many levels above the base, a cell's bounds come from the base's own values.
const READ_LEVELS: u32 = 2;
/// Covers the rounding of a sum of quanta.
const ROUNDING: f32 = 1.0 / (1 << 18) as f32;

/// A cell of a [`Field`] on the way down its [`Tree`].
#[derive(Clone, Copy, Debug)]
pub struct FieldNode<const D: usize> {
    /// Above the base's level, its quanta are left out until they are asked for.
    branch: Branch<D>,
    /// See [`Field::reach`]. Infinite above the quick level.
    reach: f32,
}

impl<const D: usize> Field<'_, D> {
    fn node(&self, branch: Branch<D>, parent_reach: f32) -> FieldNode<D> {
        let reach = if parent_reach == 0.0 || branch.level == 0 || self.base.level == 0 {
            0.0
        } else if branch.level > self.quick_level() {
            f32::INFINITY
        } else {
            self.reach(&branch)
        };
        FieldNode { branch, reach }
    }

    /// The most quanta by which all finer offsets together move a value in a cell.
    fn reach(&self, cell: &Branch<D>) -> f32 {
        let levels = 0..cell.level.min(self.base.level);
        let largest = |level| self.offsets(level).largest(&self.nodes_in(cell, level));
        let sum: f32 = levels.map(largest).sum();
        // A radial prediction passes on the offsets of the edges and faces around it.
        if self.header.radial { sum * (Corners::<D>::COUNT - 1) as f32 } else { sum }
    }

    fn complete(&self, node: &FieldNode<D>) -> Branch<D> {
        let Branch { level, index, .. } = node.branch;
        if level > self.base.level {
            Branch { level, index, quanta: self.quanta(level, index) }
        } else {
            node.branch
        }
    }

    /// Bounds on the base's quanta in a cell above its level.
    fn base_bounds(&self, cell: &Branch<D>) -> Interval {
        let nodes = self.nodes_in(cell, self.base.level);
        if self.base.level == 0 || cell.level > self.base.level + READ_LEVELS {
            let [low, high] = self.base.bounds(&nodes);
            return Interval { low, high };
        }
        let mut quanta = [0.0; ((1 << READ_LEVELS) + 1usize).pow(3)];
        self.base.decode(&nodes, &mut quanta, |out, quanta| *out = quanta);
        Interval::around(quanta.iter().take(nodes.len()).copied())
    }
}

impl<const D: usize> Tree<D> for Field<'_, D> {
    type Node = FieldNode<D>;

    fn lattice(&self) -> Shape<D> {
        self.header.grid
    }

    fn placement(&self) -> Placement {
        Field::placement(self)
    }

    fn root(&self) -> FieldNode<D> {
        self.node(Field::root(self), f32::INFINITY)
    }

    fn child(&self, parent: &FieldNode<D>, corner: usize) -> Option<FieldNode<D>> {
        let level = parent.branch.level.checked_sub(1)?;
        let branch = if level > self.base.level {
            let index = Corners::node(parent.branch.index.map(|at| 2 * at), corner);
            let branch = Branch { level, index, quanta: Corners([0.0; 8]) };
            self.header.grid.cells(level).contains(index).then_some(branch)
        } else {
            Field::child(self, &parent.branch, corner)
        };
        Some(self.node(branch?, parent.reach))
    }

    fn is_leaf(&self, node: &FieldNode<D>) -> bool {
        let is_plain = node.reach == 0.0 && !self.header.snapped && self.missing.is_none();
        (is_plain && node.branch.level <= self.base.level) || Field::is_leaf(self, &node.branch)
    }

    fn cell(&self, node: &FieldNode<D>) -> Cell<D> {
        Field::cell(self, &self.complete(node))
    }

    fn bounds(&self, node: &FieldNode<D>) -> Interval {
        let cell = &node.branch;
        let Interval { low, high } = if cell.level > self.base.level {
            self.base_bounds(cell)
        } else {
            Interval::around(cell.quanta.0.into_iter().take(Corners::<D>::COUNT))
        };
        // A rounded prediction stays between whole numbers, so it adds nothing.
        let mut reach = if node.reach == f32::INFINITY { self.reach(cell) } else { node.reach };
        if reach > 0.0 {
            reach += (reach + low.abs().max(high.abs())) * ROUNDING;
        }
        Interval { low: self.value(low - reach), high: self.value(high + reach) }
    }

    fn eval(&self, point: [f32; D]) -> f32 {
        Field::eval(self, point)
    }

    fn has_missing(&self) -> bool {
        Field::has_missing(self)
    }

    fn slack(&self) -> f32 {
        self.max_error()
    }

    fn quick_level(&self) -> u32 {
        let brick = self.base.level + self.base.shift;
        if self.base.level == 0 { brick } else { brick.min(Offsets::<D>::GROUP_SHIFT) }
    }

    fn is_dense(&self, node: &FieldNode<D>) -> bool {
        if self.base.level == 0 || self.header.snapped {
            return true;
        }
        if node.reach == 0.0 {
            return false;
        }
        // The upper faces belong to the neighbours' tiles.
        let nodes = self.nodes_in(&node.branch, 0);
        let own = Block { size: nodes.size.map(|size| (size - 1).max(1)), ..nodes };
        8 * self.offsets(0).occupied(&own) >= own.len()
    }

    fn samples(&self, node: &FieldNode<D>, out: &mut [f32], scratch: &mut [f32]) {
        self.decode_values(&self.nodes_in(&node.branch, 0), out, scratch);
    }
}
