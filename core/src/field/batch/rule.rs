//! The steps of a level's rule, on the cells that a batch's points enter.

use core::hint::select_unpredictable;

use super::Batch;
use super::list::LEN;
use crate::field::rule::{CellForm, Form, Rule, in_best_form};
use crate::field::tile::holds_floats;
use crate::grid::round;
use crate::work::vectorized;

#[derive(Clone, Copy)]
pub(super) struct Batches;

impl<const D: usize> Batch<D> {
    /// Adds the offsets cell by cell, where the stages of [`OffsetReader`](super::OffsetReader) do
    /// not apply.
    fn add_one_by_one(&mut self, rule: Rule<D>) {
        in_best_form!(form => {
            for point in Self::at(&self.fresh, rule.level).iter() {
                let cell = Self::cell(&self.cells, point, rule.level);
                let corners = &mut self.quanta[rule.level as usize % 2][point];
                let mut quanta = form.load(corners);
                match rule.field.header.radial {
                    true => form.add_radial_offsets(rule, cell, &mut quanta),
                    false => form.add_offsets(rule, cell, &mut quanta),
                }
                *corners = form.store(&quanta);
            }
        })
    }

    #[inline(always)]
    fn predict(&mut self, form: impl CellForm<D>, rule: Rule<D>) {
        /// The bit above the three that tell which child a cell is.
        const UNEVEN: u32 = 8;
        // Which half of its parent each cell is, and whether the parent is not cut in the middle.
        let (level, places) = (rule.level, &mut self.places);
        *places = [0; LEN];
        for (axis, cells) in self.cells.iter().enumerate() {
            let halved_cells = rule.halved_cells(axis);
            for (place, cell) in places.iter_mut().zip(cells) {
                *place |= (cell >> level & 1) << axis
                    | if cell >> level >= halved_cells { UNEVEN } else { 0 };
            }
        }
        // Two arrays take turns: one has the level above, and the other gets this level.
        let [even, odd] = &mut self.quanta;
        let (children, parents) =
            if level.is_multiple_of(2) { (even, &*odd) } else { (odd, &*even) };
        let mut parent = 0;
        for point in Self::at(&self.fresh, level).iter() {
            // The parent's corners are with the last point that was fresh one level up.
            parent = select_unpredictable(self.moved[point] >= 2 << level, point, parent);
            let mut quanta = form.load(&parents[parent % LEN]);
            if places[point] < UNEVEN {
                form.halve(&mut quanta, places[point] as usize);
            } else {
                form.cut(rule, Self::cell(&self.cells, point, level), &mut quanta);
            }
            children[point] = form.store(&quanta);
        }
    }
}

impl<const D: usize> Form<D> for Batches {
    type Nodes = ();
    type Quanta = Batch<D>;

    fn predict(self, rule: Rule<D>, (): (), batch: &mut Batch<D>) {
        in_best_form!(form => batch.predict(form, rule))
    }

    fn snap(self, rule: Rule<D>, (): (), batch: &mut Batch<D>) {
        let quanta = &mut batch.quanta[rule.level as usize % 2];
        let fresh = Batch::<D>::at(&batch.fresh, rule.level);
        vectorized(
            #[inline(always)]
            || fresh.iter().for_each(|point| quanta[point] = quanta[point].map(round)),
        );
    }

    fn add_offsets(self, rule: Rule<D>, (): (), batch: &mut Batch<D>) {
        if holds_floats(rule.offsets.step) {
            return batch.add_one_by_one(rule);
        }
        let quanta = &mut batch.quanta[rule.level as usize % 2];
        let fresh = Batch::<D>::at(&batch.fresh, rule.level);
        vectorized(
            #[inline(always)]
            || batch.offsets.add(*rule.offsets, rule.level, &batch.cells, fresh, quanta),
        );
    }

    fn add_radial_offsets(self, rule: Rule<D>, (): (), batch: &mut Batch<D>) {
        batch.add_one_by_one(rule);
    }
}
