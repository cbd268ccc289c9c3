//! A range of values.

/// The values from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Interval {
    /// The lowest value.
    pub low: f32,
    /// The highest value.
    pub high: f32,
}

impl Interval {
    /// The distance between its ends.
    pub fn width(self) -> f64 {
        f64::from(self.high) - f64::from(self.low)
    }

    /// Whether all of it is above a value or none of it, unless it is neither.
    #[inline(always)]
    pub(crate) fn side(self, value: f32) -> Option<bool> {
        if self.high <= value { Some(false) } else { (self.low > value).then_some(true) }
    }

    /// The smallest interval that holds both.
    #[inline(always)]
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            low: if other.low < self.low { other.low } else { self.low },
            high: if other.high > self.high { other.high } else { self.high },
        }
    }

    /// The smallest interval that holds some values, NaN aside. For none, `low` is above `high`.
    #[inline(always)]
    pub(crate) fn around(values: impl IntoIterator<Item = f32>) -> Self {
        let empty = Self { low: f32::INFINITY, high: f32::NEG_INFINITY };
        values.into_iter().fold(empty, |Self { low, high }, value| Self {
            low: if value < low { value } else { low },
            high: if value > high { value } else { high },
        })
    }
}

impl From<f32> for Interval {
    fn from(isovalue: f32) -> Self {
        Self { low: isovalue, high: isovalue }
    }
}
