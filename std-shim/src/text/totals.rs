//! A spreadsheet's row of totals must not pass for a point.

use super::table::Row;
use crate::Result;
use crate::error::{bail, quoted};

const LABELS: [&str; 12] = [
    "total", "totals", "subtotal", "sum", "sums", "gesamt", "summe", "somme", "suma", "totaal",
    "totale", "totales",
];

/// The sums of the points so far.
#[derive(Default)]
pub(super) struct Totals {
    count: u64,
    sums: [f64; 3],
    /// The sums without signs, which bound the error of the additions.
    magnitudes: [f64; 3],
}

impl Totals {
    /// Refuses a row that is labelled as a total and holds the sums of the points before it.
    ///
    /// Neither sign is enough alone: a place may be named Total, and (1, 1) may follow (1, 0) and
    /// (0, 1).
    pub fn add(&mut self, point: &[f64], row: &Row) -> Result<()> {
        if self.are(point)
            && let Some(label) = row.cells.iter().find(|cell| is_label(cell))
        {
            bail!(
                "line {}, {}, holds the sums of the rows above, not a point; remove it, or put # \
                 before it",
                row.line,
                quoted(label)
            );
        }
        self.count += 1;
        for (axis, coordinate) in point.iter().enumerate() {
            self.sums[axis] += coordinate;
            self.magnitudes[axis] += coordinate.abs();
        }
        Ok(())
    }

    fn are(&self, point: &[f64]) -> bool {
        // A spreadsheet adds its numbers before it rounds them, which matters from two rows on.
        let rounding = if self.count > 1 { 0.01 } else { 0.0 };
        let is_sum = |axis: usize| {
            let slack = rounding * self.sums[axis].abs() + 1e-12 * self.magnitudes[axis];
            (point[axis] - self.sums[axis]).abs() <= slack
        };
        self.count > 0 && (0..point.len()).all(is_sum)
    }
}

fn is_label(cell: &str) -> bool {
    let mut words = cell.split(|c: char| !c.is_alphabetic());
    words.any(|word| LABELS.iter().any(|label| label.eq_ignore_ascii_case(word)))
}
