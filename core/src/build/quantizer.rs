//! The size of a quantum for a bound, with room for `f32`'s rounding.

use super::BuildError;
use super::survey::Survey;

/// Half the distance from 1 to the next `f32`.
const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;
/// Offsets of twice as many quanta still round exactly.
pub(super) const MAX_QUANTA: f64 = (1 << 20) as f64;

/// A value is stored as `(value − zero) / scale` quanta.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Quantizer {
    pub zero: f32,
    pub scale: f32,
    pub mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mode {
    /// Half a quantum is the bound.
    Bounded,
    /// Every sample is a whole number of quanta, and so is every prediction.
    Lossless,
    /// The samples are stored as `f32`: the last resort.
    Raw,
}

/// The largest `f32` that is not above a value.
pub(super) fn round_down(value: f64) -> f32 {
    let near = value.min(f32::MAX.into()) as f32;
    if f64::from(near) > value { near.next_down() } else { near }
}

/// The smallest `f32` that is not below a value.
pub(crate) fn round_up(value: f64) -> f32 {
    let near = value as f32;
    if f64::from(near) < value { near.next_up() } else { near }
}

/// The quanta in one unit of a level's codes, where values are rounded. Coarse levels are few and
/// predict all others, so finer steps there pay for themselves.
pub(super) fn step_of(level: u32) -> f32 {
    if level >= 2 { 0.5 } else { 1.0 }
}

impl Quantizer {
    pub fn new(survey: &Survey, bound: f64) -> Result<Self, BuildError> {
        let smallest = Self::smallest_inexact_bound(survey);
        match Self::exact(survey) {
            Some(exact) if bound < smallest || bound < f64::from(survey.grain) / 2.0 => Ok(exact),
            None if bound < smallest => {
                Err(BuildError::BoundTooSmall { smallest: round_up(smallest) })
            }
            _ => Ok(Self::bounded(survey, bound)),
        }
    }

    /// For samples that are whole multiples of something, as integers are.
    pub fn exact(survey: &Survey) -> Option<Self> {
        if survey.range() == 0.0 {
            return Some(Self { zero: survey.min, scale: 1.0, mode: Mode::Lossless });
        }
        if Self::has_few_grains(survey) {
            return Some(Self { zero: survey.min, scale: survey.grain, mode: Mode::Lossless });
        }
        (survey.grain >= 1.0 && survey.range() <= f64::from(u32::MAX) * 2.0)
            .then(|| Self::raw(survey))
    }

    fn has_few_grains(survey: &Survey) -> bool {
        survey.range() <= (f64::from(survey.grain) * MAX_QUANTA).min(f32::MAX.into())
    }

    pub fn raw(survey: &Survey) -> Self {
        // Interpolation takes differences, which must not overflow.
        let scale = if survey.range() > f64::from(f32::MAX) / 2.0 { 4.0 } else { 1.0 };
        Self { zero: 0.0, scale, mode: Mode::Raw }
    }

    /// For a bound of at least [`Quantizer::smallest_inexact_bound`].
    pub fn bounded(survey: &Survey, bound: f64) -> Self {
        let bound = bound.min(2.0 * survey.range()).max(Self::smallest_inexact_bound(survey));
        let held = (bound - Self::margin(survey)) * (1.0 - 16.0 * ROUNDING);
        Self { zero: Self::zero(survey), scale: round_down(2.0 * held), mode: Mode::Bounded }
    }

    /// Without offsets no prediction comes between the multiples of the grain, so a quantum of an
    /// odd number of grains may be larger and still hold the bound.
    ///
    /// For integers within 2, a quantum of 5 will do where rounding any number needs 4. No integer
    /// is further than 2 from a multiple of 5.
    pub fn for_base_alone(self, survey: &Survey, bound: f64) -> Self {
        let grain = f64::from(survey.grain);
        let scale = (2.0 * libm::floor(bound.min(survey.range()) / grain) + 1.0) * grain;
        let largest = f64::from(survey.min.abs().max(survey.max.abs())) + scale;
        let is_exact = Self::has_few_grains(survey) && largest <= grain * 8.0 * MAX_QUANTA;
        if self.mode == Mode::Bounded && is_exact && scale > f64::from(self.scale) {
            return Self { zero: survey.min, scale: scale as f32, ..self };
        }
        self
    }

    /// The background, which should come back unchanged, is mostly zero or the lowest integer.
    fn zero(survey: &Survey) -> f32 {
        if Self::has_few_grains(survey) { survey.min } else { 0f32.max(survey.min).min(survey.max) }
    }

    /// The most that rounding adds to the error: seven roundings of quanta and one of the value.
    fn margin(survey: &Survey) -> f64 {
        let [min, max, zero] = [survey.min, survey.max, Self::zero(survey)].map(f64::from);
        let denormal = f64::from(f32::from_bits(2));
        ROUNDING * (8.0 * (max - zero).max(zero - min) + 2.0 * max.max(-min)) + denormal
    }

    pub fn smallest_inexact_bound(survey: &Survey) -> f64 {
        2.0 * Self::margin(survey)
    }

    /// The quanta in one unit of a level's codes.
    pub fn step(&self, level: u32) -> f32 {
        match self.mode {
            Mode::Raw => 0.0,
            Mode::Bounded => step_of(level),
            Mode::Lossless => 1.0,
        }
    }

    #[inline(always)]
    pub fn quanta(&self, value: f32) -> f32 {
        (value - self.zero) / self.scale
    }
}
