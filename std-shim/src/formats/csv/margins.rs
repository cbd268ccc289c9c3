//! The first row and the first column of a matrix, which may be its axes and not its samples.

use super::breakpoints::are_ordered;
use crate::Result;
use crate::error::bail;
use crate::formats::check_coordinates;
use crate::text::table::Row;

#[derive(Default)]
pub(super) struct Margins {
    /// The first row. A cell that holds no number is NaN.
    pub top: Vec<f64>,
    /// The first column.
    pub side: Vec<f64>,
    /// Whether the first cell is empty, or a label such as `rpm\load`.
    corner: Corner,
    /// The second row's second cell.
    inner: f64,
    /// Whether the first row is 0, 1, 2 and so on, as pandas names columns.
    top_counts: bool,
    has_decimals_below: bool,
}

#[derive(Default, PartialEq)]
enum Corner {
    #[default]
    Sample,
    Empty,
    Label(String),
}

impl Margins {
    pub fn add(&mut self, row: &mut Row) {
        let first = row.number(0).ok();
        if self.side.is_empty() {
            let columns = 0..row.filled().end;
            self.top = columns.clone().map(|at| row.number(at).unwrap_or(f64::NAN)).collect();
            self.top_counts =
                columns.len() > 1 && columns.clone().all(|at| row.cells[at].parse() == Ok(at));
            self.corner = match first {
                _ if row.cells[0].is_empty() => Corner::Empty,
                Some(_) => Corner::Sample,
                None => Corner::Label(row.cells[0].to_lowercase()),
            };
        } else if !self.has_decimals_below {
            self.has_decimals_below = row.cells.iter().any(|cell| cell.contains(['.', ',']));
        }
        if self.side.len() == 1 {
            self.inner = row.number(1).unwrap_or(f64::NAN);
        }
        self.side.push(first.unwrap_or(f64::NAN));
    }

    fn are_ordered(&self) -> bool {
        [&self.top, &self.side].iter().all(|cells| cells.len() > 1 && are_ordered(&cells[1..]))
    }

    /// Whether they are breakpoints around a corner that holds no sample.
    pub fn are_axes(&self) -> bool {
        self.corner != Corner::Sample && self.are_ordered()
    }

    /// Refuses breakpoints beside a labelled corner that are not numbers in order.
    pub fn check_labelled(&self) -> Result<()> {
        let has_numbers = |cells: &[f64]| cells.iter().skip(1).any(|cell| cell.is_finite());
        if matches!(self.corner, Corner::Label(_))
            && has_numbers(&self.top)
            && has_numbers(&self.side)
        {
            for (cells, name) in
                [(&self.top, "x (the first row)"), (&self.side, "y (the first column)")]
            {
                check_coordinates(&cells[1..], cells.len() - 1, name)?;
            }
        }
        Ok(())
    }

    /// A warning if the corner, as `x\y` does, seems to say that x runs down the side.
    pub fn transposition(&self) -> Option<&'static str> {
        let Corner::Label(label) = &self.corner else { return None };
        let first = label.split(|c: char| !c.is_alphabetic()).next()?;
        (first == "x" || first.starts_with("lon")).then_some(
            "its first row is read as x and its first column as y, whatever the corner says",
        )
    }

    /// Where they are read as samples, a warning or a refusal if they may be something else.
    pub fn doubt(&self, has_heading: bool) -> Result<Option<&'static str>> {
        let (&[corner, right, _, ..] | &[corner, right], &[_, below, ..]) =
            (&self.top[..], &self.side[..])
        else {
            return Ok(None);
        };
        // In a ramp, the first row and column are ordered too, and the samples continue them.
        let is_ramp = self.inner == right + below - corner;
        Ok(match self.corner {
            _ if has_heading => None,
            Corner::Sample if self.top_counts && self.has_decimals_below => bail!(
                "its first row may be samples or the column numbers that pandas writes; remove it, \
                 or write its first number as 0.0"
            ),
            Corner::Sample if self.top_counts && !is_ramp => {
                Some("its first row is read as samples; if it numbers the columns, remove it")
            }
            Corner::Sample
                if corner == 0.0 && !is_ramp && self.top.len() > 2 && self.are_ordered() =>
            {
                Some(
                    "its first row and column are read as samples; if they are axes, empty the corner",
                )
            }
            Corner::Empty if self.side[1..].iter().all(|number| number.is_finite()) => Some(
                "its first row and column are read as samples, since axes are in order and have no gaps",
            ),
            _ => None,
        })
    }
}
