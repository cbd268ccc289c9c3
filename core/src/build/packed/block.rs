//! One block on its way from samples to symbols.

use super::units::{Units, nearest};
use crate::build::focus::Tolerance;
use crate::container::bytes::width_of;
use crate::grid::Block;
use crate::packed::codec::mask::{self, MISSING};
use crate::packed::codec::model::Model;
use crate::packed::codec::passes::work_len;
use crate::packed::codec::range::Bits;
use crate::packed::codec::rows::{self, Codes, Row};
use crate::packed::codec::{symbols, to_floats};
use crate::work::vectorized;

/// No sample takes more than half of this in either stream: 15 bits for each of four symbols, and 64
/// plain ones.
pub(super) const MOST_BYTES_A_SAMPLE: usize = 16;

/// Hears of a row that is predicted, with what its samples differ from that and with their codes.
/// Where there is one, rows are not turned into symbols.
pub(super) type Watcher<'a> = &'a mut dyn FnMut(&Row, &[i32], &[i32]);

/// The arrays for one block.
pub(super) struct Workspace<'a> {
    pub samples: &'a mut [f32],
    targets: &'a mut [i32],
    /// How far each may be off and still get no code, and whether any may be off at all.
    slack: (&'a mut [i32], bool),
    /// What a reader will have.
    pub values: &'a mut [i32],
    pub work: &'a mut [i32],
    rows: &'a mut [i32],
}

impl<'a> Workspace<'a> {
    pub fn len<const D: usize>(block: &Block<D>) -> usize {
        4 * block.len() + work_len(block.size) + 2 * block.size[0] as usize
    }

    /// `scratch` has [`Workspace::len`] entries or more.
    pub fn new<const D: usize>(block: &Block<D>, scratch: &'a mut [f32]) -> Self {
        let (samples, scratch) = scratch.split_at_mut(block.len());
        let (targets, words) = bytemuck::must_cast_slice_mut(scratch).split_at_mut(block.len());
        let (slack, words) = words.split_at_mut(block.len());
        let (values, words) = words.split_at_mut(block.len());
        let (work, words) = words.split_at_mut(work_len(block.size));
        let rows = &mut words[..2 * block.size[0] as usize];
        Self { samples, targets, slack: (slack, false), values, work, rows }
    }

    /// Takes in the samples that the caller has put there, and says whether any is not missing.
    pub fn prepare<const D: usize>(
        &mut self,
        block: &Block<D>,
        units: Units,
        tolerance: Option<&Tolerance<D>>,
    ) -> bool {
        let missing = vectorized(
            #[inline(always)]
            || {
                let pairs = self.targets.iter_mut().zip(&*self.samples);
                pairs.for_each(|(target, &sample)| *target = units.whole(sample));
                self.samples.iter().map(|sample| u32::from(sample.is_nan())).sum::<u32>()
            },
        );
        let tolerance = tolerance.filter(|_| !units.holds_floats);
        let (slack, has_slack) = &mut self.slack;
        *has_slack = missing > 0 || tolerance.is_some();
        for (slack, &sample) in slack.iter_mut().zip(&*self.samples).filter(|_| *has_slack) {
            // Half a quantum is gone already.
            let quanta = tolerance.map_or(0.0, |loose| loose.far(sample) / units.scale - 0.5);
            *slack = if sample.is_nan() { i32::MAX } else { (quanta as i32).max(0) };
        }
        if let Some(tolerance) = tolerance {
            tolerance
                .for_each_near(0, block, |at| slack[at] *= i32::from(self.samples[at].is_nan()));
        }
        (missing as usize) < block.len()
    }

    /// Gives `bits` the block's symbols, and leaves in `values` what they decode to. It returns the
    /// width in bits of the first corner's code, and the mean width of the other corners' differences.
    pub fn code<const D: usize>(
        &mut self,
        model: &Model,
        size: [u32; D],
        bits: &mut impl Bits,
        watcher: Option<Watcher>,
    ) -> [f64; 2] {
        let (misses, codes) = self.rows.split_at_mut(size[0] as usize);
        let slack = self.slack.1.then_some(&*self.slack.0);
        let mut corrector = Corrector {
            model,
            targets: self.targets,
            slack,
            misses,
            codes,
            bits,
            watcher,
            widths: [[0; 2]; 2],
        };
        let done = vectorized(
            #[inline(always)]
            || {
                rows::walk(model, size, self.values, self.work, &mut corrector)?;
                to_floats(model, self.values);
                Some(())
            },
        );
        debug_assert!(done.is_some());
        if model.has_missing {
            let pairs = self.values.iter_mut().zip(&*self.samples);
            pairs.for_each(|(value, sample)| {
                *value = if sample.is_nan() { MISSING } else { *value }
            });
            mask::transfer(corrector.bits, size, self.values);
        }
        corrector.widths.map(|[sum, count]| f64::from(sum) / f64::from(count.max(1)))
    }
}

struct Corrector<'a, 'w, B> {
    model: &'a Model,
    targets: &'a [i32],
    slack: Option<&'a [i32]>,
    misses: &'a mut [i32],
    codes: &'a mut [i32],
    bits: &'a mut B,
    watcher: Option<Watcher<'w>>,
    widths: [[u32; 2]; 2],
}

/// The nearest whole number of steps. Only a step of 1 meets numbers too large for an `f32`.
#[inline(always)]
fn in_steps(miss: i32, step: i32) -> i32 {
    if step == 1 { miss } else { nearest(miss as f32 * (step as f32).recip()) }
}

/// Calls `take` with each of `out`, and with the entry at its sample in an array over the block.
#[inline(always)]
fn gather(row: &Row, width: usize, block: &[i32], out: &mut [i32], take: impl Fn(&mut i32, i32)) {
    let (line, [first, stride]) = (&block[row.start..][..width], row.x);
    if stride == 1 {
        return out.iter_mut().zip(line).for_each(|(out, &entry)| take(out, entry));
    }
    for (index, out) in out.iter_mut().enumerate() {
        take(out, line[(first + index * stride).min(width - 1)]);
    }
}

impl<B: Bits, const D: usize> Codes<D> for Corrector<'_, '_, B> {
    fn corner(&mut self, index: usize, is_first: bool, before: i32) -> i32 {
        let code = in_steps(self.targets[index], self.model.step(u32::MAX));
        let [sum, count] = &mut self.widths[usize::from(!is_first)];
        (*sum, *count) = (*sum + width_of(code.wrapping_sub(before).unsigned_abs()), *count + 1);
        symbols::corner(self.bits, self.model, is_first, before, code)
    }

    #[inline(always)]
    fn row(&mut self, mut row: Row) -> bool {
        row.predict::<true>();
        let (width, len) = (self.misses.len(), row.values.len());
        let (misses, codes) = (&mut self.misses[..len], &mut self.codes[..len]);
        misses.copy_from_slice(row.values);
        gather(&row, width, self.targets, misses, |miss, target| {
            *miss = target.wrapping_sub(*miss)
        });
        if let Some(slack) = self.slack {
            // Coarse samples predict many others, so they get a smaller share of a loose bound too.
            let shift = u32::from(row.level > 0);
            gather(&row, width, slack, misses, |miss, slack| {
                *miss = if miss.unsigned_abs() <= (slack >> shift) as u32 { 0 } else { *miss }
            });
        }
        codes.iter_mut().zip(&*misses).for_each(|(code, &miss)| *code = in_steps(miss, row.step));
        let has_codes = codes.iter().fold(0, |any, code| any | code) != 0;
        if let Some(watch) = &mut self.watcher {
            watch(&row, misses, codes);
            row.codes.copy_from_slice(codes);
        } else if symbols::row_flag(self.bits, self.model, row.flag, has_codes) {
            row.transfer::<D>(self.bits, self.model, |index| codes[index]);
        }
        if has_codes {
            row.correct();
        }
        has_codes
    }
}
