//! Readers and writers of dense volumes. Each format has a cargo feature.

// What only the formats that are left out would use is no mistake.
#![allow(dead_code, unused_imports)]

mod detached;
mod detect;
mod dtype;
mod header;
mod input;
mod load;
#[cfg(feature = "npy")]
pub(crate) mod npy;
#[cfg(feature = "nrrd")]
mod nrrd;
mod options;
#[cfg(feature = "raw")]
mod raw;
mod shape;
mod world;
mod write;

use std::path::Path;

pub use detect::Format;
pub use dtype::{Dtype, Scalar};
pub(crate) use load::Samples;
pub use options::ReadOptions;
pub(crate) use shape::{count_samples, position_text, shape_text, zeroed};
pub(crate) use write::write_samples;
pub use write::write_volume;

use self::input::Input;
use crate::error::bail;
use crate::{Result, Volume};

type Reader = fn(&Input, &ReadOptions) -> Result<Volume>;

const READERS: &[(Format, Reader)] = &[
    #[cfg(feature = "raw")]
    (Format::Raw, raw::read),
    #[cfg(feature = "npy")]
    (Format::Npy, npy::read),
    #[cfg(feature = "nrrd")]
    (Format::Nrrd, nrrd::read),
];

pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Volume> {
    let input = Input::open(path)?;
    if input.len == 0 {
        bail!("the file is empty; copy or export it again");
    }
    read(identify(&input, options)?, &input, options)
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
    use Format::{Csv, Dicom, Npz, Tiff, Vti, Vtk};
    if options.array.is_some() && !matches!(format, Csv | Dicom | Npz | Tiff | Vti | Vtk) {
        bail!("a {format} file has no named arrays; leave out --array");
    }
    match READERS.iter().find(|(known, _)| *known == format) {
        Some((_, read)) => read(input, options),
        None => bail!("this build leaves out the reader of {format} files; turn on its feature"),
    }
}
