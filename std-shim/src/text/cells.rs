//! One line of a table becomes cells, and a cell a number.

use super::number::{may_group_thousands, number};
use crate::Result;
use crate::error::{bail, quoted};

/// What spreadsheets and statistics programs write for a missing value.
const MISSING: [&str; 6] = ["na", "n/a", "#n/a", "null", "none", "nodata"];

/// Stands for any run of white space.
pub(super) const SPACES: char = ' ';

/// The separator that a line seems to use, if it has more than one cell.
pub(super) fn separator(line: &str) -> Option<char> {
    let unquoted: String = line.split('"').step_by(2).collect::<Vec<_>>().join("0");
    let spaced = unquoted.split_whitespace().nth(1).is_some();
    // As in "1,5 2,5".
    let commas_are_decimal =
        spaced && unquoted.split_whitespace().all(|word| is_number(word) && !word.ends_with(','));
    let tabs_only_pad = unquoted.contains(",\t") || !unquoted.trim().contains('\t');
    let tabs_mix_with_spaces = commas_are_decimal && unquoted.trim().contains(' ');
    match () {
        () if unquoted.contains(';') => Some(';'),
        () if unquoted.contains('|') => Some('|'),
        () if !tabs_only_pad && !tabs_mix_with_spaces => Some('\t'),
        () if unquoted.contains(',') && !commas_are_decimal => Some(','),
        () => spaced.then_some(SPACES),
    }
}

/// Follows the quotes in a line. Only one that starts a cell opens, so that `5" pipe` is plain text.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Quoting {
    #[default]
    MayOpen,
    Open,
    Plain,
}

impl Quoting {
    /// Takes the next character, and says whether it ends a cell.
    pub fn step(&mut self, c: char, is_separator: bool) -> bool {
        let ends_cell = is_separator && *self != Self::Open;
        *self = match (*self, c) {
            _ if ends_cell => Self::MayOpen,
            // A doubled quote closes and opens again.
            (Self::Open, '"') | (Self::MayOpen, ' ' | '\t' | '\u{feff}') => Self::MayOpen,
            (Self::Open, _) | (Self::MayOpen, '"') => Self::Open,
            _ => Self::Plain,
        };
        ends_cell
    }
}

/// The cells of a line as they are written.
pub(super) fn split_raw(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut quoting = Quoting::default();
    let separates = move |c: char| {
        quoting.step(c, if separator == SPACES { c.is_whitespace() } else { c == separator })
    };
    line.split(separates).filter(move |cell| separator != SPACES || !cell.is_empty())
}

/// A cell without quotes and padding.
pub(super) fn unquoted(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '\'')
}

pub(super) fn split(line: &str, separator: char) -> impl Iterator<Item = &str> {
    split_raw(line, separator).map(unquoted)
}

/// The text of a comment, if the whole line is one.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    // A spreadsheet's error values start with # too, and their row must not vanish.
    let errors = ["#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    if errors.iter().any(|error| line.starts_with(error)) {
        return None;
    }
    ["#", "%", "//", "\"#"].iter().find_map(|mark| line.strip_prefix(mark))
}

/// The line without a comment at its end, and without marks that joined files leave.
pub(super) fn content(line: &str) -> &str {
    let is_comment = |&(at, _): &(usize, &str)| {
        // In "Well #3" the sign is part of a name.
        let cell = line[..at].trim_end().rsplit([',', ';', '|', '\t']).next().unwrap_or_default();
        let follows_numbers = cell.split_whitespace().all(is_number) && !cell.trim().is_empty();
        line[..at].ends_with([' ', '\t'])
            && (follows_numbers || line[at + 1..].starts_with([' ', '#']))
            && line[..at].matches('"').count().is_multiple_of(2)
            && comment(&line[at..]).is_some()
    };
    let end = line.match_indices('#').take(64).find(is_comment).map_or(line.len(), |(at, _)| at);
    line[..end].trim_matches(['\u{feff}', '\u{1a}'])
}

pub(super) fn is_empty_row(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"'))
}

fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub(super) fn is_number(cell: &str) -> bool {
    number(&cell.replace(',', ".")).is_some() || is_missing(cell)
}

/// Whether a cell is a number or could be a mistyped one.
pub(super) fn resembles_number(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+', '.', '(', '[', '$', '~', '<', '>']);
    is_number(cell) || digits.starts_with(|c: char| c.is_ascii_digit())
}

/// Reads cells, and sees to it that a table's commas can have only one meaning.
#[derive(Default)]
pub(super) struct Decimals {
    point_line: Option<u64>,
    comma_line: Option<u64>,
    /// The first cell like `1,234`, while no other cell has shown the comma to be decimal.
    doubt: Option<(u64, String)>,
    comma_is_decimal: bool,
}

impl Decimals {
    pub fn new(separator: char) -> Self {
        Self { comma_is_decimal: separator == ';', ..Self::default() }
    }

    /// The value of a cell. An empty one gives NaN.
    pub fn read(&mut self, cell: &str, line: u64, column: usize) -> Result<f64> {
        let has_comma = cell.contains(',');
        let value = if has_comma { number(&cell.replace(',', ".")) } else { number(cell) };
        let Some(value) = value.or((cell.is_empty() || is_missing(cell)).then_some(f64::NAN))
        else {
            bail!(
                "line {line}, column {}: {} is not a number; write it plainly, like -1234.5",
                column + 1,
                quoted(cell)
            );
        };
        if has_comma {
            self.comma_line.get_or_insert(line);
            self.comma_is_decimal |= !may_group_thousands(cell);
            self.doubt.get_or_insert_with(|| (line, cell.to_owned()));
        } else if cell.contains('.') {
            self.point_line.get_or_insert(line);
        }
        if let (Some(point), Some(comma)) = (self.point_line, self.comma_line) {
            bail!(
                "line {point} has a point in a number and line {comma} a comma, so one may group \
                 thousands; use one decimal mark and no grouping"
            );
        }
        Ok(value)
    }

    pub fn has_commas(&self) -> bool {
        self.comma_line.is_some() || (self.comma_is_decimal && self.point_line.is_none())
    }

    /// To be called after the last cell.
    pub fn finish(&self) -> Result<()> {
        match &self.doubt {
            Some((line, cell)) if !self.comma_is_decimal => bail!(
                "line {line}: the comma in {} may be decimal or group thousands; write decimal \
                 points and no grouping",
                quoted(cell)
            ),
            _ => Ok(()),
        }
    }
}
