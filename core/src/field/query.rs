//! Values and gradients at single points.

use core::array;

use super::rule::{CellForm, Scalar, in_best_form};
use super::{Cursor, Field};
use crate::container::bytes::rarely;
use crate::grid::{Corners, Sloped};

impl<'a, const D: usize> Field<'a, D> {
    /// The value at a point in grid coordinates, x first.
    ///
    /// A point outside is clamped to the domain, or wrapped along a periodic axis. The value is
    /// NaN if a coordinate is, or if it depends on a missing sample.
    #[inline]
    pub fn eval(&self, point: [f32; D]) -> f32 {
        self.value_at(&point)
    }

    /// The point stays where the caller wrote it. A copy would read it in wider pieces than it was
    /// written in, and such a load waits until all earlier queries have finished.
    #[inline(always)]
    pub(super) fn value_at(&self, point: &[f32; D]) -> f32 {
        if !self.is_base_alone() {
            return self.eval_anywhere(point);
        }
        in_best_form!(form => match form.inside_base(self, *point, false) {
            Some((quanta, _)) => self.value(quanta),
            None => self.eval_anywhere(point),
        })
    }

    /// Whether most queries can take a short path, in a function small enough to stay in registers.
    #[inline(always)]
    pub(super) fn is_base_alone(&self) -> bool {
        cfg!(vector_form) && self.is_base_alone
    }

    #[cfg_attr(vector_form, inline(never))]
    fn eval_anywhere(&self, point: &[f32; D]) -> f32 {
        in_best_form!(form => {
            let (cell, within) = form.locate(self, point);
            self.interpolate(form, cell, &form.unit_quanta(self, cell), within)
        })
    }

    /// As [`Field::eval`], but `None` outside the domain and in place of NaN.
    pub fn eval_checked(&self, point: [f32; D]) -> Option<f32> {
        self.contains(point).then(|| self.eval(point)).filter(|value| !value.is_nan())
    }

    /// Whether a point lies in the domain, faces included. A periodic axis has every finite place.
    pub fn contains(&self, point: [f32; D]) -> bool {
        self.header.contains(point)
    }

    /// The value, and its derivatives per grid step.
    ///
    /// The derivatives are those of the cell's multilinear function. On a face between two cells
    /// they are the upper cell's, and outside the domain those of the nearest point in it.
    #[inline]
    pub fn eval_with_gradient(&self, point: [f32; D]) -> (f32, [f32; D]) {
        self.gradient_at(&point)
    }

    #[inline(always)]
    pub(super) fn gradient_at(&self, point: &[f32; D]) -> (f32, [f32; D]) {
        if !self.is_base_alone() {
            return self.gradient_anywhere(point);
        }
        in_best_form!(form => match form.inside_base(self, *point, true) {
            Some((quanta, slopes)) => (self.value(quanta), slopes.map(|slope| slope * self.header.scale)),
            None => self.gradient_anywhere(point),
        })
    }

    #[cfg_attr(vector_form, inline(never))]
    fn gradient_anywhere(&self, point: &[f32; D]) -> (f32, [f32; D]) {
        in_best_form!(form => {
            let (cell, within) = form.locate(self, point);
            self.differentiate(form, cell, &form.unit_quanta(self, cell), within)
        })
    }

    /// The derivatives alone; see [`Field::eval_with_gradient`].
    pub fn gradient(&self, point: [f32; D]) -> [f32; D] {
        self.eval_with_gradient(point).1
    }

    /// The value at a point in world coordinates; NaN if the placement cannot be inverted.
    ///
    /// For many points, take [`Field::world_to_grid`] once instead.
    pub fn eval_world(&self, point: [f64; D]) -> f32 {
        self.world_to_grid().map_or(f32::NAN, |map| self.eval(map.point(point)))
    }

    /// The value of the coarser function that stops at a level, whose cells are `2^level` steps
    /// wide. Level 0 is [`Field::eval`].
    pub fn eval_at_level(&self, point: [f32; D], level: u32) -> f32 {
        let grid = &self.header.grid;
        let level = level.min(grid.root_level());
        let (unit, within) = Scalar.locate(self, &point);
        let cell = unit.map(|at| at >> level);
        let within_cell =
            array::from_fn(|axis| grid.axis(axis, level).place(unit[axis], within[axis]));
        if self.masked(unit, Corners([0.0; 8])).at_sparing(within).is_nan() {
            return f32::NAN;
        }
        self.value(self.quanta(level, cell).at(within_cell))
    }

    /// Evaluates many points, faster than one by one and with the same results. If the slices'
    /// lengths differ, the shorter one counts.
    ///
    /// It takes 256 points at a time through each stage of a query, so that their loads overlap,
    /// and points in a row share the coarse cells that they have in common. That takes about 50 KB
    /// of stack. On a microcontroller or under an RTOS it uses a [`Cursor`] instead.
    pub fn eval_many(&self, points: &[[f32; D]], values: &mut [f32]) {
        let done = self.eval_batches(points, values, None);
        let mut cursor = self.cursor();
        for (point, value) in points.iter().zip(values).skip(done) {
            *value = cursor.eval(*point);
        }
    }

    /// As [`Field::eval_many`], with the results of [`Field::eval_with_gradient`]. If the slices'
    /// lengths differ, the shortest one counts.
    pub fn eval_many_with_gradient(
        &self,
        points: &[[f32; D]],
        values: &mut [f32],
        gradients: &mut [[f32; D]],
    ) {
        let points = points.get(..gradients.len()).unwrap_or(points);
        let done = self.eval_batches(points, values, Some(gradients));
        let mut cursor = self.cursor();
        for ((point, value), gradient) in points.iter().zip(values).zip(gradients).skip(done) {
            (*value, *gradient) = cursor.eval_with_gradient(*point);
        }
    }

    /// A batch takes 50 KB of stack, which a microcontroller or the task of an RTOS does not have.
    #[cfg(small_stack)]
    fn eval_batches(&self, _: &[[f32; D]], _: &mut [f32], _: Option<&mut [[f32; D]]>) -> usize {
        0
    }

    /// A reader that remembers its last cell, for points that lie near each other.
    pub fn cursor(&self) -> Cursor<'_, D> {
        Cursor::new(self)
    }

    /// The value at a place in a unit cell, and the derivatives if they are wanted.
    pub(crate) fn in_cell(&self, place: &([u32; D], [f32; D]), wants_slopes: bool) -> Sloped<D> {
        in_best_form!(form => {
            let (cell, within) = *place;
            let quanta = form.unit_quanta(self, cell);
            match wants_slopes {
                true => self.differentiate(form, cell, &quanta, within),
                false => (self.interpolate(form, cell, &quanta, within), [0.0; D]),
            }
        })
    }

    /// The quanta at the corners of a cell of any level.
    pub(crate) fn quanta(&self, level: u32, cell: [u32; D]) -> Corners<D> {
        if level <= self.base.level {
            return self.descend(Scalar, level, cell);
        }
        Corners::from_fn(|corner| self.base.coarser_node(level, Corners::node(cell, corner)))
    }

    /// The quanta at the corners of a cell at or below the base's level.
    #[inline(always)]
    pub(super) fn descend<F: CellForm<D>>(&self, form: F, level: u32, cell: [u32; D]) -> F::Quanta {
        let ancestor = |at_level: u32| cell.map(|at| at >> (at_level - level));
        let mut quanta = form.base(&self.base, ancestor(self.base.level));
        for finer in (level..self.base.level).rev() {
            self.refine(form, finer, ancestor(finer), &mut quanta);
        }
        quanta
    }

    /// The value at a place in a unit cell.
    #[inline(always)]
    pub(super) fn interpolate<F: CellForm<D>>(
        &self,
        form: F,
        cell: [u32; D],
        quanta: &F::Quanta,
        within: [f32; D],
    ) -> f32 {
        if self.missing.is_some() {
            rarely();
            return self.differentiate_masked(cell, form.store(quanta), within).0;
        }
        self.value(form.at(quanta, within))
    }

    /// The value and the derivatives at a place in a unit cell.
    #[inline(always)]
    pub(super) fn differentiate<F: CellForm<D>>(
        &self,
        form: F,
        cell: [u32; D],
        quanta: &F::Quanta,
        within: [f32; D],
    ) -> (f32, [f32; D]) {
        // Firmware has the path for missing samples anyway, and can do without the other.
        if self.missing.is_some() || cfg!(small_stack) {
            rarely();
            return self.differentiate_masked(cell, form.store(quanta), within);
        }
        self.header.scaled(form.at_with_gradient(quanta, within), within)
    }

    #[inline(never)]
    fn differentiate_masked(
        &self,
        cell: [u32; D],
        quanta: Corners<D>,
        within: [f32; D],
    ) -> (f32, [f32; D]) {
        self.header.scaled(self.masked(cell, quanta).at_with_gradient(within), within)
    }

    /// Puts NaN at the missing corners of a unit cell.
    pub(crate) fn masked(&self, cell: [u32; D], quanta: Corners<D>) -> Corners<D> {
        let Some(mask) = &self.missing else { return quanta };
        let marks = mask.corners(cell);
        Corners::from_fn(|corner| if marks.0[corner] == 0.0 { quanta.0[corner] } else { f32::NAN })
    }
}
