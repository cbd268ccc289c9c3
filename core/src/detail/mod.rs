//! Detail on demand: one field at any tolerance, under a lens, or between two times.
//!
//! A [`Projection`] is Ohlberger and Rumpf's adaptive projection. It walks any [`NestedGrid`] depth
//! first, and at each new node a [`Criterion`] chooses between the true value and the interpolated
//! one. The choice belongs to the node, so the result is continuous, and no element ever looks at a
//! neighbour.
//!
//! | to show | start from |
//! |---|---|
//! | a stored field | [`Projector`] |
//! | a grid of vectors | [`Lattice`] |
//! | a mesh that is refined regularly | `RefinedMesh`, with `alloc` |
//! | higher-order elements | `VirtualMesh`, with `alloc` |
//! | a moving box in a dense volume | `RegionOfInterest`, with `alloc` |

mod criteria;
#[cfg(feature = "alloc")]
mod higher_order;
mod indicator;
mod lattice;
#[cfg(feature = "alloc")]
mod meshes;
mod nested;
mod projected;
mod projection;
mod projector;
mod queries;
#[cfg(feature = "alloc")]
mod region;
mod rule;
mod saturation;
mod value;

pub use criteria::{Criterion, Lens, Tolerance};
pub use indicator::Indicator;
pub use lattice::{Lattice, LatticeCell};
pub use nested::{NestedGrid, NumberedGrid};
pub use projected::Projected;
pub use projection::{Patch, Projection};
pub use projector::{DetailError, Projector, buffer_len};
pub use rule::Rule;
pub use saturation::{hierarchical_indicator, largest_within, saturate};
pub use value::Value;

#[cfg(feature = "alloc")]
pub use self::{
    higher_order::{VirtualElement, VirtualMesh, VirtualNode},
    meshes::{CoarseMesh, ElementType, MeshElement, RefinedMesh},
    region::{Changes, RegionOfInterest},
};
