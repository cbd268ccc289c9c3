//! Values and gradients: find the leaf at a point, and interpolate its corners (section 5.3).

use core::{array, fmt};

use super::cells::halve_whole;
use super::vertex::Octant;
use super::{Octree, Store};
use crate::grid::Corners;
use crate::tree::Cell;
use crate::work::vectorized;

impl<const D: usize, S: Store> Octree<D, S> {
    /// The value at a point in grid coordinates, x first, clamped to the domain.
    pub fn eval(&self, point: [f32; D]) -> f32 {
        vectorized(
            #[inline(always)]
            || {
                let (unit, within) = self.shape.locate(point);
                let (leaf, corners) = self.leaf(unit);
                self.narrow(corners, leaf.level, unit).at(within)
            },
        )
    }

    /// As [`Octree::eval`], but `None` outside the domain and in place of NaN.
    pub fn eval_checked(&self, point: [f32; D]) -> Option<f32> {
        self.contains(point).then(|| self.eval(point)).filter(|value| !value.is_nan())
    }

    /// Whether a point lies in the domain, faces included.
    pub fn contains(&self, point: [f32; D]) -> bool {
        (0..D).all(|axis| (0.0..=self.shape.last[axis] as f32).contains(&point[axis]))
    }

    /// The value, and its derivatives per grid step.
    ///
    /// On a face between two cells they are the upper cell's, and outside the domain those of the
    /// nearest point in it.
    pub fn eval_with_gradient(&self, point: [f32; D]) -> (f32, [f32; D]) {
        self.cursor().eval_with_gradient(point)
    }

    /// The derivatives alone; see [`Octree::eval_with_gradient`].
    pub fn gradient(&self, point: [f32; D]) -> [f32; D] {
        self.eval_with_gradient(point).1
    }

    /// The value at a point in world coordinates; NaN if the placement cannot be inverted.
    pub fn eval_world(&self, point: [f64; D]) -> f32 {
        self.placement.inverse_over(self.shape).map_or(f32::NAN, |map| self.eval(map.point(point)))
    }

    /// Evaluates many points with a cursor. If the slices' lengths differ, the shorter one counts.
    pub fn eval_many(&self, points: &[[f32; D]], values: &mut [f32]) {
        let mut cursor = self.cursor();
        points.iter().zip(values).for_each(|(point, value)| *value = cursor.eval(*point));
    }

    /// A reader that remembers its last leaf, for points that lie near each other.
    pub fn cursor(&self) -> OctreeCursor<'_, D, S> {
        let nowhere = Octant { level: 0, index: [u32::MAX; D] };
        let corners = Corners([0.0; 8]);
        OctreeCursor { octree: self, leaf: (nowhere, corners), unit: (nowhere.index, corners) }
    }

    /// The corners of a unit cell, from those of the leaf around it.
    ///
    /// Halving the leaf is what the inverse transform would do. So a sample's bits do not depend on
    /// the mesh around it, as they would with one interpolation across the leaf.
    #[cfg_attr(feature = "simd", inline(always))]
    fn narrow(&self, mut corners: Corners<D>, mut level: u32, unit: [u32; D]) -> Corners<D> {
        while level > 0 && !self.is_whole(Octant::around(unit, level)) {
            level -= 1;
            self.halve(&mut corners, Octant::around(unit, level));
        }
        for level in (0..level).rev() {
            halve_whole(&mut corners, unit.map(|at| at >> level));
        }
        corners
    }
}

/// Evaluates points as its [`Octree`] does, and keeps the last leaf, so that another point in it
/// costs no search.
#[derive(Clone)]
pub struct OctreeCursor<'a, const D: usize, S> {
    octree: &'a Octree<D, S>,
    leaf: (Octant<D>, Corners<D>),
    unit: ([u32; D], Corners<D>),
}

impl<const D: usize, S: Store> OctreeCursor<'_, D, S> {
    /// See [`Octree::eval`].
    pub fn eval(&mut self, point: [f32; D]) -> f32 {
        let within = self.move_to(point);
        self.unit.1.at(within)
    }

    /// See [`Octree::eval_with_gradient`].
    pub fn eval_with_gradient(&mut self, point: [f32; D]) -> (f32, [f32; D]) {
        let within = self.move_to(point);
        // A wide leaf's slope would be lost in the rounding of a unit cell's corners.
        let (Octant { level, index }, corners) = self.leaf;
        let leaf = Cell::new(&self.octree.shape, level, index, corners);
        let (slopes, widths) = (corners.gradient(leaf.place(self.unit.0, within)), leaf.widths());
        (self.unit.1.at(within), array::from_fn(|axis| slopes[axis] / widths[axis]))
    }

    /// Goes to the unit cell at a point, and returns the point's place in it.
    fn move_to(&mut self, point: [f32; D]) -> [f32; D] {
        vectorized(
            #[inline(always)]
            || {
                let (octree, (unit, within)) = (self.octree, self.octree.shape.locate(point));
                let moved = (0..D).fold(0, |bits, axis| bits | unit[axis] ^ self.unit.0[axis]);
                if moved >> self.leaf.0.level != 0 {
                    self.leaf = octree.leaf(unit);
                }
                if moved != 0 {
                    self.unit = (unit, octree.narrow(self.leaf.1, self.leaf.0.level, unit));
                }
                within
            },
        )
    }
}

impl<const D: usize, S> fmt::Debug for OctreeCursor<'_, D, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OctreeCursor").field("cell", &self.unit.0).finish_non_exhaustive()
    }
}
