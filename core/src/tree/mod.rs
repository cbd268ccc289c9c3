//! What surfaces, isolines, rays and pictures need to know of an adaptive function.

mod cell;
mod leaves;

pub use cell::Cell;
pub use leaves::{LeafFinder, Leaves};

use crate::grid::{Interval, Placement, Shape};

/// Keeps [`Tree`] to this project's own types, so that it can grow.
#[doc(hidden)]
pub trait Sealed {}

/// A continuous function that is multilinear on the leaves of an octree, walked from the root.
///
/// Surfaces are free of cracks because every tree keeps two promises:
///
/// - A point has the same bits in every cell that has it as a corner.
/// - A corner that hangs on the edge or face of a larger leaf lies between the corners of the
///   edge or face that it halves, as the result of interpolating them does.
///
/// The trait is sealed: other crates use trees, but implement none.
pub trait Tree<const D: usize>: Sealed + Sized + Sync {
    /// A cell on the way down, with whatever its children are worked out from. Which type a tree
    /// takes for it is no part of the stable interface.
    type Node: Copy + Send + Sync;

    /// The samples that the root covers. A periodic axis ends with its first sample over again.
    fn lattice(&self) -> Shape<D>;

    /// Where the lattice lies in the world.
    fn placement(&self) -> Placement;

    /// The cell at [`Shape::root_level`].
    fn root(&self) -> Self::Node;

    /// The child at one corner of a cell above level 0, unless it lies outside the lattice. Bit
    /// `a` of `corner` is set for the upper half of axis `a`.
    ///
    /// The parent must be no leaf.
    fn child(&self, parent: &Self::Node, corner: usize) -> Option<Self::Node>;

    /// Whether the function is multilinear on the cell, as it is on every cell of level 0.
    fn is_leaf(&self, node: &Self::Node) -> bool;

    /// The cell's place and the values at its corners.
    fn cell(&self, node: &Self::Node) -> Cell<D>;

    /// An interval that holds every value in the cell and on its faces, missing ones aside. The
    /// tighter it is, the more a search skips.
    fn bounds(&self, node: &Self::Node) -> Interval;

    /// The value at a point in grid coordinates, clamped to the lattice or wrapped along a periodic
    /// axis.
    fn eval(&self, point: [f32; D]) -> f32;

    /// Whether some values are NaN.
    fn has_missing(&self) -> bool;

    /// The leaves, depth first. They tile the domain.
    fn leaves(&self) -> Leaves<'_, Self, D> {
        Leaves::new(self)
    }

    /// A way to find the leaves at points.
    fn leaf_finder(&self) -> LeafFinder<'_, Self, D> {
        LeafFinder::new(self)
    }

    // The rest are short cuts for this crate's own searches, and no part of the stable interface. A
    // tree that overrides one of the last five must also give the children of a leaf.

    /// Whether all of [`Tree::bounds`] is above a value or none of it, unless it is neither. A
    /// tree may know the last sooner than it knows the bounds.
    #[doc(hidden)]
    #[inline(always)]
    fn side(&self, node: &Self::Node, value: f32) -> Option<bool> {
        self.bounds(node).side(value)
    }

    /// How far from its value a surface may stray by crossing a leaf with flat triangles. A leaf
    /// that is more twisted than this is split.
    #[doc(hidden)]
    fn slack(&self) -> f32 {
        f32::INFINITY
    }

    /// The coarsest level at which [`Tree::bounds`] and [`Tree::is_leaf`] take little time. A ray
    /// splits coarser cells without asking.
    #[doc(hidden)]
    fn quick_level(&self) -> u32 {
        u32::MAX
    }

    /// Whether they take little time for this cell, as they may for a coarser one with nothing in it.
    #[doc(hidden)]
    #[inline(always)]
    fn is_quick(&self, _node: &Self::Node) -> bool {
        false
    }

    /// Whether a cell is best taken as unit cells throughout, from [`Tree::samples`].
    #[doc(hidden)]
    fn is_dense(&self, _node: &Self::Node) -> bool {
        false
    }

    /// Fills `out` with the samples in a dense cell and on its faces, x fastest, with the bits that
    /// its descendants' corners have. `scratch` has `2 · (2^level + 3)^D` entries or more.
    #[doc(hidden)]
    fn samples(&self, node: &Self::Node, out: &mut [f32], _scratch: &mut [f32]) {
        for (out, sample) in out.iter_mut().zip(self.cell(node).nodes().iter()) {
            *out = self.eval(sample.map(|at| at as f32));
        }
    }
}
