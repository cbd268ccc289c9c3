//! The inverse transform on a block of nodes. A corner's update takes only coefficients, so a block
//! needs no more of each coarser level than the nodes that enclose it: a point needs one cell.

use core::{array, mem};

use super::Steps;
use crate::grid::{Block, Corners, Shape};
use crate::simplex::Subdivision;
use crate::simplex::rows::{PIECE, Tap, pieces, rows_of, upsample};
use crate::simplex::subdivision::{SubdivisionStep, has, padded};
use crate::tree::Cell;

/// Fills a slice with the values at the nodes of one cell.
type ReadCell<'a> = &'a dyn Fn(&Block<3>, &mut [f32]);

/// Room for three arrays over the nodes that enclose a block at any coarser level.
pub(super) fn scratch_len(grid: &Shape<3>, size: [u32; 3]) -> usize {
    let along = |a: usize| (size[a] / 2 + 2).min(size[a].max(2)).min(grid.last[a] + 1) as usize;
    (0..3).map(along).fold(3, usize::saturating_mul)
}

impl Steps<'_> {
    /// The values at a block of nodes of the step's level. `scratch` holds two arrays.
    pub(super) fn nodes(&self, block: &Block<3>, out: &mut [f32], scratch: &mut [f32]) {
        let all = &self.subdivision;
        let at = |level: u32| block.enclosing(level - all.level).intersect(&all.grid.nodes(level));
        let (mut coarse, mut fine) = scratch.split_at_mut(scratch.len() / 2);
        let (root, corners) =
            (at(all.root_level), if all.steps == 0 { &mut *out } else { &mut *coarse });
        for (row, out) in root.rows().zip(corners.chunks_exact_mut(root.size[0] as usize)) {
            self.read(&all.step(0), 0, row, out);
        }
        for level in (all.level..all.root_level).rev() {
            let values = if level == all.level { &mut *out } else { &mut *fine };
            self.split(level, (&at(level + 1), coarse), (&at(level), values));
            mem::swap(&mut coarse, &mut fine);
        }
    }

    /// Runs the steps of one level. Those past the last have no coefficients.
    fn split(
        &self,
        level: u32,
        (corners, coarse): (&Block<3>, &mut [f32]),
        (nodes, fine): (&Block<3>, &mut [f32]),
    ) {
        let all = &self.subdivision;
        let [mut values, mut coefficients] = [[0.0; PIECE]; 2];
        for step in (1..=all.axes()).rev().map(|order| all.step_of(level, order)) {
            let is_stored = step.index <= all.steps;
            let read = |class, first, out: &mut [f32]| self.read(&step, class, first, out);
            let rows = corners.rows().filter(|_| is_stored);
            for (first, len) in rows.flat_map(|row| pieces(row, corners.last()[0] + 1)) {
                step.update(&read, first, &mut values[..len]);
                let row = &mut coarse[corners.index(first) as usize..][..len];
                row.iter_mut().zip(&values).for_each(|(value, gain)| *value -= gain);
            }
            for class in step.classes() {
                let slots = slots_in(nodes, class);
                let end = slots.first[0] + slots.size[0];
                for (first, len) in slots.rows().flat_map(|row| pieces(row, end)) {
                    let values = &mut values[..len];
                    step.prediction(&rows_of(*corners, coarse), class, first, values);
                    if is_stored {
                        read(class, first, &mut coefficients[..len]);
                        values.iter_mut().zip(&coefficients).for_each(|(value, own)| *value += own);
                    }
                    let row =
                        &mut fine[nodes.index(SubdivisionStep::node(class, first)) as usize..];
                    row.iter_mut().step_by(2).zip(values).for_each(|(out, value)| *out = *value);
                }
            }
        }
        // The corners come last: an odd last node is a corner too, whatever its slot gave.
        let axis = |axis| all.grid.axis(axis, level);
        for row in nodes.rows().filter(|row| !axis(1).is_new(row[1]) && !axis(2).is_new(row[2])) {
            let (along, start) = (axis(0), corners.first[0]);
            let from =
                &coarse[corners.index([start, row[1].div_ceil(2), row[2].div_ceil(2)]) as usize..];
            let out = &mut fine[nodes.index(row) as usize..][..nodes.size[0] as usize];
            for (out, x) in out.iter_mut().zip(row[0]..).filter(|&(_, x)| !along.is_new(x)) {
                *out = from[(x.div_ceil(2) - start) as usize];
            }
        }
    }

    /// The values at a block of samples.
    pub(super) fn decode(&self, samples: &Block<3>, out: &mut [f32], scratch: &mut [f32]) {
        let (grid, level) = (&self.subdivision.grid, self.subdivision.level);
        let (values, scratch) = scratch.split_at_mut(scratch.len() / 3);
        if level == 0 {
            return self.nodes(samples, out, scratch);
        }
        let nodes = samples.enclosing(level).intersect(&grid.nodes(level));
        self.nodes(&nodes, values, scratch);
        upsample(
            &rows_of(nodes, values),
            &|axis, sample| Tap::of_sample(grid.axis(axis, level), sample),
            samples,
            &mut |first, row| {
                out[samples.index(first) as usize..][..row.len()].copy_from_slice(row)
            },
        );
    }

    pub(super) fn eval(&self, point: [f32; 3]) -> (f32, [f32; 3]) {
        self.subdivision.in_cell(point, &|cell, out| self.nodes(cell, out, &mut [0.0; 16]))
    }
}

impl Subdivision {
    /// What [`RootOfTwo::eval_with_gradient`](super::RootOfTwo::eval_with_gradient) gives, bit for
    /// bit and far sooner, from the values at all nodes of [`Subdivision::level`].
    ///
    /// # Panics
    /// If `values` is shorter than [`Subdivision::values_len`].
    pub fn interpolate<const D: usize>(&self, values: &[f32], point: [f32; D]) -> (f32, [f32; D]) {
        let all = self.grid.nodes(self.level);
        let (value, gradient) = self.in_cell(padded(point, 0.0), &|cell, out| {
            out.iter_mut()
                .zip(cell.iter())
                .for_each(|(out, node)| *out = values[all.index(node) as usize]);
        });
        (value, array::from_fn(|axis| gradient[axis]))
    }

    /// The value and the gradient at a point. `read` gives the values at the nodes of its cell.
    fn in_cell(&self, point: [f32; 3], read: ReadCell) -> (f32, [f32; 3]) {
        let (grid, level) = (&self.grid, self.level);
        let (unit, rest) = grid.locate(point);
        let cell = unit.map(|at| at >> level);
        let nodes = Block { first: cell, size: [2; 3] }.intersect(&grid.nodes(level));
        let mut values = [0.0; 8];
        read(&nodes, &mut values);
        let corners = Corners::<3>::from_fn(|corner| {
            let node = Corners::node(cell, corner & usize::from(self.wide));
            values[nodes.index(node) as usize]
        });
        let cell = Cell::new(grid, level, cell, corners);
        let (within, widths) = (cell.place(unit, rest), cell.widths());
        let slopes = corners.gradient(within);
        (corners.at(within), array::from_fn(|axis| slopes[axis] / widths[axis]))
    }
}

/// The slots of a class whose nodes lie in a block.
fn slots_in(nodes: &Block<3>, class: u8) -> Block<3> {
    let before = |axis: usize, node: u32| (node + u32::from(!has(class, axis))) / 2;
    let first: [u32; 3] = array::from_fn(|axis| before(axis, nodes.first[axis]));
    let size = array::from_fn(|a| before(a, nodes.first[a] + nodes.size[a]) - first[a]);
    Block { first, size }
}
