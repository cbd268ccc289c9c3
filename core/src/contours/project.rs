//! Places the vertices of each refinement on their contours (section 3.3 of the paper).

use alloc::{vec, vec::Vec};

use super::mesh::{EdgeKind, PolygonMesh};
use super::point::{Mean, Point, add_scaled, length};
use super::samples::{ARRIVED, FINEST_SPACING, Probe, Raster, clamp};
use super::trace::Curve;

/// Sweeps over a level that smooth and then project.
const SMOOTHING_SWEEPS: usize = 4;
/// Newton steps after that, which undo what the smoothing cost.
const FINAL_STEPS: usize = 2;
/// The share of the way to its neighbours' centroid that a vertex goes in one sweep.
const DAMPING: f64 = 0.7;

/// The piece of a base contour that a base edge stands for.
pub(super) struct Stretch<'a> {
    pub curve: &'a Curve,
    pub value: f64,
    /// The arc lengths at the edge's two ends.
    pub arcs: [f64; 2],
}

/// The axes along which a vertex may move: 1 where it may and 0 where not.
type Freedom = [f64; 2];
const FIXED: Freedom = [0.0; 2];

/// The positions of a mesh's vertices, as it is refined level by level.
pub(super) struct Positions<'a> {
    samples: Raster<'a>,
    /// For each base edge.
    stretches: Vec<Option<Stretch<'a>>>,
    pub points: Vec<Point>,
    freedoms: Vec<Freedom>,
    level: u32,
}

impl<'a> Positions<'a> {
    pub fn new(samples: Raster<'a>, base: Vec<Point>, stretches: Vec<Option<Stretch<'a>>>) -> Self {
        Self { samples, stretches, freedoms: vec![FIXED; base.len()], points: base, level: 0 }
    }

    /// Adds a vertex in the middle of each edge and each face.
    pub fn subdivide(&mut self, coarse: &PolygonMesh) {
        for (edge, (ends, kind)) in coarse.edges.iter().zip(&coarse.kinds).enumerate() {
            let [from, to] = ends.map(|end| self.points[end as usize]);
            let stretch = self.stretches.get(edge >> self.level).and_then(Option::as_ref);
            let (point, freedom) = match (stretch, kind) {
                (Some(stretch), _) => (self.on_stretch(stretch, edge), FIXED),
                (None, EdgeKind::Boundary) => {
                    let along = [0, 1].map(|axis| f64::from(from[axis] != to[axis]));
                    (Mean::of([from, to]), along)
                }
                (None, _) => (Mean::of([from, to]), [1.0; 2]),
            };
            self.points.push(point);
            self.freedoms.push(freedom);
        }
        for face in coarse.faces() {
            let middles = face.iter().map(|corner| coarse.vertices + corner.edge as usize);
            self.points.push(Mean::of(middles.map(|middle| self.points[middle])));
            self.freedoms.push([1.0; 2]);
        }
        self.level += 1;
    }

    /// Halves an edge on a base contour by arc length. Newton steps from the chord's middle could
    /// end on another component, or on the wrong side of a headland.
    fn on_stretch(&self, stretch: &Stretch, edge: usize) -> Point {
        let pieces = 1 << self.level;
        let share = ((edge % pieces) as f64 + 0.5) / pieces as f64;
        let [start, end] = stretch.arcs;
        let point = stretch.curve.point_at(start + share * (end - start));
        // Within a cell the curve is a chord of the true contour, which is a hyperbola.
        let reach = (end - start).min(FINEST_SPACING) / 2.0;
        self.descend(point, [1.0; 2], stretch.value, reach, 1 + FINAL_STEPS)
    }

    /// Moves the vertices to the values that `target` gives them, and evens out their spacing.
    pub fn settle(&mut self, mesh: &PolygonMesh, target: impl Fn(usize) -> f64) {
        let mut neighbours = vec![Mean::default(); mesh.vertices];
        for sweep in 1..=SMOOTHING_SWEEPS {
            neighbours.fill(Mean::default());
            for &[a, b] in &mesh.edges {
                neighbours[a as usize].add(self.points[b as usize]);
                neighbours[b as usize].add(self.points[a as usize]);
            }
            let steps = if sweep == SMOOTHING_SWEEPS { 1 + FINAL_STEPS } else { 1 };
            for (vertex, (neighbours, &freedom)) in
                neighbours.iter().zip(&self.freedoms).enumerate()
            {
                if freedom != FIXED {
                    let point = self.smooth(self.points[vertex], freedom, neighbours.get());
                    self.points[vertex] =
                        self.descend(point, freedom, target(vertex), FINEST_SPACING, steps);
                }
            }
        }
    }

    fn probe(&self, point: Point, freedom: Freedom) -> Probe {
        let probe = self.samples.probe(point);
        Probe { gradient: [0, 1].map(|axis| probe.gradient[axis] * freedom[axis]), ..probe }
    }

    /// A Laplacian step toward `centroid`, without its part along the gradient.
    fn smooth(&self, point: Point, freedom: Freedom, centroid: Point) -> Point {
        let mut step = [0, 1].map(|axis| (centroid[axis] - point[axis]) * freedom[axis]);
        let [x, y] = self.probe(point, freedom).gradient;
        if [x, y] != [0.0; 2] {
            step = add_scaled(step, -(step[0] * x + step[1] * y) / (x * x + y * y), [x, y]);
        }
        let share = DAMPING.min(FINEST_SPACING / length(step));
        clamp(add_scaled(point, share, step), self.samples.shape)
    }

    /// Newton steps of at most `limit` toward `target`, each shortened until it gains something.
    fn descend(
        &self,
        mut point: Point,
        freedom: Freedom,
        target: f64,
        limit: f64,
        steps: usize,
    ) -> Point {
        let mut probe = self.probe(point, freedom);
        for _ in 0..steps {
            let step = probe.newton_step(target, limit);
            if length(step) < ARRIVED {
                break;
            }
            let gain = [1.0, 0.5, 0.25].into_iter().find_map(|share| {
                let moved = clamp(add_scaled(point, share, step), self.samples.shape);
                let there = self.probe(moved, freedom);
                ((there.value - target).abs() < (probe.value - target).abs())
                    .then_some((moved, there))
            });
            let Some(better) = gain else { break };
            (point, probe) = better;
        }
        point
    }
}
