//! Drafting a packed file: the size of its blocks, its model and its overview.

use super::block::Workspace;
use super::sizes::{self, LEAST_ROOM};
use super::train::{Trained, Trainer};
use super::units::Units;
use crate::build::focus::Tolerance;
use crate::build::{BuildError, Encoder};
use crate::container::bytes::{PADDING, Writer, checksum};
use crate::container::{Header, Section, Summary};
use crate::packed::PackedInfo;
use crate::packed::codec::range;
use crate::packed::tiling::Tiling;

/// The overview has at most one node for so many of the file's bytes, which makes it about 2% of them.
const BYTES_A_NODE: f64 = 24.0;

/// What a draft is for.
#[derive(Clone, Copy)]
pub(super) struct Task<'a, const D: usize> {
    pub units: Units,
    pub tolerance: Option<&'a Tolerance<'a, D>>,
    /// The largest errors allowed in the focus and anywhere.
    pub limits: [f32; 2],
}

impl<const D: usize> Encoder<'_, D> {
    /// The tilings whose blocks fit the reader's cache, from the smallest up.
    pub(super) fn tilings(&self) -> impl Iterator<Item = Tiling<D>> + Clone {
        let cache = self.options.cache.unwrap_or(u64::MAX);
        sizes::tilings(self.header.grid)
            .filter(move |tiling| sizes::room_in(tiling, cache) >= LEAST_ROOM)
    }

    /// A cache that does for any samples. Smaller blocks would be too many, or are not tried.
    pub(in crate::build) fn cache_too_small(&self) -> BuildError {
        let enough = |tiling: Tiling<D>| {
            sizes::cache_for(&tiling, sizes::most_bytes(tiling.largest().len()) as u32)
        };
        BuildError::CacheTooSmall {
            enough: sizes::tilings(self.header.grid).next().map_or(u64::MAX, enough),
        }
    }

    /// Writes a draft, and gives its length. Each of the `retries` makes the blocks one size smaller.
    pub(super) fn draft(
        &self,
        task: Task<D>,
        retries: u32,
        out: &mut [u8],
        scratch: &mut [f32],
    ) -> Result<usize, BuildError> {
        let (Task { units, tolerance, limits }, cache) =
            (task, self.options.cache.unwrap_or(u64::MAX));
        let largest = self.tilings().last().ok_or(self.cache_too_small())?;
        if scratch.len() < Workspace::len(&largest.largest()) {
            return Err(BuildError::ScratchTooSmall);
        }
        let (source, grid, has_missing) = (&self.source, self.header.grid, self.survey.has_missing);
        let Trained { model, bytes_a_sample, bytes } =
            Trainer { source, grid, tiling: largest, units, has_missing, tolerance }
                .train(scratch)?;
        // The longest block is likely to be about half as long again as the mean.
        let is_likely = |tiling: &Tiling<D>| {
            1.5 * bytes_a_sample * tiling.largest().volume() as f64
                <= sizes::room_in(tiling, cache).into()
        };
        let likely = self.tilings().take_while(is_likely).count().max(1);
        let chosen =
            (likely - 1).checked_sub(retries as usize).and_then(|nth| self.tilings().nth(nth));
        let tiling = chosen.ok_or(self.cache_too_small())?;

        let header = Header { zero: units.zero, scale: units.scale, ..self.header };
        let mut info = PackedInfo::new(header, &self.source.placement, tiling, model);
        (info.index.longest, info.max_error) = (sizes::room_in(&tiling, cache), limits[1]);
        for level in 0..=grid.root_level() {
            let (nodes, is_last) = (grid.nodes(level), level == grid.root_level());
            let fits = (0..D).all(|axis| nodes.size[axis] <= tiling.largest().size[axis]);
            if is_last || fits && nodes.volume() as f64 * BYTES_A_NODE <= bytes {
                info.overview = self.write_overview(&info, units, level, out, scratch)?;
                if info.overview.len <= info.index.longest {
                    break;
                }
            }
        }
        let len = (info.overview.start + u64::from(info.overview.len)) as usize;
        let (min, max) = (self.survey.min, self.survey.max);
        let summary = Summary { min, max, focus_error: limits[0], ..Summary::default() };
        // The seed stands for the whole draft, so the blocks of another one do not pass their checks.
        info.write(&summary, out);
        info.index.seed = checksum(&out[..len]);
        info.write(&summary, out);
        Ok(len)
    }

    fn write_overview(
        &self,
        info: &PackedInfo<D>,
        units: Units,
        level: u32,
        out: &mut [u8],
        scratch: &mut [f32],
    ) -> Result<Section, BuildError> {
        let nodes = self.header.grid.nodes(level);
        // Its error comes from the samples that it leaves out, so a few values are enough for few nodes.
        let values = (nodes.volume() as f64 / 8.0).clamp(64.0, 1024.0);
        let steps = self.survey.range() / f64::from(units.scale) / f64::from(units.step);
        let step = if units.holds_floats { 1.0 } else { ((steps / values) as u32).max(1) as f32 };
        let mut space = Workspace::new(&nodes, scratch);
        self.source.read_block(&self.header.grid, level, &nodes, space.samples)?;
        space.prepare(&nodes, Units { scale: units.scale * step, ..units }, None);

        let mut out =
            Writer::new(out.get_mut(info.overview.start as usize..).ok_or(BuildError::OutputFull)?);
        let len = range::Encoder::run(out.bytes, |bits| {
            _ = space.code(&info.model, nodes.size, bits, None)
        });
        out.reserve(len.ok_or(BuildError::OutputFull)?);
        out.put(&PADDING);
        out.put(&checksum(out.bytes.get(..out.len).unwrap_or_default()).to_le_bytes());
        let section = Section { level: level as u8, step, len: out.len as u32, ..info.overview };
        if out.fits() { Ok(section) } else { Err(BuildError::OutputFull) }
    }
}
