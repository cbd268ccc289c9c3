//! The errors in one block.

use super::record::Errors;
use crate::build::deviations::Deviations;
use crate::build::focus::Tolerance;
use crate::build::measure::largest_near;
use crate::grid::{Block, Shape};
use crate::packed::Overview;
use crate::packed::codec::mask::MISSING;

/// Compares a block's decoded quanta with its samples, and spoils both arrays. `source` is the
/// shape without the closing samples of periodic axes.
#[inline(always)]
pub(super) fn errors<const D: usize>(
    (block, source): (&Block<D>, &Shape<D>),
    samples: &mut [f32],
    quanta: &mut [i32],
    overview: &Overview<D>,
    tolerance: Option<&Tolerance<D>>,
) -> Errors {
    let header = overview.header;
    let pairs = samples.iter().zip(&*quanta);
    let unmasked: u32 =
        pairs.map(|(sample, &own)| u32::from(sample.is_nan() & (own != MISSING))).sum();
    let values: &mut [f32] = bytemuck::must_cast_slice_mut(quanta);
    values.iter_mut().for_each(|value| *value = header.value(*value));

    // A query on an upper face reads the next block, so that one counts those samples.
    let end: [u32; D] = core::array::from_fn(|axis| match block.last()[axis] {
        last if last == header.grid.last[axis] => source.last[axis] + 1,
        last => last,
    });
    let mut coarse = 0.0;
    for (row, samples) in block.rows().zip(samples.chunks_exact_mut(block.size[0] as usize)) {
        let is_own = (1..D).all(|axis| row[axis] < end[axis]);
        let (own, rest) = samples.split_at_mut(if is_own { (end[0] - row[0]) as usize } else { 0 });
        rest.fill(f32::NAN);
        coarse = largest_from(overview, row, own).max(coarse);
    }
    let mut all = Deviations::of(samples, values);
    if unmasked > 0 {
        all.largest = f64::INFINITY;
    }
    let focus = tolerance.map_or(all.largest, |near| largest_near(near, block, samples, values));
    Errors { all, focus, overview: coarse.into() }
}

/// The overview's largest error along a row. It is a straight line in each of its cells.
#[inline(always)]
fn largest_from<const D: usize>(
    overview: &Overview<D>,
    mut at: [u32; D],
    mut samples: &[f32],
) -> f32 {
    let along = overview.header.grid.axis(0, overview.level());
    let (mut largest, mut start) = (0.0, overview.at_sample(at));
    let mut include =
        |error: f32| largest = if error.abs() > largest { error.abs() } else { largest };
    while let Some(first) = samples.first() {
        let span = along.position((at[0] >> along.level) + 1) - at[0];
        at[0] += span;
        let end = overview.at_sample(at);
        let (rise, per_step) = (end - start, (span as f32).recip());
        // The first has a value even where the next node has none.
        include(first - start);
        let (own, rest) = samples.split_at((span.max(1) as usize).min(samples.len()));
        (1..)
            .zip(&own[1..])
            .for_each(|(x, sample)| include(sample - (start + rise * (x as f32 * per_step))));
        (samples, start) = (rest, end);
    }
    largest
}
