//! The graph of a 2D field as triangles, with no crack where levels meet.

use alloc::vec::Vec;
use core::{array, iter};

use hashbrown::HashMap;

use super::Sink;
use crate::detail::Projected;
use crate::grid::{Placement, cross, dot};
use crate::tree::{Cell, Tree};

/// Hands a sink the surface that lies `scale` times the field's value above the field's plane.
///
/// Triangles face up, and cells with a missing sample are left out. At every sample, the triangles
/// are within [`Projected::max_error`] of the full field.
pub fn heights(field: &Projected<2>, scale: f64, sink: &mut impl Sink) {
    heights_up_to(usize::MAX, field, scale, sink);
}

/// As [`heights`], unless its cells make over `most` triangles. It says whether it made them.
#[doc(hidden)]
pub fn heights_up_to(most: usize, field: &Projected<2>, scale: f64, sink: &mut impl Sink) -> bool {
    if field.lattice().last.contains(&0) {
        return true;
    }
    let Some(leaves) = leaves(field, most / 2) else { return false };
    let (graph, mut corners) = (Graph::new(field.placement(), scale), Corners::new());
    for leaf in &leaves {
        for (corner, value) in ring(leaf) {
            corners
                .entry(corner)
                .or_insert_with(|| sink.vertex(graph.place(corner.map(f64::from), value)));
        }
    }
    let mut outline = Vec::new();
    for leaf in &leaves {
        let ring = ring(leaf);
        outline.clear();
        for side in 0..4 {
            outline.push(corners[&ring[side].0]);
            hanging(&corners, ring[side].0, ring[(side + 1) % 4].0, leaf.level(), &mut outline);
        }
        let [a, b, c, d] = ring.map(|(_, value)| value);
        let (apex, sides) = if outline.len() > 4 {
            let middle = array::from_fn(|x| f64::from(leaf.min()[x] + leaf.max()[x]) / 2.0);
            (sink.vertex(graph.place(middle, leaf.values.at([0.5; 2]))), 0..outline.len())
        } else if (a - c).abs() <= (b - d).abs() {
            (outline[0], 1..3)
        } else {
            (outline[1], 2..4)
        };
        for side in sides {
            let [from, to] = [outline[side], outline[(side + 1) % outline.len()]];
            sink.triangle(graph.facing_up([apex, from, to]));
        }
    }
    true
}

/// The cells to draw: the leaves, split further where flat triangles would miss the tolerance.
/// They are counted first, so that more than `most` take no memory.
fn leaves(field: &Projected<2>, most: usize) -> Option<Vec<Cell<2>>> {
    // Halfway along a diagonal, a bilinear function is a quarter of its twist off the chord.
    let sag = |cell: &Cell<2>| {
        let [a, b, c, d] = ring(cell).map(|(_, value)| value);
        ((a - b) + (c - d)).abs() / 4.0
    };
    let is_split = |node: &_| {
        let cell = field.cell(node);
        cell.level() > 0 && (!field.is_leaf(node) || sag(&cell) > field.room(node))
    };
    let all = || {
        let mut leaves = field.leaves();
        iter::from_fn(move || leaves.next_by(|node| !is_split(node)))
    };
    let fits = field.lattice().sample_count() <= most as u64 || all().nth(most).is_none();
    fits.then(|| all().filter(|cell| !sag(cell).is_nan()).collect())
}

/// A cell's corners with their values, anticlockwise.
fn ring(cell: &Cell<2>) -> [([u32; 2], f32); 4] {
    let ends = [cell.min(), cell.max()];
    [0, 1, 3, 2].map(|corner| ([ends[corner & 1][0], ends[corner >> 1][1]], cell.corners()[corner]))
}

/// Where a terrain lies in the world.
pub(super) struct Graph {
    placement: Placement,
    /// The step in the world for one unit of the values.
    up: [f64; 3],
    is_mirrored: bool,
}

impl Graph {
    pub fn new(placement: Placement, scale: f64) -> Self {
        let normal = cross(placement.axes[0], placement.axes[1]);
        let is_mirrored = normal[2] < 0.0;
        let factor = if is_mirrored { -scale } else { scale } / libm::sqrt(dot(normal, normal));
        Self { placement, up: normal.map(|part| part * factor), is_mirrored }
    }

    pub fn place(&self, point: [f64; 2], value: f32) -> [f64; 3] {
        let ground = self.placement.to_world(point);
        array::from_fn(|axis| ground[axis] + f64::from(value) * self.up[axis])
    }

    /// Takes a triangle that is anticlockwise in the grid.
    pub fn facing_up(&self, [a, b, c]: [u32; 3]) -> [u32; 3] {
        if self.is_mirrored { [a, c, b] } else { [a, b, c] }
    }
}

/// What the sink calls the corners of all leaves.
type Corners = HashMap<[u32; 2], u32>;

/// Lists the corners of smaller leaves that lie within an edge of some level, in order.
fn hanging(corners: &Corners, from: [u32; 2], to: [u32; 2], level: u32, out: &mut Vec<u32>) {
    let Some(level) = level.checked_sub(1) else { return };
    let (axis, mut middle) = (usize::from(from[0] == to[0]), from.min(to));
    middle[axis] += 1 << level;
    if middle >= from.max(to) {
        hanging(corners, from, to, level, out);
    } else if let Some(&vertex) = corners.get(&middle) {
        hanging(corners, from, middle, level, out);
        out.push(vertex);
        hanging(corners, middle, to, level, out);
    }
}
