//! Readers and writers, through the public interface, on files that the tests make.

#![cfg(all(feature = "formats", feature = "zarr"))]

mod bad_input;
#[cfg(feature = "cli")]
mod command_line;
mod datasets;
mod dicom;
mod dicom_objects;
mod expected;
mod jpeg;
mod large;
mod meaning;
mod medical;
mod missing;
mod named_arrays;
mod numpy;
mod pages;
mod side_files;
mod support;
mod tables;
mod terrain;
mod tiff;
mod vtk;
mod writing;
