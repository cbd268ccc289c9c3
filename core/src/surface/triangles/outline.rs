//! Fills the closed outlines that a surface draws on a cell's faces.

use alloc::vec::Vec;

use crate::surface::join_segments;

/// Longer outlines are too far from flat to be filled from one of their points.
const LONGEST_FAN: usize = 9;

/// A vertex on an outline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct OutlinePoint {
    pub vertex: u32,
    /// A bit for each face of the cell that it lies on.
    pub faces: u8,
}

/// One outline, and how to fill it.
pub(super) struct Polygon {
    pub points: Vec<OutlinePoint>,
    /// The point that all triangles share. Without one they share a new vertex in the middle.
    pub apex: Option<usize>,
}

impl Polygon {
    /// Joins segments into polygons.
    ///
    /// No diagonal joins two points of one face: the cell beyond might draw the same one, or a
    /// triangle might lie in the face.
    pub fn all(segments: Vec<[OutlinePoint; 2]>, position: impl Fn(u32) -> [f64; 3]) -> Vec<Self> {
        let chains = join_segments(segments).into_iter().map(|chain| chain.crossings);
        let polygons = chains.filter(|points| points.len() > 2);
        polygons.map(|points| Self { apex: best_apex(&points, &position), points }).collect()
    }

    /// The triangles, around `middle` if there is no apex.
    pub fn triangles(&self, middle: u32) -> impl Iterator<Item = [u32; 3]> {
        let count = self.points.len();
        let vertex = move |at: usize| self.points[at % count].vertex;
        let (shared, bases) = match self.apex {
            Some(apex) => (vertex(apex), apex + 1..apex + count - 1),
            None => (middle, 0..count),
        };
        bases.map(move |base| [shared, vertex(base), vertex(base + 1)])
    }
}

/// The point from which the diagonals are allowed and shortest.
fn best_apex(points: &[OutlinePoint], position: impl Fn(u32) -> [f64; 3]) -> Option<usize> {
    let count = points.len();
    if count > LONGEST_FAN || points.iter().fold(!0, |common, point| common & point.faces) != 0 {
        return None;
    }
    let cost = |apex: usize| {
        let from = position(points[apex].vertex);
        (2..count - 1).map(|step| points[(apex + step) % count]).try_fold(0.0, |cost, point| {
            let to = position(point.vertex);
            let squared: f64 = (0..3).map(|a| (to[a] - from[a]) * (to[a] - from[a])).sum();
            (point.faces & points[apex].faces == 0).then_some(cost + squared)
        })
    };
    let costs = (0..count).filter_map(|apex| Some((cost(apex)?, apex)));
    costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, apex)| apex)
}
