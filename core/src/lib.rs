//! Sparse wavelet octrees that answer point queries in place, without a heap.
//!
//! [`Field`] reads a `.scube` file where it lies, in flash or in a mapped file, and evaluates it.
//! [`Packed`] reads the smallest kind of file block by block, from a card or any other [`Storage`].
//! [`Encoder`] writes either from samples to an error bound. [`Selection`] and [`Octree`] are Weiss
//! and Lindstrom's method itself: choose wavelets, and get the sparsest mesh that holds them.
//!
//! The modules add channels, uneven axes and time ([`table`]), [`detail`] on demand, root-of-two
//! subdivision ([`simplex`]), and surfaces, isolines and rays ([`surface`]).
//!
//! Everything works in buffers that the caller supplies. The `supercube` crate adds files, threads
//! and the command line.
//!
//! | feature | adds |
//! |---|---|
//! | `alloc` | surfaces, isolines, meshes, the moving box and the store of supercubes that grows |
//! | `contours` | contour sets and their `.scont` files, with `alloc` |
//! | `defmt` | `defmt::Format` for errors and reports |
//! | `embedded-storage` | `Flash`, a [`Storage`] for the drivers of that crate |
//! | `simd` | vector instructions chosen at run time, which takes the standard library |

#![no_std]
#![forbid(unsafe_code)]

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
