//! The cells of a tree that the surface may touch, kept so that a leaf can find its neighbours.
//! A cell is worked out when it is first asked for.

use alloc::{vec, vec::Vec};
use core::array;

use super::isosurface::{Inside, Isosurface};
use crate::grid::{Corners, Shape};
use crate::tree::{Cell, Tree};

/// The surface is made in parts: the cells of this level, and larger leaves.
pub(super) const PART_LEVEL: u32 = 4;
/// A cell's place in the list. No cell has the root as its child, so there 0 stands for none.
pub(super) type Id = u32;
const ROOT: Id = 0;
/// Smaller cells are not worth decoding as a block.
const LEAST_DENSE_LEVEL: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Holds neither the surface nor a cap.
    Skipped,
    Leaf,
    Split,
    /// Split down to unit cells.
    Dense,
}

/// The box of a cell whose triangles are made together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Part {
    pub min: [u32; 3],
    pub max: [u32; 3],
    pub level: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<N> {
    pub node: N,
    pub kind: Kind,
    pub level: u32,
    pub min: [u32; 3],
    parent: Id,
    children: [Id; 8],
    /// The same cell in the list that this one was forked from.
    twin: Option<Id>,
}

pub(super) struct Pruned<'a, T: Tree<3>> {
    pub tree: &'a T,
    pub grid: Shape<3>,
    pub surface: Isosurface,
    entries: Vec<Entry<T::Node>>,
    /// Large cells take long to bound, so all threads copy them from one list.
    origin: &'a [Entry<T::Node>],
}

impl<'a, T: Tree<3>> Pruned<'a, T> {
    pub fn new(tree: &'a T, surface: Isosurface) -> Self {
        let grid = tree.lattice();
        let mut pruned = Self { tree, grid, surface, entries: Vec::new(), origin: &[] };
        pruned.entries.push(pruned.classify(tree.root(), grid.root_level(), [0; 3], false));
        pruned
    }

    /// A list for one thread, which starts from the root again.
    pub fn fork(&self) -> Pruned<'_, T> {
        let root = Entry { children: [ROOT; 8], twin: Some(ROOT), ..self.entries[0] };
        Pruned { entries: vec![root], origin: &self.entries, ..*self }
    }

    pub fn forget(&mut self) {
        self.entries.truncate(1);
        self.entries[0].children = [ROOT; 8];
    }

    /// The wanted parts that are not skipped, depth first, unless finding them takes over `most` cells.
    pub fn parts(&mut self, is_wanted: &dyn Fn(&Part) -> bool, most: usize) -> Option<Vec<Part>> {
        let (mut parts, mut pending) = (Vec::new(), vec![ROOT]);
        while let Some(id) = pending.pop() {
            if self.entries.len() > most {
                return None;
            }
            let Entry { kind, level, min, .. } = *self.entry(id);
            if kind == Kind::Split && level > PART_LEVEL {
                for corner in (0..8).rev() {
                    if is_wanted(&self.part(level - 1, child_min(level, min, corner))) {
                        pending.extend(self.child(id, corner));
                    }
                }
            } else if kind != Kind::Skipped && is_wanted(&self.part(level, min)) {
                parts.push(self.part(level, min));
            }
        }
        Some(parts)
    }

    #[inline(always)]
    pub fn part(&self, level: u32, min: [u32; 3]) -> Part {
        let max = array::from_fn(|axis| (min[axis] + (1 << level)).min(self.grid.last[axis]));
        Part { min, max, level }
    }

    /// Whether a box may need a cap.
    pub fn is_capped(&self, part: &Part) -> bool {
        self.surface.close && (0..3).any(|a| part.min[a] == 0 || part.max[a] == self.grid.last[a])
    }

    #[inline(always)]
    pub fn entry(&self, id: Id) -> &Entry<T::Node> {
        &self.entries[id as usize]
    }

    /// The value of the surface, on the scale of [`Pruned::cell`].
    #[inline(always)]
    pub fn threshold(&self) -> f32 {
        self.surface.value * self.surface.sign()
    }

    /// A cell with values that are higher in the solid.
    #[inline(always)]
    pub fn cell(&self, id: Id) -> Cell<3> {
        self.signed(&self.entry(id).node)
    }

    #[inline(always)]
    fn signed(&self, node: &T::Node) -> Cell<3> {
        let mut cell = self.tree.cell(node);
        cell.values = cell.values.map(|value| value * self.surface.sign());
        cell
    }

    #[inline(always)]
    pub fn child(&mut self, parent: Id, corner: usize) -> Option<Id> {
        match self.entry(parent).children[corner] {
            ROOT => self.add_child(parent, corner),
            child => Some(child),
        }
    }

    fn add_child(&mut self, parent: Id, corner: usize) -> Option<Id> {
        let above = self.entry(parent);
        let twin = above.twin.map(|twin| self.origin[twin as usize].children[corner]);
        let twin = twin.filter(|&twin| twin != ROOT);
        let entry = match twin {
            Some(twin) => self.origin[twin as usize],
            None => {
                let node = self.tree.child(&above.node, corner)?;
                let min = child_min(above.level, above.min, corner);
                self.classify(node, above.level - 1, min, above.kind == Kind::Dense)
            }
        };
        let id = self.entries.len() as Id;
        self.entries.push(Entry { parent, children: [ROOT; 8], twin, ..entry });
        self.entries[parent as usize].children[corner] = id;
        Some(id)
    }

    fn classify(&self, node: T::Node, level: u32, min: [u32; 3], dense: bool) -> Entry<T::Node> {
        let solid = match self.surface.inside {
            Inside::Above => self.tree.side(&node, self.surface.value),
            Inside::Below => {
                self.tree.side(&node, self.surface.value.next_down()).map(|side| !side)
            }
        };
        let is_solid = solid == Some(true);
        let kind = if solid == Some(false) || is_solid && !self.is_capped(&self.part(level, min)) {
            Kind::Skipped
        } else if level == 0 {
            Kind::Leaf
        } else if dense {
            Kind::Dense
        } else if self.tree.is_leaf(&node) {
            if !is_solid && self.is_twisted(&node) { Kind::Split } else { Kind::Leaf }
        } else if (LEAST_DENSE_LEVEL..=PART_LEVEL).contains(&level) && self.tree.is_dense(&node) {
            Kind::Dense
        } else {
            Kind::Split
        };
        Entry { node, kind, level, min, parent: ROOT, children: [ROOT; 8], twin: None }
    }

    /// Whether flat triangles across a leaf could stray from the value by more than the slack.
    fn is_twisted(&self, node: &T::Node) -> bool {
        let values = self.tree.cell(node).values.0;
        // Halfway along a diagonal, a bilinear function is a quarter of its twist off the chord.
        super::cases::FACES.iter().any(|&face| {
            let [a, b, c, d] = face.map(|corner| values[corner]);
            ((a - b) + (c - d)).abs() > 4.0 * self.tree.slack()
        })
    }

    /// The cell of a level that holds a unit cell, unless the tree ends above that level. The
    /// search starts at a cell nearby.
    #[inline(always)]
    pub fn find(&mut self, mut id: Id, unit: [u32; 3], level: u32) -> Option<Id> {
        loop {
            let entry = self.entry(id);
            let apart = (0..3).fold(0, |apart, axis| apart | entry.min[axis] ^ unit[axis]);
            if entry.level >= level && apart >> entry.level == 0 {
                break;
            }
            id = entry.parent;
        }
        while self.entry(id).level > level {
            if !self.is_split(id) {
                return None;
            }
            let below = self.entry(id).level - 1;
            let corner = (0..3).fold(0, |corner, axis| corner | (unit[axis] >> below & 1) << axis);
            id = self.child(id, corner as usize)?;
        }
        Some(id)
    }

    #[inline(always)]
    pub fn is_split(&self, id: Id) -> bool {
        matches!(self.entry(id).kind, Kind::Split | Kind::Dense)
    }
}

fn child_min(level: u32, min: [u32; 3], corner: usize) -> [u32; 3] {
    let half = Corners::<3>::node([0; 3], corner);
    array::from_fn(|axis| min[axis] + (half[axis] << (level - 1)))
}
