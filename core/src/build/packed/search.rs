//! Finding the bound at which a packed file has a size or a PSNR, by encoding again and again.

use super::Space;
use super::plan::Task;
use super::record::Totals;
use super::units::Units;
use crate::build::quantizer::Quantizer;
use crate::build::search::Bisection;
use crate::build::{BuildError, Encoder, Goal};
use crate::work::Muted;

/// A file that was encoded and thrown away.
#[derive(Clone, Copy)]
struct Trial {
    units: Units,
    len: u64,
    psnr: f64,
}

impl<const D: usize> Encoder<'_, D> {
    pub(super) fn search(&self, space: &mut Space) -> Result<Task<'static, D>, BuildError> {
        let (survey, mut trials) = (&self.survey, 0);
        let (tightest, loosest) = Bisection::bounds(survey);
        let mut attempt = |bound: Option<f64>| {
            self.workers.progress("trying bounds", trials, Bisection::trials(survey));
            trials += 1;
            let exact = Quantizer::exact(survey).unwrap_or(Quantizer::raw(survey));
            let quantizer = bound.map_or(exact, |bound| Quantizer::bounded(survey, bound));
            self.trial(Units::new(survey, quantizer, bound.unwrap_or(0.0)), space)
        };
        let exact = attempt(None)?.ok_or(BuildError::Overflow)?;
        let (mut best, mut bisection) = match self.options.goal {
            Goal::Size(limit) if exact.len > limit => match attempt(Some(loosest))? {
                Some(least) if least.len <= limit => {
                    (least, Bisection { good: loosest, bad: tightest })
                }
                least => {
                    let smallest = least.map_or(u64::MAX, |least| least.len).min(exact.len);
                    return Err(BuildError::SizeTooSmall { smallest });
                }
            },
            Goal::Psnr(_) => (exact, Bisection { good: tightest, bad: loosest }),
            _ => return Ok(unlimited(exact.units)),
        };
        while let Some(bound) = bisection.middle() {
            let trial = attempt(Some(bound))?.filter(|trial| match self.options.goal {
                Goal::Size(limit) => trial.len <= limit,
                goal => matches!(goal, Goal::Psnr(db) if trial.psnr >= db),
            });
            bisection.learn(bound, trial.is_some());
            let is_better =
                |trial: &Trial| matches!(self.options.goal, Goal::Size(_)) || trial.len < best.len;
            best = trial.filter(is_better).unwrap_or(best);
        }
        Ok(unlimited(best.units))
    }

    /// It is `None` if the values overflow.
    fn trial(&self, units: Units, space: &mut Space) -> Result<Option<Trial>, BuildError> {
        let finished = self.with_draft(unlimited(units), space, |packer, scratch| {
            let (blocks, mut totals) = (0..packer.info.block_count(), Totals::default());
            let how = (&self.source, None, false);
            packer.encode_with(
                how,
                blocks,
                scratch,
                &Muted(self.workers),
                &mut |mut records| {
                    while !records.is_empty() {
                        records = &records[totals.add(records)..];
                    }
                    Ok(())
                },
            )?;
            let (info, summary) = packer.finished(&totals);
            packer.check_limits(&info, &summary).map(|()| (info, summary))
        });
        match finished {
            Ok((info, summary)) => {
                Ok(Some(Trial { units, len: info.file_len(), psnr: summary.psnr() }))
            }
            Err(BuildError::Overflow) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

fn unlimited<const D: usize>(units: Units) -> Task<'static, D> {
    Task { units, tolerance: None, limits: [f32::INFINITY; 2] }
}
