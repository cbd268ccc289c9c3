//! Level sets: where a field takes a given value.
//!
//! Everywhere, a sample that equals the value counts as below it. A level set is therefore the
//! outline of the region strictly above the value.

#[cfg(feature = "alloc")]
mod join;
mod square;

#[cfg(feature = "alloc")]
pub use join::{Chain, Isoline, join_segments};
pub use square::{crossing, square_segments};
