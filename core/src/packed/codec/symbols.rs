//! Codes as symbols. The codes around one tell where it is likely to lie, its *mean*, and how far
//! from there, its *spread*. The spread picks the table of probabilities.

use core::hint::select_unpredictable;

use super::model::{ESCAPE, Model, SIGNS, TABLE_LEN, TABLES, Weights, at};
use super::range::Bits;
use crate::container::bytes::{rarely, signed, zigzag};

/// The bits of a neighbour's size that count, so that a spread stays within 32 bits.
const SIZE_BITS: u32 = (1 << 19) - 1;
/// A corner writes at most so many of its lowest bits as they are, beside its sign.
const LONGEST_SHIFT: u32 = 30;
/// A row is *rough* if its spreads are one code on average even without the codes to the left. Its
/// signs are then too hard to guess to be worth a symbol.
const ROUGH_SPREAD: u32 = 1024;

/// A code's size, as far as it counts towards a spread.
#[inline(always)]
pub(crate) fn size_of(code: i32) -> u32 {
    code.unsigned_abs() & SIZE_BITS
}

/// Each class is twice as wide as the one before. A spread of one code is 1024, so its class is
/// `⌊log2(1024)⌋ − 3 = 7`.
#[inline(always)]
fn class_of(spread: u32) -> u32 {
    (spread | 8).ilog2() - 3
}

/// Adds the share of the code before along an axis to a mean, in 64ths of a code, and to a spread, in
/// 1024ths.
#[inline(always)]
pub(crate) fn with_near(
    weights: &Weights,
    axis: usize,
    code: i32,
    [mean, spread]: [i32; 2],
) -> [i32; 2] {
    let size = size_of(code).wrapping_mul(weights.spread[1 + axis]);
    [mean.wrapping_add(code.wrapping_mul(weights.mean[axis])), spread.wrapping_add(size as i32)]
}

/// The whole number nearest to a mean.
///
/// A mean counts in 64ths, so 150 is 2.3 codes, and (150 + 32) / 64 gives 2.
#[inline(always)]
pub(crate) fn rounded(mean: i32) -> i32 {
    mean.wrapping_add(32) >> 6
}

/// One code, as the size and the sign of its difference from the rounded mean.
#[inline(always)]
fn code(
    bits: &mut impl Bits,
    model: &Model,
    is_rough: bool,
    [mean, spread]: [i32; 2],
    code: i32,
) -> i32 {
    let (rounded, class) = (rounded(mean), class_of(spread as u32));
    let difference = code.wrapping_sub(rounded);
    let is_any = is_rough && !cfg!(small_stack);
    // Wider classes share the last table, and write their lowest bits as they are.
    let mut table = class;
    if is_any {
        table = class.min(TABLES as u32 - 1);
    } else if class >= TABLES as u32 {
        rarely();
        table = TABLES as u32 - 1;
    }
    let (shift, table) = (class - table, at::TABLES + table as usize * TABLE_LEN);
    let size = difference.unsigned_abs();
    let (bounds, symbol) = (model.part(table), (size >> shift).min(ESCAPE as u32));
    let mut high = if is_any {
        bits.any_symbol(bounds, table, symbol)
    } else {
        bits.symbol(bounds, table, symbol)
    };
    if !is_any && high | shift == 0 {
        return rounded;
    }
    if high == ESCAPE as u32 {
        rarely();
        let before = ESCAPE as u32 - 1;
        high = gamma(bits, (size >> shift).wrapping_sub(before)).wrapping_add(before);
    }
    let size = if is_any || shift > 0 { high << shift | bits.plain(shift, size) } else { high };
    let is_negative = if is_rough || size == 0 {
        bits.plain((size != 0).into(), (difference < 0).into()) == 1
    } else {
        // A mean of 2.3 is rounded to 2, and then 3 is likelier than 1.
        let lean = mean.wrapping_sub(rounded << 6);
        let sign = table + ESCAPE + (lean.unsigned_abs() as usize / 8).min(SIGNS - 1);
        let [bound] = *model.part(sign);
        bits.bit(bound, sign, (difference < 0) != (lean < 0)) != (lean < 0)
    };
    rounded.wrapping_add(select_unpredictable(is_negative, size.wrapping_neg(), size) as i32)
}

/// As [`Bits::plain`], for up to 32 bits.
#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
fn long(bits: &mut impl Bits, count: u32, value: u32) -> u32 {
    if cfg!(small_stack) {
        return (0..count).fold(0, |all, bit| all | bits.plain(1, value >> bit) << bit);
    }
    let low = count.min(16);
    bits.plain(low, value) | bits.plain(count - low, value >> 16) << 16
}

/// Elias's gamma code of a number from 1 up: a 1 for each bit below its highest, then a 0, and then
/// those bits. So 5, which is `101`, becomes 1, 1, 0 and the two bits `01`.
#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
fn gamma(bits: &mut impl Bits, number: u32) -> u32 {
    let mut width = 0;
    while width < 31 && bits.plain(1, (number >> width > 1).into()) == 1 {
        width += 1;
    }
    1 << width | long(bits, width, number)
}

/// The code of a block's corner, by its difference from that of a corner `before` it.
#[inline(always)]
pub(crate) fn corner(
    bits: &mut impl Bits,
    model: &Model,
    is_first: bool,
    before: i32,
    own: i32,
) -> i32 {
    let shifts: [u16; 2] = *model.part(at::CORNERS);
    let shift = u32::from(shifts[usize::from(!is_first)]).min(LONGEST_SHIFT) + 1;
    let folded = zigzag(own.wrapping_sub(before));
    let high = gamma(bits, (folded >> shift) + 1).wrapping_sub(1);
    let folded = high << shift | long(bits, shift, folded);
    before.wrapping_add(signed(folded))
}

/// Whether any code of a row is not 0.
#[inline(always)]
pub(crate) fn row_flag(bits: &mut impl Bits, model: &Model, flag: usize, has_codes: bool) -> bool {
    let [bound] = *model.part(at::ROW_FLAGS + flag);
    bits.bit(bound, at::ROW_FLAGS + flag, has_codes)
}

/// Reads or writes the codes of a row; see [`Row`](super::rows::Row) for the arrays. A writer gives
/// each with `own`.
#[inline(always)]
pub(super) fn row<const D: usize>(
    bits: &mut impl Bits,
    model: &Model,
    weights: &Weights,
    [codes, spreads]: [&mut [i32]; 2],
    above: &[i32],
    own: impl Fn(usize) -> i32,
) {
    // All but the code to the left is known beforehand, and can be worked in by vector code.
    let mut total = 0u32;
    let mut add = |(earlier, spread): (&mut i32, &mut i32), above: i32| {
        let known = if D == 3 { with_near(weights, 1, above, [0, *spread]) } else { [0, *spread] };
        [*earlier, *spread] =
            if D > 1 { with_near(weights, D - 1, *earlier, known) } else { known };
        total = total.wrapping_add(*spread as u32);
    };
    let samples = codes.iter_mut().zip(&mut *spreads);
    if D == 3 {
        samples.zip(above).for_each(|(sample, &above)| add(sample, above));
    } else {
        samples.for_each(|sample| add(sample, 0));
    }

    let is_rough = total >= ROUGH_SPREAD * codes.len() as u32;
    // A loop of its own for each kind of row keeps the other's branches out of it.
    match is_rough {
        _ if cfg!(small_stack) => in_turn(bits, model, weights, is_rough, (codes, spreads), own),
        true => in_turn(bits, model, weights, true, (codes, spreads), own),
        false => in_turn(bits, model, weights, false, (codes, spreads), own),
    }
}

/// Each mean gives way to its code.
#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
fn in_turn(
    bits: &mut impl Bits,
    model: &Model,
    weights: &Weights,
    is_rough: bool,
    (means, spreads): (&mut [i32], &[i32]),
    own: impl Fn(usize) -> i32,
) {
    let mut left = 0;
    for (index, (mean, &spread)) in means.iter_mut().zip(spreads).enumerate() {
        left =
            code(bits, model, is_rough, with_near(weights, 0, left, [*mean, spread]), own(index));
        *mean = left;
    }
}
