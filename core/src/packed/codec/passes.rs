//! The order of a block's samples, and their predictions.
//!
//! The corners come first. Each *pass* then halves the spacing along one axis, and predicts every
//! new sample from up to four known ones on the same line. A line that begins on a face of the block
//! stays on it, so the two blocks that share a face work out the same values there.

use super::model::{LEVELS, Model, Weights};
use crate::container::bytes::width_of;
use crate::grid::Axis;

/// The bits of a bend or a slope that count towards a spread, which so stays within 32 bits.
const ACTIVITY_BITS: u32 = (1 << 15) - 1;
/// Half of the way from one sample to the next, in 256ths.
pub(super) const HALF: i32 = 128;

/// The bend of four samples, which is the sum of their two second differences, and their slope.
#[inline(always)]
pub(crate) fn bend_and_slope([a, b, c, d]: [i32; 4]) -> [i32; 2] {
    [a.wrapping_add(d).wrapping_sub(b.wrapping_add(c)), c.wrapping_sub(b)]
}

/// About the size of a bend or a slope. Flipping the bits of a negative one, so that −5 gives 4, takes
/// a microcontroller one instruction instead of three.
#[inline(always)]
pub(crate) fn activity_of(change: i32) -> u32 {
    (change ^ change >> 31) as u32 & ACTIVITY_BITS
}

/// A sample's prediction, and the part of its spread that no code has a share in.
///
/// With 0 before, the slope 13, the bend −32 and a weight of 20, the middle is predicted as (13 ·
/// 128 + 32 · 20 + 128) / 256, rounded down: 9. The added 128 makes that round to nearest.
#[inline(always)]
pub(super) fn predicted(weights: &Weights, [before, bend, slope, place]: [i32; 4]) -> [i32; 2] {
    let rise = slope.wrapping_mul(place).wrapping_sub(bend.wrapping_mul(weights.bend));
    let activity =
        weights.activity[0] * activity_of(bend) + weights.activity[1] * activity_of(slope);
    [
        before.wrapping_add(rise.wrapping_add(HALF) >> 8),
        (weights.spread[0] + (activity >> 6)) as i32,
    ]
}

/// The words that a walk works in: a row of spreads, a row of spare samples, and rows of codes, each
/// after its flag. In 3D those are a plane's and one before them, and otherwise one row is enough.
pub(crate) const fn work_len<const D: usize>(size: [u32; D]) -> usize {
    let (width, rows) = (size[0] as usize, if D == 3 { size[1 % D] as usize + 1 } else { 1 });
    width + (width + 3) + rows * (width + 1)
}

/// A row's flag, its codes, those of the row above in 3D, and for each axis a 1 if the row before
/// along it has codes.
type CodeRows<'a> = (&'a mut i32, &'a mut [i32], &'a [i32], [i32; 3]);

/// Finds the codes for a row of a pass, by its place along y and z.
#[inline(always)]
pub(super) fn rows_of_codes<const D: usize>(
    plane: &mut [i32],
    width: usize,
    [y, z]: [usize; 2],
) -> Option<CodeRows<'_>> {
    let (earlier, rest) =
        plane.split_at_mut_checked(if D == 3 { (y + 1) * (width + 1) } else { 0 })?;
    let (flag, codes) = rest.split_first_mut()?;
    let (flag_above, above) = match D {
        3 => earlier.get(y * (width + 1)..)?.split_first()?,
        _ => (&*flag, &[][..]),
    };
    let has_near = [1, *flag_above & i32::from(y > 0), *flag & i32::from(z > 0)];
    Some((flag, codes, above, has_near))
}

/// Gives the corners their values, with those at the upper end of x at `upper_x` in their rows.
/// `code` gets a corner's index in the block, whether it is the first, and the code of one beside it.
#[inline(always)]
pub(super) fn corners<const D: usize>(
    model: &Model,
    pass: &Pass,
    upper_x: usize,
    values: &mut [i32],
    mut code: impl FnMut(usize, bool, i32) -> i32,
) -> Option<()> {
    let ([x, y, z], mut codes) = (&pass.axes, [0; 8]);
    // An axis of one sample has no upper end.
    let flat =
        usize::from(x.last == 0) | usize::from(y.last == 0) << 1 | usize::from(z.last == 0) << 2;
    for corner in (0..1usize << D).filter(|corner| corner & flat == 0) {
        let start = (corner >> 1 & 1) * y.last as usize * pass.strides[1]
            + (corner >> 2) * z.last as usize * pass.strides[2];
        // Clearing the lowest bit gives a corner that is known: 6 follows 4, and 4 follows 0.
        let before = if corner == 0 { 0 } else { codes[corner & (corner - 1) & 7] };
        codes[corner & 7] = code(start + (corner & 1) * x.last as usize, corner == 0, before);
        *values.get_mut(start + (corner & 1) * upper_x)? =
            codes[corner & 7].wrapping_mul(model.step(u32::MAX));
    }
    Some(())
}

/// One pass, with the spacing along each axis once it is done.
pub(super) struct Pass {
    pub axes: [Axis; 3],
    pub axis: usize,
    pub level: u32,
    pub strides: [usize; 3],
    /// How many passes follow, with those that add no sample.
    left: usize,
}

impl Pass {
    #[inline(always)]
    pub fn before_all<const D: usize>(size: [u32; D]) -> Self {
        let last = |axis: usize| size.get(axis).map_or(0, |size| size - 1);
        let level = width_of(last(0) | last(1) | last(2));
        let axis = |axis: usize| Axis { last: last(axis), level };
        let strides = [1, size[0] as usize, (size[0] * (last(1) + 1)) as usize];
        Self {
            axes: [axis(0), axis(1), axis(2)],
            axis: 0,
            level,
            strides,
            left: level as usize * D,
        }
    }

    /// Becomes the next pass that adds samples, if there is one.
    #[inline(always)]
    pub fn advance<const D: usize>(&mut self, model: &Model) -> bool {
        while let Some(left) = self.left.checked_sub(1) {
            (self.left, self.level) = (left, (left / D) as u32);
            self.axis = if model.is_reversed { left % D } else { D - 1 - left % D };
            self.axes[self.axis].level = self.level;
            if self.own().last > 1 << self.level {
                return true;
            }
        }
        false
    }

    /// Which weights it takes.
    #[inline(always)]
    pub fn kind(&self) -> usize {
        3 * (self.level as usize).min(LEVELS - 1) + self.axis
    }

    /// Which probability says whether its `y`th row in a plane has codes.
    ///
    /// Each of four levels has six: the row above has no codes, has some or is absent, and the row
    /// behind has none or some.
    #[inline(always)]
    pub fn flag(&self, y: usize, [_, has_above, has_behind]: [i32; 3]) -> usize {
        let above = if y == 0 { 2 } else { has_above as usize };
        6 * self.level.min(3) as usize + 2 * above + has_behind as usize
    }

    #[inline(always)]
    pub fn own(&self) -> Axis {
        Axis { last: self.axes[self.axis % 3].last, level: self.level }
    }

    /// The pass's samples along an axis.
    #[inline(always)]
    pub fn count(&self, axis: usize) -> usize {
        let cells = self.axes[axis % 3].cells() as usize;
        if axis == self.axis { cells / 2 } else { cells + 1 }
    }

    #[inline(always)]
    pub fn position(&self, axis: usize, index: usize) -> usize {
        let node = if axis == self.axis { 2 * index + 1 } else { index };
        self.axes[axis % 3].position(node as u32) as usize
    }

    /// Where the new sample lies in a last cell that is narrower, in 256ths.
    ///
    /// With the last sample at 14, level 2's last cell goes from 8 to 14, and spans 6. Its new
    /// sample is at 12, which is 256 · 4 / 6 = 170.
    #[inline(always)]
    pub fn last_place(&self) -> i32 {
        let span = self.own().last & ((2 << self.level) - 1);
        (256u32 << self.level).checked_div(span).unwrap_or(0) as i32
    }

    /// The first x of a row, and the distance to the next, which the block's end may cut short.
    #[inline(always)]
    pub fn x(&self) -> [usize; 2] {
        if self.axis == 0 {
            [1 << self.level, 2 << self.level]
        } else {
            [0, 1 << self.axes[0].level]
        }
    }
}
