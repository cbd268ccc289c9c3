//! Lifts a block of a larger array, and skips the columns of details.
//!
//! Udeshi, Hudson and Papka lift along an axis only those lines that are coarse along the axes
//! before it. The coarse data is the same, for 1.75 sweeps of a volume in place of 3.

use alloc::vec::Vec;
use core::cell::Cell;

use super::LiftingStep;
use crate::grid::{Block, Shape};
use crate::wavelet::Wavelet;

impl Wavelet {
    /// Takes a block of samples from `level` to the next coarser one, on whose nodes it begins.
    pub(crate) fn forward_block<const D: usize>(
        self,
        shape: &Shape<D>,
        samples: &Block<D>,
        level: u32,
        data: &mut [f32],
    ) {
        let steps = self.forward_steps();
        let plan = Plan::new(shape, samples, level, steps);
        for &plane in &plan.fine[2] {
            plan.along_x(&mut data[plane..]);
            plan.along_y(&mut data[plane..]);
        }
        plan.along_z(data);
    }

    /// Undoes [`Wavelet::forward_block`], to rounding.
    pub(crate) fn inverse_block<const D: usize>(
        self,
        shape: &Shape<D>,
        samples: &Block<D>,
        level: u32,
        data: &mut [f32],
    ) {
        let steps = self.inverse_steps();
        let plan = Plan::new(shape, samples, level, steps);
        plan.along_z(data);
        for &plane in &plan.fine[2] {
            plan.along_y(&mut data[plane..]);
            plan.along_x(&mut data[plane..]);
        }
    }
}

/// What a step does to one node of a line. The places count from the line's start.
#[derive(Clone, Copy)]
struct Mix {
    target: usize,
    below: usize,
    above: usize,
    factor: f32,
    t: f32,
}

/// All lines along an axis are alike, so their steps are worked out once.
struct Plan {
    mixes: [Vec<Mix>; 3],
    /// See [`Shape::offsets`].
    fine: [Vec<usize>; 3],
    coarse: [Vec<usize>; 3],
}

impl Plan {
    fn new<const D: usize>(
        shape: &Shape<D>,
        samples: &Block<D>,
        level: u32,
        steps: &[LiftingStep],
    ) -> Self {
        // The block ends where it ends, so a face of no thickness has one node across.
        let own = Shape { last: samples.size.map(|size| size - 1) };
        let [fine, coarse] = [level, level + 1].map(|level| {
            shape.offsets(|axis| {
                let (lattice, first) = (own.axis(axis, level), samples.first[axis]);
                (0..=lattice.cells()).map(move |node| first + lattice.position(node))
            })
        });
        let mut mixes: [Vec<Mix>; 3] = Default::default();
        for (axis, mixes) in mixes.iter_mut().enumerate().take(D) {
            let (lattice, at) = (own.axis(axis, level), |node: u32| fine[axis][node as usize]);
            for &step in steps {
                mixes.extend((step.first_target()..=lattice.cells()).step_by(2).filter_map(
                    |node| {
                        let (below, above) = step.neighbours(lattice, node)?;
                        let (factor, t) = step.weights(lattice, node, (below, above));
                        Some(Mix {
                            target: at(node),
                            below: at(below),
                            above: at(above),
                            factor,
                            t,
                        })
                    },
                ));
            }
        }
        Self { mixes, fine, coarse }
    }

    fn along_x(&self, plane: &mut [f32]) {
        // A few rows at a time stay in the cache, and do not wait for each other.
        self.fine[1].chunks(16).for_each(|rows| sweep(&self.mixes[0], rows, plane));
    }

    fn along_y(&self, plane: &mut [f32]) {
        sweep(&self.mixes[1], &self.coarse[0], plane);
    }

    fn along_z(&self, data: &mut [f32]) {
        for &row in &self.coarse[1] {
            sweep(&self.mixes[2], &self.coarse[0], &mut data[row..]);
        }
    }
}

fn sweep(mixes: &[Mix], lines: &[usize], data: &mut [f32]) {
    let (data, len) = (Cell::from_mut(data).as_slice_of_cells(), lines[lines.len() - 1] + 1);
    for mix in mixes {
        // Three slices of one length let a single check serve all three places.
        let [target, below, above] =
            [&data[mix.target..][..len], &data[mix.below..][..len], &data[mix.above..][..len]];
        for &line in lines {
            let (below, above) = (below[line].get(), above[line].get());
            target[line].set(target[line].get() + mix.factor * (below + mix.t * (above - below)));
        }
    }
}
