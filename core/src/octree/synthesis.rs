//! The inverse transform on the mesh itself, and the function between its vertices.
//!
//! Lifting steps along different axes commute, so each level undoes all its updates first and all
//! its predictions after. The updates then reach only the faces of each wavelet's own cube, which
//! is why the radial stencil needs nothing else.

use super::vertex::{evened, is_old, new_slots};
use super::{Key, Neighbourhood, Octree, Owner, Stencil, Store, Vertex};
use crate::grid::{Block, Corners};
use crate::wavelet::Wavelet;
use crate::work::{Workers, for_each_piece};

impl<const D: usize, S: Store> Octree<D, S> {
    /// The value at a point in grid coordinates, clamped to the domain.
    ///
    /// It looks vertices up one by one; a written [`Field`](crate::Field) is many times quicker.
    pub fn eval(&self, point: [f32; D]) -> f32 {
        let (unit, within) = self.shape.locate(point);
        let root_level = self.shape.root_level();
        let root = |corner| Owner::of(&self.shape, root_level, Corners::node([0; D], corner));
        let mut corners = Corners::from_fn(|corner| self.value(root(corner)).unwrap_or(0.0));
        for level in (0..root_level).rev() {
            corners = self.child_corners(&corners, level, unit.map(|at| at >> level));
        }
        corners.at(within)
    }

    /// The values at the corners of a cell, from its parent's. Absent vertices are predicted.
    fn child_corners(&self, parent: &Corners<D>, level: u32, cell: [u32; D]) -> Corners<D> {
        let nodes = Block { first: cell.map(|at| at & !1), size: [3; D] };
        let last = self.shape.last_node(level);
        let mut values = [0.0; 27];
        for odd_axes in 0..=D as u32 {
            for at in nodes.iter() {
                let vertex = Vertex { level, at };
                let exists = (0..D).all(|axis| at[axis] & 1 == 0 || at[axis] < last[axis]);
                if vertex.odd_axes() != odd_axes || !exists {
                    continue;
                }
                values[nodes.index(at) as usize] = if odd_axes == 0 {
                    parent.0[(0..D)
                        .map(|a| ((at[a] - nodes.first[a]) as usize / 2) << a)
                        .sum::<usize>()]
                } else {
                    self.value(Owner::Vertex(vertex)).unwrap_or_else(|| {
                        let radial = self.stencil == Stencil::Radial;
                        vertex
                            .predict(&self.shape, radial, |face| values[nodes.index(face) as usize])
                    })
                };
            }
        }
        Corners::from_fn(|corner| {
            values[nodes.index(evened(&self.shape, level, Corners::node(cell, corner))) as usize]
        })
    }

    /// Works out the values at all vertices from the coefficients.
    pub(super) fn synthesize(&mut self, workers: &dyn Workers) {
        self.root_values = self.root_coefficients;
        self.store.slots_mut().iter_mut().for_each(|slot| slot.value = slot.coefficient);
        for level in (0..self.shape.root_level()).rev() {
            for cube in 0..self.supercubes() {
                let key = self.store.marks()[cube].key;
                if key.level == level && self.wavelet == Wavelet::Approximating {
                    self.undo_updates(cube, key);
                }
            }
            // A vertex takes from faces with fewer odd axes, which must still hold coefficients.
            for odd_axes in (2..=D as u32).rev() {
                self.rewrite(level, workers, &|octree, cube, values| {
                    octree.add_faces(cube, odd_axes, values)
                });
            }
            self.rewrite(level, workers, &Self::add_corners);
        }
    }

    /// Lets `change` work on a copy of the values of each supercube of a level, side by side.
    fn rewrite(
        &mut self,
        level: u32,
        workers: &dyn Workers,
        change: &(dyn Fn(&Self, usize, &mut [f32; 64]) + Sync),
    ) {
        const AT_ONCE: usize = if cfg!(small_stack) { 1 } else { 256 };
        let (mut copies, mut next) = (heapless::Vec::<(usize, [f32; 64]), AT_ONCE>::new(), 0);
        while next < self.supercubes() {
            copies.clear();
            while next < self.supercubes() && !copies.is_full() {
                if self.store.marks()[next].key.level == level {
                    _ = copies.push((next, [0.0; 64]));
                }
                next += 1;
            }
            for_each_piece(workers, &mut copies, 16, &|_, copies| {
                for (cube, values) in copies {
                    let slots = &self.store.slots()[*cube * S::SLOTS..][..S::SLOTS];
                    values.iter_mut().zip(slots).for_each(|(value, slot)| *value = slot.value);
                    change(self, *cube, values);
                }
            });
            for (cube, values) in &copies {
                let slots = &mut self.store.slots_mut()[cube * S::SLOTS..][..S::SLOTS];
                slots.iter_mut().zip(values).for_each(|(slot, value)| slot.value = *value);
            }
        }
    }

    /// The vertices that a supercube has.
    pub(crate) fn vertices_of(&self, cube: usize) -> impl Iterator<Item = Vertex<D>> + use<D, S> {
        let marks = self.store.marks()[cube];
        Vertex::each(marks.key, marks.present & new_slots::<D>())
    }

    /// Turns approximating wavelets into interpolating ones and changes to the coarser level.
    fn undo_updates(&mut self, cube: usize, key: Key) {
        let (kept, shape) = (self.store.marks()[cube].kept, self.shape);
        if kept == 0 {
            return;
        }
        let mut around = Neighbourhood::new(self, key);
        for vertex in Vertex::<D>::each(key, kept) {
            let coefficient = self.store.slots()[cube * S::SLOTS + vertex.slot()].coefficient;
            let shares = |axis: usize| {
                [vertex.at[axis] - 1, vertex.at[axis] + 1]
                    .map(|old| -shape.axis(axis, key.level).update_share(old))
            };
            vertex.for_each_face(shares, |face, share| {
                if is_old(face) {
                    around.old[around.old_index(face)] += share * coefficient;
                } else if face != vertex.at
                    && let Some(slot) = around.slot(&self.store, face)
                {
                    self.store.slots_mut()[slot].value += share * coefficient;
                }
            });
        }
        for (node, change) in
            around.old_nodes().iter().zip(around.old).filter(|&(_, change)| change != 0.0)
        {
            if let Some(value) = self.value_mut(Owner::of(&shape, key.level + 1, node)) {
                *value += change;
            }
        }
    }

    /// Adds the interpolating wavelets on their cubes' faces to the vertices with so many odd axes.
    fn add_faces(&self, cube: usize, odd_axes: u32, values: &mut [f32; 64]) {
        let (key, mut around) = (self.store.marks()[cube].key, None);
        for vertex in self.vertices_of(cube).filter(|vertex| vertex.odd_axes() == odd_axes) {
            let around = &*around.get_or_insert_with(|| Neighbourhood::new(self, key));
            let mut sum = 0.0;
            let ends = |axis| vertex.interpolation(&self.shape, axis);
            vertex.for_each_face(ends, |face, weight| {
                sum += weight * around.value(&self.store, face)
            });
            values[vertex.slot()] = sum;
        }
    }

    /// Adds the coarser level's function.
    fn add_corners(&self, cube: usize, values: &mut [f32; 64]) {
        let around = Neighbourhood::with_values(self, self.store.marks()[cube].key);
        for vertex in self.vertices_of(cube) {
            let coarse =
                vertex.predict(&self.shape, false, |corner| around.old[around.old_index(corner)]);
            values[vertex.slot()] += coarse;
        }
    }
}
