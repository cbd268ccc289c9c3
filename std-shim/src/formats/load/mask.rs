//! Masks: second arrays that say which samples are missing.

use super::convert::Converter;
use super::store::{BATCH, Samples, Spill};
use crate::error::bail;
use crate::formats::shape_text;
use crate::{Result, Volume};

impl Volume {
    /// Makes each sample missing for which `hides` is true of the mask's.
    pub(in crate::formats) fn masked(
        mut self,
        mask: &Self,
        hides: fn(f32) -> bool,
    ) -> Result<Self> {
        if mask.shape != self.shape {
            let (own, other) = (shape_text(&self.shape), shape_text(&mask.shape));
            bail!("the mask is {other}, but the samples are {own}; correct or remove it");
        }
        let mut marks = vec![0.0; BATCH];
        let mut apply = |start: u64, samples: &mut [f32]| {
            let marks = &mut marks[..samples.len()];
            mask.read(start, 1, marks)?;
            let hidden = samples.iter_mut().zip(marks).filter(|(_, mark)| hides(**mark));
            hidden.for_each(|(sample, _)| *sample = f32::NAN);
            Result::<()>::Ok(())
        };
        let count = self.sample_count();
        let starts = (0..count).step_by(BATCH);
        if let Samples::Memory(all) = &mut self.samples {
            let all = std::sync::Arc::make_mut(all);
            starts.zip(all.chunks_mut(BATCH)).try_for_each(|(start, piece)| apply(start, piece))?;
            return Ok(self);
        }
        let (mut spill, mut piece) = (Spill::new()?, vec![0.0; BATCH]);
        for start in starts {
            piece.truncate((count - start).min(BATCH as u64) as usize);
            self.read(start, 1, &mut piece)?;
            apply(start, &mut piece)?;
            spill.write_samples(&piece)?;
        }
        Ok(Self { samples: spill.finish(Converter::verbatim())?, ..self })
    }
}
