//! Finding the bound that gives a size or a PSNR, by building again and again.

use super::BuildError;
use super::encoder::{Check, Encoder, Goal, Written};
use super::lanes::Lanes;
use super::plan::{Layout, Planner};
use super::quantizer::Quantizer;
use crate::work::{Muted, Workers};

/// The search ends when the bounds on either side of the goal are this close, as a ratio.
const CLOSE_ENOUGH: f64 = 1.002;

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
        // Each halving of the bounds' ratio, as a logarithm, is a trial, and two come before.
        let (tightest, loosest) = self.bounds();
        let halvings = libm::log2(libm::log(loosest / tightest) / libm::log(CLOSE_ENOUGH));
        self.workers.progress("trying bounds", self.trials, libm::ceil(halvings) as u64 + 2);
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

    /// The tightest and the loosest bound worth trying.
    fn bounds(&self) -> (f64, f64) {
        let tightest = Quantizer::smallest_inexact_bound(&self.encoder.survey);
        (tightest, tightest.max(2.0 * self.encoder.survey.range()))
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
        let (tightest, loosest) = self.bounds();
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
        let (tightest, loosest) = self.bounds();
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
        mut good: f64,
        mut bad: f64,
        check: Check,
        is_good: impl Fn(Result<Written, BuildError>) -> Result<bool, BuildError>,
    ) -> Result<Attempt, BuildError> {
        while good.max(bad) > good.min(bad) * CLOSE_ENOUGH {
            let bound = libm::sqrt(good * bad);
            let attempt = self.attempt(Quantizer::bounded(&self.encoder.survey, bound), check)?;
            if is_good(attempt.1)? {
                (best, good) = (attempt, bound);
            } else {
                bad = bound;
            }
        }
        Ok(best)
    }
}
