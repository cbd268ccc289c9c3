//! The base values, and the scale of heights that they define.
//!
//! The mesh measures isovalues as *heights*: 0 at the field's minimum, `k` on the `k`-th base
//! contour, and linear in the *band* between two of these. Heights in the mesh are short binary
//! fractions, so no rounding can move a vertex onto a base contour or off it.

use alloc::vec::Vec;
use core::ops::Range;

use super::options::{BASE_COUNTS, Base, BuildError};
use crate::grid::Interval;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Bands {
    /// The field's minimum, the base values in rising order, and the field's maximum.
    knots: Vec<f32>,
}

impl Bands {
    pub fn choose(base: &Base, range: [f32; 2]) -> Result<Self, BuildError> {
        let [low, high] = range;
        if low == high {
            return Err(BuildError::Constant(low));
        }
        let count = match base {
            Base::Count(count) => *count,
            Base::Values(values) => values.len(),
        };
        if !BASE_COUNTS.contains(&count) {
            return Err(BuildError::BaseCount(count));
        }
        let width = (f64::from(high) - f64::from(low)) / (count + 1) as f64;
        let even = |k: usize| ((f64::from(low) + k as f64 * width) as f32).min(high.next_down());
        let mut knots = match base {
            Base::Count(_) => (1..=count).map(even).collect(),
            Base::Values(values) => values.clone(),
        };
        if let Some(&value) = knots.iter().find(|value| !(low..high).contains(*value)) {
            return Err(BuildError::OutOfRange { value, range: Interval { low, high } });
        }
        knots.sort_by(f32::total_cmp);
        knots.dedup();
        knots.insert(0, low);
        knots.push(high);
        Ok(Self { knots })
    }

    /// The inverse of [`Self::knots`], if these are finite and in order.
    pub fn from_knots(knots: Vec<f32>) -> Option<Self> {
        let valid = BASE_COUNTS.contains(&knots.len().saturating_sub(2))
            && knots.iter().all(|knot| knot.is_finite())
            && knots[0] <= knots[1]
            && knots[1..].is_sorted_by(|a, b| a < b);
        valid.then_some(Self { knots })
    }

    pub fn knots(&self) -> &[f32] {
        &self.knots
    }

    /// The base values; the one at index `k` has the height `k + 1`.
    pub fn base(&self) -> &[f32] {
        &self.knots[1..self.knots.len() - 1]
    }

    /// The indices of the base values whose contours separate samples that span `range`.
    pub fn crossing(&self, range: [f32; 2]) -> Range<usize> {
        let [first, end] = range.map(|sample| self.base().partition_point(|&base| base < sample));
        first..end
    }

    pub fn value(&self, height: f32) -> f64 {
        let band = (height as usize).min(self.base().len());
        let [low, high] = [band, band + 1].map(|knot| f64::from(self.knots[knot]));
        low + (high - low) * f64::from(height - band as f32)
    }

    /// Values outside the field's range get heights outside the mesh's.
    pub fn height(&self, value: f64) -> f32 {
        let band = self.base().partition_point(|&base| f64::from(base) <= value);
        let [low, high] = [band, band + 1].map(|knot| f64::from(self.knots[knot]));
        (band as f64 + (value - low) / (high - low)) as f32
    }

    /// The smallest gap between two base values, or half the range if there is only one.
    pub fn narrowest(&self) -> f64 {
        let gaps = self.base().windows(2).map(|pair| f64::from(pair[1]) - f64::from(pair[0]));
        let half_range = || (f64::from(self.knots[2]) - f64::from(self.knots[0])) / 2.0;
        gaps.reduce(f64::min).unwrap_or_else(half_range)
    }
}
