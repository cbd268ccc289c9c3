//! Finding the bound that gives a size or a PSNR, by building again and again.

use super::BuildError;
use super::encoder::{Check, Encoder, Goal, Written};
use super::lanes::Lanes;
use super::plan::{Layout, Planner};
use super::quantizer::Quantizer;

/// The search ends when the bounds on either side of the goal are this close, as a ratio.
const CLOSE_ENOUGH: f64 = 1.002;

pub(super) fn write<const D: usize>(
    encoder: &Encoder<D>,
    file: &mut [u8],
    lanes: &mut Lanes,
) -> Result<usize, BuildError> {
    let mut search = Search { encoder, file, lanes };
    let layout = match encoder.options.goal {
        Goal::Size(bytes) => search.within_size(bytes)?,
        Goal::Psnr(db) => search.above_psnr(db)?,
        Goal::MaxError(_) | Goal::MaxErrorPercent(_) => return Err(BuildError::Invalid("goal")),
    };
    let written =
        encoder.write_layout(&layout, None, Check::WholeAndPrefixes, search.file, search.lanes)?;
    if written.max_error.is_finite() { Ok(written.len) } else { Err(BuildError::Overflow) }
}

struct Search<'a, 'w, const D: usize> {
    encoder: &'a Encoder<'a, D>,
    file: &'a mut [u8],
    lanes: &'a mut Lanes<'w>,
}

impl<const D: usize> Search<'_, '_, D> {
    /// Builds with a quantizer. A file that overflows the buffer reaches no goal.
    fn attempt(
        &mut self,
        quantizer: Quantizer,
        check: Check,
    ) -> Result<(Layout, Option<Written>), BuildError> {
        let (coder, prefer) = (self.encoder.coder(quantizer, None), self.encoder.options.prefer);
        // Trading bytes for speed would make the size jump as the bound changes.
        let layout = Planner { coder, base_alone: quantizer, prefer, trades_bytes: false }
            .choose(self.lanes)?;
        match self.encoder.write_layout(&layout, None, check, self.file, self.lanes) {
            Ok(written) => Ok((layout, Some(written))),
            Err(BuildError::OutputFull | BuildError::TooLarge) => Ok((layout, None)),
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
        let len = |written: Option<Written>| written.map_or(u64::MAX, |written| written.len as u64);
        let (exact, written) = self.attempt(self.exact(), Check::Nothing)?;
        if len(written) <= limit {
            return Ok(exact);
        }
        let (tightest, loosest) = self.bounds();
        let (smallest, least) =
            self.attempt(Quantizer::bounded(&self.encoder.survey, loosest), Check::Nothing)?;
        if len(least) > limit {
            return Err(match len(least).min(len(written)) {
                u64::MAX => BuildError::OutputFull,
                smallest => BuildError::SizeTooSmall { smallest },
            });
        }
        self.bisect(smallest, loosest, tightest, Check::Nothing, |written| {
            written.len as u64 <= limit
        })
    }

    fn above_psnr(&mut self, db: f64) -> Result<Layout, BuildError> {
        let (exact, exact_file) = self.attempt(self.exact(), Check::Nothing)?;
        let (tightest, loosest) = self.bounds();
        let reaches = |written: &Written| written.summary.psnr() >= db;
        let found = self.bisect(exact, tightest, loosest, Check::Whole, reaches)?;
        let found_file =
            self.encoder.write_layout(&found, None, Check::Nothing, self.file, self.lanes)?;
        Ok(if exact_file.is_some_and(|exact| exact.len <= found_file.len) { exact } else { found })
    }

    /// The layout for the bound nearest to `bad` that is still good enough.
    fn bisect(
        &mut self,
        mut best: Layout,
        mut good: f64,
        mut bad: f64,
        check: Check,
        is_good: impl Fn(&Written) -> bool,
    ) -> Result<Layout, BuildError> {
        while good.max(bad) > good.min(bad) * CLOSE_ENOUGH {
            let bound = libm::sqrt(good * bad);
            match self.attempt(Quantizer::bounded(&self.encoder.survey, bound), check)? {
                (layout, Some(written)) if is_good(&written) => (best, good) = (layout, bound),
                _ => bad = bound,
            }
        }
        Ok(best)
    }
}
