//! Queries at points that lie near each other.

use super::Field;
use super::rule::{CellForm, in_best_form};
use crate::container::bytes::width_of;
use crate::grid::Corners;

/// Coarser cells than these change too seldom along a path to be worth their memory.
const KEPT_LEVELS: usize = if cfg!(small_stack) { 1 } else { 4 };

/// Evaluates points as its [`Field`] does, and keeps the cells around the last one, so that a
/// point nearby costs less.
#[derive(Clone, Debug)]
pub struct Cursor<'a, const D: usize> {
    field: &'a Field<'a, D>,
    cell: [u32; D],
    quanta: [Corners<D>; KEPT_LEVELS],
}

impl<'a, const D: usize> Cursor<'a, D> {
    pub(super) fn new(field: &'a Field<'a, D>) -> Self {
        Self { field, cell: [u32::MAX; D], quanta: [Corners([0.0; 8]); KEPT_LEVELS] }
    }

    /// See [`Field::eval`].
    #[inline]
    pub fn eval(&mut self, point: [f32; D]) -> f32 {
        // Reading a base again costs less than guessing wrong whether the cell is the same.
        if self.field.is_base_alone() {
            return self.field.value_at(&point);
        }
        let point = &point;
        in_best_form!(form => {
            let (cell, within) = form.locate(self.field, point);
            let quanta = self.move_to(form, cell);
            self.field.interpolate(form, cell, &quanta, within)
        })
    }

    /// See [`Field::eval_with_gradient`].
    #[inline]
    pub fn eval_with_gradient(&mut self, point: [f32; D]) -> (f32, [f32; D]) {
        if self.field.is_base_alone() {
            return self.field.gradient_at(&point);
        }
        let point = &point;
        in_best_form!(form => {
            let (cell, within) = form.locate(self.field, point);
            let quanta = self.move_to(form, cell);
            self.field.differentiate(form, cell, &quanta, within)
        })
    }

    /// The quanta at the corners of a unit cell.
    #[inline(always)]
    fn move_to<F: CellForm<D>>(&mut self, form: F, cell: [u32; D]) -> F::Quanta {
        let (field, top) = (self.field, self.field.base.level);
        // Two cells have the same ancestors from the level above their highest differing bit.
        //
        // The cells 0b0110 and 0b0101 differ in the bits 0 and 1, so they share a cell of level 2.
        let moved = (0..D).fold(0, |moved, axis| moved | cell[axis] ^ self.cell[axis]);
        self.cell = cell;
        // Firmware has room for one copy of the way down, so it keeps the unit cell alone.
        if cfg!(small_stack) {
            if moved != 0 {
                self.quanta[0] = form.store(&form.unit_quanta(field, cell));
            }
            return form.load(&self.quanta[0]);
        }
        let mut level = width_of(moved);
        let mut quanta = match self.quanta.get(level as usize) {
            Some(kept) if level <= top => form.load(kept),
            _ => {
                level = top;
                form.base(&field.base, cell.map(|at| at >> top))
            }
        };
        loop {
            if let Some(kept) = self.quanta.get_mut(level as usize) {
                *kept = form.store(&quanta);
            }
            if level == 0 {
                return quanta;
            }
            level -= 1;
            field.refine(form, level, cell.map(|at| at >> level), &mut quanta);
        }
    }
}
