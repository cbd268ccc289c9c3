//! The offsets at the corners of a batch's cells of one level.
//!
//! Most cells have no offset at all. So a first stage sorts those out by the masks of their groups.
//! The rest are *busy*, and their tiles and codes are looked up in further stages, each of whose
//! loads is independent of the others.

use core::array;

use super::list::{Column, LEN, List};
use crate::field::offsets::Offsets;
use crate::field::tile::{Tile, offset_of};
use crate::grid::Corners;

/// The cells whose tiles are looked up together. Each touches at most 8 tiles, so all fit a column.
const CELLS: usize = 32;

/// Where the new corners of a cell are, by the cell's place in its tile.
///
/// In 3D a tile has the nodes 0 to 3 along each axis. The cell (1, 1, 1) has all its corners in
/// that tile. The cell (3, 1, 1) has four of them at x = 4, so it touches two tiles.
#[derive(Clone, Copy)]
struct Place {
    /// The tiles that the cell touches, as corners of a cell of tiles.
    tiles: [u8; 8],
    tile_count: u8,
    /// For each class above 0: the corner, its tile in `tiles`, and its slot.
    corners: [[u8; 3]; 7],
}

const fn places<const D: usize>() -> [Place; 64] {
    let mut places = [Place { tiles: [0; 8], tile_count: 0, corners: [[0; 3]; 7] }; 64];
    let mut entry = 0;
    while entry < 64 << D {
        let (place, corner) = (&mut places[entry >> D], entry & ((1 << D) - 1));
        let (mut axis, mut tile, mut slot) = (0, 0, 0);
        while axis < D {
            let cell = (entry >> D) as u32 >> (axis as u32 * Tile::<D>::SHIFT)
                & ((1 << Tile::<D>::SHIFT) - 1);
            let node = cell + (corner as u32 >> axis & 1);
            tile |= (node >> Tile::<D>::SHIFT << axis) as u8;
            slot += Tile::<D>::slot_part(axis, node);
            axis += 1;
        }
        let mut rank = 0;
        while rank < place.tile_count && place.tiles[rank as usize] != tile {
            rank += 1;
        }
        place.tiles[rank as usize] = tile;
        place.tile_count += (rank == place.tile_count) as u8;
        if slot >= Tile::<D>::CLASS_LEN {
            place.corners[(slot / Tile::<D>::CLASS_LEN) as usize - 1] =
                [corner as u8, rank, slot as u8];
        }
        entry += 1;
    }
    places
}

/// For each set of axes along which a cell touches two tiles, those tiles' bits in a group.
///
/// In 3D, the tile at (x, y, z) of its group has the bit `x + 4y + 16z`. A cell that crosses along
/// x touches the tiles 0b11, counted from its first. One that crosses along x and y touches
/// 0b11_0011.
const fn spans<const D: usize>() -> [u64; 8] {
    let (mut spans, mut crossed) = ([1; 8], 1usize);
    while crossed < 1 << D {
        // The set without its lowest axis is done already. That axis adds a shifted copy of it.
        let fewer = spans[crossed & (crossed - 1)];
        spans[crossed] = fewer | fewer << (1 << (crossed.trailing_zeros() * Tile::<D>::SHIFT));
        crossed += 1;
    }
    spans
}

pub(super) struct OffsetReader<const D: usize> {
    /// The groups of a cell's lowest and highest corner.
    groups: [Column<u32>; 2],
    /// For both, the first tile that the cell touches there and the axes along which it touches two.
    tiles_touched: Column<u32>,
    /// The cell's place in its tile, and above that whether it touches more than two groups.
    places: Column<u32>,
    /// The points whose cells may have offsets.
    busy: List,
    /// For each tile that some cells touch: its point and which of that point's tiles it is, its
    /// group, its number in the group, and the tile.
    tile_points: [u8; LEN + 8],
    tile_corners: [u8; LEN + 8],
    tile_groups: Column<u32>,
    tile_numbers: Column<u32>,
    tiles: Column<Tile<D>>,
    codes: [[u32; 8]; CELLS],
}

impl<const D: usize> OffsetReader<D> {
    pub const NEW: Self = Self {
        groups: [[0; LEN]; 2],
        tiles_touched: [0; LEN],
        places: [0; LEN],
        busy: List::ALL,
        tile_points: [0; _],
        tile_corners: [0; _],
        tile_groups: [0; LEN],
        tile_numbers: [0; LEN],
        tiles: [Tile::EMPTY; LEN],
        codes: [[0; 8]; CELLS],
    };
    const PLACES: &'static [Place; 64] = &places::<D>();
    const SPANS: &'static [u64; 8] = &spans::<D>();

    /// [`Form::add_offsets`](crate::field::rule::Form::add_offsets) for the listed points, given their unit cells, where codes are whole
    /// numbers.
    #[inline(always)]
    pub fn add(
        &mut self,
        offsets: Offsets<D>,
        level: u32,
        cells: &[Column<u32>; D],
        list: &List,
        quanta: &mut Column<Corners<D>>,
    ) {
        let cell =
            |point: usize| -> [u32; D] { array::from_fn(|axis| cells[axis][point] >> level) };
        let shift = Tile::<D>::SHIFT;
        for point in 0..LEN {
            let cell = cell(point);
            let [tiles, groups] = [shift, 2 * shift].map(|shift| Offsets::crossed(cell, shift));
            let beyond = Corners::node(cell, groups as usize);
            // One byte has the tile's number, and the next the axes along which the cell goes on
            // into another tile of the same group.
            let touched = |node| Offsets::<D>::tile_number(node) | (tiles & !groups) << 8;
            [self.groups[0][point], self.groups[1][point]] =
                [offsets.group_number(cell), offsets.group_number(beyond)];
            self.tiles_touched[point] = touched(cell) | touched(beyond) << 16;
            // Shifted up, a cell's place in its tile is numbered as a tile's in its group is.
            // Clearing the lowest bit of `groups` leaves something only if two or more axes cross.
            self.places[point] = Offsets::tile_number(cell.map(|at| at << shift))
                | (groups & groups.wrapping_sub(1)) << 6;
        }
        // Two groups are asked. The rare cell that touches more counts as busy without asking.
        self.busy.filter(list, |point| {
            let touched = |end: usize| {
                let [tile, tiles, ..] = (self.tiles_touched[point] >> (16 * end)).to_le_bytes();
                offsets.group(self.groups[end][point]).tiles >> (tile & 63)
                    & Self::SPANS[usize::from(tiles & 7)]
            };
            touched(0) | touched(1) | u64::from(self.places[point] >> 6) != 0
        });
        let place = |point: u8| &Self::PLACES[self.places[usize::from(point)] as usize & 63];
        for points in self.busy.points().chunks(CELLS) {
            let mut count = 0;
            for &point in points {
                // Writing all 8 places takes no loop. The next cell overwrites those that are not
                // needed.
                self.tile_points[count % LEN..][..8].fill(point);
                self.tile_corners[count % LEN..][..8].copy_from_slice(&place(point).tiles);
                count += usize::from(place(point).tile_count);
            }
            debug_assert!(count <= LEN, "a cell touches at most 8 tiles");
            for tile in 0..count.min(LEN) {
                let node = Corners::node(
                    cell(self.tile_points[tile].into()),
                    self.tile_corners[tile].into(),
                );
                (self.tile_groups[tile], self.tile_numbers[tile]) =
                    (offsets.group_number(node), Offsets::tile_number(node));
            }
            for tile in 0..count.min(LEN) {
                self.tiles[tile] =
                    offsets.tile(offsets.group(self.tile_groups[tile]), self.tile_numbers[tile]);
            }
            let mut first = 0;
            for (&point, codes) in points.iter().zip(&mut self.codes) {
                *codes = [0; 8];
                for &[corner, rank, slot] in &place(point).corners[..Corners::<D>::COUNT - 1] {
                    let tile = &self.tiles[(first + usize::from(rank)) % LEN];
                    codes[usize::from(corner & 7)] = tile.code(offsets.bytes, slot.into(), 1.0);
                }
                first += usize::from(place(point).tile_count);
            }
            for (&point, codes) in points.iter().zip(&self.codes) {
                let quanta = &mut quanta[usize::from(point)];
                *quanta = Corners::from_fn(|corner| {
                    quanta.0[corner] + offset_of(codes[corner], 1.0) * offsets.step
                });
            }
        }
    }
}
