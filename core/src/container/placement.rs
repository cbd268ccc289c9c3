//! A [`Placement`] as bytes: four vectors of three `f64`, and the coordinate system.

use super::bytes::{Writer, u16_at, u64_at};
use super::header::at;
use crate::grid::{CoordinateSystem, Placement, each_axis};

const SYSTEM_AT: usize = 96;
const CODE_AT: usize = 98;
#[cfg(feature = "contours")]
pub(crate) const PLACEMENT_LEN: usize = at::TABLE - at::PLACEMENT;

pub(crate) fn write_placement(placement: &Placement, out: &mut Writer) {
    for value in placement.origin.iter().chain(placement.axes.as_flattened()) {
        out.put(&value.to_le_bytes());
    }
    let (kind, code): (u16, u16) = match placement.system {
        CoordinateSystem::Unspecified => (0, 0),
        CoordinateSystem::Ras => (1, 0),
        CoordinateSystem::Lps => (2, 0),
        CoordinateSystem::Geographic(code) => (3, code),
        CoordinateSystem::Projected(code) => (4, code),
    };
    out.put(&kind.to_le_bytes());
    out.put(&code.to_le_bytes());
}

#[inline]
pub(crate) const fn read_placement(bytes: &[u8], at: usize) -> Placement {
    let mut vectors = [[0.0; 3]; 4];
    each_axis!(row in 4 => each_axis!(part in 3 => {
        vectors[row][part] = f64::from_bits(u64_at(bytes, at + 8 * (3 * row + part)))
    }));
    let system = match (u16_at(bytes, at + SYSTEM_AT), u16_at(bytes, at + CODE_AT)) {
        (1, _) => CoordinateSystem::Ras,
        (2, _) => CoordinateSystem::Lps,
        (3, code) => CoordinateSystem::Geographic(code),
        (4, code) => CoordinateSystem::Projected(code),
        _ => CoordinateSystem::Unspecified,
    };
    let [origin, axes @ ..] = vectors;
    Placement { origin, axes, system }
}

/// The placement in a `.scube` file's header.
pub(crate) const fn placement_of(file: &[u8]) -> Placement {
    read_placement(file, at::PLACEMENT)
}
