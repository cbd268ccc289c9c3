//! The columns of a point list for a field whose axes have names, or that has frames.

use super::columns::{Columns, Kind, Name};
use crate::Result;
use crate::error::{bail, quoted};
use crate::formats::{AXES, AxisLabel};

/// Whether a column's name, such as `Time (UTC)`, says that it holds the frames' coordinate.
pub(crate) fn names_time(name: &str) -> bool {
    let words = ["t", "time", "date", "datetime", "timestamp", "frame"];
    words.iter().any(|word| word.eq_ignore_ascii_case(without_unit(name)))
}

fn without_unit(name: &str) -> &str {
    name.split(['(', '[']).next().unwrap_or_default().trim()
}

/// As [`Columns::find`]. The axes' own names count too, and a label beyond the grid's is the frames'.
pub(super) fn find(
    heading: &[String],
    dimensions: usize,
    preferred: Kind,
    labels: &[AxisLabel],
) -> Result<Option<Columns>> {
    let mut names = heading.to_vec();
    let mut of_frames = None;
    for (axis, label) in labels.iter().enumerate() {
        let is_own = |name: &str| {
            !label.name.is_empty() && label.name.eq_ignore_ascii_case(without_unit(name))
        };
        let all = |is_it: &dyn Fn(&str) -> bool| {
            Vec::from_iter((0..heading.len()).filter(|&at| is_it(&heading[at])))
        };
        let mut found = all(&is_own);
        if found.is_empty() && (axis == dimensions || label.is_time() && labels.len() == dimensions)
        {
            found = all(&names_time);
        }
        match found[..] {
            [] => {}
            [at] if axis == dimensions => of_frames = Some(at),
            // "lon" says more than "x" does.
            [at] if Name::parse(&heading[at]).is_some_and(|n| n.axis == axis && n.is_clear()) => {}
            [at] => names[at] = AXES[axis].into(),
            [one, other, ..] => {
                let [one, other] = [one, other].map(|at| quoted(&heading[at]));
                bail!("the header has two columns for one axis, {one} and {other}; rename one");
            }
        }
    }
    if labels.len() <= dimensions {
        return Columns::find(&names, dimensions, preferred);
    }
    let is_bare = heading.len() == labels.len();
    let taken_out = of_frames.or(is_bare.then_some(dimensions));
    if let Some(at) = of_frames {
        names.remove(at);
    }
    let Some(mut columns) = Columns::find(&names, dimensions, preferred)? else {
        if of_frames.is_some_and(|at| at + 1 != heading.len()) {
            bail!(
                "the header names the frames' column but not all others; name them, or put it last"
            );
        }
        // Without the last column, this refuses axes that are named but out of place.
        names.truncate(taken_out.unwrap_or(0));
        return Columns::find(&names, dimensions, preferred).map(|_| None);
    };
    let unused = (0..heading.len()).find(|at| is_bare && !columns.of_axes.contains(at));
    let Some(last) = of_frames.or(unused) else {
        bail!("the header has no column for the frames' coordinate; name one t or time");
    };
    columns
        .of_axes
        .iter_mut()
        .for_each(|at| *at += usize::from(of_frames.is_some_and(|t| t <= *at)));
    columns.of_axes.push(last);
    columns.is_in_doubt |= of_frames.is_none();
    Ok(Some(columns))
}
