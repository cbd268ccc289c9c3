//! [`Tile::code`] for all corners of a cell at once.
//!
//! In 3D, five cells in six touch only one tile or two. So tiles are taken two at a time, whether
//! they differ or not: that costs less than a branch which the processor cannot foresee.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask32x8, u32x8};

use super::Vector;
use crate::container::bytes::{has_bit, rarely, u64_at};
use crate::field::offsets::Offsets;
use crate::field::tile::{Tile, holds_floats};
use crate::grid::{Corners, each_axis};

/// A code of this width fits 32 bits wherever it starts in a byte.
const WIDEST: u32 = 25;

/// For each place of a cell in its tile, how many codes of its tile come before each corner's. It is
/// negative for the corner that the coarser level has, and in idle lanes.
const fn code_indices<const D: usize>() -> [[i32; 8]; 64] {
    let (mut indices, mut entry) = ([[-(Tile::<D>::CLASS_LEN as i32); 8]; 64], 0);
    while entry < 64 << D {
        let (place, corner) = (entry >> D, entry & ((1 << D) - 1));
        each_axis!(axis in D => {
            let node = (place as u32 >> (axis as u32 * Tile::<D>::SHIFT)) + (corner as u32 >> axis & 1);
            indices[place][corner] += Tile::<D>::slot_part(axis, node) as i32;
        });
        entry += 1;
    }
    indices
}

impl<S: Simd> Vector<S> {
    /// The codes at a cell's corners, or `None` if all its tiles are absent.
    #[inline(always)]
    pub(super) fn codes<const D: usize>(
        self,
        offsets: &Offsets<D>,
        cell: [u32; D],
    ) -> Option<u32x8<S>> {
        if offsets.is_sparse() && !offsets.may_have_group(cell) {
            return None;
        }
        let crossed = Offsets::crossed(cell, Tile::<D>::SHIFT);
        // The two tiles of a pair are neighbours along the first axis that is crossed.
        //
        // A number and its negative share only their lowest set bit: 0b110 gives 0b010.
        let along = crossed & crossed.wrapping_neg();
        let (others, mut beyond) = (crossed ^ along, 0);
        let (mut codes, mut has_any) = (u32x8::splat(self.0, 0), false);
        loop {
            let first = Corners::node(cell, beyond as usize);
            let second = Corners::node(first, along as usize);
            let groups = [
                offsets.group(offsets.group_number(first)),
                offsets.group(offsets.group_number(second)),
            ];
            let numbers = [Offsets::tile_number(first), Offsets::tile_number(second)];
            if has_bit(groups[0].tiles, numbers[0]) | has_bit(groups[1].tiles, numbers[1]) {
                let tiles =
                    [offsets.tile(groups[0], numbers[0]), offsets.tile(groups[1], numbers[1])];
                let corners = u32x8::simd_from(self.0, [0, 1, 2, 3, 4, 5, 6, 7]);
                let is_first = (corners & along).simd_eq(0);
                let of_pair = self.codes_in_pair(offsets, cell, tiles, is_first);
                (codes, has_any) =
                    ((corners & others).simd_eq(beyond).select(of_pair, codes), true);
            }
            // The next subset of `others`, as in `Offsets::for_each_corner`.
            beyond = beyond.wrapping_sub(others) & others;
            if beyond == 0 {
                return has_any.then_some(codes);
            }
        }
    }

    #[inline(always)]
    fn codes_in_pair<const D: usize>(
        self,
        offsets: &Offsets<D>,
        cell: [u32; D],
        [first, second]: [Tile<D>; 2],
        is_first: mask32x8<S>,
    ) -> u32x8<S> {
        let place = Offsets::tile_number(cell.map(|at| at << Tile::<D>::SHIFT)) as usize;
        let indices = i32x8::simd_from(self.0, const { &code_indices::<D>() }[place & 63]);
        let (has_code, index) = (indices.simd_ge(0), indices.max(0).bitcast::<u32x8<S>>());
        macro_rules! of_tiles {
            ($tile:ident => $part:expr) => {
                is_first.select(
                    u32x8::splat(self.0, {
                        let $tile = first;
                        $part as u32
                    }),
                    u32x8::splat(self.0, {
                        let $tile = second;
                        $part as u32
                    }),
                )
            };
        }
        // A lane has 32 bits, so it takes the half of the tile's mask that has its code's bit.
        let (lower, upper) = (of_tiles!(tile => tile.wide()), of_tiles!(tile => tile.wide() >> 32));
        let (is_upper, zero) = (index.simd_ge(32), u32x8::splat(self.0, 0));
        let (mask, bit) = (is_upper.select(upper, lower), (zero + 1) << (index & 31));
        let wide_in_lower = of_tiles!(tile => (tile.wide() as u32).count_ones());
        let wide_before = (mask & (bit - 1)).count_ones() + is_upper.select(wide_in_lower, zero);

        let (record, is_float) = (of_tiles!(tile => tile.record), holds_floats(offsets.step));
        let (narrow, extra) = (record & 15, (record >> 4) & 15);
        // As in `Tile::code`: all earlier codes have `narrow` bits, and the wide ones `extra` more.
        let before = index * narrow + wide_before * (extra | if is_float { 32 } else { 0 });
        let starts = (of_tiles!(tile => tile.start) + (before >> 3)).to_array();
        let mut loads = [0; 8];
        for (load, start) in loads.iter_mut().zip(starts).take(Corners::<D>::COUNT) {
            *load = u64_at(offsets.bytes, start as usize) as u32;
        }
        let mut bits = u32x8::simd_from(self.0, loads) >> (before & 7);
        // A longer code may reach past the 32 bits that were loaded, so those are shifted in 64.
        if (narrow + extra).simd_gt(if is_float { 0 } else { WIDEST }).any_true() {
            rarely();
            for ((load, start), before) in loads.iter_mut().zip(starts).zip(before.to_array()) {
                *load = (u64_at(offsets.bytes, start as usize) >> (before & 7)) as u32;
            }
            bits = loads.simd_into(self.0);
        }
        let least_wide = (zero + 1) << narrow;
        let wide_mask = ((least_wide << extra) - 1) | if is_float { u32::MAX } else { 0 };
        let codes = (mask & bit)
            .simd_eq(0)
            .select(bits & (least_wide - 1), (bits & wide_mask) + least_wide);
        has_code.select(codes, zero)
    }
}
