//! A coarse look at a volume, from which a picture's defaults follow.

use alloc::vec::Vec;

use super::range_of;
use crate::grid::{Interval, Shape};
use crate::surface::Inside;

/// The points along each axis.
const POINTS: usize = 40;
const BINS: usize = 256;

/// The values of a volume at evenly spread points.
#[derive(Clone, Debug)]
pub struct Glance {
    last: [f64; 3],
    values: Vec<f32>,
}

impl Glance {
    /// Evaluates a function of grid coordinates over a shape.
    pub fn new(shape: Shape<3>, eval: &dyn Fn([f32; 3]) -> f32) -> Self {
        let glance = Self { last: shape.sizes().map(|size| (size - 1) as f64), values: Vec::new() };
        let value = |index| eval(glance.point(index).map(|part| part as f32));
        Self { values: (0..POINTS.pow(3)).map(value).collect(), ..glance }
    }

    /// A value whose surface is likely to tell something: zero for a field that is positive all
    /// around and well below zero within, like a signed distance, and else the value that best
    /// parts the others in two (Otsu's threshold).
    pub fn telling_value(&self) -> f32 {
        let Interval { low, high } = range_of(self.values.iter().copied());
        if -low > 0.05 * high && high > 0.0 && self.share_of_boundary_above(0.0) > 0.99 {
            return 0.0;
        }
        let width = (f64::from(high) - f64::from(low)) / BINS as f64;
        let mut bins = [0.0; BINS];
        for value in self.values.iter().filter(|value| value.is_finite()) {
            bins[(((f64::from(*value) - f64::from(low)) / width) as usize).min(BINS - 1)] += 1.0;
        }
        let class = |range: core::ops::Range<usize>| {
            let count: f64 = bins[range.clone()].iter().sum();
            (count, range.map(|bin| bin as f64 * bins[bin]).sum::<f64>() / count.max(1.0))
        };
        let contrast = |split: usize| {
            let [(below, low_mean), (above, high_mean)] = [0..split, split..BINS].map(class);
            let gap = high_mean - low_mean;
            (below * above * (gap * gap), low_mean.midpoint(high_mean))
        };
        let (_, bin) =
            (1..BINS).map(contrast).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        // A round number makes a better title.
        let step = libm::pow(10.0, libm::floor(libm::log10(4.0 * width)));
        (libm::round((f64::from(low) + (bin + 0.5) * width) / step) * step) as f32
    }

    /// The side of a value that covers less of the boundary, so that it does not hide the surface.
    pub fn inside(&self, value: f32) -> Inside {
        if self.share_of_boundary_above(value) > 0.5 { Inside::Below } else { Inside::Above }
    }

    /// The points and values in a solid.
    pub fn within(&self, solid: Interval) -> impl Iterator<Item = ([f64; 3], f32)> {
        let values = self.values.iter().copied().enumerate();
        let inside = values.filter(move |&(_, value)| solid.low < value && value <= solid.high);
        inside.map(|(index, value)| (self.point(index), value))
    }

    fn share_of_boundary_above(&self, value: f32) -> f64 {
        let is_outer = |index| Self::place(index).iter().any(|at| at % (POINTS - 1) == 0);
        let outer =
            self.values.iter().enumerate().filter(|&(index, own)| is_outer(index) && !own.is_nan());
        outer.clone().filter(|&(_, &own)| own > value).count() as f64 / outer.count() as f64
    }

    fn place(index: usize) -> [usize; 3] {
        [index % POINTS, index / POINTS % POINTS, index / (POINTS * POINTS)]
    }

    fn point(&self, index: usize) -> [f64; 3] {
        [0, 1, 2].map(|a| Self::place(index)[a] as f64 / (POINTS - 1) as f64 * self.last[a])
    }
}
