//! Readers and writers, through the public interface, on files that the tests make.

#![cfg(feature = "formats")]

mod bad_input;
#[cfg(feature = "cli")]
mod command_line;
mod dicom;
mod expected;
mod large;
mod medical;
mod numpy;
mod support;
mod tables;
mod terrain;
mod tiff;
mod vtk;
mod writing;
