//! What a node holds.

use core::array;

use crate::grid::subdivide;

/// A number, or a vector of them such as a velocity or a position. NaN marks a missing one.
pub trait Value: Copy {
    /// The value at `t` of the way to another. At one half, the order of the two does not matter.
    fn mix(self, other: Self, t: f32) -> Self;

    /// How far apart two values are: infinitely if only one is missing, and not at all if both are.
    fn distance(self, other: Self) -> f32;
}

impl Value for f32 {
    #[inline]
    fn mix(self, other: Self, t: f32) -> Self {
        subdivide(self, other, t)
    }

    #[inline]
    fn distance(self, other: Self) -> f32 {
        match (self - other).abs() {
            distance if !distance.is_nan() => distance,
            _ if self.is_nan() && other.is_nan() => 0.0,
            _ => f32::INFINITY,
        }
    }
}

impl<const N: usize> Value for [f32; N] {
    fn mix(self, other: Self, t: f32) -> Self {
        array::from_fn(|part| self[part].mix(other[part], t))
    }

    /// The Euclidean distance.
    fn distance(self, other: Self) -> f32 {
        let gaps = self.into_iter().zip(other).map(|(a, b)| f64::from(a.distance(b)));
        libm::sqrt(gaps.map(|gap| gap * gap).sum()) as f32
    }
}
