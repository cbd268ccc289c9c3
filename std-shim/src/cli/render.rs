//! `supercube render`

use std::path::PathBuf;

use supercube_core::look::{Glance, is_map};
use supercube_core::surface::{AxisSlice, Inside};
use supercube_core::{Interval, Summary, Tree};

use super::contours::LevelFlag;
use super::detail::{DetailFlags, with_detail};
use super::flags::{FieldFlags, is_scont, refuse_overwrite};
use super::input_flags::InputFlags;
use super::level_sets::{InsideFlag, nothing_at, slice_in, slice_text};
use crate::contours::ContourSet;
use crate::error::bail;
use crate::output::extension;
use crate::picture::{ColourMap, Cut, Paint, Picture, Placed, Scene, Style, View, evened};
use crate::text::Exact;
use crate::text::flags::{parse_array, parse_slice, parse_span, parse_up};
use crate::{Error, Result, Volume};

/// The flags that only a ray-traced picture takes.
const SOLID: [&str; 7] = ["iso", "interval", "inside", "view", "up", "cut", "no_cut"];

// Deriving this on `ColourMap` would make clap's version a part of the library's interface.
#[derive(Clone, Copy, clap::ValueEnum)]
enum ColoursFlag {
    /// Perceptually uniform, from purple through green to yellow
    Viridis,
    /// Perceptually uniform, from black through red to cream
    Magma,
    /// From black to white
    #[value(alias = "gray")]
    Grey,
    /// From blue through white to red, for values around zero
    Diverging,
    /// From green through ochre to white, for heights
    Terrain,
}

impl From<ColoursFlag> for ColourMap {
    fn from(flag: ColoursFlag) -> Self {
        match flag {
            ColoursFlag::Viridis => Self::Viridis,
            ColoursFlag::Magma => Self::Magma,
            ColoursFlag::Grey => Self::Grey,
            ColoursFlag::Diverging => Self::Diverging,
            ColoursFlag::Terrain => Self::Terrain,
        }
    }
}

/// Draw a picture of a field or a contour set (.scont)
///
/// With no flags, a volume is ray-traced and cut open, and a map gets shaded relief. Any other 2D
/// field is drawn in colours, and a 1D field as a graph.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube render brain.scube --iso 60 --cut -o brain.png")]
pub(super) struct Args {
    #[command(flatten)]
    pub field: FieldFlags,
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
    colours: Option<ColoursFlag>,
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
    /// The side of the value that is solid [default: the one that covers less of the volume's
    /// boundary]
    #[arg(long, value_enum, value_name = "SIDE", ignore_case = true, help_heading = "Ray-traced")]
    inside: Option<InsideFlag>,
    /// Cut the nearest corner away, up to the solid's centre or to a grid point [default: on,
    /// unless --iso is given]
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
    pub fn run(mut self) -> Result<()> {
        // With --error, the flags choose from the source, and from the field only if that is a table.
        if self.error.is_none() || !is_scont(&self.field.path) && self.field.table()?.is_some() {
            self.field.choice = self.source.choice();
        }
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
        let is_one_slice = self.slice.is_some() && !self.cells && !self.detail.is_given();
        let owned =
            if is_one_slice { self.field.open_for_slice(self.slice) } else { self.field.open() }?;
        let picture = match owned.any().dimensions() {
            1 => with_detail!(self, owned, |tree, _| self.of_line(tree)),
            2 => with_detail!(self, owned, |tree, _| self.of_plane(tree)),
            _ => {
                with_detail!(self, owned, |tree, summary| self.of_volume(tree, summary))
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
        let name = self.field.title();
        let default = if subject.is_empty() { name } else { format!("{name}, {subject}") };
        let title = self.title.clone().unwrap_or(default);
        Style {
            title,
            size: self.pixels.into(),
            range: self.range,
            colours: self.colours.map(Into::into),
        }
    }

    fn placed<'a, T: Tree<D>, const D: usize>(&'a self, tree: &'a T) -> Result<Placed<'a, T>> {
        Ok(Placed { tree, stretch: self.field.stretch(tree.placement())? })
    }

    fn of_contour_set(&self, set: &ContourSet, level: u8) -> Result<Picture> {
        if self.wants_solid() || self.wants_section() || self.relief || self.error.is_some() {
            let cause =
                "a contour set is drawn flat and whole; for its lines try `supercube isolines`";
            return Err(Error::at(&self.field.path, cause));
        }
        Picture::contour_set(set, level, self.cells, &self.style(&format!("level {level}")))
    }

    fn of_line(&self, tree: &impl Tree<1>) -> Result<Picture> {
        if self.wants_solid() || self.wants_section() || self.cells || self.relief {
            bail!("a 1D field is drawn as a graph; leave out the flags for planes and volumes");
        }
        let source = self.error_source()?;
        let style = self.style(if source.is_some() { "error" } else { "" });
        self.placed(tree)?.graph(self.paint(source.as_ref(), false), &style)
    }

    fn of_plane(&self, tree: &impl Tree<2>) -> Result<Picture> {
        if self.wants_solid() || self.wants_section() {
            bail!("a 2D field has no slices or surfaces; for its lines try `supercube isolines`");
        }
        let placed = self.placed(tree)?;
        let is_map = is_map(&placed.stretch.placement);
        placed.flat(self.paint(self.error_source()?.as_ref(), is_map), &self.style(""))
    }

    fn of_volume(&self, tree: &impl Tree<3>, summary: &Summary) -> Result<Picture> {
        let is_plain = summary.min == summary.max || tree.lattice().sizes().contains(&1);
        let wants_flat = self.wants_section() || self.relief || self.error.is_some();
        if self.wants_solid() || !(wants_flat || is_plain) {
            return self.solid(tree, summary);
        }
        let source = self.error_source()?;
        let paint = self.paint(source.as_ref(), false);
        let Some([x, y, z, nx, ny, nz]) = self.plane else {
            let slice = slice_in(tree.lattice(), self.slice)?;
            return self.placed(tree)?.slice(slice, paint, &self.style(&slice_text(slice)));
        };
        let style = self.style(&format!("through ({x}, {y}, {z}) across ({nx}, {ny}, {nz})"));
        self.placed(tree)?.plane([x, y, z], [nx, ny, nz], paint, &style)
    }

    fn error_source(&self) -> Result<Option<Volume>> {
        self.error.as_ref().map(|path| self.source.open(path)).transpose()
    }

    fn paint<'a>(&self, source: Option<&'a Volume>, is_map: bool) -> Paint<'a> {
        match source {
            Some(source) => Paint::Errors(source),
            None if self.cells => Paint::Cells,
            None if self.relief || is_map && !self.no_relief => Paint::Relief,
            None => Paint::Values,
        }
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
                let glance = Glance::new(tree.lattice(), &|point| tree.eval(point));
                let value = self.iso.map_or_else(|| glance.telling_value(), |[value]| value as f32);
                if self.iso.is_some() && !(summary.min..=summary.max).contains(&value) {
                    return Err(nothing_at(&self.field.path, "surface", &[value], summary.range()));
                }
                let inside = self.inside.map_or_else(|| glance.inside(value), Inside::from);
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
        let (style, stretch) = (self.style(&subject), self.placed(tree)?.stretch);
        let picture = if stretch.is_even() {
            scene.draw(&style, tree)
        } else if self.cells {
            bail!("with uneven axes, --cells takes a --slice or a --plane");
        } else {
            let even = evened(tree, stretch)?;
            let (field, own) = (even.field::<3>()?, tree.lattice().sizes());
            if let Cut::At(point) = &mut scene.cut {
                *point = [0, 1, 2].map(|axis| {
                    let share =
                        stretch.to_even(axis, point[axis].into()) / (own[axis].max(2) - 1) as f64;
                    share as f32 * (field.shape().sizes()[axis] - 1) as f32
                });
            }
            scene.draw(&style, &field)
        };
        picture.ok_or_else(|| {
            nothing_at(&self.field.path, "surface in sight", &values, summary.range())
        })
    }
}
