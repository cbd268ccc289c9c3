//! Readers and writers of dense volumes. Each format has a cargo feature.

// What only the formats that are left out would use is no mistake.
#![cfg_attr(
    not(all(feature = "cli", feature = "formats", feature = "zarr")),
    allow(dead_code, unused_imports)
)]

mod binary;
mod codec;
pub(crate) mod coordinates;
mod description;
mod detached;
mod detect;
mod dtype;
pub(crate) mod exact;
mod header;
mod image_data;
mod input;
mod load;
mod memo;
mod options;
mod region;
mod shape;
mod stack;
mod time;
mod wkt;
mod world;
mod write;

#[cfg(any(feature = "dicom", feature = "tiff"))]
mod jpeg;
#[cfg(any(feature = "esri", feature = "gtx", feature = "hgt", feature = "png", feature = "tiff"))]
mod side_files;
#[cfg(any(feature = "esri", feature = "gtx", feature = "hgt", feature = "png", feature = "tiff"))]
mod xml;

#[cfg(any(feature = "netcdf", feature = "zarr"))]
mod blosc;
#[cfg(any(feature = "netcdf", feature = "zarr"))]
mod cf;
#[cfg(any(feature = "netcdf", feature = "zarr"))]
mod chunks;

#[cfg(feature = "csv")]
mod csv;
#[cfg(feature = "dicom")]
mod dicom;
#[cfg(feature = "esri")]
mod esri;
#[cfg(feature = "gtx")]
mod gtx;
#[cfg(feature = "netcdf")]
mod hdf5;
#[cfg(feature = "hgt")]
mod hgt;
#[cfg(feature = "metaimage")]
mod metaimage;
#[cfg(feature = "mrc")]
mod mrc;
#[cfg(feature = "netcdf")]
mod netcdf;
#[cfg(feature = "nifti")]
mod nifti;
#[cfg(feature = "npy")]
pub(crate) mod npy;
#[cfg(feature = "npz")]
mod npz;
#[cfg(feature = "nrrd")]
mod nrrd;
#[cfg(feature = "ntv2")]
mod ntv2;
#[cfg(feature = "png")]
mod png;
#[cfg(feature = "raw")]
mod raw;
#[cfg(feature = "tiff")]
mod tiff;
#[cfg(feature = "vti")]
mod vti;
#[cfg(feature = "vtk")]
mod vtk;
#[cfg(feature = "zarr")]
mod zarr;

#[cfg(feature = "fuzzing")]
pub mod fuzzing;

use std::path::Path;

pub(crate) use coordinates::{AXES, check as check_coordinates};
pub(crate) use description::{AxisLabel, Description, NO_EPSG_CODE};
pub use detect::Format;
pub use dtype::Dtype;
pub(crate) use dtype::Scalar;
#[cfg(feature = "cli")]
pub(crate) use load::lent;
pub(crate) use load::{Samples, choose_name, listed};
pub(crate) use memo::{Fields, FrameAxis, Memo, Offer, survey};
pub use options::ReadOptions;
pub(crate) use shape::{count_samples, in_space, position_text, shape_text, zeroed};
pub(crate) use world::is_finite;
pub(crate) use write::{Grid, loss_in, write_samples, write_volume};
pub(crate) use {
    time::{date_to_coordinate, is_date},
    write::write_netcdf,
};

use self::input::Input;
use crate::error::bail;
use crate::{Result, Volume};

type Reader = fn(&Input, &ReadOptions) -> Result<Volume>;

const READERS: &[(Format, Reader)] = &[
    #[cfg(feature = "csv")]
    (Format::Csv, csv::read),
    #[cfg(feature = "dicom")]
    (Format::Dicom, dicom::read),
    #[cfg(feature = "esri")]
    (Format::EsriAscii, esri::read),
    #[cfg(feature = "gtx")]
    (Format::Gtx, gtx::read),
    #[cfg(feature = "hgt")]
    (Format::Hgt, hgt::read),
    #[cfg(feature = "metaimage")]
    (Format::MetaImage, metaimage::read),
    #[cfg(feature = "mrc")]
    (Format::Mrc, mrc::read),
    #[cfg(feature = "nifti")]
    (Format::Nifti, nifti::read),
    #[cfg(feature = "npy")]
    (Format::Npy, npy::read),
    #[cfg(feature = "npz")]
    (Format::Npz, npz::read),
    #[cfg(feature = "nrrd")]
    (Format::Nrrd, nrrd::read),
    #[cfg(feature = "png")]
    (Format::Png, png::read),
    #[cfg(feature = "raw")]
    (Format::Raw, raw::read),
    #[cfg(feature = "tiff")]
    (Format::Tiff, tiff::read),
    #[cfg(feature = "vti")]
    (Format::Vti, vti::read),
    #[cfg(feature = "vtk")]
    (Format::Vtk, vtk::read),
    #[cfg(feature = "netcdf")]
    (Format::NetCdf, netcdf::read),
    #[cfg(feature = "netcdf")]
    (Format::Hdf5, hdf5::read),
    #[cfg(feature = "ntv2")]
    (Format::Ntv2, ntv2::read),
];

pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Volume> {
    open_as_stored(path, options)?.with_axes(&options.axes)
}

fn open_as_stored(path: &Path, options: &ReadOptions) -> Result<Volume> {
    if path.is_dir() {
        return open_folder(path, options);
    }
    let input = Input::open(path)?;
    if input.len == 0 {
        bail!("the file is empty; copy or export it again");
    }
    read(identify(&input, options)?, &input, options)
}

fn open_folder(folder: &Path, options: &ReadOptions) -> Result<Volume> {
    #[cfg(feature = "zarr")]
    if zarr::is_store(folder) {
        if options.shape.is_some() || options.dtype.is_some() {
            bail!("a Zarr array gives its own shape and type; leave out --shape and --dtype");
        }
        return zarr::read_folder(folder, options);
    }
    let entries = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths: Vec<_> = entries.collect::<Result<_>>()?;
    // Hidden files include the "._" companions that macOS writes.
    let is_hidden = |path: &Path| path.file_name().is_some_and(|n| n.as_encoded_bytes()[0] == b'.');
    // A link that leads nowhere must not pass for an absent tile.
    paths.retain(|path| {
        (path.is_file() || region::is_tile(path) && !path.is_dir()) && !is_hidden(path)
    });
    paths.sort();
    #[cfg(feature = "dicom")]
    if let Some(volume) = dicom::read_slices(&paths, options)? {
        return Ok(volume);
    }
    paths.retain(|path| region::is_tile(path));
    if paths.is_empty() {
        bail!(
            "is a folder with no DICOM image and no .hgt or .tif tile directly in it; give a file, \
             a Zarr store, or a folder of slices or tiles"
        );
    }
    region::read(&paths, options)
}

fn identify(input: &Input, options: &ReadOptions) -> Result<Format> {
    let described = options.shape.is_some() || options.dtype.is_some();
    let announced = detect::by_content(input);
    #[cfg(feature = "raw")]
    if raw::fits(input, options) && (described || !matches!(announced, Ok(Some(_)))) {
        return Ok(Format::Raw);
    }
    match announced? {
        Some(format) if described => {
            bail!("a {format} file gives its own shape and type; leave out --shape and --dtype")
        }
        Some(format) => Ok(format),
        None if described => Ok(Format::Raw),
        None => detect::by_name(input),
    }
}

fn read(format: Format, input: &Input, options: &ReadOptions) -> Result<Volume> {
    use Format::{Csv, Dicom, Hdf5, NetCdf, Npz, Ntv2, Tiff, Vti, Vtk};
    if options.array.is_some()
        && !matches!(format, Csv | Dicom | Hdf5 | NetCdf | Npz | Ntv2 | Tiff | Vti | Vtk)
    {
        bail!("a {format} file has no named arrays; leave out --array");
    }
    match READERS.iter().find(|(known, _)| *known == format) {
        Some((_, read)) => read(input, options),
        None => bail!("this build leaves out the reader of {format} files; turn on its feature"),
    }
}
