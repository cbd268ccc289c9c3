//! Flags and messages that `surface`, `isolines` and `render` share.

use std::path::Path;

use supercube_core::surface::{AxisSlice, Inside};
use supercube_core::{Interval, Shape};

use crate::error::bail;
use crate::text::Exact;
use crate::text::flags::AXES;
use crate::{Error, Result};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum InsideFlag {
    Above,
    Below,
}

impl From<InsideFlag> for Inside {
    fn from(flag: InsideFlag) -> Self {
        match flag {
            InsideFlag::Above => Self::Above,
            InsideFlag::Below => Self::Below,
        }
    }
}

/// The slice that was asked for if it is in the volume, or else the middle one along z. A volume
/// of one layer has that layer as its default.
pub(super) fn slice_in(shape: Shape<3>, slice: Option<AxisSlice>) -> Result<AxisSlice> {
    let last = shape.sizes().map(|size| size - 1);
    let axis = last.iter().rposition(|&last| last == 0).unwrap_or(2);
    let middle = AxisSlice::new(axis, (last[axis] / 2) as f32);
    let slice = slice.or(middle).unwrap_or(AxisSlice::FLAT);
    let (axis, at) = (slice.axis(), slice.at());
    if !(0.0..=last[axis] as f32).contains(&at) {
        let (name, last) = (AXES[axis], last[axis]);
        bail!("{} is outside the grid; {name} runs from 0 to {last}", slice_text(slice));
    }
    Ok(slice)
}

pub(super) fn slice_text(slice: AxisSlice) -> String {
    format!("{} = {}", AXES[slice.axis()], Exact(slice.at()))
}

/// A file's name without its folder, for a title.
pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Tells that there is no surface or line at some values, and where to look instead.
pub(super) fn nothing_at(path: &Path, what: &str, values: &[f32], range: Interval) -> Error {
    let values: Vec<_> = values.iter().map(|&value| Exact(value).to_string()).collect();
    let (values, min, max) = (values.join(", "), Exact(range.low), Exact(range.high));
    Error::at(
        path,
        format_args!("no {what} at {values}; the field's values run from {min} to {max}"),
    )
}
