//! Stored numbers become `f32` samples.

use std::sync::Arc;

use super::Layout;
use super::mark::Mark;
use crate::formats::{Dtype, ReadOptions, Scalar};

#[derive(Clone)]
pub(super) struct Converter {
    pub dtype: Dtype,
    slope: f64,
    intercept: f64,
    table: Option<Arc<[f64]>>,
    /// The file's mark, among stored numbers.
    stored_mark: Mark,
    marks: Vec<f64>,
    valid: [f64; 2],
    /// The user's mark, among values.
    value_mark: Mark,
}

/// What converting has cost so far.
pub(super) struct Loss {
    pub rounding: f64,
    /// The first value that `f32` cannot hold.
    pub overflow: Option<f64>,
    /// The smallest and the largest value before rounding, where there may be any.
    pub range: [f64; 2],
}

impl Default for Loss {
    fn default() -> Self {
        Self { rounding: 0.0, overflow: None, range: [f64::INFINITY, f64::NEG_INFINITY] }
    }
}

/// An error as an `f32` that does not understate it.
pub(super) fn rounded_up(error: f64) -> f32 {
    let nearest = error as f32;
    if f64::from(nearest) < error { nearest.next_up() } else { nearest }
}

impl Converter {
    pub fn new(layout: &Layout, options: &ReadOptions) -> Self {
        let (slope, intercept) = layout.scale.unwrap_or((1.0, 0.0));
        let scalar = layout.dtype.scalar;
        Self {
            dtype: layout.dtype,
            slope,
            intercept,
            table: layout.table.clone(),
            stored_mark: layout.nodata.map_or(Mark::NONE, |mark| Mark::of_file(mark, scalar)),
            marks: layout.marks.clone(),
            valid: layout.valid,
            value_mark: options.nodata.map_or(Mark::NONE, |mark| Mark::of_user(mark, scalar)),
        }
    }

    /// Reads back samples that were converted already.
    pub fn verbatim() -> Self {
        let layout = Layout::new(crate::Format::Raw, Dtype::little(Scalar::F32), &[]);
        Self::new(&layout, &ReadOptions::default())
    }

    /// Whether every stored number gives a finite `f32` with no rounding.
    pub fn is_lossless(&self) -> bool {
        let small_integer = self.dtype.size() <= 2 && self.dtype.scalar != Scalar::F16;
        small_integer && (self.slope, self.intercept) == (1.0, 0.0) && self.table.is_none()
    }

    fn value(&self, stored: f64) -> f64 {
        let looked_up = self.table.as_ref().and_then(|table| table.get(stored as usize));
        let value = looked_up.unwrap_or(&stored) * self.slope + self.intercept;
        let is_missing = self.stored_mark.matches(stored)
            | (stored < self.valid[0])
            | (stored > self.valid[1])
            | self.marks.contains(&stored)
            | self.value_mark.matches(value);
        if is_missing { f64::NAN } else { value }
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
            if value < loss.range[0] {
                loss.range[0] = value;
            }
            if value > loss.range[1] {
                loss.range[1] = value;
            }
            sample
        });
    }
}
