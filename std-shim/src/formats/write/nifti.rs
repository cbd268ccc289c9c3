//! NIfTI 1, or NIfTI 2 where an axis is too long for it. Its world is RAS.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use supercube_core::CoordinateSystem;

use super::Dense;
use crate::Result;
use crate::formats::nifti::VERSIONS;
use crate::formats::world::{length, mirrored};
use crate::formats::{Dtype, Scalar};

const FLOAT32: f64 = 16.0;
const SCANNER_COORDINATES: f64 = 1.0;

pub(super) fn write(dense: &mut Dense, out: &mut dyn Write) -> Result<()> {
    let placement = match dense.placement.system {
        CoordinateSystem::Lps => {
            mirrored(dense.placement, [-1.0, -1.0, 1.0], CoordinateSystem::Ras)
        }
        _ => dense.placement,
    };
    let is_long = dense.shape.iter().any(|&size| size > i16::MAX as usize);
    let version = &VERSIONS[usize::from(is_long)];
    let mut header = vec![0; version.size + 4];
    let magic: &[u8] = if is_long { b"n+2\0\r\n\x1a\n" } else { b"n+1\0" };
    header[version.magic..][..magic.len()].copy_from_slice(magic);
    let mut put = |(offset, scalar): (usize, Scalar), numbers: &[f64]| {
        let bytes = numbers.iter().flat_map(|&number| Dtype::little(scalar).encode(number));
        header[offset..].iter_mut().zip(bytes).for_each(|(to, byte)| *to = byte);
    };
    let mut sizes = [1.0; 8];
    sizes[0] = dense.shape.len() as f64;
    sizes[1..].iter_mut().zip(dense.shape).for_each(|(to, &size)| *to = size as f64);
    let ([x, y, z], real) = (placement.axes, version.real);
    let rows = [0, 1, 2].map(|row| [x[row], y[row], z[row], placement.origin[row]]);
    put((0, Scalar::I32), &[version.size as f64]);
    put((version.datatype, Scalar::I16), &[FLOAT32, 32.0]);
    put(version.dim, &sizes);
    put((version.pixdim, real), &[1.0, length(x), length(y), length(z), 1.0, 1.0, 1.0, 1.0]);
    put(version.vox_offset, &[version.size as f64 + 4.0]);
    put((version.scl_slope, real), &[1.0, 0.0]);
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
