//! A user's library with neither the standard library nor an allocator.

#![no_std]

use supercube_core::{Error, Field};

static BRAIN: &[u8] = include_bytes!("brain.scube");

/// The values along x, through the middle of the scan.
pub fn row() -> Result<[f32; 91], Error> {
    let field = Field::<3>::from_bytes(BRAIN)?;
    Ok(core::array::from_fn(|x| field.eval([x as f32, 54.0, 45.0])))
}
