//! NetCDF with the CF conventions, in the classic format with 64-bit offsets. A variable of 4 GiB
//! or more makes it CDF-5, whose counts have 64 bits too.

use std::io::Write;

use supercube_core::CoordinateSystem;

use super::{Dense, Grid};
use crate::Result;
use crate::error::bail;
use crate::formats::{AXES, AxisLabel, Description, NO_EPSG_CODE, exact};

const CHAR: u32 = 2;
const FLOAT: u32 = 5;
const DOUBLE: u32 = 6;

struct Variable {
    name: String,
    /// Slowest first.
    dimensions: Vec<usize>,
    kind: u32,
    texts: Vec<(&'static str, String)>,
    /// `None` for a channel, whose samples come later.
    bytes: Option<Vec<u8>>,
    len: u64,
}

pub(super) fn write_one(dense: &mut Dense, out: &mut dyn Write) -> Result<()> {
    let channels = [dense.grid.description.clone()];
    write(dense.grid, &channels, None, &mut |_, _, first, out| (dense.fill)(first, out), out)
}

type Fill<'a> = dyn FnMut(usize, usize, usize, &mut [f32]) -> Result<()> + 'a;

pub(super) fn write(
    grid: Grid,
    channels: &[Description],
    frames: Option<&[f64]>,
    fill: &mut Fill,
    out: &mut dyn Write,
) -> Result<()> {
    let Grid { shape, placement, description, .. } = grid;
    let is_aligned = |axis: usize| (0..3).all(|at| at == axis || placement.axes[axis][at] == 0.0);
    if !(0..shape.len()).all(is_aligned) {
        bail!("NetCDF cannot place a turned or sheared grid; write .nrrd, .nii or .vti");
    }
    let mut variables = Vec::new();
    let mut sizes = Vec::new();
    let frames_axis = frames.map(|frames| (3, frames.to_vec()));
    let spatial = (0..shape.len()).rev().map(|axis| (axis, grid.points(axis)));
    for (axis, points) in frames_axis.into_iter().chain(spatial) {
        let label = label(grid, axis);
        let is_narrow = exact::is_f32(&label.exact)
            && points.iter().all(|&point| f64::from(point as f32) == point);
        let bytes: Vec<u8> = match is_narrow {
            true => points.iter().flat_map(|&point| (point as f32).to_be_bytes()).collect(),
            false => points.iter().flat_map(|point| point.to_be_bytes()).collect(),
        };
        // Without it, GDAL takes no axis for a map's.
        let meaning = match (placement.system, axis) {
            (CoordinateSystem::Projected(_), ..2) => {
                format!("projection_{}_coordinate", AXES[axis])
            }
            _ => String::new(),
        };
        variables.push(Variable {
            name: fresh_name(&label.name, &variables),
            dimensions: vec![sizes.len()],
            kind: if is_narrow { FLOAT } else { DOUBLE },
            texts: vec![
                ("units", label.unit),
                ("calendar", label.calendar),
                ("standard_name", meaning),
            ],
            len: bytes.len() as u64,
            bytes: Some(bytes),
        });
        sizes.push(points.len() as u64);
    }
    let code = match placement.system {
        // CF takes plain longitudes and latitudes with no word on their datum.
        CoordinateSystem::Geographic(code) | CoordinateSystem::Projected(code) => code,
        _ => NO_EPSG_CODE,
    };
    let mut mapping = String::new();
    if code != NO_EPSG_CODE || !description.wkt.is_empty() {
        let wanted = if channels.iter().any(|own| own.name == "crs") { "mapping" } else { "crs" };
        mapping = fresh_name(wanted, &variables);
        let texts = match code {
            NO_EPSG_CODE => vec![("crs_wkt", description.wkt.clone())],
            // GDAL takes a code under this name.
            _ => vec![("srid", format!("EPSG:{code}"))],
        };
        let (name, bytes) = (mapping.clone(), Some(vec![0; 4]));
        variables.push(Variable { name, dimensions: vec![], kind: FLOAT, texts, bytes, len: 4 });
    }
    let Some(len) = sizes.iter().try_fold(4u64, |len, &size| len.checked_mul(size)) else {
        bail!("the frames together are too large for a file; decode one with --frame");
    };
    for Description { name, value_unit, .. } in channels {
        variables.push(Variable {
            name: fresh_name(if name.is_empty() { "value" } else { name }, &variables),
            dimensions: (0..sizes.len()).collect(),
            kind: FLOAT,
            texts: vec![("units", value_unit.clone()), ("grid_mapping", mapping.clone())],
            bytes: None,
            len,
        });
    }
    let start = header(&variables, &sizes, 0).len() as u64;
    out.write_all(&header(&variables, &sizes, start))?;
    variables.iter().flat_map(|own| &own.bytes).try_for_each(|bytes| out.write_all(bytes))?;
    for channel in 0..channels.len() {
        for frame in 0..frames.map_or(1, <[_]>::len) {
            let fill = &mut |first, samples: &mut [f32]| {
                fill(channel, frame, first, samples)?;
                // The file is big-endian.
                samples
                    .iter_mut()
                    .for_each(|own| *own = f32::from_bits(own.to_bits().swap_bytes()));
                Ok(())
            };
            Dense { grid, fill }.write_after(&[], out)?;
        }
    }
    Ok(())
}

/// An axis's label, completed from what the placement says.
fn label(grid: Grid, axis: usize) -> AxisLabel {
    let mut label = grid.description.axes[axis].clone();
    let (name, unit) = match (grid.placement.system, axis) {
        (CoordinateSystem::Geographic(_), 0) => ("lon", "degrees_east"),
        (CoordinateSystem::Geographic(_), 1) => ("lat", "degrees_north"),
        (_, 3) => ("t", ""),
        _ => (AXES[axis], grid.description.world_unit.as_str()),
    };
    if label.name.is_empty() {
        label.name = name.into();
        if label.unit.is_empty() {
            label.unit = unit.into();
        }
    }
    label
}

/// The nearest name that NetCDF allows and that no variable has yet.
fn fresh_name(wanted: &str, taken: &[Variable]) -> String {
    let wanted: String = wanted.trim().chars().take(60).collect();
    let mut name = wanted.replace(|c: char| c == '/' || c.is_control(), "_");
    if !name.starts_with(|c: char| c.is_alphanumeric() || c == '_') {
        name.insert(0, '_');
    }
    while taken.iter().any(|other| other.name == name) {
        name.push('_');
    }
    name
}

struct Header {
    bytes: Vec<u8>,
    is_wide: bool,
}

impl Header {
    fn word(&mut self, word: u32) {
        self.bytes.extend(word.to_be_bytes());
    }

    fn count(&mut self, count: u64) {
        self.bytes.extend(&count.to_be_bytes()[if self.is_wide { 0 } else { 4 }..]);
    }

    fn list(&mut self, tag: u32, count: usize) {
        self.word(if count == 0 { 0 } else { tag });
        self.count(count as u64);
    }

    fn text(&mut self, text: &str) {
        self.count(text.len() as u64);
        self.bytes.extend(text.as_bytes());
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
    }

    fn attributes(&mut self, texts: &[(&str, String)], has_fill: bool) {
        let texts = texts.iter().filter(|(_, text)| !text.is_empty());
        self.list(12, texts.clone().count() + usize::from(has_fill));
        for (name, text) in texts {
            self.text(name);
            self.word(CHAR);
            self.text(text);
        }
        if has_fill {
            self.text("_FillValue");
            self.word(FLOAT);
            self.count(1);
            self.word(f32::NAN.to_bits());
        }
    }
}

/// The header of a file whose data begins at `start`. The first variables are the dimensions'.
fn header(variables: &[Variable], sizes: &[u64], mut start: u64) -> Vec<u8> {
    let is_wide = variables.iter().any(|variable| variable.len > u64::from(u32::MAX) - 4);
    let mut header = Header { bytes: vec![b'C', b'D', b'F', if is_wide { 5 } else { 2 }], is_wide };
    header.count(0);
    header.list(10, sizes.len());
    for (variable, &size) in variables.iter().zip(sizes) {
        header.text(&variable.name);
        header.count(size);
    }
    header.attributes(&[("Conventions", "CF-1.8".into())], false);
    header.list(11, variables.len());
    for variable in variables {
        header.text(&variable.name);
        header.count(variable.dimensions.len() as u64);
        variable.dimensions.iter().for_each(|&dimension| header.count(dimension as u64));
        header.attributes(&variable.texts, variable.bytes.is_none());
        header.word(variable.kind);
        header.count(variable.len);
        header.bytes.extend(start.to_be_bytes());
        start = start.saturating_add(variable.len);
    }
    header.bytes
}
