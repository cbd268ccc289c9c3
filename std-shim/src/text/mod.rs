//! Numbers as people save and type them: point lists, result rows and the values of flags.

mod cells;
mod encoding;
mod flags;
mod heading;
mod number;
mod points;
mod rows;
pub(crate) mod table;
mod totals;

pub(crate) use encoding::{decode, read_line, skip_byte_order_mark};
pub use flags::{Amount, parse_bytes, parse_number, parse_numbers, parse_shape};
pub use number::Exact;
pub(crate) use number::number;
#[cfg(feature = "fuzzing")]
pub(crate) use points::from_reader as points_from_reader;
pub use points::read_points;
pub use rows::write_rows;
