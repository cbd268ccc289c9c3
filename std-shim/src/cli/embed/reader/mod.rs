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

use super::code::Program;
use super::plan::Plan;

pub(super) fn program(plan: Plan) -> Program {
    let mut functions = numbers::functions(&plan);
    functions.extend(bricks::functions(&plan));
    functions.push(offsets::function(&plan));
    functions.extend(queries::functions(&plan));
    Program { axes: plan.axes(), data: plan.data, functions }
}
