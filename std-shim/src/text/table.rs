//! A table as people save it: maybe a title, maybe a header, then rows of numbers.

use std::io::BufRead;

use super::cells::{self, Decimals, SPACES};
use super::encoding::Lines;
use crate::Result;
use crate::error::{bail, quoted};

const MOST_TITLE_LINES: usize = 100;

pub(crate) struct Table<'a> {
    lines: Lines<'a>,
    /// The current row.
    line: String,
    /// Whether `line` is the first row, and has not been handed out.
    fresh: bool,
    separator: char,
    decimals: Decimals,
    /// The cells of the last line of text above the rows, which may be a header or a title.
    pub heading: Vec<String>,
}

/// A line of text above the rows.
struct Above {
    number: u64,
    text: String,
}

/// The axis that a column's name stands for: `x`, `Y (mm)`, `z_m`, `Longitude`.
pub(super) fn axis_named(name: &str) -> Option<usize> {
    let name = name.to_lowercase();
    let word = name.split(['(', '[', '/']).next()?.trim();
    let units = ["m", "mm", "cm", "km", "um", "px", "deg", "coord", "coordinate", "pos"];
    let word = match word.split_once(['_', ' ', '-']) {
        Some((word, unit)) | Some((unit, word)) if units.contains(&unit) => word,
        _ => word,
    };
    let names: [&[&str]; 3] = [
        &["x", "lon", "long", "lng", "longitude", "easting"],
        &["y", "lat", "latitude", "northing"],
        &["z"],
    ];
    names.iter().position(|names| names.contains(&word))
}

impl<'a> Table<'a> {
    /// Reads up to the first row of numbers.
    pub fn new(reader: impl BufRead + 'a) -> Result<Self> {
        let mut lines = Lines::new(reader)?;
        let (mut line, mut above) = (String::new(), Vec::<Above>::new());
        let (mut declared, mut comment) = (None, None);
        let separator = loop {
            if !lines.read(&mut line)? || above.len() > MOST_TITLE_LINES {
                let Some(Above { number, text }) = above.last() else {
                    bail!("holds no rows of numbers");
                };
                bail!("holds no rows of numbers; line {number}, for one, is {}", quoted(text));
            }
            if let Some(text) = cells::comment(&line) {
                comment = Some(text.to_owned());
                continue;
            }
            let text = cells::content(&line);
            if let Some(rest) = text.trim_matches('"').strip_prefix("sep=") {
                declared = rest.chars().next();
            } else if !cells::is_empty_row(text) {
                let heading = above.last().map(|above| above.text.as_str());
                let separator = (declared.or_else(|| cells::separator(text)))
                    .unwrap_or(if text.contains('\t') { '\t' } else { ',' });
                if is_row(text, separator, heading) {
                    break separator;
                }
                above.push(Above { number: lines.number, text: text.to_owned() });
            }
        };
        let width = filled(cells::content(&line), separator).count();
        let mut heading = above.last().map(|above| names(&above.text, separator));
        let has_axes = |names: &Vec<String>| names.iter().any(|name| axis_named(name).is_some());
        if !heading.as_ref().is_some_and(has_axes) {
            refuse_broken_rows(&above, separator, width)?;
            // NumPy writes the header as a comment.
            let commented = comment.map(|text| names(&text, separator));
            heading = commented.filter(|names| names.len() == width && has_axes(names)).or(heading);
        }
        let (decimals, heading) = (Decimals::new(separator), heading.unwrap_or_default());
        Ok(Self { lines, line, fresh: true, separator, decimals, heading })
    }

    /// The next row that is not empty or a comment.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        while !std::mem::take(&mut self.fresh) {
            if !self.lines.read(&mut self.line)? {
                self.decimals.finish()?;
                return Ok(None);
            }
            self.fresh = cells::comment(&self.line).is_none()
                && !cells::is_empty_row(cells::content(&self.line));
        }
        Ok(Some(Row {
            line: self.lines.number,
            cells: cells::split(cells::content(&self.line), self.separator).collect(),
            decimals: &mut self.decimals,
        }))
    }

    #[cfg(feature = "csv")]
    pub fn is_comma_separated(&self) -> bool {
        self.separator == ','
    }
}

pub(crate) struct Row<'a> {
    pub line: u64,
    pub cells: Vec<&'a str>,
    decimals: &'a mut Decimals,
}

impl Row<'_> {
    /// The number in a column, or NaN if the cell is empty.
    pub fn number(&mut self, column: usize) -> Result<f64> {
        self.decimals.read(self.cells.get(column).unwrap_or(&""), self.line, column)
    }

    /// The columns from the first to the last cell that is not empty.
    pub fn filled(&self) -> std::ops::Range<usize> {
        let first = self.cells.iter().take_while(|cell| cell.is_empty()).count();
        first..self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(first, |last| last + 1)
    }
}

fn filled(text: &str, separator: char) -> impl Iterator<Item = &str> {
    cells::split(text, separator).filter(|cell| !cell.is_empty())
}

fn is_row(text: &str, separator: char, heading: Option<&str>) -> bool {
    let numbers = filled(text, separator).filter(|cell| cells::is_number(cell)).count();
    // Under a header that names the axes, the other columns may hold anything.
    let named = heading.is_some_and(|heading| {
        let names = names(heading, separator);
        names.len() == cells::split(text, separator).count()
            && names.iter().any(|name| axis_named(name).is_some())
    });
    2 * numbers > filled(text, separator).count() || (named && numbers > 0)
}

/// The cells of a header, which need not use the separator of the rows.
fn names(text: &str, separator: char) -> Vec<String> {
    let own = cells::separator(text).filter(|_| separator == SPACES || !text.contains(separator));
    let mut names = Vec::<String>::new();
    for cell in cells::split(text, own.unwrap_or(separator)) {
        match names.last_mut() {
            // The unit in "x (mm) y (mm)".
            Some(name) if own == Some(SPACES) && cell.starts_with(['(', '[']) => {
                *name = format!("{name} {cell}");
            }
            _ => names.push(cell.to_owned()),
        }
    }
    names
}

/// A first row with a mistake in it must not pass for a title.
fn refuse_broken_rows(above: &[Above], separator: char, width: usize) -> Result<()> {
    for Above { number, text } in above.iter().rev() {
        let count = filled(text, separator).count();
        let numeric = filled(text, separator).filter(|cell| cells::resembles_number(cell)).count();
        if count == width && numeric == 0 {
            break;
        }
        let is_prose = count == 1 && text.split_whitespace().nth(1).is_some();
        if (count == width || numeric == count) && !is_prose {
            bail!(
                "line {number}, {}, is neither a header nor a row of numbers; correct it, or put \
                 # before it",
                quoted(text)
            );
        }
    }
    Ok(())
}
