//! The reader of 3D fields alone.

#![no_std]
#![no_main]

#[path = "../reader.rs"]
mod reader;

const AXES: usize = 3;
