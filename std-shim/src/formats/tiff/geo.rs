//! Where a GeoTIFF lies on the Earth.

use supercube_core::{CoordinateSystem, Placement};

use super::directory::{Directory, tag};
use crate::Result;

/// The numbers of the GeoTIFF keys that are read or written.
pub(crate) mod key {
    /// 1 for a projected system, 2 for a geographic one.
    pub const MODEL_TYPE: u16 = 1024;
    /// 1 if coordinates are those of a pixel's corner, 2 if of its centre.
    pub const RASTER_TYPE: u16 = 1025;
    pub const GEOGRAPHIC_SYSTEM: u16 = 2048;
    pub const PROJECTED_SYSTEM: u16 = 3072;
}

const USER_DEFINED: u16 = 32767;

pub(super) fn placement(directory: &Directory) -> Result<Option<Placement>> {
    let matrix = directory.numbers(tag::TRANSFORMATION, 16)?;
    let scale = directory.numbers(tag::PIXEL_SCALE, 2)?;
    let tie = directory.numbers(tag::TIE_POINTS, 6)?;
    let mut placement = Placement::IDENTITY;
    if let ([dx, dy], [column, row, _, x, y, _]) = (&scale[..], &tie[..]) {
        placement = Placement::aligned([x - column * dx, y + row * dy, 0.0], [*dx, -dy, 1.0]);
    } else if matrix.len() == 16 {
        let column = |column: usize| [matrix[column], matrix[4 + column], 0.0];
        placement.axes[..2].copy_from_slice(&[column(0), column(1)]);
        placement.origin = column(3);
    } else {
        return Ok(None);
    }

    // After a header of the same size, each key is: number, tag that holds it or 0, count, value.
    let keys = directory.numbers(tag::GEO_KEYS, 4096)?;
    let value = |key: u16| {
        let mut entries = keys.chunks_exact(4).skip(1);
        entries.find(|entry| entry[..2] == [key.into(), 0.0]).map(|entry| entry[3] as u16)
    };
    if value(key::RASTER_TYPE) != Some(2) {
        placement.origin = placement.to_world([0.5, 0.5]);
    }
    let system = |key| value(key).filter(|code| (1..USER_DEFINED).contains(code));
    placement.system = match value(key::MODEL_TYPE) {
        Some(2) => system(key::GEOGRAPHIC_SYSTEM).map(CoordinateSystem::Geographic),
        _ => system(key::PROJECTED_SYSTEM).map(CoordinateSystem::Projected),
    }
    .unwrap_or_default();
    Ok(Some(placement))
}
