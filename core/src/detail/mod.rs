//! Detail on demand: Ohlberger and Rumpf's adaptive projection.
//!
//! A [`Projection`] walks any [`NestedGrid`] depth first. At each new node a [`Criterion`] chooses
//! between the true value and the interpolated one. The choice belongs to the node, so the result
//! is continuous, and no element ever looks at a neighbour.

mod criteria;
mod nested;
mod projection;
mod rule;
mod saturation;
mod value;

pub use criteria::{Criterion, Lens, Tolerance};
pub use nested::{NestedGrid, NumberedGrid};
pub use projection::{Patch, Projection};
pub use rule::Rule;
pub use saturation::{hierarchical_indicator, largest_within, saturate};
pub use value::Value;
