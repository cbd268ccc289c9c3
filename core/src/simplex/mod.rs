//! Root-of-two subdivision and its wavelets, after Linsen et al.
//!
//! Each *step* doubles the vertices: in 3D it adds the centres of the cells, then those of their
//! faces, then those of their edges. So there are as many steps to a level of the octree as the
//! grid has axes. Step 0 has only the corners of the domain.
//!
//! | to | start from |
//! |---|---|
//! | transform an array in place | [`Subdivision::forward`] |
//! | write or read a progressive file | [`RootOfTwo`] |
//! | walk triangles or tetrahedra | [`Subdivision`], which is a [`NestedGrid`] |
//! | refine a curvilinear grid | [`Subdivision::subdivide`] |
//! | compare ways to lower the resolution | [`Method::measure`] |
//!
//! [`NestedGrid`]: crate::detail::NestedGrid

mod bisection;
mod diamonds;
mod file;
mod levels;
mod lifting;
mod rows;
mod subdivision;

pub use bisection::Simplex;

pub use file::{Extent, RootOfTwo};
pub use levels::{Method, Resolution};
pub use subdivision::Subdivision;
#[cfg(feature = "alloc")]
pub(crate) use subdivision::padded;
