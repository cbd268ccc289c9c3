//! A contour set at one level of detail, and the contours on it.

use alloc::vec::Vec;

use super::mesh::{Corner, PolygonMesh};
use super::options::BuildError;
use super::point::{Point, add_scaled};
use super::samples::{Raster, read};
use super::set::ContourSet;
use crate::source::Source;
use crate::surface::{Isoline, crossing, join_segments, square_segments};

/// The finest mesh of a [`ContourSet`], with the positions of one level of detail.
#[derive(Clone, Debug)]
pub struct ContourMesh<'a> {
    set: &'a ContourSet,
    points: Vec<Point>,
}

/// A face of a [`ContourMesh`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quad {
    /// The corners in grid coordinates, anticlockwise unless the mesh folds here.
    pub corners: [[f64; 2]; 4],
    /// The isovalue of each corner.
    pub values: [f32; 4],
    /// The number of the base polygon that the face is a part of.
    pub polygon: usize,
}

/// How far the field at a mesh's vertices is from their isovalues, in units of
/// [`ContourSet::isovalue_step`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Deviation {
    /// The mean of the differences' magnitudes.
    pub l1: f64,
    /// The root of the mean of their squares.
    pub l2: f64,
}

impl ContourSet {
    /// The finest mesh, from the coefficients up to `level` alone. Level 0 is the base vertices;
    /// from [`Self::subdivisions`] up, it is everything.
    pub fn at_level(&self, level: u8) -> ContourMesh<'_> {
        ContourMesh { set: self, points: self.points_at(level) }
    }
}

impl<'a> ContourMesh<'a> {
    fn finest(&self) -> &'a PolygonMesh {
        &self.set.levels[usize::from(self.set.subdivisions())]
    }

    /// The components of the contour at any value.
    ///
    /// Which edges a contour crosses depends on the isovalues alone, so its components are the same
    /// at every level. At a base value they are also those of the source.
    pub fn isolines(&self, value: f32) -> Vec<Isoline> {
        let (mesh, heights) = (self.finest(), &self.set.heights);
        let height = self.set.header.bands.height(f64::from(value));
        let mut segments = Vec::new();
        for (_, quads) in self.patches().filter(|&(band, _)| band == height as u16) {
            for quad in quads {
                let corners = quad.map(|corner| heights[corner.vertex as usize]);
                let pieces = square_segments(corners, height);
                segments.extend(pieces.map(|piece| piece.map(|side| quad[side].edge)));
            }
        }
        let position = |edge: u32| {
            // Going uphill puts a base contour's crossings exactly on its vertices.
            let mut ends = mesh.edges[edge as usize].map(|end| end as usize);
            if heights[ends[0]] > heights[ends[1]] {
                ends.reverse();
            }
            let [low, high] = ends.map(|end| self.points[end]);
            let share = crossing(heights[ends[0]], heights[ends[1]], height);
            add_scaled(low, share, add_scaled(high, -1.0, low))
        };
        join_segments(segments)
            .into_iter()
            .map(|chain| chain.into_isoline(value, position))
            .collect()
    }

    /// The faces, one base polygon after another.
    pub fn quads(&self) -> impl Iterator<Item = Quad> {
        let value = |vertex: usize| self.set.header.bands.value(self.set.heights[vertex]) as f32;
        self.patches().enumerate().flat_map(move |(polygon, (_, quads))| {
            quads.iter().map(move |quad| {
                let vertices = quad.map(|corner| corner.vertex as usize);
                let corners = vertices.map(|vertex| self.points[vertex]);
                Quad { corners, values: vertices.map(value), polygon }
            })
        })
    }

    /// The band of each base polygon, and the faces that it was refined to.
    fn patches(&self) -> impl Iterator<Item = (u16, &'a [[Corner; 4]])> + use<'a> {
        let (layout, (quads, _)) = (&self.set.layout, self.finest().corners.as_chunks());
        let per_corner = quads.len() / layout.mesh.corners.len();
        let runs = layout.mesh.starts.windows(2);
        let runs = runs.map(move |run| run[0] as usize * per_corner..run[1] as usize * per_corner);
        layout.bands.iter().copied().zip(runs.map(move |run| &quads[run]))
    }

    /// Compares the mesh with the source that the set was built from, as in the paper's table 1.
    ///
    /// # Errors
    /// If the source has another shape, cannot be read, or has a sample that is not finite.
    pub fn deviation(&self, source: &Source<2>) -> Result<Deviation, BuildError> {
        if source.shape != self.set.shape() {
            return Err(BuildError::Read);
        }
        let values = read(source)?;
        let samples = Raster { values: &values, shape: self.set.header.shape };
        let (mut sum, mut squares) = (0.0, 0.0);
        for (&point, &height) in self.points.iter().zip(&self.set.heights) {
            let miss = samples.probe(point).value - self.set.header.bands.value(height);
            sum += miss.abs();
            squares += miss * miss;
        }
        let (count, step) = (self.points.len() as f64, self.set.isovalue_step());
        Ok(Deviation { l1: sum / count / step, l2: libm::sqrt(squares / count) / step })
    }
}
