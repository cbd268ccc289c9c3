//! A spreadsheet's row of totals or means must not pass for a point.

use super::table::Row;
use crate::Result;
use crate::error::{bail, quoted};

const SUMS: [&str; 12] = [
    "total", "totals", "subtotal", "sum", "sums", "gesamt", "summe", "somme", "suma", "totaal",
    "totale", "totales",
];

const MEANS: [&str; 9] = [
    "mean",
    "average",
    "avg",
    "mittelwert",
    "durchschnitt",
    "moyenne",
    "promedio",
    "media",
    "gemiddelde",
];

/// The sums of the points so far.
#[derive(Default)]
pub(super) struct Totals {
    count: u64,
    sums: [f64; 4],
    /// The sums without signs, which bound the error of the additions.
    magnitudes: [f64; 4],
}

impl Totals {
    /// Refuses a row that is labelled as a total or a mean and holds that of the points before it.
    ///
    /// Neither sign is enough alone: a place may be named Total, and (1, 1) may follow (1, 0) and
    /// (0, 1).
    pub fn add(&mut self, point: &[f64], row: &Row) -> Result<()> {
        let kinds = [("sums", &SUMS[..], 1), ("means", &MEANS, self.count)];
        for (kind, labels, divisor) in kinds {
            if self.are(point, divisor as f64)
                && let Some(label) = row.cells.iter().find(|cell| has_word(cell, labels))
            {
                bail!(
                    "line {}, {}, holds the {kind} of the rows above, not a point; remove it, or \
                     put # before it",
                    row.line,
                    quoted(label)
                );
            }
        }
        self.count += 1;
        for (axis, coordinate) in point.iter().enumerate() {
            self.sums[axis] += coordinate;
            self.magnitudes[axis] += coordinate.abs();
        }
        Ok(())
    }

    fn are(&self, point: &[f64], divisor: f64) -> bool {
        // A spreadsheet adds its numbers before it rounds them, which matters from two rows on.
        let rounding = if self.count > 1 { 0.01 } else { 0.0 };
        let is_sum = |axis: usize| {
            let slack = rounding * self.sums[axis].abs() + 1e-12 * self.magnitudes[axis];
            (point[axis] * divisor - self.sums[axis]).abs() <= slack
        };
        self.count > 0 && (0..point.len()).all(is_sum)
    }
}

fn has_word(cell: &str, labels: &[&str]) -> bool {
    let mut words = cell.split(|c: char| !c.is_alphabetic());
    words.any(|word| labels.iter().any(|label| label.eq_ignore_ascii_case(word)))
}
