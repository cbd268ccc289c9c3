//! `supercube build`

use std::path::PathBuf;

use clap::{ArgGroup, ValueEnum};
use supercube_core::with_dimensions;
use supercube_core::{BuildOptions, Focus, Goal, Interval, Prefer, Region, Stencil, Wavelet};

use super::flags::{refuse_other_format, refuse_overwrite};
use super::input_flags::{InputFlags, TableFlags, with_notes};
use super::packed::PackedFile;
use super::progress::Progress;
use super::report::Report;
use super::wrap::periodic_axes;
use crate::error::bail;
use crate::scube::{TablePlan, pack_on};
use crate::simplex::{Extent, Subdivision};
use crate::text::flags::{Amount, Bounds, RegionFlag, parse_bytes, parse_interval, parse_number};
use crate::{Dataset, Keep, Result, Scube, Threads, Volume};

pub(super) const DEFAULT_ERROR: Amount = Amount::Percent(0.5);
const DEFAULT_OUTSIDE_ERROR: Amount = Amount::Percent(5.0);

/// Turn a volume, image or terrain into a .scube file
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  supercube build brain.nrrd -o brain.scube --max-error 1%\n  \
        supercube build geoid.nrrd -o small.scube --size 64KB --wrap x\n  \
        supercube build geoid.nrrd -o card.scube --max-error 1 --prefer smallest --cache 8KB\n  \
        supercube build brain.nrrd -o few.scube --keep 1% --round 2%\n  \
        supercube build brain.nrrd -o steps.scube --hierarchy root2",
    group(ArgGroup::new("goal").args(["max_error", "size", "psnr"]).conflicts_with("wavelets")),
    group(ArgGroup::new("wavelets").args(["keep", "depth"]).multiple(true)),
    group(ArgGroup::new("focus").args(["roi", "iso"]).multiple(true).conflicts_with_all(["size", "psnr"])),
)]
pub(super) struct Args {
    /// The samples: NumPy, NetCDF, Zarr, NRRD, NIfTI, DICOM, TIFF, VTK, raw, a folder of map tiles and more
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "F.scube")]
    output: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,

    /// The largest error anywhere, in the data's units or in percent of their range. Channels may each
    /// have their own, as in U=0.1,T=2% [default: 0.5%]
    #[arg(long, value_name = "E|P%", allow_hyphen_values = true, help_heading = "To a bound")]
    max_error: Option<Bounds>,
    /// In place of --max-error, find the smallest error whose file fits this size, such as 64KB or
    /// 1MiB
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes, help_heading = "To a bound")]
    size: Option<u64>,
    /// In place of --max-error, find the smallest file that reaches this peak signal-to-noise ratio
    #[arg(long, value_name = "DB", value_parser = parse_number, help_heading = "To a bound")]
    psnr: Option<f64>,
    /// Choose the file's layout: small, quick to query, or smallest of all [default: size]
    #[arg(long, value_enum, conflicts_with = "wavelets", help_heading = "To a bound")]
    prefer: Option<PreferFlag>,
    /// With --prefer smallest: the most RAM that a reader may need for one block, such as 8KB
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes, requires = "prefer")]
    #[arg(help_heading = "To a bound")]
    cache: Option<u64>,
    /// The largest error away from --iso or --roi [default: 5%]
    #[arg(
        long,
        value_name = "E|P%",
        requires = "focus",
        conflicts_with = "wavelets",
        help_heading = "To a bound"
    )]
    outside_error: Option<Amount>,
    /// Axes that are periodic [default: the longitude of a grid around the Earth]
    #[arg(long, value_name = "AXES", value_enum, value_delimiter = ',', ignore_case = true)]
    #[arg(conflicts_with = "wavelets", help_heading = "To a bound")]
    wrap: Vec<AxisFlag>,

    /// Keep the N largest wavelets, or as many as P percent of the number of samples
    #[arg(long, value_name = "N|P%", allow_hyphen_values = true, help_heading = "By wavelets")]
    keep: Option<Amount>,
    /// Round the wavelets' offsets to this step, in the data's units or in percent of their range
    /// [default: round no value]
    #[arg(long, value_name = "E|P%", allow_hyphen_values = true, requires = "wavelets")]
    #[arg(conflicts_with = "goal", help_heading = "By wavelets")]
    round: Option<Amount>,
    /// Keep wavelets down to this depth. In 3D each level adds three to the depth: one each for the
    /// wavelets on its edges, its squares and its cubes
    #[arg(long, value_name = "N", help_heading = "By wavelets")]
    depth: Option<u32>,
    /// The kind of linear B-spline wavelet [default: approximating]
    #[arg(
        long,
        value_enum,
        requires = "wavelets",
        conflicts_with = "goal",
        help_heading = "By wavelets"
    )]
    wavelet: Option<WaveletFlag>,
    /// The pattern of vertices that is stored around each wavelet [default: multilinear, or radial
    /// with --round]
    #[arg(
        long,
        value_enum,
        requires = "wavelets",
        conflicts_with = "goal",
        help_heading = "By wavelets"
    )]
    stencil: Option<StencilFlag>,
    /// Rank wavelets by their coefficients alone, without their norms
    #[arg(long, requires = "wavelets", conflicts_with = "goal", help_heading = "By wavelets")]
    no_normalize: bool,
    /// Do not add the further wavelets that are free because their vertices are stored already
    #[arg(long, requires = "wavelets", conflicts_with = "goal", help_heading = "By wavelets")]
    no_saturate: bool,

    /// Keep full detail only in this region: box:X0,Y0,Z0,X1,Y1,Z1 or ball:X,Y,Z,R, in grid
    /// coordinates
    #[arg(long, value_name = "REGION", help_heading = "Where it matters")]
    roi: Option<RegionFlag>,
    /// Keep full detail only where the field takes this value, or a value in this range
    #[arg(long, value_name = "V|LOW:HIGH", value_parser = parse_interval, allow_hyphen_values = true)]
    #[arg(help_heading = "Where it matters")]
    iso: Option<Interval>,

    /// How levels of detail follow each other
    #[arg(long, value_enum, default_value = "octree", help_heading = "Root of two")]
    hierarchy: HierarchyFlag,
    /// Store the steps up to this one [default: all, or as many as a bound or a size asks for]
    #[arg(long, value_name = "K", conflicts_with = "goal", help_heading = "Root of two")]
    step: Option<u32>,

    #[command(flatten)]
    reading: InputFlags,
    #[command(flatten)]
    table: TableFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum HierarchyFlag {
    /// A sparse octree, whose levels halve the cells
    Octree,
    /// Every wavelet coefficient from coarse to fine, in steps that double the vertices
    Root2,
}

#[derive(Clone, Copy, ValueEnum)]
enum PreferFlag {
    /// A sparse octree that is read in place
    Size,
    /// Values that are read in place with the fewest steps
    Speed,
    /// Entropy-coded blocks that are read through a cache, from memory, a card or a URL
    Smallest,
}

#[derive(Clone, Copy, ValueEnum)]
enum AxisFlag {
    X,
    Y,
    Z,
}

#[derive(Clone, Copy, ValueEnum)]
enum WaveletFlag {
    Approximating,
    Interpolating,
}

#[derive(Clone, Copy, ValueEnum)]
enum StencilFlag {
    Grid,
    Internal,
    Multilinear,
    Radial,
}

/// Gives the range of a channel's values, which takes a pass over them.
type Range<'a> = &'a dyn Fn() -> Result<Interval>;

impl Args {
    pub fn run(&self) -> Result<()> {
        refuse_overwrite(&self.input, &self.output)?;
        refuse_other_format(&self.output, "scube")?;
        let dataset = self.table.open(&self.reading, &self.input)?;
        let first = dataset.volume(0, 0)?;
        let is_table =
            dataset.channel_names().len() > 1 || dataset.frames().is_some() || first.is_uneven();
        let report = with_dimensions!(first.shape().len(), D => match is_table {
            true => self.build_table::<D>(&dataset, &first),
            false => with_notes(first).and_then(|volume| Ok(self.build::<D>(&volume)?.with_units(&volume.description))),
        });
        report.map_err(|error| error.in_file(&self.input))?.print(self.json)
    }

    fn wants_wavelets(&self) -> bool {
        self.keep.is_some() || self.depth.is_some()
    }

    fn build_table<const D: usize>(&self, dataset: &Dataset, first: &Volume) -> Result<Report> {
        if matches!(self.hierarchy, HierarchyFlag::Root2) || self.step.is_some() {
            bail!("--hierarchy root2 and --step take one field with even axes");
        }
        let (names, progress) = (dataset.channel_names(), Progress::start());
        // One frame's warnings stand for its channel's, and those of the whole file come once.
        let (mut has_warned, mut told) = (vec![false; names.len()], Vec::new());
        let inspect = &mut |channel: usize, volume: &Volume| {
            if !has_warned[channel] {
                let mut volume = volume.share();
                volume.warnings.retain(|warning| !told.contains(warning));
                let known = volume.warnings.len();
                let warnings = with_notes(volume)?.warnings;
                has_warned[channel] = warnings.len() > known;
                told.extend(warnings);
            }
            Ok(())
        };
        let scube = if self.wants_wavelets() {
            let keep = |channel| self.wavelets::<D>(first, &|| dataset.range_of::<D>(channel));
            let keeps: Vec<_> = (0..names.len()).map(keep).collect::<Result<_>>()?;
            TablePlan::new(dataset, [false; D])?.join(inspect, &mut |[channel, _], volume| {
                Scube::keep_on(volume, keeps[channel], &progress)
            })?
        } else {
            let (wrap, mut all) = (periodic_axes(first, self.wrap()?)?, Vec::new());
            // A size is for all channels together.
            let bounds = self.bounds(if self.size.is_some() { &names[..1] } else { names })?;
            for (channel, bound) in bounds.into_iter().enumerate() {
                all.push(self.options::<D>(first, bound, &|| dataset.range_of::<D>(channel))?);
                all[channel].wrap = wrap;
            }
            Scube::build_table_on(dataset, &all, &progress, inspect)?
        };
        scube.save(&self.output)?;
        Ok(Report::of_table(&self.output, &scube.table()?, 0..names.len()))
    }

    /// The bound of each of these channels.
    fn bounds(&self, names: &[String]) -> Result<Vec<Amount>> {
        let own = self.max_error.as_ref().map(|bounds| bounds.for_channels(names));
        own.unwrap_or_else(|| Ok(vec![DEFAULT_ERROR; names.len()]))
    }

    fn options_of_one<const D: usize>(&self, volume: &Volume) -> Result<BuildOptions<D>> {
        let bound = self.bounds(std::slice::from_ref(&volume.description.name))?[0];
        self.options(volume, bound, &|| range_of::<D>(volume))
    }

    fn wrap<const D: usize>(&self) -> Result<[bool; D]> {
        if self.wrap.iter().any(|&axis| axis as usize >= D) {
            bail!("--wrap names an axis that a {D}D field does not have");
        }
        Ok(std::array::from_fn(|own| self.wrap.iter().any(|&axis| axis as usize == own)))
    }

    fn build<const D: usize>(&self, volume: &Volume) -> Result<Report> {
        match (self.hierarchy, self.step) {
            (HierarchyFlag::Root2, _) => return self.build_root_of_two::<D>(volume),
            (_, Some(_)) => bail!("--step takes --hierarchy root2; for an octree try --depth"),
            _ => {}
        }
        let progress = Progress::start();
        let scube = if self.wants_wavelets() {
            Scube::keep_on(
                volume,
                self.wavelets::<D>(volume, &|| range_of::<D>(volume))?,
                &progress,
            )?
        } else {
            let mut options = self.options_of_one::<D>(volume)?;
            options.wrap = periodic_axes(volume, self.wrap()?)?;
            if options.prefer == Prefer::Smallest {
                let start = Scube::new(pack_on(volume, options, &self.output, &progress)?);
                return PackedFile::<D>::open(&start, true)?.report(&self.output, true);
            }
            Scube::build_on(volume, options, &progress)?
        };
        scube.save(&self.output)?;
        Ok(Report::of_field(&self.output, &scube.field::<D>()?, scube.bytes().len()))
    }

    fn build_root_of_two<const D: usize>(&self, volume: &Volume) -> Result<Report> {
        let octree_flags = [
            ("--prefer", self.prefer.is_some()),
            ("--wrap", !self.wrap.is_empty()),
            ("--keep", self.keep.is_some()),
            ("--depth", self.depth.is_some()),
            ("--roi", self.roi.is_some()),
            ("--iso", self.iso.is_some()),
        ];
        if let Some((flag, _)) = octree_flags.iter().find(|(_, is_given)| *is_given) {
            bail!("{flag} is for octrees; leave it or --hierarchy root2 out");
        }
        let last = volume
            .with_source::<D, _>(|source| Ok(Subdivision::new(source.shape()).last_step()))?;
        let has_goal = self.max_error.is_some() || self.size.is_some() || self.psnr.is_some();
        let extent = match self.step {
            Some(step) if step > last => bail!("no step {step}; give one from 0 to {last}"),
            Some(step) => Extent::Step(step),
            None if has_goal => Extent::Goal(self.options_of_one::<D>(volume)?.goal),
            None => Extent::All,
        };
        let scube = Scube::build_root_of_two_on::<D>(volume, extent, &Progress::start())?;
        scube.save(&self.output)?;
        Ok(Report::of_root_of_two(&self.output, &scube.root_of_two::<D>()?))
    }

    fn region<const D: usize>(&self, volume: &Volume) -> Result<Option<Region<D>>> {
        let region = self.roi.as_ref().map(RegionFlag::region).transpose()?;
        let last = std::array::from_fn(|axis| volume.shape()[axis] as u32 - 1);
        if region.is_some_and(|region| !region.meets([0; D], last)) {
            bail!("--roi lies outside the grid, whose coordinates run from 0 to {last:?}");
        }
        Ok(region)
    }

    /// The options of one channel, but for its periodic axes.
    fn options<const D: usize>(
        &self,
        volume: &Volume,
        bound: Amount,
        range: Range,
    ) -> Result<BuildOptions<D>> {
        let mut options = BuildOptions::new(match (self.size, self.psnr) {
            (Some(bytes), _) => Goal::Size(bytes),
            (_, Some(db)) => Goal::Psnr(db),
            _ => bound.as_max_error(),
        });
        options.prefer = match self.prefer {
            Some(PreferFlag::Size) | None => Prefer::Size,
            Some(PreferFlag::Speed) => Prefer::Speed,
            Some(PreferFlag::Smallest) => Prefer::Smallest,
        };
        options.cache = self.cache;
        if self.cache.is_some() && options.prefer != Prefer::Smallest {
            bail!("--cache is for --prefer smallest; the other layouts are read with no cache");
        }
        if self.iso.is_some() || self.roi.is_some() {
            let range = range()?;
            let Interval { low: min, high: max } = range;
            if self.iso.is_some_and(|iso| iso.high < min || iso.low > max) {
                bail!("--iso lies outside the values, which run from {min} to {max}");
            }
            let [bound, default] =
                [bound, DEFAULT_OUTSIDE_ERROR].map(|amount| amount.of(range.width()));
            let outside =
                self.outside_error.map_or(default.max(bound), |amount| amount.of(range.width()));
            if outside < bound {
                bail!("--outside-error is {outside}, under the bound of {bound}; raise it");
            }
            let mut focus = Focus::new(outside);
            (focus.iso, focus.region) = (self.iso, self.region(volume)?);
            (options.goal, options.focus) = (Goal::MaxError(bound), Some(focus));
        }
        Ok(options)
    }

    fn wavelets<const D: usize>(&self, volume: &Volume, range: Range) -> Result<Keep<D>> {
        let mut keep = Keep { saturate: !self.no_saturate, ..Keep::default() };
        keep.criteria.count =
            self.keep.map(|amount| amount.as_wavelets(volume.sample_count())).transpose()?;
        keep.criteria.normalize = !self.no_normalize;
        (keep.criteria.depth, keep.criteria.iso) = (self.depth, self.iso);
        keep.criteria.region = self.region(volume)?;
        if let Some(WaveletFlag::Interpolating) = self.wavelet {
            keep.wavelet = Wavelet::Interpolating;
        }
        keep.stencil = match self.stencil {
            Some(StencilFlag::Grid) => Stencil::Grid,
            Some(StencilFlag::Internal) => Stencil::Internal,
            None if self.round.is_some() => Stencil::Radial,
            Some(StencilFlag::Multilinear) | None => Stencil::Multilinear,
            Some(StencilFlag::Radial) => Stencil::Radial,
        };
        keep.round = match self.round {
            Some(Amount::Absolute(0.0) | Amount::Percent(0.0)) => {
                bail!("--round takes a step above 0; leave it out to round no value")
            }
            Some(Amount::Absolute(step)) => Some(step),
            // A constant field has no range, and nothing to round.
            Some(percent) => Some(percent.of(range()?.width())).filter(|&step| step > 0.0),
            None => None,
        };
        Ok(keep)
    }
}

fn range_of<const D: usize>(volume: &Volume) -> Result<Interval> {
    volume.with_source::<D, _>(|source| Ok(source.range(&Threads)?))
}
