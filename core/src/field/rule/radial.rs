//! Offsets from the radial prediction, turned into offsets from the multilinear one.
//!
//! Radial offsets are the coefficients of interpolating wavelets, so that is one inverse lifting
//! step along each axis.

use core::array;

use crate::field::offsets::Offsets;
use crate::field::tile::{Tile, offset_of};
use crate::grid::{Block, Corners, Shape, subdivide, sum_axes};

/// The smallest block around `nodes` that begins and ends at even nodes.
pub(super) fn closure<const D: usize>(nodes: &Block<D>) -> Block<D> {
    Block::between(nodes.first.map(|at| at & !1), nodes.last().map(|at| (at + 1) & !1))
}

/// Converts the offsets of a block that is its own [`closure`].
#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
pub(super) fn lift<const D: usize>(
    grid: &Shape<D>,
    level: u32,
    nodes: &Block<D>,
    offsets: &mut [f32],
) {
    let mut stride = 1;
    for axis in 0..D {
        let size = nodes.size[axis] as usize;
        let mut line = 0;
        while line < offsets.len() {
            for odd in (1..size).step_by(2) {
                let weight = grid.axis(axis, level).weight(nodes.first[axis] + odd as u32);
                for at in line + odd * stride..line + (odd + 1) * stride {
                    let [below, above] =
                        [at - stride, at + stride].map(|at| offsets.get(at).copied());
                    if let (Some(a), Some(b), Some(offset)) = (below, above, offsets.get_mut(at)) {
                        *offset += subdivide(a, b, weight);
                    }
                }
            }
            line += size * stride;
        }
        stride *= size;
    }
}

/// Reads the offsets of the `3^D` nodes from `first` on, and tells whether there are any.
#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
fn gather<const D: usize>(offsets: &Offsets<D>, first: [u32; D], out: &mut [f32]) -> bool {
    /// The coordinates of each of the nodes, from the first.
    const PLACES: [[u8; 3]; 27] = {
        let (mut places, mut node) = ([[0; 3]; 27], 0);
        while node < 27 {
            places[node as usize] = [node % 3, node / 3 % 3, node / 9];
            node += 1;
        }
        places
    };
    // A tile begins at an even node, so the cell in the middle touches all tiles that matter.
    let (middle, mut has_any) = (first.map(|at| at + 1), false);
    offsets.for_each_tile(
        middle,
        #[inline(always)]
        |tile, crossed, beyond| {
            for (offset, place) in out.iter_mut().zip(&PLACES) {
                let ends = sum_axes::<D, _>(|axis| usize::from(place[axis] >> 1) << axis);
                let part =
                    |axis: usize| Tile::<D>::slot_part(axis, first[axis] + u32::from(place[axis]));
                let slot = sum_axes::<D, _>(part);
                if ends & crossed == beyond && slot >= Tile::<D>::CLASS_LEN && tile.may_have(slot) {
                    *offset = offset_of(tile.code(offsets.bytes, slot, offsets.step), offsets.step);
                    has_any = true;
                }
            }
        },
    );
    has_any
}

/// Adds the multilinear offsets at the corners of a cell.
#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
pub(super) fn add_to_cell<const D: usize>(
    grid: &Shape<D>,
    level: u32,
    offsets: &Offsets<D>,
    cell: [u32; D],
    quanta: &mut Corners<D>,
) {
    let parent = Block { first: cell.map(|at| at & !1), size: [3; D] };
    let mut around = [0.0; 27];
    let around = &mut around[..const { 3usize.pow(D as u32) }];
    if !gather(offsets, parent.first, around) {
        return;
    }
    lift(grid, level, &parent, around);
    let within: [u32; D] = array::from_fn(|axis| cell[axis] & 1);
    for (corner, quanta) in (0..Corners::<D>::COUNT).zip(&mut quanta.0) {
        let index = Block { first: [0; D], size: [3; D] }.index(Corners::node(within, corner));
        *quanta += around.get(index as usize).copied().unwrap_or(0.0);
    }
}
