//! Turns a sampled scalar field into a sparse wavelet octree: a continuous function with a
//! guaranteed error that answers point queries in place.
//!
//! This crate adds files, threads and the command line to [`supercube_core`], whose main items it
//! re-exports.
//!
//! ```
//! use supercube::{Goal, Options, Scube, Volume};
//!
//! let volume = Volume::open("samples/brain.nrrd")?;
//! let scube = Scube::build::<3>(&volume, Options::new(Goal::MaxErrorPercent(1.0)))?;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("brain.scube");
//! scube.save(path)?;
//! let value = scube.field::<3>()?.eval([30.5, 54.25, 45.0]);
//! # assert!(value > 0.0);
//! # Ok::<(), supercube::Error>(())
//! ```

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "contours")]
pub mod contours;
pub mod detail;
mod error;
mod formats;
pub mod lines;
pub mod mesh;
pub mod output;
mod parallel;
#[cfg(feature = "pictures")]
pub mod picture;
mod scube;
pub mod text;
mod threads;
mod volume;

pub use error::{Error, Result};
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use formats::fuzzing;
pub use formats::{Dtype, Format, ReadOptions, Scalar, write_volume};
pub use parallel::{decode, eval_many};
pub use scube::{Keep, Scube};
pub use supercube_core::simplex;
pub use supercube_core::surface::{Hit, Ray};
pub use supercube_core::{
    Cell, Criteria, Cursor, Error as FieldError, Field, Focus, Frame, Goal, Interval, Layout,
    Options, Placement, Prefer, Region, Serial, Shape, Stencil, Summary, Tree, Wavelet, Workers,
};
pub use threads::Threads;
pub use volume::Volume;
