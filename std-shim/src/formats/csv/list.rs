//! A grid as a list, with a row for each sample: its coordinates, and then its value.

use supercube_core::CoordinateSystem;

use super::points::List;
use crate::error::quoted;
use crate::formats::input::Input;
use crate::formats::load::choose_array;
use crate::formats::{Memo, NO_EPSG_CODE, ReadOptions};
use crate::text::columns::{Columns, Kind, reading};
use crate::text::labelled::names_time;
use crate::text::table::Table;
use crate::{Result, Volume};

/// A wider table with no names for its coordinates is a matrix.
const MOST_COLUMNS: usize = 16;

pub(super) enum Outcome {
    Grid(Box<Volume>),
    /// With a warning if it looks like one.
    NoList(Option<String>),
}

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Outcome> {
    let mut table = Table::new(input.stream(), options.array.as_deref())?;
    let width = table.next_row()?.map_or(0, |row| row.filled().end);
    let heading = if table.heading.len() < width { Vec::new() } else { table.heading };
    let mut failure = None;
    for dimensions in [3, 2, 1] {
        let found = Columns::find(&heading, dimensions, Kind::Plain).ok().flatten();
        let Some(mut axes) = found.filter(|axes| dimensions == 2 || !axes.is_in_doubt) else {
            continue;
        };
        let time = heading.iter().position(|name| names_time(name));
        axes.of_axes.extend(time.filter(|_| options.frame.is_some()));
        let is_value = |at: &usize| !axes.of_axes.contains(at) && !heading[*at].is_empty();
        let others: Vec<_> = (0..heading.len()).filter(is_value).collect();
        let names: Vec<_> = others.iter().map(|&at| &heading[at]).collect();
        if names.is_empty() || options.array.as_ref().is_some_and(|name| !names.contains(&name)) {
            continue;
        }
        let value = others[choose_array(&names, options)?];
        let list = List::read(
            input,
            &[&axes.of_axes[..], &[value]].concat(),
            axes.of_axes.len(),
            0,
            options.array.as_deref(),
        )?;
        // The longitudes' datum is not known.
        let system = match axes.kind {
            Kind::Degrees if dimensions > 1 => CoordinateSystem::Geographic(NO_EPSG_CODE),
            _ => CoordinateSystem::Unspecified,
        };
        match list.to_grid(system, vec![heading[value].clone()], options) {
            Ok(mut volume) => {
                let how = reading(&heading, axes.of_axes);
                volume.warnings.extend(axes.is_in_doubt.then(|| format!("it takes {how}")));
                return Ok(Outcome::Grid(volume.into()));
            }
            // A column alone is a field too, and two rows are too few to be meant as a list.
            Err(error) if options.array.is_some() || list.rows() < 3 => {
                _ = failure.get_or_insert(error)
            }
            Err(error) => return Err(error),
        }
        if options.array.is_none() {
            break;
        }
    }
    match failure {
        Some(error) if !matches!(options.memo, Memo::None) => Err(error),
        Some(error) => {
            Ok(Outcome::NoList(Some(format!("its cells are read as samples, in order: {error}"))))
        }
        None if options.array.is_none() && (2..=MOST_COLUMNS).contains(&width) => {
            by_position(input, &heading, width, options)
        }
        None => Ok(Outcome::NoList(None)),
    }
}

/// Where no names say so, the first columns are coordinates only if they look the part.
fn by_position(
    input: &Input,
    heading: &[String],
    width: usize,
    options: &ReadOptions,
) -> Result<Outcome> {
    // Of a wide table that is no list, the first columns serve only for a warning.
    let wanted = if width > 4 && options.channel.is_none() { 0..3 } else { 0..width };
    let Ok(mut list) = List::read(input, &Vec::from_iter(wanted), 1, 0, None) else {
        return Ok(Outcome::NoList(None));
    };
    let Some(dimensions) = (1..width.min(4)).rev().find(|&dimensions| {
        list.dimensions = dimensions;
        list.is_whole_grid()
    }) else {
        return Ok(Outcome::NoList(None));
    };
    let coordinates = ["x", "x and y", "x, y and z"][dimensions - 1];
    if dimensions + 1 < width && options.channel.is_none() {
        // The first column of a matrix may well be in order by chance.
        return Ok(Outcome::NoList((dimensions > 1).then(|| {
            format!("all columns are read as samples; if the first are {coordinates}, give --channels all")
        })));
    }
    let names = heading.get(dimensions..).filter(|_| heading.len() == width).unwrap_or_default();
    let how = match names {
        [value] => {
            format!("{} and the value from {}", reading(heading, 0..dimensions), quoted(value))
        }
        [_, ..] => reading(heading, 0..dimensions),
        [] if dimensions + 1 < width => format!("its first columns as {coordinates}"),
        [] if width > 2 => format!("its columns as {coordinates} and the value"),
        [] => {
            let warning =
                "both columns are read as samples; if the first is x, write x,value above";
            return Ok(Outcome::NoList(Some(warning.into())));
        }
    };
    let mut volume = list.to_grid(CoordinateSystem::Unspecified, names.to_vec(), options)?;
    // The row numbers that pandas writes under an empty name need no comment.
    if heading.first().is_none_or(|name| !name.is_empty()) {
        volume
            .warnings
            .push(format!("it takes {how}; name the columns {coordinates} to confirm that"));
    }
    Ok(Outcome::Grid(volume.into()))
}
