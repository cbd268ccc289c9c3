//! The vertices that a wavelet needs: its stencil, and the refined cells that are its context.
//!
//! Section 5.2.1 of Weiss and Lindstrom has the context, and section 5.2.2 the stencils.

use super::vertex::{Octant, Vertex, slots_in};
use super::{Octree, OctreeError, Store};
use crate::grid::Block;
use crate::wavelet::Wavelet;

/// Which vertices of a wavelet's support the mesh gets. All four give the same function from
/// the same wavelets, but saturation adds other wavelets to each.
///
/// An approximating wavelet at the centre of a square takes 49, 37, 25 or 21 vertices in 2D. One at
/// the centre of a cube takes 343, 181, 125 or 83 in 3D.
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

impl<const D: usize, S: Store> Octree<D, S> {
    /// The stencil of a wavelet, as boxes of nodes of its level.
    #[cfg_attr(feature = "simd", inline(always))]
    pub(super) fn stencil_boxes(
        &self,
        wavelet: Vertex<D>,
    ) -> impl Iterator<Item = Block<D>> + use<D, S> {
        // A wavelet is the centre of an edge, a square or a cube, which spans the axes along which
        // it is odd. `reach(1, 0)` is that cube. The *dual* cube spans the other axes, and is
        // `reach(0, 1)`.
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
    #[cfg_attr(feature = "simd", inline(always))]
    pub(super) fn context(
        &self,
        wavelet: Vertex<D>,
    ) -> impl Iterator<Item = Octant<D>> + use<D, S> {
        let level = wavelet.level + 2;
        let parents = self.wavelet.support(&self.shape, wavelet.level, wavelet.at).cubes(1).iter();
        let exists = level <= self.shape.root_level();
        parents.filter(move |_| exists).map(move |index| Octant { level, index })
    }

    #[cfg_attr(feature = "simd", inline(always))]
    pub(super) fn is_refined(&self, cell: Octant<D>) -> bool {
        let mark = cell.mark();
        cell.level > self.shape.root_level() || self.supercubes.get(mark.key()).has(mark.slot())
    }

    /// Adds a wavelet's vertices, whose values wait for [`Octree::synthesize`]. If the store fills
    /// up on the way, [`Octree::release`] takes them back.
    pub(super) fn insert_stencil(&mut self, wavelet: Vertex<D>) -> Result<(), OctreeError> {
        self.insert_context(wavelet)?;
        self.stencil_boxes(wavelet).try_for_each(|nodes| self.insert_box(wavelet.level, nodes))
    }

    pub(super) fn insert_context(&mut self, wavelet: Vertex<D>) -> Result<(), OctreeError> {
        for mut cell in self.context(wavelet) {
            while !self.is_refined(cell) {
                self.insert_box(cell.level - 1, cell.nodes())?;
                self.supercubes.include(cell.mark().key(), 1 << cell.mark().slot(), 0)?;
                cell = cell.parent();
            }
        }
        Ok(())
    }

    fn insert_box(&mut self, level: u32, nodes: Block<D>) -> Result<(), OctreeError> {
        for (key, slots) in slots_in(&self.shape, level, nodes) {
            self.supercubes.include(key, slots, 0)?;
        }
        Ok(())
    }

    /// Whether inserting a wavelet would add no vertex.
    pub(super) fn holds_stencil(&self, wavelet: Vertex<D>) -> bool {
        let holds_cell = |mut cell: Octant<D>| {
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
        slots_in(&self.shape, level, nodes)
            .all(|(key, slots)| slots & !self.supercubes.get(key).present == 0)
    }
}
