//! The values of all flags. Each `parse_` function, and each type, serves as a clap value parser.

mod axis;
mod bounds;
mod numbers;
mod places;

pub(crate) use axis::parse_axis;
pub(crate) use bounds::Bounds;
pub(crate) use numbers::*;
pub(crate) use places::*;
