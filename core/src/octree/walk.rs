//! The octree as a [`Tree`], for leaves, rays, isolines and surfaces.

use super::vertex::Octant;
use super::window::for_each_place;
use super::{Octree, Stencil, Store};
use crate::grid::{Corners, Interval, Placement, Shape};
use crate::tree::{Cell, Leaves, Sealed, Tree};
use crate::work::vectorized;

/// Covers what a radial prediction differs from the inverse transform by rounding.
const ROUNDING: f32 = 1.0 / (1 << 17) as f32;

/// A cell of an [`Octree`] on the way down its [`Tree`].
#[derive(Clone, Copy, Debug)]
pub struct OctreeNode<const D: usize> {
    cell: Octant<D>,
    corners: Corners<D>,
    kind: Kind,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Leaf,
    /// Its children are leaves, whose corners have this range. The mesh may lack some of them.
    Split(Interval),
    Refined,
}

impl<const D: usize, S: Store> Octree<D, S> {
    /// The leaf cells, depth first. They tile the domain, and on each the function is the
    /// multilinear one of its corners.
    pub fn leaves(&self) -> Leaves<'_, Self, D> {
        Tree::leaves(self)
    }

    /// The root, or a child of a refined cell.
    fn tree_node(&self, cell: Octant<D>) -> OctreeNode<D> {
        vectorized(
            #[inline(always)]
            || {
                let corners = self.corners(cell);
                let kind = if cell.level == 0 {
                    Kind::Leaf
                } else if self.is_refined(cell) {
                    Kind::Refined
                } else if let Some(nodes) = self.children_of(cell, &corners) {
                    let (window, mut range) = (self.window(cell), Interval::around([]));
                    for_each_place::<D>(3, |place| {
                        let node = core::array::from_fn(|a| window.first[a] + place[a] as u32);
                        range = range.union(nodes[window.index(node)].into());
                    });
                    Kind::Split(range)
                } else {
                    Kind::Leaf
                };
                OctreeNode { cell, corners, kind }
            },
        )
    }

    fn children_of(&self, cell: Octant<D>, corners: &Corners<D>) -> Option<[f32; 32]> {
        vectorized(
            #[inline(always)]
            || self.split(cell, self.supercubes.get(cell.mark().key()), corners),
        )
    }
}

impl<const D: usize, S> Sealed for Octree<D, S> {}

impl<const D: usize, S: Store> Tree<D> for Octree<D, S> {
    type Node = OctreeNode<D>;

    fn lattice(&self) -> Shape<D> {
        self.shape
    }

    fn placement(&self) -> Placement {
        self.placement
    }

    fn root(&self) -> OctreeNode<D> {
        self.tree_node(Octant { level: self.shape.root_level(), index: [0; D] })
    }

    fn child(&self, parent: &OctreeNode<D>, corner: usize) -> Option<OctreeNode<D>> {
        match parent.kind {
            Kind::Leaf => None,
            Kind::Refined => Some(self.tree_node(parent.cell.child(&self.shape, corner)?)),
            Kind::Split(_) => {
                let cell = parent.cell.child(&self.shape, corner)?;
                let nodes = self.children_of(parent.cell, &parent.corners)?;
                let corners = self.window(parent.cell).corners(&nodes, cell.index);
                Some(OctreeNode { cell, corners, kind: Kind::Leaf })
            }
        }
    }

    fn is_leaf(&self, node: &OctreeNode<D>) -> bool {
        matches!(node.kind, Kind::Leaf)
    }

    fn cell(&self, node: &OctreeNode<D>) -> Cell<D> {
        Cell::new(&self.shape, node.cell.level, node.cell.index, node.corners)
    }

    fn bounds(&self, node: &OctreeNode<D>) -> Interval {
        match node.kind {
            Kind::Leaf => Interval::around(node.corners.0.into_iter().take(Corners::<D>::COUNT)),
            Kind::Split(range) => range,
            Kind::Refined => match self.range(node.cell) {
                Some(Interval { low, high }) if self.stencil == Stencil::Radial => {
                    let margin = low.abs().max(high.abs()).min(f32::MAX) * ROUNDING;
                    Interval { low: low - margin, high: high + margin }
                }
                Some(range) => range,
                // Then none of its children is refined.
                None => (0..Corners::<D>::COUNT)
                    .filter_map(|corner| self.child(node, corner))
                    .fold(Interval::around([]), |all, child| all.union(self.bounds(&child))),
            },
        }
    }

    fn eval(&self, point: [f32; D]) -> f32 {
        Octree::eval(self, point)
    }

    fn has_missing(&self) -> bool {
        false
    }
}
