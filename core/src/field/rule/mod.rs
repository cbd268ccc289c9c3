//! How the quanta of a level follow from those of the level above: "The function" in
//! `docs/format.md`, and section 5.3 of Weiss and Lindstrom.
//!
//! [`Rule::apply`] is the one definition. A [`Form`] carries out its steps on some set of nodes, and
//! all forms give the same bits, which `tests/conformance` checks.
//!
//! | form | works on | for |
//! |---|---|---|
//! | [`Scalar`] | one cell's corners, one at a time | any processor |
//! | `Vector` | one cell's corners, in one register | AVX2 and NEON |
//! | `Fixed` | one cell's corners, in integers | processors with no floating-point unit |
//! | [`Blocks`] | a box of nodes | decoding and building |
//! | `Batch`, in `field/batch` | the cells of 256 points | many queries at once |

mod block;
#[cfg(any(soft_float, test))]
mod fixed;
mod radial;
mod scalar;
#[cfg(vector_form)]
pub(super) mod vector;

pub(super) use self::block::{Arrays, Blocks};
pub(crate) use self::block::{block_scratch_len, refine_block};
pub(super) use self::scalar::Scalar;
use super::Field;
use super::bricks::Bricks;
use super::offsets::Offsets;
use crate::grid::{Corners, Shape, sum_axes};

/// One level of a field below its base.
#[derive(Clone, Copy)]
pub(super) struct Rule<'a, const D: usize> {
    pub field: &'a Field<'a, D>,
    pub level: u32,
    pub offsets: &'a Offsets<'a, D>,
}

impl<const D: usize> Rule<'_, D> {
    /// Turns the quanta around some nodes one level up into the quanta at those nodes.
    #[inline(always)]
    pub fn apply<F: Form<D>>(self, form: F, nodes: F::Nodes, quanta: &mut F::Quanta) {
        form.predict(self, nodes, quanta);
        if self.field.header.snapped {
            form.snap(self, nodes, quanta);
        }
        match (self.offsets.is_empty(), self.field.header.radial) {
            (true, _) => {}
            (false, false) => form.add_offsets(self, nodes, quanta),
            (false, true) => form.add_radial_offsets(self, nodes, quanta),
        }
    }

    #[inline(always)]
    pub fn grid(&self) -> &Shape<D> {
        &self.field.header.grid
    }

    /// Along an axis, the cells before this one are exact halves of their parents. Later ones lie
    /// in a parent that the end of the grid makes narrower. At level 1 a parent is 4 samples wide,
    /// so an axis that ends at sample 11 has 2 whole parents, and their halves are the first 4
    /// cells.
    #[inline(always)]
    pub fn halved_cells(&self, axis: usize) -> u32 {
        self.grid().last[axis] >> (self.level + 1) << 1
    }

    /// Whether a cell's parent is cut in the middle along every axis.
    #[inline(always)]
    pub fn is_halved(&self, cell: [u32; D]) -> bool {
        !self.field.is_clipped
            || sum_axes::<D, _>(|axis| u32::from(cell[axis] >= self.halved_cells(axis))) == 0
    }
}

/// The steps of a [`Rule`], on one way of holding quanta.
pub(super) trait Form<const D: usize>: Copy {
    /// Which nodes of the level.
    type Nodes: Copy;
    type Quanta;

    /// Interpolates the coarser level along x, then y, then z.
    fn predict(self, rule: Rule<D>, nodes: Self::Nodes, quanta: &mut Self::Quanta);

    /// Rounds to whole numbers, ties to even.
    fn snap(self, rule: Rule<D>, nodes: Self::Nodes, quanta: &mut Self::Quanta);

    /// Adds each node's stored offset.
    fn add_offsets(self, rule: Rule<D>, nodes: Self::Nodes, quanta: &mut Self::Quanta);

    /// Adds offsets that count from the radial prediction; see [`radial`].
    fn add_radial_offsets(self, rule: Rule<D>, nodes: Self::Nodes, quanta: &mut Self::Quanta);
}

/// A form for the corners of one cell, with the first and the last steps of a query.
pub(super) trait CellForm<const D: usize>: Form<D, Nodes = [u32; D], Quanta: Copy> {
    /// The unit cell that holds a point, wrapped or clamped, and the point's place in it.
    #[cfg_attr(soft_float, inline(never))]
    #[cfg_attr(not(soft_float), inline(always))]
    fn locate(self, field: &Field<D>, point: &[f32; D]) -> ([u32; D], [f32; D]) {
        field.header.grid.locate(field.header.wrap(*point))
    }

    /// Predicts the child at one corner of a cell that is cut in the middle along every axis.
    fn halve(self, quanta: &mut Self::Quanta, child: usize);

    /// Predicts a cell whose parent is the last along some axis, and may be narrower.
    fn cut(self, rule: Rule<D>, cell: [u32; D], quanta: &mut Self::Quanta);

    /// As [`Bricks::corners`].
    fn base(self, bricks: &Bricks<D>, cell: [u32; D]) -> Self::Quanta;

    /// The quanta at a point and, if wanted, their slopes, for a field that is its base alone. It may
    /// give up, as it does unless the point lies short of the grid's upper faces. Such a point needs
    /// no clamping, no wrapping and no care for an axis of one sample.
    #[inline(always)]
    fn inside_base(
        self,
        _: &Field<D>,
        _point: [f32; D],
        _wants_slopes: bool,
    ) -> Option<(f32, [f32; D])> {
        None
    }

    /// Adds the offsets as they are stored, and tells whether any of the cell's tiles is present.
    fn add_stored(self, offsets: &Offsets<D>, cell: [u32; D], quanta: &mut Self::Quanta) -> bool;

    fn load(self, corners: &Corners<D>) -> Self::Quanta;

    fn store(self, quanta: &Self::Quanta) -> Corners<D>;

    /// As [`Corners::at`].
    fn at(self, quanta: &Self::Quanta, within: [f32; D]) -> f32;

    /// As [`Corners::at_with_gradient`].
    fn at_with_gradient(self, quanta: &Self::Quanta, within: [f32; D]) -> (f32, [f32; D]);

    /// The quanta at the corners of a unit cell.
    #[inline(always)]
    fn unit_quanta(self, field: &Field<D>, cell: [u32; D]) -> Self::Quanta {
        field.descend(self, 0, cell)
    }
}

/// Which corner of its parent a cell lies at, which is also its one corner that the parent has.
/// Each odd coordinate sets a bit, x lowest, so the cell (5, 2, 7) is child binary 101, or 5.
#[inline(always)]
pub(super) fn child_number<const D: usize>(cell: [u32; D]) -> usize {
    sum_axes::<D, _>(|axis| (cell[axis] as usize & 1) << axis)
}

/// The value of a function's body, with `$form` as the quickest [`CellForm`] of this processor.
macro_rules! in_best_form {
    ($form:ident => $body:expr) => {{
        #[cfg(vector_form)]
        {
            match $crate::field::rule::vector::detect() {
                Some($form) => $form.run(
                    #[inline(always)]
                    move || $body,
                ),
                None => $crate::field::rule::vector::apart(move || {
                    let $form = $crate::field::rule::Scalar;
                    $body
                }),
            }
        }
        #[cfg(not(vector_form))]
        {
            let $form = $crate::field::rule::Scalar;
            $body
        }
    }};
}
pub(super) use in_best_form;
