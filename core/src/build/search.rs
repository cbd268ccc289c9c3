//! Finding the bound that gives a size or a PSNR, by building again and again.

use super::BuildError;
use super::encoder::{Check, Encoder, Goal, Written};
use super::lanes::Lanes;
use super::plan::{Layout, Planner};
use super::quantizer::Quantizer;
use super::survey::Survey;
use crate::work::{Muted, Workers};

/// The search ends when the bounds on either side of the goal are this close, as a ratio.
const CLOSE_ENOUGH: f64 = 1.002;

/// A bound that meets a goal and one that does not, which close in on each other.
pub(super) struct Bisection {
    pub good: f64,
    pub bad: f64,
}

impl Bisection {
    /// The tightest and the loosest bound worth trying.
    pub fn bounds(survey: &Survey) -> (f64, f64) {
        let tightest = Quantizer::smallest_inexact_bound(survey);
        (tightest, tightest.max(2.0 * survey.range()))
    }

    /// Each halving of the bounds' ratio, as a logarithm, is a trial, and two come before.
    pub fn trials(survey: &Survey) -> u64 {
        let (tightest, loosest) = Self::bounds(survey);
        libm::ceil(libm::log2(libm::log(loosest / tightest) / libm::log(CLOSE_ENOUGH))) as u64 + 2
    }

    /// The bound to try next, unless the search is over.
    pub fn middle(&self) -> Option<f64> {
        let Self { good, bad } = *self;
        (good.max(bad) > good.min(bad) * CLOSE_ENOUGH).then(|| libm::sqrt(good * bad))
    }

    pub fn learn(&mut self, bound: f64, is_good: bool) {
        *if is_good { &mut self.good } else { &mut self.bad } = bound;
    }
}

pub(super) fn write<const D: usize>(
    encoder: &Encoder<D>,
    file: &mut [u8],
    lanes: &mut Lanes,
) -> Result<usize, BuildError> {
    let (workers, muted) = (lanes.workers, Muted(lanes.workers));
    let quiet = &mut Lanes { workers: &muted, floats: lanes.floats, bytes: lanes.bytes, ..*lanes };
    let mut search = Search { encoder, file, lanes: quiet, workers, trials: 0 };
    let layout = match encoder.options.goal {
        Goal::Size(bytes) => search.within_size(bytes)?,
        Goal::Psnr(db) => search.above_psnr(db)?,
        Goal::MaxError(_) | Goal::MaxErrorPercent(_) => return Err(BuildError::Invalid("goal")),
    };
    let written = encoder.write_layout(&layout, None, Check::WholeAndPrefixes, file, lanes)?;
    if written.max_error.is_finite() { Ok(written.len) } else { Err(BuildError::Overflow) }
}

struct Search<'a, 'w, const D: usize> {
    encoder: &'a Encoder<'a, D>,
    file: &'a mut [u8],
    lanes: &'a mut Lanes<'w>,
    /// They hear of each trial, and not of the stages within it.
    workers: &'a dyn Workers,
    trials: u64,
}

/// A layout, and its file unless that overflowed the buffer or the format.
type Attempt = (Layout, Result<Written, BuildError>);

impl<const D: usize> Search<'_, '_, D> {
    fn attempt(&mut self, quantizer: Quantizer, check: Check) -> Result<Attempt, BuildError> {
        self.workers.progress(
            "trying bounds",
            self.trials,
            Bisection::trials(&self.encoder.survey),
        );
        self.trials += 1;

        let (coder, prefer) = (self.encoder.coder(quantizer, None), self.encoder.options.prefer);
        // Trading bytes for speed would make the size jump as the bound changes.
        let planned = Planner { coder, base_alone: quantizer, prefer, trades_bytes: false }
            .choose(self.lanes)?;
        let mut write = |layout| {
            (layout, self.encoder.write_layout(&layout, None, check, self.file, self.lanes))
        };
        // The plan rests on estimates. The largest bricks fit the buffer that the encoder asks for.
        let attempt = match write(planned) {
            (_, Err(BuildError::OutputFull)) => write(Layout::largest_bricks::<D>(quantizer)),
            attempt => attempt,
        };
        match attempt.1 {
            Ok(_) | Err(BuildError::OutputFull | BuildError::TooLarge) => Ok(attempt),
            Err(error) => Err(error),
        }
    }

    fn exact(&self) -> Quantizer {
        Quantizer::exact(&self.encoder.survey).unwrap_or(Quantizer::raw(&self.encoder.survey))
    }

    fn within_size(&mut self, limit: u64) -> Result<Layout, BuildError> {
        // A file that overflows a shorter buffer may still be within the limit.
        let is_short = (self.file.len() as u64) < limit;
        let len = |written: Result<Written, BuildError>| match written {
            Err(BuildError::OutputFull) if is_short => Err(BuildError::OutputFull),
            _ => Ok(written.map_or(u64::MAX, |written| written.len as u64)),
        };
        let (exact, written) = self.attempt(self.exact(), Check::Nothing)?;
        if len(written)? <= limit {
            return Ok(exact);
        }
        let (tightest, loosest) = Bisection::bounds(&self.encoder.survey);
        let (smallest, least) =
            self.attempt(Quantizer::bounded(&self.encoder.survey, loosest), Check::Nothing)?;
        if len(least)? > limit {
            return Err(match len(least)?.min(len(written)?) {
                u64::MAX => BuildError::OutputFull,
                smallest => BuildError::SizeTooSmall { smallest },
            });
        }
        let fits = |written| Ok(len(written)? <= limit);
        Ok(self.bisect((smallest, least), loosest, tightest, Check::Nothing, fits)?.0)
    }

    fn above_psnr(&mut self, db: f64) -> Result<Layout, BuildError> {
        let exact = self.attempt(self.exact(), Check::Nothing)?;
        let (tightest, loosest) = Bisection::bounds(&self.encoder.survey);
        // A file that does not fit calls for a looser bound, as one above the goal does.
        let reaches = |written: Result<Written, _>| {
            Ok(written.is_ok_and(|own| own.summary.psnr() >= db) || written.is_err())
        };
        match (self.bisect(exact, tightest, loosest, Check::Whole, reaches)?, exact) {
            ((found, Ok(own)), (_, other))
                if other.is_ok_and(|other| own.len < other.len) || other.is_err() =>
            {
                Ok(found)
            }
            (_, (exact, written)) => written.map(|_| exact),
        }
    }

    /// The attempt at the bound nearest to `bad` that is still good enough.
    fn bisect(
        &mut self,
        mut best: Attempt,
        good: f64,
        bad: f64,
        check: Check,
        is_good: impl Fn(Result<Written, BuildError>) -> Result<bool, BuildError>,
    ) -> Result<Attempt, BuildError> {
        let mut bisection = Bisection { good, bad };
        while let Some(bound) = bisection.middle() {
            let attempt = self.attempt(Quantizer::bounded(&self.encoder.survey, bound), check)?;
            let is_good = is_good(attempt.1)?;
            bisection.learn(bound, is_good);
            best = if is_good { attempt } else { best };
        }
        Ok(best)
    }
}
