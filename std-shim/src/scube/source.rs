//! A [`Volume`] as the core reads it.

use std::sync::OnceLock;

use supercube_core::{Placement, ReadFailed, Samples, Shape, Source, Survey};

use crate::{Error, Result, Volume, formats};

/// Keeps the cause of a failed read, which the core's error has no room for.
struct VolumeSamples<'a> {
    volume: &'a Volume,
    failure: OnceLock<Error>,
}

impl Samples for VolumeSamples<'_> {
    fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<(), ReadFailed> {
        self.volume.read(start, step, out).map_err(|error| {
            self.failure.get_or_init(|| error);
            ReadFailed
        })
    }

    fn missing_from(&self, start: u64) -> u64 {
        self.volume.samples.missing_from(start)
    }

    fn survey(&self) -> Option<Survey> {
        match &self.volume.samples {
            formats::Samples::Lent(lent) => lent.survey(),
            _ => None,
        }
    }
}

impl Volume {
    /// Lends the samples to `job` as the [`Source`] that the core's builders take, with their
    /// placement and rounding. If an axis is uneven, the source has no placement, so its world
    /// coordinates are those of the grid. An error names the file, and the cause of a read that failed.
    ///
    /// ```
    /// let volume = supercube::Volume::open("samples/brain.nrrd")?;
    /// let range = volume.with_source::<3, _>(|source| Ok(source.range(&supercube::Threads)?))?;
    /// assert_eq!(range.low, 0.0);
    /// # Ok::<(), supercube::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the volume does not have `D` axes, or the job fails.
    pub fn with_source<const D: usize, T>(
        &self,
        job: impl FnOnce(Source<D>) -> Result<T>,
    ) -> Result<T> {
        let Ok(sizes) = self.shape().try_into() else {
            let axes = self.shape().len();
            return Err(self.named(Error::new(format_args!("the volume is {axes}D, not {D}D"))));
        };
        let shape = Shape::new(sizes).map_err(|error| self.named(error.into()))?;
        let reader = VolumeSamples { volume: self, failure: OnceLock::new() };
        let source = match self.as_slice() {
            Some(samples) => Source::new(shape, samples),
            None => Source::streamed(shape, &reader),
        };
        let placement = if self.is_uneven() { Placement::IDENTITY } else { self.placement() };
        let result = job(source.with_placement(placement).with_rounding(self.rounding()));
        result.map_err(|error| self.named(reader.failure.into_inner().unwrap_or(error)))
    }
}
