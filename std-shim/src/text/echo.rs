//! The rows of a point list as they were written, to be repeated before their results.

use std::io::{self, Write};

use super::Exact;
use super::cells::{self, SPACES};

pub(crate) struct Echo {
    pub(super) separator: char,
    pub(super) has_decimal_commas: bool,
    /// A name for each column.
    pub(super) names: Vec<String>,
    /// A name for each result, if they are not a value and its gradient.
    pub(crate) results: Vec<String>,
    /// Each row's cells, with a separator after each.
    rows: Vec<String>,
}

impl Echo {
    pub(super) fn new(separator: char, names: Vec<String>) -> Self {
        Self { separator, has_decimal_commas: false, names, results: Vec::new(), rows: Vec::new() }
    }

    /// Adds a row of cells that still have their quotes.
    pub(super) fn add<'a>(&mut self, cells: impl Iterator<Item = &'a str>) {
        let mut row = String::new();
        for cell in cells.chain(std::iter::repeat("")).take(self.names.len()) {
            let bare = cells::unquoted(cell);
            match is_formula(bare) {
                true => row.push_str(&self.as_cell(&bare.replace("\"\"", "\""))),
                false => row.push_str(cell),
            }
            row.push(self.separator);
        }
        self.rows.push(row);
    }

    /// Text as a cell, which a spreadsheet will not run as a formula.
    fn as_cell(&self, text: &str) -> String {
        let text = if is_formula(text) { format!("'{text}") } else { text.to_owned() };
        let needs_quotes = text.contains([self.separator, '"', '\n'])
            || (self.separator == SPACES && text.is_empty());
        if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
    }

    /// Writes a header, and then each row with its `columns` results, in the list's own dialect.
    pub(super) fn write(
        &self,
        out: &mut dyn Write,
        columns: usize,
        values: &[f32],
    ) -> io::Result<()> {
        let separator = self.separator.to_string();
        let mut names: Vec<_> = self.names.iter().map(|name| self.as_cell(name)).collect();
        let plain = ["value", "dx", "dy", "dz"];
        for name in self.results.iter().map(String::as_str).chain(plain).take(columns) {
            let numbered = (2..).map(|number| format!("{name}_{number}"));
            let mut choices = std::iter::once(name.to_owned()).chain(numbered);
            let fresh = choices.find(|choice| !self.names.contains(choice));
            names.extend(fresh.map(|name| self.as_cell(&name)));
        }
        writeln!(out, "{}", names.join(&separator))?;
        let number = |&value: &f32| match Exact(value).to_string() {
            text if self.has_decimal_commas => self.as_cell(&text.replace('.', ",")),
            text => text,
        };
        for (row, results) in self.rows.iter().zip(values.chunks(columns)) {
            writeln!(
                out,
                "{row}{}",
                results.iter().map(number).collect::<Vec<_>>().join(&separator)
            )?;
        }
        Ok(())
    }
}

fn is_formula(text: &str) -> bool {
    text.len() > 1 && text.starts_with(['=', '+', '-', '@']) && !cells::is_number(text)
}
