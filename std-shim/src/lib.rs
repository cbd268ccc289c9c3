//! Files, threads and the command line around [`supercube_core`].

pub mod lines;

pub use supercube_core::{Frame, Placement};
