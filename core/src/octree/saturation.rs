//! Taking the wavelets that need no further vertex: the paper's Type II.
//!
//! See section 6.2 of Weiss and Lindstrom.

use super::record::Record;
use super::supercubes::Scan;
use super::vertex::{Key, Vertex};
use super::{Octree, OctreeError, Store};
use crate::wavelet::depth_of;
use crate::work::{Serial, Workers, for_each_piece};

/// The supercubes that are searched side by side.
const SEARCHED: usize = if cfg!(small_stack) { 1 } else { 1024 };

impl<const D: usize, S: Store> Octree<D, S> {
    /// Adds every wavelet that needs no new vertex and whose coefficient is not zero: the paper's
    /// Type II. A [`SliceStore`](super::SliceStore) takes as many as it has words for.
    pub fn saturate(&mut self, coefficient: impl Fn([usize; D]) -> f32) {
        _ = self.insert_supported(u32::MAX, |at| coefficient(at.map(|at| at as usize)), &Serial);
        self.synthesize();
    }

    /// Leaves the values and the ranges to [`Octree::synthesize`].
    pub(super) fn insert_supported(
        &mut self,
        depth: u32,
        coefficient: impl Fn([u32; D]) -> f32,
        workers: &dyn Workers,
    ) -> Result<(), OctreeError> {
        self.note_supported(depth, workers);
        let (scan, mut result) = (&mut Scan::default(), Ok(()));
        while let Some((key, record)) = self.supercubes.next(scan) {
            let supported = self.supercubes.note(record);
            self.supercubes.set_note(record, 0);
            if supported != 0 {
                result = result.and(self.take(key, supported, &coefficient));
            }
        }
        result
    }

    /// Makes each supercube's note the slots of its wavelets that would add no vertex.
    fn note_supported(&mut self, depth: u32, workers: &dyn Workers) {
        let scan = &mut Scan::default();
        let mut batch = heapless::Vec::<(Key<D>, Record<D>, u64), SEARCHED>::new();
        loop {
            batch.clear();
            let next = || self.supercubes.next(scan).map(|(key, record)| (key, record, 0));
            batch.extend(core::iter::from_fn(next).take(SEARCHED));
            if batch.is_empty() {
                return;
            }
            for_each_piece(workers, &mut batch, 64, &|_, piece| {
                for (key, record, supported) in piece {
                    *supported = Vertex::each(*key, record.vertices() & !record.kept)
                        .filter(|vertex| {
                            depth_of(&self.shape, vertex.level, vertex.odd_axes()) <= depth
                        })
                        .filter(|&vertex| self.holds_stencil(vertex))
                        .map(|vertex| 1 << vertex.slot())
                        .sum();
                }
            });
            batch
                .iter()
                .for_each(|&(_, record, supported)| self.supercubes.set_note(record, supported));
        }
    }

    /// Takes the wavelets in some slots of a supercube, or none of them.
    fn take(
        &mut self,
        key: Key<D>,
        slots: u64,
        coefficient: impl Fn([u32; D]) -> f32,
    ) -> Result<(), OctreeError> {
        let (mut coefficients, mut taken) = ([0.0; 64], 0);
        for wavelet in Vertex::each(key, slots) {
            let coefficient = coefficient(wavelet.sample(&self.shape));
            coefficients[wavelet.slot()] = coefficient;
            taken |= u64::from(coefficient != 0.0 && coefficient.is_finite()) << wavelet.slot();
        }
        // The stencils are there, but the cells of their context may not be marked as refined.
        let record = Vertex::each(key, taken)
            .try_for_each(|wavelet| self.insert_context(wavelet))
            .and_then(|()| self.supercubes.include(key, 0, taken))
            .inspect_err(|_| Vertex::each(key, taken).for_each(|wavelet| self.release(wavelet)))?;
        for slot in Vertex::each(key, taken).map(Vertex::slot) {
            self.supercubes.set_number(record.coefficient_at(slot), coefficients[slot]);
        }
        Ok(())
    }
}
