//! GeoJSON (RFC 7946), one feature a line of text.

use std::io::{self, Write};

use supercube_core::{CoordinateSystem, Placement};

use super::{Isoline, LineSet};
use crate::formats::NO_EPSG_CODE;

/// The system that GeoJSON assumes.
const WGS84: u16 = 4326;

/// The width in cells of a component that has none.
const SPECK: f64 = 1e-5;

pub(super) fn write(set: &LineSet, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","#)?;
    // The RFC dropped this member, but GDAL and QGIS need it to place other systems.
    if let CoordinateSystem::Geographic(code) | CoordinateSystem::Projected(code) =
        set.placement.system
        && ![WGS84, NO_EPSG_CODE].contains(&code)
    {
        let name = format!("urn:ogc:def:crs:EPSG::{code}");
        write!(out, r#""crs":{{"type":"name","properties":{{"name":"{name}"}}}},"#)?;
    }
    write!(out, r#""features":["#)?;
    for (index, line) in set.lines.iter().enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        write_feature(line, set, out)?;
    }
    writeln!(out, "\n]}}")
}

fn write_feature(line: &Isoline, set: &LineSet, out: &mut dyn Write) -> io::Result<()> {
    let (Isoline { value, closed, .. }, placement) = (line, &set.placement);
    let widened = widened(line, set.shape);
    let points = widened.as_ref().unwrap_or(&line.points);
    write!(out, r#"{{"type":"Feature","properties":{{"value":{value},"closed":{closed}}},"#)?;
    write!(out, r#""geometry":{{"type":"LineString","coordinates":["#)?;
    let [across, along, _] = placement.axes;
    let has_height = [placement.origin, across, along].iter().any(|vector| vector[2] != 0.0);
    let scale = rounding_scale(placement);
    let repeated = points.first().filter(|_| *closed);
    for (index, &point) in points.iter().chain(repeated).enumerate() {
        let [x, y, z] = placement.to_world(point).map(|world| match (world * scale).round() {
            rounded if rounded.is_finite() => rounded / scale + 0.0,
            _ => world,
        });
        write!(out, "{}[{x},{y}", if index == 0 { "" } else { "," })?;
        if has_height {
            write!(out, ",{z}")?;
        }
        write!(out, "]")?;
    }
    write!(out, "]}}}}")
}

/// Around a lone sample that equals the value, a component shrinks to that point. It still counts,
/// but a `LineString` of no length is invalid, so it becomes a speck inside the grid.
fn widened(line: &Isoline, shape: [usize; 2]) -> Option<Vec<[f64; 2]>> {
    let &[x, y] = line.points.first()?;
    let is_near = |point: &[f64; 2]| (point[0] - x).abs().max((point[1] - y).abs()) < SPECK / 2.0;
    let inwards =
        |at: f64, size: usize| if at + SPECK > size as f64 - 1.0 { at - SPECK } else { at + SPECK };
    let corners = [[inwards(x, shape[0]), y], [x, inwards(y, shape[1])], [x, y]];
    line.points.iter().all(is_near).then(|| corners[..2 + usize::from(line.closed)].to_vec())
}

/// The power of ten that keeps a millionth of a cell: further digits only swell the file.
fn rounding_scale(placement: &Placement) -> f64 {
    let cell = super::step_length(placement, 0).min(super::step_length(placement, 1));
    10f64.powf((6.0 - cell.log10().floor()).max(0.0))
}
