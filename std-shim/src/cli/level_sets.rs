//! Flags and messages that `surface`, `isolines` and `render` share.

use std::path::Path;

use supercube_core::Shape;
use supercube_core::surface::{AxisSlice, Inside};

use crate::error::{bail, quoted};
use crate::text::{Exact, parse_number, parse_numbers};
use crate::{Error, Result};

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];

/// Reads `V[,V...]`, and keeps each value once.
pub(super) fn parse_values(text: &str) -> Result<Vec<f32>> {
    let mut values = Vec::new();
    for value in parse_numbers(text)?.into_iter().map(|value| value as f32) {
        if !value.is_finite() {
            bail!("{} is past the range of a field's values", quoted(text));
        } else if !values.contains(&value) {
            values.push(value);
        }
    }
    Ok(values)
}

pub(super) fn parse_inside(text: &str) -> Result<Inside> {
    match text.to_lowercase().as_str() {
        "above" => Ok(Inside::Above),
        "below" => Ok(Inside::Below),
        _ => bail!("write above or below"),
    }
}

pub(super) fn parse_axis(text: &str) -> Option<usize> {
    AXES.iter().position(|name| name.eq_ignore_ascii_case(text.trim()))
}

/// Reads `z=40`.
pub(super) fn parse_slice(text: &str) -> Result<AxisSlice> {
    match text.split_once('=').and_then(|(axis, at)| Some((parse_axis(axis)?, at))) {
        Some((axis, at)) => Ok(AxisSlice { axis, at: parse_number(at)? as f32 }),
        None => {
            bail!("{} is no slice; write an axis and a grid coordinate, as in z=40", quoted(text))
        }
    }
}

/// The slice that was asked for if it is in the volume, or else the middle one along z. A volume
/// of one layer has that layer as its default.
pub(super) fn slice_in(shape: Shape<3>, slice: Option<AxisSlice>) -> Result<AxisSlice> {
    let last = shape.sizes().map(|size| size - 1);
    let axis = last.iter().rposition(|&last| last == 0).unwrap_or(2);
    let slice @ AxisSlice { axis, at } =
        slice.unwrap_or(AxisSlice { axis, at: (last[axis] / 2) as f32 });
    if !(0.0..=last[axis] as f32).contains(&at) {
        let (name, last) = (AXES[axis], last[axis]);
        bail!("{} is outside the grid; {name} runs from 0 to {last}", slice_text(slice));
    }
    Ok(slice)
}

pub(super) fn slice_text(slice: AxisSlice) -> String {
    format!("{} = {}", AXES[slice.axis], Exact(slice.at))
}

/// A file's name without its folder, for a title.
pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Tells that there is no surface or line at some values, and where to look instead.
pub(super) fn nothing_at(path: &Path, what: &str, values: &[f32], range: [f32; 2]) -> Error {
    let values: Vec<_> = values.iter().map(|&value| Exact(value).to_string()).collect();
    let (values, min, max) = (values.join(", "), Exact(range[0]), Exact(range[1]));
    Error::at(
        path,
        format_args!("no {what} at {values}; the field's values run from {min} to {max}"),
    )
}
