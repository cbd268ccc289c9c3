//! The lines above the rows of a table: titles, a header and units.

use super::cells::{self, SPACES};
use super::columns::Name;
use crate::Result;
use crate::error::{bail, quoted};

pub(super) const UNITS: [&str; 11] =
    ["m", "mm", "cm", "km", "um", "µm", "nm", "ft", "px", "deg", "°"];

/// A line of text above the rows.
pub(super) struct Above {
    pub number: u64,
    pub text: String,
}

pub(super) fn filled(text: &str, separator: char) -> impl Iterator<Item = &str> {
    cells::split(text, separator).filter(|cell| !cell.is_empty())
}

pub(super) fn has_separators(text: &str) -> bool {
    text.contains([',', ';', '|', '\t'])
}

/// A unit, or part of a rule under a header.
pub(super) fn is_unit(cell: &str) -> bool {
    let bare = cell.trim_matches(['(', ')', '[', ']', '-', '=', ':']);
    let is_angle = bare.starts_with("degree") || bare.starts_with('°');
    bare.is_empty() || is_angle || UNITS.contains(&bare) || ["unit", "units", "UTC"].contains(&bare)
}

/// The separator of a line, if it is a header that names axes or the `wanted` column.
pub(super) fn header_separator(text: &str, wanted: Option<&str>) -> Option<char> {
    let separator = cells::separator(text).unwrap_or(',');
    let names = names(text, separator);
    let named: Vec<_> = names.iter().filter_map(|name| Name::parse(name)).collect();
    // One word of a longer name may be chance, but not one for x and another for y.
    let has_both = [0, 1].iter().all(|&axis| named.iter().any(|name| name.axis == axis));
    let axes = named.iter().filter(|name| has_both || name.is_clear()).count();
    // Between spaces, "x" and "y" may as well be words of a title.
    let enough = if separator == SPACES { 2 * axes >= names.len().max(3) } else { axes > 0 };
    (enough || names.iter().any(|name| Some(name.as_str()) == wanted)).then_some(separator)
}

/// The cells of a header, which need not use the separator of the rows.
pub(super) fn names(text: &str, separator: char) -> Vec<String> {
    let own = cells::separator(text).filter(|_| separator == SPACES || !text.contains(separator));
    let own = own.unwrap_or(separator);
    let mut names = Vec::<String>::new();
    for cell in cells::split(text, own) {
        match names.last_mut() {
            // The unit in "x (mm) y (mm)".
            Some(name) if own == SPACES && cell.starts_with(['(', '[']) => {
                *name = format!("{name} {cell}");
            }
            _ => names.push(cell.to_owned()),
        }
    }
    names
}

/// A first row with a mistake in it must not pass for a title.
pub(super) fn refuse_broken_rows(above: &[Above], separator: char, width: usize) -> Result<()> {
    for Above { number, text } in above.iter().rev() {
        let count = filled(text, separator).count();
        let numeric = filled(text, separator).filter(|cell| cells::resembles_number(cell)).count();
        if count == width && numeric == 0 {
            break;
        }
        let is_prose = count == 1 && text.split_whitespace().nth(1).is_some();
        let leads = filled(text, separator).next().is_some_and(cells::resembles_number);
        if (count == width || (leads && 2 * numeric >= count)) && !is_prose {
            bail!(
                "line {number}, {}, is neither a header nor a row of numbers; correct it, or put \
                 # before it",
                quoted(text)
            );
        }
    }
    Ok(())
}
