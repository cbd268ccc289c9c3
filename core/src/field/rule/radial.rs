//! Offsets from the radial prediction, turned into offsets from the multilinear one.
//!
//! Radial offsets are the coefficients of interpolating wavelets, so that is one inverse lifting
//! step along each axis.
//!
//! Take a square in 2D whose only offset is 4, at the middle of its lower edge. The radial
//! prediction passes half of that on to the square's centre, so the centre's multilinear offset is
//! 2. This is section 4.1.3 of Weiss and Lindstrom.

use super::{CellForm, Rule};
use crate::grid::{Block, Corners, Shape, subdivide, sum_axes};

/// The smallest block around `nodes` that begins and ends at even nodes.
pub(super) fn closure<const D: usize>(nodes: &Block<D>) -> Block<D> {
    Block::between(nodes.first.map(|at| at & !1), nodes.last().map(|at| (at + 1) & !1))
}

/// Converts the offsets of a block that is its own [`closure`].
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

/// Along each axis, how far apart the `3^D` nodes of a parent cell lie in their array.
const STRIDES: [usize; 3] = [1, 3, 9];

/// Where the node at a corner of a child lies in that array.
#[inline(always)]
fn index<const D: usize>(child: usize, corner: usize) -> usize {
    sum_axes::<D, _>(|axis| ((child >> axis & 1) + (corner >> axis & 1)) * STRIDES[axis % 3])
}

/// Adds the multilinear offsets at the corners of a cell. They depend on the radial ones at all
/// nodes of its parent.
#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
pub(super) fn add_to_cell<const D: usize>(
    form: impl CellForm<D>,
    rule: Rule<D>,
    cell: [u32; D],
    quanta: &mut Corners<D>,
) {
    let (first, last) = (cell.map(|at| at & !1), rule.grid().last_node(rule.level));
    let (mut around, top) = ([0.0; 32], Corners::<D>::COUNT - 1);
    // Two children that share a face share its nodes, so every other child is enough, as the black
    // squares of a chessboard touch all its inner edges. The list turns over no axis, or two.
    for &turned in [0, 0b011, 0b101, 0b110].iter().take(Corners::<D>::COUNT / 2) {
        let (child, mut offsets) = (top ^ turned, form.load(&Corners([0.0; 8])));
        let index_of_child = Corners::node(first, child);
        // A tile begins at an even node, so the top child touches all tiles that matter.
        if !form.add_stored(rule.offsets, index_of_child, &mut offsets) && turned == 0 {
            return;
        }
        // The upper corners of a child that the grid's end cuts off are no nodes.
        let cut_off =
            sum_axes::<D, _>(|axis| usize::from(index_of_child[axis] >= last[axis]) << axis);
        for (corner, offset) in form.store(&offsets).0.into_iter().enumerate().take(top + 1) {
            around[index::<D>(child, corner) & 31] =
                if corner & cut_off == 0 { offset } else { 0.0 };
        }
    }
    for (axis, stride) in STRIDES.into_iter().enumerate().take(D) {
        /// For each axis, the nodes in its middle.
        const MIDDLES: [[u8; 9]; 3] = [
            [1, 4, 7, 10, 13, 16, 19, 22, 25],
            [3, 4, 5, 12, 13, 14, 21, 22, 23],
            [9, 10, 11, 12, 13, 14, 15, 16, 17],
        ];
        let weight = rule.grid().axis(axis % D, rule.level).weight(first[axis % D] + 1);
        for &middle in MIDDLES[axis % 3].iter().take(STRIDES[D - 1]) {
            let at = usize::from(middle);
            around[at & 31] +=
                subdivide(around[(at - stride) & 31], around[(at + stride) & 31], weight);
        }
    }
    let child = super::child_number(cell);
    for (corner, quanta) in quanta.0.iter_mut().enumerate().take(top + 1) {
        *quanta += around[index::<D>(child, corner) & 31];
    }
}
