//! The offsets in a box of nodes. Masks pick out the box's tiles in a group and its slots in a
//! tile, so the time goes with what is stored there and not with the size of the box.

use core::array;

use super::offsets::Offsets;
use super::tile::{SLOTS, Tile, offset_of};
use crate::grid::{Block, set_bits};
use crate::work::vectorized;

impl<const D: usize> Tile<D> {
    /// For each axis, the slots whose node lies at least so far along it.
    const SLOTS_FROM: [[u64; SLOTS + 1]; D] = {
        let mut masks = [[0; SLOTS + 1]; D];
        let mut entry = 0;
        while entry < D * SLOTS * SLOTS {
            let (axis, from, slot) = (entry / SLOTS / SLOTS, entry / SLOTS % SLOTS, entry % SLOTS);
            masks[axis][from] |= ((Self::NODES[slot][axis] as usize >= from) as u64) << slot;
            entry += 1;
        }
        masks
    };

    /// The slots of the tile at `first` whose nodes lie from `low` to `high`.
    #[inline(always)]
    fn slots_between(first: [u32; D], low: [u32; D], high: [u32; D]) -> u64 {
        (0..D).fold(!0, |slots, axis| {
            let from = |at: u32| {
                Self::SLOTS_FROM[axis][(at.saturating_sub(first[axis]) as usize).min(SLOTS)]
            };
            slots & from(low[axis]) & !from(high[axis] + 1)
        })
    }
}

impl<const D: usize> Offsets<'_, D> {
    /// Calls `visit` with each tile that may have offsets in a block, after its first node and
    /// before the slots in question, until it returns true.
    #[inline(always)]
    pub fn any_tile(
        &self,
        nodes: &Block<D>,
        mut visit: impl FnMut([u32; D], Tile<D>, u64) -> bool,
    ) -> bool {
        if self.is_empty() {
            return false;
        }
        let (shift, low, high) = (Tile::<D>::SHIFT, nodes.first, nodes.last());
        let edge = (1 << shift) - 1;
        for group in nodes.cubes(Self::GROUP_SHIFT).iter() {
            let origin = group.map(|at| at << Self::GROUP_SHIFT);
            let group = self.group(self.group_number(origin));
            // Each axis gives a bit for each of its tiles in the box, one stride apart. Their
            // product is the whole box. In 3D, x from 0 to 1 gives 0b11, and y from 1 to 2 the bits
            // 4 and 8. The product has the tiles 4, 5, 8 and 9.
            let tiles = (0..D).fold(1u64, |tiles, axis| {
                let stride = 1 << (axis as u32 * shift);
                let [from, to] = [low, high]
                    .map(|end| (end[axis].saturating_sub(origin[axis]) >> shift).min(edge));
                let run = u64::MAX >> (64 - (to - from + 1) * stride) << (from * stride);
                // The quotient has every `stride`th bit set. For a stride of 4 it is 0x1111….
                tiles.wrapping_mul(run & (u64::MAX / ((1 << stride) - 1)))
            }) & group.tiles;
            for number in set_bits(tiles).map(|number| number as u32) {
                let along = |axis: usize| number >> (axis as u32 * shift) & edge;
                let first = array::from_fn(|axis| origin[axis] + (along(axis) << shift));
                let tile = self.present_tile(group, number);
                let slots = tile.occupied() & Tile::<D>::slots_between(first, low, high);
                if slots != 0 && visit(first, tile, slots) {
                    return true;
                }
            }
        }
        false
    }

    /// Whether any group is present in a box of nodes, which is one group thick above `axis`.
    ///
    /// The ranks of its first and last group tell if any lies between them. In one row that is the
    /// answer. Otherwise those may lie beside the box, so each of its layers is asked in turn.
    pub fn any_group(&self, mut low: [u32; D], mut high: [u32; D], axis: usize) -> bool {
        let [first, last] = [low, high].map(|node| self.rank(self.group_number(node)));
        let is_any_between = first.0 != last.0 || last.1;
        if axis == 0 || !is_any_between {
            return is_any_between;
        }
        let axis = axis % D;
        (low[axis] >> Self::GROUP_SHIFT..=high[axis] >> Self::GROUP_SHIFT).any(|layer| {
            (low[axis], high[axis]) = (layer << Self::GROUP_SHIFT, layer << Self::GROUP_SHIFT);
            self.any_group(low, high, axis.saturating_sub(1))
        })
    }

    /// Whether a block has an offset that is not zero.
    #[inline(never)]
    pub fn any_offset(&self, nodes: &Block<D>) -> bool {
        vectorized(
            #[inline(always)]
            || {
                self.any_tile(
                    nodes,
                    #[inline(always)]
                    |_, tile, slots| {
                        // A wide code is never that of zero.
                        tile.record & slots != 0
                            || set_bits(slots)
                                .any(|slot| tile.code(self.bytes, slot as u32, self.step) != 0)
                    },
                )
            },
        )
    }

    /// Adds the offsets in `nodes` to an array over a block that holds them.
    #[inline(never)]
    pub fn add_all(&self, nodes: &Block<D>, block: &Block<D>, quanta: &mut [f32]) {
        let index = |node: [u32; D]| {
            (0..D).rev().fold(0usize, |index, axis| {
                index.wrapping_mul(block.size[axis] as usize).wrapping_add(node[axis] as usize)
            })
        };
        let (origin, mut places) = (index(block.first), [0; SLOTS]);
        for (place, node) in places.iter_mut().zip(&Tile::<D>::NODES) {
            *place = index(node.map(u32::from));
        }
        vectorized(
            #[inline(always)]
            || {
                self.any_tile(
                    nodes,
                    #[inline(always)]
                    |first, tile, slots| {
                        let start = index(first).wrapping_sub(origin);
                        for slot in set_bits(slots) {
                            let at = start.wrapping_add(places[slot % SLOTS]);
                            quanta[at] +=
                                offset_of(tile.code(self.bytes, slot as u32, self.step), self.step);
                        }
                        false
                    },
                )
            },
        );
    }
}
