//! The part of the header that describes a field, and that no query needs.

use core::array;

use super::bytes::{Writer, f32_at, u64_at};
use super::header::at;
use crate::grid::Interval;

/// What the writer counted and measured, for the whole file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Summary {
    /// The source's smallest value.
    pub min: f32,
    /// The source's largest value.
    pub max: f32,
    /// The root mean square of the errors at the samples.
    pub rms_error: f32,
    /// The largest error where the tighter of two bounds applies, or else anywhere.
    pub focus_error: f32,
    /// The wavelets that the function is made of, beside the root's corners.
    pub wavelets: u64,
    /// The vertices that have a value of their own.
    pub vertices: u64,
    /// The supercubes that hold those vertices.
    pub supercubes: u64,
}

impl Summary {
    /// The source's values.
    pub fn range(&self) -> Interval {
        Interval { low: self.min, high: self.max }
    }

    /// The peak signal-to-noise ratio in dB, with the source's range as the peak. It is infinite
    /// for an exact field.
    pub fn psnr(&self) -> f64 {
        if self.rms_error == 0.0 {
            return f64::INFINITY;
        }
        20.0 * libm::log10(self.range().width() / f64::from(self.rms_error))
    }

    pub(crate) fn read(file: &[u8]) -> Self {
        let [min, max, rms_error, focus_error] =
            array::from_fn(|index| f32_at(file, at::SUMMARY + 4 * index));
        let [wavelets, vertices, supercubes] =
            array::from_fn(|index| u64_at(file, at::SUMMARY + 16 + 8 * index));
        Self { min, max, rms_error, focus_error, wavelets, vertices, supercubes }
    }

    pub(super) fn write(&self, out: &mut Writer) {
        for value in [self.min, self.max, self.rms_error, self.focus_error] {
            out.put(&value.to_le_bytes());
        }
        for count in [self.wavelets, self.vertices, self.supercubes] {
            out.put(&count.to_le_bytes());
        }
    }
}
