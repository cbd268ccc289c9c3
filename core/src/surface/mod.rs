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
#[cfg(feature = "alloc")]
mod square;
#[cfg(feature = "alloc")]
mod terrain;
#[cfg(feature = "alloc")]
mod tetrahedra;
#[cfg(feature = "alloc")]
mod triangles;
#[cfg(feature = "alloc")]
mod uneven;

#[cfg(feature = "alloc")]
pub use self::{
    heights::{heights, heights_up_to},
    join::Isoline,
    lines::{AxisSlice, isolines, slice_isolines},
    mesh::{Mesh, Sink},
    shell::Shell,
    terrain::{terrain, terrain_up_to},
    tetrahedra::Tetrahedra,
    triangles::{Inside, Isosurface, Patchwork},
};
pub use ray::{Hit, Ray};

#[cfg(feature = "contours")]
pub(crate) use self::join::Chain;
#[cfg(feature = "alloc")]
pub(crate) use self::{
    join::join_segments,
    square::{crossing, square_segments},
};
