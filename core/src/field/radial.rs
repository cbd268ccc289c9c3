//! Offsets from the radial prediction, turned into offsets from the multilinear one.
//!
//! Radial offsets are the coefficients of interpolating wavelets, so that is one inverse lifting
//! step along each axis.

use core::array;

use super::offsets::Offsets;
use crate::grid::{Block, Corners, Shape, subdivide};

/// The smallest block around `nodes` that begins and ends at even nodes.
pub(super) fn closure<const D: usize>(nodes: &Block<D>) -> Block<D> {
    Block::between(nodes.first.map(|at| at & !1), nodes.last().map(|at| (at + 1) & !1))
}

/// Converts the offsets of a block that is its own [`closure`].
#[cfg_attr(small_stack, inline(never))]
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

/// Reads the offsets of the `3^D` nodes from `first` on, unless their tiles are all empty.
#[cfg_attr(small_stack, inline(never))]
fn gather<const D: usize>(offsets: &Offsets<D>, first: [u32; D], out: &mut [f32]) -> bool {
    let tiles = offsets.tiles_around(first.map(|at| at + 1));
    if tiles.are_empty() {
        return false;
    }
    // Two bits an axis, none of them 3, spare a Cortex-M0 the routine for division.
    let places = (0..64u32).filter(|place| place & place >> 1 & 0b01_01_01 == 0);
    for (offset, place) in out.iter_mut().zip(places) {
        let node = array::from_fn(|axis| first[axis] + (place >> (2 * axis) & 3));
        *offset = offsets.node(&tiles, node);
    }
    true
}

/// Adds the multilinear offsets at the corners of a cell.
#[inline(never)]
pub(super) fn add_to<const D: usize>(
    quanta: &mut Corners<D>,
    grid: &Shape<D>,
    level: u32,
    cell: [u32; D],
    offsets: &Offsets<D>,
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
