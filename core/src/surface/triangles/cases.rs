//! The triangles of a cube whose neighbours are no finer, worked out once for each case.

use alloc::{vec, vec::Vec};
use core::array;

use super::outline::{OutlinePoint, Polygon};
use crate::grid::set_bits;
use crate::surface::square_segments;

/// Each face's corners, anticlockwise from outside. Face `2a` is the lower one across axis `a`.
pub(super) const FACES: [[usize; 4]; 6] = {
    let mut faces = [[0; 4]; 6];
    let mut axis = 0;
    while axis < 3 {
        let (own, u, v) = (1 << axis, 1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3));
        faces[2 * axis] = [0, v, u | v, u];
        faces[2 * axis + 1] = [own, own | u, own | u | v, own | v];
        axis += 1;
    }
    faces
};

/// For each set of solid corners, a bit for each face whose solid corners are two opposite ones.
const AMBIGUOUS: [u8; 256] = {
    let mut ambiguous = [0; 256];
    let mut entry = 0;
    while entry < 256 * 6 {
        let (solid, [a, b, c, d]) = (entry / 6, FACES[entry % 6]);
        let alternates =
            (solid >> a ^ solid >> b) & (solid >> b ^ solid >> c) & (solid >> c ^ solid >> d);
        ambiguous[solid] |= (alternates as u8 & 1) << (entry % 6);
        entry += 1;
    }
    ambiguous
};

/// An edge is numbered by its lower corner, plus 8 times its axis. The vertex in the middle of an
/// outline has this number.
pub(super) const MIDDLE: u8 = 24;
/// Twelve crossings in one outline, around a vertex in the middle.
const MAX_TRIANGLES: usize = 12;

/// The edge on one side of a face.
///
/// An edge's number is its lower corner plus 8 times its axis. The corners 5 and 7 differ in the
/// bit of y, so their edge is 5 + 8 · 1 = 13.
pub(super) fn edge_of(face: usize, side: usize) -> usize {
    let (from, to) = (FACES[face][side], FACES[face][(side + 1) % 4]);
    from & to | ((from ^ to).trailing_zeros() as usize) << 3
}

#[derive(Clone, Copy, Default)]
pub(super) struct Case {
    triangles: [[u8; 3]; MAX_TRIANGLES],
    count: u8,
    /// A bit for each edge that the surface crosses.
    pub edges: u32,
    /// A bit for each edge of the outline around [`MIDDLE`].
    pub around_middle: u32,
}

impl Case {
    fn new(values: &[f32; 8], threshold: f32) -> Self {
        let point = |edge: usize| {
            let across = (0..3).filter(|&axis| axis != edge >> 3);
            let faces = across.fold(0, |faces, axis| faces | 1 << (2 * axis + (edge >> axis & 1)));
            OutlinePoint { vertex: edge as u32, faces }
        };
        let midpoint = |edge: u32| {
            array::from_fn(|a| if a as u32 == edge >> 3 { 0.5 } else { f64::from(edge >> a & 1) })
        };
        let mut segments = Vec::new();
        for (face, corners) in FACES.iter().enumerate() {
            for [from, to] in square_segments(corners.map(|corner| values[corner]), threshold) {
                segments.push([to, from].map(|side| point(edge_of(face, side))));
            }
        }
        let mut case = Self::default();
        for polygon in Polygon::all(segments, midpoint) {
            let edges = polygon.points.iter().fold(0, |edges, point| edges | 1 << point.vertex);
            case.edges |= edges;
            if polygon.apex.is_none() {
                case.around_middle = edges;
            }
            for triangle in polygon.triangles(MIDDLE.into()) {
                case.triangles[usize::from(case.count)] = triangle.map(|edge| edge as u8);
                case.count += 1;
            }
        }
        case
    }

    #[inline(always)]
    pub fn triangles(&self) -> &[[u8; 3]] {
        &self.triangles[..self.count.into()]
    }
}

/// The cases met so far.
pub(super) struct Cases {
    /// By solid corners and by the choices on ambiguous faces: a place in `cases`, or 0.
    places: Vec<u16>,
    cases: Vec<Case>,
}

impl Cases {
    pub fn new() -> Self {
        Self { places: vec![0; 256 << 6], cases: vec![Case::default()] }
    }

    /// The case of a cube. `solid` has a bit for each corner above the threshold.
    #[inline(always)]
    pub fn get(&mut self, solid: u8, values: impl Fn() -> [f32; 8], threshold: f32) -> &Case {
        let mut key = usize::from(solid);
        if AMBIGUOUS[key] != 0 {
            key |= choices(AMBIGUOUS[key], &values(), threshold) << 8;
        }
        if self.places[key] == 0 {
            self.places[key] = self.cases.len() as u16;
            self.cases.push(Case::new(&values(), threshold));
        }
        &self.cases[usize::from(self.places[key])]
    }
}

/// A bit for each ambiguous face whose solid corners are connected.
fn choices(ambiguous: u8, values: &[f32; 8], threshold: f32) -> usize {
    set_bits(ambiguous).fold(0, |choices, face| {
        let first = square_segments(FACES[face].map(|corner| values[corner]), threshold).next();
        choices | usize::from(first.is_some_and(|[from, to]| to == (from + 1) % 4)) << face
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_case_is_bounded_by_the_segments_on_its_faces() {
        let mut cases = Cases::new();
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..256 * 400 {
            let solid = round as u8;
            let size = |rng: &mut fastrand::Rng| 0.01 + rng.f32() * rng.f32();
            let values: [f32; 8] =
                array::from_fn(|at| size(&mut rng) * if solid >> at & 1 == 1 { 1.0 } else { -1.0 });
            let case = cases.get(solid, || values, 0.0);
            let sides = |&[a, b, c]: &[u8; 3]| [[a, b], [b, c], [c, a]];
            let mut edges: Vec<_> = case.triangles().iter().flat_map(sides).collect();
            for (face, corners) in FACES.iter().enumerate() {
                let segments = square_segments(corners.map(|corner| values[corner]), 0.0);
                edges.extend(segments.map(|ends| ends.map(|side| edge_of(face, side) as u8)));
            }
            for &[from, to] in &edges {
                let count = |edge| edges.iter().filter(|&&other| other == edge).count();
                assert_eq!([count([from, to]), count([to, from])], [1, 1], "{values:?}");
            }
        }
        assert!(cases.cases.len() > 600, "{}", cases.cases.len());
    }
}
