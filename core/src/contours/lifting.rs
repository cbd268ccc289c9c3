//! Subdivision-surface wavelets by s-lifts and w-lifts (section 3.4 of the paper).
//!
//! Base contours are creases: like the boundary, they take the one-dimensional lifts. A base
//! contour therefore depends on its own coefficients alone, and no detail of the large polygons
//! around a small loop can distort it.

use alloc::vec;

use super::mesh::{EdgeKind, PolygonMesh};
use super::options::MeshWavelet;
use super::point::{Mean, Point, add_scaled};

#[derive(Clone, Copy)]
enum Lift {
    /// s-lift(a, b), which changes the coarse vertices.
    Scaling(f64, f64),
    /// w-lift(a, 1), which changes the new vertices.
    Wavelet(f64),
}

impl Lift {
    fn inverse(self) -> Self {
        match self {
            Self::Scaling(a, b) => Self::Scaling(-a / b, 1.0 / b),
            Self::Wavelet(a) => Self::Wavelet(-a),
        }
    }

    fn apply(self, coarse: &PolygonMesh, points: &mut [Point]) {
        match self {
            Self::Scaling(a, b) => s_lift(coarse, points, a, b),
            Self::Wavelet(a) => w_lift(coarse, points, a),
        }
    }
}

impl MeshWavelet {
    fn reconstruction(self) -> &'static [Lift] {
        match self {
            Self::Bilinear => &[Lift::Scaling(-0.25, 1.0), Lift::Wavelet(0.5)],
            Self::Bicubic => {
                &[Lift::Scaling(-0.375, 1.0), Lift::Wavelet(0.5), Lift::Scaling(0.25, 0.5)]
            }
        }
    }

    /// Turns the positions in the last of `levels` into base vertices and wavelet coefficients.
    pub(super) fn decompose(self, levels: &[PolygonMesh], points: &mut [Point]) {
        for coarse in levels.iter().rev().skip(1) {
            self.reconstruction()
                .iter()
                .rev()
                .for_each(|lift| lift.inverse().apply(coarse, points));
        }
    }

    /// The inverse of [`Self::decompose`].
    pub(super) fn reconstruct(self, levels: &[PolygonMesh], points: &mut [Point]) {
        for coarse in &levels[..levels.len() - 1] {
            self.reconstruction().iter().for_each(|lift| lift.apply(coarse, points));
        }
    }
}

/// The sum of points, each times its weight.
fn blend<const N: usize>(terms: [(f64, Point); N]) -> Point {
    terms.into_iter().fold([0.0; 2], |sum, (weight, point)| add_scaled(sum, weight, point))
}

/// Equation 3.4, and 3.2 on creases. A vertex where creases meet stays, as do the domain's corners.
fn s_lift(mesh: &PolygonMesh, points: &mut [Point], a: f64, b: f64) {
    let [v, e, f] = mesh.split(points);
    let mut faces_at_edge = vec![Mean::default(); e.len()];
    let mut faces_at_vertex = vec![Mean::default(); v.len()];
    for (face, &centre) in mesh.faces().zip(&*f) {
        for corner in face {
            faces_at_edge[corner.edge as usize].add(centre);
            faces_at_vertex[corner.vertex as usize].add(centre);
        }
    }

    let mut edges_at_vertex = vec![Mean::default(); v.len()];
    let mut creases_at_vertex = vec![Mean::default(); v.len()];
    for (edge, ends) in mesh.edges.iter().enumerate() {
        let at_vertex = if mesh.kinds[edge] == EdgeKind::Free {
            e[edge] = blend([(b, e[edge]), (2.0 * a, faces_at_edge[edge].get())]);
            &mut edges_at_vertex
        } else {
            &mut creases_at_vertex
        };
        ends.iter().for_each(|&end| at_vertex[end as usize].add(e[edge]));
    }

    for (vertex, point) in v.iter_mut().enumerate() {
        let creases = creases_at_vertex[vertex];
        if creases.count == 0 {
            let (faces, edges) = (faces_at_vertex[vertex].get(), edges_at_vertex[vertex].get());
            *point = blend([(b * b, *point), (-4.0 * a * a, faces), (4.0 * a, edges)]);
        } else if creases.count == 2 && !mesh.domain_corners.contains(&(vertex as u32)) {
            *point = blend([(b, *point), (2.0 * a, creases.get())]);
        }
    }
}

/// Equation 3.5, which on creases is 3.3.
fn w_lift(mesh: &PolygonMesh, points: &mut [Point], a: f64) {
    let [v, e, f] = mesh.split(points);
    for (middle, ends) in e.iter_mut().zip(&mesh.edges) {
        *middle = add_scaled(*middle, 2.0 * a, Mean::of(ends.map(|end| v[end as usize])));
    }
    for (centre, face) in f.iter_mut().zip(mesh.faces()) {
        let vertices = Mean::of(face.iter().map(|corner| v[corner.vertex as usize]));
        let edges = Mean::of(face.iter().map(|corner| e[corner.edge as usize]));
        *centre = blend([(1.0, *centre), (-4.0 * a * a, vertices), (4.0 * a, edges)]);
    }
}
