//! Which nodes keep their true values.
//!
//! Ohlberger and Rumpf have lenses in section 4.3, combined criteria in 5.1, and blending in 6.

use super::NestedGrid;

/// One more than the highest level of a grid.
const LEVELS: usize = 80;
/// Covers the rounding of distances.
const ROOM: f32 = 1.0 + 1.0 / 256.0;

/// Chooses between a node's true value and its interpolated one.
///
/// A criterion must be *saturated*: where it gives 0 to all new nodes of an element, it gives 0 to
/// all finer nodes in the element and on its faces. A pair of criteria refines wherever either
/// does, and `None` refines nowhere.
pub trait Criterion<G: NestedGrid> {
    /// The true value's share, from 0 to 1, at a node that is new at `level`.
    fn share(&self, grid: &G, node: G::Node, level: u32) -> f32;
}

impl<G: NestedGrid, A: Criterion<G>, B: Criterion<G>> Criterion<G> for (A, B) {
    #[inline]
    fn share(&self, grid: &G, node: G::Node, level: u32) -> f32 {
        let first = self.0.share(grid, node, level);
        if first >= 1.0 { first } else { first.max(self.1.share(grid, node, level)) }
    }
}

impl<G: NestedGrid, C: Criterion<G>> Criterion<G> for Option<C> {
    #[inline]
    fn share(&self, grid: &G, node: G::Node, level: u32) -> f32 {
        self.as_ref().map_or(0.0, |criterion| criterion.share(grid, node, level))
    }
}

/// Keeps the nodes at which a saturated indicator is above a threshold.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance<F> {
    indicator: F,
    ramp: Ramp,
}

impl<F> Tolerance<F> {
    /// `indicator` gives a node's error; see [`saturate`](super::saturate).
    pub fn new(indicator: F, tolerance: f32) -> Self {
        Self { indicator, ramp: Ramp::up_to(tolerance, 1.0) }
    }

    /// Fades a node in as its error goes from `tolerance / blend` to `tolerance`. The result then
    /// changes continuously with the tolerance, and is still within it. Up to 1, nothing fades.
    #[must_use]
    pub fn blend(self, blend: f32) -> Self {
        Self { ramp: Ramp::up_to(self.ramp.end, blend), ..self }
    }
}

impl<G: NestedGrid, F: Fn(G::Node) -> f32> Criterion<G> for Tolerance<F> {
    #[inline]
    fn share(&self, _: &G, node: G::Node, _: u32) -> f32 {
        self.ramp.at((self.indicator)(node))
    }
}

/// Shows a region at one level and the rest at a coarser one. Around the region lies a band of
/// each level between them.
#[derive(Clone, Copy, Debug)]
pub struct Lens<F> {
    distance: F,
    bands: LensLevels,
    blend: f32,
}

impl<F: Fn([f32; 3]) -> f32> Lens<F> {
    /// `distance` tells how far a position is from the region, and is 0 or less inside. It must
    /// not change faster than the position does.
    pub fn new(grid: &impl NestedGrid, distance: F, fine: u32, coarse: u32) -> Self {
        Self { distance, bands: LensLevels::new(grid, fine, coarse), blend: 1.0 }
    }

    /// Fades each level out over `blend` times its reach, so that the result changes continuously
    /// as the region moves. Up to 1, nothing fades.
    #[must_use]
    pub fn blend(self, blend: f32) -> Self {
        Self { blend: blend.max(1.0), ..self }
    }
}

impl<G: NestedGrid, F: Fn([f32; 3]) -> f32> Criterion<G> for Lens<F> {
    #[inline]
    fn share(&self, grid: &G, node: G::Node, level: u32) -> f32 {
        self.bands.share(level, self.blend, || (self.distance)(grid.position(node)))
    }
}

/// The levels around a lens of any shape.
#[derive(Clone, Copy, Debug)]
pub(super) struct LensLevels {
    fine: u32,
    coarse: u32,
    /// How far from the region the nodes of each level are kept.
    reach: [f32; LEVELS],
}

impl LensLevels {
    pub fn new(grid: &impl NestedGrid, fine: u32, coarse: u32) -> Self {
        // A level reaches one element further than the next finer, which saturates the criterion.
        let (mut reach, mut sum) = ([0.0; LEVELS], 0.0);
        for (reach, level) in reach.iter_mut().zip(0..grid.top_level()).skip(fine as usize) {
            sum += ROOM * grid.diameter(level);
            *reach = sum;
        }
        Self { fine, coarse, reach }
    }

    #[inline]
    pub fn share(&self, level: u32, blend: f32, distance: impl FnOnce() -> f32) -> f32 {
        if level >= self.coarse {
            1.0
        } else if level < self.fine {
            0.0
        } else {
            let start = self.reach[level as usize];
            1.0 - Ramp { start, end: start * blend }.at(distance())
        }
    }
}

/// 0 up to its start, 1 past its end, and linear between.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ramp {
    start: f32,
    end: f32,
}

impl Ramp {
    pub fn up_to(end: f32, blend: f32) -> Self {
        Self { start: end / blend.max(1.0), end }
    }

    #[inline]
    pub fn at(self, x: f32) -> f32 {
        if x <= self.start {
            0.0
        } else if x < self.end {
            (x - self.start) / (self.end - self.start)
        } else {
            1.0
        }
    }
}
