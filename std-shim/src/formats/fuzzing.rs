//! An entry to every parser for the fuzz targets. It is no part of the stable interface.

use super::input::Input;
use super::{READERS, ReadOptions};
use crate::{Result, Volume, text};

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

/// Reads `bytes` as a list of points.
pub fn read_points(bytes: &[u8], dimensions: usize) -> Result<Vec<f64>> {
    text::points_from_reader(bytes, dimensions)
}
