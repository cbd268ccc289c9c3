//! One pass over the samples, for what a build must know before it starts.

use core::ops::Range;

use super::BuildError;
use crate::grid::{Block, Interval, Shape};
use crate::source::Source;
pub(crate) use crate::source::Survey;
use crate::work::{Workers, reduce, vectorized};

/// The samples read at once. They lie on the stack, which a microcontroller has little of.
const PIECE: usize = if cfg!(small_stack) { 64 } else { 8192 };
const LANES: usize = 8;

impl<const D: usize> Source<'_, D> {
    /// From the smallest to the largest sample that is not missing.
    ///
    /// # Errors
    /// If the samples cannot be read, one is infinite, all are missing, or the placement is not
    /// finite.
    pub fn range(&self, workers: &dyn Workers) -> Result<Interval, BuildError> {
        Survey::of(self, workers).map(|survey| Interval { low: survey.min, high: survey.max })
    }

    /// Whether a period along an axis is one step longer than the samples span.
    #[doc(hidden)]
    pub fn lacks_closing_sample(&self, axis: usize) -> Result<bool, BuildError> {
        let size = self.shape.last[axis] + 1;
        // Around the Earth, equal ends may be chance and unequal ones noise.
        match self.placement.steps_in_a_turn(axis) {
            Some(turn) if turn == size || turn == size - 1 => Ok(turn == size),
            _ => Ok(!ends_repeat(self, axis)?),
        }
    }

    /// As [`Source::range`], where no sample may be missing.
    pub(crate) fn complete_range(&self, workers: &dyn Workers) -> Result<(f32, f32), BuildError> {
        let Survey { min, max, has_missing, .. } = Survey::of(self, workers)?;
        if has_missing { Err(BuildError::Missing) } else { Ok((min, max)) }
    }
}

impl Survey {
    /// That of no samples.
    pub const NONE: Self =
        Self { min: f32::INFINITY, max: f32::NEG_INFINITY, grain: f32::MAX, has_missing: false };

    /// Reads all samples, unless their source knows the answer.
    ///
    /// # Errors
    /// As [`Source::range`].
    pub fn of<const D: usize>(
        source: &Source<D>,
        workers: &dyn Workers,
    ) -> Result<Self, BuildError> {
        if !source.placement.is_finite() {
            return Err(BuildError::Invalid("placement, which is not finite,"));
        }
        let job = |range| Self::of_range(source, range);
        let merge = |a: Result<Self, _>, b: Result<Self, _>| Ok(a?.merge(b?));
        let survey = match source.known_survey() {
            Some(known) => known,
            None => reduce(workers, 0..source.shape.sample_count(), 1 << 20, &job, &merge)?,
        };
        if survey.min > survey.max { Err(BuildError::AllMissing) } else { Ok(survey) }
    }

    fn of_range<const D: usize>(source: &Source<D>, range: Range<u64>) -> Result<Self, BuildError> {
        let (mut survey, mut buffer) = (Self::NONE, [0.0; PIECE]);
        let mut start = range.start;
        while start < range.end {
            let missing = source.missing_from(start);
            if missing > 0 {
                (survey.has_missing, start) = (true, start.saturating_add(missing));
                continue;
            }
            let piece = &mut buffer[..(range.end - start).min(PIECE as u64) as usize];
            source.read(start, 1, piece)?;
            survey = survey.merge(vectorized(
                #[inline(always)]
                || Self::of_piece(piece),
            ));
            if survey.min == f32::NEG_INFINITY || survey.max == f32::INFINITY {
                let at = piece.iter().position(|sample| sample.is_infinite()).unwrap_or(0);
                return Err(BuildError::Infinite(start + at as u64));
            }
            start += PIECE as u64;
        }
        Ok(survey)
    }

    #[inline(always)]
    fn of_piece(samples: &[f32]) -> Self {
        let Self { min, max, grain, .. } = Self::NONE;
        let (mut min, mut max, mut grain) = ([min; LANES], [max; LANES], [grain; LANES]);
        let (chunks, rest) = samples.as_chunks::<LANES>();
        let last = core::array::from_fn(|lane| *rest.get(lane).unwrap_or(&samples[0]));
        for chunks in [chunks, &[last]] {
            for chunk in chunks {
                for (lane, &sample) in chunk.iter().enumerate() {
                    min[lane] = if sample < min[lane] { sample } else { min[lane] };
                    max[lane] = if sample > max[lane] { sample } else { max[lane] };
                    let bit = lowest_bit(sample);
                    grain[lane] = if bit < grain[lane] { bit } else { grain[lane] };
                }
            }
        }
        let has_missing = samples.iter().fold(false, |any, sample| any | sample.is_nan());
        let lane =
            |lane: usize| Self { min: min[lane], max: max[lane], grain: grain[lane], has_missing };
        (0..LANES).map(lane).fold(Self::NONE, Self::merge)
    }

    /// That of both sets of samples.
    #[must_use]
    pub fn merge(self, other: Self) -> Self {
        Self {
            // Adding zero leaves one kind of zero, whatever the order of merging.
            min: self.min.min(other.min) + 0.0,
            max: self.max.max(other.max) + 0.0,
            grain: self.grain.min(other.grain),
            has_missing: self.has_missing || other.has_missing,
        }
    }

    pub(crate) fn range(&self) -> f64 {
        f64::from(self.max) - f64::from(self.min)
    }
}

/// The value of a sample's lowest set bit; for zero, more than any other sample's.
///
/// Clearing the lowest set bit of 12's fraction leaves 8, so that bit is worth 4. A power of two
/// has no bit in its fraction, which is what the shift by 9 leaves, and is its own lowest bit.
#[inline(always)]
fn lowest_bit(sample: f32) -> f32 {
    let bits = sample.abs().to_bits();
    let rest = if bits << 9 == 0 { 0 } else { bits & bits.wrapping_sub(1) };
    if bits == 0 { f32::MAX } else { sample.abs() - f32::from_bits(rest) }
}

/// Whether the last samples along an axis are the first ones again.
fn ends_repeat<const D: usize>(source: &Source<D>, axis: usize) -> Result<bool, BuildError> {
    let shape: Shape<D> = source.shape;
    let mut face: Block<D> = shape.nodes(0);
    face.size[axis] = 1;
    for mut sample in face.iter() {
        let [mut first, mut last] = [[0.0]; 2];
        source.read(shape.index(sample), 1, &mut first)?;
        sample[axis] = shape.last[axis];
        source.read(shape.index(sample), 1, &mut last)?;
        if first != last && !(first[0].is_nan() && last[0].is_nan()) {
            return Ok(false);
        }
    }
    Ok(shape.last[axis] > 0)
}
