//! The two ways through any [`Tree`]: over all its leaves, and down to the leaf at a point.

use core::fmt;

use super::{Cell, Tree};
use crate::grid::{Corners, MAX_LEVEL, Region};

/// The leaves of a [`Tree`], depth first. See [`Tree::leaves`].
pub struct Leaves<'a, T: Tree<D>, const D: usize> {
    tree: &'a T,
    region: Option<Region<D>>,
    root: Option<T::Node>,
    /// The refined cells above the next leaf, each with its next child.
    path: heapless::Vec<(T::Node, usize), { MAX_LEVEL as usize }>,
}

impl<'a, T: Tree<D>, const D: usize> Leaves<'a, T, D> {
    pub(super) fn new(tree: &'a T) -> Self {
        Self { tree, region: None, root: Some(tree.root()), path: heapless::Vec::new() }
    }

    /// Only those that meet a region. No time goes to the others.
    #[must_use]
    pub fn meeting(self, region: Region<D>) -> Self {
        Self { region: Some(region), ..self }
    }

    /// The next leaf, where a cell is a leaf if `is_leaf` says so.
    pub(crate) fn next_by(&mut self, is_leaf: impl Fn(&T::Node) -> bool) -> Option<Cell<D>> {
        loop {
            let node = match self.root.take() {
                Some(root) => root,
                None => {
                    let (parent, corner) = self.path.last_mut()?;
                    let child = self.tree.child(parent, *corner);
                    *corner += 1;
                    if *corner == Corners::<D>::COUNT {
                        self.path.pop();
                    }
                    let Some(child) = child else { continue };
                    child
                }
            };
            let misses = |region: Region<D>| {
                let cell = self.tree.cell(&node);
                !region.meets(cell.min(), cell.max())
            };
            if self.region.is_some_and(misses) {
                continue;
            } else if is_leaf(&node) {
                return Some(self.tree.cell(&node));
            }
            self.path.push((node, 0)).ok()?;
        }
    }
}

impl<T: Tree<D>, const D: usize> Iterator for Leaves<'_, T, D> {
    type Item = Cell<D>;

    fn next(&mut self) -> Option<Cell<D>> {
        self.next_by(|node| self.tree.is_leaf(node))
    }
}

impl<T: Tree<D>, const D: usize> fmt::Debug for Leaves<'_, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Leaves").field("region", &self.region).finish_non_exhaustive()
    }
}

/// Finds the leaves of a [`Tree`] at points. It keeps the way down to the last one, so that a
/// point nearby costs less. See [`Tree::leaf_finder`].
pub struct LeafFinder<'a, T: Tree<D>, const D: usize> {
    tree: &'a T,
    path: heapless::Vec<T::Node, { MAX_LEVEL as usize + 1 }>,
    leaf: Option<Cell<D>>,
}

impl<'a, T: Tree<D>, const D: usize> LeafFinder<'a, T, D> {
    pub(super) fn new(tree: &'a T) -> Self {
        Self { tree, path: heapless::Vec::new(), leaf: None }
    }

    /// The leaf that holds a point, clamped to the lattice. On a face it is the upper one.
    pub fn find(&mut self, point: [f32; D]) -> Cell<D> {
        self.locate(point).0
    }

    /// The leaf, and the point's place in it.
    #[inline]
    pub(crate) fn locate(&mut self, point: [f32; D]) -> (Cell<D>, [f32; D]) {
        let (unit, within) = self.tree.lattice().locate(point);
        // The highest bit in which two positions differ tells the smallest cell that holds both.
        // With the last leaf at 8 and the point at 13, 8 ^ 13 is binary 101. That has 3 bits, so
        // they share the cell of level 3, from 8 to 16, and the way down starts there.
        let apart =
            self.leaf.map_or(0, |leaf| (0..D).fold(0, |bits, a| bits | leaf.min()[a] ^ unit[a]));
        let leaf = match self.leaf {
            Some(leaf) if apart >> leaf.level() == 0 => leaf,
            _ => self.descend(unit, u32::BITS - apart.leading_zeros()),
        };
        (leaf, leaf.place(unit, within))
    }

    /// Goes down to a unit cell, which lies in the path's cells from level `shared` up.
    fn descend(&mut self, unit: [u32; D], shared: u32) -> Cell<D> {
        let (tree, top) = (self.tree, self.tree.lattice().root_level());
        self.path.truncate((top + 1 - shared) as usize);
        let mut node = self.path.pop().unwrap_or_else(|| tree.root());
        for level in (0..top - self.path.len() as u32).rev() {
            let corner = (0..D).map(|axis| (unit[axis] as usize >> level & 1) << axis).sum();
            match (!tree.is_leaf(&node)).then(|| tree.child(&node, corner)).flatten() {
                Some(child) => _ = self.path.push(core::mem::replace(&mut node, child)),
                None => break,
            }
        }
        *self.leaf.insert(tree.cell(&node))
    }
}

impl<T: Tree<D>, const D: usize> fmt::Debug for LeafFinder<'_, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LeafFinder").field("leaf", &self.leaf).finish_non_exhaustive()
    }
}
