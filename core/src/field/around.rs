//! The codes at the corners of one cell.
//!
//! Along each axis a cell has one even and one odd node, so it has one corner of each class, and
//! corner `class ^ child_number(cell)` is the one of `class`. Its corners lie in one tile, except
//! along an axis where it is the tile's last cell. There its even node belongs to the next tile.

use core::array;

use super::offsets::Offsets;
use super::rule::child_number;
use super::tile::Tile;
use crate::grid::{Corners, sum_axes};

impl<const D: usize> Offsets<'_, D> {
    /// False if the groups at a cell's corners are known to be absent. It reads two bits, which is
    /// enough unless the cell touches more than two groups.
    #[cfg(vector_form)]
    #[inline(always)]
    pub(super) fn may_have_group(&self, cell: [u32; D]) -> bool {
        let crossed = Self::crossed(cell, Self::GROUP_SHIFT);
        let is_present = |node| self.rank(self.group_number(node)).1;
        // Clearing the lowest bit of `crossed` leaves something only if two or more axes cross.
        is_present(cell)
            | is_present(cell.map(|at| at + 1))
            | (crossed & crossed.wrapping_sub(1) != 0)
    }

    /// [`Offsets::for_each_corner`] in one copy, where integers and floats would each have their own.
    #[cfg(any(soft_float, test))]
    #[inline(never)]
    pub(super) fn for_each_corner_apart(
        &self,
        cell: [u32; D],
        visit: &mut dyn FnMut(usize, u32),
    ) -> bool {
        self.for_each_corner(cell, visit)
    }

    /// Calls `visit` with each corner of a cell that may have an offset, and its code. It tells
    /// whether any of the cell's tiles is present.
    #[inline(always)]
    pub(super) fn for_each_corner(
        &self,
        cell: [u32; D],
        mut visit: impl FnMut(usize, u32),
    ) -> bool {
        let (child, crossed) = (child_number(cell), Self::crossed(cell, Tile::<D>::SHIFT) as usize);
        // For each axis, what its even and its odd node add to a slot.
        let parts: [[u32; 2]; D] = array::from_fn(|axis| {
            [(cell[axis] + 1) & !1, cell[axis] | 1].map(|at| Tile::<D>::slot_part(axis, at))
        });
        // `beyond` has a bit for each axis along which the tile is the second.
        let (mut beyond, mut is_any_present) = (0, false);
        loop {
            if let Some(tile) = self.find(Corners::node(cell, beyond)) {
                is_any_present = true;
                for class in 1..Corners::<D>::COUNT {
                    // A corner lies in the second tile along the crossed axes on which it is even.
                    // If x is crossed, the corner of class 0b010 is beyond 0b001, and that of class
                    // 0b011 beyond 0.
                    if !class & crossed != beyond {
                        continue;
                    }
                    let slot = sum_axes::<D, _>(|axis| parts[axis][class >> axis & 1]);
                    if tile.may_have(slot) {
                        visit(class ^ child, tile.code(self.bytes, slot, self.step));
                    }
                }
            }
            // The next subset of `crossed`. For 0b101 they are 0b000, 0b001, 0b100 and 0b101.
            beyond = beyond.wrapping_sub(crossed) & crossed;
            if beyond == 0 {
                return is_any_present;
            }
        }
    }
}
