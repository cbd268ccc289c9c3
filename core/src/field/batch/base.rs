//! The corners of a batch's cells in the base.

use core::array;

use super::list::{Column, LEN, List};
use crate::container::bytes::u64_at;
use crate::field::bricks::{Bricks, ENTRY_LEN};
use crate::grid::Corners;

/// Two codes of this width fit 32 bits wherever they start in a byte, since 7 + 2 · 12 is 31.
const NARROW: u32 = 12;

pub(super) struct BaseReader<const D: usize> {
    /// A cell's brick, and then where the brick's codes start.
    starts: Column<u32>,
    /// The brick's lowest code and width, as in its entry.
    ranges: Column<u32>,
    /// The cell's first node in the brick, and the nodes of a step along each axis.
    nodes: Column<u32>,
    strides: [Column<u32>; D],
    addresses: Column<u32>,
    pairs: Column<u32>,
}

impl<const D: usize> BaseReader<D> {
    pub const NEW: Self = Self {
        starts: [0; LEN],
        ranges: [0; LEN],
        nodes: [0; LEN],
        strides: [[0; LEN]; D],
        addresses: [0; LEN],
        pairs: [0; LEN],
    };

    /// [`Bricks::corners`] for the listed points, given their unit cells: a column for each corner.
    #[inline(always)]
    pub fn read(
        &mut self,
        base: &Bricks<D>,
        cells: &[Column<u32>; D],
        list: &List,
        out: &mut [Column<f32>; 8],
    ) {
        let Bricks { bytes, level, shift, step, last_node, counts } = *base;
        // Finding the bricks is arithmetic alone, so it runs in vector lanes for all points, listed
        // or not. Only the loads below go point by point.
        for point in 0..LEN {
            let (mut brick, mut node, mut bricks_before, mut stride) = (0, 0, 1, 1);
            for (axis, cell) in
                cells.each_ref().map(|cells| cells[point] >> level).into_iter().enumerate()
            {
                let first = cell >> shift << shift;
                brick += (cell >> shift) * bricks_before;
                node += (cell - first) * stride;
                self.strides[axis][point] = if last_node[axis] == 0 { 0 } else { stride };
                bricks_before *= counts[axis];
                stride *= (last_node[axis] - first).min(1 << shift) + 1;
            }
            (self.starts[point], self.nodes[point], self.ranges[point]) = (brick, node, 0);
        }
        for point in list.iter() {
            let entry = u64_at(bytes, self.starts[point] as usize * ENTRY_LEN);
            (self.starts[point], self.ranges[point]) = (entry as u32, (entry >> 32) as u32);
        }
        // Floats and wide codes do not fit a lane in pairs.
        if step == 0.0 || self.ranges.iter().fold(false, |any, range| any | (range & 63 > NARROW)) {
            for point in list.iter() {
                let corners = base.corners(array::from_fn(|axis| cells[axis][point] >> level));
                out.iter_mut().zip(corners.0).for_each(|(column, quanta)| column[point] = quanta);
            }
            return;
        }
        // A cell's corners come in pairs along x, whose two codes lie side by side in the brick.
        // Row 1, for one, has the corners 2 and 3.
        for (row, [lower, upper]) in (0..Corners::<D>::COUNT as u32 / 2).zip(out.as_chunks_mut().0)
        {
            // All bits are set for the axes along which this pair is at the cell's upper end, so
            // that `&` picks those axes' strides without a branch.
            let along: [u32; D] =
                array::from_fn(|axis| if (2 * row) >> axis & 1 == 1 { u32::MAX } else { 0 });
            let bit = |this: &Self, point: usize| {
                let steps = (1..D).map(|axis| this.strides[axis][point] & along[axis]);
                (this.nodes[point] + steps.sum::<u32>()) * (this.ranges[point] & 15)
            };
            for point in 0..LEN {
                self.addresses[point] = self.starts[point].wrapping_add(bit(self, point) >> 3);
            }
            list.iter().for_each(|point| {
                // As wide a load as a single query's, so that both see the same end of the section.
                self.pairs[point] = u64_at(bytes, self.addresses[point] as usize) as u32
            });
            // A width of at most `NARROW` lies in the lowest 4 bits of a range. Along an axis of
            // one sample, the upper corner is the lower one again, so the shift to it is 0.
            let along_x = if last_node[0] == 0 { 0 } else { 15 };
            for point in 0..LEN {
                let (pair, range) =
                    (self.pairs[point] >> (bit(self, point) & 7), self.ranges[point]);
                // The range 100 · 64 + 3 means codes of 3 bits above 100. The pair 0b110_010 then
                // gives 102 and 106.
                let quanta = |bits: u32| {
                    ((range as i32 >> 6) + (bits & ((1 << (range & 15)) - 1)) as i32) as f32 * step
                };
                (lower[point], upper[point]) = (quanta(pair), quanta(pair >> (range & along_x)));
            }
        }
    }
}
