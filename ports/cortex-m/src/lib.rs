//! What the firmware programs share: the emulated board, and checks against the host's answers.

#![no_std]

pub mod board;
mod fixture;

pub use fixture::{Cost, Fixture};
