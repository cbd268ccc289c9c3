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

    /// For each axis, and for the lower and the upper part along it, the corners that move to the
    /// cut, as masks of 32 bits.
    #[cfg(any(vector_form, target_feature = "simd128"))]
    pub const MOVING: [[[u32; 8]; 2]; 3] = {
        let (mut masks, mut entry) = ([[[0; 8]; 2]; 3], 0);
        while entry < 24 {
            let (axis, corner) = (entry / 8, entry % 8);
            masks[axis][!corner >> axis & 1][corner] = u32::MAX;
            entry += 1;
        }
        masks
    };

    /// Becomes the lower or upper part of the cell, cut across `axis` at `t`.
    #[inline(always)]
    pub fn cut(&mut self, axis: usize, t: f32, upper: bool) {
        let bit = 1 << axis;
        for edge in 0..Self::COUNT / 2 {
            // The edge's number, with a 0 put in at the axis's bit.
            //
            // Across y, the edges 0, 1, 2 and 3 begin at the corners 0, 1, 4 and 5.
            let lower = edge + (edge & !(bit - 1));
            let middle = subdivide(self.0[lower & 7], self.0[(lower | bit) & 7], t);
            self.0[if upper { lower } else { lower | bit } & 7] = middle;
        }
    }

    /// The value at a place in the unit cell.
    #[inline(always)]
    pub fn at(&self, within: [f32; D]) -> f32 {
        self.fold(|axis, a, b| lerp(a, b, within[axis]))
    }

    /// As [`Corners::at`], short of the upper faces.
    #[inline(always)]
    pub fn at_inside(&self, within: [f32; D]) -> f32 {
        self.fold(|axis, a, b| a + within[axis] * (b - a))
    }

    /// As [`Corners::at`], but a NaN at a corner of no weight does not spread.
    pub fn at_sparing(&self, within: [f32; D]) -> f32 {
        self.fold(|axis, a, b| sparing_lerp(a, b, within[axis]))
    }

    /// The derivatives at a place in the unit cell, sparing NaN likewise.
    pub fn gradient(&self, within: [f32; D]) -> [f32; D] {
        let undefined = within.iter().any(|t| t.is_nan());
        self.at_with_gradient(within).1.map(|slope| if undefined { f32::NAN } else { slope })
    }

    /// [`Corners::at_sparing`] and the derivatives. Each join leaves the differences across its axis
    /// in the upper half, where the later joins interpolate them along with the values.
    #[inline(always)]
    pub fn at_with_gradient(&self, within: [f32; D]) -> (f32, [f32; D]) {
        let mut values = self.0;
        for axis in (0..D).rev() {
            for lower in 0..Self::COUNT {
                // The higher bits of a number name the axis of its differences, if it has any.
                //
                // Those with two such bits would be second derivatives, which nobody needs.
                let across = lower >> axis;
                if across & 1 == 0 && across & across.wrapping_sub(1) == 0 {
                    let upper = (lower | 1 << axis) & 7;
                    let (a, b) = (values[lower & 7], values[upper]);
                    (values[lower & 7], values[upper]) = (sparing_lerp(a, b, within[axis]), b - a);
                }
            }
        }
        (values[0], array::from_fn(|axis| values[(1 << axis) & 7]))
    }

    /// Joins opposite faces, the last axis first, which keeps vector lanes together.
    #[inline(always)]
    fn fold(&self, join: impl Fn(usize, f32, f32) -> f32) -> f32 {
        // With no loop, this is as quick in a build for size.
        let [mut a, mut b, mut c, mut d, e, f, g, h] = self.0;
        if D > 2 {
            [a, b, c, d] =
                [join(2 % D, a, e), join(2 % D, b, f), join(2 % D, c, g), join(2 % D, d, h)];
        }
        if D > 1 {
            [a, b] = [join(1 % D, a, c), join(1 % D, b, d)];
        }
        join(0, a, b)
    }
}

#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
fn sparing_lerp(a: f32, b: f32, t: f32) -> f32 {
    if t == 0.0 { a } else { lerp(a, b, t) }
}
