//! Where a GeoTIFF lies on the Earth.

use supercube_core::{CoordinateSystem, Placement};

use super::directory::{Directory, tag};
use super::geo_keys::{GeoKeys, key};
use crate::Result;
use crate::formats::description::NO_EPSG_CODE;
use crate::formats::load::Layout;
use crate::formats::side_files::CONTROL_POINTS;

/// Sets the placement and the coordinate system, and says whether the page gives a placement.
pub(super) fn describe(directory: &Directory, layout: &mut Layout) -> Result<bool> {
    let keys = GeoKeys::read(directory)?;
    let matrix = directory.numbers(tag::TRANSFORMATION, 16)?;
    let scale = directory.numbers(tag::PIXEL_SCALE, 3)?;
    let tie = directory.numbers(tag::TIE_POINTS, 6)?;
    let mut placement = None;
    if let ([dx, dy, dz @ ..], [column, row, stored, x, y, z]) = (&scale[..], &tie[..]) {
        let corner = [x - column * dx, y + row * dy, 0.0];
        placement = Some(Placement::aligned(corner, [*dx, -dy, 1.0]));
        if *dy < 0.0 {
            layout.warn("its pixel height is negative, so rows run north; GDAL would flip them");
        }
        // With a vertical system, the third coordinates turn stored numbers into heights.
        if let [dz] = dz
            && *dz != 0.0
            && keys.short(key::VERTICAL_SYSTEM).is_some()
        {
            layout.scale.get_or_insert((*dz, z - stored * dz));
        }
    } else if matrix.len() == 16 {
        let column = |column: usize| [matrix[column], matrix[4 + column], 0.0];
        placement = Some(Placement::new(column(3), [column(0), column(1), [0.0, 0.0, 1.0]]));
    } else if !tie.is_empty() || directory.has(tag::CAMERA_MODEL) {
        layout.warn(CONTROL_POINTS);
    }
    if let Some(placement) = placement {
        layout.placement = placement;
        if keys.short(key::RASTER_TYPE) != Some(2) {
            layout.placement.origin = placement.to_world([0.5, 0.5]);
        }
    }
    describe_system(&keys, layout);
    Ok(placement.is_some())
}

fn describe_system(keys: &GeoKeys, layout: &mut Layout) {
    let code = |key| keys.short(key).filter(|code| (1..NO_EPSG_CODE).contains(code));
    let (geographic, projected) = (code(key::GEOGRAPHIC_SYSTEM), code(key::PROJECTED_SYSTEM));
    layout.placement.system = match (keys.short(key::MODEL_TYPE), geographic, projected) {
        (Some(2), code, _) => CoordinateSystem::Geographic(code.unwrap_or(NO_EPSG_CODE)),
        (_, _, Some(code)) => CoordinateSystem::Projected(code),
        (Some(1), ..) => CoordinateSystem::Projected(NO_EPSG_CODE),
        (None, Some(code), _) if keys.short(key::PROJECTED_SYSTEM).is_none() => {
            CoordinateSystem::Geographic(code)
        }
        _ => {
            if let Some(text) = keys.wkt() {
                layout.set_wkt(text);
            }
            layout.placement.system
        }
    };
    if !keys.follow_from(layout.placement.system) {
        layout.description.geo_keys = keys.to_string();
    }
}
