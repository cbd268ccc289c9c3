//! The samples that a build reads.

use core::fmt;

use crate::grid::{Block, Placement, Shape};

/// Samples in memory order, x fastest, wherever they are kept. NaN marks a missing one.
pub trait Samples: Sync {
    /// Fills `out` with the samples at `start`, `start + step`, and so on.
    ///
    /// # Errors
    /// If they cannot be read. The build then stops.
    fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<(), ReadFailed>;

    /// How many samples from `start` on are known to be missing without reading them. A build of a
    /// few tiles in a wide region then passes over the rest.
    fn missing_from(&self, _start: u64) -> u64 {
        0
    }

    /// What a pass over all samples would find, if other machines have made that pass.
    #[doc(hidden)]
    fn survey(&self) -> Option<Survey> {
        None
    }
}

/// What a build must know of the samples before it starts. It is no part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    pub min: f32,
    pub max: f32,
    /// The largest power of two of which every sample is a multiple.
    pub grain: f32,
    pub has_missing: bool,
}

/// [`Samples::read`] failed. An implementation that knows why keeps the cause itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ReadFailed;

impl fmt::Display for ReadFailed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the samples could not be read")
    }
}

impl core::error::Error for ReadFailed {}

#[derive(Clone, Copy)]
enum Backing<'a> {
    Slice(&'a [f32]),
    Reader(&'a dyn Samples),
}

/// A grid of samples and its place in the world.
#[derive(Clone, Copy)]
pub struct Source<'a, const D: usize> {
    pub(crate) shape: Shape<D>,
    store: Backing<'a>,
    pub(crate) placement: Placement,
    pub(crate) rounding: f32,
}

impl<'a, const D: usize> Source<'a, D> {
    /// Samples in memory, x fastest, with NaN for missing ones. A build fails unless there are
    /// exactly as many as the shape has.
    pub fn new(shape: Shape<D>, samples: &'a [f32]) -> Self {
        Self {
            shape,
            store: Backing::Slice(samples),
            placement: Placement::IDENTITY,
            rounding: 0.0,
        }
    }

    /// Samples that are read piece by piece, several times over.
    pub fn streamed(shape: Shape<D>, samples: &'a dyn Samples) -> Self {
        Self { store: Backing::Reader(samples), ..Self::new(shape, &[]) }
    }

    /// Places the grid in the world.
    #[must_use]
    pub fn with_placement(self, placement: Placement) -> Self {
        Self { placement, ..self }
    }

    /// Tells that conversion to `f32` moved samples by up to `error`, which then counts against
    /// the bound.
    #[must_use]
    pub fn with_rounding(self, error: f32) -> Self {
        Self { rounding: error.abs(), ..self }
    }

    /// The shape.
    pub fn shape(&self) -> Shape<D> {
        self.shape
    }

    /// Fills `out` with the samples at `start`, `start + step`, and so on.
    pub(crate) fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<(), ReadFailed> {
        match self.store {
            Backing::Reader(reader) => return reader.read(start, step, out),
            Backing::Slice(all) if all.len() as u64 != self.shape.sample_count() => {
                return Err(ReadFailed);
            }
            Backing::Slice(all) if step == 1 => {
                out.copy_from_slice(&all[start as usize..][..out.len()])
            }
            Backing::Slice(all) => {
                let samples = all[start as usize..].iter().step_by(step);
                out.iter_mut().zip(samples).for_each(|(out, sample)| *out = *sample);
            }
        }
        Ok(())
    }

    /// See [`Samples::missing_from`].
    pub(crate) fn missing_from(&self, start: u64) -> u64 {
        match self.store {
            Backing::Reader(reader) => reader.missing_from(start),
            Backing::Slice(_) => 0,
        }
    }

    pub(crate) fn known_survey(&self) -> Option<Survey> {
        match self.store {
            Backing::Reader(reader) => reader.survey(),
            Backing::Slice(_) => None,
        }
    }

    /// Whether a whole box of samples is known to be missing without reading them.
    pub(crate) fn is_known_missing(&self, samples: &Block<D>) -> bool {
        let is_missing = |row| self.missing_from(self.shape.index(row)) >= samples.size[0].into();
        self.shape.nodes(0).contains(samples.last()) && samples.rows().all(is_missing)
    }

    /// The samples at a block of `grid`'s nodes. Along a periodic axis `grid` may have one more
    /// sample than the source, which is the first again.
    pub(crate) fn read_block(
        &self,
        grid: &Shape<D>,
        level: u32,
        nodes: &Block<D>,
        out: &mut [f32],
    ) -> Result<(), ReadFailed> {
        let width = nodes.size[0] as usize;
        let out = &mut out[..nodes.len()];
        let index = |node| {
            let sample = grid.position(level, node);
            let wrap =
                |axis: usize| if sample[axis] > self.shape.last[axis] { 0 } else { sample[axis] };
            self.shape.index(core::array::from_fn(wrap))
        };
        if D > 1 && level == 0 && *grid == self.shape && width == self.shape.sizes()[0] {
            // Whole rows follow each other, and one long read costs a file less than many short.
            let height = nodes.size[1 % D] as usize;
            let mut planes = nodes.rows().step_by(height).zip(out.chunks_exact_mut(width * height));
            return planes.try_for_each(|(row, out)| self.read(index(row), 1, out));
        }
        let last_x = nodes.last()[0];
        let even = width - usize::from(last_x << level > self.shape.last[0]);
        for (mut row, out) in nodes.rows().zip(out.chunks_exact_mut(width)) {
            let (evenly_spaced, last) = out.split_at_mut(even);
            if !evenly_spaced.is_empty() {
                self.read(index(row), 1 << level, evenly_spaced)?;
            }
            if !last.is_empty() {
                row[0] = last_x;
                self.read(index(row), 1, last)?;
            }
        }
        Ok(())
    }
}

impl<const D: usize> fmt::Debug for Source<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("shape", &self.shape.sizes()).finish_non_exhaustive()
    }
}
