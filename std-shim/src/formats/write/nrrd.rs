//! NRRD with attached raw data.

use std::io::Write;

use supercube_core::CoordinateSystem;

use super::{Dense, joined};
use crate::Result;
use crate::formats::nrrd::notes;

pub(super) fn write(dense: &mut Dense, out: &mut dyn Write) -> Result<()> {
    let (dimensions, placement) = (dense.grid.shape.len(), dense.grid.placement);
    let axes = &placement.axes[..dimensions];
    let leaves_its_plane = (axes.iter().chain([&placement.origin]))
        .any(|vector| vector[dimensions..].iter().any(|&entry| entry != 0.0));
    let (space, coordinates) = match placement.system {
        CoordinateSystem::Ras => ("space: right-anterior-superior".to_owned(), 3),
        CoordinateSystem::Lps => ("space: left-posterior-superior".to_owned(), 3),
        _ if leaves_its_plane => ("space dimension: 3".to_owned(), 3),
        _ => (format!("space dimension: {dimensions}"), dimensions),
    };
    let vector = |vector: &[f64; 3]| format!(" ({})", joined(&vector[..coordinates], ","));
    let sizes: String = dense.grid.shape.iter().map(|size| format!(" {size}")).collect();
    let header = format!(
        "NRRD0004\ntype: float\ndimension: {dimensions}\n{space}\nsizes:{sizes}\n\
         space directions:{}\nkinds:{}\nendian: little\nencoding: raw\nspace origin:{}\n{}\n",
        axes.iter().map(vector).collect::<String>(),
        " domain".repeat(dimensions),
        vector(&placement.origin),
        notes::lines(dense.grid.description, placement.system, coordinates),
    );
    dense.write_after(header.as_bytes(), out)
}
