//! What a command tells: a few lines for people, or JSON.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};
use std::path::Path;

use serde_json::{Map, Value, json};
use supercube_core::{CoordinateSystem, Field, Interval, Placement, Summary};

use crate::formats::{Description, NO_EPSG_CODE, shape_text};
use crate::output::standard_output_has_data;
use crate::text::Exact;
use crate::{Error, Result};

/// Writes to standard output. Unlike `print!`, it reports a closed pipe instead of panicking.
///
/// Where a file went to standard output, the text goes to standard error.
pub(super) fn print(text: impl Display) -> Result<()> {
    if standard_output_has_data() {
        return Ok(writeln!(io::stderr(), "{text}")?);
    }
    writeln!(io::stdout(), "{text}").map_err(|error| Error::from(error).in_file("standard output"))
}

/// Tells something on standard error that is no failure.
pub(super) fn note(text: impl Display) {
    _ = writeln!(io::stderr(), "supercube: {text}");
}

/// Bytes with a unit that suits their number.
pub(super) fn bytes_text(bytes: u64) -> String {
    match bytes as f64 {
        ..1e4 => format!("{bytes} bytes"),
        bytes @ ..1e6 => format!("{:.1} KB", bytes / 1e3),
        bytes @ ..1e9 => format!("{:.2} MB", bytes / 1e6),
        bytes => format!("{:.2} GB", bytes / 1e9),
    }
}

pub(super) struct Report {
    pub text: String,
    json: Map<String, Value>,
    /// The placement that it has told of.
    pub placement: Placement,
}

impl Report {
    pub fn about(path: &Path) -> Self {
        let text = path.display().to_string().replace(char::is_control, "?");
        Self { text, json: Map::new(), placement: Placement::IDENTITY }
    }

    /// Adds a line for people, and an object's members for programs.
    pub fn add(&mut self, label: &str, line: impl Display, members: Value) {
        _ = write!(self.text, "\n  {label:<10} {line}");
        self.add_json(members);
    }

    pub fn add_json(&mut self, members: Value) {
        if let Value::Object(members) = members {
            self.json.extend(members);
        }
    }

    pub fn print(&self, as_json: bool) -> Result<()> {
        if as_json { print(Value::Object(self.json.clone())) } else { print(&self.text) }
    }

    pub fn add_shape(&mut self, shape: &[usize], placement: &Placement) {
        self.add("shape", shape_text(shape), json!({ "shape": shape }));
        self.add_world(shape.len(), placement);
    }

    pub fn add_world(&mut self, dimensions: usize, placement: &Placement) {
        self.placement = *placement;
        let (origin, axes) = (&placement.origin, &placement.axes[..dimensions]);
        let spacing: Vec<f64> =
            axes.iter().map(|axis| axis.iter().fold(0.0, |len, &part| part.hypot(len))).collect();
        let system = match placement.system {
            CoordinateSystem::Ras => Some("RAS".to_owned()),
            CoordinateSystem::Lps => Some("LPS".to_owned()),
            CoordinateSystem::Geographic(NO_EPSG_CODE) => Some("geographic".to_owned()),
            CoordinateSystem::Projected(NO_EPSG_CODE) => Some("projected".to_owned()),
            CoordinateSystem::Geographic(code) | CoordinateSystem::Projected(code) => {
                Some(format!("EPSG:{code}"))
            }
            _ => None,
        };
        self.add_json(
            json!({ "origin": origin, "spacing": spacing, "axes": axes, "coordinate_system": system }),
        );
        if *placement != Placement::IDENTITY {
            // A slice may lie anywhere in space.
            let is_flat = |vector: &[f64; 3]| vector[dimensions..].iter().all(|&part| part == 0.0);
            let parts = if is_flat(origin) && axes.iter().all(is_flat) { dimensions } else { 3 };
            let list = |vector: &[f64; 3]| {
                vector[..parts]
                    .iter()
                    .map(|&part| Exact(part + 0.0).to_string())
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let steps =
                axes.iter().map(|axis| format!("({})", list(axis))).collect::<Vec<_>>().join(" ");
            let noun = if system.as_deref().is_some_and(|name| name.starts_with(char::is_lowercase))
            {
                " coordinates"
            } else {
                ""
            };
            let system = system.map(|system| format!(" in {system}{noun}")).unwrap_or_default();
            self.add(
                "world",
                format_args!("from ({}) by {steps}{system}", list(origin)),
                Value::Null,
            );
        }
    }

    pub fn with_units(mut self, description: &Description) -> Self {
        let units = [("values", &description.value_unit), ("world", &description.world_unit)];
        let [value_unit, world_unit] =
            units.map(|(_, unit)| Some(unit).filter(|unit| !unit.is_empty()));
        self.add_json(json!({ "value_unit": value_unit, "world_unit": world_unit }));
        let known = units.iter().filter(|(_, unit)| !unit.is_empty());
        let known: Vec<_> = known.map(|(what, unit)| format!("{what} in {unit}")).collect();
        if !known.is_empty() {
            self.add("units", known.join(", ").replace(char::is_control, "?"), Value::Null);
        }
        self
    }

    pub fn add_range(&mut self, Interval { low: min, high: max }: Interval, has_missing: bool) {
        let missing = if has_missing { ", and some are missing" } else { "" };
        let line = format_args!("{} to {}{missing}", Exact(min), Exact(max));
        self.add("values", line, json!({ "min": min, "max": max, "has_missing": has_missing }));
    }

    pub fn add_size(&mut self, bytes: u64, samples: u64) {
        let bits = 8.0 * bytes as f64 / samples as f64;
        let line = format_args!(
            "{}, {bits:.3} bits a sample, {:.1}% of f32",
            bytes_text(bytes),
            bits / 0.32
        );
        self.add("size", line, json!({ "bytes": bytes, "bits_per_sample": bits }));
    }

    pub fn error_text(error: f32, values: Interval) -> String {
        let range = values.width();
        match error {
            0.0 => "none: every sample is exact".to_owned(),
            f32::INFINITY => "not measured".to_owned(),
            _ => format!(
                "at most {} ({:.3}% of the range)",
                Exact(error),
                100.0 * f64::from(error) / range
            ),
        }
    }

    pub fn add_error(&mut self, error: f32, summary: &Summary, psnr: Option<f64>) {
        let mut line = Self::error_text(error, summary.range());
        if let Some(psnr) = psnr.filter(|psnr| psnr.is_finite()) {
            _ = write!(line, ", PSNR {psnr:.2} dB");
        }
        self.add("error", line, json!({ "max_error": error, "psnr": psnr }));
    }

    pub fn add_focus(&mut self, error: f32, summary: &Summary) {
        self.add_json(
            json!({ "rms_error": summary.rms_error, "focus_error": summary.focus_error }),
        );
        if summary.focus_error < error {
            self.add(
                "in focus",
                format_args!("at most {}", Exact(summary.focus_error)),
                Value::Null,
            );
        }
    }

    pub fn add_verified(&mut self) {
        self.add("verified", "every checksum matches", json!({ "verified": true }));
    }

    pub fn add_periods(&mut self, periods: &[Option<usize>]) {
        self.add_json(json!({ "periods": periods }));
        for (period, axis) in periods.iter().zip(["x", "y", "z"]) {
            if let Some(period) = period {
                self.add(
                    "periodic",
                    format_args!("{axis} repeats after {period} steps"),
                    Value::Null,
                );
            }
        }
    }

    pub fn of_field<const D: usize>(path: &Path, field: &Field<D>, bytes: usize) -> Self {
        let (mut report, summary, samples) =
            (Self::about(path), field.summary(), field.shape().sample_count());
        report.add_shape(&field.shape().sizes(), &field.placement());
        report.add_json(json!({ "hierarchy": "octree" }));
        report.add_periods(&Vec::from_iter((0..D).map(|axis| field.period(axis))));
        report.add_json(json!({ "complete": field.is_complete(), "level": field.level() }));
        report.add_range(summary.range(), field.has_missing());

        report.add_size(bytes as u64, samples);
        let error = field.max_error();
        report.add_error(error, &summary, field.is_complete().then(|| summary.psnr()));
        if !field.is_complete() {
            report.add(
                "prefix",
                format_args!("down to level {}; the rest is cut off", field.level()),
                Value::Null,
            );
            return report;
        }
        report.add_focus(error, &summary);
        let (wavelets, vertices, supercubes) =
            (summary.wavelets, summary.vertices, summary.supercubes);
        let line =
            format_args!("{wavelets} wavelets on {vertices} vertices in {supercubes} supercubes");
        report.add(
            "octree",
            line,
            json!({ "wavelets": wavelets, "vertices": vertices, "supercubes": supercubes }),
        );
        report
    }
}
