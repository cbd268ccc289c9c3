//! The source: a bilinear field, and Newton steps on it.

use alloc::vec::Vec;

use super::options::{BuildError, SIDES};
use super::point::{Point, add_scaled, length};
use crate::grid::Interval;
use crate::source::Source;
use crate::work::zeros;

/// The paper's δ, in cells: the distance between the finest vertices on a contour, and the longest
/// Newton step.
pub(super) const FINEST_SPACING: f64 = 0.5;
/// A Newton step this short, in cells, has arrived.
pub(super) const ARRIVED: f64 = 1e-3;

/// Finite samples on a grid of at least one cell.
#[derive(Clone, Copy)]
pub(super) struct Raster<'a> {
    pub values: &'a [f32],
    pub shape: [usize; 2],
}

/// The field at a point.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub value: f64,
    pub gradient: Point,
}

/// A source's samples, if they can be [`Samples`].
pub(super) fn read(source: &Source<2>) -> Result<Vec<f32>, BuildError> {
    let shape = source.shape.sizes();
    if !shape.iter().all(|side| SIDES.contains(side)) {
        return Err(BuildError::Shape(shape));
    }
    let mut values = zeros(source.shape.sample_count()).ok_or(BuildError::TooLarge)?;
    source.read(0, 1, &mut values).map_err(|_| BuildError::Read)?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(BuildError::NotFinite([index % shape[0], index / shape[0]])),
        None => Ok(values),
    }
}

impl Raster<'_> {
    /// The samples around a cell, anticlockwise from its first.
    pub fn corners(&self, [x, y]: [usize; 2]) -> [f32; 4] {
        let row = self.shape[0];
        [0, 1, row + 1, row].map(|offset| self.values[y * row + x + offset])
    }

    /// `point` must be in the domain.
    pub fn probe(&self, point: Point) -> Probe {
        let cell = [0, 1].map(|axis| (point[axis] as u32 as usize).min(self.shape[axis] - 2));
        let [x, y] = [0, 1].map(|axis| point[axis] - cell[axis] as f64);
        let [a, b, c, d] = self.corners(cell).map(f64::from);
        let twist = (c - d) - (b - a);
        let gradient = [b - a + twist * y, d - a + twist * x];
        Probe { value: a + (b - a) * x + gradient[1] * y, gradient }
    }

    /// Follows the gradient to the contour at `target`, unless that is further than `reach` or the
    /// way ends at an extremum or on a plateau.
    pub fn walk(&self, mut point: Point, target: f64, reach: f64) -> Option<Point> {
        let rising = self.probe(point).value < target;
        for _ in 0..=(reach / FINEST_SPACING) as usize {
            let probe = self.probe(point);
            if probe.value == target || (probe.value < target) != rising {
                return Some(point);
            }
            let step = probe.newton_step(target, FINEST_SPACING);
            if length(step) < ARRIVED {
                return (step != [0.0; 2]).then_some(point);
            }
            point = clamp(add_scaled(point, 1.0, step), self.shape);
        }
        None
    }
}

impl Probe {
    /// The move along the gradient that would reach `target`, cut to the length `limit`.
    pub fn newton_step(&self, target: f64, limit: f64) -> Point {
        let slope = length(self.gradient);
        if slope == 0.0 {
            return [0.0; 2];
        }
        let along = ((target - self.value) / slope).clamp(-limit, limit);
        add_scaled([0.0; 2], along / slope, self.gradient)
    }
}

/// The smallest and the largest of some numbers.
pub(super) fn range(values: impl IntoIterator<Item = f32>) -> [f32; 2] {
    let Interval { low, high } = Interval::around(values);
    [low, high]
}

/// The nearest point of the domain of a grid.
pub(super) fn clamp(point: Point, shape: [usize; 2]) -> Point {
    [0, 1].map(|axis| point[axis].clamp(0.0, (shape[axis] - 1) as f64))
}
