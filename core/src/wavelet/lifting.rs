//! The lifting steps, in place. A coefficient takes the place of its own sample.
//!
//! See sections 3.1 and 3.2 of Weiss and Lindstrom.

#[cfg(feature = "alloc")]
mod block;

use core::fmt;

use super::Wavelet;
use crate::grid::{Axis, Shape, lerp};
use crate::work::{Workers, for_each_piece, vectorized};

/// Pieces of work are not split below this many samples.
const GRAIN: usize = 1 << 16;

/// The array has not as many values as the shape has samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct WrongLength;

impl fmt::Display for WrongLength {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the array has not as many values as the shape has samples")
    }
}

impl core::error::Error for WrongLength {}

/// One step of lifting along one axis, with the sign of its effect.
#[derive(Clone, Copy)]
pub(crate) enum LiftingStep {
    /// New nodes lose (−1) or regain (+1) the interpolation of their neighbours.
    Predict(f32),
    /// Old nodes gain (+1) or lose (−1) a share of their new neighbours.
    Update(f32),
}

impl Wavelet {
    /// Turns samples into wavelet coefficients, and the root's corners into its coarsest values.
    ///
    /// ```
    /// use supercube_core::{Serial, Shape, Wavelet};
    ///
    /// let mut data = [0.0, 1.0, 2.0, 7.0, 4.0];
    /// Wavelet::Interpolating.forward(Shape::new([5])?, &mut data, &Serial)?;
    /// assert_eq!(data, [0.0, 0.0, 0.0, 4.0, 4.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Unless `data` has one value for each sample.
    pub fn forward<const D: usize>(
        self,
        shape: Shape<D>,
        data: &mut [f32],
        workers: &dyn Workers,
    ) -> Result<(), WrongLength> {
        check_length(&shape, data)?;
        (0..shape.root_level()).for_each(|level| self.forward_level(&shape, level, data, workers));
        Ok(())
    }

    /// Undoes [`Wavelet::forward`], to rounding.
    ///
    /// # Errors
    /// Unless `data` has one value for each sample.
    pub fn inverse<const D: usize>(
        self,
        shape: Shape<D>,
        data: &mut [f32],
        workers: &dyn Workers,
    ) -> Result<(), WrongLength> {
        check_length(&shape, data)?;
        (0..shape.root_level())
            .rev()
            .for_each(|level| self.inverse_level(&shape, level, data, workers));
        Ok(())
    }

    pub(crate) fn forward_level<const D: usize>(
        self,
        shape: &Shape<D>,
        level: u32,
        data: &mut [f32],
        workers: &dyn Workers,
    ) {
        let steps = self.forward_steps();
        (0..D).for_each(|axis| Pass { shape, level, axis, steps, workers }.run(data));
    }

    pub(crate) fn inverse_level<const D: usize>(
        self,
        shape: &Shape<D>,
        level: u32,
        data: &mut [f32],
        workers: &dyn Workers,
    ) {
        let steps = self.inverse_steps();
        (0..D).rev().for_each(|axis| Pass { shape, level, axis, steps, workers }.run(data));
    }

    fn forward_steps(self) -> &'static [LiftingStep] {
        match self {
            Self::Approximating => &[LiftingStep::Predict(-1.0), LiftingStep::Update(1.0)],
            Self::Interpolating => &[LiftingStep::Predict(-1.0)],
        }
    }

    fn inverse_steps(self) -> &'static [LiftingStep] {
        match self {
            Self::Approximating => &[LiftingStep::Update(-1.0), LiftingStep::Predict(1.0)],
            Self::Interpolating => &[LiftingStep::Predict(1.0)],
        }
    }
}

pub(super) fn check_length<const D: usize>(
    shape: &Shape<D>,
    data: &[f32],
) -> Result<(), WrongLength> {
    if data.len() as u64 == shape.sample_count() { Ok(()) } else { Err(WrongLength) }
}

impl LiftingStep {
    fn first_target(self) -> u32 {
        matches!(self, Self::Predict(_)).into()
    }

    /// The neighbours that a node takes from, if it changes. An end mirrors.
    #[inline(always)]
    fn neighbours(self, lattice: Axis, node: u32) -> Option<(u32, u32)> {
        let (below, above) = (node.wrapping_sub(1), node + 1);
        match self {
            Self::Predict(_) => lattice.is_new(node).then_some((below, above)),
            Self::Update(_) => match (lattice.is_new(below), lattice.is_new(above)) {
                (true, true) => Some((below, above)),
                (true, false) => Some((below, below)),
                (false, true) => Some((above, above)),
                (false, false) => None,
            },
        }
    }

    /// The factor on the mix of the neighbours, and the place of the mix between them.
    #[inline(always)]
    fn weights(self, lattice: Axis, node: u32, (below, above): (u32, u32)) -> (f32, f32) {
        match self {
            Self::Predict(sign) => (sign, lattice.weight(node)),
            Self::Update(sign) if below == above => (sign * lattice.update_share(node), 0.5),
            Self::Update(sign) => (sign * 0.5, 0.5),
        }
    }
}

/// Lifts one level along one axis.
struct Pass<'a, const D: usize> {
    shape: &'a Shape<D>,
    level: u32,
    axis: usize,
    steps: &'a [LiftingStep],
    workers: &'a dyn Workers,
}

impl<const D: usize> Pass<'_, D> {
    fn lattice(&self, axis: usize) -> Axis {
        self.shape.axis(axis, self.level)
    }

    /// The samples in one step along an axis.
    fn stride(&self, axis: usize) -> usize {
        self.shape.sizes()[..axis].iter().product()
    }

    fn run(&self, data: &mut [f32]) {
        let (slab, line) = (self.stride(self.axis), self.stride(self.axis + 1));
        if line > GRAIN.max(data.len() / 2) && self.workers.count() > 1 {
            for &step in self.steps {
                self.split_line(
                    step,
                    step.first_target(),
                    self.lattice(self.axis).cells(),
                    0,
                    data,
                    [&[]; 2],
                );
            }
            return;
        }
        let grain = (GRAIN << self.level.min(8)).next_multiple_of(line);
        for_each_piece(self.workers, data, grain, &|start, piece| {
            for (data, index) in piece.chunks_exact_mut(line).zip(start / line..) {
                if self.is_on_lattice(index) {
                    for &step in self.steps {
                        let nodes = step.first_target()..self.lattice(self.axis).cells() + 1;
                        self.sweep(step, nodes, 0, slab, data, [&[]; 2]);
                    }
                }
            }
        });
    }

    /// Whether the line with this number passes through nodes of the level.
    fn is_on_lattice(&self, mut line: usize) -> bool {
        (self.axis + 1..D).all(|axis| {
            let last = self.shape.last[axis] as usize;
            let at = line % (last + 1);
            line /= last + 1;
            at.trailing_zeros() >= self.level || at == last
        })
    }

    /// Shares the targets from `first` to `last` of one long line among threads. `data` begins at
    /// position `start`, and `beside` holds the slabs just outside it, which no thread changes.
    fn split_line(
        &self,
        step: LiftingStep,
        first: u32,
        last: u32,
        start: u32,
        data: &mut [f32],
        beside: [&[f32]; 2],
    ) {
        let slab = self.stride(self.axis);
        if last < first + 4 || data.len() <= GRAIN {
            return self.sweep(step, first..last + 1, start, slab, data, beside);
        }
        // The targets are every second node, so an odd distance from `first` gives a node that the
        // step only reads. Both halves may then share it.
        let cut = first + (last - first) / 4 * 2 + 1;
        let position = self.lattice(self.axis).position(cut);
        let (lower, rest) = data.split_at_mut((position - start) as usize * slab);
        let (shared, upper) = rest.split_at_mut(slab);
        let shared = &*shared;
        self.workers.join(
            &mut || self.split_line(step, first, cut - 1, start, lower, [beside[0], shared]),
            &mut || self.split_line(step, cut + 1, last, position + 1, upper, [shared, beside[1]]),
        );
    }

    /// Applies a step to every second node of a range.
    fn sweep(
        &self,
        step: LiftingStep,
        nodes: core::ops::Range<u32>,
        start: u32,
        slab: usize,
        data: &mut [f32],
        beside: [&[f32]; 2],
    ) {
        let lattice = self.lattice(self.axis);
        vectorized(
            #[inline(always)]
            || {
                let mut node = nodes.start;
                while node < nodes.end {
                    if slab == 1 && node >= nodes.start + 2 && node + 3 < nodes.end {
                        node = self.sweep_inner_row(step, node, nodes.end - 3, start, data);
                        continue;
                    }
                    if let Some(neighbours) = step.neighbours(lattice, node) {
                        let at = |node| {
                            (lattice.position(node).checked_sub(start)).map(|at| at as usize * slab)
                        };
                        let target_at = at(node).unwrap_or(0);
                        let (before, rest) = data.split_at_mut(target_at);
                        let (target, after) = rest.split_at_mut(slab);
                        let [below, above] =
                            [neighbours.0, neighbours.1].map(|node| match at(node) {
                                None => beside[0],
                                Some(at) if at < target_at => &before[at..at + slab],
                                Some(at) => after
                                    .get(at - target_at - slab..at - target_at)
                                    .unwrap_or(beside[1]),
                            });
                        self.mix(target, below, above, step.weights(lattice, node, neighbours));
                    }
                    node += 2;
                }
            },
        );
    }

    /// The evenly spaced part of a row of single samples. Returns the next node.
    #[inline(always)]
    fn sweep_inner_row(
        &self,
        step: LiftingStep,
        first: u32,
        end: u32,
        start: u32,
        row: &mut [f32],
    ) -> u32 {
        let (factor, _) = step.weights(self.lattice(self.axis), first, (first - 1, first + 1));
        let (spacing, count) = (1usize << self.level, (end - first).div_ceil(2));
        let row = &mut row[((first - 1) << self.level) as usize - start as usize..];
        let (mut below, row) = (row[0], &mut row[1..=2 * count as usize * spacing]);
        for pair in row.chunks_exact_mut(2 * spacing) {
            let above = pair[2 * spacing - 1];
            pair[spacing - 1] += factor * lerp(below, above, 0.5);
            below = above;
        }
        first + 2 * count
    }

    /// Adds a mix of two slabs to a third, at the level's nodes.
    #[inline(always)]
    fn mix(&self, target: &mut [f32], below: &[f32], above: &[f32], (factor, t): (f32, f32)) {
        if self.level == 0 || target.len() == 1 {
            let neighbours = below.iter().zip(above);
            target
                .iter_mut()
                .zip(neighbours)
                .for_each(|(value, (&a, &b))| *value += factor * lerp(a, b, t));
            return;
        }
        let mut nodes = self.shape.nodes(self.level);
        nodes.size[self.axis..].fill(1);
        for row in nodes.rows() {
            let row = self.shape.index(self.shape.position(self.level, row)) as usize;
            for x in 0..nodes.size[0] {
                let at = row + self.lattice(0).position(x) as usize;
                target[at] += factor * lerp(below[at], above[at], t);
            }
        }
    }
}
