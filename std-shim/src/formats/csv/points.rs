//! Rows of coordinates and values, and the grid that they form.

use supercube_core::CoordinateSystem;

use super::breakpoints::{are_ordered, place};
use crate::error::bail;
use crate::formats::input::Input;
use crate::formats::load::{Layout, Role, Sink};
use crate::formats::{Dtype, Format, ReadOptions, Scalar, zeroed};
use crate::text::table::Table;
use crate::{Result, Volume};

/// A list may leave out missing samples, but not so many that its points are only scattered.
const MOST_SAMPLES_A_ROW: u64 = 16;

/// Some columns of a table: coordinates, and then values.
pub(super) struct List {
    columns: Vec<Vec<f64>>,
    /// How many of the columns are coordinates.
    pub dimensions: usize,
    lines: Vec<u64>,
}

impl List {
    /// Reads the `wanted` columns of all but the first `skipped` rows. `name` is in the header.
    pub fn read(
        input: &Input,
        wanted: &[usize],
        dimensions: usize,
        skipped: usize,
        name: Option<&str>,
    ) -> Result<Self> {
        let mut table = Table::new(input.stream(), name)?;
        let mut list =
            Self { columns: vec![Vec::new(); wanted.len()], dimensions, lines: Vec::new() };
        let mut first_width = None;
        (0..skipped).try_for_each(|_| table.next_row().map(drop))?;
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

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    /// The different coordinates along each axis, in rising order.
    pub fn breakpoints(&self) -> Vec<Vec<f64>> {
        let mut axes = self.columns[..self.dimensions].to_vec();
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

    pub fn is_whole_grid(&self) -> bool {
        if self.dimensions == 1 {
            return self.rows() > 2 && are_ordered(&self.columns[0]);
        }
        let axes = self.breakpoints();
        let count = axes.iter().fold(1usize, |count, points| count.saturating_mul(points.len()));
        let mut is_taken = vec![false; self.rows()];
        count == self.rows()
            && axes.iter().all(|points| points.len() > 1 && are_ordered(points))
            && self.indices(&axes).all(|index| !std::mem::replace(&mut is_taken[index], true))
    }

    /// Each column of values is a channel. With `--frame`, the last coordinate is the frames'.
    pub fn to_grid(
        &self,
        system: CoordinateSystem,
        names: Vec<String>,
        options: &ReadOptions,
    ) -> Result<Volume> {
        let (coordinates, values) = self.columns.split_at(self.dimensions);
        if let Some(row) = coordinates.iter().find_map(|c| c.iter().position(|at| !at.is_finite()))
        {
            bail!("line {}: a coordinate is missing; fill it in", self.lines[row]);
        }
        let axes = self.breakpoints();
        let shape: Vec<_> = axes.iter().map(Vec::len).collect();
        let most = MOST_SAMPLES_A_ROW * self.rows() as u64;
        let is_diagonal = shape.len() > 1 && shape.iter().all(|&size| size == self.rows().max(2));
        let count = shape.iter().fold(1u64, |count, &size| count.saturating_mul(size as u64));
        if count > most || is_diagonal {
            bail!("its points are scattered and form no grid; resample them, as gdal_grid does");
        }
        let spatial = shape.len() - usize::from(options.frame.is_some() && shape.len() > 1);
        let mut layout = Layout::new(Format::Csv, Dtype::little(Scalar::F64), &shape[..spatial]);
        (layout.placement.system, layout.channel_names) = (system, names);
        (0..spatial).try_for_each(|axis| place(&mut layout, axis, &axes[axis]))?;
        if let Some(frames) = axes.get(spatial) {
            layout.frame_axis.coordinates.clone_from(frames);
            layout = layout.then(Role::Frame, frames.len());
        }
        let mut rows = zeroed::<Option<usize>>(count)?;
        for (row, index) in self.indices(&axes).enumerate() {
            if let Some(earlier) = rows[index].replace(row) {
                let [one, other] = [earlier, row].map(|row| self.lines[row]);
                bail!("lines {one} and {other} give the same point; keep one field in the table");
            }
        }
        let mut sink = Sink::for_values(layout.then(Role::Channel, values.len()), options)?;
        for column in values {
            rows.iter()
                .try_for_each(|row| sink.push_value(row.map_or(f64::NAN, |row| column[row])))?;
        }
        sink.finish()
    }
}
