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

/// A position or a displacement, in cells.
type Point = [f64; 2];

/// `a + factor · b`.
fn add_scaled(a: Point, factor: f64, b: Point) -> Point {
    [a[0] + factor * b[0], a[1] + factor * b[1]]
}

fn length([x, y]: Point) -> f64 {
    libm::sqrt(x * x + y * y)
}

fn distance(a: Point, b: Point) -> f64 {
    length(add_scaled(a, -1.0, b))
}

/// The mean of the points added so far.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: Point,
    count: u32,
}

impl Mean {
    fn add(&mut self, point: Point) {
        self.sum = add_scaled(self.sum, 1.0, point);
        self.count += 1;
    }

    fn get(&self) -> Point {
        self.sum.map(|sum| sum / f64::from(self.count))
    }

    fn of(points: impl IntoIterator<Item = Point>) -> Point {
        let mut mean = Self::default();
        points.into_iter().for_each(|point| mean.add(point));
        mean.get()
    }
}
