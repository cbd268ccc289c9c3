//! The reader of 2D fields alone.

#![no_std]
#![no_main]

mod no_panic;
mod reader;

const AXES: usize = 2;
