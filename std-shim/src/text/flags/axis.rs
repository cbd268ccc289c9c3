//! `--axis`

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use super::parse_numbers;
use crate::Result;
use crate::error::{bail, quoted};
use crate::text::table::Table;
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
    // A pipe cannot be read again.
    if column.is_ok() || !path.is_file() {
        return column;
    }
    match only_row(path).transpose() {
        Some(row) => row.map_err(|error| error.in_file(path)),
        None => column,
    }
}

/// The numbers of a table that has a single row.
fn only_row(path: &Path) -> Result<Option<Vec<f64>>> {
    let Ok(mut table) = Table::new(BufReader::new(File::open(path)?), None) else {
        return Ok(None);
    };
    let Some(mut row) = table.next_row()? else { return Ok(None) };
    let numbers: Result<_> = row.filled().map(|column| row.number(column)).collect();
    if table.next_row()?.is_some() { Ok(None) } else { numbers.map(Some) }
}
