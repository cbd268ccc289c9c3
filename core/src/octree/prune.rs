//! Dropping the smallest wavelets, within a tolerance, with no memory but the store's.

use super::supercubes::Scan;
use super::synthesis::with_patch_len;
use super::vertex::{Key, Octant, Vertex, slots_in};
use super::{Octree, Store};
use crate::grid::{Block, Corners, set_bits};
use crate::wavelet::Wavelet;

/// Each trial lowers the size up to which wavelets are dropped by this factor.
const STEP: f32 = 0.8;
/// After so many trials the size is under a thousandth of the first. Such wavelets cannot add up to
/// the tolerance, so if they still pass it, that is rounding.
const TRIALS: usize = 32;

impl<const D: usize, S: Store> Octree<D, S> {
    /// Removes the wavelets with the smallest coefficients, as far as no value changes by more than
    /// `tolerance`, and frees their room. It returns the largest change, as measured at the
    /// corners of all leaves.
    ///
    /// The tolerance 0 removes only wavelets that are zero, and a negative one or NaN none. The
    /// cost is that of a few builds of the whole octree.
    pub fn prune(&mut self, tolerance: f32) -> f32 {
        if tolerance.is_nan() || tolerance < 0.0 || self.wavelets() == 0 {
            return 0.0;
        }
        // Away from the boundary, an approximating wavelet peaks at 3/4 along each odd axis.
        let peak =
            if self.wavelet == Wavelet::Approximating { [0.75; D].iter().product() } else { 1.0 };
        let floors = core::iter::successors(Some(tolerance / peak), |floor| Some(floor * STEP));
        let trial = |floor| Some((floor, with_patch_len!(self.change_of(floor, tolerance))?));
        let (floor, change) = floors.take(TRIALS).find_map(trial).unwrap_or((0.0, 0.0));
        self.drop_up_to(floor);
        self.synthesize();
        change
    }

    /// The largest change from dropping all wavelets up to a size, if it is within a tolerance.
    fn change_of<const LEN: usize>(&self, floor: f32, tolerance: f32) -> Option<f32> {
        let (top, patch) = self.top::<LEN>();
        self.change_in(top, [&patch; 2], floor, tolerance)
    }

    /// Runs the inverse transform with and without those wavelets, from the parent's two patches.
    fn change_in<const LEN: usize>(
        &self,
        cell: Octant<D>,
        [with, without]: [&[f32; LEN]; 2],
        floor: f32,
        tolerance: f32,
    ) -> Option<f32> {
        let (with, without) = (self.refine(cell, with, 0.0), self.refine(cell, without, floor));
        let mut largest = 0f32;
        for child in (0..Corners::<D>::COUNT).filter_map(|corner| cell.child(&self.shape, corner)) {
            if self.is_refined(child) {
                largest =
                    largest.max(self.change_in(child, [&with, &without], floor, tolerance)?);
            } else {
                self.for_each_node_of(child, |at| {
                    largest = largest.max((with[at] - without[at]).abs())
                });
            }
        }
        (largest <= tolerance).then_some(largest)
    }

    /// Drops the wavelets up to a size, and the vertices that no other needs. Each supercube's note
    /// collects the slots that are still needed.
    fn drop_up_to(&mut self, floor: f32) {
        let scan = &mut Scan::default();
        while let Some((key, record)) = self.supercubes.next(scan) {
            let is_small =
                |&slot: &usize| self.supercubes.number(record.coefficient_at(slot)).abs() <= floor;
            let small = set_bits(record.kept).filter(is_small).map(|slot| 1 << slot).sum();
            self.supercubes.set_note(record, 0);
            self.supercubes.exclude(key, 0, small);
        }
        let scan = &mut Scan::default();
        while let Some((key, record)) = self.supercubes.next(scan) {
            Vertex::each(key, record.kept).for_each(|wavelet| self.note_stencil(wavelet));
        }
        let scan = &mut Scan::default();
        while let Some((key, record)) = self.supercubes.next(scan) {
            self.supercubes.exclude(key, !self.supercubes.note(record), 0);
        }
    }

    fn note_stencil(&mut self, wavelet: Vertex<D>) {
        self.stencil_boxes(wavelet).for_each(|nodes| self.note_box(wavelet.level, nodes));
        for mut cell in self.context(wavelet) {
            while cell.level <= self.shape.root_level()
                && self.note_slots(cell.mark().key(), 1 << cell.mark().slot())
            {
                self.note_box(cell.level - 1, cell.nodes());
                cell = cell.parent();
            }
        }
    }

    fn note_box(&mut self, level: u32, nodes: Block<D>) {
        slots_in(&self.shape, level, nodes)
            .for_each(|(key, slots)| _ = self.note_slots(key, slots));
    }

    /// Notes some slots as needed, and tells whether that is news.
    fn note_slots(&mut self, key: Key<D>, slots: u64) -> bool {
        let Some(record) = self.supercubes.find(key) else { return false };
        let noted = self.supercubes.note(record);
        self.supercubes.set_note(record, noted | slots);
        slots & !noted != 0
    }
}
