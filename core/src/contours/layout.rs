//! The base mesh without its geometry. This alone fixes the topology of the base contours.

use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};

use super::border::Script;
use super::mesh::{Corner, EdgeKind, PolygonMesh};
use super::samples::range;
use crate::surface::{Chain, join_segments};

/// A band has this many steps for the heights of the first refinement.
pub(super) const RUNGS: u8 = 32;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct BaseLayout {
    pub script: Script,
    pub mesh: PolygonMesh,
    /// The band of each polygon.
    pub bands: Vec<u16>,
    /// The components of the base contours, as base vertices.
    pub chains: Vec<Chain<u32>>,
    /// For each vertex of the first refinement, the lowest and the highest band that it touches.
    /// They differ on a base contour, whose height is the second.
    pub touched: Vec<[u16; 2]>,
}

impl BaseLayout {
    /// `rings` is the script's replay. `None` unless the borders between bands are curves that
    /// never meet and end only on the sides of the domain.
    pub fn new(script: Script, rings: &[u32], bands: Vec<u16>) -> Option<Self> {
        let mesh = connect(&script, rings, &bands)?;
        let mut touched = vec![[u16::MAX, 0]; mesh.refined_vertices()];
        let [on_vertices, on_edges, on_faces] = mesh.split(&mut touched);
        for ((face, &band), centre) in mesh.faces().zip(&bands).zip(on_faces) {
            let touch =
                |[low, high]: &mut [u16; 2]| (*low, *high) = (band.min(*low), band.max(*high));
            touch(centre);
            for corner in face {
                touch(&mut on_vertices[corner.vertex as usize]);
                touch(&mut on_edges[corner.edge as usize]);
            }
        }

        let edges = mesh.edges.iter().zip(&mesh.kinds);
        let chords: Vec<_> =
            edges.filter(|(_, kind)| **kind == EdgeKind::Contour).map(|(&ends, _)| ends).collect();
        let mut degrees = vec![0u32; mesh.vertices];
        chords.iter().flatten().for_each(|&vertex| degrees[vertex as usize] += 1);

        let layout = Self { script, mesh, bands, chains: join_segments(chords), touched };
        let is_sound = |(vertex, &degree): (usize, &u32)| {
            let [low, high] = layout.touched[vertex];
            let room = layout.pins(vertex).iter().filter(|pin| pin.is_none()).count();
            high - low <= 1 && degree as usize <= room
        };
        degrees.iter().enumerate().all(is_sound).then_some(layout)
    }

    /// For each axis, whether a base vertex is on the domain's near (0) or far (1) side.
    pub fn pins(&self, vertex: usize) -> [Option<u8>; 2] {
        const LINES: [(usize, u8); 4] = [(1, 0), (0, 1), (1, 1), (0, 0)];
        let mut pins = [None; 2];
        let mut start = 0;
        for (edges, (axis, end)) in self.script.sides.into_iter().zip(LINES) {
            let last = start + edges as usize;
            let boundary = self.script.boundary() as usize;
            if vertex < boundary && ((start..=last).contains(&vertex) || vertex == last % boundary)
            {
                pins[axis] = Some(end);
            }
            start = last;
        }
        pins
    }

    /// Whether a vertex of the first refinement is on a base contour.
    pub fn is_on_contour(&self, vertex: usize) -> bool {
        self.touched[vertex][0] != self.touched[vertex][1]
    }

    /// Whether each vertex of the first refinement splits an edge or a polygon that reaches from one
    /// base contour to the next.
    pub fn bridges(&self) -> Vec<bool> {
        let is_bridge = |vertices: &mut dyn Iterator<Item = u32>| {
            let on_contours = vertices.filter(|&vertex| self.is_on_contour(vertex as usize));
            let [low, high] = range(on_contours.map(|v| f32::from(self.touched[v as usize][1])));
            low < high
        };
        let mut bridges = vec![false; self.mesh.vertices];
        bridges.extend(self.mesh.edges.iter().map(|ends| is_bridge(&mut ends.iter().copied())));
        bridges.extend(self.mesh.faces().map(|face| is_bridge(&mut face.iter().map(|c| c.vertex))));
        bridges
    }

    /// The height of every vertex of the finest mesh (figure 7 of the paper).
    ///
    /// `rungs` places the vertices of the first refinement within their bands. They are from 1 to
    /// `RUNGS - 1`, and 0 on base contours, so only those have whole heights at any level.
    pub fn heights(&self, rungs: &[u8], levels: &[PolygonMesh]) -> Vec<f32> {
        let height = |(&[_, band], &rung): (&[u16; 2], &u8)| {
            f32::from(band) + f32::from(rung) / f32::from(RUNGS)
        };
        let mut heights: Vec<f32> = self.touched.iter().zip(rungs).map(height).collect();
        for mesh in &levels[1..levels.len() - 1] {
            heights.resize(mesh.refined_vertices(), 0.0);
            let [old, on_edges, on_faces] = mesh.split(&mut heights);
            for (middle, &[from, to]) in on_edges.iter_mut().zip(&mesh.edges) {
                *middle = (old[from as usize] + old[to as usize]) / 2.0;
            }
            for (centre, face) in on_faces.iter_mut().zip(mesh.faces()) {
                let [low, high] = range(face.iter().map(|corner| old[corner.vertex as usize]));
                *centre = (low + high) / 2.0;
            }
        }
        heights
    }
}

/// Numbers the edges as they first occur. `None` if two of them join the same vertices.
fn connect(script: &Script, rings: &[u32], bands: &[u16]) -> Option<PolygonMesh> {
    let vertices = *rings.iter().max()? as usize + 1;
    let domain_corners = [0, 1, 2, 3].map(|side| script.sides[..side].iter().sum());
    let mut mesh = PolygonMesh {
        vertices,
        domain_corners,
        edges: vec![],
        kinds: vec![],
        corners: vec![],
        starts: vec![0],
    };
    let mut known: BTreeMap<[u32; 2], (u32, u16)> = BTreeMap::new();
    for (&size, &band) in script.sizes.iter().zip(bands) {
        let ring = &rings[mesh.corners.len()..][..usize::from(size)];
        for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let edge = if let Some(&(edge, other)) = known.get(&[to, from]) {
                mesh.kinds[edge as usize] =
                    if band == other { EdgeKind::Free } else { EdgeKind::Contour };
                if band > other {
                    mesh.edges[edge as usize] = [from, to];
                }
                edge
            } else {
                mesh.edges.push([from, to]);
                mesh.kinds.push(EdgeKind::Boundary);
                mesh.edges.len() as u32 - 1
            };
            if known.insert([from, to], (edge, band)).is_some() {
                return None;
            }
            mesh.corners.push(Corner { vertex: from, edge });
        }
        mesh.starts.push(mesh.corners.len() as u32);
    }
    // Euler's formula for a disc fails if an inner edge doubles one of the boundary.
    (mesh.vertices + bands.len() == mesh.edges.len() + 1).then_some(mesh)
}
