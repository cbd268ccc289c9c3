//! Numbers as people save and type them: point lists, result rows and the values of flags.

// Without the command, only the readers of formats use some of this.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod cells;
pub(crate) mod columns;
mod echo;
mod encoding;
pub(crate) mod flags;
mod heading;
pub(crate) mod labelled;
mod number;
mod points;
mod rows;
pub(crate) mod table;
#[cfg(all(test, feature = "formats"))]
mod tests;
mod totals;

pub(crate) use encoding::{decode, read_line, skip_byte_order_mark};
pub(crate) use number::{Exact, number};
#[cfg(feature = "fuzzing")]
pub(crate) use points::from_reader as points_from_reader;
pub(crate) use points::read_labelled_points;
pub(crate) use points::{Points, Request, name_of, read_points};
pub(crate) use rows::write_rows;
