//! Values and gradients at single points.

use core::array;

use super::tile::round;
use super::{Cursor, Field, radial};
use crate::field::offsets::Offsets;
use crate::grid::{Axis, Corners, sum_axes, wrapped};
use crate::work::vectorized;

impl<'a, const D: usize> Field<'a, D> {
    /// The value at a point in grid coordinates, x first.
    ///
    /// A point outside is clamped to the domain, or wrapped along a periodic axis. The value is
    /// NaN if a coordinate is, or if it depends on a missing sample.
    pub fn eval(&self, point: [f32; D]) -> f32 {
        let (cell, within) = self.locate(point);
        self.interpolate(cell, &self.unit_quanta(cell), within)
    }

    /// As [`Field::eval`], but `None` outside the domain and in place of NaN.
    pub fn eval_checked(&self, point: [f32; D]) -> Option<f32> {
        let inside = |axis: usize| {
            self.period(axis).is_some()
                || (0.0..=self.header.grid.last[axis] as f32).contains(&point[axis])
        };
        (0..D).all(inside).then(|| self.eval(point)).filter(|value| !value.is_nan())
    }

    /// The value, and its derivatives per grid step.
    ///
    /// The derivatives are those of the cell's multilinear function. On a face between two cells
    /// they are the upper cell's, and outside the domain those of the nearest point in it.
    pub fn eval_with_gradient(&self, point: [f32; D]) -> (f32, [f32; D]) {
        let (cell, within) = self.locate(point);
        self.differentiate(cell, &self.unit_quanta(cell), within)
    }

    /// The derivatives alone; see [`Field::eval_with_gradient`].
    pub fn gradient(&self, point: [f32; D]) -> [f32; D] {
        self.eval_with_gradient(point).1
    }

    /// The value at a point in world coordinates; NaN if the placement cannot be inverted.
    ///
    /// For many points, take [`Placement::inverse`](crate::Placement::inverse) once instead.
    pub fn eval_world(&self, point: [f64; D]) -> f32 {
        self.placement().inverse().map_or(f32::NAN, |map| self.eval(map.point(point)))
    }

    /// The value of the coarser function that stops at a level, whose cells are `2^level` steps
    /// wide. Level 0 is [`Field::eval`].
    pub fn eval_at_level(&self, point: [f32; D], level: u32) -> f32 {
        let grid = &self.header.grid;
        let level = level.min(grid.root_level());
        let (unit, within) = self.locate(point);
        let cell = unit.map(|at| at >> level);
        let within_cell = array::from_fn(|axis| {
            let [low, high] = [0, 1].map(|end| grid.axis(axis, level).position(cell[axis] + end));
            ((unit[axis] - low) as f32 + within[axis]) / (high - low).max(1) as f32
        });
        if self.masked(unit, Corners([0.0; 8])).at_sparing(within).is_nan() {
            return f32::NAN;
        }
        self.value(self.quanta(level, cell).at(within_cell))
    }

    /// Evaluates many points, faster than one by one and with the same results. If the slices'
    /// lengths differ, the shorter one counts.
    pub fn eval_many(&self, points: &[[f32; D]], values: &mut [f32]) {
        // A batch takes more stack than a microcontroller has to spare.
        let done = if cfg!(small_stack) { 0 } else { self.eval_batches(points, values) };
        let mut cursor = self.cursor();
        points
            .iter()
            .zip(values)
            .skip(done)
            .for_each(|(point, value)| *value = cursor.eval(*point));
    }

    /// A reader that remembers its last cell, for points that lie near each other.
    pub fn cursor(&self) -> Cursor<'_, D> {
        Cursor::new(self)
    }

    /// The unit cell that holds a point, and the point's place in it.
    #[cfg_attr(feature = "simd", inline(always))]
    pub(crate) fn locate(&self, point: [f32; D]) -> ([u32; D], [f32; D]) {
        self.header.grid.locate(if self.header.periodic == 0 { point } else { self.wrap(point) })
    }

    pub(super) fn wrap(&self, mut point: [f32; D]) -> [f32; D] {
        for (axis, x) in point.iter_mut().enumerate() {
            if self.header.periodic >> axis & 1 == 1 {
                *x = wrapped(*x, self.header.grid.last[axis] as f32);
            }
        }
        point
    }

    fn unit_quanta(&self, cell: [u32; D]) -> Corners<D> {
        vectorized(
            #[inline(always)]
            || self.descend(0, cell),
        )
    }

    /// The quanta at the corners of a cell of any level.
    pub(crate) fn quanta(&self, level: u32, cell: [u32; D]) -> Corners<D> {
        let Some(above) = level.checked_sub(self.base.level + 1) else {
            return self.descend(level, cell);
        };
        let last = self.header.grid.last_node(self.base.level);
        Corners::from_fn(|corner| {
            let node = Corners::node(cell, corner);
            self.base.node(array::from_fn(|axis| (node[axis] << (above + 1)).min(last[axis])))
        })
    }

    /// The quanta at the corners of a cell at or below the base's level.
    #[inline(always)]
    fn descend(&self, level: u32, cell: [u32; D]) -> Corners<D> {
        let ancestor = |at_level: u32| cell.map(|at| at >> (at_level - level));
        let mut quanta = self.base.corners(ancestor(self.base.level));
        for finer in (level..self.base.level).rev() {
            quanta = self.refine(&quanta, finer, ancestor(finer), &self.offsets(finer));
        }
        quanta
    }

    /// The quanta at the corners of a cell below the base's level, from those of its parent.
    #[inline(always)]
    pub(crate) fn refine(
        &self,
        parent: &Corners<D>,
        level: u32,
        cell: [u32; D],
        offsets: &Offsets<D>,
    ) -> Corners<D> {
        let last = &self.header.grid.last;
        let mut quanta = if (0..D).all(|axis| cell[axis] < last[axis] >> (level + 1) << 1) {
            parent.half(sum_axes::<D, _>(|axis| (cell[axis] as usize & 1) << axis))
        } else {
            self.cut(parent, level, cell)
        };
        if self.header.snapped {
            quanta = quanta.map(round);
        }
        if !offsets.is_empty() {
            self.add_offsets(&mut quanta, level, cell, offsets);
        }
        quanta
    }

    /// The prediction for a cell whose parent is the last along some axis, and may be narrower.
    #[cold]
    pub(super) fn cut(&self, parent: &Corners<D>, level: u32, cell: [u32; D]) -> Corners<D> {
        let mut quanta = *parent;
        for (axis, (at, last)) in cell.into_iter().zip(self.header.grid.last).enumerate() {
            quanta = quanta.part(axis, Axis { last, level }.weight(at | 1), at & 1 == 1);
        }
        quanta
    }

    #[inline(always)]
    pub(super) fn add_offsets(
        &self,
        quanta: &mut Corners<D>,
        level: u32,
        cell: [u32; D],
        offsets: &Offsets<D>,
    ) {
        if self.header.radial {
            radial::add_to(quanta, &self.header.grid, level, cell, offsets);
        } else {
            offsets.add_to(quanta, cell);
        }
    }

    #[cfg_attr(small_stack, inline(never))]
    #[cfg_attr(not(small_stack), inline(always))]
    pub(super) fn interpolate(&self, cell: [u32; D], quanta: &Corners<D>, within: [f32; D]) -> f32 {
        if self.missing.is_some() {
            return self.value(self.masked(cell, *quanta).at_sparing(within));
        }
        self.value(quanta.at(within))
    }

    #[cfg_attr(small_stack, inline(never))]
    pub(super) fn differentiate(
        &self,
        cell: [u32; D],
        quanta: &Corners<D>,
        within: [f32; D],
    ) -> (f32, [f32; D]) {
        let quanta = self.masked(cell, *quanta);
        let mut gradient = quanta.gradient(within);
        for (slope, last) in gradient.iter_mut().zip(self.header.grid.last) {
            *slope *= if last == 0 { 0.0 } else { self.header.scale };
        }
        (self.value(quanta.at_sparing(within)), gradient)
    }

    /// Puts NaN at the missing corners of a unit cell.
    pub(crate) fn masked(&self, cell: [u32; D], quanta: Corners<D>) -> Corners<D> {
        let Some(mask) = &self.missing else { return quanta };
        let marks = mask.corners(cell);
        Corners::from_fn(|corner| if marks.0[corner] == 0.0 { quanta.0[corner] } else { f32::NAN })
    }
}
