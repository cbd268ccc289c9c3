//! The solid's faces on the boundary of the domain.

use alloc::vec::Vec;

use super::cases::{FACES, edge_of};
use super::leaves::{Edge, Mesher, SAMPLE, faces};
use super::outline::{OutlinePoint, Polygon};
use super::pruned::{Entry, Id, Kind};
use crate::tree::{Cell, Tree};

impl<T: Tree<3>> Mesher<'_, T> {
    /// Caps the leaves in a cell.
    pub fn cap_all(&mut self, id: Id) {
        let Entry { kind, level, min, .. } = *self.cells.entry(id);
        let part = self.cells.part(level, min);
        if kind == Kind::Skipped || !self.cells.is_capped(&part) {
            return;
        }
        if kind != Kind::Leaf {
            for corner in 0..8 {
                if let Some(child) = self.cells.child(id, corner) {
                    self.cap_all(child);
                }
            }
            return;
        }
        let (cell, last) = (self.cells.cell(id), self.cells.grid.last);
        if cell.corners().iter().any(|value| value.is_nan()) {
            return;
        }
        for (axis, last) in last.into_iter().enumerate() {
            if part.min[axis] == 0 {
                self.cap(id, &cell, 2 * axis);
            }
            if part.max[axis] == last {
                self.cap(id, &cell, 2 * axis + 1);
            }
        }
    }

    fn cap(&mut self, id: Id, cell: &Cell<3>, face: usize) {
        let mut segments = Vec::new();
        for (side, corner) in FACES[face].into_iter().enumerate() {
            let edge = edge_of(face, side);
            let is_forward = edge & 7 == corner;
            self.solid_stretches(id, cell, Edge::of(cell, edge), &mut |from, to| {
                segments.push(if is_forward { [from, to] } else { [to, from] });
            });
        }
        self.segments(id, cell, face, cell, |from, to| segments.push([from, to]));
        // Diagonals may cross this face, but not run along its sides.
        segments.iter_mut().flatten().for_each(|point| point.faces &= !(1 << face));
        for polygon in Polygon::all(segments, |vertex| self.piece.vertices[vertex as usize]) {
            let centroid = self.centroid(polygon.points.iter().map(|point| point.vertex));
            let middle = if polygon.apex.is_none() { self.piece.push(centroid) } else { 0 };
            self.piece.triangles.extend(polygon.triangles(middle));
        }
    }

    /// The solid part of an edge, cut at the corners of finer neighbours.
    fn solid_stretches(
        &mut self,
        id: Id,
        cell: &Cell<3>,
        edge: Edge,
        add: &mut dyn FnMut(OutlinePoint, OutlinePoint),
    ) {
        let solid = edge.values.map(|value| value > self.cells.threshold());
        if solid == [false; 2] {
            return;
        }
        if let Some((lower, upper)) = self.halves(id, &edge) {
            for half in [Some(lower), upper].into_iter().flatten() {
                self.solid_stretches(id, cell, half, add);
            }
            return;
        }
        let ends = self.cells.part(edge.level, edge.start);
        let [from, to] = [0, 1].map(|end| {
            let mut sample = edge.start;
            sample[edge.axis] = [ends.min, ends.max][end][edge.axis];
            if solid[end] {
                let vertex = self.shared(sample.map(f64::from), sample, SAMPLE);
                OutlinePoint { vertex, faces: faces(cell, sample, SAMPLE) }
            } else {
                OutlinePoint {
                    vertex: self.crossing(id, edge).0,
                    faces: faces(cell, edge.start, edge.axis),
                }
            }
        });
        add(from, to);
    }
}
