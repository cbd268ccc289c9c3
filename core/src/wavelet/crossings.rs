//! Which cells of a source hold a value of interest.

use bitvec::{order::Lsb0, slice::BitSlice, view::BitView};

use crate::grid::{Block, Interval, Shape};
use crate::source::{ReadFailed, Source};

/// The cells of level 1 whose samples are looked at together.
const RUN: u32 = if cfg!(small_stack) { 16 } else { 256 };

/// A bit for each cell of each level above 0: whether the source takes a value of an interval in it.
pub(crate) struct Crossings<'a, const D: usize> {
    grid: Shape<D>,
    bits: &'a BitSlice<u32, Lsb0>,
}

impl<'a, const D: usize> Crossings<'a, D> {
    fn start(grid: &Shape<D>, level: u32) -> usize {
        (1..level).map(|finer| grid.cells(finer).len()).sum()
    }

    pub fn words_len(grid: &Shape<D>) -> usize {
        Self::start(grid, grid.root_level().max(1) + 1).div_ceil(32)
    }

    pub fn find(
        source: &Source<D>,
        grid: &Shape<D>,
        iso: Interval,
        words: &'a mut [u32],
    ) -> Result<Self, ReadFailed> {
        let words = &mut words[..Self::words_len(grid)];
        words.fill(0);
        let bits = words.view_bits_mut::<Lsb0>();
        let cells = grid.cells(1);
        for mut run in cells.rows() {
            for x in (0..cells.size[0]).step_by(RUN as usize) {
                run[0] = x;
                let sides = Self::sides(source, grid, iso, run)?;
                for cell in 0..RUN.min(cells.size[0] - x) as usize {
                    // A cell of level 1 has three samples along x. With both bits among them, it
                    // reaches the interval.
                    if sides[2 * cell] | sides[2 * cell + 1] | sides[2 * cell + 2] == 3 {
                        bits.set(cells.index(run) as usize + cell, true);
                    }
                }
            }
        }
        for level in 1..grid.root_level() {
            let (cells, parents) = (grid.cells(level), grid.cells(level + 1));
            let (finer, coarser) = bits.split_at_mut(Self::start(grid, level + 1));
            for cell in finer[Self::start(grid, level)..].iter_ones() {
                coarser.set(parents.index(cells.node(cell as u64).map(|at| at / 2)) as usize, true);
            }
        }
        Ok(Self { grid: *grid, bits })
    }

    /// For each x in a run of cells: bit 0 if a sample is not above the interval, and bit 1 if one
    /// is not below it.
    fn sides(
        source: &Source<D>,
        grid: &Shape<D>,
        iso: Interval,
        run: [u32; D],
    ) -> Result<[u8; 2 * RUN as usize + 1], ReadFailed> {
        let mut samples = Block { first: run.map(|at| 2 * at), size: [3; D] };
        samples.size[0] = 2 * RUN + 1;
        let samples = samples.intersect(&grid.nodes(0));
        let (mut sides, mut values) = ([0; 2 * RUN as usize + 1], [0.0; 2 * RUN as usize + 1]);
        for first in samples.rows() {
            let mut row = Block { first, size: [1; D] };
            row.size[0] = samples.size[0];
            source.read_block(grid, 0, &row, &mut values)?;
            for (side, &value) in sides.iter_mut().zip(&values[..row.len()]) {
                *side |= u8::from(value <= iso.high) | u8::from(value >= iso.low) << 1;
            }
        }
        Ok(sides)
    }

    /// Whether any of a block of cells of a level above 0 is crossed.
    pub fn any(&self, level: u32, cells: &Block<D>) -> bool {
        let (all, start) = (self.grid.cells(level), Self::start(&self.grid, level));
        let cells = cells.intersect(&all);
        cells
            .rows()
            .any(|row| self.bits[start + all.index(row) as usize..][..cells.size[0] as usize].any())
    }

    /// Whether a crossed cell of level 1 holds any unit cell between a block of samples.
    pub fn any_between(&self, samples: &Block<D>) -> bool {
        let units =
            Block { first: samples.first, size: samples.size.map(|size| (size - 1).max(1)) };
        self.any(1, &units.cubes(1))
    }
}
