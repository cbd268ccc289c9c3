//! The flags that choose a field's detail, for `eval`, `decode`, `surface`, `isolines` and `render`.

use std::path::{Path, PathBuf};

use clap::ArgGroup;
use supercube_core::{Field, Region, Shape, Summary, Tree};

use super::flags::{FieldFlags, refuse_overwrite};
use super::report::note;
use crate::detail::{Indicator, Projected, Projector};
use crate::error::bail;
use crate::formats::shape_text;
use crate::stretch::Stretch;
use crate::text::flags::{Amount, RegionFlag, parse_blend, parse_levels, parse_time};
use crate::{Error, Result, threads};

/// Evaluates `$body` with the tree that a command's `field` and `detail` flags choose.
macro_rules! with_detail {
    ($args:expr, $owned:expr, |$tree:ident, $summary:pat_param| $body:expr) => {{
        let field = $owned.field()?;
        match $args.detail.prepare(&$args.field, &field)? {
            Some(prepared) => {
                let ($tree, $summary) = (&prepared.view()?, &prepared.summary);
                $body
            }
            None => {
                let ($tree, $summary) = (&field, &field.summary());
                $body
            }
        }
    }};
}
pub(super) use with_detail;

const DEFAULT_LEVELS: [u32; 2] = [0, 2];
/// The visual indicator is the distance between two unit vectors.
const VISUAL_RANGE: f64 = 2.0;

#[derive(clap::Args)]
#[command(
    next_help_heading = "Detail",
    group(ArgGroup::new("criterion").args(["tolerance", "lens"]).multiple(true)),
)]
pub(super) struct DetailFlags {
    /// Leave out detail up to this error, in the data's units or in percent of their range
    #[arg(long, value_name = "E|P%", allow_hyphen_values = true)]
    pub tolerance: Option<Amount>,
    /// How the error is measured [default: hierarchical]
    #[arg(long, value_enum, requires = "tolerance")]
    pub indicator: Option<IndicatorFlag>,
    /// Fade detail in gradually, so that nothing pops in an animation. The fade spans a factor of C
    /// in the tolerance, such as 2
    #[arg(long, value_name = "C", requires = "criterion", value_parser = parse_blend)]
    #[arg(allow_hyphen_values = true)]
    pub blend: Option<f32>,
    /// Show a region in more detail than the rest, in grid coordinates
    #[arg(long, value_name = "ball:X,Y,Z,R|box:X0,Y0,Z0,X1,Y1,Z1")]
    pub lens: Option<RegionFlag>,
    /// The levels in and outside the lens; 0 is full resolution [default: 0:2, or with --tolerance
    /// as coarse as that allows]
    #[arg(long, value_name = "FINE:COARSE", requires = "lens", value_parser = parse_levels)]
    pub levels: Option<[u32; 2]>,
    /// A later field on the same grid, to interpolate towards with --time
    #[arg(long, value_name = "OTHER.scube", requires = "time")]
    pub to: Option<PathBuf>,
    /// The time between the field, at 0, and the later one, at 1
    #[arg(long, value_name = "T", requires = "to", value_parser = parse_time)]
    #[arg(allow_hyphen_values = true)]
    pub time: Option<f32>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum IndicatorFlag {
    /// The result is within the tolerance of the full field
    Hierarchical,
    /// How sharply isosurfaces fold, from 0 to 2: about the angle in radians
    Visual,
    /// The jump of the derivative, times the cell's width
    Numerical,
    /// The size of the wavelet coefficients
    Wavelet,
}

/// The key frames, and all else that the flags' view borrows.
pub(super) struct Prepared<const D: usize> {
    first: Projector<Vec<f32>, D>,
    later: Option<(Projector<Vec<f32>, D>, f32)>,
    tolerance: Option<f32>,
    lens: Option<Box<dyn Fn([f32; D]) -> f32 + Sync>>,
    levels: [u32; 2],
    blend: f32,
    /// The first field's, with the range of both.
    pub summary: Summary,
}

impl DetailFlags {
    /// Whether the flags ask for anything but the stored field itself.
    pub fn is_given(&self) -> bool {
        self.tolerance.is_some() || self.lens.is_some() || self.to.is_some()
    }

    /// The tolerance in the field's units, if it is a plain bound and the flags ask for nothing else.
    pub fn tolerance_alone<const D: usize>(&self, field: &Field<D>) -> Option<f32> {
        let is_alone = self.lens.is_none() && self.to.is_none() && self.blend.is_none();
        let is_bound = matches!(self.indicator, None | Some(IndicatorFlag::Hierarchical));
        let amount = self.tolerance.filter(|_| is_alone && is_bound)?;
        Some(amount.of(field.summary().range().width()) as f32)
    }

    /// Refuses to write over the field, or over the later one.
    pub fn refuse_overwrite(&self, file: &FieldFlags, output: &Path) -> Result<()> {
        [&file.path]
            .into_iter()
            .chain(&self.to)
            .try_for_each(|input| refuse_overwrite(input, output))
    }

    /// Refuses the flags for a contour set.
    pub fn refuse_for_contours(&self, file: &FieldFlags) -> Result<()> {
        let cause = "a contour set takes --level, and none of --tolerance, --lens and --to";
        if self.is_given() { Err(Error::at(&file.path, cause)) } else { Ok(()) }
    }

    /// What the view takes, if the flags ask for one.
    pub fn prepare<const D: usize>(
        &self,
        file: &FieldFlags,
        field: &Field<D>,
    ) -> Result<Option<Prepared<D>>> {
        self.is_given().then(|| self.prepare_always(file, field)).transpose()
    }

    /// As [`DetailFlags::prepare`]. With no flags, the view is the full field.
    pub fn prepare_always<const D: usize>(
        &self,
        file: &FieldFlags,
        field: &Field<D>,
    ) -> Result<Prepared<D>> {
        let named = |error: Error| error.in_file(&file.path);
        let region = self.lens_region(file, field.lattice())?;
        let prepare =
            |field: &Field<D>, indicator| Projector::on_heap(field, indicator).map_err(Error::from);
        let indicator = match self.indicator {
            Some(IndicatorFlag::Hierarchical) | None => Indicator::Hierarchical,
            Some(IndicatorFlag::Visual) => Indicator::Visual,
            Some(IndicatorFlag::Numerical) => Indicator::Numerical,
            Some(IndicatorFlag::Wavelet) => Indicator::Wavelet,
        };
        let mut summary = field.summary();
        let (first, later) = if let Some((path, time)) = self.to.clone().zip(self.time) {
            let other = file.for_other(path);
            let (owned, named_other) = (other.open()?, |error: Error| error.in_file(&other.path));
            let later = owned.field::<D>()?;
            let stretches = [file.stretch(field.placement())?, other.stretch(later.placement())?];
            check_alike([field, &later], stretches).map_err(named_other)?;
            summary.min = summary.min.min(later.summary().min);
            summary.max = summary.max.max(later.summary().max);
            let mut both = threads::map([field, &later], |field| prepare(field, indicator));
            (both.remove(0), Some((both.remove(0).map_err(named_other)?, time)))
        } else {
            (prepare(field, indicator), None)
        };
        let range = match indicator {
            Indicator::Visual => VISUAL_RANGE,
            _ => summary.range().width(),
        };
        Ok(Prepared {
            first: first.map_err(named)?,
            later,
            tolerance: self.tolerance.map(|amount| amount.of(range) as f32),
            lens: region.map(|region| Box::new(move |point| region.distance(point)) as _),
            levels: self.lens_levels(),
            blend: self.blend.unwrap_or(1.0),
            summary,
        })
    }

    /// The lens. If it misses the grid, standard error tells so.
    pub fn lens_region<const D: usize>(
        &self,
        file: &FieldFlags,
        grid: Shape<D>,
    ) -> Result<Option<Region<D>>> {
        let region = self.lens.as_ref().map(RegionFlag::region::<D>).transpose();
        let region = region.map_err(|error| error.in_file(&file.path))?;
        let last = grid.sizes().map(|size| size as u32 - 1);
        if region.is_some_and(|region| !region.meets([0; D], last)) {
            let text =
                format_args!("the lens misses the grid, whose coordinates run from 0 to {last:?}");
            note(Error::at(&file.path, text));
        }
        Ok(region)
    }

    /// The levels in and outside the lens.
    pub fn lens_levels(&self) -> [u32; 2] {
        self.levels.unwrap_or(if self.tolerance.is_some() { [0, u32::MAX] } else { DEFAULT_LEVELS })
    }
}

impl<const D: usize> Prepared<D> {
    pub fn view(&self) -> Result<Projected<'_, D>> {
        let mut view = match &self.later {
            Some((later, time)) => self.first.project_between(later, *time)?,
            None => self.first.project(),
        };
        if let Some(tolerance) = self.tolerance {
            view = view.tolerance(tolerance);
        }
        if let Some(distance) = &self.lens {
            view = view.lens(distance, self.levels[0], self.levels[1]);
        }
        Ok(view.blend(self.blend))
    }
}

fn check_alike<const D: usize>([first, later]: [&Field<D>; 2], places: [Stretch; 2]) -> Result<()> {
    if first.shape() != later.shape() {
        let [ours, theirs] = [first, later].map(|field| shape_text(&field.shape().sizes()));
        bail!("its shape is {theirs} and the first field's {ours}; --to takes the same grid");
    } else if (0..D).any(|axis| first.period(axis) != later.period(axis)) {
        bail!("its periodic axes are not the first field's; build both with the same --wrap");
    } else if places[0] != places[1] {
        bail!("it lies elsewhere than the first field; build both with one --origin and --spacing");
    }
    Ok(())
}
