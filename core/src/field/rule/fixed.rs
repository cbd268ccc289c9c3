//! The rule in integers, for processors on which one addition of floats takes a hundred
//! instructions.
//!
//! Bounded builds store whole and half quanta, and each halving along an axis adds one binary place.
//! So in 2D, three levels below the base, all quanta are multiples of 1/128. While such a multiple
//! has at most 24 bits, `f32` holds it exactly and none of its operations rounds. Integers that count
//! 128ths then give the same bits. Any other cell is left to the floats.

use super::scalar::halve;
use super::{Form, Rule, child_number};
use crate::container::bytes::signed;
use crate::field::Field;
use crate::grid::Corners;

/// Numbers up to this size are exact in `f32`, with a bit to spare for rounding to whole quanta.
const EXACT_BITS: u32 = 23;

/// Counts in units of `2^-places` quanta.
#[derive(Clone, Copy)]
struct Fixed {
    places: u32,
}

struct Units {
    corners: [i32; 8],
    /// No number so far was larger than this. Predictions stay between their corners, so only the
    /// base and the offsets add to it. It is the largest `u32` after a step that is not exact.
    reach: u32,
}

impl Fixed {
    /// The units in a number of a section's steps, and their size, or the largest `u32` for that.
    #[inline(always)]
    fn units(self, steps: i32, step: f32) -> (i32, u32) {
        let is_half = step.to_bits() == 0.5f32.to_bits();
        let shift = self.places - u32::from(is_half);
        let is_exact = (is_half || step.to_bits() == 1f32.to_bits())
            && steps.unsigned_abs() >> (EXACT_BITS - shift) == 0;
        if is_exact { (steps << shift, steps.unsigned_abs() << shift) } else { (0, u32::MAX) }
    }
}

impl<const D: usize> Form<D> for Fixed {
    type Nodes = [u32; D];
    type Quanta = Units;

    #[inline(always)]
    fn predict(self, rule: Rule<D>, cell: [u32; D], units: &mut Units) {
        units.reach |= if rule.is_halved(cell) { 0 } else { u32::MAX };
        halve::<_, D>(&mut units.corners, child_number(cell), |a, b| a.wrapping_add(b) >> 1);
    }

    #[inline(always)]
    fn snap(self, _: Rule<D>, _: [u32; D], units: &mut Units) {
        // Adding just under a half rounds ties down. The lowest whole bit lifts them if that is odd.
        //
        // In quarters, 2.5 is 10, and 10 + 1 + 0 is cut to 8. But 3.5 is 14, and 14 + 1 + 1 is 16.
        let (one, places) = (1 << self.places, self.places);
        for units in units.corners.iter_mut().take(Corners::<D>::COUNT) {
            *units = units.wrapping_add(one / 2 - 1 + (*units >> places & 1)) & -one;
        }
    }

    #[inline(always)]
    fn add_offsets(self, rule: Rule<D>, cell: [u32; D], units: &mut Units) {
        rule.offsets.for_each_corner_apart(cell, &mut |corner, code| {
            let (offset, size) = self.units(signed(code), rule.offsets.step);
            units.corners[corner & 7] = units.corners[corner & 7].wrapping_add(offset);
            units.reach = units.reach.saturating_add(size);
        });
    }

    #[inline(always)]
    fn add_radial_offsets(self, _: Rule<D>, _: [u32; D], units: &mut Units) {
        units.reach = u32::MAX;
    }
}

/// The quanta at the corners of a unit cell, if integers give them exactly.
#[inline(always)]
pub(super) fn unit_quanta<const D: usize>(field: &Field<D>, cell: [u32; D]) -> Option<Corners<D>> {
    let top = field.base.level;
    // Snapping takes each level back to whole quanta.
    let places = 1 + D as u32 * if field.header.snapped { 1 } else { top };
    if places >= EXACT_BITS || field.header.radial {
        return None;
    }
    let (form, mut units) = (Fixed { places }, Units { corners: [0; 8], reach: 0 });
    let (brick, codes) = field.base.codes(cell.map(|at| at >> top));
    for (corner, code) in units.corners.iter_mut().zip(codes).take(Corners::<D>::COUNT) {
        let size;
        (*corner, size) = form.units(brick.steps(code), field.base.step);
        units.reach = units.reach.max(size);
    }
    for level in (0..top).rev() {
        field.refine(form, level, cell.map(|at| at >> level), &mut units);
    }
    // Taking `places` from the exponent divides by `2^places` without a call.
    let quanta = |units: i32| match units {
        0 => 0.0,
        _ => f32::from_bits((units as f32).to_bits() - (places << (f32::MANTISSA_DIGITS - 1))),
    };
    (units.reach >> EXACT_BITS == 0).then(|| Corners::from_fn(|at| quanta(units.corners[at & 7])))
}

// They need the encoder, which no file of this layer may import.
#[cfg(test)]
#[path = "../../../tests/unit/fixed.rs"]
mod tests;
