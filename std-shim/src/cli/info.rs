//! `supercube info`

use std::path::PathBuf;

use serde_json::json;
use supercube_core::table::Table;
use supercube_core::with_dimensions;
use supercube_core::with_field;

use super::flags::{FieldFlags, is_root_of_two, is_scont, is_scube};
use super::input_flags::InputFlags;
use super::packed::{PackedFile, is_packed};
use super::report::Report;
use super::table::check_fields;
use crate::{Error, Interval, Result};

/// Describe a .scube or .scont file, or any file that `build` reads
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube info brain.scube --json")]
pub(super) struct Args {
    /// The file to describe
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    /// Accept a .scube file that is cut short, and describe the coarser field that its bytes hold
    #[arg(long)]
    partial: bool,
    /// Check every block of a packed file. Any other .scube or .scont file is always checked whole
    #[arg(long, conflicts_with = "partial")]
    verify: bool,
    /// For a root-of-two file, the step to describe [default: the last]
    #[arg(long, value_name = "K")]
    step: Option<u32>,
    /// Lift the limit that keeps a small .scont file from expanding into a huge mesh
    #[arg(long, hide_short_help = true)]
    no_limit: bool,
    #[command(flatten)]
    reading: InputFlags,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let mut file = FieldFlags::at(&self.path);
        (file.partial, file.step, file.no_limit) = (self.partial, self.step, self.no_limit);
        file.choice = self.reading.choice();
        let (is_set, is_field) = (is_scont(&self.path), is_scube(&self.path));
        if is_set || is_field {
            self.reading.refuse(&self.path)?;
        }
        if is_field && !is_set {
            return self.of_scube(&file)?.print(self.json);
        }
        file.refuse_step()?;
        if self.partial {
            return Err(Error::at(&self.path, "--partial is for .scube files; leave it out"));
        }
        if self.verify && !is_set {
            return Err(Error::at(
                &self.path,
                "--verify is for .scube and .scont files; leave it out",
            ));
        }
        let report = if is_set { super::contours::info(&file) } else { self.of_source() };
        report?.print(self.json)
    }

    pub fn of_scube(&self, file: &FieldFlags) -> Result<Report> {
        let table = file.table()?;
        if let Some(table) = table.filter(|table| file.choice.is_for_several(table)) {
            return self.of_table(file, &table);
        }
        let scube = file.open_as_stored()?;
        let (description, len) = (file.description()?, scube.bytes().len());
        let mut report = if is_root_of_two(&scube) {
            with_dimensions!(scube.dimensions()?, D => Report::of_root_of_two(&self.path, &file.root_of_two::<D>(&scube)?))
        } else if is_packed(&scube) {
            with_dimensions!(scube.dimensions()?, D => self.of_packed(&PackedFile::<D>::open(&scube, self.partial)?)?)
        } else {
            with_field!(file.check(scube)?.any(), field => Report::of_field(&self.path, field, len))
        };
        match &table {
            Some(table) => report.add_axes_of(table),
            None if description.axes.iter().all(|label| label.name.is_empty()) => {}
            None => report.add_axes(&description, &vec![Vec::new(); file.file()?.dimensions()?]),
        }
        Ok(report.with_units(&description))
    }

    fn of_table(&self, file: &FieldFlags, table: &Table) -> Result<Report> {
        let channels = check_fields(file.file()?, table, &file.choice, self.verify)
            .map_err(|error| error.in_file(&self.path))?;
        let mut report = Report::of_table(&self.path, table, channels);
        if self.verify {
            report.add_verified();
        }
        Ok(report)
    }

    fn of_packed<const D: usize>(&self, file: &PackedFile<D>) -> Result<Report> {
        let mut report = file.report(&self.path, file.is_whole())?;
        if self.verify {
            file.verify()?;
            report.add_verified();
        }
        Ok(report)
    }

    fn of_source(&self) -> Result<Report> {
        let volume = self.reading.open(&self.path)?;
        let mut report = Report::about(&self.path);
        let (format, dtype) = (volume.format().to_string(), volume.dtype().to_string());
        // The names of the crate's features, which unlike the words for people stay as they are.
        let key = format!("{:?}", volume.format()).to_lowercase().replace("esriascii", "esri");
        report.add(
            "format",
            format_args!("{format}, {dtype}"),
            json!({ "format": key, "dtype": dtype }),
        );
        report.add_shape(volume.shape(), &volume.placement());
        report.add_axes(&volume.description, &volume.coordinates[..volume.shape().len()]);
        let (mut min, mut max, mut sum, mut present) = (f32::NAN, f32::NAN, 0.0, 0u64);
        volume.for_each_piece(0..volume.sample_count(), |piece| {
            for &sample in piece.iter().filter(|sample| !sample.is_nan()) {
                (min, max) = (min.min(sample), max.max(sample));
                (sum, present) = (sum + f64::from(sample), present + 1);
            }
            Ok(())
        })?;
        let missing = volume.sample_count() - present;
        report.add_range(Interval { low: min, high: max }, missing > 0);
        let mean = sum / present as f64;
        report.add(
            "mean",
            crate::text::Exact(mean as f32),
            json!({ "mean": mean, "missing": missing }),
        );
        Ok(report.with_units(&volume.description))
    }
}
