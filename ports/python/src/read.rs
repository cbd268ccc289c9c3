//! Files of samples.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use supercube::cli::bindings::{self, unit_of, warnings_of, zeroed};
use supercube::{Dataset, ReadOptions, Workers};

use crate::errors::{Result, guarded, with_keywords};
use crate::grid::Grid;
use crate::work::{Progress, Watch, run_apart};

/// The keywords of `read`, in NumPy's order.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    array: Option<String>,
    channel: Option<usize>,
    channels: Option<Vec<String>>,
    frame: Option<usize>,
    frames: bool,
    nodata: Option<f64>,
    shape: Option<Vec<usize>>,
    dtype: Option<String>,
}

/// A channel's name, its unit, the error of rounding it, and its samples in all frames.
type Channel<T> = (String, String, f32, T);

/// The grid, the channels and the warnings.
type Found<T> = (Grid, Vec<Channel<T>>, Vec<String>);

fn read_all(path: PathBuf, choices: Choices, watch: &Watch) -> Result<Found<Vec<f32>>> {
    let Choices { array, channel, channels, frame, frames, nodata, shape, dtype } = choices;
    let mut options = ReadOptions::default();
    (options.array, options.channel, options.channels) = (array, channel, channels);
    (options.frame, options.frames, options.nodata) = (frame, frames, nodata);
    options.shape = shape.map(|shape| shape.into_iter().rev().collect());
    options.dtype = dtype.map(|name| name.parse()).transpose()?;

    let dataset = Dataset::open(path, &options)?;
    let grid = bindings::Grid::of_dataset(&dataset)?;
    let (names, frames) = (dataset.channel_names(), grid.frame_count().unwrap_or(1));
    let (len, mut channels, mut warnings) =
        (grid.shape().iter().product::<usize>(), Vec::new(), Vec::new());
    for (channel, name) in names.iter().enumerate() {
        let (mut samples, mut unit, mut rounding) =
            (zeroed(len.saturating_mul(frames))?, String::new(), 0f32);
        for (frame, out) in samples.chunks_mut(len).enumerate() {
            let volume = dataset.volume(channel, frame)?;
            for (out, start) in out.chunks_mut(1 << 22).zip((0..).step_by(1 << 22)) {
                let done = ((channel * frames + frame) * len) as u64 + start;
                watch.progress("reading", done, (names.len() * frames * len) as u64);
                volume.read(start, 1, out)?;
            }
            rounding = rounding.max(volume.rounding());
            if frame == 0 {
                unit = unit_of(&volume).into();
                warnings.extend(warnings_of(&volume)?.iter().map(|text| with_keywords(text)));
            }
        }
        channels.push((name.clone(), unit, rounding, samples));
    }
    Ok((Grid(grid), channels, warnings))
}

#[pyfunction]
pub fn read<'py>(
    py: Python<'py>,
    path: PathBuf,
    choices: Choices,
    progress: Progress,
) -> PyResult<Found<Bound<'py, PyArray1<f32>>>> {
    guarded(|| {
        let (grid, channels, warnings) =
            run_apart(py, progress, |watch| read_all(path, choices, watch))?;
        let channels = channels
            .into_iter()
            .map(|(name, unit, error, samples)| (name, unit, error, samples.into_pyarray(py)));
        Ok((grid, channels.collect(), warnings))
    })
}
