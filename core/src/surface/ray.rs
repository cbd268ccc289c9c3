//! The first crossing of a ray with a level set.

use core::array;

use crate::grid::{Corners, MAX_LEVEL};
use crate::tree::{Cell, Tree};

/// Enough halvings to exhaust the precision of `f32`.
const BISECTIONS: usize = 24;
/// How many grid steps back a ray looks for missing samples.
const LOOK_BACK: f32 = 1.0 / 64.0;

/// The points `origin + t · direction` for `t` from 0 to `limit`, in grid coordinates.
///
/// ```
/// use supercube_core::surface::Ray;
///
/// # use supercube_core::{Buffers, BuildOptions, Encoder, Field, Goal, Shape, Source};
/// # let samples = Vec::from_iter((0..729).map(|at| (at % 9) as f32));
/// # let source = Source::new(Shape::new([9, 9, 9])?, &samples);
/// # let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.0)), &supercube_core::Serial)?;
/// # let (output, scratch) = (&mut vec![0; encoder.output_len()], &mut vec![0.0; encoder.scratch_len()]);
/// # let len = encoder.write(Buffers::new(output, scratch))?;
/// # let field = Field::from_bytes(&output[..len])?;
/// // The field is x, on 9 × 9 × 9 samples.
/// let hit = Ray::new([-2.0, 4.0, 4.0], [1.0, 0.0, 0.0]).cast(&field, 2.5).unwrap();
/// assert!((hit.t - 4.5).abs() < 1e-5 && hit.rising);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Ray<const D: usize> {
    /// Where it starts, in or outside the domain.
    pub origin: [f32; D],
    /// Where it heads. It may have any length but 0.
    pub direction: [f32; D],
    /// The largest `t`, which may be infinite.
    pub limit: f32,
}

/// Where a [`Ray`] crosses a level set.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Hit<const D: usize> {
    /// The ray's parameter: the distance, if its direction has unit length.
    pub t: f32,
    /// The point, in grid coordinates.
    pub point: [f32; D],
    /// The unit normal in grid coordinates, towards lower values. It faces the ray where the
    /// field has no slope.
    pub normal: [f32; D],
    /// Whether the ray passes into the higher values.
    pub rising: bool,
}

/// A split cell that the ray is in.
struct Entered<N, const D: usize> {
    node: N,
    min: [u32; D],
    exit: f32,
}

impl<const D: usize> Ray<D> {
    /// A ray without an end.
    pub fn new(origin: [f32; D], direction: [f32; D]) -> Self {
        Self { origin, direction, limit: f32::INFINITY }
    }

    /// Ends it at a parameter.
    #[must_use]
    pub fn with_limit(self, limit: f32) -> Self {
        Self { limit, ..self }
    }

    /// The point at a parameter.
    #[inline(always)]
    pub fn at(&self, t: f32) -> [f32; D] {
        array::from_fn(|axis| self.origin[axis] + t * self.direction[axis])
    }

    /// The first and last `t` in a box, if the ray meets it.
    #[doc(hidden)]
    pub fn clip(&self, min: [f32; D], max: [f32; D]) -> Option<[f32; 2]> {
        let (mut entry, mut exit) = (0.0, self.limit);
        for axis in 0..D {
            let (origin, direction) = (self.origin[axis], self.direction[axis]);
            let is_beside = direction == 0.0 && !(min[axis] <= origin && origin <= max[axis]);
            if is_beside || !origin.is_finite() || !direction.is_finite() {
                return None;
            } else if direction != 0.0 {
                let [a, b] = [min[axis], max[axis]].map(|side| (side - origin) / direction);
                let [near, far] = if a < b { [a, b] } else { [b, a] };
                entry = if near > entry { near } else { entry };
                exit = if far < exit { far } else { exit };
            }
        }
        (entry <= exit && exit.is_finite()).then_some([entry, exit])
    }

    /// The first point in the domain at which the field passes from above `value` to not above
    /// it, or the other way.
    ///
    /// Along a ray, a multilinear cell is a polynomial, and its first root is found even if the
    /// ray leaves on the side that it came from. Cells that cannot hold the value are skipped, and
    /// so are those with a missing sample. No heap is used. The ray does not wrap around periodic
    /// axes.
    pub fn cast<T: Tree<D>>(&self, tree: &T, value: f32) -> Option<Hit<D>> {
        let (grid, quick_level) = (tree.lattice(), tree.quick_level());
        let [entry, exit] = self.clip([0.0; D], grid.last.map(|last| last as f32))?;
        // Starting at the boundary keeps the precision that a distant origin would cost.
        let ray = Self { origin: self.at(entry), ..*self };
        let mut path = heapless::Vec::<Entered<T::Node, D>, { MAX_LEVEL as usize }>::new();
        let mut step = Entered { node: tree.root(), min: [0; D], exit: exit - entry };
        let (root_level, mut t, mut is_above) = (grid.root_level(), 0.0, None);
        loop {
            let level = root_level - path.len() as u32;
            let mut is_passed = false;
            if level <= quick_level || tree.is_quick(&step.node) {
                let side = tree.side(&step.node, value);
                // A change of sides at the cell's face is a crossing, which takes a leaf to tell.
                if side.is_some() && (is_above.is_none() || is_above == side) {
                    (is_above, is_passed) = (side, true);
                } else if tree.is_leaf(&step.node) {
                    let cell = tree.cell(&step.node);
                    let hit = ray.cross(tree, &cell, [t, step.exit], value, &mut is_above);
                    if let Some(hit) = hit {
                        return Some(Hit { t: entry + hit.t, ..hit });
                    }
                    is_passed = true;
                }
            }
            if is_passed {
                t = step.exit;
                while path.last()?.exit <= t {
                    path.pop();
                }
            } else {
                path.push(step).ok()?;
            }
            let (parent, half) = (path.last()?, 1 << root_level.checked_sub(path.len() as u32)?);
            let (mut corner, mut min, mut exit) = (0, parent.min, parent.exit);
            for (axis, min) in min.iter_mut().enumerate() {
                let (middle, direction) = (*min + half, ray.direction[axis]);
                if middle >= grid.last[axis] {
                    continue;
                }
                let ahead = middle as f32 - ray.origin[axis];
                let crossing = ahead / direction;
                let is_ahead = direction != 0.0 && crossing > t;
                if is_ahead && crossing < exit {
                    exit = crossing;
                }
                if if direction == 0.0 { ahead <= 0.0 } else { is_ahead == (direction < 0.0) } {
                    (corner, *min) = (corner | 1 << axis, middle);
                }
            }
            step = Entered { node: tree.child(&parent.node, corner)?, min, exit };
        }
    }

    /// The first crossing in a leaf. `is_above` tells the side before it, and then after it.
    fn cross(
        &self,
        tree: &impl Tree<D>,
        cell: &Cell<D>,
        [entry, exit]: [f32; 2],
        value: f32,
        is_above: &mut Option<bool>,
    ) -> Option<Hit<D>> {
        let widths = cell.widths();
        let [start, end] = [entry, exit].map(|t| {
            let point = self.at(t);
            array::from_fn::<_, D, _>(|a| unit_clamp((point[a] - cell.min()[a] as f32) / widths[a]))
        });
        let cubic = bernstein(&cell.values.map(|corner| corner - value), start, end);
        if cubic.iter().any(|part| part.is_nan()) {
            *is_above = None;
            return None;
        }
        let mut was_above = cubic[0] > 0.0;
        // A skipped cell vouches for its values, not for having any where the ray left it.
        let is_known = || {
            let speed = self.direction.iter().map(|part| part.abs()).sum::<f32>();
            !tree.has_missing() || !tree.eval(self.at(entry - LOOK_BACK / speed)).is_nan()
        };
        let share = if *is_above == Some(!was_above) && is_known() {
            was_above = !was_above;
            0.0
        } else {
            *is_above = Some(was_above);
            first_root(cubic)?
        };
        let slope =
            cell.values.gradient(array::from_fn(|a| start[a] + share * (end[a] - start[a])));
        let downhill = unit(array::from_fn(|axis| -slope[axis] / widths[axis]));
        let t = entry + share * (exit - entry);
        let normal = downhill.or_else(|| unit(self.direction.map(|part| -part)))?;
        // Rounding could put a point on a face outside the domain, or among missing samples.
        let (point, min, max) = (self.at(t), cell.min(), cell.max());
        let point = array::from_fn(|a| clamp(point[a], min[a] as f32, max[a] as f32));
        Some(Hit { t, point, normal, rising: !was_above })
    }
}

/// NaN becomes `low`.
fn clamp(x: f32, low: f32, high: f32) -> f32 {
    if x > high {
        high
    } else if x > low {
        x
    } else {
        low
    }
}

fn unit_clamp(t: f32) -> f32 {
    clamp(t, 0.0, 1.0)
}

fn unit<const D: usize>(vector: [f32; D]) -> Option<[f32; D]> {
    // Scaled first, so that the squares neither overflow nor vanish.
    let size: f32 = vector.iter().map(|part| part.abs()).sum();
    let scaled = vector.map(|part| part / size);
    let length = libm::sqrtf(scaled.iter().map(|part| part * part).sum());
    (length > 0.0).then(|| scaled.map(|part| part / length))
}

/// The cubic that a cell's function is on a segment, in the Bernstein basis. Coefficient `k` is
/// the mean of the values at the corners of the segment's box that are `k` edges from its start.
fn bernstein<const D: usize>(values: &Corners<D>, start: [f32; D], end: [f32; D]) -> [f32; 4] {
    let mut sums = [0.0; 4];
    for corner in 0..8usize {
        let at =
            array::from_fn(|axis| if corner >> axis & 1 == 0 { start[axis] } else { end[axis] });
        sums[corner.count_ones() as usize & 3] += values.at(at);
    }
    [sums[0], sums[1] / 3.0, sums[2] / 3.0, sums[3]]
}

/// The first place from 0 to 1 at which a cubic's being above zero changes.
fn first_root([p0, p1, p2, p3]: [f32; 4]) -> Option<f32> {
    let starts_above = p0 > 0.0;
    if [p1, p2, p3].iter().all(|&p| (p > 0.0) == starts_above) {
        return None;
    }
    let has_crossed = |t: f32| {
        let s = 1.0 - t;
        (s * s * (s * p0 + 3.0 * t * p1) + t * t * (3.0 * s * p2 + t * p3) > 0.0) != starts_above
    };
    // The cubic is monotonic between the roots of its derivative, a t² + 2 b t + c.
    let size = p0.abs() + p1.abs() + p2.abs() + p3.abs();
    let [c, d1, d2] = [p1 - p0, p2 - p1, p3 - p2].map(|difference| difference / size);
    let (a, b) = (c - 2.0 * d1 + d2, d1 - c);
    let q = -(b + libm::sqrtf(b * b - a * c).copysign(b));
    let [one, other] = [q / a, c / q].map(unit_clamp);
    let mut before = 0.0;
    for mut after in if one < other { [one, other, 1.0] } else { [other, one, 1.0] } {
        if has_crossed(after) {
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (before + after);
                *(if has_crossed(middle) { &mut after } else { &mut before }) = middle;
            }
            return Some(after);
        }
        before = after;
    }
    None
}
