//! Whole boxes of samples, with the arithmetic of a query but each node worked out once.

use core::{array, fmt, mem};

use super::tile::round;
use super::{Field, radial};
use crate::grid::{Axis, Block, Shape, subdivide};
use crate::work::vectorized;

/// Why [`Field::decode`] did nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum DecodeError {
    /// The box is not within the field.
    Outside,
    /// The output has not the box's length, or the scratch is too short.
    Buffer,
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Outside => "the box is not within the field",
            Self::Buffer => "a buffer does not fit the box",
        })
    }
}

impl core::error::Error for DecodeError {}

/// The scratch for a block: two arrays, with room for the nodes that enclose it.
pub(crate) fn block_scratch_len<const D: usize>(block: &Block<D>) -> usize {
    let padded = Block { first: [0; D], size: block.size.map(|size| size.saturating_add(2)) };
    padded.size.iter().fold(2, |len, &size| len.saturating_mul(size as usize))
}

impl<const D: usize> Shape<D> {
    /// The samples of a box that lies within the shape and fits its buffers.
    pub(crate) fn check_box(
        &self,
        first: [usize; D],
        size: Self,
        out: &[f32],
        has_scratch: bool,
    ) -> Result<Block<D>, DecodeError> {
        let (sizes, limits) = (size.sizes(), self.sizes());
        if (0..D).any(|axis| first[axis].saturating_add(sizes[axis]) > limits[axis]) {
            return Err(DecodeError::Outside);
        }
        if out.len() as u64 != size.sample_count() || !has_scratch {
            return Err(DecodeError::Buffer);
        }
        Ok(Block { first: first.map(|at| at as u32), ..size.nodes(0) })
    }
}

impl<const D: usize> Field<'_, D> {
    /// The scratch that [`Field::decode`] needs for a box: about twice its samples.
    pub fn decode_scratch_len(&self, size: Shape<D>) -> usize {
        block_scratch_len(&size.nodes(0))
    }

    /// Fills `out` with the box of `size` samples that begins at `first`, x fastest. Each is what
    /// [`Field::eval`] gives there.
    pub fn decode(
        &self,
        first: [usize; D],
        size: Shape<D>,
        out: &mut [f32],
        scratch: &mut [f32],
    ) -> Result<(), DecodeError> {
        let has_scratch = scratch.len() >= self.decode_scratch_len(size);
        let samples = self.shape().check_box(first, size, out, has_scratch)?;
        self.decode_values(&samples, out, scratch);
        Ok(())
    }

    /// The values at a block of samples.
    pub(crate) fn decode_values(&self, samples: &Block<D>, out: &mut [f32], scratch: &mut [f32]) {
        self.decode_quanta(0, samples, out, scratch);
        vectorized(
            #[inline(always)]
            || out.iter_mut().for_each(|quanta| *quanta = self.value(*quanta)),
        );
        if let Some(mask) = &self.missing {
            mask.decode(samples, out, |out, mark| *out = if mark == 0.0 { *out } else { f32::NAN });
        }
    }

    /// The quanta at a block of nodes at or below the base's level.
    pub(crate) fn decode_quanta(
        &self,
        level: u32,
        nodes: &Block<D>,
        out: &mut [f32],
        scratch: &mut [f32],
    ) {
        let grid = &self.header.grid;
        let (mut known, mut spare) = scratch.split_at_mut(scratch.len() / 2);
        let base = nodes.enclosing(self.base.level - level);
        let base_out = if level == self.base.level { &mut *out } else { &mut *known };
        vectorized(
            #[inline(always)]
            || self.base.decode(&base, base_out, |out, quanta| *out = quanta),
        );
        for finer in (level..self.base.level).rev() {
            let block = nodes.enclosing(finer - level);
            // Each axis but the last goes from one half of the scratch to the other.
            let mut stretched = block.enclosing(1);
            for axis in 0..D {
                let to = if axis == D - 1 && finer == level { &mut *out } else { &mut *spare };
                stretched = stretch(grid.axis(axis, finer), axis, &stretched, known, &block, to);
                mem::swap(&mut known, &mut spare);
            }
            let quanta = &mut (if finer == level { &mut *out } else { &mut *known })[..block.len()];
            vectorized(
                #[inline(always)]
                || self.correct(finer, &block, quanta, spare),
            );
        }
    }

    /// Turns the predictions in a block into its quanta.
    #[inline(always)]
    fn correct(&self, level: u32, nodes: &Block<D>, quanta: &mut [f32], spare: &mut [f32]) {
        if self.header.snapped {
            quanta.iter_mut().for_each(|quanta| *quanta = round(*quanta));
        }
        let offsets = self.offsets(level);
        if !self.header.radial {
            return offsets.add_all(nodes, nodes, quanta);
        }
        let closure = radial::closure(nodes);
        let stored = closure.intersect(&self.header.grid.nodes(level));
        if !offsets.any_offset(&stored) {
            return;
        }
        let lifted = &mut spare[..closure.len()];
        lifted.fill(0.0);
        offsets.add_all(&stored, &closure, lifted);
        radial::lift(&self.header.grid, level, &closure, lifted);
        for (row, quanta) in nodes.rows().zip(quanta.chunks_exact_mut(nodes.size[0] as usize)) {
            let offsets = &lifted[closure.index(row) as usize..];
            quanta.iter_mut().zip(offsets).for_each(|(quanta, offset)| *quanta += offset);
        }
    }
}

/// Predicts a block of nodes from the nodes that enclose it one level up, which `coarse` holds.
/// Both `coarse` and `out` need half of [`block_scratch_len`], and both are overwritten.
pub(crate) fn refine_block<const D: usize>(
    grid: &Shape<D>,
    level: u32,
    nodes: &Block<D>,
    coarse: &mut [f32],
    out: &mut [f32],
) {
    let (mut from, mut to) = (coarse, &mut *out);
    let mut stretched = nodes.enclosing(1);
    for axis in 0..D {
        stretched = stretch(grid.axis(axis, level), axis, &stretched, from, nodes, to);
        mem::swap(&mut from, &mut to);
    }
    if D.is_multiple_of(2) {
        to[..nodes.len()].copy_from_slice(&from[..nodes.len()]);
    }
}

/// Refines an array along one axis to `target`'s nodes, and returns the block that it then covers.
fn stretch<const D: usize>(
    lattice: Axis,
    axis: usize,
    block: &Block<D>,
    from: &[f32],
    target: &Block<D>,
    to: &mut [f32],
) -> Block<D> {
    let pick =
        |own: [u32; D], new: [u32; D]| array::from_fn(|a| if a == axis { new[a] } else { own[a] });
    let result =
        Block { first: pick(block.first, target.first), size: pick(block.size, target.size) };
    let slab: usize = block.size[..axis].iter().map(|&size| size as usize).product();
    let from = from[..block.len()].chunks_exact(slab * block.size[axis] as usize);
    let to = to[..result.len()].chunks_exact_mut(slab * result.size[axis] as usize);
    vectorized(
        #[inline(always)]
        || {
            for (from, to) in from.zip(to) {
                if slab == 1 {
                    stretch_row(lattice, target.first[axis], from, to);
                } else {
                    stretch_slabs(lattice, target.first[axis], slab, from, to);
                }
            }
        },
    );
    result
}

#[inline(always)]
fn stretch_slabs(lattice: Axis, first: u32, slab: usize, from: &[f32], to: &mut [f32]) {
    for (to, node) in to.chunks_exact_mut(slab).zip(first..) {
        let (below, above) = from[(node / 2 - first / 2) as usize * slab..].split_at(slab);
        if node % 2 == 0 {
            to.copy_from_slice(below);
        } else {
            let weight = lattice.weight(node);
            to.iter_mut()
                .zip(below)
                .zip(above)
                .for_each(|((to, &a), &b)| *to = subdivide(a, b, weight));
        }
    }
}

#[inline(always)]
fn stretch_row(lattice: Axis, first: u32, from: &[f32], to: &mut [f32]) {
    // Pairs of an even and an odd node, short of the last cell, where the weight may differ.
    let lead = first as usize % 2;
    let pairs = to.len().saturating_sub(lead + 2) / 2;
    let (head, rest) = to.split_at_mut(lead);
    let (body, tail) = rest.split_at_mut(2 * pairs);
    stretch_slabs(lattice, first, 1, from, head);
    let from = &from[lead..];
    for ((pair, &a), &b) in
        body.as_chunks_mut().0.iter_mut().zip(from).zip(&from[1.min(from.len())..])
    {
        *pair = [a, subdivide(a, b, 0.5)];
    }
    stretch_slabs(lattice, first + (lead + 2 * pairs) as u32, 1, &from[pairs..], tail);
}
