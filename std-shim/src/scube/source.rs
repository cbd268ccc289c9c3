//! A [`Volume`] as the core reads it.

use std::sync::OnceLock;

use supercube_core::{ReadFailed, Samples, Shape, Source};

use crate::{Error, Result, Volume};

/// Keeps the cause of a failed read, which the core's error has no room for.
struct Reader<'a> {
    volume: &'a Volume,
    failure: OnceLock<Error>,
}

impl Samples for Reader<'_> {
    fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<(), ReadFailed> {
        self.volume.read(start, step, out).map_err(|error| {
            self.failure.get_or_init(|| error);
            ReadFailed
        })
    }
}

/// Runs a job of the core on a volume. Errors name the volume's file.
pub(crate) fn with_source<const D: usize, T>(
    volume: &Volume,
    job: impl FnOnce(Source<D>) -> Result<T>,
) -> Result<T> {
    let Ok(sizes) = volume.shape().try_into() else {
        return Err(volume
            .named(Error::new(format_args!("the volume is {}D, not {D}D", volume.shape().len()))));
    };
    let shape = Shape::new(sizes).map_err(|error| volume.named(Error::new(error)))?;
    let reader = Reader { volume, failure: OnceLock::new() };
    let source = match volume.as_slice() {
        Some(samples) => Source::new(shape, samples),
        None => Source::streamed(shape, &reader),
    };
    let result = job(source.with_placement(volume.placement()).with_rounding(volume.rounding()));
    result.map_err(|error| volume.named(reader.failure.into_inner().unwrap_or(error)))
}
