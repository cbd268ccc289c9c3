//! `supercube eval`

mod queries;

use std::path::PathBuf;

use rayon::prelude::*;
use supercube_core::{Field, Placement, with_field};

use self::queries::{Domain, Queries};
use super::detail::{DetailFlags, Prepared};
use super::flags::{FieldFlags, is_root_of_two, refuse_overwrite};
use super::packed::PackedFile;
use super::report::note;
use crate::parallel::BATCH;
use crate::simplex::RootOfTwo;
use crate::text::columns::Kind;
use crate::text::{Request, name_of, read_points, write_rows};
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
#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo 45,54.5,40 | supercube eval brain.scube - --gradient")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    /// One point a row, x first: a CSV file, - for standard input, or an N×D .npy
    #[arg(value_name = "POINTS")]
    points: PathBuf,
    /// Add the gradient to each row
    #[arg(long)]
    gradient: bool,
    /// Take points and give gradients in world coordinates instead of the grid's
    #[arg(long)]
    world: bool,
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
    pub fn run(&self) -> Result<()> {
        if let Some(output) = &self.output {
            refuse_overwrite(&self.points, output)?;
            self.detail.refuse_overwrite(&self.field, output)?;
        }
        let scube = self.field.open_as_stored()?;
        if is_root_of_two(&scube) && !self.detail.is_given() {
            return with_dimensions!(scube.dimensions()?, D => self.eval_step::<D>(&self.field.root_of_two(&scube)?));
        }
        if self.level.is_none() && !self.detail.is_given() && self.field.has_all_blocks(&scube)? {
            return with_dimensions!(scube.dimensions()?, D => self.eval_blocks(&PackedFile::<D>::open(&scube, false)?));
        }
        with_field!(self.field.as_octree(scube)?.any(), field => self.eval(field))
    }

    /// Reads the points, lets `evaluate` fill a row for each query, and writes the results.
    fn answer<const D: usize>(
        &self,
        domain: Domain<D>,
        evaluate: impl FnOnce(&[[f32; D]], &mut [f32]) -> Result<()>,
    ) -> Result<()> {
        let preferred = domain.preferred_kind(self.world);
        let request = Request { dimensions: D, preferred, keeps_rows: self.with_input };
        let listed = read_points(&self.points, request)?;
        let about_points = |text: &str| Error::at(name_of(&self.points), text);
        listed.warnings.iter().for_each(|warning| note(about_points(warning)));
        let is_world = self.world || listed.kind != Kind::Plain;
        if listed.kind != Kind::Plain && domain.placement == Placement::IDENTITY {
            let warning = "it has no place on a map, so the points are taken as grid coordinates; \
                           build it with --origin and --spacing";
            note(Error::at(&self.field.path, warning));
        }
        let kind = if domain.placement == Placement::IDENTITY { Kind::Plain } else { listed.kind };
        let to_grid = is_world.then(|| domain.inverse(kind)).transpose();
        let to_grid = to_grid.map_err(|error| error.in_file(&self.field.path))?;
        let queries = Queries::new(&listed, &domain, to_grid);

        if let Some(first) = queries.outside.first() {
            let (count, all) = (queries.outside.len(), listed.coordinates.len() / D);
            let (verb, extent) = (if count == 1 { "lies" } else { "lie" }, domain.extent(is_world));
            let consequence = match self.outside {
                _ if !is_world && domain.placement != Placement::IDENTITY && count == all => {
                    "for world coordinates, give --world"
                }
                Outside::Clamp => "each takes the nearest value inside, or NaN with --outside nan",
                Outside::Nan => "each gets NaN",
                Outside::Error => "remove them, or give --outside nan",
            };
            let message = about_points(&format!(
                "{count} of {all} points {verb} outside the field ({extent}), first point {}; {consequence}",
                first + 1
            ));
            if self.outside == Outside::Error {
                return Err(message);
            }
            note(message);
        }

        let columns = self.columns::<D>();
        let mut rows = vec![0.0; queries.points.len() * columns];
        evaluate(&queries.points, &mut rows)?;
        let mut rows = queries.gather(rows, columns);
        for number in queries.outside.iter().filter(|_| self.outside == Outside::Nan) {
            rows[number * columns..][..columns].fill(f32::NAN);
        }
        write_rows(self.output.as_deref(), columns, &rows, listed.rows.as_ref())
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
        let domain =
            Domain { shape: file.shape(), periods: [None; D], placement: file.placement() };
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
        let periods = std::array::from_fn(|axis| info.period(axis).map(|period| period as f64));
        self.answer(
            Domain { shape: info.shape(), periods, placement: info.placement() },
            |points, rows| {
                file.read(1, |reader| {
                    if !self.gradient {
                        return reader.eval_many(points, rows).map_err(|error| file.explain(error));
                    }
                    let (mut values, mut gradients) = (vec![0.0; points.len()], points.to_vec());
                    let answered =
                        reader.eval_many_with_gradient(points, &mut values, &mut gradients);
                    for ((row, value), gradient) in
                        rows.chunks_exact_mut(1 + D).zip(values).zip(gradients)
                    {
                        row[0] = value;
                        row[1..].copy_from_slice(&gradient);
                    }
                    answered.map_err(|error| file.explain(error))
                })
            },
        )
    }

    fn eval<const D: usize>(&self, field: &Field<D>) -> Result<()> {
        let prepared = self.detail.prepare(&self.field, field)?;
        let view = prepared.as_ref().map(Prepared::view).transpose()?;
        let periods = std::array::from_fn(|axis| field.period(axis).map(|period| period as f64));
        let domain = Domain { shape: field.shape(), periods, placement: field.placement() };
        let columns = self.columns::<D>();
        let eval_batch = |(points, rows): (&[[f32; D]], &mut [f32])| match (&view, self.level) {
            _ if self.gradient => {
                let mut cursor = field.cursor();
                for (&point, row) in points.iter().zip(rows.chunks_exact_mut(columns)) {
                    let (value, gradient) = match &view {
                        Some(view) => view.eval_with_gradient(point),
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
            (None, None) => field.eval_many(points, rows),
        };
        self.answer(domain, |points, rows| {
            points.par_chunks(BATCH).zip(rows.par_chunks_mut(BATCH * columns)).for_each(eval_batch);
            Ok(())
        })
    }
}
