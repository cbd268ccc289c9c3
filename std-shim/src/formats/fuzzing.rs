//! An entry to every parser for the fuzz targets. It is no part of the stable interface.

use super::input::Input;
use super::{READERS, ReadOptions};
use crate::text::{self, Exact, flags};
use crate::{Dtype, Error, Result, Volume};

pub use super::Format;

/// The formats that [`read_as`] takes.
pub fn formats() -> impl Iterator<Item = Format> {
    READERS.iter().map(|(format, _)| *format)
}

/// Reads `bytes` as a file called `name`, whose format is detected. No other file is opened.
pub fn read(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Volume> {
    let input = Input::from_bytes(name, bytes.to_vec());
    super::read(super::identify(&input, options)?, &input, options)
}

/// Hands `bytes` straight to the reader of one format. No other file is opened.
pub fn read_as(format: Format, bytes: &[u8], options: &ReadOptions) -> Result<Volume> {
    super::read(format, &Input::from_bytes("n00e000_4x4_uint8", bytes.to_vec()), options)
}

/// Reads a Zarr store whose files have these paths and bytes.
pub fn read_zarr(files: &[(&str, &[u8])], options: &ReadOptions) -> Result<Volume> {
    let file =
        |&(path, bytes): &(&str, &[u8])| (path.into(), Input::from_bytes(path, bytes.into()));
    super::zarr::read(&super::zarr::Store::Memory(files.iter().map(file).collect()), options)
}

/// Reads `bytes` as a list of points with one more coordinate, which is a time.
pub fn read_dated_points(bytes: &[u8], dimensions: usize) -> Result<Vec<f64>> {
    let calendars = ["", "julian", "noleap", "360_day", "proleptic_gregorian"];
    let mut labels = vec![super::AxisLabel::default(); dimensions + 1];
    labels[dimensions].unit = "hours since 1900-1-1 0:0:0".into();
    labels[dimensions].calendar = calendars[bytes.len() % calendars.len()].into();
    let request = text::Request { dimensions, preferred: Default::default(), keeps_rows: true };
    Ok(text::points_from_reader(bytes, request, &labels)?.coordinates)
}

/// Reads `bytes` as a list of points.
pub fn read_points(bytes: &[u8], dimensions: usize) -> Result<Vec<f64>> {
    let request = text::Request { dimensions, preferred: Default::default(), keeps_rows: true };
    Ok(text::points_from_reader(bytes, request, &[])?.coordinates)
}

/// Reads `text` as the value of every flag, and returns the refusals.
pub fn read_flags(text: &str) -> Vec<Error> {
    let reads_back =
        |number: f64| flags::parse_number(&Exact(number).to_string()).ok() == Some(number);
    let region = || text.parse::<flags::RegionFlag>();
    let refusals = [
        flags::parse_number(text).map(|number| assert!(reads_back(number))).err(),
        flags::parse_numbers(text).err(),
        flags::parse_array::<3>(text).err(),
        flags::parse_values(text).err(),
        flags::parse_nodata(text).err(),
        flags::parse_shape(text).err(),
        flags::parse_bytes(text).err(),
        flags::parse_blend(text).err(),
        flags::parse_time(text).err(),
        flags::parse_span(text).err(),
        flags::parse_slice(text).err(),
        flags::parse_up(text).err(),
        flags::parse_levels(text).err(),
        flags::parse_base(text).err(),
        region().and_then(|flag| flag.region::<1>()).err(),
        region().and_then(|flag| flag.region::<3>()).err(),
        text.parse::<flags::Amount>().err(),
        text.parse::<Dtype>().err(),
    ];
    refusals.into_iter().flatten().collect()
}
