//! The walk over a block's passes, a row at a time, for readers and writers.

use super::model::{Model, Weights};
use super::passes::{self, HALF, Pass, bend_and_slope, predicted};
use super::range::Bits;
use super::symbols;

/// Where the codes come from: a reader's bytes, or a writer's samples.
pub(crate) trait Codes<const D: usize> {
    /// The code of the corner at an index of the block. `before` is that of a corner beside it.
    fn corner(&mut self, index: usize, is_first: bool, before: i32) -> i32;

    /// Predicts a row and corrects it. If any code is not 0, it leaves them all in [`Row::codes`]
    /// and says so.
    fn row(&mut self, row: Row) -> bool;
}

/// New samples of one pass that lie on a line along x.
pub(crate) struct Row<'a> {
    pub values: &'a mut [i32],
    /// For each, the four known samples on its line: two before it and two after.
    pub around: [&'a [i32]; 4],
    /// The last samples may lie in cells that the block's end cuts short. These are the known
    /// samples after them, and `place` is where they lie in their cells, in 256ths.
    pub ends: &'a [i32],
    place: i32,
    /// For each, as much of its spread as is known.
    pub spreads: &'a mut [i32],
    /// At first the codes of the row before along the last axis, and in the end its own.
    pub codes: &'a mut [i32],
    /// In 3D, the codes of the row before along y.
    pub above: &'a [i32],
    /// Those for a row that has no codes are 0.
    pub weights: Weights,
    pub has_near: [i32; 3],
    pub step: i32,
    /// Which probability says whether it has codes.
    pub flag: usize,
    pub level: u32,
    pub kind: usize,
    /// The index in the block of the row's sample at x = 0.
    pub start: usize,
    /// The first sample's x, and the distance to the next one, which the block's end may cut short.
    pub x: [usize; 2],
}

impl Row<'_> {
    /// Fills `values` with the predictions, and if asked `spreads` with the part of each
    /// that no code has a share in.
    #[inline(always)]
    pub fn predict<const WITH_SPREADS: bool>(&mut self) {
        let ([a, b, c, d], weights) = (self.around, self.weights);
        let around = a.iter().zip(b).zip(c.iter().zip(d));
        let out = self.values.iter_mut().zip(&mut *self.spreads);
        for (((&a, &b), (&c, &d)), (value, spread)) in around.zip(out) {
            let [bend, slope] = bend_and_slope([a, b, c, d]);
            let predicted = predicted(&weights, [b, bend, slope, HALF]);
            *value = predicted[0];
            if WITH_SPREADS {
                *spread = predicted[1];
            }
        }
        // In a cell that is cut short, the prediction is a straight line.
        let out = self.values.iter_mut().rev().zip(self.spreads.iter_mut().rev());
        for ((&c, &b), (value, spread)) in self.ends.iter().rev().zip(b.iter().rev()).zip(out) {
            [*value, *spread] = predicted(&weights, [b, 0, c.wrapping_sub(b), self.place]);
        }
    }

    /// Reads or writes its codes. A writer gives each with `own`.
    #[inline(always)]
    pub fn transfer<const D: usize>(
        &mut self,
        bits: &mut impl Bits,
        model: &Model,
        own: impl Fn(usize) -> i32,
    ) {
        symbols::row::<D>(bits, model, &self.weights, [self.codes, self.spreads], self.above, own);
    }

    /// Adds the codes to the predictions.
    #[inline(always)]
    pub fn correct(self) {
        let pairs = self.values.iter_mut().zip(&*self.codes);
        pairs.for_each(|(value, code)| *value = value.wrapping_add(code.wrapping_mul(self.step)));
    }
}

/// Works out all samples of a block. It is `None` if `values` or `work` is too short.
#[inline(always)]
pub(crate) fn walk<const D: usize>(
    model: &Model,
    size: [u32; D],
    values: &mut [i32],
    work: &mut [i32],
    source: &mut impl Codes<D>,
) -> Option<()> {
    let mut pass = Pass::before_all(size);
    let width = pass.strides[1];
    passes::corners::<D>(
        model,
        &pass,
        1,
        values,
        #[inline(always)]
        |index, is_first, before| source.corner(index, is_first, before),
    )?;
    let (spreads, work) = work.split_at_mut_checked(width)?;
    let (spare, plane) = work.split_at_mut_checked(width + 3)?;
    while pass.advance::<D>(model) {
        let (weights, step) = (model.weights(pass.kind()), model.step(pass.level));
        for z in 0..if D > 2 { pass.count(2) } else { 1 } {
            for y in 0..pass.count(1) {
                let (flag, codes, above, has_near) =
                    passes::rows_of_codes::<D>(plane, width, [y, z])?;
                let start = pass.position(1, y) * width + pass.position(2, z) * pass.strides[2];
                let (own, around, ends) = match pass.axis {
                    0 => pass.along_x(values.get_mut(start..)?, spare)?,
                    axis => pass.across(if axis == 1 { y } else { z }, start, values, spare)?,
                };
                let has_codes = source.row(Row {
                    spreads: spreads.get_mut(..own.len())?,
                    codes: codes.get_mut(..own.len())?,
                    values: own,
                    around,
                    ends,
                    place: pass.last_place(),
                    above,
                    weights: weights.without_absent::<D>(has_near),
                    has_near,
                    step,
                    flag: pass.flag(y, has_near),
                    level: pass.level,
                    kind: pass.kind(),
                    start,
                    x: pass.x(),
                });
                *flag = has_codes.into();
                if pass.axis == 0 {
                    pass.interleave(spare, values.get_mut(start..)?)?;
                }
            }
        }
    }
    Some(())
}
