//! Numbers of any type that another language holds, as samples.

use std::sync::Arc;

use supercube_core::{ReadFailed, Samples, Workers};

use super::Layout;
use super::convert::{Converter, Loss, rounded_up};
use super::store::BATCH;
use crate::error::{bail, quoted};
use crate::formats::{Dtype, Format, ReadOptions, Scalar};
use crate::{Result, threads};

/// Numbers that follow one another in memory. They become samples as those of a file do.
pub struct Numbers {
    bytes: Arc<dyn AsRef<[u8]> + Send + Sync>,
    converter: Converter,
}

/// What converting numbers to `f32` costs.
#[derive(Clone, Copy, Debug)]
pub struct Rounding {
    /// The largest error.
    pub error: f64,
    /// The smallest and the largest number, if any was rounded.
    pub range: [f64; 2],
}

impl Rounding {
    /// That of no numbers.
    pub const NONE: Self = Self { error: 0.0, range: [f64::INFINITY, f64::NEG_INFINITY] };

    /// The error, rounded up.
    pub(crate) fn as_f32(self) -> f32 {
        rounded_up(self.error)
    }

    /// That of both sets of numbers.
    #[must_use]
    pub fn merge(self, other: Self) -> Self {
        let range = [self.range[0].min(other.range[0]), self.range[1].max(other.range[1])];
        Self { error: self.error.max(other.error), range }
    }
}

impl Numbers {
    /// `descriptor` is NumPy's name for their type, such as `<f4`.
    pub fn new(bytes: Arc<dyn AsRef<[u8]> + Send + Sync>, descriptor: &str) -> Result<Self> {
        let Some(dtype) = Dtype::from_numpy(descriptor) else {
            bail!("samples of the type {} are not real numbers", quoted(descriptor));
        };
        let layout = Layout::new(Format::Memory, dtype, &[]);
        Ok(Self { bytes, converter: Converter::new(&layout, &ReadOptions::default()) })
    }

    /// Their bytes.
    pub fn bytes(&self) -> &[u8] {
        (*self.bytes).as_ref()
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.bytes().len() / self.converter.dtype.size()
    }

    /// Measures them on all cores, and refuses those that are too large for `f32`.
    pub fn rounding(&self, workers: &dyn Workers) -> Result<Rounding> {
        if self.converter.dtype.scalar == Scalar::F32 || self.converter.is_lossless() {
            return Ok(Rounding::NONE);
        }
        let size = self.converter.dtype.size();
        let pieces = self.bytes().chunks(16 * BATCH * size);
        let count = pieces.len() as u64;
        let losses = threads::map(pieces.zip(0..), |(piece, number)| {
            workers.progress("measuring", number, count);
            let mut loss = Loss::default();
            let samples = &mut vec![0.0; piece.len() / size];
            self.converter.convert_and_measure(piece, samples, &mut loss);
            loss
        });
        if let Some(value) = losses.iter().find_map(|loss| loss.overflow) {
            let problem = if value.is_infinite() { "infinite" } else { "too large for f32" };
            bail!("a sample is {value:e}, which is {problem}; replace it or mark it missing");
        }
        let each = losses.iter().map(|loss| Rounding { error: loss.rounding, range: loss.range });
        Ok(each.fold(Rounding::NONE, Rounding::merge))
    }
}

impl Samples for Numbers {
    fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<(), ReadFailed> {
        let (dtype, Some(steps)) = (self.converter.dtype, out.len().checked_sub(1)) else {
            return Ok(());
        };
        let range =
            start as usize * dtype.size()..(start as usize + steps * step + 1) * dtype.size();
        let bytes = self.bytes().get(range).ok_or(ReadFailed)?;
        if dtype == Dtype::little(Scalar::F32) && step == 1 {
            let numbers = bytes.as_chunks().0.iter().map(|&number| f32::from_le_bytes(number));
            out.iter_mut().zip(numbers).for_each(|(out, number)| *out = number);
        } else {
            dtype.decode(bytes, step, out, |number| number as f32);
        }
        Ok(())
    }
}
