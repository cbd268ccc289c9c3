//! Adding and removing one wavelet in a finished octree, touching only its support.

use core::array;

use super::stencil::Cell;
use super::vertex::{evened, is_old, slots_in};
use super::{Octree, OctreeError, Owner, Store, Vertex};
use crate::grid::{Axis, Block, Corners, lerp};
use crate::wavelet::Wavelet;

impl<const D: usize, S: Store> Octree<D, S> {
    /// Adds a wavelet, or changes its coefficient, at a cost that follows its support.
    pub fn add(&mut self, sample: [usize; D], coefficient: f32) -> Result<(), OctreeError> {
        let owner = self.owner(sample)?;
        let before = self.insert(owner, coefficient, true)?;
        self.add_to_values(owner, coefficient - before);
        Ok(())
    }

    /// Removes a wavelet and the vertices that only it needed, and returns its coefficient. A
    /// corner of the root stays, with a coefficient of zero.
    pub fn remove(&mut self, sample: [usize; D]) -> Option<f32> {
        let coefficient = self.coefficient(sample)?;
        self.add(sample, 0.0).ok()?;
        if let Owner::Vertex(wavelet) = self.owner(sample).ok()? {
            let cube = self.store.find(wavelet.key())?;
            self.store.marks_mut()[cube].kept &= !(1 << wavelet.slot());
            self.stencil_boxes(wavelet).for_each(|nodes| self.prune_box(wavelet.level, nodes));
            self.context(wavelet).for_each(|cell| self.prune_cell(cell));
        }
        Some(coefficient)
    }

    /// Adds a multiple of a basis function to the vertices in its support.
    fn add_to_values(&mut self, owner: Owner<D>, factor: f32) {
        let (shape, kind) = (self.shape, self.wavelet);
        let centre = match owner {
            Owner::Vertex(vertex) => vertex,
            // A corner's scaling function is that of an old node one level down.
            Owner::Root(corner) => Vertex {
                level: shape.root_level().saturating_sub(1),
                at: Corners::node([0; D], corner).map(|at| 2 * at),
            },
        };
        if let (Owner::Root(corner), 0) = (owner, shape.root_level()) {
            self.root_values[corner] += factor;
            return;
        }
        let at_sample = |sample: [u32; D]| {
            let along = |axis: usize| {
                basis(kind, shape.axis(axis, centre.level), centre.at[axis], sample[axis])
            };
            factor * (0..D).map(along).product::<f32>()
        };
        for node in centre.around(centre.at.map(|at| at & 1)).iter().filter(|&node| is_old(node)) {
            if let Some(value) =
                self.value_mut(Owner::of(&shape, centre.level + 1, node.map(|at| at / 2)))
            {
                *value += at_sample(shape.position(centre.level, node));
            }
        }
        let support = centre.around(centre.at.map(|at| kind.reach(at & 1 == 1)));
        for level in 0..=centre.level {
            let finer =
                |node: [u32; D]| evened(&shape, level, node.map(|at| at << (centre.level - level)));
            for (key, slots) in
                slots_in(&shape, level, Block::between(finer(support.first), finer(support.last())))
            {
                let Some(cube) = self.store.find(key) else { continue };
                for vertex in Vertex::each(key, slots & self.store.marks()[cube].present) {
                    self.store.slots_mut()[cube * S::SLOTS + vertex.slot()].value +=
                        at_sample(vertex.sample(&shape));
                }
            }
        }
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
        slots_in(&self.shape, level, near).flat_map(|(key, slots)| {
            Vertex::each(
                key,
                self.store.find(key).map_or(0, |cube| slots & self.store.marks()[cube].kept),
            )
        })
    }

    /// Drops the vertices of a box that no wavelet's stencil and no refined cell has.
    fn prune_box(&mut self, level: u32, nodes: Block<D>) {
        for (key, slots) in slots_in(&self.shape, level, nodes) {
            let cube = Block::of_cube(array::from_fn(|axis| key.at[axis]), 2);
            let stencils =
                self.kept_near(level, cube, 3).flat_map(|wavelet| self.stencil_boxes(wavelet));
            let cells = Block::between(
                cube.first.map(|at| (at / 2).saturating_sub(1)),
                cube.last().map(|at| at / 2),
            );
            let cells = cells.iter().map(|index| Cell { level: level + 1, index });
            let needed = stencils
                .chain(cells.filter(|&cell| self.is_refined(cell)).map(Cell::nodes))
                .flat_map(|nodes| slots_in(&self.shape, level, nodes))
                .fold(
                    0,
                    |needed, (other, slots)| if other == key { needed | slots } else { needed },
                );
            self.clear(key, slots & !needed);
        }
    }

    /// Coarsens a cell and its ancestors, as long as nothing needs their children.
    fn prune_cell(&mut self, mut cell: Cell<D>) {
        while cell.level <= self.shape.root_level() && self.is_refined(cell) {
            let mut children = Block::of_cube(cell.index, 1)
                .iter()
                .map(|index| Cell { level: cell.level - 1, index });
            let inside = Block { first: cell.index.map(|at| 4 * at), size: [5; D] };
            let needs_cell =
                |wavelet| self.context(wavelet).any(|needed| needed.index == cell.index);
            if children.any(|child| self.is_refined(child))
                || self.kept_near(cell.level - 2, inside, 2).any(needs_cell)
            {
                return;
            }
            self.clear(cell.mark().key(), 1 << cell.mark().slot());
            self.prune_box(cell.level - 1, cell.nodes());
            cell = cell.parent();
        }
    }

    fn clear(&mut self, key: super::Key, slots: u64) {
        let Some(cube) = self.store.find(key) else { return };
        let marks = &mut self.store.marks_mut()[cube];
        marks.present &= !slots;
        if marks.present == 0 {
            self.store.swap_remove(cube);
        }
    }
}

/// One axis's factor of a basis function, at a sample: a wavelet if `centre` is odd, and else the
/// next coarser level's scaling function.
fn basis(kind: Wavelet, lattice: Axis, centre: u32, sample: u32) -> f32 {
    let coarser = Axis { level: lattice.level + 1, ..lattice };
    if centre & 1 == 0 {
        return hat(coarser, centre / 2, sample);
    }
    let update = |old: u32| lattice.update_share(old) * hat(coarser, old / 2, sample);
    let updates =
        if kind == Wavelet::Approximating { update(centre - 1) + update(centre + 1) } else { 0.0 };
    hat(lattice, centre, sample) - updates
}

/// The piecewise linear function that is 1 at one node and 0 at the others.
fn hat(lattice: Axis, node: u32, sample: u32) -> f32 {
    let peak = lattice.position(node);
    let foot = lattice.position(if sample < peak { node - 1 } else { node + 1 });
    lerp(1.0, 0.0, sample.abs_diff(peak) as f32 / foot.abs_diff(peak).max(1) as f32)
}
