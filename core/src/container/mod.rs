//! What every `.scube` file has, whatever it holds: a header, and a table of checksummed sections.
//!
//! The modules above this one give the sections their meaning. `docs/format.md` specifies the bytes.

pub(crate) mod bytes;
pub mod description;
mod domain;
mod error;
mod header;
mod placement;
mod summary;
mod table;

pub use error::Error;
pub(crate) use header::{Header, header_bytes, header_len};
pub use header::{Hierarchy, dimensions};
#[cfg(feature = "contours")]
pub(crate) use placement::{PLACEMENT_LEN, read_placement};
pub(crate) use placement::{placement_of, write_placement};
pub use summary::Summary;
pub(crate) use table::Section;

/// The operator `?`, which a `const fn` cannot use.
macro_rules! attempt {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return Err(error),
        }
    };
}
pub(crate) use attempt;
