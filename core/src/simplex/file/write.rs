//! Writing a file out of core. The samples go to the places of their coefficients, and are lifted
//! where they lie, so the file itself is the only array.

use core::array;
use core::ops::Range;

use super::stored::StoredArray;
use super::{PREAMBLE, RootOfTwo, Steps, section_len, synthesis};
use crate::build::{BuildError, Deviations, Goal, round_up};
use crate::container::bytes::{Writer, checksum};
use crate::container::{Header, Hierarchy, Section, Summary};
use crate::grid::{Block, Shape, Windows};
use crate::simplex::Subdivision;

use crate::simplex::subdivision::MAX_STEPS;
use crate::source::{ReadFailed, Source};
use crate::work::Workers;

/// No more threads than this measure at once, which bounds the scratch.
const MAX_LANES: usize = 32;

/// How many steps a file holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Extent {
    /// All, which give the source back to rounding.
    All,
    /// Those up to this one.
    Step(u32),
    /// The fewest that reach an error, or the most that fit a size.
    Goal(Goal),
}

/// Fills a slice with the samples from an index on.
type ReadSamples<'a> = &'a (dyn Fn(u64, &mut [f32]) -> Result<(), ReadFailed> + Sync);

impl<const D: usize> RootOfTwo<'_, D> {
    /// The output that [`RootOfTwo::write`] needs for any extent: about 4 bytes a sample.
    ///
    /// # Errors
    /// If one step would pass the format's 4 GiB.
    pub fn output_len(shape: Shape<D>) -> Result<usize, BuildError> {
        let all = Subdivision::new(shape);
        let mut len = header(shape).len() as u64;
        for step in 0..=all.steps {
            let own = u32::try_from(section_len(&all.step(step)));
            len += u64::from(own.map_err(|_| BuildError::StepTooLarge)?);
        }
        len.try_into().map_err(|_| BuildError::StepTooLarge)
    }

    /// The scratch that [`RootOfTwo::write`] needs: at most 3 MB a thread, whatever the shape.
    pub fn scratch_len(shape: Shape<D>, workers: &dyn Workers) -> usize {
        lane_len(&Subdivision::new(shape).grid) * workers.count().next_power_of_two().min(MAX_LANES)
    }

    /// Transforms a source, measures the error at every step, and returns the file's length.
    ///
    /// The output may be a mapped file: the transform works through it three slices at a time. No
    /// sample may be missing.
    ///
    /// # Errors
    /// If a buffer is too short, a sample is missing or infinite or cannot be read, or the extent
    /// cannot be reached.
    pub fn write(
        source: &Source<D>,
        extent: Extent,
        output: &mut [u8],
        scratch: &mut [f32],
        workers: &dyn Workers,
    ) -> Result<usize, BuildError> {
        let (all, header) = (Subdivision::new(source.shape), header(source.shape));
        let file =
            output.get_mut(..Self::output_len(source.shape)?).ok_or(BuildError::OutputFull)?;
        if scratch.len() < lane_len(&all.grid) {
            return Err(BuildError::ScratchTooSmall);
        } else if matches!(extent, Extent::Step(step) if step > all.steps) {
            return Err(BuildError::Invalid("step"));
        }
        let (min, max) = source.complete_range(workers)?;
        let job = Job { all, samples: &|start, out| source.read(start, 1, out), workers };
        job.transform(file, header.len(), scratch)?;
        job.record_errors(file, source.rounding, scratch)?;
        let whole = RootOfTwo::<D> { steps: Steps { file, subdivision: all }, stored: all.steps };
        let summary = |own: &RootOfTwo<D>| Summary { min, max, supercubes: 0, ..own.summary() };
        let kept = whole.choose(extent, &summary)?;
        let (summary, last, len) = (summary(&kept), kept.step(), kept.prefix_len());
        seal_sections(file, &all, last);
        header.write(&summary, &source.placement, &mut Writer::new(file));
        Hierarchy::RootOfTwo.mark(file);
        header.seal(file);
        Ok(len)
    }

    fn choose(
        &self,
        extent: Extent,
        summary: &dyn Fn(&Self) -> Summary,
    ) -> Result<Self, BuildError> {
        let mut steps = (0..=self.step()).filter_map(|step| self.at_step(step));

        let too_small = BuildError::BoundTooSmall { smallest: self.max_error() };
        let bound = match extent {
            Extent::All => return Ok(*self),
            Extent::Step(step) => return self.at_step(step).ok_or(BuildError::Invalid("step")),
            Extent::Goal(Goal::Size(bytes)) => {
                let smallest = steps.clone().next().map_or(0, |root| root.prefix_len() as u64);
                let fitting = steps.rfind(|own| own.prefix_len() as u64 <= bytes);
                return fitting.ok_or(BuildError::SizeTooSmall { smallest });
            }
            Extent::Goal(Goal::Psnr(db)) if db.is_nan() => return Err(BuildError::Invalid("PSNR")),
            Extent::Goal(Goal::Psnr(db)) => {
                return steps.find(|own| summary(own).psnr() >= db).ok_or(too_small);
            }
            Extent::Goal(Goal::MaxError(bound)) => bound,
            Extent::Goal(Goal::MaxErrorPercent(percent)) => {
                percent / 100.0 * summary(self).range().width()
            }
        };
        if bound.is_nan() || bound < 0.0 {
            return Err(BuildError::Invalid("error bound"));
        }
        steps.find(|own| f64::from(own.max_error()) <= bound).ok_or(too_small)
    }
}

fn header<const D: usize>(shape: Shape<D>) -> Header<D> {
    Header { sections: Subdivision::new(shape).steps as u16 + 1, ..Header::plain(shape) }
}

fn windows(grid: &Shape<3>) -> Windows<3> {
    Windows::apart(grid.nodes(0), 4)
}

/// One thread's scratch: a window of the source, the same decoded, and room to decode it.
fn lane_len(grid: &Shape<3>) -> usize {
    let window = windows(grid).get(0);
    2 * window.len() + synthesis::scratch_len(grid, window.size)
}

/// Empties the sections after the last step, and gives the others their checksums.
fn seal_sections(file: &mut [u8], all: &Subdivision, last: u32) {
    let mut end = 0;
    for step in 0..=all.steps {
        let section = Section::read(file, step as usize);
        if step > last {
            let max_error = f32::INFINITY;
            Section { start: end as u64, len: 0, max_error, ..section }.write(file, step as usize);
            continue;
        }
        end = section.start as usize + section.len as usize;
        let sum = checksum(&file[section.start as usize..end - Section::CHECKSUM_LEN]);
        Writer::new(file).put_at(end - Section::CHECKSUM_LEN, &sum.to_le_bytes());
    }
}

struct Job<'a> {
    all: Subdivision,
    samples: ReadSamples<'a>,
    workers: &'a dyn Workers,
}

impl Job<'_> {
    fn transform(
        &self,
        file: &mut [u8],
        start: usize,
        scratch: &mut [f32],
    ) -> Result<(), ReadFailed> {
        let (all, mut end) = (self.all, start);
        for step in (0..=all.steps).map(|step| all.step(step)) {
            let (level, shift, len) =
                (step.level as u8, step.order as u8, section_len(&step) as u32);
            let section = Section { level, shift, start: end as u64, len, ..Section::default() };
            Section { kind: Section::STEP, ..section }.write(file, step.index as usize);
            end += len as usize;
        }
        // Slots that hold no vertex are never written again.
        file[start..].fill(0);
        let (mut stored, samples) = (StoredArray::new(all, file, start), all.grid.nodes(0));
        for start in (0..samples.volume()).step_by(scratch.len()) {
            self.workers.progress("reading", start, samples.volume());
            let len = (samples.volume() - start).min(scratch.len() as u64) as usize;
            (self.samples)(start, &mut scratch[..len])?;
            let mut done = 0;
            while done < len {
                let first = samples.node(start + done as u64);
                let count = (len - done).min((samples.size[0] - first[0]) as usize);
                stored.write_nodes(0, first, &scratch[done..][..count]);
                done += count;
            }
        }
        for step in (1..=all.steps).rev() {
            let left = all.at_step(step).map_or(0, |left| left.vertices());
            self.workers.progress("lifting", samples.volume() - left, samples.volume());
            all.step(step).encode(&mut stored);
        }
        Ok(())
    }

    fn record_errors(
        &self,
        file: &mut [u8],
        rounding: f32,
        scratch: &mut [f32],
    ) -> Result<(), BuildError> {
        let errors = self.measure(file, 0..windows(&self.all.grid).count(), scratch, true)?;
        for (step, errors) in errors.iter().enumerate().take(self.all.steps as usize + 1) {
            let max_error = round_up(errors.largest + f64::from(rounding));
            let rms = errors.rms() as f32;
            if !(rms.is_finite() && max_error.is_finite()) {
                return Err(BuildError::Overflow);
            }
            let section = Section { max_error, ..Section::read(file, step) };
            section.write(file, step);
            file[section.start as usize..][..PREAMBLE].copy_from_slice(&rms.to_le_bytes());
        }
        Ok(())
    }

    /// The errors of every step in some windows. The sums are taken in the same order however many
    /// threads share them, and the `leading` thread tells the progress.
    fn measure(
        &self,
        file: &[u8],
        range: Range<u64>,
        scratch: &mut [f32],
        leading: bool,
    ) -> Result<[Deviations; MAX_STEPS], ReadFailed> {
        let (grid, middle) = (&self.all.grid, range.start.midpoint(range.end));
        let lane = lane_len(grid);
        if range.start == middle {
            if leading {
                let lanes = self.workers.count().clamp(1, MAX_LANES) as u64;
                self.workers.progress("measuring", middle, windows(grid).count().div_ceil(lanes));
            }
            return self.measure_window(file, &windows(grid).get(middle), &mut scratch[..lane]);
        }
        let (mut lower, mut upper) = (Err(ReadFailed), Err(ReadFailed));
        if scratch.len() >= 2 * lane {
            let (one, other) = scratch.split_at_mut(scratch.len() / 2);
            self.workers.join(
                &mut || lower = self.measure(file, range.start..middle, one, leading),
                &mut || upper = self.measure(file, middle..range.end, other, false),
            );
        } else {
            lower = Ok(self.measure(file, range.start..middle, scratch, leading)?);
            upper = self.measure(file, middle..range.end, scratch, leading);
        }
        let (lower, upper) = (lower?, upper?);
        Ok(array::from_fn(|step| lower[step].merge(upper[step])))
    }

    fn measure_window(
        &self,
        file: &[u8],
        window: &Block<3>,
        scratch: &mut [f32],
    ) -> Result<[Deviations; MAX_STEPS], ReadFailed> {
        let (source, scratch) = scratch.split_at_mut(window.len());
        let (values, scratch) = scratch.split_at_mut(window.len());
        let [width, height, _] = window.size.map(|size| size as usize);
        // Whole rows follow each other, and one long read costs a file less than many short.
        let rows = if width == self.all.grid.sizes()[0] { height } else { 1 };
        for (row, out) in window.rows().step_by(rows).zip(source.chunks_exact_mut(rows * width)) {
            (self.samples)(self.all.grid.index(row), out)?;
        }
        Ok(array::from_fn(|step| {
            self.all.at_step(step as u32).map_or(Deviations::default(), |subdivision| {
                Steps { file, subdivision }.decode(window, values, scratch);
                Deviations::of(source, values)
            })
        }))
    }
}
