//! Adding and removing one wavelet in a finished octree, touching only its support.
//!
//! Weiss and Lindstrom leave this as future work, in their section 7.

use super::vertex::{Octant, Owner, Vertex, slots_in};
use super::{Octree, OctreeError, Store};
use crate::grid::{Block, Corners};

impl<const D: usize, S: Store> Octree<D, S> {
    /// Adds a wavelet, or changes its coefficient, at a cost that follows its support.
    ///
    /// After any edits, the values have the bits that a fresh build from the same wavelets gives.
    ///
    /// # Errors
    /// If the sample is outside the shape, the coefficient is not finite, or the store is full.
    /// Nothing has changed then.
    pub fn add(&mut self, sample: [usize; D], coefficient: f32) -> Result<(), OctreeError> {
        let owner = self.owner(sample)?;
        self.insert(owner, coefficient)?;
        self.synthesize_around(owner);
        Ok(())
    }

    /// Removes a wavelet and the vertices that only it needed, and returns its coefficient. A
    /// corner of the root stays, with a coefficient of zero.
    pub fn remove(&mut self, sample: [usize; D]) -> Option<f32> {
        let (coefficient, owner) = (self.coefficient(sample)?, self.owner(sample).ok()?);
        match owner {
            Owner::Root(corner) => self.root_coefficients[corner] = 0.0,
            Owner::Vertex(wavelet) => self.release(wavelet),
        }
        self.synthesize_around(owner);
        Some(coefficient)
    }

    /// Sets a coefficient and adds its stencil, or does nothing. The values are not worked out.
    pub(super) fn insert(&mut self, owner: Owner<D>, coefficient: f32) -> Result<(), OctreeError> {
        if !coefficient.is_finite() {
            return Err(OctreeError::NotFinite);
        }
        match owner {
            Owner::Root(corner) => self.root_coefficients[corner] = coefficient,
            Owner::Vertex(wavelet) => {
                let record = self
                    .insert_stencil(wavelet)
                    .and_then(|()| self.supercubes.include(wavelet.key(), 0, 1 << wavelet.slot()))
                    .inspect_err(|_| self.release(wavelet))?;
                self.supercubes.set_number(record.coefficient_at(wavelet.slot()), coefficient);
            }
        }
        Ok(())
    }

    /// Drops a wavelet, and whatever part of its stencil is there for no other.
    pub(super) fn release(&mut self, wavelet: Vertex<D>) {
        self.supercubes.exclude(wavelet.key(), 0, 1 << wavelet.slot());
        self.stencil_boxes(wavelet).for_each(|nodes| self.release_box(wavelet.level, nodes));
        self.context(wavelet).for_each(|cell| self.release_cell(cell));
    }

    /// The wavelets of a level that lie within `reach` of a box.
    fn kept_near(
        &self,
        level: u32,
        nodes: Block<D>,
        reach: u32,
    ) -> impl Iterator<Item = Vertex<D>> {
        let near = Block::between(
            nodes.first.map(|at| at.saturating_sub(reach)),
            nodes.last().map(|at| at + reach),
        );
        slots_in(&self.shape, level, near)
            .flat_map(|(key, slots)| Vertex::each(key, slots & self.supercubes.get(key).kept))
    }

    /// Drops the vertices of a box that no refined cell and no wavelet's stencil has.
    fn release_box(&mut self, level: u32, nodes: Block<D>) {
        for (key, slots) in slots_in(&self.shape, level, nodes) {
            let cube = Block::of_cube(key.at, 2);
            let part = cube.intersect(&nodes);
            let cells = Block::between(
                part.first.map(|at| at.saturating_sub(1) / 2),
                part.last().map(|at| at / 2),
            );
            let cells = cells.iter().map(|index| Octant { level: level + 1, index });
            let refined = cells.filter(|&cell| self.is_refined(cell)).map(Octant::nodes);
            // No stencil reaches further than 3 nodes from its wavelet.
            let stencils = self.kept_near(level, part, 3).flat_map(|near| self.stencil_boxes(near));
            let mut unneeded = slots & self.supercubes.get(key).present;
            for needed in refined.chain(stencils).map(|nodes| nodes.intersect(&cube)) {
                if needed.volume() > 0 {
                    slots_in(&self.shape, level, needed).for_each(|(_, slots)| unneeded &= !slots);
                }
                if unneeded == 0 {
                    break;
                }
            }
            self.supercubes.exclude(key, unneeded, 0);
        }
    }

    /// Coarsens a cell and its ancestors, as long as nothing needs their children.
    fn release_cell(&mut self, mut cell: Octant<D>) {
        while cell.level <= self.shape.root_level() {
            let mut children =
                (0..Corners::<D>::COUNT).filter_map(|at| cell.child(&self.shape, at));
            let inside = Block { first: cell.index.map(|at| 4 * at), size: [5; D] };
            let needs_cell =
                |wavelet| self.context(wavelet).any(|needed| needed.index == cell.index);
            if children.any(|child| self.is_refined(child))
                || self.kept_near(cell.level - 2, inside, 2).any(needs_cell)
            {
                return;
            }
            self.supercubes.exclude(cell.mark().key(), 1 << cell.mark().slot(), 0);
            self.release_box(cell.level - 1, cell.nodes());
            cell = cell.parent();
        }
    }
}
