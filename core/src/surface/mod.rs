//! Level sets: where a field takes a given value.
//!
//! Everywhere, a sample that equals the value counts as below it. A level set is therefore the
//! outline of the region strictly above the value.
//!
//! All of it works on any [`Tree`](crate::Tree). A [`Ray`] needs no heap; surfaces and isolines
//! take the `alloc` feature.

#[cfg(feature = "alloc")]
mod heights;
#[cfg(feature = "alloc")]
mod join;
#[cfg(feature = "alloc")]
mod lines;
#[cfg(feature = "alloc")]
mod mesh;
mod ray;
#[cfg(feature = "alloc")]
mod shell;
mod square;
#[cfg(feature = "alloc")]
mod tetrahedra;
#[cfg(feature = "alloc")]
mod triangles;

#[cfg(feature = "alloc")]
pub use self::{
    heights::heights,
    join::{Chain, Isoline, join_segments},
    lines::{AxisSlice, isolines, slice_isolines},
    mesh::{Mesh, Sink},
    shell::Shell,
    tetrahedra::Tetrahedra,
    triangles::{Inside, Isosurface, Patchwork},
};
pub use ray::{Hit, Ray};
pub use square::{crossing, square_segments};
