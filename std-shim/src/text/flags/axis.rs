//! `--axis`

use std::io::Read;
use std::path::Path;

use super::parse_numbers;
use crate::Result;
use crate::error::{bail, quoted};
use crate::text::{Request, read_points};

/// Reads `z=0,10,30` or `z=FILE`. The file has one column or one row, or is a `.npy` array.
pub(crate) fn parse_axis(text: &str) -> Result<(String, Vec<f64>)> {
    let Some((name, list)) = text.split_once('=').filter(|(name, _)| !name.trim().is_empty())
    else {
        bail!("{} names no axis; write it like z=0,10,30,100 or z=FILE", quoted(text));
    };
    let coordinates = match parse_numbers(list) {
        Err(error) if list.contains(',') && !Path::new(list).exists() => return Err(error),
        Err(_) if !list.is_empty() => from_file(Path::new(list))?,
        listed => listed?,
    };
    Ok((name.trim().to_owned(), coordinates))
}

fn from_file(path: &Path) -> Result<Vec<f64>> {
    let request = Request { dimensions: 1, preferred: Default::default(), keeps_rows: false };
    let column = read_points(path, request).map(|points| points.coordinates);
    if column.as_ref().is_ok_and(|column| column.len() > 1) || !path.is_file() {
        return column;
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(1 << 25).read_to_end(&mut bytes)?;
    let text = crate::text::decode(bytes);
    let row = text.trim_start_matches('\u{feff}').trim();
    if row.contains(['\n', '\r']) { column } else { parse_numbers(row).or(column) }
}
