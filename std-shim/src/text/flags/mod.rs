//! The values of all flags. Each `parse_` function, and each type, serves as a clap value parser.

mod numbers;
mod places;

pub(crate) use numbers::*;
pub(crate) use places::*;
