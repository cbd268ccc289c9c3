//! The codes at the corners of one cell.
//!
//! Along each axis a cell has one even and one odd node, so it has one corner of each class, and
//! corner `class ^ child_number(cell)` is the one of `class`. Its corners lie in one tile, except
//! along an axis where it is the tile's last cell. There its even node belongs to the next tile.

use super::offsets::Offsets;
use super::rule::child_number;
use super::tile::Tile;
use crate::grid::{Corners, sum_axes};

/// Along one axis, a cell's odd node if the lowest bit of `class` is set, and else its even one.
#[inline(always)]
const fn node_of(cell: u32, class: usize) -> u32 {
    cell + ((cell ^ class as u32) & 1)
}

impl<const D: usize> Offsets<'_, D> {
    /// False if the groups at a cell's corners are known to be absent. It reads two bits, which is
    /// enough unless the cell touches more than two groups.
    #[cfg(vector_form)]
    #[inline(always)]
    pub(super) fn may_have_group(&self, cell: [u32; D]) -> bool {
        let crossed = Self::crossed(cell, Self::GROUP_SHIFT);
        let is_present = |node| self.rank(self.group_number(node)).1;
        is_present(cell)
            | is_present(cell.map(|at| at + 1))
            | (crossed & crossed.wrapping_sub(1) != 0)
    }

    /// Calls `visit` with each tile that is present at a cell's corners. It also gets a bit for each
    /// axis along which the cell touches two tiles, and for each along which this is the second.
    #[inline(always)]
    pub(super) fn for_each_tile(
        &self,
        cell: [u32; D],
        mut visit: impl FnMut(Tile<D>, usize, usize),
    ) {
        let crossed = Self::crossed(cell, Tile::<D>::SHIFT) as usize;
        let mut beyond = 0;
        loop {
            let node = Corners::node(cell, beyond);
            if (beyond == 0 || self.covers(node))
                && let Some(tile) = self.find(node)
            {
                visit(tile, crossed, beyond);
            }
            // The next subset of `crossed`. For 0b101 they are 0b000, 0b001, 0b100 and 0b101.
            beyond = beyond.wrapping_sub(crossed) & crossed;
            if beyond == 0 {
                return;
            }
        }
    }

    /// Calls `visit` with each corner of a cell that may have an offset, and its code.
    #[inline(always)]
    pub(super) fn for_each_corner(&self, cell: [u32; D], mut visit: impl FnMut(usize, u32)) {
        let child = child_number(cell);
        let slot_of = |class: usize| {
            sum_axes::<D, _>(|axis| Tile::<D>::slot_part(axis, node_of(cell[axis], class >> axis)))
        };
        // The two nodes' parts of a slot differ in some bits of that axis alone.
        let even = slot_of(0);
        let flips: [u32; D] = core::array::from_fn(|axis| slot_of(1 << axis) ^ even);
        self.for_each_tile(
            cell,
            #[inline(always)]
            |tile, crossed, beyond| {
                for class in 1..Corners::<D>::COUNT {
                    if !class & crossed == beyond {
                        let slot = even ^ sum_axes::<D, _>(|a| flips[a] * (class as u32 >> a & 1));
                        if tile.may_have(slot) {
                            visit(class ^ child, tile.code(self.bytes, slot, self.step));
                        }
                    }
                }
            },
        );
    }
}
