//! Choosing the level of the base and the size of its bricks, from estimates on a part of the field.

use super::BuildError;
use super::codes::Coder;
use super::encoder::Prefer;
use super::lanes::Lanes;
use super::needs::{brick_shifts, layers, slabs};
use super::quantizer::{Mode, Quantizer};
use crate::container::bytes::Writer;
use crate::field::offsets::{self, Offsets};
use crate::field::{block_scratch_len, bricks, refine_block};
use crate::grid::{Block, Interval, MAX_LEVEL, Shape, Windows, round};
use crate::work::vectorized;

/// The blocks of each level that an estimate looks at.
const SAMPLED_BLOCKS: u64 = 48;
/// Each level of offsets slows a query down, so a finer base may cost this share of the bytes,
const SHARE_FOR_SPEED: f64 = 0.25;
/// and as many bytes again, up to this for each sample.
const BYTES_FOR_SPEED: f64 = 0.1 / 8.0;
/// What every file has beside its levels, roughly.
const HEADER_BYTES: f64 = 300.0;
/// Below this, a file is too small for its download or its queries to need help.
const SMALL_BYTES: f64 = 700.0;
const MAX_SHIFTS: usize = 6;
/// The smallest bricks in one of the largest.
const MAX_BRICKS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub quantizer: Quantizer,
    pub base_level: u32,
    pub shift: u32,
    pub has_previews: bool,
}

impl Layout {
    /// The layout with the least overhead for samples that nothing predicts.
    pub fn largest_bricks<const D: usize>(quantizer: Quantizer) -> Self {
        Self { quantizer, base_level: 0, shift: *brick_shifts::<D>().end(), has_previews: false }
    }

    /// The levels of the coarser bases that come first, so that a short prefix holds a field.
    pub fn preview_levels<const D: usize>(
        &self,
        grid: &Shape<D>,
    ) -> impl Iterator<Item = u32> + Clone + use<D> {
        let (grid, base_level, wanted) = (*grid, self.base_level, self.has_previews);
        let apart = if D == 1 { 6 } else { 5 - D as u32 };
        let is_worthwhile = move |&level: &u32| wanted && grid.nodes(level).volume() >= 64;
        let levels = (base_level + apart..grid.root_level()).step_by(apart as usize);
        levels.rev().filter(is_worthwhile)
    }
}

/// The bytes that a level would take as a base, by the size of its bricks, and as offsets.
#[derive(Clone, Copy, Default)]
struct Estimate {
    base: [f64; MAX_SHIFTS],
    offsets: f64,
}

pub(super) struct Planner<'a, const D: usize> {
    pub coder: Coder<'a, D>,
    /// The quantizer for a base at level 0.
    pub base_alone: Quantizer,
    pub prefer: Prefer,
    /// Whether a finer base may cost some bytes.
    pub trades_bytes: bool,
}

impl<const D: usize> Planner<'_, D> {
    pub fn choose(&self, lanes: &mut Lanes) -> Result<Layout, BuildError> {
        let quantizer = self.coder.quantizer;
        if quantizer.mode == Mode::Raw {
            return Ok(Layout::largest_bricks::<D>(quantizer));
        }
        let root_level = self.coder.grid.root_level();
        // For each level of the base: the bytes of the file, of its offsets, and the best bricks.
        let mut choices = [(f64::INFINITY, 0.0, 0); MAX_LEVEL as usize + 1];
        let mut finer = 0.0;
        for level in 0..=root_level {
            let estimate = self.estimate(level, lanes)?;
            let by_shift = estimate.base.into_iter().zip(brick_shifts::<D>());
            let (base, shift) = by_shift.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            choices[level as usize] = (HEADER_BYTES + base + finer, finer, shift);
            finer += estimate.offsets;
        }
        let least = choices.iter().fold(f64::INFINITY, |least, choice| least.min(choice.0));
        let samples = self.coder.grid.sample_count() as f64;
        let allowance =
            least * SHARE_FOR_SPEED + (least - HEADER_BYTES).min(samples * BYTES_FOR_SPEED);
        // A level takes a query time for each new corner of a cell: 7 in 3D, but only 3 in 2D. So
        // in 2D, saving a level is worth 3/7 as many bytes.
        let new_corners = f64::from((1 << D) - 1);
        let allowance = if self.trades_bytes { allowance * new_corners / 7.0 } else { 0.0 };
        let smallest = choices.iter().position(|choice| choice.0 <= least + allowance).unwrap_or(0);
        let base_level = match self.prefer {
            Prefer::Size | Prefer::Smallest => smallest,
            Prefer::Speed if least < SMALL_BYTES => smallest,
            // A small base stays in the cache, which pays for levels that have next to no offsets.
            Prefer::Speed
                if choices[2].0 < choices[0].0 / 8.0 && choices[2].1 < choices[2].0 / 8.0 =>
            {
                2
            }
            Prefer::Speed => 0,
        };
        let (bytes, _, shift) = choices[base_level];
        Ok(Layout {
            quantizer: if base_level == 0 { self.base_alone } else { quantizer },
            base_level: base_level as u32,
            shift,
            has_previews: self.prefer == Prefer::Size && bytes > SMALL_BYTES,
        })
    }

    fn estimate(&self, level: u32, lanes: &mut Lanes) -> Result<Estimate, BuildError> {
        let nodes = self.coder.grid.nodes(level);
        let blocks = Windows::single(nodes, Self::block_shift());
        let count = blocks.count().min(SAMPLED_BLOCKS * if D == 3 { 1 } else { 4 });
        let block = |job: u64| {
            // One block of each stretch, at a place that follows no row of the grid.
            //
            // The factor is 2^64 over the golden ratio, which scatters consecutive numbers.
            let (start, end) = (job * blocks.count() / count, (job + 1) * blocks.count() / count);
            blocks.get(start + (job.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 24) % (end - start))
        };
        let (mut total, mut seen, is_frugal) = (Estimate::default(), 0.0, lanes.is_frugal());
        lanes.run(
            "planning",
            count,
            &|job, scratch, _| {
                let base = self.base_bytes(level, &block(job), scratch)?;
                Ok(Estimate {
                    base,
                    offsets: self.offset_bytes(level, &block(job), is_frugal, scratch)?,
                })
            },
            &mut |job, estimate: Estimate, _| {
                total.base.iter_mut().zip(estimate.base).for_each(|(total, own)| *total += own);
                total.offsets += estimate.offsets;
                seen += cells_in(&block(job));
                Ok(())
            },
        )?;
        let factor = cells_in(&nodes) / seen;
        // The padding and the checksum take 12 bytes. The words take 8 for 32 groups of 4,096
        // nodes.
        let directory =
            if total.offsets > 0.0 { 12.0 + nodes.volume() as f64 / 16384.0 } else { 0.0 };
        Ok(Estimate {
            base: total.base.map(|bytes| bytes * factor),
            offsets: total.offsets * factor + directory,
        })
    }

    /// Sampled blocks are the largest bricks, so they fit a lane.
    fn block_shift() -> u32 {
        *brick_shifts::<D>().end()
    }

    /// The bytes of a block as a base, for each size of bricks.
    fn base_bytes(
        &self,
        level: u32,
        block: &Block<D>,
        scratch: &mut [f32],
    ) -> Result<[f64; MAX_SHIFTS], BuildError> {
        let quantizer = self.coder.quantizer;
        let base =
            Coder { quantizer: if level == 0 { self.base_alone } else { quantizer }, ..self.coder };
        // A larger brick's range is the union of those of the smallest ones in it.
        let least = *brick_shifts::<D>().start();
        let (smallest, mut ranges) =
            (bricks::covering(block, least), [Interval::around([]); MAX_BRICKS]);
        for layer in layers(*block, 1) {
            base.base(level, quantizer.step(level), &layer, scratch)?;
            vectorized(
                #[inline(always)]
                || {
                    for brick in bricks::covering(&layer, least).iter() {
                        let nodes = bricks::nodes_of(brick, least, block.last());
                        ranges[smallest.index(brick) as usize] =
                            bricks::range(&layer, scratch, &nodes);
                    }
                },
            );
        }
        let mut bytes = [0.0; MAX_SHIFTS];
        for (bytes, shift) in bytes.iter_mut().zip(brick_shifts::<D>()) {
            for brick in bricks::covering(block, shift).iter() {
                let parts = Block::of_cube(brick, shift - least).intersect(&smallest).iter();
                let range = parts.fold(Interval::around([]), |all, part| {
                    all.union(ranges[smallest.index(part) as usize])
                });
                let nodes = bricks::nodes_of(brick, shift, block.last()).volume();
                let payload = bricks::payload_len(nodes, bricks::Coding::new(range, false).width);
                *bytes += (bricks::ENTRY_LEN as u64 + payload) as f64;
            }
        }
        Ok(bytes)
    }

    /// The bytes of a block as offsets.
    fn offset_bytes(
        &self,
        level: u32,
        block: &Block<D>,
        is_frugal: bool,
        scratch: &mut [f32],
    ) -> Result<f64, BuildError> {
        let Coder { grid, quantizer, .. } = self.coder;
        if level == grid.root_level() {
            return Ok(0.0);
        }
        // The upper faces belong to the next block's tiles.
        let size = block.size.map(|size| size.min(1 << Self::block_shift()));
        let (block, mut bodies, mut tiles) = (Block { first: block.first, size }, 0, 0);
        let groups = |nodes: &Block<D>| nodes.cubes(Offsets::<D>::GROUP_SHIFT).volume();
        for nodes in slabs(block, is_frugal) {
            let (coarse, scratch) = scratch.split_at_mut(block_scratch_len(&nodes) / 2);
            let (predicted, scratch) = scratch.split_at_mut(coarse.len());
            let step = quantizer.step(level + 1);
            self.coder.base(level + 1, step, &nodes.enclosing(1), coarse)?;
            coarse[..nodes.enclosing(1).len()].iter_mut().for_each(|code| *code *= step);
            refine_block(&grid, level, &nodes, coarse, predicted);
            if quantizer.mode == Mode::Lossless {
                predicted[..nodes.len()].iter_mut().for_each(|quanta| *quanta = round(*quanta));
            }
            self.coder.offsets(level, &nodes, predicted, coarse, scratch)?;
            let mut counter = Writer::new(&mut []);
            let stored = vectorized(
                #[inline(always)]
                || offsets::write_window(&nodes, coarse, false, &mut counter),
            );
            bodies += counter.len as u64 - groups(&nodes) * offsets::ENTRY_LEN as u64;
            tiles += stored.tiles;
        }
        Ok((bodies + groups(&block).min(tiles) * offsets::ENTRY_LEN as u64) as f64)
    }
}

fn cells_in<const D: usize>(nodes: &Block<D>) -> f64 {
    nodes.size.iter().map(|&size| f64::from((size - 1).max(1))).product()
}
