//! Why a file was not written.

use core::fmt;

use crate::source::ReadFailed;

/// Why a file was not written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BuildError {
    /// The samples could not be read, or are not as many as the shape has.
    Read,
    /// The sample at this index is infinite.
    Infinite(u64),
    /// Every sample is missing.
    AllMissing,
    /// The named option is negative, not a number, or does not fit the field.
    Invalid(&'static str),
    /// `f32` arithmetic cannot hold the bound for these values.
    BoundTooSmall {
        /// The smallest bound that it can.
        smallest: f32,
    },
    /// No file of this field is as small as asked.
    SizeTooSmall {
        /// The bytes of the smallest one.
        smallest: u64,
    },
    /// The values are so large that the wavelet transform overflows `f32`.
    Overflow,
    /// The scratch or the words are fewer than asked for.
    ScratchTooSmall,
    /// The output cannot hold the file.
    OutputFull,
    /// One level of the file would pass the format's 4 GiB.
    TooLarge,
    /// One root-of-two step would pass the format's 4 GiB.
    StepTooLarge,
    /// The heap has no room for the result.
    Memory,
    /// Some samples are missing, and the method needs them all.
    Missing,
    /// `f32` cannot count these values in such small steps.
    StepTooSmall {
        /// The smallest step that it can.
        smallest: f32,
    },
    /// No block of a packed file fits the reader's cache.
    CacheTooSmall {
        /// The bytes of a cache that does for any samples.
        enough: u64,
    },
    /// A block's bytes do not fit the room that a draft left for them in the reader's cache.
    BlockTooLong,
}

impl From<ReadFailed> for BuildError {
    fn from(_: ReadFailed) -> Self {
        Self::Read
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read => f.write_str("the samples could not be read"),
            Self::Infinite(index) => {
                write!(f, "sample {index} is infinite; replace it or mark it missing")
            }
            Self::AllMissing => f.write_str("every sample is missing"),
            Self::Invalid(option) => write!(f, "the {option} is not valid for this field"),
            Self::BoundTooSmall { smallest } => write!(
                f,
                "f32 cannot hold so small a bound for these values; the smallest is {smallest:e}"
            ),
            Self::StepTooSmall { smallest } => write!(
                f,
                "f32 cannot count these values in such small steps; the smallest is {smallest:e}"
            ),
            Self::SizeTooSmall { smallest } => {
                write!(f, "no file of this field is that small; the smallest has {smallest} bytes")
            }
            Self::CacheTooSmall { enough } => {
                write!(f, "no block of this field fits so small a cache; {enough} bytes will do")
            }
            Self::BlockTooLong => f.write_str("a block does not fit the cache; draft smaller ones"),
            Self::Overflow => f.write_str(
                "the values overflow f32 in the wavelet transform; scale them or build to a bound",
            ),
            Self::ScratchTooSmall => f.write_str("a working buffer is too small"),
            Self::OutputFull => f.write_str("the output buffer is too small for the file"),
            Self::StepTooLarge => f.write_str(
                "one step would pass the limit of 4 GiB; use the octree or fewer samples",
            ),
            Self::Memory => f.write_str("there is not enough memory; ask for less detail"),
            Self::Missing => {
                f.write_str("some samples are missing; fill them in, or build an octree to a bound")
            }
            Self::TooLarge => {
                f.write_str("one level would pass the limit of 4 GiB; raise the bound")
            }
        }
    }
}

impl core::error::Error for BuildError {}
