//! A terrain in the fewest root-of-two triangles that keep a tolerance.
//!
//! The grid's square is two right triangles, and a triangle is split by halving its longest side. The
//! neighbour on that side must be split with it, or a crack would open; the two are a *diamond*, named
//! by its centre. Each triangle's error is measured at all samples in it, so none is split for an
//! estimate's sake.
//!
//! The square's side is a power of two, and points beyond the grid move to its edge. Each triangle has a
//! side along an axis, so that may flatten it, but never turns it over.

use alloc::vec;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::Sink;
use super::heights::Graph;
use crate::field::Field;
use crate::tree::Tree;

type Point = [i64; 2];
/// The ends of the longest side, and then the corner with the right angle.
type Triangle = [Point; 3];

/// As [`heights`](super::heights), with about half the triangles for the same error.
///
/// At every sample, the triangles are within `tolerance` of the field. Those that would touch a missing
/// sample are left out. It holds all samples in memory.
pub fn terrain(field: &Field<2>, tolerance: f32, scale: f64, sink: &mut impl Sink) {
    terrain_up_to(usize::MAX, field, tolerance, scale, sink);
}

/// As [`terrain`], unless that takes over `most` triangles. It says whether it made them.
#[doc(hidden)]
pub fn terrain_up_to(
    most: usize,
    field: &Field<2>,
    tolerance: f32,
    scale: f64,
    sink: &mut impl Sink,
) -> bool {
    let (samples, side) = (Samples::of(field), 1 << field.lattice().root_level());
    let roots = [[[0, 0], [side, side], [side, 0]], [[0, 0], [side, side], [0, side]]];
    let (mut split, mut unmeasured) = (Diamonds { side, centres: HashSet::new() }, roots.to_vec());
    while let Some(triangle) = unmeasured.pop() {
        if let Some(centre) = centre_of(triangle)
            && !split.centres.contains(&centre)
            && !samples.fit(triangle, tolerance)
        {
            split.add(centre, &mut unmeasured);
        }
        // Each diamond makes two more triangles.
        if split.centres.len() > most / 2 {
            return false;
        }
    }

    let (graph, mut vertices, mut rest) =
        (Graph::new(field.placement(), scale), HashMap::new(), roots.to_vec());
    while let Some(triangle @ [a, b, apex]) = rest.pop() {
        if let Some(centre) = centre_of(triangle).filter(|centre| split.centres.contains(centre)) {
            rest.extend([[apex, b, centre], [a, apex, centre]]);
        } else if let Some(corners) = samples.within_grid(triangle)
            && corners.iter().all(|&corner| !samples.at(corner).is_nan())
        {
            let numbers = corners.map(|corner| {
                let place = || graph.place(corner.map(|at| at as f64), samples.at(corner));
                *vertices.entry(corner).or_insert_with(|| sink.vertex(place()))
            });
            sink.triangle(graph.facing_up(numbers));
        }
    }
    true
}

/// The middle of the longest side, unless that is no sample.
fn centre_of([a, b, _]: Triangle) -> Option<Point> {
    let sum = [a[0] + b[0], a[1] + b[1]];
    ((sum[0] | sum[1]) & 1 == 0).then_some(sum.map(|part| part / 2))
}

/// The diamonds that are split.
struct Diamonds {
    side: i64,
    centres: HashSet<Point>,
}

impl Diamonds {
    /// Splits a diamond, and first those that make its triangles. It lists the new triangles.
    fn add(&mut self, centre @ [x, y]: Point, made: &mut Vec<Triangle>) {
        // The lowest set bit of the centre tells the diamond's size. For (12, 4) it is 4: both are odd
        // multiples of that, so the centre is that of the square from (8, 0) to (16, 8). For (12, 8) only
        // x is, so the centre is that of the side from (8, 8) to (16, 8).
        let half = (x | y) & -(x | y);
        if half == 0 || half >= self.side || !self.centres.insert(centre) {
            return;
        }
        let along = match [x & half != 0, y & half != 0] {
            // A square's diagonal runs to the centre of the square around it.
            [true, true] if (x ^ y) & (2 * half) == 0 => [half, half],
            [true, true] => [half, -half],
            [true, false] => [half, 0],
            [false, _] => [0, half],
        };
        let ends = [-1, 1].map(|sign| [x + sign * along[0], y + sign * along[1]]);
        for apex in [-1, 1].map(|sign| [x - sign * along[1], y + sign * along[0]]) {
            if apex.iter().all(|part| (0..=self.side).contains(part)) {
                self.add(apex, made);
                made.extend(ends.map(|end| [end, apex, centre]));
            }
        }
    }
}

struct Samples {
    last: Point,
    values: Vec<f32>,
}

impl Samples {
    fn of(field: &Field<2>) -> Self {
        let [width, height] = field.lattice().sizes();
        let (mut values, mut points) = (vec![0.0; width * height], vec![[0.0; 2]; width]);
        for (y, row) in values.chunks_mut(width).enumerate() {
            points.iter_mut().enumerate().for_each(|(x, point)| *point = [x as f32, y as f32]);
            field.eval_many(&points, row);
        }
        Self { last: [width as i64 - 1, height as i64 - 1], values }
    }

    fn at(&self, [x, y]: Point) -> f32 {
        self.values[(y * (self.last[0] + 1) + x) as usize]
    }

    /// A triangle's corners in the grid, anticlockwise. `None` if it has no area there.
    fn within_grid(&self, triangle: Triangle) -> Option<[Point; 3]> {
        let [a, b, c] = triangle.map(|[x, y]| [x.min(self.last[0]), y.min(self.last[1])]);
        match twice_area(a, b, c) {
            0 => None,
            area => Some(if area > 0 { [a, b, c] } else { [b, a, c] }),
        }
    }

    /// Whether all samples in a triangle and on its sides are near its plane, or all are missing.
    fn fit(&self, triangle: Triangle, tolerance: f32) -> bool {
        let Some(corners @ [a, b, c]) = self.within_grid(triangle) else { return true };
        let heights = corners.map(|corner| f64::from(self.at(corner)));
        let (area, is_void) = (twice_area(a, b, c) as f64, heights.iter().all(|own| own.is_nan()));
        let span =
            |axis: usize| a[axis].min(b[axis]).min(c[axis])..=a[axis].max(b[axis]).max(c[axis]);
        span(1).all(|y| {
            span(0).all(|x| {
                // Each corner's weight is the area that the point makes with the other two.
                let weights =
                    [[b, c], [c, a], [a, b]].map(|[from, to]| twice_area(from, to, [x, y]));
                if weights.iter().any(|&weight| weight < 0) {
                    return true;
                }
                let rise =
                    (1..3).map(|at| weights[at] as f64 * (heights[at] - heights[0])).sum::<f64>();
                let sample = f64::from(self.at([x, y]));
                if is_void {
                    sample.is_nan()
                } else {
                    (heights[0] + rise / area - sample).abs() <= tolerance.into()
                }
            })
        })
    }
}

/// It is positive if the corners go anticlockwise.
fn twice_area(a: Point, b: Point, c: Point) -> i64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}
