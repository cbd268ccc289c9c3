//! Finding a cell's corners in a decoded block.

use crate::grid::{Block, Corners};

/// Where the samples of a box lie in an array: the sample at `x, y, z` of the whole grid is at
/// `start + x · strides[0] + y · strides[1] + z · strides[2]`, and the sum wraps around.
///
/// The box's own first coordinates are taken out of `start` once, so a query need not subtract
/// them. A row that begins at x = 64 and lies at index 10 has the start 10 − 64.
#[derive(Clone, Copy)]
pub(super) struct Lookup {
    pub start: u32,
    /// Along an axis of one sample it is 0, since its cell has no width.
    pub strides: [u32; 3],
}

impl Lookup {
    /// For a box whose first sample is at an index.
    #[inline(always)]
    pub fn new<const D: usize>(samples: &Block<D>, index: u32) -> Self {
        let (mut lookup, mut stride) = (Self { start: index, strides: [0; 3] }, 1);
        for axis in 0..D {
            lookup.strides[axis] = if samples.size[axis] > 1 { stride } else { 0 };
            lookup.start =
                lookup.start.wrapping_sub(samples.first[axis].wrapping_mul(lookup.strides[axis]));
            stride *= samples.size[axis];
        }
        lookup
    }

    #[inline(always)]
    pub fn index<const D: usize>(&self, cell: [u32; D]) -> usize {
        // Along an axis of one sample, the coordinate is 0.
        let mut index = self.start.wrapping_add(cell[0]);
        for axis in 1..D {
            index = index.wrapping_add(cell[axis].wrapping_mul(self.strides[axis]));
        }
        index as usize
    }

    /// `quanta` has the bits of an `f32` for each sample.
    #[inline(always)]
    pub fn corners<const D: usize>(&self, quanta: &[i32], cell: [u32; D]) -> Corners<D> {
        let (first, [x, row, plane]) = (self.index(cell), self.strides);
        let at = |offset: u32| {
            f32::from_bits(
                quanta.get(first.wrapping_add(offset as usize)).map_or(0, |&bits| bits as u32),
            )
        };
        // With no loop, this is as quick in a build for size.
        let mut corners = Corners([at(0), at(x), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        if D > 1 {
            (corners.0[2], corners.0[3]) = (at(row), at(row + x));
        }
        if D > 2 {
            (corners.0[4], corners.0[5]) = (at(plane), at(plane + x));
            (corners.0[6], corners.0[7]) = (at(plane + row), at(plane + row + x));
        }
        corners
    }

    /// As [`Lookup::corners`] with one check of the bounds, for a box with more than one sample along x.
    #[inline(always)]
    pub fn corners_in_pairs<const D: usize>(
        &self,
        quanta: &[i32],
        cell: [u32; D],
    ) -> Option<Corners<D>> {
        let [row, plane] =
            [1, 2].map(|axis| if axis < D { self.strides[axis] as usize } else { 0 });
        let first = self.index(cell);
        let quanta = quanta.get(first..first + plane + row + 2)?;
        let [a, b, c, d] = [0, row, plane, plane + row].map(|at| [quanta[at], quanta[at + 1]]);
        Some(Corners(bytemuck::must_cast([a, b, c, d])))
    }
}
