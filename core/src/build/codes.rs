//! The whole numbers that a window of a level stores.

use super::BuildError;
use super::focus::Tolerance;
use super::quantizer::{Mode, Quantizer};
use crate::grid::round;
use crate::grid::{Block, Shape};
use crate::source::Source;
use crate::work::vectorized;

#[derive(Clone, Copy)]
pub(super) struct Coder<'a, const D: usize> {
    pub source: &'a Source<'a, D>,
    pub grid: Shape<D>,
    pub quantizer: Quantizer,
    pub tolerance: Option<&'a Tolerance<'a, D>>,
    /// Stands in for a missing sample in a base, which needs some value at every node.
    pub filler: f32,
}

impl<const D: usize> Coder<'_, D> {
    /// The samples at a block of nodes, in units of `step` quanta.
    pub fn base(
        &self,
        level: u32,
        step: f32,
        nodes: &Block<D>,
        codes: &mut [f32],
    ) -> Result<(), BuildError> {
        self.source.read_block(&self.grid, level, nodes, codes)?;
        let Self { quantizer, filler, .. } = *self;
        let per_step = step.recip();
        vectorized(
            #[inline(always)]
            || {
                for code in &mut codes[..nodes.len()] {
                    let quanta = quantizer.quanta(if code.is_nan() { filler } else { *code });
                    *code =
                        if quantizer.mode == Mode::Raw { quanta } else { round(quanta * per_step) };
                }
            },
        );
        Ok(())
    }

    /// What the samples at a block of nodes differ from their predictions, in steps.
    pub fn offsets(
        &self,
        level: u32,
        nodes: &Block<D>,
        predicted: &[f32],
        codes: &mut [f32],
        scratch: &mut [f32],
    ) -> Result<(), BuildError> {
        self.source.read_block(&self.grid, level, nodes, codes)?;
        let (quantizer, codes) = (self.quantizer, &mut codes[..nodes.len()]);
        let per_step = quantizer.step(level).recip();
        let code = |sample: f32, predicted: f32| {
            let steps = (quantizer.quanta(sample) - predicted) * per_step;
            if sample.is_nan() { 0.0 } else { round(steps) }
        };
        if let Some(tolerance) = self.tolerance {
            let samples = &mut scratch[..nodes.len()];
            samples.copy_from_slice(codes);
            // Coarse nodes predict many others, so they get a smaller share of a loose bound too.
            let share = if level == 0 { 1.0 } else { 0.5 } / quantizer.scale;
            for (sample, &predicted) in codes.iter_mut().zip(predicted) {
                let allowed = tolerance.far(*sample) * share;
                let is_close = (quantizer.quanta(*sample) - predicted).abs() <= allowed;
                *sample = if is_close { 0.0 } else { code(*sample, predicted) };
            }
            tolerance
                .for_each_near(level, nodes, |at| codes[at] = code(samples[at], predicted[at]));
        } else {
            vectorized(
                #[inline(always)]
                || {
                    codes
                        .iter_mut()
                        .zip(predicted)
                        .for_each(|(sample, &p)| *sample = code(*sample, p))
                },
            );
        }
        self.clear_old_nodes(level, nodes, codes);
        Ok(())
    }

    /// A node keeps the value that the level which first had it gave it.
    fn clear_old_nodes(&self, level: u32, nodes: &Block<D>, codes: &mut [f32]) {
        let is_new = |axis: usize, node: u32| self.grid.axis(axis, level).is_new(node);
        for (row, codes) in nodes.rows().zip(codes.chunks_exact_mut(nodes.size[0] as usize)) {
            if !(1..D).any(|axis| is_new(axis, row[axis])) {
                for (code, x) in codes.iter_mut().zip(row[0]..) {
                    *code = if is_new(0, x) { *code } else { 0.0 };
                }
            }
        }
    }
}
