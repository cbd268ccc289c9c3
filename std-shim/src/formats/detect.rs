//! Which format a file has. Its content decides where it can, and its name otherwise.

use std::fmt;
use std::io::Read;

use super::input::Input;
use crate::Result;

/// A kind of input file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// No file: the samples came from [`Volume::new`](crate::Volume::new).
    Memory,
    /// Samples with no header.
    Raw,
    /// A NumPy array.
    Npy,
    /// An archive of NumPy arrays.
    Npz,
    /// NRRD.
    Nrrd,
    /// NIfTI 1 or 2, or Analyze 7.5.
    Nifti,
    /// MetaImage (`.mha`, `.mhd`).
    MetaImage,
    /// Legacy VTK structured points.
    Vtk,
    /// VTK's XML image data.
    Vti,
    /// An MRC or CCP4 map.
    Mrc,
    /// A DICOM file, or a folder of slices.
    Dicom,
    /// TIFF, BigTIFF or GeoTIFF.
    Tiff,
    /// PNG.
    Png,
    /// An SRTM height tile.
    Hgt,
    /// A vertical datum grid.
    Gtx,
    /// An Esri ASCII grid.
    EsriAscii,
    /// A table of numbers as text.
    Csv,
    /// NetCDF 3 or 4.
    NetCdf,
    /// HDF5 that is not NetCDF.
    Hdf5,
    /// A folder of Zarr 2 or 3.
    Zarr,
    /// A horizontal datum grid (`.gsb`).
    Ntv2,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Memory => "memory",
            Self::Raw => "raw",
            Self::Npy => "NumPy",
            Self::Npz => "NumPy archive",
            Self::Nrrd => "NRRD",
            Self::Nifti => "NIfTI",
            Self::MetaImage => "MetaImage",
            Self::Vtk => "legacy VTK",
            Self::Vti => "VTK XML",
            Self::Mrc => "MRC",
            Self::Dicom => "DICOM",
            Self::Tiff => "TIFF",
            Self::Png => "PNG",
            Self::Hgt => "SRTM",
            Self::Gtx => "GTX",
            Self::EsriAscii => "Esri ASCII grid",
            Self::Csv => "CSV",
            Self::NetCdf => "NetCDF",
            Self::Hdf5 => "HDF5",
            Self::Zarr => "Zarr",
            Self::Ntv2 => "NTv2",
        })
    }
}

const HEAD: u64 = 4096;

/// The format that the file's first bytes announce.
pub(super) fn by_content(input: &Input) -> Result<Option<Format>> {
    let head = head(input.stream());
    let at = |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|h| h.starts_with(magic));
    let starts_with_size = |size: u32| at(0, &size.to_le_bytes()) || at(0, &size.to_be_bytes());
    Ok(Some(match () {
        // First, since a DICOM file's preamble may hold another format's signature.
        () if at(128, b"DICM") => Format::Dicom,
        () if at(0, b"\x93NUMPY") => Format::Npy,
        () if at(0, b"PK\x03\x04") && input.name().ends_with(".hgt.zip") => Format::Hgt,
        () if at(0, b"PK\x03\x04") || at(0, b"PK\x05\x06") => Format::Npz,
        () if [b"CDF\x01", b"CDF\x02", b"CDF\x05"].iter().any(|m| at(0, *m)) => Format::NetCdf,
        // A block of the user's own may come first.
        () if [0, 512, 1024, 2048].iter().any(|&start| at(start, b"\x89HDF\r\n\x1a\n")) => {
            Format::Hdf5
        }
        () if at(0, b"NUM_OREC") && head.contains(&0) => Format::Ntv2,
        () if at(0, b"\x89PNG") => Format::Png,
        () if [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|m| at(0, *m)) => Format::Tiff,
        () if starts_with_size(348) && (at(344, b"n+1") || at(344, b"ni1")) => Format::Nifti,
        () if starts_with_size(540) && (at(4, b"n+2") || at(4, b"ni2")) => Format::Nifti,
        () if at(208, b"MAP ") && head.contains(&0) => Format::Mrc,
        () => return by_text_header(input),
    }))
}

fn by_text_header(input: &Input) -> Result<Option<Format>> {
    let text = String::from_utf8_lossy(&head(input.text()?)).to_ascii_lowercase();
    let has_field = |name: &str, then: fn(char) -> bool| {
        let mut values = text.split(['\n', '\r']).filter_map(|l| l.trim_start().strip_prefix(name));
        values.any(|value| value.trim_start().starts_with(then))
    };
    let is_digit = |c: char| c.is_ascii_digit();
    Ok(Some(match text.trim_start() {
        start if start.starts_with("nrrd0") => Format::Nrrd,
        start if start.starts_with("# vtk datafile") => Format::Vtk,
        start if start.starts_with('<') && text.contains("<vtkfile") => Format::Vti,
        _ if has_field("ndims", |c| c == '=') => Format::MetaImage,
        _ if has_field("ncols", is_digit) && has_field("nrows", is_digit) => Format::EsriAscii,
        _ => return Ok(None),
    }))
}

/// The format of a file that announces none.
pub(super) fn by_name(input: &Input) -> Result<Format> {
    Ok(match input.extension().as_str() {
        "hgt" => Format::Hgt,
        "gtx" => Format::Gtx,
        "hdr" | "img" => Format::Nifti,
        "mrc" | "map" | "ccp4" | "mrcs" | "rec" => Format::Mrc,
        "dcm" | "dicom" | "ima" => Format::Dicom,
        "mha" | "mhd" => Format::MetaImage,
        "h5" | "hdf5" | "he5" => Format::Hdf5,
        "hdf" | "hdf4" | "h4" => crate::error::bail!("HDF4 is not read; convert it with h4toh5"),
        "csv" | "tsv" => Format::Csv,
        extension @ ("npy" | "npz" | "nrrd" | "nhdr" | "nii" | "vtk" | "vti" | "tif" | "tiff"
        | "png" | "nc" | "nc4" | "gsb") => {
            // A damaged gzip stream explains more than the missing signature does.
            input.stream().up_to(HEAD)?;
            crate::error::bail!(
                "does not start as a .{extension} file does; it is damaged or misnamed"
            )
        }
        "scube" => crate::error::bail!("is a built field, not samples; decode it first"),
        "raw" | "bin" => Format::Raw,
        _ if is_table(&head(input.text()?)) => Format::Csv,
        // Old DICOM files have no preamble, and start with an element of group 8.
        "" if matches!(head(input.stream())[..], [8, 0, _, 0, ..]) => Format::Dicom,
        _ => Format::Raw,
    })
}

fn is_table(head: &[u8]) -> bool {
    head.iter().any(u8::is_ascii_digit)
        && head.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

/// The first bytes. An error is left for the format's reader to meet and to report.
fn head(stream: impl Read) -> Vec<u8> {
    let mut head = Vec::new();
    _ = stream.take(HEAD).read_to_end(&mut head);
    head
}
