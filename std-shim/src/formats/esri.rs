//! Esri ASCII grids, whose rows run from the north.

use std::io::{self, Read};

use supercube_core::Placement;

use super::header::{Fields, expect_end, is_space, next_word, read_words};
use super::input::{Input, Stream};
use super::load::{Layout, Sink};
use super::{Dtype, Format, ReadOptions, Scalar};
use crate::{Result, Volume, text};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let (fields, mut stream) = read_header(input.text()?)?;
    let shape = [fields.required_number("ncols")?, fields.required_number::<usize>("nrows")?];
    let step = |own| fields.number(own)?.map_or_else(|| fields.required_number("cellsize"), Ok);
    let (dx, dy): (f64, f64) = (step("dx")?, step("dy")?);
    let lowest_centre = |centre, corner, step: f64| match fields.number(centre)? {
        Some(centre) => Ok(centre),
        None => fields.required_number(corner).map(|corner: f64| corner + step / 2.0),
    };
    let west = lowest_centre("xllcenter", "xllcorner", dx)?;
    let north = lowest_centre("yllcenter", "yllcorner", dy)? + (shape[1] as f64 - 1.0) * dy;
    let layout = Layout {
        placement: Placement::aligned([west, north, 0.0], [dx, -dy, 1.0]),
        ..Layout::new(Format::EsriAscii, Dtype::little(Scalar::F64), &shape)
    };
    // Writers print a mark such as the lowest f32 with more digits in the header than below it.
    let nodata = fields.number::<f64>("NODATA_value")?.unwrap_or(f64::NAN);
    let is_mark = |value: f64| value == nodata || (nodata.abs() > 1e30 && value / nodata > 0.9999);
    let mut sink = Sink::for_values(layout, options)?;
    let count = sink.total_values();
    read_words(&mut stream, count, is_space, |value| {
        sink.push_value(if is_mark(value) { f64::NAN } else { value })
    })?;
    expect_end(&mut stream, count, is_space)?;
    sink.finish()
}

/// Pairs of a name and a number, up to the first word that is a number and has no name.
fn read_header(mut stream: Stream) -> Result<(Fields, Stream)> {
    let (mut fields, mut name, mut value) = (Fields::default(), Vec::new(), Vec::new());
    let is_name = |word: &[u8]| {
        word[0].is_ascii_alphabetic() && text::number(&String::from_utf8_lossy(word)).is_none()
    };
    while next_word(&mut stream, is_space, &mut name)? && is_name(&name) {
        next_word(&mut stream, is_space, &mut value)?;
        let value = String::from_utf8_lossy(&value).replace(',', ".");
        fields.insert(&String::from_utf8_lossy(&name), &value)?;
    }
    Ok((fields, Stream::decoded(io::Cursor::new(name).chain(stream))))
}
