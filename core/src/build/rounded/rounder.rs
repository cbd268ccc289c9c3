//! Rounding the offsets of one block, each against what the reader will predict for it.

use crate::grid::{Axis, Block, round, subdivide};

/// Rounds the offsets in a block that begins at even nodes, and ends at nodes that are not new.
pub(super) struct Rounder<const D: usize> {
    pub axes: [Axis; D],
    pub nodes: Block<D>,
    pub is_radial: bool,
}

impl<const D: usize> Rounder<D> {
    /// Turns what the multilinear predictions miss into the codes, and leaves in its place what the
    /// reader will add. A radial prediction uses what was added on the edges and faces around a node,
    /// so rows along x go in order of how many of their other coordinates are new.
    #[inline(always)]
    pub fn round(&self, misses: &mut [f32], codes: &mut [f32]) {
        let width = self.nodes.size[0] as usize;
        let mut passed_on = alloc::vec![0.0; width];
        for wanted in 0..D {
            for row in self.nodes.rows() {
                let new_axes = (1..D).filter(|&axis| self.axes[axis].is_new(row[axis]));
                if new_axes.count() != wanted {
                    continue;
                }
                passed_on.fill(0.0);
                if self.is_radial {
                    self.pass_on(row, misses, &mut passed_on);
                }
                let at = self.nodes.index(row) as usize;
                self.round_row(
                    wanted > 0,
                    &passed_on,
                    &mut misses[at..][..width],
                    &mut codes[at..][..width],
                );
            }
        }
    }

    /// The radial prediction from the rows around one: those beside it, less those across its corners.
    #[inline(always)]
    fn pass_on(&self, row: [u32; D], added: &[f32], out: &mut [f32]) {
        let moves = |axis: usize| match self.axes.get(axis).filter(|own| own.is_new(row[axis % D]))
        {
            Some(own) => {
                let weight = own.weight(row[axis % D]);
                [(0, 1.0), (-1, weight - 1.0), (1, -weight)]
            }
            None => [(0, 1.0), (0, 0.0), (0, 0.0)],
        };
        let (at, width) = (self.nodes.index(row) as isize, out.len() as isize);
        let height = self.nodes.size[1 % D] as isize;
        for (z, z_share) in moves(2) {
            for (y, y_share) in moves(1) {
                let share = -y_share * z_share;
                if share != 0.0 && (y, z) != (0, 0) {
                    let other = &added[(at + (z * height + y) * width) as usize..];
                    out.iter_mut().zip(other).for_each(|(out, added)| *out += share * added);
                }
            }
        }
    }

    /// `is_new` tells that the row is new along another axis, so that all its nodes are.
    #[inline(always)]
    fn round_row(&self, is_new: bool, passed_on: &[f32], misses: &mut [f32], codes: &mut [f32]) {
        let (axis, first) = (self.axes[0], self.nodes.first[0]);
        for ((code, miss), passed_on) in codes.iter_mut().zip(&mut *misses).zip(passed_on) {
            *miss -= passed_on;
            *code = if is_new { round(*miss) } else { 0.0 };
        }
        for odd in (1..codes.len().saturating_sub(1)).step_by(2) {
            let between =
                subdivide(codes[odd - 1], codes[odd + 1], axis.weight(first + odd as u32));
            let between = if self.is_radial { between } else { 0.0 };
            codes[odd] = round(misses[odd] - between);
            misses[odd] = between;
        }
        for (index, ((miss, code), passed_on)) in
            misses.iter_mut().zip(&*codes).zip(passed_on).enumerate()
        {
            let is_odd = index % 2 == 1 && index + 1 < codes.len();
            *miss = code + passed_on + if is_odd { *miss } else { 0.0 };
        }
    }
}
