//! The multilinear function on one cell.

use core::array;

use super::{lerp, subdivide};

/// The values at a cell's corners. Bit `a` of a corner's number is set at the upper end of axis
/// `a`; with fewer than three axes the entries past `2^D` are unused.
///
/// Indices are masked with 7 so that a build for size, which unrolls no loop, checks no bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Corners<const D: usize>(pub [f32; 8]);

impl<const D: usize> Corners<D> {
    pub const COUNT: usize = 1 << D;

    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f32) -> Self {
        let mut values = [0.0; 8];
        for corner in 0..Self::COUNT {
            values[corner & 7] = value(corner);
        }
        Self(values)
    }

    /// The node at one corner of a cell.
    #[inline(always)]
    pub fn node(cell: [u32; D], corner: usize) -> [u32; D] {
        array::from_fn(|axis| cell[axis] + (corner as u32 >> axis & 1))
    }

    #[inline(always)]
    pub fn map(&self, mut f: impl FnMut(f32) -> f32) -> Self {
        Self::from_fn(|corner| f(self.0[corner]))
    }

    /// The lower or upper part of the cell, cut across `axis` at `t`.
    #[inline(always)]
    pub fn part(&self, axis: usize, t: f32, upper: bool) -> Self {
        let bit = 1 << axis;
        Self::from_fn(|corner| match (corner & bit != 0) == upper {
            true => self.0[corner],
            false => subdivide(self.0[corner & !bit], self.0[(corner | bit) & 7], t),
        })
    }

    /// The child at one corner of a cell that is cut in the middle along every axis: what
    /// [`Corners::part`] gives, without a branch.
    #[cfg_attr(small_stack, inline(never))]
    #[cfg_attr(not(small_stack), inline(always))]
    pub fn half(&self, child: usize) -> Self {
        /// For each axis and side, the share that each corner takes from the one across.
        const SHARES: [[[f32; 8]; 2]; 3] = {
            let (mut shares, mut entry) = ([[[0.0; 8]; 2]; 3], 0);
            while entry < 24 {
                let (axis, corner) = (entry / 8, entry % 8);
                shares[axis][!corner >> axis & 1][corner] = 0.5;
                entry += 1;
            }
            shares
        };
        let mut half = *self;
        for (axis, shares) in SHARES.iter().enumerate().take(D) {
            let (whole, shares) = (half.0, &shares[child >> axis & 1]);
            half = Self::from_fn(|c| {
                whole[c] * (1.0 - shares[c]) + whole[(c ^ 1 << axis) & 7] * shares[c]
            });
        }
        half
    }

    /// The value at a place in the unit cell.
    #[inline(always)]
    pub fn at(&self, within: [f32; D]) -> f32 {
        self.fold(|axis, a, b| lerp(a, b, within[axis]))
    }

    /// As [`Corners::at`], but a NaN at a corner of no weight does not spread.
    pub fn at_sparing(&self, within: [f32; D]) -> f32 {
        self.fold(|axis, a, b| sparing_lerp(a, b, within[axis]))
    }

    /// The derivatives at a place in the unit cell, sparing NaN likewise.
    pub fn gradient(&self, within: [f32; D]) -> [f32; D] {
        let undefined = within.iter().any(|t| t.is_nan());
        array::from_fn(|along| {
            let slope =
                self.fold(
                    |axis, a, b| {
                        if axis == along { b - a } else { sparing_lerp(a, b, within[axis]) }
                    },
                );
            if undefined { f32::NAN } else { slope }
        })
    }

    /// Joins opposite faces, the last axis first, which keeps vector lanes together.
    #[inline(always)]
    fn fold(&self, join: impl Fn(usize, f32, f32) -> f32) -> f32 {
        let mut values = self.0;
        for axis in (0..D).rev() {
            for corner in 0..1 << axis {
                let (lower, upper) = (corner & 7, (corner + (1 << axis)) & 7);
                values[lower] = join(axis, values[lower], values[upper]);
            }
        }
        values[0]
    }
}

fn sparing_lerp(a: f32, b: f32, t: f32) -> f32 {
    if t == 0.0 { a } else { lerp(a, b, t) }
}
