//! NIfTI 1 and 2, as one file or as a pair, and the Analyze 7.5 pairs that they grew from.

use supercube_core::{CoordinateSystem, Placement};

use super::Scalar::{F32, F64, I16, I32, I64, U8};
use super::binary::Record;
use super::input::Input;
use super::load::{Layout, Role, Trailing};
use super::world::scaled;
use super::{Dtype, Format, ReadOptions, Scalar};
use crate::error::bail;
use crate::{Result, Volume};

/// Where a version of the header keeps its fields, and their types.
pub(super) struct Version {
    pub size: usize,
    pub magic: usize,
    pub datatype: usize,
    pub dim: (usize, Scalar),
    pub pixdim: usize,
    pub vox_offset: (usize, Scalar),
    pub scl_slope: usize,
    toffset: usize,
    pub xyzt_units: (usize, Scalar),
    /// `qform_code`, which `sform_code` follows.
    pub codes: (usize, Scalar),
    /// `quatern_b`, which the other five numbers of the qform and then the sform's rows follow.
    pub quatern: usize,
    pub real: Scalar,
}

pub(super) const VERSIONS: [Version; 2] = [
    Version {
        size: 348,
        magic: 344,
        datatype: 70,
        dim: (40, I16),
        pixdim: 76,
        vox_offset: (108, F32),
        scl_slope: 112,
        toffset: 136,
        xyzt_units: (123, U8),
        codes: (252, I16),
        quatern: 256,
        real: F32,
    },
    Version {
        size: 540,
        magic: 4,
        datatype: 12,
        dim: (16, I64),
        pixdim: 104,
        vox_offset: (168, I64),
        scl_slope: 176,
        toffset: 216,
        xyzt_units: (500, I32),
        codes: (344, I32),
        quatern: 352,
        real: F64,
    },
];

/// The units of length, by the lowest three bits of `xyzt_units`.
pub(super) const UNITS: [&str; 4] = ["", "m", "mm", "um"];

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut stream = input.stream();
    let mut bytes = stream.exactly(4)?;
    let Some((version, big_endian)) = version(&bytes).filter(|_| !is_image_of_pair(input)) else {
        if input.extension() != "img" {
            bail!("is not a NIfTI or Analyze header; if it describes raw data, open that instead");
        }
        return match partner(input, "hdr") {
            Ok(header) => read(&header, options),
            Err(_) => bail!("has no .hdr file beside it; if it is raw, give --shape and --dtype"),
        };
    };
    bytes.extend(stream.exactly(version.size as u64 - 4)?);
    let header = Record { bytes: &bytes, big_endian };
    let mut layout = layout(header, version)?;
    if is_nifti(header, version) {
        let code = header.integer(version.xyzt_units.0, version.xyzt_units.1) as usize;
        layout.set_world_units(UNITS.get(code & 7).copied().as_slice());
        let [.., step] = header.array::<5>(version.pixdim, version.real);
        let first = header.number(version.toffset, version.real);
        if step.is_normal() && first.is_finite() {
            let unit = ["", "s", "ms", "us", "Hz", "ppm", "rad/s", ""][code >> 3 & 7];
            layout.frame_axis.even = Some((first, step));
            layout.frame_axis.label.unit = unit.into();
        }
    } else if input.with_extension("mat").is_some() {
        layout.warn("SPM's .mat file beside it may place it elsewhere, and is not read");
    }
    let offset = header.number(version.vox_offset.0, version.vox_offset.1) as u64;
    if bytes[version.magic..].starts_with(b"n+") {
        // Some writers leave the offset at 0. Four bytes about extensions come first in any case.
        stream.skip(offset.saturating_sub(version.size as u64).max(4))?;
    } else {
        stream = partner(input, "img")?.stream();
        stream.skip(offset)?;
    }
    layout.load(stream, Trailing::Anything, options)
}

/// The version whose size a header starts with, and whether that is big-endian.
fn version(start: &[u8]) -> Option<(&'static Version, bool)> {
    let both = VERSIONS.iter().flat_map(|version| [(version, false), (version, true)]);
    both.into_iter().find(|&(version, big_endian)| {
        Record { bytes: start, big_endian }.integer(0, I32) == version.size as i64
    })
}

/// The samples of a pair may start with any number, a header's size too.
fn is_image_of_pair(input: &Input) -> bool {
    input.extension() == "img" && partner(input, "hdr").is_ok()
}

/// The other file of a pair, in either letter case, gzipped or not.
fn partner(input: &Input, extension: &str) -> Result<Input> {
    let name = std::path::Path::new(input.path.file_name().unwrap_or_default());
    let gzipped = name.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let name = if gzipped { name.with_extension("") } else { name.to_owned() };
    let endings = if gzipped { [".gz", ".GZ", ""] } else { ["", ".gz", ".GZ"] };
    let cases = [extension.to_owned(), extension.to_uppercase()];
    let names = endings.iter().flat_map(|end| cases.iter().map(move |case| case.clone() + end));
    let found = names.into_iter().find_map(|end| input.companion(name.with_extension(end)).ok());
    found.map_or_else(|| input.companion(name.with_extension(extension)), Ok)
}

fn layout(header: Record, version: &Version) -> Result<Layout> {
    let [count, sizes @ ..] = header.array::<8>(version.dim.0, version.dim.1).map(|n| n as usize);
    if !(1..=7).contains(&count) {
        bail!("the NIfTI header declares {count} dimensions, not 1 to 7; the file is damaged");
    }
    let (scalar, colours) = match header.integer(version.datatype, I16) {
        2 => (U8, 1),
        4 => (I16, 1),
        8 => (I32, 1),
        16 => (F32, 1),
        64 => (F64, 1),
        128 => (U8, 3),
        256 => (Scalar::I8, 1),
        512 => (Scalar::U16, 1),
        768 => (Scalar::U32, 1),
        1024 => (I64, 1),
        1280 => (Scalar::U64, 1),
        1536 => (Scalar::F80, 1),
        2304 => (U8, 4),
        32 | 1792 | 2048 => bail!("holds complex numbers; save their real part or their magnitude"),
        code => bail!("has the NIfTI datatype {code}, which is no type of number; convert it"),
    };
    let (spatial, others) = sizes[..count].split_at(count.min(3));
    let dtype = Dtype::new(scalar, header.big_endian);
    let mut layout = Layout::new(Format::Nifti, dtype, spatial).interleaved(colours);
    for (index, &size) in others.iter().enumerate() {
        // Analyze writers leave unused sizes at 0.
        layout = layout.then(if index == 0 { Role::Frame } else { Role::Channel }, size.max(1));
    }
    let [slope, intercept] = header.array(version.scl_slope, version.real);
    if slope.is_finite() && slope != 0.0 && colours == 1 {
        layout.scale = Some((slope, if intercept.is_finite() { intercept } else { 0.0 }));
    }
    layout.placement = placement(header, version, spatial).with_system(CoordinateSystem::Ras);
    Ok(layout)
}

fn is_nifti(header: Record, version: &Version) -> bool {
    matches!(header.bytes[version.magic..], [b'n', b'+' | b'i', b'1' | b'2', ..])
}

/// The sform, or else the qform, or else what Analyze readers assume.
fn placement(header: Record, version: &Version, shape: &[usize]) -> Placement {
    let is_nifti = is_nifti(header, version);
    let [qform, sform] = header.array(version.codes.0, version.codes.1);
    let [b, c, d, x, y, z, rows @ ..] = header.array::<18>(version.quatern, version.real);
    let [handedness, spacing @ ..] = header.array::<4>(version.pixdim, version.real);
    let mut spacing = spacing.map(|step| if step.is_normal() { step.abs() } else { 1.0 });

    if is_nifti && sform > 0.0 {
        let column = |column: usize| [0, 1, 2].map(|row| rows[4 * row + column]);
        return Placement::new(column(3), [0, 1, 2].map(column));
    }
    if is_nifti && qform > 0.0 {
        spacing[2] *= if handedness < 0.0 { -1.0 } else { 1.0 };
        let rotation = rotation([b, c, d]);
        let axes = [0, 1, 2].map(|axis| scaled(rotation[axis], spacing[axis]));
        return Placement::new([x, y, z], axes);
    }
    // x runs to the left. The world's origin is the middle, or the voxel that SPM marked.
    spacing[0] = -spacing[0];
    let marked = if is_nifti { [0.0; 3] } else { header.array::<3>(253, I16) };
    let size = |axis: usize| shape.get(axis).map_or(1.0, |&size| size as f64);
    let use_mark = marked != [0.0; 3] && (0..3).all(|axis| marked[axis].abs() < 2.0 * size(axis));
    let centre = |axis| if use_mark { marked[axis] - 1.0 } else { (size(axis) - 1.0) / 2.0 };
    Placement::aligned([0, 1, 2].map(|axis| 0.0 - centre(axis) * spacing[axis]), spacing)
}

/// The columns of the rotation by the unit quaternion with these imaginary parts.
fn rotation(imaginary: [f64; 3]) -> [[f64; 3]; 3] {
    let square = super::world::dot(imaginary, imaginary);
    // The parts were rounded to f32, so a half turn can look slightly smaller or impossible.
    let (a, [b, c, d]) = match 1.0 - square {
        rest if rest < 1e-7 => (0.0, scaled(imaginary, square.sqrt().recip())),
        rest => (rest.sqrt(), imaginary),
    };
    [
        [a * a + b * b - c * c - d * d, 2.0 * (b * c + a * d), 2.0 * (b * d - a * c)],
        [2.0 * (b * c - a * d), a * a + c * c - b * b - d * d, 2.0 * (c * d + a * b)],
        [2.0 * (b * d + a * c), 2.0 * (c * d - a * b), a * a + d * d - b * b - c * c],
    ]
}
