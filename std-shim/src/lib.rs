//! Turns a sampled scalar field into a sparse wavelet octree: a continuous function with a
//! guaranteed error that answers point queries in place.
//!
//! A [`Volume`] is samples from a file or from memory. [`Scube`] builds them into the bytes of a
//! `.scube` file, and a [`Field`] answers queries from those bytes.
//!
//! ```
//! use supercube::{BuildOptions, Goal, Scube, Volume};
//!
//! let volume = Volume::open("samples/brain.nrrd")?;
//! let scube = Scube::build::<3>(&volume, BuildOptions::new(Goal::MaxErrorPercent(1.0)))?;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("brain.scube");
//! scube.save(path)?;
//! let value = scube.field::<3>()?.eval([30.5, 54.25, 45.0]);
//! # assert!(value > 0.0);
//! # Ok::<(), supercube::Error>(())
//! ```
//!
//! [`pack`] builds a *packed* file, the smallest kind. A [`Packed`] reads it one block at a time, so
//! it may be larger than memory. [`Scube::build_table`] builds a [`table`]: one file for several
//! quantities (*channels*) or time steps (*frames*) on one grid, which a [`Dataset`] supplies.
//!
//! This crate adds files, threads and the command line to [`supercube_core`], and has all of that
//! crate's items under their own names. Only its `Error` is [`FieldError`] here.
//!
//! | feature | adds |
//! |---|---|
//! | `cli`, on by default | the `supercube` command, with `contours` and `pictures` |
//! | `contours` | contour sets and their `.scont` files |
//! | `formats`, on by default | every [`Format`] but Zarr; each also has a feature of its own |
//! | `pictures` | graphs, slices, shaded relief and ray-traced solids, as PNG files |
//! | `zarr`, on by default | Zarr stores, which take `serde_json` |

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "contours")]
pub mod contours;
mod dataset;
mod error;
mod formats;
#[cfg(feature = "cli")]
mod lines;
mod output;
mod parallel;
#[cfg(feature = "pictures")]
pub mod picture;
mod scube;
mod stretch;
pub mod surface;
mod text;
mod threads;
mod volume;

pub use dataset::Dataset;
pub use error::{Error, ErrorKind, Result};
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use formats::fuzzing;
pub use formats::{Dtype, Format, ReadOptions};
pub use parallel::{decode, eval_many};
pub use scube::{FileStorage, Keep, OwnedField, Scube, pack};
#[doc(no_inline)]
pub use supercube_core::{Error as FieldError, *};
pub use threads::Threads;
pub use volume::Volume;
