//! Queries at points that lie near each other.

use core::array;

use super::Field;
use super::offsets::Offsets;
use crate::container::bytes::width_of;
use crate::grid::Corners;

/// Coarser cells than these change too seldom along a path to be worth their memory.
const KEPT_LEVELS: usize = 4;

/// Evaluates points as its [`Field`] does, and keeps the cells around the last one, so that a
/// point nearby costs less.
#[derive(Clone, Debug)]
pub struct Cursor<'a, const D: usize> {
    field: &'a Field<'a, D>,
    cell: [u32; D],
    quanta: [Corners<D>; KEPT_LEVELS],
    offsets: [Option<Offsets<'a, D>>; KEPT_LEVELS],
}

impl<'a, const D: usize> Cursor<'a, D> {
    pub(super) fn new(field: &'a Field<'a, D>) -> Self {
        let offsets = |level: u32| (level < field.base.level).then(|| field.offsets(level));
        Self {
            field,
            cell: [u32::MAX; D],
            quanta: [Corners([0.0; 8]); KEPT_LEVELS],
            offsets: array::from_fn(|level| offsets(level as u32)),
        }
    }

    /// See [`Field::eval`].
    pub fn eval(&mut self, point: [f32; D]) -> f32 {
        let (cell, within) = self.field.locate(point);
        self.move_to(cell);
        self.field.interpolate(cell, &self.quanta[0], within)
    }

    /// See [`Field::eval_with_gradient`].
    pub fn eval_with_gradient(&mut self, point: [f32; D]) -> (f32, [f32; D]) {
        let (cell, within) = self.field.locate(point);
        self.move_to(cell);
        self.field.differentiate(cell, &self.quanta[0], within)
    }

    fn move_to(&mut self, cell: [u32; D]) {
        crate::work::vectorized(
            #[inline(always)]
            || self.descend(cell),
        );
    }

    #[inline(always)]
    fn descend(&mut self, cell: [u32; D]) {
        let field = self.field;
        let moved = (0..D).fold(0, |moved, axis| moved | cell[axis] ^ self.cell[axis]);
        self.cell = cell;
        let mut level = width_of(moved);
        let mut quanta = match self.quanta.get(level as usize) {
            Some(kept) if level <= field.base.level => *kept,
            _ => {
                level = field.base.level;
                field.base.corners(cell.map(|at| at >> level))
            }
        };
        loop {
            if let Some(kept) = self.quanta.get_mut(level as usize) {
                *kept = quanta;
            }
            if level == 0 {
                return;
            }
            level -= 1;
            let parsed;
            let offsets = match self.offsets.get(level as usize) {
                Some(Some(offsets)) => offsets,
                _ => {
                    parsed = field.offsets(level);
                    &parsed
                }
            };
            quanta = field.refine(&quanta, level, cell.map(|at| at >> level), offsets);
        }
    }
}
