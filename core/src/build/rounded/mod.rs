//! Writing a field of chosen wavelets again, with its offsets rounded to whole steps.
//!
//! The levels go from coarse to fine, and each offset is rounded against what the reader will have,
//! so errors do not add up: at every sample the result is within half a step of the field.
//! A search for a PSNR gives that up, and weighs each tile's bytes against the error that it saves.

mod rounder;

use alloc::vec::Vec;

use self::rounder::Rounder;
use super::BuildError;
use super::file::FileWriter;
use super::measure::measure;
use super::needs::{Needs, brick_shifts, bricks_len};
use super::quantizer::{MAX_QUANTA, round_up, step_of};
use crate::container::{Header, Summary};
use crate::field::offsets::Directory;
use crate::field::tile::{RECORD_LEN, Tile};
use crate::field::{Field, block_scratch_len};
use crate::grid::{Block, round};
use crate::source::Source;
use crate::work::{Workers, vectorized, zeros};

/// The bytes that an offset which is not zero adds to its tile, roughly.
const BYTES_AN_OFFSET: f32 = 0.3;
/// The base has at most one node for so many of the field's wavelets.
const WAVELETS_A_BASE_NODE: u64 = 16;
/// No level takes more for a node than this: 23 bits of code, and its share of a record.
const BYTES_A_NODE: u64 = 4;

impl<const D: usize> Field<'_, D> {
    /// The file of this field, which [`Octree::write`](crate::Octree::write) wrote from `source`,
    /// with its offsets rounded to `step`. It serves the `supercube` crate's `Keep::round`.
    ///
    /// `byte_worth` is the sum of squared errors, in squared steps, that a byte must save to be
    /// written. At 0 no offset is left out.
    #[doc(hidden)]
    pub fn rounded(
        &self,
        source: &Source<D>,
        step: f64,
        byte_worth: f32,
        workers: &dyn Workers,
    ) -> Result<Vec<u8>, BuildError> {
        let (grid, unrounded) = (self.header.grid, self.summary());
        if source.shape != grid || !(step > 0.0 && (step as f32).is_finite()) {
            return Err(BuildError::Invalid("step"));
        }
        // Wavelets overshoot the source's range, by at most the error.
        let reach = f64::from(unrounded.min.abs().max(unrounded.max.abs()));
        let reach = unrounded.range().width().max(reach / 8.0) + 2.0 * f64::from(self.max_error());
        let smallest = round_up(reach / MAX_QUANTA).max(f32::MIN_POSITIVE);
        if step < smallest.into() {
            return Err(BuildError::StepTooSmall { smallest: smallest.next_up() });
        }
        let is_small =
            |level| grid.nodes(level).volume() * WAVELETS_A_BASE_NODE <= unrounded.wavelets;
        let base_level =
            (1..grid.root_level()).find(|&level| is_small(level)).unwrap_or(grid.root_level());
        let sections = u16::from(self.has_missing()) + 1 + base_level as u16;
        let header = Header { zero: unrounded.min, scale: step as f32, sections, ..self.header };

        let steps = Steps::<D> { byte_worth };
        let (needs, shift) =
            (Needs::of(&grid, self.has_missing(), workers), *brick_shifts::<D>().start());
        let levels = (0..base_level).map(|level| {
            Directory::reserved_len(&grid, level, u64::MAX)
                + padded(&grid.nodes(level)) * BYTES_A_NODE
                + 12
        });
        let len =
            needs.overhead + bricks_len(&grid.nodes(base_level), shift, 32) + levels.sum::<u64>();
        // The system lends pages only as they are written to, so room for the worst case is cheap.
        let mut output = zeros(needs.output_len(len) as u64).ok_or(BuildError::Memory)?;
        let mut scratch = zeros(needs.scratch_len() as u64).ok_or(BuildError::Memory)?;
        let (bytes, mut lanes) = needs.split(&mut output, &mut scratch, workers)?;
        let mut file = FileWriter::new(header, bytes, &mut lanes)?;
        self.missing.map(|_| file.add_mask(source)).transpose()?;
        file.add_base(base_level, shift, steps.at(base_level), &|nodes, codes| {
            let wanted = self.wanted(&header, base_level, nodes)?;
            codes
                .iter_mut()
                .zip(wanted)
                .for_each(|(code, quanta)| *code = round(quanta / steps.at(base_level)));
            Ok(())
        })?;
        let mut summary = Summary { min: unrounded.min, max: unrounded.max, ..file.count_base()? };
        for level in (0..base_level).rev() {
            let stored = file.add_offsets(level, steps.at(level), &|coarser, nodes, codes| {
                self.codes(coarser, level, steps.at(level), nodes, codes)?;
                steps.drop_poor_tiles(level, nodes, codes);
                Ok(())
            })?;
            stored.add_to(&mut summary);
        }
        let errors = measure(&mut file, source, None, false)?;
        (summary.rms_error, summary.focus_error) = (errors.rms, errors.focus);
        let len = file.finish(&summary, &source.placement);
        Ok(output[..len].to_vec())
    }

    /// This field's values at some nodes, in the quanta of another header.
    fn wanted(
        &self,
        header: &Header<D>,
        level: u32,
        nodes: &Block<D>,
    ) -> Result<Vec<f32>, BuildError> {
        let mut values = self.quanta_at(level, nodes)?;
        let per_quantum = header.scale.recip();
        values.iter_mut().for_each(|own| *own = (self.value(*own) - header.zero) * per_quantum);
        Ok(values)
    }

    fn quanta_at(&self, level: u32, nodes: &Block<D>) -> Result<Vec<f32>, BuildError> {
        let mut quanta = zeros(nodes.volume()).ok_or(BuildError::Memory)?;
        if level > self.base.level {
            quanta
                .iter_mut()
                .zip(nodes.iter())
                .for_each(|(own, node)| *own = self.base.coarser_node(level, node));
        } else {
            let mut scratch = zeros(block_scratch_len(nodes) as u64).ok_or(BuildError::Memory)?;
            self.decode_quanta(level, nodes, &mut quanta, &mut scratch);
        }
        Ok(quanta)
    }

    /// The codes that take some nodes from what `coarser` predicts to this field's values.
    fn codes(
        &self,
        coarser: &Field<D>,
        level: u32,
        step: f32,
        nodes: &Block<D>,
        out: &mut [f32],
    ) -> Result<(), BuildError> {
        // A radial prediction looks at the even nodes on either side, which may be the next window's.
        let grid = &self.header.grid;
        let around =
            Block::between(nodes.first.map(|at| at & !1), nodes.last().map(|at| (at + 1) & !1));
        let around = around.intersect(&grid.nodes(level));
        let mut misses = self.wanted(&coarser.header, level, &around)?;
        let predicted = coarser.quanta_at(level, &around)?;
        let per_step = step.recip();
        misses.iter_mut().zip(&predicted).for_each(|(miss, own)| *miss = (*miss - own) * per_step);
        let mut codes = predicted;
        let rounder = Rounder::<D> {
            axes: core::array::from_fn(|axis| grid.axis(axis, level)),
            nodes: around,
            is_radial: self.header.radial,
        };
        vectorized(
            #[inline(always)]
            || rounder.round(&mut misses, &mut codes),
        );
        for (row, out) in nodes.rows().zip(out.chunks_exact_mut(nodes.size[0] as usize)) {
            out.copy_from_slice(&codes[around.index(row) as usize..][..out.len()]);
        }
        Ok(())
    }
}

/// The nodes of all tiles that a block meets, at most.
fn padded<const D: usize>(nodes: &Block<D>) -> u64 {
    nodes.cubes(Tile::<D>::SHIFT).volume() * 64
}

/// How finely each level is rounded.
#[derive(Clone, Copy)]
struct Steps<const D: usize> {
    byte_worth: f32,
}

impl<const D: usize> Steps<D> {
    /// About how many samples an offset of a level moves.
    fn reach(level: u32) -> f32 {
        libm::exp2f((level * D as u32) as f32)
    }

    /// The quanta in one unit of a level's codes. Where bytes have a price, a level's last bit should
    /// save as much as any other's, so the step falls with the root of the reach. The limits come
    /// from trials on scans, simulations, terrain and a photograph.
    fn at(self, level: u32) -> f32 {
        match self.byte_worth {
            0.0 => step_of(level),
            worth => (2.0 * libm::sqrtf(worth / Self::reach(level))).clamp(0.5, 1.2),
        }
    }

    /// Clears the tiles that save less than their bytes are worth. Most of a sparse tile is its record.
    fn drop_poor_tiles(self, level: u32, nodes: &Block<D>, codes: &mut [f32]) {
        let saving = self.at(level) * self.at(level) * Self::reach(level);
        for tile in nodes.cubes(Tile::<D>::SHIFT).iter().filter(|_| self.byte_worth > 0.0) {
            let tile = Block::of_cube(tile, Tile::<D>::SHIFT).intersect(nodes);
            let rows = tile.rows().map(|row| nodes.index(row) as usize);
            let rows = rows.map(|start| start..start + tile.size[0] as usize);
            let (mut squares, mut bytes) = (0.0, RECORD_LEN as f32);
            for &code in rows.clone().flat_map(|row| &codes[row]) {
                squares += code * code;
                bytes += if code == 0.0 { 0.0 } else { BYTES_AN_OFFSET };
            }
            if squares > 0.0 && squares * saving < bytes * self.byte_worth {
                rows.for_each(|row| codes[row].fill(0.0));
            }
        }
    }
}
