//! A matrix of samples: a row for each y, or a single row or column for a 1D field.

use std::ops::Range;

use super::breakpoints::{are_ordered, place};
use super::margins::Margins;
use crate::error::{bail, quoted};
use crate::formats::input::Input;
use crate::formats::load::{Layout, Sink, choose_array};
use crate::formats::{Dtype, Format, ReadOptions, Scalar};
use crate::text::table::Table;
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let Extent { rows, columns, skipped_rows, breakpoints, warnings } = measure(input, options)?;
    let mut axes = vec![(columns.len(), &breakpoints[0]), (rows, &breakpoints[1])];
    if let Some(single) = axes.iter().position(|&(size, _)| size == 1) {
        axes.remove(single);
    }
    let shape: Vec<_> = axes.iter().map(|&(size, _)| size).collect();
    let mut layout =
        Layout { warnings, ..Layout::new(Format::Csv, Dtype::little(Scalar::F64), &shape) };
    for (axis, (_, points)) in axes.into_iter().enumerate() {
        place(&mut layout, axis, points)?;
    }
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
    /// The coordinates of the columns and of the rows, where the table gives them.
    breakpoints: [Vec<f64>; 2],
    warnings: Vec<String>,
}

fn measure(input: &Input, options: &ReadOptions) -> Result<Extent> {
    let mut table = Table::new(input.stream(), options.array.as_deref())?;
    let (mut first, mut cells_filled) = (None, 0);
    let (mut rows, mut columns) = (0usize, Range { start: usize::MAX, end: 0 });
    let mut shortest = (usize::MAX, 0);
    let mut margins = Margins::default();
    let mut splits_decimals = table.separator == ',' && table.heading.len() == 1;
    while let Some(mut row) = table.next_row()? {
        let (line, filled) = (row.line, row.filled());
        let (first_line, width) = *first.get_or_insert((line, row.cells.len()));
        if filled.end > width {
            return Err(ragged(line, filled.end, first_line, width));
        }
        shortest = shortest.min((row.cells.len(), line));
        columns = columns.start.min(filled.start)..columns.end.max(filled.end);
        margins.add(&mut row);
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
    if options.array.is_none() {
        margins.check_labelled()?;
    }
    let skipped_rows = usize::from(margins.are_axes() && options.array.is_none());
    let mut warnings = Vec::from_iter(table.warning());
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
    let mut breakpoints = [Vec::new(), Vec::new()];
    if skipped_rows > 0 {
        columns.start = 1;
        if margins.top.len() < columns.end {
            bail!("its first row has fewer breakpoints than it has columns; complete it");
        }
        warnings.extend(margins.transposition().map(str::to_owned));
        breakpoints = [margins.top.split_off(1), margins.side.split_off(1)];
    } else if has_labels && columns.end > 1 {
        columns.start = 1;
        if are_ordered(&margins.side) && options.array.is_none() {
            breakpoints[1] = margins.side;
        }
    } else {
        warnings.extend(margins.doubt(table.heading.len() == width)?.map(str::to_owned));
    }
    if options.array.is_some() {
        if table.heading.len() < columns.end {
            bail!("has no header that names its columns; leave out --array");
        }
        let column = columns.start + choose_array(&table.heading[columns], options)?;
        columns = column..column + 1;
    }
    Ok(Extent { rows: rows - skipped_rows, columns, skipped_rows, breakpoints, warnings })
}

fn ragged(line: u64, cells: usize, first_line: u64, width: usize) -> crate::Error {
    crate::Error::new(format!(
        "line {line} has {cells} cells, but line {first_line} has {width}; give every row as \
         many, with NaN for a missing sample"
    ))
}
