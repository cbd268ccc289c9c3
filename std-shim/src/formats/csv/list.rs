//! A grid as a list, with a row for each sample: its coordinates, and then its value.

use supercube_core::{CoordinateSystem, Placement};

use super::breakpoints::{are_ordered, spacing};
use crate::error::{bail, quoted};
use crate::formats::input::Input;
use crate::formats::load::{Layout, Sink, choose_array};
use crate::formats::{Dtype, Format, NO_EPSG_CODE, ReadOptions, Scalar, count_samples, zeroed};
use crate::text::columns::{Columns, Kind, reading};
use crate::text::table::Table;
use crate::{Result, Volume};

/// A list may leave out missing samples, but not so many that its points are only scattered.
const MOST_SAMPLES_A_ROW: u64 = 16;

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
        let Some(axes) = found.filter(|axes| dimensions == 2 || !axes.is_in_doubt) else {
            continue;
        };
        let is_value = |at: &usize| !axes.of_axes.contains(at) && !heading[*at].is_empty();
        let others: Vec<_> = (0..heading.len()).filter(is_value).collect();
        let names: Vec<_> = others.iter().map(|&at| &heading[at]).collect();
        if names.is_empty() || options.array.as_ref().is_some_and(|name| !names.contains(&name)) {
            continue;
        }
        let value = others[choose_array(&names, options)?];
        let list = List::read(input, &[&axes.of_axes[..], &[value]].concat(), options)?;
        // The longitudes' datum is not known.
        let system = match axes.kind {
            Kind::Degrees if dimensions > 1 => CoordinateSystem::Geographic(NO_EPSG_CODE),
            _ => CoordinateSystem::Unspecified,
        };
        match list.to_grid(system, options) {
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
        Some(error) => {
            Ok(Outcome::NoList(Some(format!("its cells are read as samples, in order: {error}"))))
        }
        None if options.array.is_none() && (2..=4).contains(&width) => {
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
    let Ok(list) = List::read(input, &Vec::from_iter(0..width), options) else {
        return Ok(Outcome::NoList(None));
    };
    let is_list = match width {
        2 => list.rows() > 2 && are_ordered(&list.columns[0]),
        _ => list.is_whole_grid(),
    };
    let coordinates = ["x", "x and y", "x, y and z"][width - 2];
    let how = match heading.get(width - 1).filter(|_| heading.len() == width) {
        _ if !is_list => return Ok(Outcome::NoList(None)),
        Some(value) => {
            format!("{} and the value from {}", reading(heading, 0..width - 1), quoted(value))
        }
        None if width > 2 => format!("its columns as {coordinates} and the value"),
        None => {
            let warning =
                "both columns are read as samples; if the first is x, write x,value above";
            return Ok(Outcome::NoList(Some(warning.into())));
        }
    };
    let mut volume = list.to_grid(CoordinateSystem::Unspecified, options)?;
    // The row numbers that pandas writes under an empty name need no comment.
    if heading.first().is_none_or(|name| !name.is_empty()) {
        volume
            .warnings
            .push(format!("it takes {how}; name the columns {coordinates} to confirm that"));
    }
    Ok(Outcome::Grid(volume.into()))
}

/// Some columns of a table: coordinates, and last the values.
struct List {
    columns: Vec<Vec<f64>>,
    lines: Vec<u64>,
}

impl List {
    fn read(input: &Input, wanted: &[usize], options: &ReadOptions) -> Result<Self> {
        let mut table = Table::new(input.stream(), options.array.as_deref())?;
        let mut list = Self { columns: vec![Vec::new(); wanted.len()], lines: Vec::new() };
        let mut first_width = None;
        while let Some(mut row) = table.next_row()? {
            let (line, width) = (row.line, *first_width.get_or_insert(row.cells.len()));
            if row.filled().end > width || wanted.iter().any(|&at| at >= row.cells.len()) {
                bail!("line {line} has {} cells, not {width}; correct it", row.cells.len());
            }
            for (column, &at) in list.columns.iter_mut().zip(wanted) {
                // Adding zero leaves one kind of zero.
                column.push(row.number(at)? + 0.0);
            }
            list.lines.push(line);
        }
        Ok(list)
    }

    fn rows(&self) -> usize {
        self.lines.len()
    }

    /// The different coordinates along each axis, in rising order.
    fn breakpoints(&self) -> Vec<Vec<f64>> {
        let mut axes = self.columns[..self.columns.len() - 1].to_vec();
        for points in &mut axes {
            points.sort_by(f64::total_cmp);
            // Sums such as 0.1 + 0.2 differ from row to row in their last digits.
            points.dedup_by(|next, kept| *next - *kept <= 1e-12 * kept.abs());
        }
        axes
    }

    /// The number of each row's sample, x fastest.
    fn indices(&self, axes: &[Vec<f64>]) -> impl Iterator<Item = usize> {
        (0..self.rows()).map(move |row| {
            axes.iter().zip(&self.columns).rfold(0, |index, (points, column)| {
                let along = points.partition_point(|&point| point <= column[row]);
                index * points.len() + along.saturating_sub(1)
            })
        })
    }

    fn is_whole_grid(&self) -> bool {
        let axes = self.breakpoints();
        let count = axes.iter().fold(1usize, |count, points| count.saturating_mul(points.len()));
        let mut is_taken = vec![false; self.rows()];
        count == self.rows()
            && axes.iter().all(|points| points.len() > 1 && are_ordered(points))
            && self.indices(&axes).all(|index| !std::mem::replace(&mut is_taken[index], true))
    }

    fn to_grid(&self, system: CoordinateSystem, options: &ReadOptions) -> Result<Volume> {
        let (coordinates, values) = self.columns.split_at(self.columns.len() - 1);
        if let Some(row) = coordinates.iter().find_map(|c| c.iter().position(|at| !at.is_finite()))
        {
            bail!("line {}: a coordinate is missing; fill it in", self.lines[row]);
        }
        let axes = self.breakpoints();
        let shape: Vec<_> = axes.iter().map(Vec::len).collect();
        let most = MOST_SAMPLES_A_ROW * self.rows() as u64;
        let is_diagonal = shape.len() > 1 && shape.iter().all(|&size| size == self.rows().max(2));
        let Some(count) = count_samples(&shape).ok().filter(|&count| count <= most && !is_diagonal)
        else {
            bail!("its points are scattered and form no grid; resample them, as gdal_grid does");
        };
        let mut placement = Placement::IDENTITY.with_system(system);
        for (axis, points) in axes.iter().enumerate() {
            (placement.origin[axis], placement.axes[axis][axis]) = spacing(points, axis, options)?;
        }
        let mut rows = zeroed::<Option<usize>>(count)?;
        for (row, index) in self.indices(&axes).enumerate() {
            if let Some(earlier) = rows[index].replace(row) {
                let [one, other] = [earlier, row].map(|row| self.lines[row]);
                bail!("lines {one} and {other} give the same point; keep one field in the table");
            }
        }
        let layout = Layout::new(Format::Csv, Dtype::little(Scalar::F64), &shape);
        let mut sink = Sink::for_values(Layout { placement, ..layout }, options)?;
        rows.iter()
            .try_for_each(|row| sink.push_value(row.map_or(f64::NAN, |row| values[0][row])))?;
        sink.finish()
    }
}
