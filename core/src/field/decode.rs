//! Whole boxes of samples, with the arithmetic of a query but each node worked out once.

use core::fmt;

use super::Field;
use super::rule::{Arrays, Blocks, block_scratch_len};
use crate::grid::{Block, Shape};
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
    ///
    /// # Errors
    /// If the box reaches outside the field, `out` has another length than the box, or `scratch` is
    /// shorter than [`Field::decode_scratch_len`].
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
        let (quanta, spare) = scratch.split_at_mut(scratch.len() / 2);
        let base = nodes.enclosing(self.base.level - level);
        let base_out = if level == self.base.level { &mut *out } else { &mut *quanta };
        vectorized(
            #[inline(always)]
            || self.base.decode(&base, base_out, |out, quanta| *out = quanta),
        );
        let (mut arrays, mut out) = (Arrays { quanta, spare, out: None }, Some(out));
        for finer in (level..self.base.level).rev() {
            arrays.out = out.take_if(|_| finer == level);
            self.refine(Blocks::default(), finer, nodes.enclosing(finer - level), &mut arrays);
        }
    }
}
