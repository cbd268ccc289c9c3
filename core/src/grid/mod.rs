//! Shapes, the nested lattices over them, and their place in the world.
//!
//! Level 0 has a node at every sample. Level `l` has one every `2^l` samples and one at the last
//! sample, so its last cell may be narrower than the others and no shape needs padding.

mod axis;
mod block;
mod corners;
mod interval;
mod placement;
mod region;
mod shape;

pub(crate) use axis::{Axis, lerp, set_bits, subdivide, sum_axes, wrapped};
pub(crate) use block::{Block, Windows};
pub(crate) use corners::Corners;
pub use interval::Interval;
pub use placement::{CoordinateSystem, Placement, WorldToGrid};
pub(crate) use placement::{cross, dot};
pub use region::Region;
pub(crate) use shape::MAX_LEVEL;
pub use shape::{Shape, ShapeError};
