//! The triangles of leaves of any size, beside neighbours of any size.

use alloc::vec::Vec;
use core::{array, mem};

use hashbrown::HashMap;

use super::cases::{Cases, FACES, MIDDLE, edge_of};
use super::outline::{OutlinePoint, Polygon};
use super::piece::{Key, PAIRED, Piece};
use super::pruned::{Id, Kind, PART_LEVEL, Part, Pruned};
use crate::grid::{Placement, dot, set_bits};
use crate::surface::{crossing, square_segments};
use crate::tree::{Cell, Tree};

/// In a [`Key`], stands for a sample itself where an edge has its axis.
pub(super) const SAMPLE: usize = 3;

/// The buffers for a block of unit cells.
#[derive(Default)]
pub(super) struct DenseBlock {
    pub samples: Vec<f32>,
    pub scratch: Vec<f32>,
    /// For each row along x, a bit for each solid sample.
    pub rows: Vec<u32>,
    /// For each sample, the vertices on its three edges. Only those on crossed edges are set.
    pub vertices: Vec<u32>,
}

/// An edge of a cell.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub start: [u32; 3],
    pub axis: usize,
    pub level: u32,
    pub values: [f32; 2],
}

impl Edge {
    #[inline(always)]
    pub fn of(cell: &Cell<3>, edge: usize) -> Self {
        let (corner, axis) = (edge & 7, edge >> 3);
        let start =
            array::from_fn(|a| if corner >> a & 1 == 0 { cell.min()[a] } else { cell.max()[a] });
        let values = [corner, corner | 1 << axis].map(|corner| cell.values.0[corner]);
        Self { start, axis, level: cell.level(), values }
    }
}

/// One thread's state.
pub(super) struct Mesher<'a, T: Tree<3>> {
    pub cells: Pruned<'a, T>,
    pub cases: Cases,
    pub buffers: DenseBlock,
    pub piece: Piece,
    pub part: Part,
    /// See [`margin`].
    pub margin: f64,
    placement: Placement,
    /// The part's vertices by the key of an edge and its level, each with the level of the
    /// shortest edge that holds it.
    known: HashMap<u64, (u32, u32)>,
}

impl<'a, T: Tree<3>> Mesher<'a, T> {
    pub fn new(top: &'a Pruned<T>) -> Self {
        let placement = top.tree.placement();
        Self {
            cells: top.fork(),
            cases: Cases::new(),
            buffers: DenseBlock::default(),
            piece: Piece::default(),
            part: top.part(0, [0; 3]),
            margin: margin(&placement, top.grid.last),
            placement,
            known: HashMap::new(),
        }
    }

    /// Frees the memory of the cells seen so far.
    pub fn forget(&mut self) {
        self.cells.forget();
    }

    pub fn make(&mut self, part: &Part, piece: &mut Piece) {
        self.part = *part;
        self.piece.clear();
        self.known.clear();
        if let Some(id) = self.cells.find(0, part.min, part.level) {
            self.visit(id);
            if self.cells.is_capped(part) {
                self.cap_all(id);
            }
        }
        self.piece.place(&self.placement);
        mem::swap(&mut self.piece, piece);
    }

    fn visit(&mut self, id: Id) {
        let kind = self.cells.entry(id).kind;
        match kind {
            Kind::Skipped => {}
            Kind::Leaf => self.leaf(id),
            Kind::Dense if !self.is_mostly_skipped(id) && self.dense(id) => {}
            Kind::Dense | Kind::Split => {
                for corner in 0..8 {
                    if let Some(child) = self.cells.child(id, corner) {
                        self.visit(child);
                    }
                }
            }
        }
    }

    fn leaf(&mut self, id: Id) {
        let (cell, threshold) = (self.cells.cell(id), self.cells.threshold());
        let values = cell.values.0;
        let solid = (0..8).fold(0, |solid, at| solid | u8::from(values[at] > threshold) << at);
        if solid == 0 || solid == u8::MAX || values.iter().any(|value| value.is_nan()) {
            return;
        }
        let case = *self.cases.get(solid, || values, threshold);
        let (mut vertices, mut finest) = ([0; 32], cell.level());
        for edge in set_bits(case.edges) {
            let (vertex, level) = self.crossing(id, Edge::of(&cell, edge));
            (vertices[edge], finest) = (vertex, finest.min(level));
        }
        // A finer neighbour across a face that the surface crosses halves the crossed edges too.
        if finest < cell.level() {
            return self.trace(id, &cell);
        }
        if case.around_middle != 0 {
            let around = set_bits(case.around_middle).map(|edge| vertices[edge]);
            vertices[usize::from(MIDDLE)] = self.middle(&cell, around);
        }
        let triangle = |edges: &[u8; 3]| edges.map(|edge| vertices[usize::from(edge & 31)]);
        self.piece.triangles.extend(case.triangles().iter().map(triangle));
    }

    /// Follows the outline along the faces of finer neighbours.
    fn trace(&mut self, id: Id, cell: &Cell<3>) {
        let mut segments = Vec::with_capacity(16);
        for face in
            (0..6).filter(|&face| self.is_crossed(cell, face)).collect::<heapless::Vec<_, 6>>()
        {
            let (axis, mut beyond) = (face / 2, cell.min());
            beyond[axis] =
                if face % 2 == 0 { beyond[axis].wrapping_sub(1) } else { cell.max()[axis] };
            let is_inner = beyond[axis] < self.cells.grid.last[axis];
            match is_inner.then(|| self.cells.find(id, beyond, cell.level())).flatten() {
                Some(other) if self.cells.is_split(other) => {
                    self.trace_neighbour(other, face ^ 1, cell, &mut segments);
                }
                _ => self.segments(id, cell, face, cell, |from, to| segments.push([to, from])),
            }
        }
        for polygon in Polygon::all(segments, |vertex| self.piece.vertices[vertex as usize]) {
            let around = polygon.points.iter().map(|point| point.vertex);
            let middle = if polygon.apex.is_none() { self.middle(cell, around) } else { 0 };
            self.piece.triangles.extend(polygon.triangles(middle));
        }
    }

    /// Collects the segments on one face of a neighbour, which sees them from the other side.
    fn trace_neighbour(
        &mut self,
        id: Id,
        face: usize,
        leaf: &Cell<3>,
        out: &mut Vec<[OutlinePoint; 2]>,
    ) {
        for corner in FACES[face] {
            let Some(child) = self.cells.child(id, corner) else { continue };
            if self.cells.is_split(child) {
                self.trace_neighbour(child, face, leaf, out);
            } else if self.cells.entry(child).kind == Kind::Leaf {
                let cell = self.cells.cell(child);
                self.segments(child, &cell, face, leaf, |from, to| out.push([from, to]));
            }
        }
    }

    fn is_crossed(&self, cell: &Cell<3>, face: usize) -> bool {
        let solid = FACES[face].map(|corner| cell.values.0[corner] > self.cells.threshold());
        solid.contains(&!solid[0])
    }

    /// The segments on a face of `cell`, with the solid on their left as seen from outside it, as
    /// points of the outline of `leaf`.
    pub fn segments(
        &mut self,
        id: Id,
        cell: &Cell<3>,
        face: usize,
        leaf: &Cell<3>,
        mut add: impl FnMut(OutlinePoint, OutlinePoint),
    ) {
        let values = FACES[face].map(|corner| cell.values.0[corner]);
        for sides in square_segments(values, self.cells.threshold()) {
            let [from, to] = sides.map(|side| {
                let edge = Edge::of(cell, edge_of(face, side));
                OutlinePoint {
                    vertex: self.crossing(id, edge).0,
                    faces: faces(leaf, edge.start, edge.axis),
                }
            });
            add(from, to);
        }
    }

    /// The vertex on an edge that the surface crosses, and the level of the shortest edge there.
    pub fn crossing(&mut self, near: Id, edge: Edge) -> (u32, u32) {
        let (name, threshold) =
            (self.name(edge.start, edge.axis, edge.level), self.cells.threshold());
        if let Some(&known) = self.known.get(&name) {
            return known;
        }
        let found = match self.halves(near, &edge) {
            Some((lower, upper)) => {
                let [start, end] = lower.values.map(|value| value > threshold);
                self.crossing(near, upper.filter(|_| start == end).unwrap_or(lower))
            }
            None => {
                let rest = self.cells.grid.last[edge.axis] - edge.start[edge.axis];
                let length = f64::from(rest.min(1 << edge.level));
                let along = length * crossing(edge.values[0], edge.values[1], threshold);
                let mut position = edge.start.map(f64::from);
                position[edge.axis] += along.max(self.margin).min(length - self.margin);
                (self.add(position, edge.start, edge.axis), edge.level)
            }
        };
        self.known.insert(name, found);
        found
    }

    /// An edge's halves, if a cell around it is split. A clipped edge may have only the lower.
    pub fn halves(&mut self, near: Id, edge: &Edge) -> Option<(Edge, Option<Edge>)> {
        let Edge { start, axis, values, .. } = *edge;
        let level = edge.level.checked_sub(1)?;
        let (last, across) = (self.cells.grid.last, [(axis + 1) % 3, (axis + 2) % 3]);
        for below in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let (mut unit, mut corner) = (start, 1 << axis);
            for (other, below) in across.into_iter().zip(below) {
                unit[other] = unit[other].wrapping_sub(below);
                corner |= (below as usize) << other;
            }
            if across.iter().any(|&other| unit[other] >= last[other]) {
                continue;
            }
            let Some(half) = self.cells.find(near, unit, level) else { continue };
            let half = self.cells.cell(half);
            let (mut middle, value) = (start, half.values.0[corner]);
            middle[axis] = half.max()[axis];
            let upper = Edge { start: middle, axis, level, values: [value, values[1]] };
            let lower = Edge { start, axis, level, values: [values[0], value] };
            return Some((lower, (middle[axis] < last[axis]).then_some(upper)));
        }
        None
    }

    /// The vertex at a sample, or on the unit edge from it, made at `position` if it is new.
    pub fn shared(&mut self, position: [f64; 3], start: [u32; 3], axis: usize) -> u32 {
        let name = self.name(start, axis, 0);
        if let Some(&(vertex, _)) = self.known.get(&name) {
            return vertex;
        }
        let vertex = self.add(position, start, axis);
        self.known.insert(name, (vertex, 0));
        vertex
    }

    /// A new vertex at a sample, or on an edge from it.
    #[inline(always)]
    pub fn add(&mut self, position: [f64; 3], start: [u32; 3], axis: usize) -> u32 {
        let (vertex, Part { min, max, .. }) = (self.piece.push(position), self.part);
        if (0..3).any(|a| a != axis && (start[a] == min[a] || start[a] == max[a])) {
            let is_seam = |&a: &usize| a != axis && start[a].trailing_zeros() >= PART_LEVEL;
            let paired = if (0..3).filter(is_seam).count() == 1 { PAIRED } else { 0 };
            self.piece.seam.push((vertex, self.key(start, axis) | paired));
        }
        vertex
    }

    #[inline(always)]
    fn key(&self, start: [u32; 3], axis: usize) -> Key {
        self.cells.grid.index(start) << 2 | axis as u64
    }

    #[inline(always)]
    fn name(&self, start: [u32; 3], axis: usize, level: u32) -> u64 {
        self.key(start, axis) << 5 | u64::from(level)
    }

    /// A new vertex on the surface, amid some others in a cell.
    pub fn middle(&mut self, cell: &Cell<3>, around: impl Iterator<Item = u32>) -> u32 {
        let (min, size) =
            (cell.min().map(f64::from), cell.nodes().size.map(|size| f64::from(size - 1)));
        let centroid = self.centroid(around);
        let mut within: [f64; 3] = array::from_fn(|a| (centroid[a] - min[a]) / size[a]);
        // Newton's steps, as long as they are short and stay well within the cell.
        for _ in 0..2 {
            let at = within.map(|t| t as f32);
            let excess = f64::from(cell.values.at(at)) - f64::from(self.cells.threshold());
            let slope = cell.values.gradient(at).map(f64::from);
            let step = slope.map(|part| part * excess / dot(slope, slope));
            let next: [f64; 3] = array::from_fn(|a| within[a] - step[a]);
            if dot(step, step) < 0.1 && next.iter().all(|t| (0.02..0.98).contains(t)) {
                within = next;
            }
        }
        self.piece.push(array::from_fn(|a| min[a] + within[a] * size[a]))
    }

    pub fn centroid(&self, vertices: impl Iterator<Item = u32>) -> [f64; 3] {
        let (sum, count) = vertices.fold(([0.0; 3], 0.0), |(sum, count): ([f64; 3], _), vertex| {
            (array::from_fn(|a| sum[a] + self.piece.vertices[vertex as usize][a]), count + 1.0)
        });
        sum.map(|sum| sum / count)
    }
}

/// A bit for each face of a cell that holds a sample, or the edge from it along an axis.
pub(super) fn faces(cell: &Cell<3>, start: [u32; 3], axis: usize) -> u8 {
    (0..3).filter(|&a| a != axis).fold(0, |faces, a| {
        faces
            | (u8::from(start[a] == cell.min()[a]) | u8::from(start[a] == cell.max()[a]) << 1)
                << (2 * a)
    })
}

/// How many steps a vertex keeps from the ends of its edge. Around a sample that equals the
/// value, vertices must stay apart even as `f32`, for readers that join them by position.
pub(in crate::surface) fn margin(placement: &Placement, last: [u32; 3]) -> f64 {
    let lengths = placement.axes.map(|axis| libm::sqrt(dot(axis, axis)));
    let origin = placement.origin.iter().fold(0.0, |far: f64, part| far.max(part.abs()));
    let furthest = origin + dot(lengths, last.map(f64::from));
    let shortest = lengths.into_iter().fold(f64::INFINITY, f64::min);
    (2.0 * f64::from(f32::EPSILON) * furthest / shortest).clamp(1.0 / 8192.0, 1.0 / 128.0)
}
