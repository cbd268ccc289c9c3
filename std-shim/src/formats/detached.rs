//! The names of the data files that a NRRD or MetaImage header refers to.

use super::input::Stream;
use crate::Result;
use crate::error::{bail, quoted};

const MOST_FILES: usize = 1 << 20;

/// Expands a data file field: one name, `LIST` with the names on the header's remaining lines,
/// or a pattern such as `slice%03d.raw` with the first number, the last and the step.
pub(super) fn file_names(field: &str, header: &mut Stream) -> Result<Vec<String>> {
    let words: Vec<_> = field.split_whitespace().collect();
    let mut names = Vec::new();
    if words.first() == Some(&"LIST") {
        while let Some(line) = header.line()?.filter(|_| names.len() <= MOST_FILES) {
            names.extend((!line.is_empty()).then_some(line));
        }
    } else if let Some(numbered) = numbered(&words) {
        names.extend(numbered.take(MOST_FILES + 1));
    } else {
        names.push(field.to_owned());
    }
    if !(1..=MOST_FILES).contains(&names.len()) {
        bail!("{} must name 1 to {MOST_FILES} data files; correct it", quoted(field));
    }
    // Headers that were written on Windows separate folders with a backslash.
    Ok(names.iter().map(|name| name.replace('\\', "/")).collect())
}

fn numbered(words: &[&str]) -> Option<impl Iterator<Item = String>> {
    let (before, rest) = words.first().filter(|word| word.len() < 256)?.split_once('%')?;
    let (width, after) = rest.split_once(['d', 'i', 'u'])?;
    let zeros = width.starts_with(['0', '.']);
    let width = if width.is_empty() { 0 } else { width.trim_matches('.').parse::<u8>().ok()? };
    let width = usize::from(width);
    let number = |index: usize| words.get(index)?.parse::<i32>().ok().map(i64::from);
    let (first, last) = (number(1)?, number(2)?);
    let step = number(3).unwrap_or(1);
    let steps = (last - first).checked_div(step)?;
    Some((0..=steps).map(move |index| match first + index * step {
        number if zeros => format!("{before}{number:0width$}{after}"),
        number => format!("{before}{number:width$}{after}"),
    }))
}

/// The part of `total` that each of `files` data files holds.
pub(super) fn share(total: u64, files: usize) -> Result<u64> {
    if !total.is_multiple_of(files as u64) {
        bail!("its {files} data files cannot hold equal parts of the samples; correct the header");
    }
    Ok(total / files as u64)
}
