//! A field with the detail that a tolerance and a lens ask for, at some time.

use core::{array, fmt};

use super::criteria::{LensLevels, Ramp};
use super::projector::{Catalogue, KeyFrame};

use super::{
    Criterion, Indicator, Lattice, LatticeCell, NestedGrid, NumberedGrid, Patch, Projection, Value,
};
use crate::grid::{Block, Corners, Interval, Placement, Shape};
use crate::tree::{Cell, Tree};

/// Covers the rounding of a sum of offsets.
const ROUNDING: f32 = 1.0 / (1 << 18) as f32;

/// How far a point in grid coordinates is from a region.
type Distance<'a, const D: usize> = &'a (dyn Fn([f32; D]) -> f32 + Sync);
pub(super) type Node<const D: usize> = Patch<LatticeCell<D>, f32>;

/// A view of a [`Projector`](super::Projector). It costs nothing to make, and it is a [`Tree`], so
/// surfaces, isolines and rays work on it. Missing samples keep their outline in every view.
#[derive(Clone, Copy)]
pub struct Projected<'a, const D: usize> {
    pub(super) layout: Catalogue<D>,
    frame: KeyFrame<'a>,
    /// The next key frame and its weight.
    later: Option<(KeyFrame<'a>, f32)>,
    tolerance: Option<f32>,
    lens: Option<(Distance<'a, D>, LensLevels)>,
    blend: f32,
    /// Follows from the three before it.
    ramp: Ramp,
}

impl<'a, const D: usize> Projected<'a, D> {
    pub(super) fn new(
        layout: Catalogue<D>,
        frame: KeyFrame<'a>,
        later: Option<(KeyFrame<'a>, f32)>,
    ) -> Self {
        let ramp = Ramp::up_to(0.0, 1.0);
        Self { layout, frame, later, tolerance: None, lens: None, blend: 1.0, ramp }
    }

    /// Leaves out the nodes whose indicator is at most `tolerance`, unless a lens keeps them.
    #[must_use]
    pub fn tolerance(self, tolerance: f32) -> Self {
        let tolerance = if tolerance > 0.0 { tolerance.min(f32::MAX) } else { 0.0 };
        Self { tolerance: Some(tolerance), ..self }.with_ramp()
    }

    /// Shows a region at level `fine` and the rest at level `coarse`, or finer where a tolerance
    /// asks for it. See [`Lens::new`](super::Lens::new) for `distance`;
    /// [`Region::distance`](crate::Region::distance) is one.
    #[must_use]
    pub fn lens(self, distance: Distance<'a, D>, fine: u32, coarse: u32) -> Self {
        let bands = LensLevels::new(&self.layout.lattice, fine, coarse);
        Self { lens: Some((distance, bands)), ..self }.with_ramp()
    }

    /// With a factor above 1, the field changes continuously with the tolerance and the lens. See
    /// [`Tolerance::blend`](super::Tolerance::blend) and
    /// [`Lens::blend`](super::Lens::blend).
    #[must_use]
    pub fn blend(self, blend: f32) -> Self {
        Self { blend: blend.max(1.0), ..self }.with_ramp()
    }

    fn with_ramp(self) -> Self {
        Self { ramp: Ramp::up_to(self.threshold(), self.blend), ..self }
    }

    fn threshold(&self) -> f32 {
        self.tolerance.unwrap_or(if self.lens.is_some() { f32::MAX } else { 0.0 })
    }

    /// How far the view may be from the full field, to rounding: the tolerance under the
    /// hierarchical indicator, and otherwise infinity.
    pub fn max_error(&self) -> f32 {
        let is_bound = self.layout.indicator == Some(Indicator::Hierarchical);
        if is_bound && self.threshold() < f32::MAX { self.threshold() } else { f32::INFINITY }
    }

    /// The shape of the source.
    pub fn shape(&self) -> Shape<D> {
        self.layout.shape
    }

    /// How much further than a leaf's function a drawing of it may be from the full field.
    #[cfg(feature = "alloc")]
    pub(crate) fn room(&self, leaf: &Node<D>) -> f32 {
        let errors = self.true_corners(leaf).zip(leaf.values()).map(|(a, &b)| a.distance(b));
        (self.max_error() - errors.fold(0.0, f32::max) - self.reach(&leaf.element)).max(0.0)
    }

    #[inline]
    pub(super) fn projection(
        &self,
    ) -> Projection<'_, Lattice<D>, impl Fn([u32; D]) -> f32, Choice<'_, D>> {
        Projection::new(&self.layout.lattice, |node| self.value(node), Choice(self))
    }

    #[inline]
    fn value(&self, node: [u32; D]) -> f32 {
        let index = self.layout.lattice.index(node);
        let value = self.frame.values[index];
        self.later.as_ref().map_or(value, |(later, time)| value.mix(later.values[index], *time))
    }

    /// The key frames' errors, weighted as their values are. The sum is saturated and bounds as
    /// they do, so no time needs a preparation of its own.
    #[inline]
    fn weighted(&self, error: impl Fn(&KeyFrame) -> f32) -> f32 {
        let own = error(&self.frame);
        self.later.as_ref().map_or(own, |(later, time)| (1.0 - time) * own + time * error(later))
    }

    #[inline]
    fn reach(&self, cell: &LatticeCell<D>) -> f32 {
        if cell.level == 0 {
            return 0.0;
        }
        let index = self.layout.place_of(cell);
        self.weighted(|frame| frame.reaches[index])
    }

    fn true_corners(&self, node: &Node<D>) -> impl Iterator<Item = f32> {
        (0..1 << D).map(|corner| self.value(self.layout.lattice.node(&node.element, corner)))
    }

    /// The distance to the lens or, along periodic axes, to its nearest image.
    fn distance(&self, distance: Distance<D>, node: [u32; D]) -> f32 {
        let periods: [_; D] = array::from_fn(|axis| self.layout.lattice.period(axis));
        if periods.iter().all(Option::is_none) {
            return distance(node.map(|at| at as f32));
        }
        let images = Block { first: [0; D], size: periods.map(|period| period.map_or(1, |_| 3)) };
        let shifted = |image: [u32; D]| {
            array::from_fn(|a| node[a] as f32 + (image[a] as f32 - 1.0) * periods[a].unwrap_or(0.0))
        };
        images.iter().map(|image| distance(shifted(image))).fold(f32::INFINITY, f32::min)
    }
}

/// A view's tolerance and lens together.
pub(super) struct Choice<'a, const D: usize>(&'a Projected<'a, D>);

impl<const D: usize> Criterion<Lattice<D>> for Choice<'_, D> {
    #[inline]
    fn share(&self, lattice: &Lattice<D>, node: [u32; D], level: u32) -> f32 {
        let (view, mut share) = (self.0, 0.0);
        if let Some((distance, bands)) = &view.lens {
            share = bands.share(level, view.blend, || view.distance(*distance, node));
            if share >= 1.0 || view.tolerance.is_none() && !view.layout.has_missing {
                return share;
            }
        }
        let index = lattice.index(node);
        let needed = view.ramp.at(view.weighted(|frame| frame.errors[index]));
        if needed > share { needed } else { share }
    }
}

impl<const D: usize> crate::tree::Sealed for Projected<'_, D> {}

impl<const D: usize> Tree<D> for Projected<'_, D> {
    type Node = Node<D>;

    fn lattice(&self) -> Shape<D> {
        self.layout.lattice.shape
    }

    fn placement(&self) -> Placement {
        self.layout.placement
    }

    fn root(&self) -> Node<D> {
        let lattice = &self.layout.lattice;
        self.projection().root(lattice.cell(lattice.top_level(), [0; D]))
    }

    fn child(&self, parent: &Node<D>, corner: usize) -> Option<Node<D>> {
        let child = parent.element.child_at(corner).filter(|_| parent.element.level > 0)?;
        Some(self.projection().child(parent, child))
    }

    fn is_leaf(&self, node: &Node<D>) -> bool {
        // A cell's reach is the largest hierarchical indicator among its new nodes.
        if self.lens.is_none() && self.layout.indicator == Some(Indicator::Hierarchical) {
            return self.ramp.at(self.reach(&node.element)) <= 0.0;
        }
        self.projection().stops(&node.element)
    }

    #[inline]
    fn cell(&self, node: &Node<D>) -> Cell<D> {
        let (cell, values) = (node.element, Corners::from_fn(|corner| node.values[corner]));
        Cell::new(&self.lattice(), cell.level.into(), cell.index(), values)
    }

    /// Every value in a cell is a mean of its corners and of true values in it.
    fn bounds(&self, node: &Node<D>) -> Interval {
        let corners = node.values[..1 << D].iter().copied();
        let mut reach = self.reach(&node.element);
        if reach == f32::INFINITY {
            return Interval { low: -reach, high: reach };
        }
        // Without blending, a cell that is no leaf has true corners.
        let Interval { low, high } = if self.blend > 1.0 && node.element.level > 0 {
            Interval::around(corners.chain(self.true_corners(node)))
        } else {
            Interval::around(corners)
        };
        if low <= high && (reach > 0.0 || self.later.is_some() && node.element.level > 0) {
            reach += (reach + low.abs().max(high.abs())) * ROUNDING;
        }
        Interval { low: low - reach, high: high + reach }
    }

    fn eval(&self, point: [f32; D]) -> f32 {
        let (leaf, within) = self.leaf_finder().locate(self.wrap(point));
        leaf.values.at_sparing(within)
    }

    fn has_missing(&self) -> bool {
        self.layout.has_missing
    }

    fn slack(&self) -> f32 {
        self.max_error().max(self.layout.max_error)
    }
}

impl<const D: usize> fmt::Debug for Projected<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Projected")
            .field("shape", &self.shape().sizes())
            .field("tolerance", &self.tolerance)
            .field("blend", &self.blend)
            .finish_non_exhaustive()
    }
}
