//! Fitting a [`Model`] to a field, on patches from all over it.

use core::array;

use super::block::{Watcher, Workspace};
use super::counts::Counts;
use super::fit::Fit;
use super::units::{Units, nearest};
use crate::build::BuildError;
use crate::build::focus::Tolerance;
use crate::grid::Shape;
use crate::packed::codec::model::{CERTAIN, Model, PASS_KINDS, WEIGHTS_LEN, at};
use crate::packed::codec::passes::{activity_of, bend_and_slope};
use crate::packed::codec::rows::Row;
use crate::packed::codec::symbols::{rounded, size_of, with_near};
use crate::packed::tiling::Tiling;
use crate::source::Source;

/// The patches hold a sixteenth of the samples, but no fewer and no more than these.
const SAMPLED: [u64; 2] = [1 << 14, 1 << 19];
/// The shares of the bend that are tried, in 256ths. The first wins a tie.
const BENDS: [i32; 6] = [16, 12, 20, 8, 24, 0];
/// The steps of level 1 and of the coarser levels, over that of level 0. Where few samples get a
/// code, better predictions from the coarse ones pay for their finer steps.
const TAPER: [f64; 2] = [0.8, 0.64];
/// A kind of pass with fewer samples than this keeps its first weights.
const FEWEST_FITTED: u32 = 64;

pub(super) struct Trainer<'a, const D: usize> {
    pub source: &'a Source<'a, D>,
    pub grid: Shape<D>,
    /// No patch is larger than one of these blocks.
    pub tiling: Tiling<D>,
    pub units: Units,
    pub has_missing: bool,
    pub tolerance: Option<&'a Tolerance<'a, D>>,
}

/// What the patches promise of the whole field.
pub(super) struct Trained {
    pub model: Model,
    /// In the blocks that have samples.
    pub bytes_a_sample: f64,
    pub bytes: f64,
}

/// One walk over the patches.
struct Round {
    counts: Counts,
    corner_widths: [f64; 2],
    samples: u64,
    /// Of the patches that were looked at, the share that has samples.
    present: f64,
}

impl<const D: usize> Trainer<'_, D> {
    /// `scratch` is enough for a [`Workspace`] of a block.
    pub fn train(&self, scratch: &mut [f32]) -> Result<Trained, BuildError> {
        let (mut model, mut least) = (self.first_model(), u64::MAX);
        for is_reversed in [false, true].into_iter().take(D) {
            let (cost, own) =
                self.with_bends(Model { is_reversed, ..self.first_model() }, scratch)?;
            if cost < least {
                (model, least) = (own, cost);
            }
        }
        // The second fit has the means of the first, and weighs the codes by its spreads.
        self.fit(&mut model, true, scratch)?;
        self.fit(&mut model, false, scratch)?;
        let round = self.round(&model, scratch, None)?;
        for (shift, width) in model.numbers[at::CORNERS..].iter_mut().zip(round.corner_widths) {
            *shift = (width - 0.5) as u16;
        }
        let bytes_a_sample =
            round.counts.set_probabilities(&mut model) / 8.0 / round.samples.max(1) as f64;
        let bytes = bytes_a_sample * round.present * self.grid.sample_count() as f64;
        Ok(Trained { model, bytes_a_sample, bytes })
    }

    fn first_model(&self) -> Model {
        let Units { step, holds_floats, .. } = self.units;
        let [middle, coarse] = TAPER.map(|share| (f64::from(step) * share + 0.5) as u8);
        let mut numbers = [CERTAIN / 2; at::SECTION_END];
        let activity = 1024 / u16::from(step);
        let weights = [BENDS[0] as u16, 0, 0, 0, 128, 256, 256, 192, activity, activity / 2];
        numbers[at::WEIGHTS..at::CORNERS].as_chunks_mut().0.fill(weights);
        let steps = [step, middle, coarse];
        Model { has_missing: self.has_missing, holds_floats, is_reversed: false, steps, numbers }
    }

    fn round(
        &self,
        model: &Model,
        scratch: &mut [f32],
        mut watcher: Option<Watcher>,
    ) -> Result<Round, BuildError> {
        let longest = [[1024, 0, 0], [64, 32, 0], [32, 16, 16]][D - 1];
        let edges = array::from_fn(|axis| self.tiling.edges[axis].get().min(longest[axis]));
        let patches = Tiling::new(&self.grid, edges).unwrap_or(self.tiling);
        let wanted = (self.grid.sample_count() / 16).clamp(SAMPLED[0], SAMPLED[1]);
        let mut round =
            Round { counts: Counts::new(), corner_widths: [0.0; 2], samples: 0, present: 0.0 };
        let (mut read, mut seen, mut coded) = (0, 0u32, 0u32);
        for number in spread_out(patches.count()).take(1 << 22) {
            // A field of little else than missing samples is not read through for the rest.
            if round.samples >= wanted || read >= 16 * wanted {
                break;
            }
            let patch = patches.samples(patches.place(number));
            seen += 1;
            if self.source.is_known_missing(&patch) {
                continue;
            }
            let mut space = Workspace::new(&patch, scratch);
            self.source.read_block(&self.grid, 0, &patch, space.samples)?;
            read += patch.volume();
            if space.prepare(&patch, self.units, self.tolerance) {
                let watcher = watcher.as_mut().map(|watcher| &mut **watcher as Watcher);
                let widths = space.code(model, patch.size, &mut round.counts, watcher);
                round.corner_widths =
                    [0, 1].map(|which| round.corner_widths[which] + widths[which]);
                (round.samples, coded) = (round.samples + patch.volume(), coded + 1);
            }
        }
        round.corner_widths = round.corner_widths.map(|sum| sum / f64::from(coded.max(1)));
        Ok(Round { present: f64::from(coded) / f64::from(seen), ..round })
    }

    /// The model with the best bends and steps for its order of passes, and a measure of its bits.
    fn with_bends(
        &self,
        mut model: Model,
        scratch: &mut [f32],
    ) -> Result<(u64, Model), BuildError> {
        let (mut costs, mut coded) = ([[0u64; BENDS.len()]; PASS_KINDS], 0);
        let mut watch = |row: &Row, misses: &[i32], codes: &[i32]| {
            let per_step = (row.step as f32).recip();
            coded += codes.iter().filter(|&&code| code != 0).count() as u64;
            let [a, b, c, d] = row.around.map(|line| &line[..misses.len() - row.ends.len()]);
            for (cost, tried) in costs[row.kind].iter_mut().zip(BENDS) {
                let more = (tried - row.weights.bend) as f32 / 256.0;
                let bends = (0..a.len()).map(|at| bend_and_slope([a[at], b[at], c[at], d[at]])[0]);
                let misses =
                    misses.iter().zip(bends).map(|(&miss, bend)| miss as f32 + bend as f32 * more);
                *cost += u64::from(misses.map(|miss| rough_bits(miss * per_step)).sum::<u32>());
            }
        };
        let samples = self.round(&model, scratch, Some(&mut watch))?.samples;
        let mut total = 0;
        for (kind, costs) in costs.iter().enumerate() {
            let best = (0..BENDS.len()).min_by_key(|&tried| costs[tried]).unwrap_or(0);
            weights_of(&mut model, kind)[0] = BENDS[best] as u16;
            total += costs[best];
        }
        // Where a third of the samples need a code anyway, finer coarse steps do not pay.
        if 3 * coded > samples {
            model.steps.fill(self.units.step);
        }
        Ok((total, model))
    }

    /// Fits the weights of the spreads, and if asked those of the means.
    fn fit(
        &self,
        model: &mut Model,
        with_means: bool,
        scratch: &mut [f32],
    ) -> Result<(), BuildError> {
        const UNITS: [f64; 6] = [1024.0, 1024.0, 1024.0, 1024.0, 65536.0, 65536.0];
        let mut fits = [(Fit::<3>::EMPTY, Fit::<6>::EMPTY); PASS_KINDS];
        let mut watch = |row: &Row, _: &[i32], codes: &[i32]| {
            let (means, spreads) = &mut fits[row.kind];
            // A row with no codes writes none.
            let len =
                if codes.iter().any(|&code| code != 0) { codes.len() - row.ends.len() } else { 0 };
            // The first fit only prepares the second, so a third of the samples will do for it.
            for at in (row.start % 3..len).step_by(if with_means { 3 } else { 1 }) {
                let (near, code) = (neighbours::<D>(row, codes, at), codes[at]);
                let [left, above, behind] = near.map(size_of);
                if with_means {
                    // Large codes count for less, as they do in bits.
                    let weight = f64::from(2 + size_of(code) + left + above + behind).recip();
                    means.add(near.map(f64::from), code.into(), weight);
                }
                let add = |sum, axis: usize| with_near(&row.weights, axis, near[axis], sum);
                let [mean, spread] = (0..D).fold([0, row.spreads[at]], add);
                let [bend, slope] =
                    bend_and_slope(row.around.map(|line| line[at])).map(activity_of);
                // The distances vary about so much, squared, as a geometric distribution's do.
                let spread = f64::from(spread as u32) / 1024.0 + 0.02;
                let distance = size_of(code.wrapping_sub(rounded(mean)));
                let terms = [1, left, above, behind, bend, slope].map(f64::from);
                spreads.add(terms, distance.into(), (spread * (spread + 1.0)).recip());
            }
        };
        self.round(model, scratch, Some(&mut watch))?;
        // Neighbours keep some share, so that a rough place which no patch saw is not too dear.
        let mut limits = UNITS.map(|unit| [0.0, f64::from(u16::MAX) / unit]);
        limits[1..4].fill([0.03, 2.0]);
        for (kind, (means, spreads)) in fits.iter().enumerate() {
            let (mean, spread) = weights_of(model, kind)[1..].split_at_mut(3);
            if means.count >= FEWEST_FITTED {
                let shares = means.solve([0.0; 3], [[-2.0, 2.0]; 3]);
                mean.copy_from_slice(&shares.map(|share| nearest(share as f32 * 64.0) as u16));
            }
            if spreads.count >= FEWEST_FITTED {
                let shares = spreads
                    .solve(array::from_fn(|term| f64::from(spread[term]) / UNITS[term]), limits);
                (0..6).for_each(|term| spread[term] = (shares[term] * UNITS[term] + 0.5) as u16);
            }
        }
        Ok(())
    }
}

fn weights_of(model: &mut Model, kind: usize) -> &mut [u16] {
    &mut model.numbers[at::WEIGHTS + kind * WEIGHTS_LEN..][..WEIGHTS_LEN]
}

/// The codes to the left of one, above it and behind it.
fn neighbours<const D: usize>(row: &Row, codes: &[i32], at: usize) -> [i32; 3] {
    let above = if D == 3 { row.above[at] } else { row.codes[at] };
    let near = [if at > 0 { codes[at - 1] } else { 0 }, above, row.codes[at]];
    array::from_fn(|axis| near[axis] * row.has_near[axis])
}

/// About `log2(1 + |code|)`, and half a bit more for any code but 0, in 128ths. The bits of a float
/// rise nearly as its logarithm does.
fn rough_bits(steps: f32) -> u32 {
    // Adding 2^23 and taking it away again rounds to a whole number.
    let size = (steps.abs() + 8_388_608.0) - 8_388_608.0;
    (((1.0 + size).to_bits() - 1f32.to_bits()) >> 16) + if size > 0.0 { 64 } else { 0 }
}

/// The numbers below `count`, in an order whose every start is spread over them all: each is the
/// golden ratio of the way round from the one before.
fn spread_out(count: u32) -> impl Iterator<Item = u32> {
    let count = u64::from(count);
    let shares_no_factor = |&stride: &u64| {
        let mut pair = (count, stride);
        while pair.1 > 0 {
            pair = (pair.1, pair.0 % pair.1);
        }
        pair.0 == 1
    };
    let stride = (count * 618 / 1000..).find(shares_no_factor).unwrap_or(1);
    (0..count).map(move |turn| ((count / 2 + turn * stride) % count) as u32)
}
