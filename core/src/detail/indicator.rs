//! The error indicators for a grid of samples.
//!
//! See sections 4.1 and 4.2 of Ohlberger and Rumpf.

use core::array;

use crate::grid::Shape;
use crate::wavelet::Wavelet;
use crate::work::Serial;

/// What a tolerance is compared with at each node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Indicator {
    /// The offsets from interpolation, summed over the levels below. The result is within the
    /// tolerance of the full field.
    #[default]
    Hierarchical,
    /// The jump of the normalized gradient, which is how sharply isosurfaces fold. It runs from 0
    /// to 2, and a small one is the angle in radians.
    Visual,
    /// The jump of the derivative across a face, times the cell's width.
    Numerical,
    /// The size of the approximating wavelet's coefficient.
    Wavelet,
}

/// Fills in an indicator other than the hierarchical one, before saturation.
pub(super) fn measure<const D: usize>(
    indicator: Indicator,
    shape: Shape<D>,
    values: &[f32],
    errors: &mut [f32],
) {
    if indicator == Indicator::Wavelet {
        errors.copy_from_slice(values);
        for level in 0..shape.root_level() {
            Wavelet::Approximating.forward_level(&shape, level, errors, &Serial);
        }
        // A missing sample spoils the coefficients around it, so those nodes are kept.
        for (error, value) in errors.iter_mut().zip(values) {
            let spoilt = if value.is_nan() { 0.0 } else { f32::MAX };
            *error = if error.is_nan() { spoilt } else { error.abs() };
        }
        return;
    }
    for (sample, error) in shape.nodes(0).iter().zip(errors) {
        let slopes = Slopes::at(&shape, values, sample);
        let jump = if indicator == Indicator::Visual { slopes.fold() } else { slopes.kink() };
        *error = jump.max(0.0);
    }
}

/// The derivatives on both sides of a node, at the level at which it is new.
struct Slopes<const D: usize> {
    sides: [[f32; 2]; D],
    width: f32,
}

impl<const D: usize> Slopes<D> {
    /// At the boundary, the one side stands for both.
    fn at(shape: &Shape<D>, values: &[f32], sample: [u32; D]) -> Self {
        let inner = (0..D).filter(|&axis| sample[axis] < shape.last[axis]);
        // A sample is new at the level of its coordinates' lowest set bit, so (12, 8) has its
        // neighbours 4 away. The root's bit limits that for the origin.
        let bits = inner.fold(1 << shape.root_level(), |bits, axis| bits | sample[axis]);
        let (width, index) = (1u32 << bits.trailing_zeros(), shape.index(sample) as usize);
        let mut stride = 1;
        let sides = array::from_fn(|axis| {
            let (at, last) = (sample[axis], shape.last[axis]);
            let below = at - (at.saturating_sub(1) & !(width - 1));
            let above = width.min(last - at);
            let slope = |start: usize, steps: u32| {
                let end = start + steps as usize * stride;
                (steps > 0).then(|| (values[end] - values[start]) / steps as f32)
            };
            let [lower, upper] =
                [slope(index - below as usize * stride, below), slope(index, above)];
            stride *= last as usize + 1;
            [lower.or(upper).unwrap_or(0.0), upper.or(lower).unwrap_or(0.0)]
        });
        Self { sides, width: width as f32 }
    }

    fn kink(&self) -> f32 {
        self.width
            * self.sides.iter().map(|[lower, upper]| (upper - lower).abs()).fold(0.0, f32::max)
    }

    fn fold(&self) -> f32 {
        let mean = self.sides.map(|[lower, upper]| f64::from(lower.midpoint(upper)));
        let across = |axis: usize| {
            let [lower, upper] = self.sides[axis].map(|slope| {
                let mut gradient = mean;
                gradient[axis] = slope.into();
                let length = libm::sqrt(gradient.iter().map(|part| part * part).sum());
                let scale = if length > 0.0 { length.recip() } else { 0.0 };
                gradient.map(|part| part * scale)
            });
            lower.iter().zip(upper).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
        };
        let kinked = (0..D).filter(|&axis| self.sides[axis][0] != self.sides[axis][1]);
        (libm::sqrt(kinked.map(across).fold(0.0, f64::max)) as f32).min(2.0)
    }
}
