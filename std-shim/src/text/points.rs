//! Lists of points.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::Exact;
use super::columns::{Columns, Kind, reading};
use super::echo::Echo;
use super::table::Table;
use super::totals::Totals;
use crate::Result;
use crate::error::bail;

const AXES: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub dimensions: usize,
    /// The columns to take where a header names coordinates of several kinds.
    pub preferred: Kind,
    pub keeps_rows: bool,
}

#[derive(Default)]
pub(crate) struct Points {
    /// One point after another, x first.
    pub coordinates: Vec<f64>,
    pub kind: Kind,
    pub warnings: Vec<String>,
    pub rows: Option<Echo>,
}

/// What messages call a list.
pub(crate) fn name_of(path: &Path) -> &Path {
    if path == Path::new("-") { Path::new("standard input") } else { path }
}

/// Reads a table as text, or an N×D `.npy` array. The path `-` is standard input.
pub(crate) fn read_points(path: &Path, request: Request) -> Result<Points> {
    let read = || match path == Path::new("-") {
        true => from_reader(io::stdin().lock(), request),
        false => from_reader(BufReader::with_capacity(1 << 16, File::open(path)?), request),
    };
    read().map_err(|error| error.in_file(name_of(path)))
}

pub(crate) fn from_reader(mut reader: impl BufRead, request: Request) -> Result<Points> {
    let dimensions = request.dimensions;
    if !(1..=3).contains(&dimensions) {
        bail!("a point has 1, 2 or 3 coordinates, not {dimensions}");
    }
    // A pipe may deliver less than a signature or a byte-order mark at first.
    let mut start = Vec::new();
    reader.by_ref().take(6).read_to_end(&mut start)?;
    let reader = start.chain(reader);
    #[cfg(feature = "npy")]
    if start == crate::formats::npy::MAGIC {
        let coordinates = from_npy(reader, dimensions)?;
        let rows = request.keeps_rows.then(|| as_rows(&coordinates, dimensions));
        return Ok(Points { coordinates, rows, ..Points::default() });
    }
    from_table(Table::new(reader, None)?, request)
}

fn axis_names(dimensions: usize) -> impl Iterator<Item = String> {
    AXES.into_iter().take(dimensions).map(str::to_owned)
}

fn as_rows(coordinates: &[f64], dimensions: usize) -> Echo {
    let mut echo = Echo::new(',', axis_names(dimensions).collect());
    for point in coordinates.chunks(dimensions) {
        let cells: Vec<_> = point.iter().map(|&part| Exact(part).to_string()).collect();
        echo.add(cells.iter().map(String::as_str));
    }
    echo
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

fn from_table(mut table: Table, request: Request) -> Result<Points> {
    let (dimensions, heading, separator) =
        (request.dimensions, table.heading.clone(), table.separator);
    let named = Columns::find(&heading, dimensions, request.preferred)?;
    let (header_width, mut rows) = (heading.len(), None);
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
            Some(columns) => [0, 1, 2].map(|axis| columns.of_axes.get(axis).copied().unwrap_or(0)),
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
        if request.keeps_rows {
            let names = || match named.is_some() || header_width == first_column + dimensions {
                true => heading.clone(),
                false => vec![String::new(); first_column]
                    .into_iter()
                    .chain(axis_names(dimensions))
                    .collect(),
            };
            rows.get_or_insert_with(|| Echo::new(separator, names())).add(row.raw_cells());
        }
    }
    if let Some(rows) = &mut rows {
        rows.has_decimal_commas = table.has_decimal_commas();
    }
    let first_column = first_row.map_or(0, |(first_column, _)| first_column);
    let names = heading.iter().skip(first_column).filter(|name| !name.is_empty());
    let guess = match &named {
        Some(columns) => columns.is_in_doubt.then(|| columns.of_axes.clone()),
        None => (names.count() == dimensions).then(|| (first_column..).take(dimensions).collect()),
    };
    let guess = guess.map(|columns| {
        format!(
            "the header leaves the axes in doubt, so it takes {}; name the columns {axes}",
            reading(&heading, columns)
        )
    });
    let warnings = guess.into_iter().chain(table.warning()).collect();
    Ok(Points {
        coordinates: points,
        kind: named.map_or(Kind::Plain, |columns| columns.kind),
        warnings,
        rows,
    })
}
