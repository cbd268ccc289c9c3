//! Lifts a block of a larger array, and skips the columns of details.
//!
//! Udeshi, Hudson and Papka lift along an axis only those lines that are coarse along the axes
//! before it. The coarse data is the same, for 1.75 sweeps of a volume in place of 3.

use core::array;

use super::{Pass, Step};
use crate::grid::{Block, Shape, lerp};
use crate::wavelet::Wavelet;
use crate::work::Serial;

impl Wavelet {
    /// Takes a block of samples from `level` to the next coarser one, on whose nodes it begins.
    pub(crate) fn forward_block<const D: usize>(
        self,
        shape: &Shape<D>,
        samples: &Block<D>,
        level: u32,
        data: &mut [f32],
    ) {
        let steps = &[Step::Predict(-1.0), Step::Update(1.0)][..self.steps()];
        (0..D).for_each(|axis| lift(shape, samples, level, axis, steps, data));
    }

    /// Undoes [`Wavelet::forward_block`], to rounding.
    pub(crate) fn inverse_block<const D: usize>(
        self,
        shape: &Shape<D>,
        samples: &Block<D>,
        level: u32,
        data: &mut [f32],
    ) {
        let steps = &[Step::Update(-1.0), Step::Predict(1.0)][2 - self.steps()..];
        (0..D).rev().for_each(|axis| lift(shape, samples, level, axis, steps, data));
    }
}

fn lift<const D: usize>(
    shape: &Shape<D>,
    samples: &Block<D>,
    level: u32,
    axis: usize,
    steps: &[Step],
    data: &mut [f32],
) {
    let own = Shape { last: samples.size.map(|size| size - 1) };
    if own.last[axis] == 0 {
        return;
    }
    let pass = Pass { shape: &own, level, axis, steps, workers: &Serial };
    let lattices: [_; D] = array::from_fn(|a| own.axis(a, level + u32::from(a < axis)));
    let start = |node: [u32; D]| {
        shape.index(array::from_fn(|a| samples.first[a] + lattices[a].position(node[a]))) as usize
    };
    let (lattice, last) = (lattices[axis], own.last[0] as usize);
    let mut lines = Block::between([0; D], lattices.map(|lattice| lattice.cells()));
    lines.size[axis] = 1;
    for mut row in lines.rows() {
        for &step in steps {
            let targets = step.first_target()..lattice.cells() + 1;
            if axis == 0 {
                pass.sweep(step, targets, 0, 1, &mut data[start(row)..][..=last], [&[]; 2]);
                continue;
            }
            for node in targets.step_by(2) {
                let Some(neighbours) = step.neighbours(lattice, node) else { continue };
                let (factor, t) = step.weights(lattice, node, neighbours);
                let rows = [node, neighbours.0, neighbours.1].map(|node| {
                    row[axis] = node;
                    start(row)..start(row) + last + 1
                });
                if let Ok([target, below, above]) = data.get_disjoint_mut(rows.clone()) {
                    each_node(last, level + 1, |x| {
                        target[x] += factor * lerp(below[x], above[x], t)
                    });
                } else if let Ok([target, mirrored]) =
                    data.get_disjoint_mut([rows[0].clone(), rows[1].clone()])
                {
                    each_node(last, level + 1, |x| target[x] += factor * mirrored[x]);
                }
            }
        }
    }
}

/// Visits the positions of a level's nodes in a row.
#[inline]
fn each_node(last: usize, level: u32, mut visit: impl FnMut(usize)) {
    (0..last).step_by(1 << level).for_each(&mut visit);
    visit(last);
}
