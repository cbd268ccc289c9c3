//! Arguments that several commands take, and the values of their flags.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use supercube_core::{Field, Interval, Region};

use crate::contours::ContourSet;
use crate::error::{bail, quoted};
use crate::text::{parse_number, parse_numbers, parse_shape};
use crate::{Dtype, Error, ReadOptions, Result, Scube, Volume};

/// How to read a source file.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading the input")]
pub(super) struct InputFlags {
    /// The shape of a raw file, x first
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_shape)]
    shape: Option<std::vec::Vec<usize>>,
    /// The sample type of a raw file: u8, i16, f32, f64, u16be and so on
    #[arg(long, value_name = "TYPE")]
    dtype: Option<Dtype>,
    /// The array to read, where the file has several
    #[arg(long, value_name = "NAME")]
    array: Option<String>,
    /// The channel to read, counted from 0
    #[arg(long, value_name = "N")]
    channel: Option<usize>,
    /// The time step to read, counted from 0
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    /// A value that marks a sample as missing
    #[arg(long, value_name = "V", value_parser = parse_nodata, allow_hyphen_values = true)]
    nodata: Option<f64>,
    /// The distance between samples, in place of the file's
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers, allow_hyphen_values = true)]
    spacing: Option<std::vec::Vec<f64>>,
    /// The world position of the first sample, in place of the file's
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers, allow_hyphen_values = true)]
    origin: Option<std::vec::Vec<f64>>,
}

impl InputFlags {
    pub fn open(&self, path: &Path) -> Result<Volume> {
        let options = ReadOptions {
            shape: self.shape.clone(),
            dtype: self.dtype,
            array: self.array.clone(),
            channel: self.channel,
            frame: self.frame,
            nodata: self.nodata,
            spacing: self.spacing.clone(),
            origin: self.origin.clone(),
        };
        Volume::open_with(path, &options)
    }
}

/// The stored field that a command works on.
#[derive(clap::Args)]
pub(super) struct FieldFlags {
    /// The file that `supercube build` wrote
    #[arg(value_name = "F.scube")]
    pub path: PathBuf,
    /// Take the first bytes of a file as a coarser field
    #[arg(long)]
    pub partial: bool,
    /// For a root-of-two file, stop at this step: 0 has the corners, and each doubles the vertices
    /// [default: the last]
    #[arg(long, value_name = "K")]
    pub step: Option<u32>,
}

impl FieldFlags {
    /// The file as an octree, whatever its layout.
    pub fn open(&self) -> Result<Scube> {
        self.as_octree(self.open_as_stored()?)
    }

    pub fn open_as_stored(&self) -> Result<Scube> {
        if is_scont(&self.path) {
            let cause = "this is a contour set and no field; try `isolines`, `render` or `info`";
            return Err(Error::at(&self.path, cause));
        }
        let scube = Scube::open(&self.path)?;
        if !super::root_of_two::is_root_of_two(&scube) {
            scube.dimensions()?;
            self.refuse_step()?;
        }
        Ok(scube)
    }

    /// Refuses `--step`, for a file that has no steps.
    pub fn refuse_step(&self) -> Result<()> {
        let cause = "--step is for files from `build --hierarchy root2`; leave it out";
        if self.step.is_some() { Err(Error::at(&self.path, cause)) } else { Ok(()) }
    }

    /// The field. If it is only a part of the file, standard error tells its error.
    pub fn field<'a, const D: usize>(&self, scube: &'a Scube) -> Result<Field<'a, D>> {
        let field = if self.partial { scube.partial_field()? } else { scube.field()? };
        if !field.is_complete() {
            let (level, error) = (field.level(), field.max_error());
            let note =
                format_args!("a prefix down to level {level}, with a maximum error of {error}");
            super::report::note(Error::at(&self.path, note));
        }
        Ok(field)
    }
}

/// Whether a file has the name or the first bytes of a stored field.
pub(super) fn is_scube(path: &Path) -> bool {
    is_kind(path, "scube", |start| {
        supercube_core::dimensions(start) != Err(supercube_core::Error::NotScube)
    })
}

/// Whether a file has the name or the first bytes of a contour set.
pub(super) fn is_scont(path: &Path) -> bool {
    is_kind(path, "scont", |start| start.starts_with(&ContourSet::MAGIC))
}

/// A pipe can be read only once, so it goes by its name alone.
fn is_kind(path: &Path, extension: &str, matches: fn(&[u8]) -> bool) -> bool {
    let mut start = [0; 16];
    let is_read =
        path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        || is_read && matches(&start)
}

/// Refuses to write over a file that the command reads.
pub(super) fn refuse_overwrite(input: &Path, output: &Path) -> Result<()> {
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(input), Ok(same)) if input == same && same.is_file() => {
            Err(Error::at(output, "the output would replace the input; name another file"))
        }
        _ => Ok(()),
    }
}

/// Reads a number, which may be infinite or NaN.
fn parse_nodata(text: &str) -> Result<f64> {
    text.trim().parse().or_else(|_| parse_number(text))
}

/// Reads `V` or `LOW:HIGH`.
pub(super) fn parse_interval(text: &str) -> Result<Interval> {
    let (low, high) = text.split_once(':').unwrap_or((text, text));
    let (low, high) = (parse_number(low)? as f32, parse_number(high)? as f32);
    if low > high {
        bail!("{} runs backwards; write the lower value first", quoted(text));
    }
    Ok(Interval { low, high })
}

/// A box or a ball, before the number of axes is known.
#[derive(Clone, Debug)]
pub(super) struct RegionFlag {
    is_ball: bool,
    numbers: Vec<f32>,
}

impl FromStr for RegionFlag {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (kind, numbers) = text.split_once(':').unwrap_or_default();
        let is_ball = match kind.trim().to_lowercase().as_str() {
            "ball" => true,
            "box" => false,
            _ => {
                bail!("{} is no region; write box:X0,Y0,Z0,X1,Y1,Z1 or ball:X,Y,Z,R", quoted(text))
            }
        };
        Ok(Self {
            is_ball,
            numbers: parse_numbers(numbers)?.into_iter().map(|number| number as f32).collect(),
        })
    }
}

impl RegionFlag {
    pub fn region<const D: usize>(&self) -> Result<Region<D>> {
        let point = |start: usize| std::array::from_fn(|axis| self.numbers[start + axis]);
        match (self.is_ball, self.numbers.len()) {
            (true, count) if count == D + 1 && self.numbers[D] >= 0.0 => {
                Ok(Region::Ball { centre: point(0), radius: self.numbers[D] })
            }
            (false, count) if count == 2 * D => {
                let (a, b): ([f32; D], [f32; D]) = (point(0), point(D));
                let pick = |f: fn(f32, f32) -> f32| std::array::from_fn(|axis| f(a[axis], b[axis]));
                Ok(Region::Box { min: pick(f32::min), max: pick(f32::max) })
            }
            (true, _) => bail!(
                "a ball in a {D}D field takes {D} coordinates and a radius that is not negative"
            ),
            (false, count) => {
                bail!("a box in a {D}D field takes {} coordinates, not {count}", 2 * D)
            }
        }
    }
}
