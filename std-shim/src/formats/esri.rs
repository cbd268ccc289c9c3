//! Esri ASCII grids, whose rows run from the north.

use std::io::{self, Read};

use supercube_core::Placement;

use super::header::{Fields, is_space, next_word, read_all_words};
use super::input::{Input, Stream};
use super::load::{Layout, Sink};
use super::{Dtype, Format, ReadOptions, Scalar, side_files};
use crate::{Result, Volume, text};

/// The mark of a file that names none.
const DEFAULT_NODATA: f64 = -9999.0;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let (fields, stream) = read_header(input.text()?)?;
    let shape = [fields.required_number("ncols")?, fields.required_number::<usize>("nrows")?];
    let step = |own| fields.number(own)?.map_or_else(|| fields.required_number("cellsize"), Ok);
    let (dx, dy): (f64, f64) = (step("dx")?, step("dy")?);
    let lowest_centre = |centre, corner, step: f64| match fields.number(centre)? {
        Some(centre) => Ok(centre),
        None => fields.required_number(corner).map(|corner: f64| corner + step / 2.0),
    };
    let west = lowest_centre("xllcenter", "xllcorner", dx)?;
    let north = lowest_centre("yllcenter", "yllcorner", dy)? + (shape[1] as f64 - 1.0) * dy;
    let mut layout = Layout {
        nodata: Some(fields.number("NODATA_value")?.unwrap_or(DEFAULT_NODATA)),
        placement: Placement::aligned([west, north, 0.0], [dx, -dy, 1.0]),
        ..Layout::new(Format::EsriAscii, Dtype::little(Scalar::F64), &shape)
    };
    side_files::apply(input, &mut layout, true, options)?;
    let mut sink = Sink::for_values(layout, options)?;
    read_all_words(stream, sink.total_values(), is_space, &mut sink)?;
    side_files::apply_mask(input, sink.finish()?, options)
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
