//! Values of a projected field at points and at boxes of samples.

use core::array;

use super::Projected;
use super::projected::Node;
use crate::field::DecodeError;
use crate::grid::{Block, Shape, wrapped};
use crate::tree::Tree;

impl<const D: usize> Projected<'_, D> {
    /// Evaluates many points with the results of [`Tree::eval`], and faster where one lies near the
    /// one before. If the slices' lengths differ, the shorter one counts.
    pub fn eval_many(&self, points: &[[f32; D]], values: &mut [f32]) {
        let mut finder = self.leaf_finder();
        for (&point, value) in points.iter().zip(values) {
            let (leaf, within) = finder.locate(self.wrap(point));
            *value = leaf.values.at_sparing(within);
        }
    }

    /// The value at a point, and its derivatives per grid step, as
    /// [`Field::eval_with_gradient`](crate::Field::eval_with_gradient) gives them.
    pub fn eval_with_gradient(&self, point: [f32; D]) -> (f32, [f32; D]) {
        let (leaf, within) = self.leaf_finder().locate(self.wrap(point));
        let (slopes, widths) = (leaf.values.gradient(within), leaf.widths());
        (leaf.values.at_sparing(within), array::from_fn(|axis| slopes[axis] / widths[axis]))
    }

    /// Fills `out` with the box of `size` samples that begins at `first`, x fastest. Each is what
    /// [`Tree::eval`] gives there.
    ///
    /// # Errors
    /// If the box reaches outside the field, or `out` has another length than the box.
    pub fn decode(
        &self,
        first: [usize; D],
        size: Shape<D>,
        out: &mut [f32],
    ) -> Result<(), DecodeError> {
        let wanted = self.shape().check_box(first, size, out, true)?;
        // A sample between two cells belongs to the upper one.
        let own = |node: &Node<D>| {
            let (cell, last) = (self.cell(node), self.lattice().last);
            let max = array::from_fn(|a| cell.max()[a] - u32::from(cell.max()[a] < last[a]));
            Block::between(cell.min(), max).intersect(&wanted)
        };
        self.projection().walk(
            |node| own(node).volume() > 0,
            |node| {
                let leaf = self.cell(node);
                for sample in own(node).iter() {
                    out[wanted.index(sample) as usize] =
                        leaf.values.at_sparing(leaf.place(sample, [0.0; D]));
                }
            },
        );
        Ok(())
    }

    pub(super) fn wrap(&self, mut point: [f32; D]) -> [f32; D] {
        for (axis, x) in point.iter_mut().enumerate() {
            if let Some(period) = self.layout.lattice.period(axis) {
                *x = wrapped(*x, period);
            }
        }
        point
    }
}
