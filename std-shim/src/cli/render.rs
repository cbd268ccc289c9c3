//! `supercube render`

use std::path::PathBuf;

use supercube_core::surface::{AxisSlice, Inside};
use supercube_core::{CoordinateSystem, Interval, Placement, Shape, Summary, Tree};

use super::contours::LevelFlag;
use super::detail::{DetailFlags, with_detail};
use super::flags::{FieldFlags, InputFlags, refuse_overwrite};
use super::level_sets::{InsideFlag, file_name, nothing_at, slice_in, slice_text};
use crate::contours::ContourSet;
use crate::error::bail;
use crate::formats::shape_text;
use crate::output::extension;
use crate::picture::{
    ColourMap, Cut, Picture, Scene, Sheet, Style, Survey, View, contour_set, graph,
};
use crate::text::Exact;
use crate::text::flags::{parse_array, parse_slice, parse_span, parse_up};
use crate::{Error, Result};

/// The flags that only a ray-traced picture takes.
const SOLID: [&str; 7] = ["iso", "interval", "inside", "view", "up", "cut", "no_cut"];

/// Draw a picture of a field or a contour set (.scont)
///
/// With no flags, a volume is ray-traced and cut open, a map gets shaded relief, any other 2D
/// field colours, and a 1D field a graph.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube render brain.scube --iso 60 --cut -o brain.png")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    /// The PNG file to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// Colour the octree's cells by their level, or outline a contour set's mesh
    #[arg(long, conflicts_with_all = ["error", "relief", "range", "colours"])]
    cells: bool,
    #[command(flatten)]
    level: LevelFlag,
    /// The pixels along the plot's longer side
    #[arg(long, value_name = "N", default_value = "900", value_parser = clap::value_parser!(u16).range(64..=4096))]
    pixels: u16,
    /// The values at the ends of the colour scale [default: those in the picture]
    #[arg(long, value_name = "LOW:HIGH", value_parser = parse_span, allow_hyphen_values = true)]
    range: Option<Interval>,
    /// The colours [default: those that suit the kind of picture]
    #[arg(long, value_enum, value_name = "MAP", ignore_case = true, alias = "colors")]
    colours: Option<ColourMap>,
    /// The heading [default: the file's name and what is shown]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// A slice of a volume, in grid coordinates
    #[arg(long, value_name = "AXIS=N", value_parser = parse_slice, conflicts_with_all = SOLID, help_heading = "Flat")]
    slice: Option<AxisSlice>,
    /// The plane through a point with a normal, in grid coordinates
    #[arg(long, value_name = "X,Y,Z,NX,NY,NZ", value_parser = parse_array::<6>, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = SOLID, conflicts_with = "slice", help_heading = "Flat")]
    plane: Option<[f64; 6]>,
    /// Shade the values as heights [default: for a map]
    #[arg(long, conflicts_with_all = SOLID, help_heading = "Flat")]
    relief: bool,
    /// Do not shade a map
    #[arg(long, conflicts_with = "relief", help_heading = "Flat")]
    no_relief: bool,
    /// Show the field minus the file that it was built from
    #[arg(long, value_name = "SOURCE", conflicts_with_all = SOLID, conflicts_with = "relief", help_heading = "Flat")]
    error: Option<PathBuf>,

    /// The isosurface at a value
    #[arg(long, value_name = "V", value_parser = parse_array::<1>, allow_hyphen_values = true, help_heading = "Ray-traced")]
    iso: Option<[f64; 1]>,
    /// The solid between two values
    #[arg(long, value_name = "LOW:HIGH", value_parser = parse_span, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["iso", "inside"], help_heading = "Ray-traced")]
    interval: Option<Interval>,
    /// The side of the value that is solid [default: the one with less of the boundary]
    #[arg(long, value_enum, value_name = "SIDE", ignore_case = true, help_heading = "Ray-traced")]
    inside: Option<InsideFlag>,
    /// Cut the nearest corner away, up to the solid's centre or to a grid point [default: unless --iso]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_array::<3>, help_heading = "Ray-traced")]
    cut: Option<Option<[f64; 3]>>,
    /// Cut nothing away
    #[arg(long, conflicts_with = "cut", help_heading = "Ray-traced")]
    no_cut: bool,
    /// Where the eye is, in degrees around and above the horizon [default: 55,24]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", value_parser = parse_array::<2>, allow_hyphen_values = true)]
    #[arg(help_heading = "Ray-traced")]
    view: Option<[f64; 2]>,
    /// The world's axis that points up, such as y or -y [default: z]
    #[arg(long, value_name = "AXIS", value_parser = parse_up, allow_hyphen_values = true, help_heading = "Ray-traced")]
    up: Option<[f64; 3]>,

    #[command(flatten)]
    detail: DetailFlags,
    #[command(flatten)]
    source: InputFlags,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        match &self.error {
            Some(source) => refuse_overwrite(source, &self.output)?,
            None => self.source.refuse(&self.field.path)?,
        }
        self.detail.refuse_overwrite(&self.field, &self.output)?;
        if extension(&self.output) != "png" {
            return Err(Error::at(&self.output, "a picture is a PNG file; end the name with .png"));
        }
        if let Some((set, level)) = self.level.open(&self.field)? {
            self.detail.refuse_for_contours(&self.field)?;
            return self.of_contour_set(&set, level)?.save(&self.output);
        }
        let scube = self.field.open()?;
        let picture = match scube.dimensions()? {
            1 => with_detail!(self, &scube, |tree, _| self.of_line(tree)),
            2 => with_detail!(self, &scube, |tree, _| self.of_plane(tree)),
            _ => {
                with_detail!(self, &scube, |tree, summary| self.of_volume(tree, summary))
            }
        };
        picture.map_err(|error| error.in_file(&self.field.path))?.save(&self.output)
    }

    fn wants_solid(&self) -> bool {
        let values = self.iso.is_some() || self.interval.is_some() || self.inside.is_some();
        values || self.cut.is_some() || self.no_cut || self.view.is_some() || self.up.is_some()
    }

    fn wants_section(&self) -> bool {
        self.slice.is_some() || self.plane.is_some()
    }

    fn style(&self, subject: &str) -> Style {
        let name = file_name(&self.field.path);
        let default = if subject.is_empty() { name } else { format!("{name}, {subject}") };
        let title = self.title.clone().unwrap_or(default);
        Style { title, size: self.pixels.into(), range: self.range, colours: self.colours }
    }

    fn of_contour_set(&self, set: &ContourSet, level: u8) -> Result<Picture> {
        if self.wants_solid() || self.wants_section() || self.relief || self.error.is_some() {
            let cause =
                "a contour set is drawn flat and whole; for its lines try `supercube isolines`";
            return Err(Error::at(&self.field.path, cause));
        }
        Ok(contour_set(&self.style(&format!("level {level}")), set, level, self.cells))
    }

    fn of_line(&self, tree: &impl Tree<1>) -> Result<Picture> {
        if self.wants_solid() || self.wants_section() || self.cells || self.relief {
            bail!("a 1D field is drawn as a graph; leave out the flags for planes and volumes");
        }
        let (shape, placement) = (tree.lattice(), tree.placement());
        Ok(match self.errors(shape, |point| tree.eval(point))? {
            Some(error) => graph(shape, &placement, &self.style("error"), error),
            None => graph(shape, &placement, &self.style(""), |point| tree.eval(point)),
        })
    }

    fn of_plane(&self, tree: &impl Tree<2>) -> Result<Picture> {
        if self.wants_solid() || self.wants_section() {
            bail!("a 2D field has no slices or surfaces; for its lines try `supercube isolines`");
        }
        self.flat(tree, &Sheet::whole(tree.lattice(), &tree.placement()), "")
    }

    fn of_volume(&self, tree: &impl Tree<3>, summary: &Summary) -> Result<Picture> {
        let is_plain = summary.min == summary.max || tree.lattice().sizes().contains(&1);
        let wants_flat = self.wants_section() || self.relief || self.error.is_some();
        if self.wants_solid() || !(wants_flat || is_plain) {
            return self.solid(tree, summary);
        }
        let (sheet, subject) = self.section(tree.lattice(), &tree.placement())?;
        self.flat(tree, &sheet, &subject)
    }

    /// The plane of a volume that the flags name, and the words for it.
    fn section(&self, shape: Shape<3>, placement: &Placement) -> Result<(Sheet<3>, String)> {
        let Some([x, y, z, nx, ny, nz]) = self.plane else {
            let slice = slice_in(shape, self.slice)?;
            return Ok((Sheet::slice(shape, placement, slice), slice_text(slice)));
        };
        if [nx, ny, nz] == [0.0; 3] {
            bail!("the plane's normal is zero; give it a direction");
        }
        let Some(sheet) = Sheet::plane(shape, placement, [x, y, z], [nx, ny, nz]) else {
            bail!("the plane misses the grid of {} samples", shape_text(&shape.sizes()));
        };
        Ok((sheet, format!("through ({x}, {y}, {z}) across ({nx}, {ny}, {nz})")))
    }

    fn flat<const D: usize>(
        &self,
        tree: &impl Tree<D>,
        sheet: &Sheet<D>,
        subject: &str,
    ) -> Result<Picture> {
        let (style, eval) = (self.style(subject), |point| tree.eval(point));
        let is_map = D == 2
            && matches!(
                tree.placement().system,
                CoordinateSystem::Geographic(_) | CoordinateSystem::Projected(_)
            );
        Ok(if let Some(error) = self.errors(tree.lattice(), eval)? {
            sheet.errors(&style, error)
        } else if self.cells {
            sheet.cells(&style, tree)
        } else if self.relief || is_map && !self.no_relief {
            sheet.relief(&style, eval)
        } else {
            sheet.values(&style, eval)
        })
    }

    /// With `--error`, the field minus its source at the sample nearest to a point.
    fn errors<const D: usize>(
        &self,
        lattice: Shape<D>,
        eval: impl Fn([f32; D]) -> f32 + Sync,
    ) -> Result<Option<impl Fn([f32; D]) -> f32 + Sync>> {
        let Some(path) = &self.error else { return Ok(None) };
        let (source, own) = (self.source.open(path)?, lattice.sizes());
        // A periodic axis may have its first sample over again at its end.
        let fits = |(&size, own): (&usize, usize)| size == own || size + 1 == own;
        if source.shape().len() != D || !source.shape().iter().zip(own).all(fits) {
            let (theirs, ours) = (shape_text(source.shape()), shape_text(&own));
            let cause = format_args!(
                "its shape is {theirs} and the field's {ours}; name the field's source"
            );
            return Err(Error::at(path, cause));
        }
        Ok(Some(move |point: [f32; D]| {
            let (sample, mut value) = (point.map(f32::round), [f32::NAN]);
            let along = sample.iter().zip(source.shape()).rev();
            let index =
                along.fold(0, |index, (&at, &size)| index * size as u64 + at as u64 % size as u64);
            source.read(index, 1, &mut value).map_or(f32::NAN, |()| eval(sample) - value[0])
        }))
    }

    fn solid(&self, tree: &impl Tree<3>, summary: &Summary) -> Result<Picture> {
        let (mut scene, subject, values) =
            if let Some(solid @ Interval { low, high }) = self.interval {
                (
                    Scene::interval(solid),
                    format!("from {} to {}", Exact(low), Exact(high)),
                    vec![low, high],
                )
            } else {
                let survey = Survey::new(tree.lattice(), |point| tree.eval(point));
                let value = self.iso.map_or_else(|| survey.telling_value(), |[value]| value as f32);
                if self.iso.is_some() && !(summary.min..=summary.max).contains(&value) {
                    return Err(nothing_at(&self.field.path, "surface", &[value], summary.range()));
                }
                let inside = self.inside.map_or_else(|| survey.inside(value), Inside::from);
                let side = if inside == Inside::Above { "above" } else { "below" };
                (Scene::isosurface(value, inside), format!("{side} {}", Exact(value)), vec![value])
            };
        scene.cut = match self.cut {
            Some(Some(point)) => Cut::At(point.map(|part| part as f32)),
            None if self.no_cut || self.iso.is_some() => Cut::None,
            _ => Cut::Centre,
        };
        let default = View::default();
        let [azimuth, elevation] = self.view.unwrap_or([default.azimuth, default.elevation]);
        scene.view = View { azimuth, elevation, up: self.up.unwrap_or(default.up) };
        scene.cells = self.cells;
        let picture = scene.draw(&self.style(&subject), tree);
        picture.ok_or_else(|| {
            nothing_at(&self.field.path, "surface in sight", &values, summary.range())
        })
    }
}
