//! A table of numbers as text: a row for each y, or a single row or column for a 1D field.

use std::ops::Range;

use super::input::Input;
use super::load::{Layout, Sink, choose_array};
use super::{Dtype, Format, ReadOptions, Scalar};
use crate::error::{bail, quoted};
use crate::text::table::Table;
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let Extent { rows, columns, skipped_rows } = measure(input, options)?;
    let shape = match [columns.len(), rows] {
        [1, count] | [count, 1] => vec![count],
        shape => shape.to_vec(),
    };
    let layout = Layout::new(Format::Csv, Dtype::little(Scalar::F64), &shape);
    let mut sink = Sink::for_values(layout, options)?;
    let mut table = Table::new(input.stream(), options.array.as_deref())?;
    for _ in 0..skipped_rows {
        table.next_row()?;
    }
    while let Some(mut row) = table.next_row()? {
        columns.clone().try_for_each(|column| sink.push_value(row.number(column)?))?;
    }
    sink.finish()
}

/// The part of a table that holds samples.
struct Extent {
    rows: usize,
    columns: Range<usize>,
    skipped_rows: usize,
}

fn measure(input: &Input, options: &ReadOptions) -> Result<Extent> {
    let mut table = Table::new(input.stream(), options.array.as_deref())?;
    let (mut first, mut cells_filled) = (None, 0);
    let (mut rows, mut columns) = (0usize, Range { start: usize::MAX, end: 0 });
    let mut shortest = (usize::MAX, 0);
    // pandas numbers the columns in a first row and the rows in a first column, from 0.
    let mut is_numbered = true;
    let mut splits_decimals = table.is_comma_separated() && table.heading.len() == 1;
    while let Some(row) = table.next_row()? {
        let (line, filled) = (row.line, row.filled());
        let (first_line, width) = *first.get_or_insert((line, row.cells.len()));
        if filled.end > width {
            return Err(ragged(line, filled.end, first_line, width));
        }
        shortest = shortest.min((row.cells.len(), line));
        columns = columns.start.min(filled.start)..columns.end.max(filled.end);
        is_numbered &= match rows.checked_sub(1) {
            Some(index) => row.cells[0].parse() == Ok(index),
            None => filled.start == 1 && (1..width).all(|i| row.cells[i].parse() == Ok(i - 1)),
        };
        splits_decimals &= width == 2 && !row.cells.iter().any(|cell| cell.contains('.'));
        cells_filled += row.cells.iter().filter(|cell| !cell.is_empty()).count();
        rows += 1;
    }
    if let Some((first_line, _)) = first.filter(|_| shortest.0 < columns.end) {
        return Err(ragged(shortest.1, shortest.0, first_line, columns.end));
    }
    if splits_decimals && !table.heading[0].contains(' ') {
        bail!(
            "the commas under {} may be decimal or separate two columns; write decimal points, \
             or name both columns",
            quoted(&table.heading[0])
        );
    }
    let skipped_rows = usize::from(is_numbered && rows > 1);
    let width = first.map_or(0, |(_, width)| width);
    if cells_filled + skipped_rows < rows * columns.len() {
        // Where empty cells are missing samples, an empty row or column may be a line of them.
        let advice = "may be padding or missing samples; remove it, or write NaN in it";
        if let Some(line) = table.bare_separators {
            bail!("the empty row on line {line} {advice}");
        } else if columns.start > 0 || columns.end < width {
            bail!("the empty column {} {advice}", if columns.start > 0 { 1 } else { width });
        }
    }
    if table.heading.len() == width && shortest.0 == width {
        let named = (0..width).filter(|&column| !table.heading[column].is_empty());
        columns = named.fold(columns, |all, column| all.start.min(column)..all.end.max(column + 1));
    }
    // A header that names every column but the first stands over row labels.
    let has_labels = table.heading.len() == columns.end
        && table.heading.iter().enumerate().all(|(column, name)| name.is_empty() == (column == 0));
    if (has_labels && columns.end > 1) || skipped_rows > 0 {
        columns.start = 1;
    }
    if options.array.is_some() {
        if table.heading.len() < columns.end {
            bail!("has no header that names its columns; leave out --array");
        }
        let column = columns.start + choose_array(&table.heading[columns], options)?;
        columns = column..column + 1;
    }
    Ok(Extent { rows: rows - skipped_rows, columns, skipped_rows })
}

fn ragged(line: u64, cells: usize, first_line: u64, width: usize) -> crate::Error {
    crate::Error::new(format!(
        "line {line} has {cells} cells, but line {first_line} has {width}; give every row as \
         many, with NaN for a missing sample"
    ))
}
