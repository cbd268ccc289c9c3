//! Lists of points.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::Exact;
use super::columns::{Kind, reading};
use super::echo::Echo;
use super::table::Table;
use super::totals::Totals;
use crate::error::bail;
use crate::formats::{AXES, AxisLabel, date_to_coordinate, is_date};
use crate::{Error, Result};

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
    /// Whether some were dates, which are the world's coordinates and not the grid's.
    pub has_dates: bool,
    pub warnings: Vec<String>,
    pub rows: Option<Echo>,
}

/// What messages call a list.
pub(crate) fn name_of(path: &Path) -> &Path {
    if path == Path::new("-") { Path::new("standard input") } else { path }
}

/// Reads a table as text, or an N×D `.npy` array. The path `-` is standard input.
pub(crate) fn read_points(path: &Path, request: Request) -> Result<Points> {
    read_labelled_points(path, request, &[])
}

/// As [`read_points`], with a label for each axis, and last one for the frames if there are any.
///
/// With frames, a point has one more coordinate than `request.dimensions`. A header may use the
/// labels' names, and the column of a time axis may hold dates.
pub(crate) fn read_labelled_points(
    path: &Path,
    request: Request,
    labels: &[AxisLabel],
) -> Result<Points> {
    let read = || match path == Path::new("-") {
        true => from_reader(io::stdin().lock(), request, labels),
        false => from_reader(BufReader::with_capacity(1 << 16, File::open(path)?), request, labels),
    };
    read().map_err(|error| error.in_file(name_of(path)))
}

pub(crate) fn from_reader(
    mut reader: impl BufRead,
    request: Request,
    labels: &[AxisLabel],
) -> Result<Points> {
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
        let names = axis_names(dimensions, labels);
        let coordinates = from_npy(reader, names.len())?;
        let rows = request.keeps_rows.then(|| as_rows(&coordinates, names));
        return Ok(Points { coordinates, rows, ..Points::default() });
    }
    let table =
        if labels.is_empty() { Table::new(reader, None) } else { Table::with_dates(reader) };
    from_table(table?, request, labels)
}

fn axis_names(dimensions: usize, labels: &[AxisLabel]) -> Vec<String> {
    let frames = (labels.len() > dimensions).then_some("t");
    AXES.into_iter().take(dimensions).chain(frames).map(str::to_owned).collect()
}

fn as_rows(coordinates: &[f64], names: Vec<String>) -> Echo {
    let (width, mut echo) = (names.len(), Echo::new(',', names));
    for point in coordinates.chunks(width) {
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

fn from_table(mut table: Table, request: Request, labels: &[AxisLabel]) -> Result<Points> {
    let letters = axis_names(request.dimensions, labels);
    let (dimensions, heading, separator) = (letters.len(), table.heading.clone(), table.separator);
    let named = super::labelled::find(&heading, request.dimensions, request.preferred, labels)?;
    let (header_width, mut rows, mut has_dates) = (heading.len(), None, false);
    let axes = match letters.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => letters.concat(),
    };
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
            Some(columns) => {
                [0, 1, 2, 3].map(|axis| columns.of_axes.get(axis).copied().unwrap_or(0))
            }
            None if filled.len() != dimensions => bail!(
                "line {line} has {} cells, but a point of this field has {dimensions}; correct \
                 it, or name the columns {axes} in a header",
                filled.len()
            ),
            None => [0, 1, 2, 3].map(|axis| first_column + axis),
        };
        for (axis, &column) in columns[..dimensions].iter().enumerate() {
            if row.cells.get(column).is_none_or(|cell| cell.is_empty()) {
                bail!("line {line}, column {}: a coordinate is missing; fill it in", column + 1);
            }
            let cell = row.cells[column];
            let Some(label) = labels.get(axis).filter(|_| is_date(cell)) else {
                let takes_dates = labels.get(axis).is_some_and(AxisLabel::is_time);
                let advice = if takes_dates { ", or as a date like 2024-02-29" } else { "" };
                points.push(row.number(column).map_err(|error| error.advising(advice))?);
                continue;
            };
            let at_cell =
                |error| Error::new(format_args!("line {line}, column {}: {error}", column + 1));
            points.push(date_to_coordinate(cell, label).map_err(at_cell)?);
            has_dates = true;
        }
        totals.add(&points[points.len() - dimensions..], &row)?;
        if request.keeps_rows {
            let names = || match named.is_some() || header_width == first_column + dimensions {
                true => heading.clone(),
                false => {
                    vec![String::new(); first_column].into_iter().chain(letters.clone()).collect()
                }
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
        has_dates,
        warnings,
        rows,
    })
}
