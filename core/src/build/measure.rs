//! Reads a finished file back and compares it with its source at every sample.

use super::BuildError;
use super::deviations::{Deviations, largest_difference};
use super::file::{FileWriter, reopen};
use super::focus::Tolerance;
use super::needs::{offset_windows, slabs};
use super::quantizer::round_up;
use crate::container::Section;
use crate::grid::{Block, MAX_LEVEL};
use crate::source::Source;

const MAX_SECTIONS: usize = MAX_LEVEL as usize + 8;

/// The errors as the header has them, rounded up.
pub(super) struct Errors {
    pub max: f32,
    /// Where the tighter of two bounds applies.
    pub focus: f32,
    pub rms: f32,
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
    let is_frugal = file.lanes.is_frugal();
    let windows = offset_windows(source.shape.nodes(0), is_frugal);
    let (mut total, mut focus, mut by_section) =
        (Deviations::default(), 0f64, [0f32; MAX_SECTIONS]);
    file.lanes.run(
        "checking",
        windows.count(),
        &|job, scratch, _| {
            let (mut all, mut near, mut by_section) =
                (Deviations::default(), 0f64, [0f32; MAX_SECTIONS]);
            for slab in slabs(windows.get(job), is_frugal) {
                let (samples, scratch) = scratch.split_at_mut(slab.len());
                let (values, scratch) = scratch.split_at_mut(slab.len());
                source.read_block(&source.shape, 0, &slab, samples)?;
                for stage in stages.clone().filter(|&stage| prefixes || stage == last_stage) {
                    reopen(bytes, header, stage + 1)?.decode_values(&slab, values, scratch);
                    if stage != last_stage {
                        let largest = &mut by_section[usize::from(stage)];
                        *largest = largest.max(largest_difference(samples, values));
                    }
                }
                let own = Deviations::of(samples, values);
                all = all.merge(own);
                near = near.max(
                    tolerance
                        .map_or(own.largest, |near| largest_near(near, &slab, samples, values)),
                );
            }
            Ok((all, near, by_section))
        },
        &mut |_, (all, near, largest): (Deviations, f64, [f32; MAX_SECTIONS]), _| {
            (total, focus) = (total.merge(all), focus.max(near));
            by_section.iter_mut().zip(largest).for_each(|(all, own)| *all = all.max(own));
            Ok(())
        },
    )?;
    let [max, focus] =
        [total.largest, focus].map(|error| round_up(error + f64::from(source.rounding)));
    let mut max_error = f32::INFINITY;
    for index in 0..file.written {
        let section = Section::read(file.bytes, index.into());
        if index == last_stage {
            max_error = max;
        } else if prefixes && section.len > 0 && section.kind != Section::MISSING {
            // The difference was rounded, perhaps down.
            let largest = by_section[usize::from(index)].next_up();
            max_error = round_up(f64::from(largest) + f64::from(source.rounding));
        }
        Section { max_error, ..section }.write(file.bytes, index.into());
    }
    Ok(Errors { max, focus, rms: round_up(total.rms()) })
}

pub(super) fn largest_near<const D: usize>(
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
