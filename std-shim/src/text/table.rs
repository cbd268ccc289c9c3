//! A table as people save it: maybe a title, maybe a header, then rows of numbers.

use std::io::BufRead;

use super::cells::{self, Decimals, SPACES};
use super::encoding::Lines;
use super::heading::{
    Above, filled, has_separators, header_separator, is_unit, names, refuse_broken_rows,
};
use crate::Result;
use crate::error::{bail, quoted};

const MOST_TITLE_LINES: usize = 100;

pub(crate) struct Table<'a> {
    lines: Lines<'a>,
    /// The current row.
    line: String,
    /// Whether `line` is the first row, and has not been handed out.
    fresh: bool,
    pub separator: char,
    decimals: Decimals,
    /// The cells of the last line of text above the rows, which may be a header or a title.
    pub heading: Vec<String>,
    /// The first line so far that was passed over for holding only separators.
    pub bare_separators: Option<u64>,
    /// The first comment so far that looks like a row.
    commented_row: Option<u64>,
}

impl<'a> Table<'a> {
    /// Reads up to the first row of numbers. A line that has the `wanted` name is the header.
    pub fn new(reader: impl BufRead + 'a, wanted: Option<&str>) -> Result<Self> {
        Self::open(reader, wanted, cells::is_number)
    }

    /// As [`Table::new`], for rows that may hold dates.
    pub fn with_dates(reader: impl BufRead + 'a) -> Result<Self> {
        Self::open(reader, None, |cell| cells::is_number(cell) || crate::formats::is_date(cell))
    }

    fn open(
        reader: impl BufRead + 'a,
        wanted: Option<&str>,
        is_datum: fn(&str) -> bool,
    ) -> Result<Self> {
        let header_separator = |text: &str| header_separator(text, wanted);
        let mut lines = Lines::new(reader)?;
        let (mut line, mut above) = (String::new(), Vec::<Above>::new());
        let (mut declared, mut comment, mut bare_separators) = (None, None, None);
        let mut commented_row = None;
        let separator = loop {
            if !lines.read(&mut line)? || above.len() > MOST_TITLE_LINES {
                let Some(Above { number, text }) = above.last() else {
                    bail!("holds no rows of numbers");
                };
                bail!("holds no rows of numbers; line {number}, for one, is {}", quoted(text));
            }
            if let Some(text) = cells::comment(&line) {
                comment = Some(text.to_owned());
                if !above.is_empty() && resembles_row(text) {
                    commented_row.get_or_insert(lines.number);
                }
                continue;
            }
            let text = cells::content(&line);
            let header = above.last().and_then(|above| header_separator(&above.text));
            if let Some(rest) = text.trim_matches('"').strip_prefix("sep=") {
                declared = rest.chars().next();
            } else if cells::is_empty_row(text) {
                bare_separators = bare_separators.or(has_separators(text).then_some(lines.number));
            } else {
                let separator = declared
                    .or(header.filter(|&own| own != SPACES && text.contains(own)))
                    .or_else(|| cells::separator(text))
                    .unwrap_or(if text.contains('\t') { '\t' } else { ',' });
                let numbers = filled(text, separator).filter(|cell| is_datum(cell)).count();
                // Under a header that names the axes, all is data but a line of units.
                match header {
                    Some(_) if filled(text, separator).all(is_unit) => {}
                    Some(_) if numbers > 0 || header_separator(text).is_none() => break separator,
                    _ if 2 * numbers > filled(text, separator).count() => break separator,
                    _ => above.push(Above { number: lines.number, text: text.to_owned() }),
                }
            }
        };
        let width = filled(cells::content(&line), separator).count();
        let mut heading = above.last().map(|above| names(&above.text, separator));
        if above.last().is_none_or(|above| header_separator(&above.text).is_none()) {
            refuse_broken_rows(&above, separator, width)?;
            // NumPy writes the header as a comment.
            let commented = comment.filter(|text| header_separator(text).is_some());
            let commented = commented.map(|text| names(&text, separator));
            heading = commented.filter(|names| names.len() == width).or(heading);
        }
        let (decimals, heading) = (Decimals::new(separator), heading.unwrap_or_default());
        Ok(Self {
            lines,
            line,
            fresh: true,
            separator,
            decimals,
            heading,
            bare_separators,
            commented_row,
        })
    }

    /// The next row that is not empty or a comment.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        while !std::mem::take(&mut self.fresh) {
            if !self.lines.read(&mut self.line)? {
                self.decimals.finish()?;
                return Ok(None);
            }
            if let Some(text) = cells::comment(&self.line) {
                self.commented_row =
                    self.commented_row.or(resembles_row(text).then_some(self.lines.number));
            } else {
                let text = cells::content(&self.line);
                self.fresh = !cells::is_empty_row(text);
                if !self.fresh && has_separators(text) {
                    self.bare_separators.get_or_insert(self.lines.number);
                }
            }
        }
        let text = cells::content(&self.line);
        Ok(Some(Row {
            line: self.lines.number,
            cells: cells::split(text, self.separator).collect(),
            text,
            separator: self.separator,
            decimals: &mut self.decimals,
        }))
    }

    pub fn has_decimal_commas(&self) -> bool {
        self.decimals.has_commas()
    }

    /// What the user should know about the rows so far.
    pub fn warning(&self) -> Option<String> {
        let line = self.commented_row?;
        Some(format!("line {line} looks like a row, but starts as a comment does and is left out"))
    }
}

/// Whether a comment could be a row whose first cell is a name such as `#12`.
fn resembles_row(comment: &str) -> bool {
    let mut cells = comment.split([',', ';', '|', '\t']).skip(1);
    !comment.starts_with(' ') && cells.any(|cell| cells::is_number(cells::unquoted(cell)))
}

pub(crate) struct Row<'a> {
    pub line: u64,
    pub cells: Vec<&'a str>,
    text: &'a str,
    separator: char,
    decimals: &'a mut Decimals,
}

impl Row<'_> {
    /// The number in a column, or NaN if the cell is empty.
    pub fn number(&mut self, column: usize) -> Result<f64> {
        self.decimals.read(self.cells.get(column).unwrap_or(&""), self.line, column)
    }

    /// The cells with their quotes and padding.
    pub fn raw_cells(&self) -> impl Iterator<Item = &str> {
        cells::split_raw(self.text, self.separator)
    }

    /// The columns from the first to the last cell that is not empty.
    pub fn filled(&self) -> std::ops::Range<usize> {
        let first = self.cells.iter().take_while(|cell| cell.is_empty()).count();
        first..self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(first, |last| last + 1)
    }
}
