//! Samples as whole numbers, which every processor predicts alike.

use crate::build::quantizer::{MAX_QUANTA, Mode, Quantizer, round_down};
use crate::build::survey::Survey;
use crate::packed::codec::in_order;

/// With so many quanta in a step, rounding a prediction to a whole one costs nothing.
const LONGEST_STEP: f64 = 63.0;

/// A sample is rounded to whole quanta, and then to an odd step of them from its prediction. With a
/// step of 5, that moves it by half a quantum and then by 2: half a step in all. Samples that are
/// whole quanta already move by 2 only, so integers within 2 get a step of 5 instead of 4.
#[derive(Clone, Copy, Debug)]
pub(super) struct Units {
    pub zero: f32,
    pub scale: f32,
    pub step: u8,
    pub holds_floats: bool,
}

impl Units {
    /// For the quantizer of a bound.
    pub fn new(survey: &Survey, quantizer: Quantizer, bound: f64) -> Self {
        let Quantizer { zero, scale, mode } = quantizer;
        let exact = Self { zero, scale, step: 1, holds_floats: mode == Mode::Raw };
        if mode != Mode::Bounded {
            return exact;
        }
        let whole = quantizer.for_base_alone(survey, bound);
        let grains = f64::from(whole.scale / survey.grain);
        if whole != quantizer && grains <= LONGEST_STEP {
            return Self { zero: whole.zero, scale: survey.grain, step: grains as u8, ..exact };
        }
        let scale = f64::from(scale);
        let most = (MAX_QUANTA * scale / survey.range()).min(scale / f64::from(f32::MIN_POSITIVE));
        // The largest odd number that is not over the most: 10 gives 9, and 11 stays.
        let step = (most.clamp(1.0, LONGEST_STEP) as u8 - 1) | 1;
        Self { scale: round_down(scale / f64::from(step)), step, ..exact }
    }

    /// The whole number for a sample, or 0 for a missing one.
    #[inline(always)]
    pub fn whole(&self, sample: f32) -> i32 {
        let quanta = if sample.is_nan() { 0.0 } else { (sample - self.zero) / self.scale };
        if self.holds_floats { in_order(quanta.to_bits() as i32) } else { nearest(quanta) }
    }
}

/// The nearest whole number to one below 2^22 in size. Between 2^23 and 2^24 the floats are the whole
/// numbers in turn, so adding the middle of that range rounds, and leaves the result in the low bits.
#[inline(always)]
pub(super) fn nearest(number: f32) -> i32 {
    const MIDDLE: f32 = (3 << 22) as f32;
    (number + MIDDLE).to_bits().wrapping_sub(MIDDLE.to_bits()) as i32
}
