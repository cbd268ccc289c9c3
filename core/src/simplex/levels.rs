//! What each way to lower the resolution costs in error.

use core::array;

use super::Subdivision;
use super::lifting::Dense;
use super::rows::{Tap, upsample};
use crate::build::{BuildError, Deviations};
use crate::grid::{Axis, Block, Shape, Windows};
use crate::source::Source;
use crate::wavelet::Wavelet;
use crate::work::{Workers, reduce};

/// A way to lower the resolution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Method {
    /// Keeps the samples at the nodes of an octree level.
    Subsample,
    /// Keeps the mean of each block of samples, at the block's centre.
    Box,
    /// Keeps the coarse values of [`Wavelet::Approximating`].
    Wavelet,
    /// Keeps the samples at the vertices of a root-of-two step.
    RootOfTwoSubsample,
    /// Keeps the coarse values of [`Subdivision::forward`].
    RootOfTwoWavelet,
}

/// One resolution of one method, and its errors after multilinear interpolation back to the samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Resolution {
    /// The ratio of samples to vertices is two to this power, the boundary aside.
    pub halvings: u32,
    /// The root-of-two step with that ratio.
    pub step: u32,
    /// The number of values kept.
    pub vertices: u64,
    /// The mean absolute error.
    pub l1: f64,
    /// The root mean square error.
    pub rms: f64,
    /// The largest error.
    pub max_error: f64,
}

impl Method {
    /// Hands over each resolution below the source's, the finest first. `work` is as long as
    /// `samples`, of which none may be missing.
    ///
    /// # Errors
    /// If an array has the wrong length, or a sample is missing or infinite.
    pub fn measure<const D: usize>(
        self,
        shape: Shape<D>,
        samples: &[f32],
        work: &mut [f32],
        workers: &dyn Workers,
        take: &mut dyn FnMut(Resolution),
    ) -> Result<(), BuildError> {
        self.run(Subdivision::new(shape), samples, work, workers, take)
    }

    fn run(
        self,
        all: Subdivision,
        samples: &[f32],
        work: &mut [f32],
        workers: &dyn Workers,
        take: &mut dyn FnMut(Resolution),
    ) -> Result<(), BuildError> {
        let grid = all.grid;
        Source::new(grid, samples).complete_range(workers)?;
        let mut dense = Dense::new(grid, work).map_err(|_| BuildError::ScratchTooSmall)?;
        dense.data.copy_from_slice(samples);
        let is_octree = matches!(self, Self::Subsample | Self::Box | Self::Wavelet);
        let steps = (0..all.steps).rev().filter(|step| !is_octree || step % all.axes() == 0);
        for kept in steps.filter_map(|step| all.at_step(step)) {
            workers.progress("measuring", (all.steps - kept.steps).into(), all.steps.into());
            let (level, mut vertices) = (kept.level, kept.vertices());
            match self {
                Self::Box => vertices = average(grid, level, dense.data),
                Self::Wavelet => {
                    Wavelet::Approximating.forward_level(&grid, level - 1, dense.data, workers);
                }
                Self::RootOfTwoWavelet => all.step(kept.steps + 1).encode(&mut dense),
                Self::Subsample | Self::RootOfTwoSubsample => {}
            }
            for later in kept.steps + 1..=kept.steps.next_multiple_of(all.axes()) {
                all.step(later).predict(&mut dense);
            }
            let place = if self == Self::Box { among_centres } else { Tap::of_sample };
            let windows = Windows::apart(grid.nodes(0), 4);
            let compare = |range: core::ops::Range<u64>| {
                let mut errors = Deviations::default();
                upsample(
                    &|first, out| dense.read_nodes(level, first, out),
                    &|axis, sample| place(grid.axis(axis, level), sample),
                    &windows.get(range.start),
                    &mut |first, values| {
                        let samples = &samples[grid.index(first) as usize..][..values.len()];
                        errors = errors.merge(Deviations::of(samples, values));
                    },
                );
                errors
            };
            let errors = reduce(workers, 0..windows.count(), 1, &compare, &Deviations::merge);
            if !errors.rms().is_finite() {
                return Err(BuildError::Overflow);
            }
            take(Resolution {
                halvings: all.steps - kept.steps,
                step: kept.steps,
                vertices,
                l1: errors.mean(),
                rms: errors.rms(),
                max_error: errors.largest,
            });
        }
        Ok(())
    }
}

/// Joins the means of the next finer blocks into those of `2^level` samples an edge, and returns
/// their number. A block's mean stands at its first sample.
fn average(grid: Shape<3>, level: u32, data: &mut [f32]) -> u64 {
    let blocks = Block::between([0; 3], grid.last.map(|last| last >> level));
    let halves = Block::between([0; 3], grid.last.map(|last| last >> (level - 1)));
    for block in blocks.iter() {
        let (mut sum, mut count) = (0.0, 0.0);
        for half in Block::of_cube(block, 1).intersect(&halves).iter() {
            let samples = Block::of_cube(half, level - 1).intersect(&grid.nodes(0));
            sum += samples.volume() as f64 * f64::from(data[grid.index(samples.first) as usize]);
            count += samples.volume() as f64;
        }
        let first = array::from_fn(|axis| block[axis] << level);
        data[grid.index(first) as usize] = (sum / count) as f32;
    }
    blocks.volume()
}

/// Where a sample lies among the centres of a level's blocks. Past the outer ones, values repeat.
fn among_centres(Axis { last, level }: Axis, sample: u32) -> Tap {
    let twice_centre = |block: u32| (block << level) + (((block + 1) << level) - 1).min(last);
    let own = sample >> level;
    let low = if 2 * sample < twice_centre(own) { own.saturating_sub(1) } else { own };
    if low == last >> level {
        return Tap::new(low, 0.0);
    }
    let (start, end) = (twice_centre(low), twice_centre(low + 1));
    Tap::new(low, (2 * sample).saturating_sub(start) as f32 / (end - start) as f32)
}
