//! Sparse wavelet octrees that answer point queries in place, without a heap.

#![no_std]
#![forbid(unsafe_code)]

mod grid;

pub use grid::{Frame, Placement, WorldToGrid};
