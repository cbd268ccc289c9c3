//! The reader of one file, after `docs/format.md`, with all that the file fixes as constants.
//!
//! Along each axis a cell has one even and one odd node, so it has one corner of each class. The
//! reader keeps a cell's quanta in the order of their classes, in which the steps of a level are the
//! same for every child, and puts them in the order of corners at the end.

mod bricks;
mod levels;
mod numbers;
mod offsets;
mod queries;

use alloc::vec::Vec;

pub(super) use self::numbers::{AXES, call, constant, float_of_bits, least};
pub(super) use self::queries::fold;
use super::code::Function;
use super::plan::Plan;

/// The functions that are the same for every file.
pub(super) fn shared_functions() -> Vec<Function> {
    numbers::shared_functions().chain([queries::wrapped()]).collect()
}

pub(super) fn functions(plan: &Plan) -> Vec<Function> {
    let mut functions = shared_functions();
    functions.extend(numbers::functions(plan));
    functions.extend(bricks::functions(plan));
    functions.push(offsets::function(plan));
    functions.extend(queries::functions(plan));
    functions
}
