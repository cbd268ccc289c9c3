//! Reads a finished file back and compares it with its source at every sample.

use super::BuildError;
use super::file::{FileWriter, offset_windows, reopen};
use super::focus::Tolerance;
use super::quantizer::round_up;
use crate::field::header::Section;
use crate::grid::{Block, MAX_LEVEL};
use crate::source::Source;
use crate::work::vectorized;

const MAX_SECTIONS: usize = MAX_LEVEL as usize + 8;
const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Errors {
    pub max: f64,
    /// Where the tighter of two bounds applies.
    pub focus: f64,
    squares: f64,
    count: u64,
}

impl Errors {
    pub fn rms(&self) -> f32 {
        round_up(libm::sqrt(self.squares / self.count.max(1) as f64))
    }

    fn add(&mut self, other: &Self) {
        self.max = self.max.max(other.max);
        self.focus = self.focus.max(other.focus);
        self.squares += other.squares;
        self.count += other.count;
    }
}

/// Measures the whole file, and with `prefixes` the field that ends with each section too. The
/// largest errors go into the table.
pub(super) fn measure<const D: usize>(
    file: &mut FileWriter<D>,
    source: &Source<D>,
    tolerance: Option<&Tolerance<D>>,
    prefixes: bool,
) -> Result<Errors, BuildError> {
    let (header, bytes) = (file.header, &file.bytes[..file.len]);
    let adds_values = |&index: &u16| {
        let section = Section::read(bytes, index.into());
        section.kind != Section::MISSING && section.len > 0
    };
    let stages = (0..file.written).filter(adds_values);
    let last_stage = stages.clone().next_back().unwrap_or(0);
    let windows = offset_windows(&source.shape, 0);
    let (mut total, mut by_section) = (Errors::default(), [0f32; MAX_SECTIONS]);
    file.lanes.run(
        "checking",
        windows.count(),
        &|job, scratch, _| {
            let window = windows.get(job);
            let (samples, scratch) = scratch.split_at_mut(window.len());
            let (values, scratch) = scratch.split_at_mut(window.len());
            source.read_block(&source.shape, 0, &window, samples)?;
            let mut by_section = [0.0; MAX_SECTIONS];
            for stage in stages.clone().filter(|&stage| prefixes || stage == last_stage) {
                reopen(bytes, header, stage + 1)?.decode_values(&window, values, scratch);
                if stage != last_stage {
                    by_section[usize::from(stage)] = largest_difference(samples, values);
                }
            }
            let mut errors = compare(samples, values);
            errors.focus =
                tolerance.map_or(errors.max, |near| largest_near(near, &window, samples, values));
            Ok((errors, by_section))
        },
        &mut |_, (errors, largest): (Errors, [f32; MAX_SECTIONS]), _| {
            total.add(&errors);
            by_section.iter_mut().zip(largest).for_each(|(all, own)| *all = all.max(own));
            Ok(())
        },
    )?;
    total.max += f64::from(source.rounding);
    total.focus += f64::from(source.rounding);
    let mut max_error = f32::INFINITY;
    for index in 0..file.written {
        let section = Section::read(file.bytes, index.into());
        if index == last_stage {
            max_error = round_up(total.max);
        } else if prefixes && section.len > 0 && section.kind != Section::MISSING {
            // The difference was rounded, perhaps down.
            let largest = by_section[usize::from(index)].next_up();
            max_error = round_up(f64::from(largest) + f64::from(source.rounding));
        }
        Section { max_error, ..section }.write(file.bytes, index.into());
    }
    Ok(total)
}

/// Calls `visit` with each lane and its pair of values. Sums over lanes have one order on every
/// machine and still vectorize.
#[inline(always)]
fn in_lanes(samples: &[f32], values: &[f32], mut visit: impl FnMut(usize, f32, f32)) {
    let ((samples, sample_rest), (values, value_rest)) =
        (samples.as_chunks::<LANES>(), values.as_chunks::<LANES>());
    for (samples, values) in samples.iter().zip(values) {
        (0..LANES).for_each(|lane| visit(lane, samples[lane], values[lane]));
    }
    sample_rest.iter().zip(value_rest).for_each(|(&sample, &value)| visit(0, sample, value));
}

fn largest_difference(samples: &[f32], values: &[f32]) -> f32 {
    vectorized(
        #[inline(always)]
        || {
            let mut largest = [0f32; LANES];
            in_lanes(samples, values, |lane, sample, value| {
                let error = (sample - value).abs();
                largest[lane] = if error > largest[lane] { error } else { largest[lane] };
            });
            largest.into_iter().fold(0.0, f32::max)
        },
    )
}

fn compare(samples: &[f32], values: &[f32]) -> Errors {
    vectorized(
        #[inline(always)]
        || {
            let (mut largest, mut squares) = ([0f64; LANES], [0f64; LANES]);
            in_lanes(samples, values, |lane, sample, value| {
                let error = (f64::from(sample) - f64::from(value)).abs();
                let error = if sample.is_nan() { 0.0 } else { error };
                largest[lane] = if error > largest[lane] { error } else { largest[lane] };
                squares[lane] += error * error;
            });
            let count =
                samples.iter().map(|sample| u32::from(!sample.is_nan())).sum::<u32>().into();
            match squares.into_iter().sum::<f64>() {
                // A value overflowed.
                squares if squares.is_nan() => {
                    Errors { max: f64::INFINITY, squares: f64::INFINITY, focus: 0.0, count }
                }
                squares => Errors {
                    max: largest.into_iter().fold(0.0, f64::max),
                    focus: 0.0,
                    squares,
                    count,
                },
            }
        },
    )
}

fn largest_near<const D: usize>(
    tolerance: &Tolerance<D>,
    window: &Block<D>,
    samples: &[f32],
    values: &[f32],
) -> f64 {
    let mut largest = 0f64;
    tolerance.for_each_near(0, window, |index| {
        largest = largest.max((f64::from(samples[index]) - f64::from(values[index])).abs());
    });
    largest
}
