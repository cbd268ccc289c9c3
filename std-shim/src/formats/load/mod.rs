//! From a file's description of its samples to a [`Volume`].
//!
//! A reader fills in a [`Layout`] and hands over bytes in the file's order. Everything that all
//! formats share happens here: choosing a channel and a frame, scaling, missing values, limits,
//! and keeping large volumes on disk.

mod convert;
#[cfg(feature = "cli")]
pub(crate) mod lent;
mod mark;
mod mask;
mod select;
mod sink;
mod store;

use std::fmt::Display;
use std::io::Read;
use std::sync::Arc;

use supercube_core::Placement;

pub(super) use select::{Axis, Role, choose_array, choose_index};
pub(crate) use select::{choose_name, listed};
pub(super) use sink::Sink;
pub(crate) use store::Samples;
pub(super) use store::Spill;

use super::description::{Description, common_unit};
use super::input::Stream;
use super::{Dtype, Format, FrameAxis, ReadOptions};
use crate::error::bail;
use crate::{Result, Volume};

/// What a header says about the samples.
#[derive(Clone)]
pub(super) struct Layout {
    pub format: Format,
    pub dtype: Dtype,
    /// The file's axes, fastest first.
    pub axes: Vec<Axis>,
    /// Whether the spatial axes are stored z fastest.
    pub transposed: bool,
    /// The slope and the intercept that turn a stored number into a value.
    pub scale: Option<(f64, f64)>,
    /// The value of each stored number from 0 up, before the scale.
    pub table: Option<Arc<[f64]>>,
    /// The stored number that marks a missing sample.
    pub nodata: Option<f64>,
    /// More such numbers, which are matched exactly.
    pub marks: Vec<f64>,
    /// Stored numbers outside this range are missing too.
    pub valid: [f64; 2],
    pub placement: Placement,
    /// The world coordinates along each axis that is uneven.
    pub coordinates: [Vec<f64>; 3],
    /// The names of the array and of its channels, and the frames' coordinates. A plain build keeps
    /// none of them.
    pub name: String,
    pub channel_names: Vec<String>,
    pub frame_axis: FrameAxis,
    pub description: Description,
    /// What the file declares and is not applied, and what had to be assumed.
    pub warnings: Vec<String>,
}

/// What may follow the samples in a stream.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trailing {
    Anything,
    /// More data means that the header is wrong. A final line break is no data.
    Nothing,
}

impl Layout {
    /// A layout with spatial axes only.
    pub fn new(format: Format, dtype: Dtype, shape: &[usize]) -> Self {
        Self {
            format,
            dtype,
            axes: shape.iter().map(|&size| Axis { size, role: Role::Space }).collect(),
            transposed: false,
            scale: None,
            table: None,
            nodata: None,
            marks: Vec::new(),
            valid: [f64::NEG_INFINITY, f64::INFINITY],
            placement: Placement::IDENTITY,
            coordinates: Default::default(),
            name: String::new(),
            channel_names: Vec::new(),
            frame_axis: FrameAxis::default(),
            description: Description::default(),
            warnings: Vec::new(),
        }
    }

    pub fn warn(&mut self, warning: impl Display) {
        self.warnings.push(warning.to_string());
    }

    /// Makes the first of the axes' units the world's, and gives the factor that takes each axis
    /// to it.
    pub fn set_world_units(&mut self, units: &[&str]) -> [f64; 3] {
        let Some((unit, factors)) = common_unit(units) else {
            self.warn(format_args!("its axes keep their different units: {}", units.join(", ")));
            return [1.0; 3];
        };
        self.description.world_unit = unit;
        factors
    }

    /// Makes the coordinates follow `--spacing` and `--origin`.
    fn move_coordinates(&mut self, options: &ReadOptions) {
        if options.spacing.is_some() || options.origin.is_some() {
            self.description.axes.iter_mut().for_each(|label| label.exact.clear());
        }
        if options.spacing.is_some() {
            self.coordinates = Default::default();
        }
        for (points, &origin) in self.coordinates.iter_mut().zip(options.origin.iter().flatten()) {
            let first = points.first().copied().unwrap_or(origin);
            points.iter_mut().for_each(|point| *point = *point - first + origin);
        }
    }

    /// Adds channels that lie side by side for each sample.
    pub fn interleaved(mut self, channels: usize) -> Self {
        self.axes.insert(0, Axis { size: channels, role: Role::Channel });
        self
    }

    /// Adds an axis that is slower than all so far.
    pub fn then(mut self, role: Role, size: usize) -> Self {
        self.axes.push(Axis { size, role });
        self
    }

    /// Reads samples that follow one another in `stream`.
    pub fn load(self, stream: Stream, trailing: Trailing, options: &ReadOptions) -> Result<Volume> {
        let mut sink = Sink::new(self, options)?;
        let bytes = sink.total_bytes();
        sink.take_all(stream, bytes, trailing)?;
        sink.finish()
    }
}

/// Checks what is left of a stream after its samples.
fn check_end(stream: &mut dyn Read, trailing: Trailing) -> Result<()> {
    // Reading past the samples also makes a decompressor verify its checksum.
    let mut rest = Vec::new();
    stream.take(3).read_to_end(&mut rest)?;
    if trailing == Trailing::Nothing && !matches!(rest[..], [] | [b'\n'] | [b'\r', b'\n']) {
        bail!("there is more data than the shape and the type account for; correct them");
    }
    Ok(())
}
