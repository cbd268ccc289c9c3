//! `supercube eval`

mod queries;
mod table;

use std::path::PathBuf;

use rayon::prelude::*;
use supercube_core::table::{Interpolation, Options, Table};
use supercube_core::with_dimensions;
use supercube_core::{Field, Placement, Shape, with_field};

use self::queries::{Domain, Queries};
use self::table::Job;
use super::choice::{Choice, channel_name};
use super::detail::{DetailFlags, Prepared};
use super::flags::{FieldFlags, InterpolationFlag, is_root_of_two, refuse_overwrite};
use super::packed::PackedFile;
use super::report::note;
use super::table::whole_table;
use crate::formats::{AXES, AxisLabel};
use crate::parallel::BATCH;
use crate::simplex::RootOfTwo;
use crate::stretch::Stretch;
use crate::text::columns::Kind;
use crate::text::{Points, Request, name_of, read_labelled_points, write_rows};
use crate::{Error, Result, Threads};

/// A query in a root-of-two file takes about as long as decoding this many nodes,
const NODES_A_POINT: u64 = 4096;
/// and no more than this are held in memory.
const MOST_NODES: u64 = 1 << 28;

/// Evaluate a field at points
///
/// Each point gives one row: its value, and with --gradient its derivatives along x, y and z. Columns
/// named longitude and latitude, or easting and northing, are world coordinates. Standard error tells
/// how many points lie outside the grid.
///
/// In a table, a row has one channel's results after another. With frames, a point has one more
/// coordinate, the last, which for a time may be a date such as 2024-03-01T12:00.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo 45,54.5,40 | supercube eval brain.scube - --gradient")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    #[command(flatten)]
    choice: Choice,
    /// One point a row, x first: a CSV file, - for standard input, or an N×D .npy
    #[arg(value_name = "POINTS")]
    points: PathBuf,
    /// Add the gradient to each row
    #[arg(long)]
    gradient: bool,
    /// Take points and give gradients in world coordinates instead of the grid's
    #[arg(long)]
    world: bool,
    /// What the field is between its samples
    #[arg(long, value_enum, value_name = "KIND", ignore_case = true, default_value = "linear")]
    interpolation: InterpolationFlag,
    /// What a point outside the grid gets; along a periodic axis none is outside
    #[arg(long, value_enum, value_name = "RULE", ignore_case = true, default_value = "clamp")]
    outside: Outside,
    /// Repeat each row's own columns before its value, under a header
    #[arg(long)]
    with_input: bool,
    /// Stop at this level, whose cells are 2^N steps wide
    #[arg(long, value_name = "N", conflicts_with_all = ["gradient", "tolerance", "lens", "to"])]
    level: Option<u32>,
    /// A .csv or .npy file to write [default: CSV on standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    detail: DetailFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Outside {
    /// The value of the nearest point in the grid
    Clamp,
    /// NaN
    Nan,
    /// Nothing is written, and the command fails
    Error,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        self.field.choice = std::mem::take(&mut self.choice);
        if let Some(output) = &self.output {
            refuse_overwrite(&self.points, output)?;
            self.detail.refuse_overwrite(&self.field, output)?;
        }
        let is_plain = self.level.is_none() && !self.detail.is_given();
        if self.is_cubic() && !is_plain {
            let cause = "--interpolation cubic takes the whole field; leave out --level, --tolerance, \
                         --lens and --to";
            return Err(Error::new(cause));
        }
        if let Some(table) = self.field.table()?.filter(|_| is_plain && !self.field.partial) {
            return with_dimensions!(table.dimensions(), D => self.eval_table::<D>(table));
        }
        let scube = self.field.open_as_stored()?;
        if self.is_cubic() && self.field.table()?.is_some_and(|table| table.is_uneven()) {
            return Err(Error::new("cubic interpolation on uneven axes takes no --partial"));
        }
        if is_root_of_two(&scube) && !self.detail.is_given() && !self.is_cubic() {
            return with_dimensions!(scube.dimensions()?, D => self.eval_step::<D>(&self.field.root_of_two(&scube)?));
        }
        if is_plain && self.field.has_all_blocks(&scube)? {
            return with_dimensions!(scube.dimensions()?, D => match self.is_cubic() {
                true => self.eval_table::<D>(whole_table(self.field.file()?)?),
                false => self.eval_blocks(&PackedFile::<D>::open(&scube, false)?),
            });
        }
        with_field!(self.field.as_octree(scube)?.any(), field => self.eval(field))
    }

    fn is_cubic(&self) -> bool {
        self.interpolation == InterpolationFlag::Cubic
    }

    /// Reads the points. If they are in world coordinates, it gives the kind of those too.
    fn read<const D: usize>(&self, domain: &Domain<D>) -> Result<(Points, Option<Kind>)> {
        let preferred = domain.preferred_kind(self.world);
        let request = Request { dimensions: D, preferred, keeps_rows: self.with_input };
        let [x, y, z, t] = self.field.description()?.axes;
        let mut labels =
            Vec::from_iter([x, y, z].into_iter().take(D).chain(domain.frames.map(|_| t)));
        if domain.frames.is_none() && labels.iter().all(|label| *label == AxisLabel::default()) {
            labels.clear();
        }
        let listed = read_labelled_points(&self.points, request, &labels)?;
        listed.warnings.iter().for_each(|warning| note(self.about_points(warning)));
        let is_world = self.world || listed.kind != Kind::Plain;
        if listed.has_dates && !is_world {
            let cause = "dates are world coordinates, so the others must be too; give --world";
            return Err(self.about_points(cause));
        }
        let has_place = domain.stretch.placement != Placement::IDENTITY;
        if listed.kind != Kind::Plain && !has_place {
            let warning = "it has no place on a map, so the points are taken as grid coordinates; \
                           build it with --origin and --spacing";
            note(Error::at(&self.field.path, warning));
        }
        let kind = is_world.then_some(if has_place { listed.kind } else { Kind::Plain });
        Ok((listed, kind))
    }

    fn about_points(&self, text: &str) -> Error {
        Error::at(name_of(&self.points), text)
    }

    /// Tells of the points that lie outside, by their numbers among `all`.
    fn tell_outside<const D: usize>(
        &self,
        (outside, all): (&[usize], usize),
        domain: &Domain<D>,
        is_world: bool,
    ) -> Result<()> {
        let Some(first) = outside.first() else { return Ok(()) };
        let count = outside.len();
        let (verb, extent) = (if count == 1 { "lies" } else { "lie" }, domain.extent(is_world));
        let consequence = match self.outside {
            _ if !is_world && domain.stretch.placement != Placement::IDENTITY && count == all => {
                "for world coordinates, give --world"
            }
            Outside::Clamp => "each takes the nearest value inside, or NaN with --outside nan",
            Outside::Nan => "each gets NaN",
            Outside::Error => "remove them, or give --outside nan",
        };
        let message = self.about_points(&format!(
            "{count} of {all} points {verb} outside the field ({extent}), first point {}; {consequence}",
            first + 1
        ));
        if self.outside == Outside::Error {
            return Err(message);
        }
        note(message);
        Ok(())
    }

    fn write(
        &self,
        mut rows: Vec<f32>,
        columns: usize,
        outside: &[usize],
        listed: &Points,
    ) -> Result<()> {
        for number in outside.iter().filter(|_| self.outside == Outside::Nan) {
            rows[number * columns..][..columns].fill(f32::NAN);
        }
        write_rows(self.output.as_deref(), columns, &rows, listed.rows.as_ref())
    }

    /// Reads the points, lets `evaluate` fill a row for each query of one field, and writes the results.
    fn answer<const D: usize>(
        &self,
        (shape, periods, placement): (Shape<D>, [Option<usize>; D], Placement),
        evaluate: impl FnOnce(&[[f32; D]], &mut [f32]) -> Result<()>,
    ) -> Result<()> {
        let domain =
            Domain { shape, periods, stretch: self.field.stretch(placement)?, frames: None };
        let (listed, kind) = self.read(&domain)?;
        let to_grid = kind.map(|kind| domain.inverse(kind)).transpose();
        let to_grid = to_grid.map_err(|error| error.in_file(&self.field.path))?;
        let queries = Queries::new(&listed, &domain, to_grid);
        self.tell_outside(
            (&queries.outside, listed.coordinates.len() / D),
            &domain,
            kind.is_some(),
        )?;

        let columns = self.columns::<D>();
        let mut rows = vec![0.0; queries.points.len() * columns];
        evaluate(&queries.points, &mut rows)?;
        self.write(queries.gather(rows, columns), columns, &queries.outside, &listed)
    }

    fn eval_table<const D: usize>(&self, mut table: Table) -> Result<()> {
        let (choice, named) = (&self.field.choice, |error: Error| error.in_file(&self.field.path));
        let channels = choice.channels(&table).map_err(named)?;
        let frame = choice.frames(&table).map_err(named)?.start as f64;
        let domain = Domain::<D> {
            shape: Shape::new(std::array::from_fn(|axis| table.sizes()[axis]))?,
            periods: std::array::from_fn(|axis| table.period(axis)),
            stretch: Stretch::of(&table),
            frames: table.frames().filter(|_| choice.frame.is_none()),
        };
        let (mut listed, kind) = self.read(&domain)?;
        if let Some(kind) = kind {
            domain.inverse(kind).map_err(named)?;
            table = table.with_system(domain.system(kind)?);
        }
        let mut points = std::mem::take(&mut listed.coordinates);
        if let Some(frames) = table.frames().filter(|_| domain.frames.is_none()) {
            let at = if kind.is_some() { frames.to_world(frame) } else { frame };
            points = points.chunks(D).flat_map(|point| point.iter().copied().chain([at])).collect();
        }

        let mut options = Options::default();
        (options.in_grid, options.channel) =
            (kind.is_none(), choice.channel.as_ref().map(|_| channels.start));
        if self.is_cubic() {
            options.interpolation = Interpolation::Cubic;
        }
        let axes =
            AXES[..D].iter().chain(domain.frames.map(|_| &AXES[3])).filter(|_| self.gradient);
        let (scube, derivatives) = (self.field.file()?, axes.clone().count());
        let (rows, outside) =
            Job { scube, table, options, points: &points, derivatives }.run::<D>()?;
        let columns = channels.len() * (1 + derivatives);
        self.tell_outside((&outside, rows.len() / columns), &domain, kind.is_some())?;

        if let Some(echo) = &mut listed.rows {
            for name in channels.map(|channel| channel_name(&table, channel)) {
                let is_named = table.channel_count() > 1;
                let prefix = if is_named { format!("{name}_") } else { String::new() };
                echo.results.push(if is_named { name } else { "value".into() });
                echo.results.extend(axes.clone().map(|axis| format!("{prefix}d{axis}")));
            }
        }
        self.write(rows, columns, &outside, &listed)
    }

    fn columns<const D: usize>(&self) -> usize {
        if self.gradient { 1 + D } else { 1 }
    }

    /// Reads a root-of-two file in place for few points, and decodes the step for many. The results
    /// are the same.
    fn eval_step<const D: usize>(&self, file: &RootOfTwo<D>) -> Result<()> {
        if self.level.is_some() {
            return Err(Error::at(
                &self.field.path,
                "a root-of-two file takes --step, not --level",
            ));
        }
        let domain = (file.shape(), [None; D], file.placement());
        let (grid, columns) = (file.subdivision(), self.columns::<D>());
        self.answer(domain, |points, rows| {
            let most_nodes = MOST_NODES.min(NODES_A_POINT * points.len() as u64);
            let values =
                (grid.values_len() <= most_nodes).then(|| file.values(&Threads).ok()).flatten();
            points.par_iter().zip(rows.par_chunks_mut(columns)).for_each(|(&point, row)| {
                let (value, gradient) = match &values {
                    Some(values) => grid.interpolate(values, point),
                    None => file.eval_with_gradient(point),
                };
                row[0] = value;
                row[1..].copy_from_slice(&gradient[..columns - 1]);
            });
            Ok(())
        })
    }

    fn eval_blocks<const D: usize>(&self, file: &PackedFile<D>) -> Result<()> {
        let info = &file.info;
        let periods = std::array::from_fn(|axis| info.period(axis));
        self.answer((info.shape(), periods, info.placement()), |points, rows| {
            file.read(1, |reader| {
                if !self.gradient {
                    return reader.eval_many(points, rows).map_err(|error| file.explain(error));
                }
                let (mut values, mut gradients) = (vec![0.0; points.len()], points.to_vec());
                let answered = reader.eval_many_with_gradient(points, &mut values, &mut gradients);
                for ((row, value), gradient) in
                    rows.chunks_exact_mut(1 + D).zip(values).zip(gradients)
                {
                    row[0] = value;
                    row[1..].copy_from_slice(&gradient);
                }
                answered.map_err(|error| file.explain(error))
            })
        })
    }

    fn eval<const D: usize>(&self, field: &Field<D>) -> Result<()> {
        let prepared = self.detail.prepare(&self.field, field)?;
        let view = prepared.as_ref().map(Prepared::view).transpose()?;
        let periods = std::array::from_fn(|axis| field.period(axis));
        let domain = (field.shape(), periods, field.placement());
        let columns = self.columns::<D>();
        let eval_batch = |(points, rows): (&[[f32; D]], &mut [f32])| match (&view, self.level) {
            _ if self.gradient => {
                let mut cursor = field.cursor();
                for (&point, row) in points.iter().zip(rows.chunks_exact_mut(columns)) {
                    let (value, gradient) = match &view {
                        Some(view) => view.eval_with_gradient(point),
                        None if self.is_cubic() => field.eval_cubic_with_gradient(point),
                        None => cursor.eval_with_gradient(point),
                    };
                    row[0] = value;
                    row[1..].copy_from_slice(&gradient);
                }
            }
            (Some(view), _) => view.eval_many(points, rows),
            (None, Some(level)) => {
                let pairs = points.iter().zip(rows);
                pairs.for_each(|(&point, row)| *row = field.eval_at_level(point, level));
            }
            _ if self.is_cubic() => {
                points.iter().zip(rows).for_each(|(&point, row)| *row = field.eval_cubic(point));
            }
            (None, None) => field.eval_many(points, rows),
        };
        self.answer(domain, |points, rows| {
            points.par_chunks(BATCH).zip(rows.par_chunks_mut(BATCH * columns)).for_each(eval_batch);
            Ok(())
        })
    }
}
