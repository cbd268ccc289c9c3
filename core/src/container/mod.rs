//! What every `.scube` file has, whatever it holds: a header, and a table of checksummed sections.
//!
//! The modules above this one give the sections their meaning. `docs/format.md` specifies the bytes.

pub(crate) mod bytes;
mod error;
pub(crate) mod header;

pub use error::Error;
pub use header::{Hierarchy, Summary, dimensions};
