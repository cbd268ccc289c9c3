//! The passes of [`super::passes`] for a reader in firmware, sample by sample and with every sample
//! where it belongs. That takes half the code, and such a processor has no use for plain slices.
//!
//! Each loop is a function of its own, so that its variables fit the registers.

use super::model::{Model, Weights};
use super::passes::{self, HALF, Pass, predicted};
use super::range::Decoder;
use super::symbols;
use crate::grid::Axis;

/// The samples of a row of a pass, by their indices in the block.
struct Line {
    first: usize,
    stride: usize,
    /// The index of the block's last sample on this line.
    end: usize,
    /// The first sample's coordinate along the pass's axis, and what it grows by.
    along: [usize; 2],
}

pub(super) fn walk<const D: usize>(
    model: &Model,
    size: [u32; D],
    values: &mut [i32],
    work: &mut [i32],
    bits: &mut Decoder,
) -> Option<()> {
    let mut pass = Pass::before_all(size);
    let width = pass.strides[1];
    passes::corners::<D>(model, &pass, width - 1, values, |_, is_first, before| {
        symbols::corner(bits, model, is_first, before, 0)
    })?;
    let (spreads, plane) = work.split_at_mut_checked(width)?;
    while pass.advance::<D>(model) {
        let (weights, [first, stride], len) = (model.weights(pass.kind()), pass.x(), pass.count(0));
        let (rows, planes) =
            (if D > 1 { pass.count(1) } else { 1 }, if D > 2 { pass.count(2) } else { 1 });
        for z in 0..planes {
            for y in 0..rows {
                let (flag, codes, above, has_near) =
                    passes::rows_of_codes::<D>(plane, width, [y, z])?;
                let has_codes = symbols::row_flag(bits, model, pass.flag(y, has_near), false);
                *flag = has_codes.into();
                let position = [
                    first,
                    if D > 1 { pass.position(1, y) } else { 0 },
                    if D > 2 { pass.position(2, z) } else { 0 },
                ];
                let start = position[1] * width + position[2] * pass.strides[2];
                let along = [position[pass.axis % D], if pass.axis == 0 { stride } else { 0 }];
                let line = Line { first: start + first, stride, end: start + width - 1, along };
                let (codes, spreads) = (codes.get_mut(..len)?, spreads.get_mut(..len)?);
                predict(&pass, &line, &weights, values, spreads)?;
                if has_codes {
                    let weights = weights.without_absent::<D>(has_near);
                    symbols::row::<D>(bits, model, &weights, [codes, spreads], above, |_| 0);
                    correct(&line, model.step(pass.level), codes, values)?;
                }
            }
        }
    }
    Some(())
}

#[inline(never)]
fn predict(
    pass: &Pass,
    line: &Line,
    weights: &Weights,
    values: &mut [i32],
    spreads: &mut [i32],
) -> Option<()> {
    let (Axis { last, level }, stride) = (pass.own(), pass.strides[pass.axis % 3]);
    let (half, step) = (1 << level, stride << level);
    let (mut index, mut at) = (line.first, line.along[0]);
    for spread in spreads {
        let (own, to_end) = (index.min(line.end), last as usize - at);
        let b = *values.get(own - step)?;
        let around = if to_end < half {
            [b, 0, values.get(own + to_end * stride)?.wrapping_sub(b), pass.last_place()]
        } else {
            let c = *values.get(own + step)?;
            let slope = c.wrapping_sub(b);
            // Of four known samples a, b, c and d, the bend is the sum of the second differences a
            // − 2b + c and b − 2c + d. For 0, 1, 4 and 9 that is 2 + 2. At a line's end only one of
            // them exists, and it counts twice.
            let (has_before, has_after, mut bend) = (at > half, to_end >= 3 * half, 0);
            if has_before {
                bend = values.get(own - 3 * step)?.wrapping_sub(b).wrapping_add(slope);
            }
            if has_after {
                bend = values
                    .get(own + 3 * step)?
                    .wrapping_sub(c)
                    .wrapping_sub(slope)
                    .wrapping_add(bend);
            }
            [b, if has_before && has_after { bend } else { bend << 1 }, slope, HALF]
        };
        [*values.get_mut(own)?, *spread] = predicted(weights, around);
        (index, at) = (index + line.stride, at + line.along[1]);
    }
    Some(())
}

#[inline(never)]
fn correct(line: &Line, step: i32, codes: &[i32], values: &mut [i32]) -> Option<()> {
    let mut index = line.first;
    for code in codes {
        let value = values.get_mut(index.min(line.end))?;
        (*value, index) = (value.wrapping_add(code.wrapping_mul(step)), index + line.stride);
    }
    Some(())
}
