//! The numbers that a mark for missing samples stands for. A mark is written in decimal, often
//! with too few digits, so it seldom equals a stored float.

use crate::formats::Scalar;

/// No measurement is this large, so any number near such a mark is meant by it.
const HUGE: f64 = 1e30;

#[derive(Clone, Copy)]
pub(super) struct Mark {
    low: f64,
    high: f64,
}

impl Mark {
    pub const NONE: Self = Self { low: f64::NAN, high: f64::NAN };

    /// A file's own mark, matched as GDAL does: in the sample type, and within four units of an
    /// `f32`'s last place.
    pub fn of_file(mark: f64, scalar: Scalar) -> Self {
        match scalar {
            Scalar::F16 => Self::around(nearest_half(mark), 0.0),
            Scalar::F32 if mark.abs() > f64::from(f32::MAX) && mark.is_finite() => {
                Self::between(0.99 * f64::from(f32::MAX).copysign(mark), mark * f64::INFINITY)
            }
            Scalar::F32 | Scalar::F64 | Scalar::F80 => {
                Self::around(mark, 4.0 * f64::from(f32::EPSILON))
            }
            _ => Self::around(mark.trunc(), 0.0),
        }
    }

    /// A user's mark matches the values that become the same `f32`, which is what reports show.
    pub fn of_user(mark: f64, scalar: Scalar) -> Self {
        let nearest = mark as f32;
        match scalar {
            Scalar::F16 => Self::of_file(mark, scalar),
            _ if nearest == 0.0 || mark.abs() > HUGE => Self::around(mark, 0.0),
            _ => {
                let halfway = |other: f32| f64::from(nearest).midpoint(other.into());
                Self::between(halfway(nearest.next_down()), halfway(nearest.next_up()))
            }
        }
    }

    fn around(mark: f64, share: f64) -> Self {
        let share = if mark.abs() > HUGE { 0.01 } else { share };
        Self::between(mark * (1.0 - share), mark * (1.0 + share))
    }

    fn between(a: f64, b: f64) -> Self {
        Self { low: a.min(b), high: a.max(b) }
    }

    pub fn matches(self, number: f64) -> bool {
        (self.low <= number) & (number <= self.high)
    }
}

/// A float of 16 bits has 10 bits after its leading one: near 9999 it counts in steps of 8.
fn nearest_half(number: f64) -> f64 {
    let step = (number.abs().log2().floor().clamp(-14.0, 15.0) - 10.0).exp2();
    (number / step).round_ties_even() * step
}
