//! What a header alone tells of a query: where its point lies, and what its quanta stand for.

use core::array;

use super::Header;
use crate::grid::{Shape, Sloped, Span, array_of, cells_around, wrapped};

impl<const D: usize> Header<D> {
    /// The shape of the source.
    pub fn shape(&self) -> Shape<D> {
        let closed = |axis: usize| u32::from(self.closed >> axis & 1);
        Shape { last: array::from_fn(|axis| self.grid.last[axis] - closed(axis)) }
    }

    pub fn period(&self, axis: usize) -> Option<usize> {
        let last = *self.grid.last.get(axis)?;
        (self.periodic >> axis & 1 == 1).then_some(last as usize)
    }

    /// Whether the samples and the periodic axes are the same.
    pub fn has_grid_of(&self, other: &Self) -> bool {
        (self.grid, self.periodic, self.closed) == (other.grid, other.periodic, other.closed)
    }

    pub fn contains(&self, point: [f32; D]) -> bool {
        (0..D).all(|axis| match self.periodic >> axis & 1 {
            0 => (0.0..=self.grid.last[axis] as f32).contains(&point[axis]),
            _ => point[axis].is_finite(),
        })
    }

    #[inline(always)]
    pub fn wrap(&self, mut point: [f32; D]) -> [f32; D] {
        for (axis, x) in point.iter_mut().enumerate() {
            if self.periodic >> axis & 1 == 1 {
                *x = wrapped(*x, self.grid.last[axis] as f32);
            }
        }
        point
    }

    /// How cubic interpolation weighs the samples around a place in a cell, if the axes are even.
    #[inline(always)]
    pub fn cubic_spans(&self, cell: [u32; D], within: [f32; D]) -> [Span; D] {
        array_of!(Span::BLANK; axis in D => {
            let is_periodic = self.periodic >> axis & 1 == 1;
            let around = cells_around(cell[axis], self.grid.last[axis], is_periodic);
            Span::cubic(cell[axis], within[axis], around, [1.0; 2])
        })
    }

    /// Turns interpolated quanta into a value and its gradient, unless a missing sample or an overflow
    /// has spoiled them.
    #[inline(always)]
    pub fn scaled_if_finite(&self, (quanta, slopes): Sloped<D>) -> Option<Sloped<D>> {
        quanta.is_finite().then(|| (self.value(quanta), slopes.map(|slope| slope * self.scale)))
    }

    /// The value that a number of quanta stands for.
    #[inline(always)]
    pub fn value(&self, quanta: f32) -> f32 {
        self.zero + self.scale * quanta
    }

    /// Turns quanta and their derivatives at a place into a value and its gradient.
    #[inline(always)]
    pub fn scaled(&self, (quanta, slopes): (f32, [f32; D]), within: [f32; D]) -> (f32, [f32; D]) {
        let is_undefined = within.iter().fold(false, |any, t| any | t.is_nan());
        let scale = |axis: usize| match self.grid.last[axis] {
            _ if is_undefined => f32::NAN,
            0 => 0.0,
            _ => self.scale,
        };
        (self.value(quanta), array::from_fn(|axis| slopes[axis] * scale(axis)))
    }
}
