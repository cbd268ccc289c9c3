//! `supercube eval`

use std::path::PathBuf;

use rayon::prelude::*;
use supercube_core::{Field, Placement, WorldToGrid};

use super::detail::{DetailFlags, Prepared};
use super::flags::{FieldFlags, is_root_of_two, refuse_overwrite};
use crate::parallel::BATCH;
use crate::simplex::RootOfTwo;
use crate::text::{read_points, write_rows};
use crate::{Error, Result, Threads};

/// A query in a root-of-two file takes about as long as decoding this many nodes,
const NODES_A_POINT: u64 = 4096;
/// and no more than this are held in memory.
const MOST_NODES: u64 = 1 << 28;

/// Evaluate a field at points
///
/// Each point gives one row: its value, and with --gradient its derivatives along x, y and z. A
/// point outside the grid takes the value of the nearest point in it, or wraps along a periodic axis.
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
    /// Stop at this level, whose cells are 2^N steps wide
    #[arg(long, value_name = "N", conflicts_with_all = ["gradient", "tolerance", "lens", "to"])]
    level: Option<u32>,
    /// A .csv or .npy file to write [default: CSV on standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    detail: DetailFlags,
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
        let scube = self.field.as_octree(scube)?;
        with_dimensions!(scube.dimensions()?, D => self.eval::<D>(&self.field.field(&scube)?))
    }

    /// The points in grid coordinates, and with `--world` the map that took them there.
    fn points<const D: usize>(
        &self,
        placement: &Placement,
    ) -> Result<(Vec<[f32; D]>, Option<WorldToGrid<D>>)> {
        let no_inverse =
            || Error::at(&self.field.path, "its placement cannot be inverted; leave --world out");
        let to_grid =
            self.world.then(|| placement.inverse::<D>().ok_or_else(no_inverse)).transpose()?;
        let points: Vec<[f32; D]> = (read_points(&self.points, D)?.as_chunks().0.iter())
            .map(|&point| to_grid.map_or(point.map(|part| part as f32), |map| map.point(point)))
            .collect();
        Ok((points, to_grid))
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
        let (points, to_grid) = self.points::<D>(&file.placement())?;
        let columns = if self.gradient { 1 + D } else { 1 };
        let mut rows = vec![0.0; points.len() * columns];
        let (grid, nodes) = (file.subdivision(), file.subdivision().values_len());
        let is_worth_decoding = nodes <= MOST_NODES.min(NODES_A_POINT * points.len() as u64);
        let values = is_worth_decoding.then(|| file.values(&Threads).ok()).flatten();
        points.par_iter().zip(rows.par_chunks_mut(columns)).for_each(|(&point, row)| {
            let (value, gradient) = match &values {
                Some(values) => grid.interpolate(values, point),
                None => file.eval_with_gradient(point),
            };
            let gradient = to_grid.map_or(gradient, |map| map.gradient(gradient));
            row[0] = value;
            row[1..].copy_from_slice(&gradient[..columns - 1]);
        });
        write_rows(self.output.as_deref(), columns, &rows)
    }

    fn eval<const D: usize>(&self, field: &Field<D>) -> Result<()> {
        let (points, to_grid) = self.points::<D>(&field.placement())?;
        let prepared = self.detail.prepare(&self.field, field)?;
        let view = prepared.as_ref().map(Prepared::view).transpose()?;
        let columns = if self.gradient { 1 + D } else { 1 };
        let mut rows = vec![0.0; points.len() * columns];
        points.par_chunks(BATCH).zip(rows.par_chunks_mut(BATCH * columns)).for_each(
            |(points, rows)| {
                if self.gradient {
                    let mut cursor = field.cursor();
                    for (&point, row) in points.iter().zip(rows.chunks_exact_mut(columns)) {
                        let (value, gradient) = match &view {
                            Some(view) => view.eval_with_gradient(point),
                            None => cursor.eval_with_gradient(point),
                        };
                        row[0] = value;
                        row[1..].copy_from_slice(
                            &to_grid.map_or(gradient, |map| map.gradient(gradient)),
                        );
                    }
                } else if let Some(view) = &view {
                    view.eval_many(points, rows);
                } else if let Some(level) = self.level {
                    points
                        .iter()
                        .zip(rows)
                        .for_each(|(&point, row)| *row = field.eval_at_level(point, level));
                } else {
                    field.eval_many(points, rows);
                }
            },
        );
        write_rows(self.output.as_deref(), columns, &rows)
    }
}
