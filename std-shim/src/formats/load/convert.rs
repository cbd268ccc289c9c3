//! Stored numbers become `f32` samples.

use super::Layout;
use crate::formats::{Dtype, ReadOptions, Scalar};

#[derive(Clone, Copy)]
pub(super) struct Converter {
    pub dtype: Dtype,
    slope: f64,
    intercept: f64,
    /// The file's mark, among stored numbers. NaN, which equals nothing, stands for none.
    stored_mark: f64,
    /// The user's mark, among values.
    value_mark: f64,
}

/// What converting has cost so far.
#[derive(Default)]
pub(super) struct Loss {
    pub rounding: f64,
    /// The first value that `f32` cannot hold.
    pub overflow: Option<f64>,
}

impl Converter {
    pub fn new(layout: &Layout, options: &ReadOptions) -> Self {
        let (slope, intercept) = layout.scale.unwrap_or((1.0, 0.0));
        // A mark is written in decimal, and the samples hold the nearest `f32`.
        let mark = |mark: Option<f64>| match (mark.unwrap_or(f64::NAN), layout.dtype.scalar) {
            (mark, Scalar::F32) => f64::from(mark as f32),
            (mark, _) => mark,
        };
        let (stored_mark, value_mark) = (mark(layout.nodata), mark(options.nodata));
        Self { dtype: layout.dtype, slope, intercept, stored_mark, value_mark }
    }

    /// Reads back samples that were converted already.
    pub fn verbatim() -> Self {
        let dtype = Dtype::little(Scalar::F32);
        Self { dtype, slope: 1.0, intercept: 0.0, stored_mark: f64::NAN, value_mark: f64::NAN }
    }

    /// Whether every stored number gives a finite `f32` with no rounding.
    pub fn is_lossless(&self) -> bool {
        let small_integer = self.dtype.size() <= 2 && self.dtype.scalar != Scalar::F16;
        small_integer && (self.slope, self.intercept) == (1.0, 0.0)
    }

    fn value(&self, stored: f64) -> f64 {
        let value = stored * self.slope + self.intercept;
        if stored == self.stored_mark || value == self.value_mark { f64::NAN } else { value }
    }

    /// Converts every `step`-th number.
    pub fn convert(&self, bytes: &[u8], step: usize, out: &mut [f32]) {
        self.dtype.decode(bytes, step, out, |stored| self.value(stored) as f32);
    }

    /// Converts every number, and adds what that costs to `loss`.
    pub fn convert_and_measure(&self, bytes: &[u8], out: &mut [f32], loss: &mut Loss) {
        if self.is_lossless() {
            return self.convert(bytes, 1, out);
        }
        // A 64-bit integer past 2^53 was rounded once already, on its way to `f64`.
        let wide = matches!(self.dtype.scalar, Scalar::U64 | Scalar::I64);
        let exact_below = if wide { 2f64.powi(53) } else { f64::INFINITY };
        self.dtype.decode(bytes, 1, out, |stored| {
            let value = self.value(stored);
            let sample = value as f32;
            if sample.is_infinite() {
                loss.overflow.get_or_insert(value);
            }
            let earlier = if stored.abs() < exact_below { 0.0 } else { value.abs() / exact_below };
            let error = (value - f64::from(sample)).abs() + earlier;
            if error > loss.rounding {
                loss.rounding = error;
            }
            sample
        });
    }
}
