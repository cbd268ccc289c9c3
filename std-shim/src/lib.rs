//! Files, threads and the command line around [`supercube_core`].

mod error;
mod formats;
pub mod lines;
pub mod output;
pub mod text;
mod volume;

pub use error::{Error, Result};
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use formats::fuzzing;
pub use formats::{Dtype, Format, ReadOptions, Scalar, write_volume};
pub use supercube_core::{Frame, Placement};
pub use volume::Volume;
