//! NIfTI 1, or NIfTI 2 where an axis is too long for it or its place too precise. Its world is RAS.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use supercube_core::CoordinateSystem;

use super::Dense;
use crate::Result;
use crate::formats::nifti::{UNITS, VERSIONS};
use crate::formats::world::{completed, length, rescaled};
use crate::formats::{Dtype, Scalar};

const FLOAT32: f64 = 16.0;
const SCANNER_COORDINATES: f64 = 1.0;

pub(super) fn write(dense: &mut Dense, out: &mut dyn Write) -> Result<()> {
    let placement = match dense.grid.placement.system {
        CoordinateSystem::Lps => {
            rescaled(dense.grid.placement, [-1.0, -1.0, 1.0], CoordinateSystem::Ras)
        }
        _ => dense.grid.placement,
    };
    let placement = completed(placement, dense.grid.shape.len());
    let rounding = length(placement.origin.map(|part| part - f64::from(part as f32)));
    let needs_version_2 = (dense.grid.shape.iter().zip(placement.axes))
        .any(|(&size, step)| size > i16::MAX as usize || rounding > length(step) / 1000.0);
    let version = &VERSIONS[usize::from(needs_version_2)];
    let mut header = vec![0; version.size + 4];
    let magic: &[u8] = if needs_version_2 { b"n+2\0\r\n\x1a\n" } else { b"n+1\0" };
    header[version.magic..][..magic.len()].copy_from_slice(magic);
    let mut put = |(offset, scalar): (usize, Scalar), numbers: &[f64]| {
        let bytes = numbers.iter().flat_map(|&number| Dtype::little(scalar).encode(number));
        header[offset..].iter_mut().zip(bytes).for_each(|(to, byte)| *to = byte);
    };
    let mut sizes = [1.0; 8];
    sizes[0] = dense.grid.shape.len() as f64;
    sizes[1..].iter_mut().zip(dense.grid.shape).for_each(|(to, &size)| *to = size as f64);
    let ([x, y, z], real) = (placement.axes, version.real);
    let rows = [0, 1, 2].map(|row| [x[row], y[row], z[row], placement.origin[row]]);
    put((0, Scalar::I32), &[version.size as f64]);
    put((version.datatype, Scalar::I16), &[FLOAT32, 32.0]);
    put(version.dim, &sizes);
    put((version.pixdim, real), &[1.0, length(x), length(y), length(z), 1.0, 1.0, 1.0, 1.0]);
    put(version.vox_offset, &[version.size as f64 + 4.0]);
    put((version.scl_slope, real), &[1.0, 0.0]);
    let unit = UNITS.iter().position(|&unit| unit == dense.grid.description.world_unit);
    put(version.xyzt_units, &[unit.unwrap_or(0) as f64]);
    // Only the sform can hold a shear.
    put(version.codes, &[0.0, SCANNER_COORDINATES]);
    put((version.quatern + 6 * real.size(), real), rows.as_flattened());
    dense.write_after(&header, out)
}

pub(super) fn write_gzipped(dense: &mut Dense, out: &mut dyn Write) -> Result<()> {
    let mut encoder = GzEncoder::new(out, Compression::fast());
    write(dense, &mut encoder)?;
    Ok(encoder.try_finish()?)
}
