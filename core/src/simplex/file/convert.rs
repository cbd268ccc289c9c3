//! A step as an array of values, and as a [`Field`](crate::Field).

use alloc::vec::Vec;

use super::{RootOfTwo, Steps, synthesis};
use crate::build::{BuildError, Level, write_level};
use crate::container::{Header, Summary};
use crate::grid::Block;
use crate::simplex::subdivision::padded;
use crate::work::{Workers, for_each_piece, zeros};

/// A field's quantum is the power of two at or under this share of the source's range.
const QUANTUM: f64 = 1.0 / (1 << 20) as f64;
/// Keeps a code to the bits that a brick has, and is far past any overshoot of the wavelets.
const MAX_QUANTA: f32 = (1 << 24) as f32;
/// The slices that a thread decodes in one go.
const SLICES: usize = 8;

impl Steps<'_> {
    fn nodes_on_heap(&self, block: &Block<3>, out: &mut [f32]) {
        let len = synthesis::scratch_len(&self.subdivision.grid, block.size);
        self.nodes(block, out, &mut alloc::vec![0.0; len]);
    }

    fn values(&self, workers: &dyn Workers) -> Result<Vec<f32>, BuildError> {
        let nodes = self.subdivision.grid.nodes(self.subdivision.level);
        let mut values = zeros(nodes.volume()).ok_or(BuildError::Memory)?;
        let slice = values.len() / nodes.size[2] as usize;
        for_each_piece(workers, &mut values, SLICES * slice, &|start, out| {
            let mut slab = nodes;
            (slab.first[2], slab.size[2]) = ((start / slice) as u32, (out.len() / slice) as u32);
            self.nodes_on_heap(&slab, out);
        });
        Ok(values)
    }
}

impl<const D: usize> RootOfTwo<'_, D> {
    /// The values at the nodes of this step's level, x fastest. A vertex's is at its
    /// [`value_index`](crate::simplex::Subdivision::value_index).
    ///
    /// # Errors
    /// If the heap has no room for them.
    pub fn values(&self, workers: &dyn Workers) -> Result<Vec<f32>, BuildError> {
        self.steps.values(workers)
    }

    /// The bytes of a [`Field`](crate::Field) with this step's function, to a millionth of the
    /// source's range. It has quick queries, and all that works on a [`Tree`](crate::Tree).
    ///
    /// # Errors
    /// If the heap has no room for the bytes, or they would pass the format's 4 GiB for one level.
    pub fn to_field(&self, workers: &dyn Workers) -> Result<Vec<u8>, BuildError> {
        let (grid, level, summary) = (self.shape(), self.subdivision().level, self.summary());
        let quantum = (QUANTUM * summary.range().width()) as f32;
        // Infinity has all bits of the exponent and no other, so the mask rounds down to a power of
        // two: 0.3 becomes 0.25. Dividing by that is exact.
        let scale =
            f32::from_bits(quantum.to_bits() & f32::INFINITY.to_bits()).max(f32::MIN_POSITIVE);
        let header = Header { zero: summary.min, scale, ..Header::plain(grid) };
        let fill = |window: &Block<D>, codes: &mut [f32]| {
            let block = Block { first: padded(window.first, 0), size: padded(window.size, 1) };
            self.steps.nodes_on_heap(&block, codes);
            for code in &mut codes[..window.len()] {
                *code = libm::rintf((*code - header.zero) / scale).clamp(-MAX_QUANTA, MAX_QUANTA);
            }
            Ok(())
        };
        let summary = Summary { focus_error: self.max_error() + scale, ..summary };
        let level =
            Level { level, step: 1.0, codes: &fill, missing: None, max_error: summary.focus_error };
        write_level(header, level, (&summary, &self.placement()), workers)
    }
}
