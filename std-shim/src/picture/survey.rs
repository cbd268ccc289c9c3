//! A coarse look at a volume, from which a picture's defaults follow.

// Only the command chooses a value and a side.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

use supercube_core::surface::Inside;
use supercube_core::{Interval, Shape};

use super::image::raster;
use super::sheet::Function;
use super::style::range_of;
use super::vector::Vector;

/// The points along each axis.
const POINTS: usize = 40;
const BINS: usize = 256;

/// The values of a volume at evenly spread points.
#[derive(Clone, Debug)]
pub(crate) struct Survey {
    last: Vector,
    values: Vec<f32>,
}

impl Survey {
    /// Evaluates a function of grid coordinates over a shape.
    pub fn new(shape: Shape<3>, eval: Function<3>) -> Self {
        let survey = Self { last: shape.sizes().map(|size| (size - 1) as f64), values: Vec::new() };
        let values = raster(
            [POINTS, POINTS * POINTS],
            || (),
            |(), [x, row]| eval(survey.point(row * POINTS + x).map(|part| part as f32)),
        );
        Self { values, ..survey }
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
        let class = |range: std::ops::Range<usize>| {
            let count: f64 = bins[range.clone()].iter().sum();
            (count, range.map(|bin| bin as f64 * bins[bin]).sum::<f64>() / count.max(1.0))
        };
        let contrast = |split: usize| {
            let [(below, low_mean), (above, high_mean)] = [0..split, split..BINS].map(class);
            (below * above * (high_mean - low_mean).powi(2), low_mean.midpoint(high_mean))
        };
        let (_, bin) =
            (1..BINS).map(contrast).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        // A round number makes a better title.
        let step = 10f64.powf((4.0 * width).log10().floor());
        (((f64::from(low) + (bin + 0.5) * width) / step).round() * step) as f32
    }

    /// The side of a value that covers less of the boundary, so that it does not hide the surface.
    pub fn inside(&self, value: f32) -> Inside {
        if self.share_of_boundary_above(value) > 0.5 { Inside::Below } else { Inside::Above }
    }

    /// The points and values in a solid.
    pub(super) fn within(&self, solid: Interval) -> impl Iterator<Item = (Vector, f32)> {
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

    fn point(&self, index: usize) -> Vector {
        [0, 1, 2].map(|a| Self::place(index)[a] as f64 / (POINTS - 1) as f64 * self.last[a])
    }
}
