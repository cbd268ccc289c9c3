//! Contour sets whose topology survives compression, after Bertram, Laney, Duchaineau, Hansen,
//! Hamann and Joy, "Wavelet Representation of Contour Sets".
//!
//! A [`ContourSet`] stores a mesh whose vertices lie on contours, and not the field. A few *base
//! contours* are chains of its edges. Only the positions of vertices are approximated, so each
//! base contour has the source's open and closed components at every level and quantization.
//!
//! ```
//! use supercube_core::contours::{Base, ContourOptions, ContourSet};
//! use supercube_core::{Shape, Source};
//!
//! let hill = [0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0, 0.0];
//! let source = Source::new(Shape::new([3, 3])?, &hill);
//! let options = ContourOptions::new(Base::Values(vec![4.0]));
//! let bytes = ContourSet::build(&source, &options)?.to_bytes();
//!
//! let set = ContourSet::from_bytes(&bytes)?;
//! let lines = set.at_level(0).isolines(4.0);
//! assert!(lines.len() == 1 && lines[0].closed);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bands;
mod base;
mod border;
mod build;
mod format;
mod layout;
mod level;
mod lifting;
mod mesh;
mod options;
mod point;
mod project;
mod samples;
mod set;
#[cfg(test)]
mod tests;
mod trace;

pub use format::Error;
pub use level::{ContourMesh, Deviation, Quad};
pub use options::{Base, BuildError, ContourOptions, MeshWavelet};
pub use set::{BaseContour, ContourSet};
