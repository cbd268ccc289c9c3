//! `supercube contours`, and what other commands tell about its files.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::{Value, json};
use supercube_core::surface::AxisSlice;
use supercube_core::{Placement, Shape, Source, with_field};

use super::flags::{FieldFlags, is_scont, is_scube, refuse_other_format, refuse_overwrite};
use super::input_flags::InputFlags;
use super::level_sets::{slice_in, slice_text};
use super::report::{Report, bytes_text};
use super::table::uneven_refusal;
use crate::contours::{self, Base, BaseContour, ContourOptions, ContourSet, MeshWavelet};
use crate::error::bail;
use crate::formats::{in_space, zeroed};
use crate::text::Exact;
use crate::text::flags::{parse_base, parse_number, parse_slice};
use crate::{Error, Result, Volume, threads};

/// Store all contours of a 2D field or a slice, so that chosen ones keep their topology
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    supercube contours geoid.nrrd --base -50,0,50 -o geoid.scont\n  \
    supercube contours brain.nrrd --slice z=40 --base 9 -o brain.scont\n  \
    supercube isolines geoid.scont --iso 0,25,50 --level 1 -o geoid.svg")]
pub(super) struct Args {
    /// A .scube file, or any file that `build` reads
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "F.scont")]
    output: PathBuf,
    /// The contours that keep their topology: a number of evenly spaced ones, or their values.
    /// Write a single whole value with a point, as in 500.0
    #[arg(long, value_name = "N|V,V,...", value_parser = parse_base, allow_hyphen_values = true)]
    base: Base,
    /// The slice of a volume, in grid coordinates [default: the middle one along z]
    #[arg(long, value_name = "AXIS=N", value_parser = parse_slice)]
    slice: Option<AxisSlice>,
    /// How often to refine the base mesh, from 1 to 6; each time doubles its contours [default: 3]
    #[arg(long, value_name = "N")]
    subdivisions: Option<u8>,
    /// Whether coarse levels give polygons or smooth curves
    #[arg(long, value_enum, default_value = "bilinear")]
    wavelet: MeshWaveletFlag,
    /// The step, in cells, to which the finest details are rounded. A larger step gives a smaller
    /// file and coarser contours
    /// [default: 0.125]
    #[arg(long, value_name = "Q", value_parser = parse_number, allow_hyphen_values = true)]
    quantize: Option<f64>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: InputFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum MeshWaveletFlag {
    Bilinear,
    Bicubic,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        refuse_overwrite(&self.input, &self.output)?;
        refuse_other_format(&self.output, "scont")?;
        self.build().map_err(|error| error.in_file(&self.input))?.print(self.json)
    }

    fn build(&self) -> Result<Report> {
        let mut options = ContourOptions::new(self.base.clone());
        options.subdivisions = self.subdivisions.unwrap_or(options.subdivisions);
        options.quantize = self.quantize.map_or(options.quantize, |step| step as f32);
        options.wavelet = match self.wavelet {
            MeshWaveletFlag::Bilinear => MeshWavelet::Bilinear,
            MeshWaveletFlag::Bicubic => MeshWavelet::Bicubic,
        };
        let Layer { samples, shape, placement, slice } = self.plane()?;
        let source = Source::new(Shape::new(shape)?, &samples).with_placement(placement);
        let set = ContourSet::build(&source, &options)?;
        let bytes = contours::save(&set, &self.output)?;

        // One level at a time, since each holds a whole mesh.
        let levels = 0..=set.subdivisions();
        let deviations = levels.map(|level| set.at_level(level).deviation(&source));
        let deviations: Vec<_> = deviations.collect::<Result<_, _>>()?;
        let mut report = describe(&self.output, &set, bytes, &deviations);
        if let Some(slice) = slice.map(slice_text) {
            report.add("slice", &slice, json!({ "slice": slice.replace(' ', "") }));
        }
        Ok(report)
    }

    fn plane(&self) -> Result<Layer> {
        if is_scont(&self.input) {
            bail!("this is a contour set already; name the field that it was built from");
        } else if !is_scube(&self.input) {
            let volume = self.reading.open(&self.input)?;
            if volume.is_uneven() {
                return Err(uneven_refusal(&self.input, "a contour set's"));
            }
            return Layer::of_volume(&volume, self.slice);
        }
        self.reading.refuse(&self.input)?;
        let mut file = FieldFlags::at(&self.input);
        file.choice = self.reading.choice();
        if file.table()?.is_some_and(|table| table.is_uneven()) {
            return Err(uneven_refusal(&self.input, "a contour set's"));
        }
        let owned = file.open_for_slice(self.slice)?;
        with_field!(owned.any(), field => {
            let (mut plane, slice) = Layer::blank(&field.shape().sizes(), field.placement(), self.slice)?;
            threads::map(plane.samples.chunks_mut(plane.shape[0]).enumerate(), |(y, row)| {
                let (mut point, [u, v]) = (std::array::from_fn(|_| slice.at()), slice.axes());
                for (x, sample) in row.iter_mut().enumerate() {
                    (point[u], point[v]) = (x as f32, y as f32);
                    *sample = field.eval(point);
                }
            });
            Ok(plane)
        })
    }
}

/// The samples of a 2D field or of a slice.
struct Layer {
    samples: Vec<f32>,
    shape: [usize; 2],
    placement: Placement,
    /// The slice, if the source is a volume.
    slice: Option<AxisSlice>,
}

impl Layer {
    fn blank(
        sizes: &[usize],
        placement: Placement,
        slice: Option<AxisSlice>,
    ) -> Result<(Self, AxisSlice)> {
        match sizes.len() {
            1 => bail!("contours take a 2D field or a volume, and this field is 1D"),
            2 if slice.is_some() => bail!("a 2D field has no slices; leave --slice out"),
            _ => {}
        }
        let is_volume = sizes.len() == 3;
        let volume = in_space(sizes)?;
        let slice = slice_in(volume, slice)?;
        let shape = slice.axes().map(|axis| volume.sizes()[axis]);
        let samples = zeroed(shape[0] as u64 * shape[1] as u64)?;
        Ok((
            Self {
                samples,
                shape,
                placement: slice.placement(&placement),
                slice: is_volume.then_some(slice),
            },
            slice,
        ))
    }

    /// A slice between two layers of samples is interpolated, as a field would be.
    fn of_volume(volume: &Volume, slice: Option<AxisSlice>) -> Result<Self> {
        let sizes = volume.shape();
        let (mut plane, slice) = Self::blank(sizes, volume.placement(), slice)?;
        let strides = [1, sizes[0] as u64, sizes[0] as u64 * sizes[1] as u64];
        let [along, across] = slice.axes().map(|axis| strides[axis]);
        let mut next = vec![0.0; plane.shape[0]];
        for (y, row) in (0..).zip(plane.samples.chunks_mut(plane.shape[0])) {
            let start = slice.at() as u64 * strides[slice.axis()] + y * across;
            volume.read(start, along as usize, row)?;
            let share = slice.at().fract();
            if share > 0.0 {
                volume.read(start + strides[slice.axis()], along as usize, &mut next)?;
                row.iter_mut().zip(&next).for_each(|(own, next)| *own += share * (next - *own));
            }
        }
        Ok(plane)
    }
}

/// The level of detail at which a command reads a contour set.
#[derive(clap::Args)]
pub(super) struct LevelFlag {
    /// For a .scont file, the level of detail: 0 is the base mesh [default: the finest]
    #[arg(long, value_name = "K")]
    level: Option<u8>,
}

impl LevelFlag {
    /// The set and the level, or `None` if the file is no contour set.
    pub fn open(&self, file: &FieldFlags) -> Result<Option<(ContourSet, u8)>> {
        let refuse = |cause: &str| Err(Error::at(&file.path, cause));
        match (is_scont(&file.path), self.level) {
            (false, None) => Ok(None),
            (false, Some(_)) => refuse("--level is for .scont files; leave it out"),
            (true, _) if file.partial => refuse("--partial is for .scube files; try --level"),
            (true, level) => {
                file.refuse_step()?;
                let set = file.contour_set()?;
                let finest = set.subdivisions();
                match level.unwrap_or(finest) {
                    level if level <= finest => Ok(Some((set, level))),
                    level => refuse(&format!("no level {level}; give one from 0 to {finest}")),
                }
            }
        }
    }
}

/// What `info` tells about a `.scont` file.
pub(super) fn info(file: &FieldFlags) -> Result<Report> {
    let (path, set) = (&file.path, file.contour_set()?);
    Ok(describe(path, &set, path.metadata().map_or(0, |file| file.len()), &[]))
}

/// The errors of the levels are known only beside the source.
fn describe(path: &Path, set: &ContourSet, bytes: u64, errors: &[contours::Deviation]) -> Report {
    let mut report = Report::about(path);
    report.add_shape(&set.shape().sizes(), &set.placement());
    report.add_range(set.range(), false);
    let wavelet = format!("{:?}", set.wavelet()).to_lowercase();
    let (quantize, subdivisions) = (set.quantize(), set.subdivisions());
    report.add(
        "size",
        format_args!(
            "{}, {wavelet} wavelet, in steps of {} cells",
            bytes_text(bytes),
            Exact(quantize)
        ),
        json!({ "bytes": bytes, "wavelet": wavelet, "quantize": quantize }),
    );

    let base = set.base_contours();
    let total = |count: fn(&BaseContour) -> usize| base.iter().map(count).sum::<usize>();
    let (open, closed) = (total(|contour| contour.open), total(|contour| contour.closed));
    let values: Vec<_> = base.iter().map(|contour| Exact(contour.value).to_string()).collect();
    let entry = |c: &BaseContour| json!({ "value": c.value, "open": c.open, "closed": c.closed });
    report.add("base", values.join(","), json!({ "base": Vec::from_iter(base.iter().map(entry)) }));
    report.add("topology", format_args!("{open} open and {closed} closed components"), Value::Null);
    let (polygons, step) = (set.base_polygons(), set.isovalue_step());
    report.add(
        "mesh",
        format_args!(
            "{polygons} base polygons, {subdivisions} subdivisions, isovalues in steps of {}",
            Exact(step as f32)
        ),
        json!({ "base_polygons": polygons, "subdivisions": subdivisions, "isovalue_step": step }),
    );

    let mut levels = Vec::new();
    for level in 0..=subdivisions {
        let coefficients = set.coefficients(level);
        let mut line = format!("{coefficients:>8} coefficients");
        let mut entry = json!({ "level": level, "coefficients": coefficients });
        if let Some(error) = errors.get(usize::from(level)) {
            line += &format!(", off by {:.2} steps (L1) and {:.2} (L2)", error.l1, error.l2);
            (entry["l1"], entry["l2"]) = (error.l1.into(), error.l2.into());
        }
        report.add(&format!("level {level}"), line, Value::Null);
        levels.push(entry);
    }
    report.add_json(json!({ "levels": levels }));
    report
}
