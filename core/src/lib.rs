#![doc = include_str!("tour.md")]
#![no_std]
#![forbid(unsafe_code)]
#![warn(clippy::missing_errors_doc, clippy::missing_panics_doc)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod build;
mod container;
#[cfg(feature = "contours")]
pub mod contours;
pub mod detail;
mod field;
#[cfg(feature = "generate")]
#[doc(hidden)]
pub mod generate;
mod grid;
#[cfg(feature = "look")]
#[doc(hidden)]
pub mod look;
mod octree;
mod packed;
pub mod simplex;
mod source;
pub mod surface;
pub mod table;
mod tree;
mod wavelet;
mod work;

pub use build::{Buffers, BuildError, BuildOptions, Encoder, Focus, Goal, Output, Packer, Prefer};
pub use container::{Error, Hierarchy, Summary, description, dimensions};
#[doc(hidden)]
pub use field::ByAxes;
pub use field::{AnyField, Cursor, DecodeError, Field};
pub use grid::{
    CoordinateSystem, Interval, Placement, Region, Shape, ShapeError, WorldToGrid, WorldToGridF32,
};
#[cfg(feature = "alloc")]
pub use octree::GrowingStore;
pub use octree::{FixedStore, Octree, OctreeCursor, OctreeError, SliceStore, Stencil, Store};
#[cfg(feature = "embedded-storage")]
pub use packed::Flash;
pub use packed::{Overview, Packed, PackedInfo, ReadError, Storage};
#[doc(hidden)]
pub use source::Survey;
pub use source::{ReadFailed, Samples, Source};
#[doc(hidden)]
pub use tree::Sealed;
pub use tree::{Cell, LeafFinder, Leaves, Tree};
pub use wavelet::{Criteria, SelectError, Selection, Wavelet, WrongLength};
#[doc(hidden)]
pub use work::Muted;
pub use work::{Serial, Workers};
