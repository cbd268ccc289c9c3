//! GeoJSON (RFC 7946), one feature a line of text.

use std::io::{self, Write};

use supercube_core::{CoordinateSystem, Placement};

use super::{Isoline, LineSet};

/// The system that GeoJSON assumes.
const WGS84: u16 = 4326;

pub(super) fn write(set: &LineSet, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","#)?;
    // The RFC dropped this member, but GDAL and QGIS need it to place other systems.
    if let CoordinateSystem::Geographic(code) | CoordinateSystem::Projected(code) =
        set.placement.system
        && code != WGS84
    {
        let name = format!("urn:ogc:def:crs:EPSG::{code}");
        write!(out, r#""crs":{{"type":"name","properties":{{"name":"{name}"}}}},"#)?;
    }
    write!(out, r#""features":["#)?;
    for (index, line) in set.lines.iter().enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        write_feature(line, &set.placement, out)?;
    }
    writeln!(out, "\n]}}")
}

fn write_feature(line: &Isoline, placement: &Placement, out: &mut dyn Write) -> io::Result<()> {
    let Isoline { value, points, closed, .. } = line;
    write!(out, r#"{{"type":"Feature","properties":{{"value":{value},"closed":{closed}}},"#)?;
    write!(out, r#""geometry":{{"type":"LineString","coordinates":["#)?;
    let [across, along, _] = placement.axes;
    let has_height = [placement.origin, across, along].iter().any(|vector| vector[2] != 0.0);
    let scale = rounding_scale(placement);
    // A LineString needs two positions, even for a component that is a single point.
    let repeated = points.first().filter(|_| *closed || points.len() == 1);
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

/// The power of ten that keeps a millionth of a cell: further digits only swell the file.
fn rounding_scale(placement: &Placement) -> f64 {
    let cell = super::step_length(placement, 0).min(super::step_length(placement, 1));
    10f64.powf((6.0 - cell.log10().floor()).max(0.0))
}
