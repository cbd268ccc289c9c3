//! The cells that the vertices imply, and the values at their corners.
//!
//! A refined cell has all its children's corners. On one that is not, stencils may have put some of
//! them. Then its children are the leaves, and their other corners are predicted.

use core::array;
use core::hint::select_unpredictable;

use super::record::Record;
use super::vertex::{Key, Octant, Owner};
use super::window::{Window, for_each_place, index_of};
use super::{Octree, Stencil, Store};
use crate::grid::{Corners, set_bits, sum_axes};
use crate::work::vectorized;

impl<const D: usize, S: Store> Octree<D, S> {
    /// Whether the cell of a level around a unit cell is refined, and the supercube of its mark.
    #[inline(always)]
    fn look(&self, unit: [u32; D], level: u32) -> (bool, Record<D>) {
        let mark = Octant::around(unit, level).mark();
        let marks = self.supercubes.get(mark.key());
        (marks.has(mark.slot()), marks)
    }

    /// The coarsest cell around a unit cell that is not refined, and the supercube of its mark.
    #[inline(always)]
    fn unrefined(&self, unit: [u32; D]) -> (Octant<D>, Record<D>) {
        // Most points end near the level that has as many cells as the octree has supercubes.
        let root_level = self.shape.root_level();
        let mut level =
            root_level.saturating_sub((self.supercubes() | 1).ilog2() / D as u32).max(1);
        let (mut is_refined, mut marks) = self.look(unit, level);
        if is_refined {
            while is_refined {
                level -= 1;
                (is_refined, marks) = self.look(unit, level);
            }
        } else {
            while level < root_level
                && let (false, above) = self.look(unit, level + 1)
            {
                (level, marks) = (level + 1, above);
            }
        }
        (Octant::around(unit, level.min(root_level)), marks)
    }

    /// A cell around a unit cell on which the function is multilinear, and its corners.
    #[inline(always)]
    pub(super) fn leaf(&self, unit: [u32; D]) -> (Octant<D>, Corners<D>) {
        let (cell, marks) = self.unrefined(unit);
        if cell.level == 0 || self.is_plain(cell, marks) {
            return (cell, self.corners(cell));
        }
        let (child, mut corners) = (Octant::around(unit, cell.level - 1), Corners([0.0; 8]));
        if self.has_centre(cell) {
            let present = self.read_new_corners(child, &mut corners);
            if present == (1 << Corners::<D>::COUNT) - 2 {
                self.read_old_corner(child, &mut corners);
                return (child, corners);
            } else if self.stencil != Stencil::Radial {
                let mut predicted = self.corners(cell);
                self.halve(&mut predicted, child);
                for class in 1..Corners::<D>::COUNT {
                    let at = (class ^ child.corner_in_parent()) & 7;
                    predicted.0[at] = select_unpredictable(
                        present >> class & 1 == 1,
                        corners.0[at],
                        predicted.0[at],
                    );
                }
                return (child, predicted);
            }
        }
        self.leaf_in(cell, child)
    }

    /// Turns a cell's corners into those that they predict for a child.
    #[inline(always)]
    pub(super) fn halve(&self, corners: &mut Corners<D>, child: Octant<D>) {
        if (0..D).any(|axis| child.index[axis] | 1 >= self.shape.last[axis] >> child.level) {
            return self.cut(corners, child);
        }
        // Counted from the corner that stays, the same ones move to the middle for every child.
        let kept = child.corner_in_parent();
        let mut turned = Corners::<D>::from_fn(|corner| corners.0[(corner ^ kept) & 7]).0;
        for axis in 0..D {
            for corner in (0..Corners::<D>::COUNT).filter(|corner| corner >> axis & 1 == 1) {
                turned[corner & 7] =
                    turned[corner & 7] * 0.5 + turned[(corner ^ 1 << axis) & 7] * 0.5;
            }
        }
        for corner in 1..Corners::<D>::COUNT {
            corners.0[(corner ^ kept) & 7] = turned[corner & 7];
        }
    }

    /// As [`Octree::halve`], for a parent that is the last along some axis, and may be narrower.
    #[inline(never)]
    fn cut(&self, corners: &mut Corners<D>, Octant { level, index }: Octant<D>) {
        for (axis, at) in index.into_iter().enumerate() {
            corners.cut(axis, self.shape.axis(axis, level).weight(at | 1), at & 1 == 1);
        }
    }

    /// A cell that is not refined if it is a leaf, and else one of its children.
    #[inline(never)]
    fn leaf_in(&self, cell: Octant<D>, child: Octant<D>) -> (Octant<D>, Corners<D>) {
        vectorized(
            #[inline(always)]
            || {
                let (corners, mut nodes) = (self.corners(cell), [0.0; 27]);
                match self.split(cell, &corners, &mut nodes) {
                    true => (child, self.window(cell).corners(&nodes, child.index)),
                    false => (cell, corners),
                }
            },
        )
    }

    /// Whether a cell has a node in its centre, as all do but the narrowest at the domain's ends.
    #[inline(always)]
    fn has_centre(&self, cell: Octant<D>) -> bool {
        (0..D).all(|axis| (2 * cell.index[axis] + 1) << (cell.level - 1) < self.shape.last[axis])
    }

    /// Whether it is plain from the masks alone that a cell which is not refined is a leaf. `marks`
    /// is the supercube that would have its mark.
    #[inline(always)]
    pub(super) fn is_plain(&self, cell: Octant<D>, marks: Record<D>) -> bool {
        if marks.has(cell.mark().slot() + index_of(4, [1; D])) {
            return false;
        } else if self.stencil != Stencil::Radial && self.has_centre(cell) {
            // These stencils have the centre of every cell that their wavelet bends.
            return true;
        }
        let mut vertices = 0;
        self.parts::<3>(cell.level - 1, cell.nodes().first, |record, slots, _| {
            vertices |= record.vertices() & slots
        });
        vertices == 0
    }

    /// The value at a node of any level, or zero if the mesh has no vertex there.
    #[inline(always)]
    pub(crate) fn node(&self, level: u32, node: [u32; D]) -> f32 {
        self.value(Owner::of(&self.shape, level, node)).unwrap_or(0.0)
    }

    /// The values at the corners of the root, or of a refined cell's child.
    #[inline(always)]
    pub(super) fn corners(&self, cell: Octant<D>) -> Corners<D> {
        let mut corners = Corners([0.0; 8]);
        if cell.level < self.shape.root_level() && self.has_centre(cell.parent()) {
            self.read_new_corners(cell, &mut corners);
            self.read_old_corner(cell, &mut corners);
        } else {
            self.read_each_corner(cell, &mut corners);
        }
        corners
    }

    /// Reads the corners that are new at a cell's level, and returns a bit for each that the mesh
    /// has. The bits go by class: class 0b101 is the corner that is odd along x and z.
    #[inline(always)]
    fn read_new_corners(&self, cell: Octant<D>, corners: &mut Corners<D>) -> u32 {
        // Where the cell ends a supercube, its even node along that axis lies in the next one.
        let Octant { level, index } = cell;
        let crossed = sum_axes::<D, _>(|axis| usize::from(index[axis] & 3 == 3) << axis);
        let (mut records, mut corner) = ([(0, 0); 8], crossed);
        loop {
            let record = self
                .supercubes
                .get(Key { level, at: Corners::node(index.map(|at| at / 4), corner) });
            records[corner & 7] = (record.at, record.present);
            if corner == 0 {
                break;
            }
            corner = (corner - 1) & crossed;
        }
        let places: [[usize; 2]; D] = array::from_fn(|axis| {
            [(index[axis] + 1) & 2, index[axis] & 2 | 1].map(|place| (place as usize) << (2 * axis))
        });
        let mut found = 0;
        for class in 1..Corners::<D>::COUNT {
            let (at, present) = records[crossed & !class & 7];
            let (record, slot) = (
                Record::<D> { at, present, kept: 0 },
                sum_axes::<D, _>(|axis| places[axis][class >> axis & 1]),
            );
            corners.0[(class ^ cell.corner_in_parent()) & 7] =
                self.supercubes.number(record.value_at(slot));
            found |= u32::from(record.has(slot)) << class;
        }
        found
    }

    /// Reads the one corner that is even along all axes, which a coarser level has.
    #[inline(always)]
    fn read_old_corner(&self, cell: Octant<D>, corners: &mut Corners<D>) {
        corners.0[cell.corner_in_parent() & 7] =
            self.node(cell.level, cell.index.map(|at| (at + 1) & !1));
    }

    #[inline(never)]
    fn read_each_corner(&self, cell: Octant<D>, corners: &mut Corners<D>) {
        vectorized(
            #[inline(always)]
            || {
                for corner in 0..Corners::<D>::COUNT {
                    corners.0[corner & 7] =
                        self.node(cell.level, Corners::node(cell.index, corner));
                }
            },
        );
    }

    /// The nodes of a cell's children.
    #[inline(always)]
    pub(super) fn window(&self, cell: Octant<D>) -> Window<'_, D, 3> {
        Window { shape: &self.shape, level: cell.level - 1, first: cell.nodes().first }
    }

    /// Whether a cell that is not refined is no leaf either. Then `nodes` gets the values at its
    /// children's corners.
    #[inline(always)]
    pub(super) fn split(
        &self,
        cell: Octant<D>,
        corners: &Corners<D>,
        nodes: &mut [f32; 27],
    ) -> bool {
        let window = self.window(cell);
        let (mut stored, mut present) = ([0.0; 27], 0u32);
        self.for_each_vertex(&window, |at, value| {
            (stored[at], present) = (value, present | 1 << at)
        });
        if present == 0 {
            return false;
        }
        let put_corners = |values: &mut [f32; 27]| {
            for_each_place::<D>(2, |place| {
                values[2 * index_of(3, place)] = corners.0[index_of(2, place) & 7]
            })
        };
        *nodes = [0.0; 27];
        let mut is_bent = false;
        if self.stencil == Stencil::Radial {
            // The vertices are interpolating wavelets, and those that are absent have none.
            let mut coefficients = stored;
            put_corners(&mut coefficients);
            window.unlift(&mut coefficients);
            for at in set_bits(present) {
                nodes[at] = coefficients[at];
                is_bent |= coefficients[at] != 0.0;
            }
            if !is_bent {
                return false;
            }
        }
        put_corners(nodes);
        window.lift(nodes);
        for at in set_bits(present) {
            is_bent |= nodes[at] != stored[at];
            nodes[at] = stored[at];
        }
        is_bent
    }
}
