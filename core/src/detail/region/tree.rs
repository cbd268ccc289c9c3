//! The region of interest as a [`Tree`].

use super::RegionOfInterest;

use crate::grid::{Block, Corners, Interval, Placement, Shape};
use crate::tree::{Cell, Tree};

/// A cell is bounded from its leaves' values if it is at most this many levels above them.
const SCANNED: u32 = 2;

/// A cell of a [`RegionOfInterest`] on the way down its [`Tree`].
#[derive(Clone, Copy, Debug)]
pub struct RegionNode<const D: usize> {
    cell: Cell<D>,
    /// The level of all its leaves, unless it lies partly in the window.
    leaves: Option<u32>,
}

impl<const D: usize> RegionOfInterest<'_, D> {
    fn node(&self, level: u32, index: [u32; D], leaves: Option<u32>) -> RegionNode<D> {
        let shape = &self.levels.shape;
        let mut cell = Cell::new(shape, level, index, Corners([0.0; 8]));
        let ends = [cell.min(), cell.max()];
        cell.values = Corners::from_fn(|corner| {
            let along = |index, a: usize| {
                index * (shape.last[a] as usize + 1) + ends[corner >> a & 1][a] as usize
            };
            self.data[(0..D).rev().fold(0, along)]
        });
        RegionNode { cell, leaves: leaves.or_else(|| self.leaves_of(&cell)) }
    }

    fn leaves_of(&self, cell: &Cell<D>) -> Option<u32> {
        let common = self.levels.samples(&self.window).intersect(&cell.nodes());
        if common == cell.nodes() {
            return Some(self.levels.fine);
        }
        let is_outside = (0..D).any(|axis| common.size[axis] < cell.nodes().size[axis].min(2));
        is_outside.then_some(self.levels.coarse)
    }

    /// The range of one level's values in a cell.
    fn scan(&self, cell: &Cell<D>, level: u32) -> Interval {
        // Past the cell's end, its last place repeats.
        let (mut offsets, mut counts, mut stride) = ([[0; (1 << SCANNED) + 1]; 3], [1; 3], 1);
        for axis in 0..D {
            for (step, offset) in (0..).zip(&mut offsets[axis]) {
                *offset =
                    (cell.min()[axis] + (step << level)).min(cell.max()[axis]) as usize * stride;
            }
            counts[axis] += 1 << (cell.level() - level);
            stride *= self.levels.shape.last[axis] as usize + 1;
        }
        // With a lane for each column, no comparison waits for the one before it.
        let mut lanes = [Interval::around([]); (1 << SCANNED) + 1];
        for plane in &offsets[2][..counts[2]] {
            for row in &offsets[1][..counts[1]] {
                for (Interval { low, high }, column) in lanes.iter_mut().zip(offsets[0]) {
                    let value = self.data[plane + row + column];
                    *low = if value < *low { value } else { *low };
                    *high = if value > *high { value } else { *high };
                }
            }
        }
        Interval::around(lanes.iter().flat_map(|lane| [lane.low, lane.high]))
    }
}

impl<const D: usize> crate::tree::Sealed for RegionOfInterest<'_, D> {}

impl<const D: usize> Tree<D> for RegionOfInterest<'_, D> {
    type Node = RegionNode<D>;

    fn lattice(&self) -> Shape<D> {
        self.levels.shape
    }

    fn placement(&self) -> Placement {
        self.placement
    }

    fn root(&self) -> RegionNode<D> {
        self.node(self.levels.shape.root_level(), [0; D], None)
    }

    fn child(&self, parent: &RegionNode<D>, corner: usize) -> Option<RegionNode<D>> {
        let level = parent.cell.level().checked_sub(1)?;
        let index = Corners::node(parent.cell.min().map(|at| at >> level), corner);
        self.levels
            .shape
            .cells(level)
            .contains(index)
            .then(|| self.node(level, index, parent.leaves))
    }

    fn is_leaf(&self, node: &RegionNode<D>) -> bool {
        node.leaves == Some(node.cell.level())
    }

    fn cell(&self, node: &RegionNode<D>) -> Cell<D> {
        node.cell
    }

    fn bounds(&self, node: &RegionNode<D>) -> Interval {
        let level = node.cell.level();
        // A search reads a block of unit cells faster than a scan would.
        let scanned = |leaves| if leaves == 0 { 1 } else { SCANNED };
        match node.leaves {
            Some(leaves) if leaves == level => {
                Interval::around(node.cell.corners().iter().copied())
            }
            Some(leaves) if level <= leaves + scanned(leaves) => self.scan(&node.cell, leaves),
            _ => Interval { low: f32::NEG_INFINITY, high: f32::INFINITY },
        }
    }

    fn eval(&self, point: [f32; D]) -> f32 {
        let (leaf, within) = self.leaf_finder().locate(point);
        leaf.values.at(within)
    }

    fn has_missing(&self) -> bool {
        false
    }

    fn quick_level(&self) -> u32 {
        self.levels.coarse + SCANNED
    }

    fn is_dense(&self, node: &RegionNode<D>) -> bool {
        node.leaves == Some(0)
    }

    fn samples(&self, node: &RegionNode<D>, out: &mut [f32], _: &mut [f32]) {
        let nodes: Block<D> = node.cell.nodes();
        for (row, out) in nodes.rows().zip(out.chunks_exact_mut(nodes.size[0] as usize)) {
            out.copy_from_slice(&self.data[self.levels.shape.index(row) as usize..][..out.len()]);
        }
    }
}
