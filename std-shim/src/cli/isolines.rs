//! `supercube isolines`

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use serde_json::json;
use supercube_core::surface::{AxisSlice, Isoline, isolines, slice_isolines};
use supercube_core::{CoordinateSystem, Interval, Placement, Summary, Tree};

use super::choice::Choice;
use super::contours::LevelFlag;
use super::detail::{DetailFlags, with_detail};
use super::flags::FieldFlags;
use super::level_sets::{file_name, nothing_at, slice_in, slice_text};
use super::report::{Report, note};
use crate::contours::ContourSet;
use crate::formats::NO_EPSG_CODE;
use crate::lines::{LineFormat, LineSet};
use crate::output::write_atomically;
use crate::stretch::Stretch;
use crate::text::flags::{parse_slice, parse_values};
use crate::{Error, Result};

/// Trace the isolines of a 2D field, a slice of a volume or a contour set (.scont)
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  supercube isolines brain.scube --iso 40,80 --slice z=40 -o brain.svg"
)]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    #[command(flatten)]
    choice: Choice,
    /// The values whose lines are wanted
    #[arg(long, value_name = "V[,V...]", value_parser = parse_values, allow_hyphen_values = true)]
    iso: std::vec::Vec<f32>,
    /// The slice of a volume, in grid coordinates [default: the middle one along z]
    #[arg(long, value_name = "AXIS=N", value_parser = parse_slice)]
    slice: Option<AxisSlice>,
    #[command(flatten)]
    level: LevelFlag,
    /// The file to write: .svg or .geojson
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    detail: DetailFlags,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        self.field.choice = std::mem::take(&mut self.choice);
        self.detail.refuse_overwrite(&self.field, &self.output)?;
        self.format()?;
        if let Some((set, level)) = self.level.open(&self.field)? {
            self.detail.refuse_for_contours(&self.field)?;
            return self.of_contour_set(&set, level);
        }
        let owned = if self.detail.is_given() {
            self.field.open()
        } else {
            self.field.open_for_slice(self.slice)
        }?;
        let refuse = |cause| Err(Error::at(&self.field.path, cause));
        match owned.any().dimensions() {
            1 => refuse("isolines take a 2D field or a volume, and this field is 1D"),
            2 if self.slice.is_some() => refuse("a 2D field has no slices; leave --slice out"),
            2 => with_detail!(self, owned, |tree, summary| self.of_plane(tree, summary)),
            _ => with_detail!(self, owned, |tree, summary| self.of_slice(tree, summary)),
        }
    }

    fn format(&self) -> Result<LineFormat> {
        let unknown =
            || Error::at(&self.output, "unknown format; end the name with .svg or .geojson");
        LineFormat::of(&self.output).ok_or_else(unknown)
    }

    fn of_plane(&self, tree: &impl Tree<2>, summary: &Summary) -> Result<()> {
        let mut lines = self.trace("isoline", summary.range(), |value, lines| {
            isolines(tree, value, |line| lines.push(line));
        })?;
        let placement = evened(&mut lines, AxisSlice::FLAT, self.field.stretch(tree.placement())?);
        self.write(&lines, tree.lattice().sizes(), placement, &self.field.title())
    }

    fn of_slice(&self, tree: &impl Tree<3>, summary: &Summary) -> Result<()> {
        let slice = slice_in(tree.lattice(), self.slice)
            .map_err(|error| error.in_file(&self.field.path))?;
        let what = format!("isoline on {}", slice_text(slice));
        let mut lines = self.trace(&what, summary.range(), |value, lines| {
            slice_isolines(tree, slice, value, |line| lines.push(line));
        })?;
        let shape = slice.axes().map(|axis| tree.lattice().sizes()[axis]);
        let title = format!("{}, {}", self.field.title(), slice_text(slice));
        let placement = evened(&mut lines, slice, self.field.stretch(tree.placement())?);
        self.write(&lines, shape, placement, &title)
    }

    fn of_contour_set(&self, set: &ContourSet, level: u8) -> Result<()> {
        if self.slice.is_some() {
            let cause = "a contour set has no slices; leave --slice out";
            return Err(Error::at(&self.field.path, cause));
        }
        let mesh = set.at_level(level);
        let lines =
            self.trace("isoline", set.range(), |value, lines| *lines = mesh.isolines(value))?;
        let title = format!("{}, level {level}", file_name(&self.field.path));
        self.write(&lines, set.shape().sizes(), set.placement(), &title)
    }

    /// The lines of all values, of which some may have none.
    fn trace(
        &self,
        what: &str,
        range: Interval,
        trace: impl Fn(f32, &mut Vec<Isoline>) + Sync,
    ) -> Result<Vec<Isoline>> {
        let by_value = crate::threads::map(&self.iso, |&value| {
            let mut lines = Vec::new();
            trace(value, &mut lines);
            lines
        });
        let absent = self.iso.iter().zip(&by_value).filter(|(_, lines)| lines.is_empty());
        let absent: Vec<_> = absent.map(|(&value, _)| value).collect();
        let nothing = nothing_at(&self.field.path, what, &absent, range);
        if absent.len() == self.iso.len() {
            return Err(nothing);
        } else if !absent.is_empty() {
            note(nothing);
        }
        Ok(by_value.into_iter().flatten().collect())
    }

    fn write(
        &self,
        lines: &[Isoline],
        shape: [usize; 2],
        placement: Placement,
        title: &str,
    ) -> Result<()> {
        write_atomically(&self.output, |file| {
            let mut out = BufWriter::new(file);
            LineSet { lines, shape, placement, title }.write(self.format()?, &mut out)?;
            Ok(out.flush()?)
        })?;
        if self.format()? == LineFormat::GeoJson
            && placement.system == CoordinateSystem::Projected(NO_EPSG_CODE)
        {
            let warning =
                "GeoJSON cannot name a projection that has no EPSG code; assign it in your GIS";
            note(Error::at(&self.output, warning));
        }
        let (count, closed) = (lines.len(), lines.iter().filter(|line| line.closed).count());
        let points: usize = lines.iter().map(|line| line.points.len()).sum();
        let mut report = Report::about(&self.output);
        let line = format_args!("{count} ({closed} closed) through {points} points");
        report.add(
            "lines",
            line,
            json!({ "lines": count, "open": count - closed, "closed": closed, "points": points }),
        );
        report.print(self.json)
    }
}

/// Takes a slice's lines to even coordinates, and gives the placement of those.
fn evened(lines: &mut [Isoline], slice: AxisSlice, stretch: Stretch) -> Placement {
    for point in lines.iter_mut().flat_map(|line| &mut line.points) {
        *point = [0, 1].map(|side| stretch.to_even(slice.axes()[side], point[side]));
    }
    stretch.of_slice(slice)
}
