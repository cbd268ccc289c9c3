//! What a caller chooses, the limits on it, and why a build may be refused.

use alloc::vec::Vec;
use core::fmt;
use core::ops::RangeInclusive;

use crate::grid::Interval;

/// Samples along an axis. With more, the exact orientation tests would overflow.
pub(super) const SIDES: RangeInclusive<usize> = 2..=1 << 16;
pub(super) const BASE_COUNTS: RangeInclusive<usize> = 1..=ContourOptions::MAX_BASE;
pub(super) const SUBDIVISIONS: RangeInclusive<u8> = 1..=6;
pub(super) const QUANTIZATION: RangeInclusive<f32> = 0.0..=1024.0;
/// Quadrilaterals in the finest mesh, each of which takes up to 200 bytes of memory.
pub(super) const MAX_QUADS: usize = 1 << 25;

/// Refuses a base mesh whose polygons have too many `corners` in all.
pub(super) fn check_size(corners: usize, subdivisions: u8) -> Result<(), BuildError> {
    if corners > MAX_QUADS >> (2 * (subdivisions - 1)) { Err(BuildError::TooLarge) } else { Ok(()) }
}

/// The values whose contours keep their topology.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Base {
    /// This many values, which divide the field's range into equal bands.
    Count(usize),
    /// These values, in any order. Each is at least the field's minimum and below its maximum.
    Values(Vec<f32>),
}

/// The subdivision-surface wavelet that transforms the mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshWavelet {
    /// Coarse levels give polygons.
    #[default]
    Bilinear,
    /// Coarse levels give cubic B-splines.
    Bicubic,
}

/// How to build a [`ContourSet`](super::ContourSet).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ContourOptions {
    /// The base contours.
    pub base: Base,
    /// How often the base mesh is refined, from 1 to 6 and by default 3. Each time doubles the
    /// contours in the mesh.
    pub subdivisions: u8,
    /// The wavelet.
    pub wavelet: MeshWavelet,
    /// The quantization step of the finest coefficients, in cells; each coarser level halves it.
    /// The default is 0.125, and 0 keeps a millionth of a cell.
    pub quantize: f32,
}

impl ContourOptions {
    /// The most base contours.
    pub const MAX_BASE: usize = 1000;

    /// These base contours, with defaults for the rest.
    pub fn new(base: Base) -> Self {
        Self { base, subdivisions: 3, wavelet: MeshWavelet::default(), quantize: 0.125 }
    }
}

/// Why a field and options give no contour set.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BuildError {
    /// An axis has fewer than 2 samples or more than 65,536.
    Shape([usize; 2]),
    /// The samples could not be read, or are not those of the shape.
    Read,
    /// The placement has a NaN or an infinity.
    Placement,
    /// The sample at this position is NaN or infinite.
    NotFinite([usize; 2]),
    /// Every sample has this value.
    Constant(f32),
    /// This number of base values is not from 1 to 1000.
    BaseCount(usize),
    /// The field has no contour at a base value.
    OutOfRange {
        /// The base value.
        value: f32,
        /// The field's values.
        range: Interval,
    },
    /// The subdivisions are not from 1 to 6.
    Subdivisions(u8),
    /// The quantization step is not from 0 to 1024.
    Quantize(f32),
    /// The finest mesh would have more than 2^25 quadrilaterals.
    TooLarge,
    /// The base polygons do not tile the domain, which is a bug.
    Tiling,
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Shape([x, y]) => {
                write!(f, "contours need 2 to {} samples an axis, not {x} x {y}", SIDES.end())
            }
            Self::Read => write!(f, "the samples could not be read, or do not match the shape"),
            Self::Placement => write!(f, "the origin and the spacing must be finite"),
            Self::NotFinite([x, y]) => {
                write!(f, "the sample at {x},{y} is missing or infinite; fill it or crop it away")
            }
            Self::Constant(value) => {
                write!(f, "every sample is {value}, and a constant field has no contours")
            }
            Self::BaseCount(count) => {
                write!(f, "give 1 to {} base contours, not {count}", BASE_COUNTS.end())
            }
            Self::OutOfRange { value, range: Interval { low, high } } => {
                write!(f, "no contour at {value}; give base values from {low} to below {high}")
            }
            Self::Subdivisions(count) => {
                write!(f, "give 1 to {} subdivisions, not {count}", SUBDIVISIONS.end())
            }
            Self::Quantize(step) => {
                write!(
                    f,
                    "give a quantization step of 0 to {} cells, not {step}",
                    QUANTIZATION.end()
                )
            }
            Self::TooLarge => write!(
                f,
                "the mesh would pass {MAX_QUADS} quadrilaterals; \
                 use fewer base contours or subdivisions, or a smaller field"
            ),
            Self::Tiling => write!(f, "the base mesh does not tile the domain; please report this"),
        }
    }
}

impl core::error::Error for BuildError {}
