//! Writing `.scube` files: from samples to an error bound, or from an octree of chosen wavelets.

mod codes;
mod deviations;
mod encoder;
mod error;
mod file;
mod focus;
#[cfg(feature = "alloc")]
mod from_level;
mod from_octree;
mod lanes;
mod measure;
mod needs;
mod packed;
mod plan;
mod quantizer;
#[cfg(feature = "alloc")]
mod rounded;
mod search;
mod survey;

pub use encoder::{BuildOptions, Encoder, Goal, Prefer};
pub use error::BuildError;
pub use file::Buffers;
pub use focus::Focus;
pub use packed::{Output, Packer};

pub(crate) use self::deviations::Deviations;
#[cfg(feature = "alloc")]
pub(crate) use self::from_level::{Level, write_level};
pub(crate) use self::quantizer::round_up;
