//! The vertices that a wavelet needs: its stencil, and the refined cells that are its context.

use super::vertex::slots_in;
use super::{Key, Octree, OctreeError, Store, Vertex};
use crate::grid::Block;
use crate::wavelet::Wavelet;

/// Which vertices of a wavelet's support the mesh gets. All four give the same function from
/// the same wavelets, but saturation adds other wavelets to each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Stencil {
    /// Every vertex of the support.
    Grid,
    /// Those inside the support.
    Internal,
    /// Those that multilinear interpolation would get wrong.
    #[default]
    Multilinear,
    /// Those that radial interpolation would get wrong: the faces of the wavelet's own cube.
    Radial,
}

/// A cell, by the level of its own corners.
#[derive(Clone, Copy)]
pub(super) struct Cell<const D: usize> {
    pub level: u32,
    pub index: [u32; D],
}

impl<const D: usize> Cell<D> {
    /// The nodes that refining the cell brings, which are one level down.
    pub fn nodes(self) -> Block<D> {
        Block { first: self.index.map(|at| 2 * at), size: [3; D] }
    }

    /// The slot whose bit tells that the cell is refined.
    pub fn mark(self) -> Vertex<D> {
        Vertex { level: self.level - 1, at: self.nodes().first }
    }

    pub fn parent(self) -> Self {
        Self { level: self.level + 1, index: self.index.map(|at| at / 2) }
    }
}

/// What to do with each supercube that a wavelet needs.
#[derive(Clone, Copy, PartialEq)]
enum Action {
    /// Only make room, so that running out of it changes nothing.
    Reserve,
    Mark,
    MarkAndInterpolate,
}

impl<const D: usize, S: Store> Octree<D, S> {
    /// The stencil of a wavelet, as boxes of nodes of its level.
    #[inline(always)]
    pub(super) fn stencil_boxes(
        &self,
        wavelet: Vertex<D>,
    ) -> impl Iterator<Item = Block<D>> + use<D, S> {
        let reach = |odd: u32, even: u32| wavelet.at.map(|at| if at & 1 == 1 { odd } else { even });
        let own_cube = reach(1, 0);
        let mut boxes = [None; 4];
        match (self.stencil, self.wavelet) {
            (Stencil::Grid, kind) => boxes[0] = Some(reach(kind.reach(true), kind.reach(false))),
            (Stencil::Radial, _) => boxes[0] = Some(own_cube),
            (_, Wavelet::Interpolating) => {
                boxes[..2].copy_from_slice(&[Some(own_cube), Some(reach(0, 1))])
            }
            (Stencil::Internal, Wavelet::Approximating) => boxes[0] = Some(reach(2, 1)),
            (Stencil::Multilinear, Wavelet::Approximating) => {
                // The dual cubes of the edges along each odd axis. They cover the wavelet's cube.
                for axis in (0..D).filter(|&axis| own_cube[axis] == 1) {
                    let mut duals = reach(2, 1);
                    duals[axis] = 0;
                    boxes[axis] = Some(duals);
                }
            }
        }
        boxes.into_iter().flatten().map(move |reach| wavelet.around(reach))
    }

    /// The cells that must be refined for the cells of a wavelet's support to exist.
    #[inline(always)]
    pub(super) fn context(&self, wavelet: Vertex<D>) -> impl Iterator<Item = Cell<D>> + use<D, S> {
        let level = wavelet.level + 2;
        let parents = self.wavelet.support(&self.shape, wavelet.level, wavelet.at).cubes(1).iter();
        let exists = level <= self.shape.root_level();
        parents.filter(move |_| exists).map(move |index| Cell { level, index })
    }

    #[inline(always)]
    pub(super) fn is_refined(&self, cell: Cell<D>) -> bool {
        cell.level > self.shape.root_level() || self.slot(cell.mark()).is_some()
    }

    /// Adds all of a wavelet's vertices, or none if they do not fit.
    pub(super) fn insert_stencil(
        &mut self,
        wavelet: Vertex<D>,
        interpolate: bool,
    ) -> Result<(), OctreeError> {
        let mark = if interpolate { Action::MarkAndInterpolate } else { Action::Mark };
        self.all_or_nothing(mark, |octree, action| {
            octree.context(wavelet).try_for_each(|cell| octree.refine(cell, action))?;
            octree
                .stencil_boxes(wavelet)
                .try_for_each(|nodes| octree.insert_box(wavelet.level, nodes, action))
        })
    }

    pub(super) fn insert_context(&mut self, wavelet: Vertex<D>) -> Result<(), OctreeError> {
        self.all_or_nothing(Action::Mark, |octree, action| {
            octree.context(wavelet).try_for_each(|cell| octree.refine(cell, action))
        })
    }

    fn all_or_nothing(
        &mut self,
        action: Action,
        insert: impl Fn(&mut Self, Action) -> Result<(), OctreeError>,
    ) -> Result<(), OctreeError> {
        if S::IS_BOUNDED {
            let before = self.supercubes();
            insert(self, Action::Reserve).inspect_err(|_| self.store.truncate(before))?;
        }
        insert(self, action)
    }

    #[inline(always)]
    fn refine(&mut self, mut cell: Cell<D>, action: Action) -> Result<(), OctreeError> {
        while !self.is_refined(cell) {
            self.insert_box(cell.level - 1, cell.nodes(), action)?;
            let cube = self.find_or_push(cell.mark().key())?;
            self.store.marks_mut()[cube].present |=
                u64::from(action != Action::Reserve) << cell.mark().slot();
            cell = cell.parent();
        }
        Ok(())
    }

    fn insert_box(
        &mut self,
        level: u32,
        nodes: Block<D>,
        action: Action,
    ) -> Result<(), OctreeError> {
        for (key, slots) in slots_in(&self.shape, level, nodes) {
            let cube = self.find_or_push(key)?;
            if action == Action::MarkAndInterpolate {
                for vertex in Vertex::<D>::each(key, slots & !self.store.marks()[cube].present) {
                    let value = self.eval(vertex.sample(&self.shape).map(|at| at as f32));
                    self.store.slots_mut()[cube * S::SLOTS + vertex.slot()].value = value;
                }
            }
            if action != Action::Reserve {
                self.store.marks_mut()[cube].present |= slots;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn find_or_push(&mut self, key: Key) -> Result<usize, OctreeError> {
        self.store.find(key).or_else(|| self.store.push(key)).ok_or(OctreeError::Full)
    }

    /// Whether inserting a wavelet would add no vertex.
    pub(super) fn holds_stencil(&self, wavelet: Vertex<D>) -> bool {
        let holds_cell = |mut cell: Cell<D>| {
            while !self.is_refined(cell) {
                if !self.holds_box(cell.level - 1, cell.nodes()) {
                    return false;
                }
                cell = cell.parent();
            }
            true
        };
        self.stencil_boxes(wavelet).all(|nodes| self.holds_box(wavelet.level, nodes))
            && self.context(wavelet).all(holds_cell)
    }

    fn holds_box(&self, level: u32, nodes: Block<D>) -> bool {
        slots_in(&self.shape, level, nodes).all(|(key, slots)| {
            self.store.find(key).is_some_and(|cube| slots & !self.store.marks()[cube].present == 0)
        })
    }
}
