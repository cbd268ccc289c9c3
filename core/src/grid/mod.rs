//! Shapes, the nested lattices over them, and their place in the world.
//!
//! Level 0 has a node at every sample. Level `l` has one every `2^l` samples and one at the last
//! sample, so its last cell may be narrower than the others and no shape needs padding.

mod axis;
mod block;
mod corners;
mod cubic;
mod interval;
mod placement;
mod region;
mod shape;
mod world;

#[cfg(not(small_stack))]
pub(crate) use axis::WHOLE_ABOVE;
pub(crate) use axis::{
    Axis, array_of, each_axis, lerp, round, set_bits, subdivide, sum_axes, wrapped, wrapped_f64,
};
pub(crate) use block::{Block, Windows};
pub(crate) use corners::Corners;
pub(crate) use cubic::{Patch, Sloped, Span, cells_around};
pub use interval::Interval;
pub use placement::{CoordinateSystem, Placement};
pub(crate) use placement::{cross, dot};
pub use region::Region;
pub(crate) use shape::MAX_LEVEL;
pub use shape::{Shape, ShapeError};
#[cfg(feature = "generate")]
pub(crate) use world::TURN;
pub use world::{WorldToGrid, WorldToGridF32};
