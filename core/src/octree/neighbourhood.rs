//! The nodes that one supercube's vertices depend on, looked up once.

use super::vertex::{is_old, key_of};
use super::{Key, Octree, Owner, Store, Vertex};
use crate::grid::{Block, Corners};

/// A supercube with its upper faces: five nodes an edge.
pub(crate) struct Neighbourhood<const D: usize> {
    level: u32,
    cube: [u32; D],
    /// The supercube and those above it, numbered as corners are.
    cubes: [Option<usize>; 8],
    /// A number for each node that a coarser level owns.
    pub(super) old: [f32; 27],
}

impl<const D: usize> Neighbourhood<D> {
    /// With zeros for the old nodes.
    pub(super) fn new<S: Store>(octree: &Octree<D, S>, key: Key) -> Self {
        let cube = core::array::from_fn(|axis| key.at[axis]);
        let mut cubes = [None; 8];
        for (corner, found) in cubes.iter_mut().enumerate().take(Corners::<D>::COUNT) {
            *found = octree.store.find(key_of(key.level, Corners::node(cube, corner)));
        }
        Self { level: key.level, cube, cubes, old: [0.0; 27] }
    }

    /// With the values at the old nodes.
    pub fn with_values<S: Store>(octree: &Octree<D, S>, key: Key) -> Self {
        let mut around = Self::new(octree, key);
        for (index, node) in around.old_nodes().iter().enumerate() {
            let owner = Owner::of(&octree.shape, key.level + 1, node);
            around.old[index] = octree.value(owner).unwrap_or(0.0);
        }
        around
    }

    /// The old nodes, as the next coarser level numbers them.
    pub(super) fn old_nodes(&self) -> Block<D> {
        Block { first: self.cube.map(|at| 2 * at), size: [3; D] }
    }

    #[inline(always)]
    pub(super) fn old_index(&self, node: [u32; D]) -> usize {
        self.old_nodes().index(node.map(|at| at / 2)) as usize
    }

    /// Where the store keeps a new node, if the mesh has it.
    #[inline(always)]
    pub(super) fn slot<S: Store>(&self, store: &S, node: [u32; D]) -> Option<usize> {
        let corner: usize =
            (0..D).map(|axis| ((node[axis] / 4 - self.cube[axis]) as usize) << axis).sum();
        let (cube, slot) = (self.cubes[corner & 7]?, Vertex { level: self.level, at: node }.slot());
        (store.marks()[cube].present >> slot & 1 == 1).then_some(cube * S::SLOTS + slot)
    }

    /// The value at a node; zero where the mesh has no vertex.
    #[inline(always)]
    pub fn value<S: Store>(&self, store: &S, node: [u32; D]) -> f32 {
        if is_old(node) {
            return self.old[self.old_index(node)];
        }
        self.slot(store, node).map_or(0.0, |slot| store.slots()[slot].value)
    }
}
