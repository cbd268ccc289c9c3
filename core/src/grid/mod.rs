//! Shapes, the nested lattices over them, and their place in the world.

mod placement;

pub use placement::{Frame, Placement, WorldToGrid};
