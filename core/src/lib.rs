//! Sparse wavelet octrees that answer point queries in place, without a heap.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod grid;
pub mod surface;

pub use grid::{Frame, Placement, WorldToGrid};
