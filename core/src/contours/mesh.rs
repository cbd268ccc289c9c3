//! The connectivity of a polygon mesh, and its regular refinement.

use alloc::{vec, vec::Vec};

/// The most sides that a base polygon has.
pub(super) const MAX_SIDES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum EdgeKind {
    /// Inside a band.
    Free,
    /// On a base contour, with the higher band on its left.
    Contour,
    /// On the domain's boundary.
    Boundary,
}

/// A vertex of a face, and the edge that leads on from it anticlockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Corner {
    pub vertex: u32,
    pub edge: u32,
}

/// Refinement keeps the vertices' numbers, then numbers one new vertex for each edge and one for
/// each face. So one array holds the positions or the coefficients of all levels.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PolygonMesh {
    pub vertices: usize,
    /// The vertices in the corners of the domain.
    pub domain_corners: [u32; 4],
    pub edges: Vec<[u32; 2]>,
    pub kinds: Vec<EdgeKind>,
    pub corners: Vec<Corner>,
    /// Where each face's run of `corners` starts, and where the last one ends.
    pub starts: Vec<u32>,
}

impl PolygonMesh {
    pub fn faces(&self) -> impl ExactSizeIterator<Item = &[Corner]> {
        self.starts.windows(2).map(|run| &self.corners[run[0] as usize..run[1] as usize])
    }

    /// Splits an array over the refined mesh into its old vertices, edge vertices and face vertices.
    pub fn split<'a, T>(&self, fine: &'a mut [T]) -> [&'a mut [T]; 3] {
        let (old, new) = fine.split_at_mut(self.vertices);
        let (on_edges, on_faces) = new.split_at_mut(self.edges.len());
        [old, on_edges, &mut on_faces[..self.faces().len()]]
    }

    /// The vertices of the refined mesh.
    pub fn refined_vertices(&self) -> usize {
        self.vertices + self.edges.len() + self.faces().len()
    }

    /// The connectivity of Catmull-Clark subdivision. Edge `e` becomes the edges `2e` and `2e + 1`
    /// in its own direction, and corner `c` becomes face `c`.
    pub fn refine(&self) -> Self {
        let middle = |edge: u32| self.vertices as u32 + edge;
        let mut edges = Vec::with_capacity(2 * self.edges.len() + self.corners.len());
        for (edge, &[from, to]) in (0..).zip(&self.edges) {
            edges.extend([[from, middle(edge)], [middle(edge), to]]);
        }
        let mut kinds: Vec<_> = self.kinds.iter().flat_map(|&kind| [kind; 2]).collect();

        let mut corners = Vec::with_capacity(4 * self.corners.len());
        for (centre, face) in (middle(self.edges.len() as u32)..).zip(self.faces()) {
            let spokes = edges.len() as u32;
            edges.extend(face.iter().map(|corner| [middle(corner.edge), centre]));
            for (side, &Corner { vertex, edge }) in face.iter().enumerate() {
                let before = (side + face.len() - 1) % face.len();
                let half = |edge: u32| 2 * edge + u32::from(self.edges[edge as usize][0] != vertex);
                corners.extend([
                    Corner { vertex, edge: half(edge) },
                    Corner { vertex: middle(edge), edge: spokes + side as u32 },
                    Corner { vertex: centre, edge: spokes + before as u32 },
                    Corner { vertex: middle(face[before].edge), edge: half(face[before].edge) },
                ]);
            }
        }
        kinds.resize(edges.len(), EdgeKind::Free);
        let starts = (0..=corners.len() as u32).step_by(4).collect();
        Self { vertices: self.refined_vertices(), edges, kinds, corners, starts, ..*self }
    }

    /// This mesh and its refinements.
    pub fn hierarchy(&self, subdivisions: u8) -> Vec<Self> {
        let mut levels = vec![self.clone()];
        for level in 0..usize::from(subdivisions) {
            levels.push(levels[level].refine());
        }
        levels
    }
}
