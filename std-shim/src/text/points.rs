//! Lists of points.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::heading::axis_named;
use super::table::Table;
use super::totals::Totals;
use crate::Result;
use crate::error::bail;

/// Reads points with `dimensions` coordinates each, and gives them one after another, x first.
///
/// The file is a table as text, or an N×D `.npy` array. The path `-` is standard input.
pub(crate) fn read_points(path: impl AsRef<Path>, dimensions: usize) -> Result<Vec<f64>> {
    let path = path.as_ref();
    if path == Path::new("-") {
        return from_reader(io::stdin().lock(), dimensions)
            .map_err(|e| e.in_file("standard input"));
    }
    let read = || from_reader(BufReader::with_capacity(1 << 16, File::open(path)?), dimensions);
    read().map_err(|error| error.in_file(path))
}

pub(crate) fn from_reader(mut reader: impl BufRead, dimensions: usize) -> Result<Vec<f64>> {
    if !(1..=3).contains(&dimensions) {
        bail!("a point has 1, 2 or 3 coordinates, not {dimensions}");
    }
    // A pipe may deliver less than a signature or a byte-order mark at first.
    let mut start = Vec::new();
    reader.by_ref().take(6).read_to_end(&mut start)?;
    let reader = start.chain(reader);
    #[cfg(feature = "npy")]
    if start == crate::formats::npy::MAGIC {
        return from_npy(reader, dimensions);
    }
    from_table(Table::new(reader, None)?, dimensions)
}

#[cfg(feature = "npy")]
fn from_npy(mut reader: impl Read, dimensions: usize) -> Result<Vec<f64>> {
    let header = crate::formats::npy::Header::read(&mut reader)?;
    let count = match header.shape[..] {
        [count, columns] if columns == dimensions => count,
        [count] if dimensions == 1 => count,
        [columns] if columns == dimensions => 1,
        _ => bail!("has the shape {:?}; save the points as N x {dimensions}", header.shape),
    };
    let needed = (count as u64).saturating_mul((dimensions * header.dtype.size()) as u64);
    let mut bytes = Vec::new();
    if (reader.take(needed).read_to_end(&mut bytes)? as u64) < needed {
        bail!("{}", crate::error::CUT_SHORT);
    }
    let numbers = header.dtype.numbers(&bytes);
    if !header.fortran_order {
        return Ok(numbers);
    }
    Ok((0..numbers.len()).map(|i| numbers[i % dimensions * count + i / dimensions]).collect())
}

fn from_table(mut table: Table, dimensions: usize) -> Result<Vec<f64>> {
    let named = named_columns(&table.heading, dimensions)?;
    let header_width = table.heading.len();
    let axes = ["x", "x and y", "x, y and z"][dimensions - 1];
    let (mut points, mut first_row) = (Vec::new(), None);
    let mut totals = Totals::default();
    while let Some(mut row) = table.next_row()? {
        let (line, filled) = (row.line, row.filled());
        let (first_column, width) = *first_row.get_or_insert((filled.start, row.cells.len()));
        let columns = match &named {
            Some(_) if filled.end > header_width || row.cells.len() < width.min(header_width) => {
                let count = filled.end;
                bail!(
                    "line {line} has {count} cells, but the header has {header_width}; correct it"
                )
            }
            Some(columns) => *columns,
            None if filled.len() != dimensions => bail!(
                "line {line} has {} cells, but a point of this field has {dimensions}; correct \
                 it, or name the columns {axes} in a header",
                filled.len()
            ),
            None => [0, 1, 2].map(|axis| first_column + axis),
        };
        for &column in &columns[..dimensions] {
            if row.cells.get(column).is_none_or(|cell| cell.is_empty()) {
                bail!("line {line}, column {}: a coordinate is missing; fill it in", column + 1);
            }
            points.push(row.number(column)?);
        }
        totals.add(&points[points.len() - dimensions..], &row)?;
    }
    Ok(points)
}

/// The column of each axis, if the header names them all.
fn named_columns(header: &[String], dimensions: usize) -> Result<Option<[usize; 3]>> {
    // A plain x, y or z goes before a name such as "longitude".
    let columns_of = |axis: usize| -> Vec<usize> {
        let all = (0..header.len()).filter(|&column| axis_named(&header[column]) == Some(axis));
        let plain: Vec<_> = all.clone().filter(|&column| header[column].len() == 1).collect();
        if plain.is_empty() { all.collect() } else { plain }
    };
    let columns = [0, 1, 2].map(columns_of);
    let names = ["x", "y", "z"];
    if let Some(axis) = (0..dimensions).find(|&axis| columns[axis].len() > 1) {
        bail!("the header has two columns for {}; rename one", names[axis]);
    }
    let Some(absent) = (0..dimensions).find(|&axis| columns[axis].is_empty()) else {
        return Ok(Some(columns.map(|columns| columns.first().copied().unwrap_or(0))));
    };
    let misplaced = (0..3).any(|axis| columns[axis].iter().any(|&column| column != axis));
    if misplaced && header.len() == dimensions && dimensions > 1 {
        bail!("the header names some axes but not {}; name them all", names[absent]);
    }
    Ok(None)
}
