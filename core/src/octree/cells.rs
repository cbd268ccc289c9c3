//! The cells that the vertices imply, and the values at their corners.
//!
//! A refined cell has all its children's corners. On one that is not, stencils may have put some of
//! them. Then its children are the leaves, and their other corners are predicted.

use core::array;
use core::hint::select_unpredictable;

use super::record::{Record, rank};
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
        //
        // In 3D, 4,096 supercubes are 2^12, so the search starts 12 / 3 = 4 levels below the root.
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
    #[cfg_attr(feature = "simd", inline(always))]
    pub(super) fn leaf(&self, unit: [u32; D]) -> (Octant<D>, Corners<D>) {
        let (cell, marks) = self.unrefined(unit);
        let mut corners = Corners([0.0; 8]);
        let child = Octant::around(unit, cell.level.saturating_sub(1));
        let mut present = 0;
        if cell.level > 0 && marks.has(cell.centre_slot()) {
            present = self.read_new_corners(child, &mut corners);
            // So it is always on the radial stencil, where a centre comes with all its faces.
            //
            // The mask then has every class but 0, which in 2D is 0b1110.
            if present == (1 << Corners::<D>::COUNT) - 2 {
                self.read_old_corner(child, &mut corners);
                return (child, corners);
            }
        }
        let mut own = self.corners(cell);
        if present != 0 {
            self.halve(&mut own, child);
            for class in 1..Corners::<D>::COUNT {
                let at = (class ^ child.corner_in_parent()) & 7;
                own.0[at] =
                    select_unpredictable(present >> class & 1 == 1, corners.0[at], own.0[at]);
            }
            return (child, own);
        }
        match self.split(cell, marks, &own) {
            Some(nodes) => (child, self.window(cell).corners(&nodes, child.index)),
            None => (cell, own),
        }
    }

    /// Turns a cell's corners into those that they predict for a child.
    #[cfg_attr(feature = "simd", inline(always))]
    pub(super) fn halve(&self, corners: &mut Corners<D>, child: Octant<D>) {
        if self.is_whole(child.parent()) {
            halve_whole(corners, child.index);
        } else {
            *corners = self.cut(*corners, child);
        }
    }

    /// As [`Octree::halve`], for a parent that is narrower than its level's others.
    #[inline(never)]
    fn cut(&self, mut corners: Corners<D>, Octant { level, index }: Octant<D>) -> Corners<D> {
        for (axis, at) in index.into_iter().enumerate() {
            corners.cut(axis, self.shape.axis(axis, level).weight(at | 1), at & 1 == 1);
        }
        corners
    }

    /// Whether a cell is `2^level` steps wide along every axis.
    #[inline(always)]
    pub(super) fn is_whole(&self, cell: Octant<D>) -> bool {
        (0..D).all(|axis| cell.index[axis] < self.shape.last[axis] >> cell.level)
    }

    /// Whether a cell has a node in its centre, as all do but the narrowest at the domain's ends.
    #[inline(always)]
    fn has_centre(&self, cell: Octant<D>) -> bool {
        (0..D).all(|axis| (2 * cell.index[axis] + 1) << (cell.level - 1) < self.shape.last[axis])
    }

    /// Whether a cell that is not refined is a leaf for lack of its centre, which would lie in the
    /// supercube of its mark. All stencils but the radial one have the centres of the cells they bend.
    #[inline(always)]
    fn is_plain(&self, cell: Octant<D>, marks: Record<D>) -> bool {
        self.stencil != Stencil::Radial && !marks.has(cell.centre_slot()) && self.has_centre(cell)
    }

    /// The value at a node of any level, or zero if the mesh has no vertex there.
    #[cfg_attr(feature = "simd", inline(always))]
    pub(crate) fn node(&self, level: u32, node: [u32; D]) -> f32 {
        self.value(Owner::of(&self.shape, level, node)).unwrap_or(0.0)
    }

    /// The values at the corners of the root, or of a refined cell's child.
    #[cfg_attr(feature = "simd", inline(always))]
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
    #[cfg_attr(feature = "simd", inline(always))]
    fn read_new_corners(&self, cell: Octant<D>, corners: &mut Corners<D>) -> u32 {
        // Where the cell ends a supercube, its even node along that axis lies in the next one.
        let Octant { level, index } = cell;
        let crossed = sum_axes::<D, _>(|axis| usize::from(index[axis] & 3 == 3) << axis);
        let (mut records, mut corner) = ([(0, 0); 8], crossed);
        loop {
            let record = self
                .supercubes
                .get(Key { level, at: Corners::node(index.map(|at| at / 4), corner) });
            records[corner & 7] = (record.values_at(), record.vertices());
            if corner == 0 {
                break;
            }
            // The next smaller subset of `crossed`. For 0b101 they are 0b101, 0b100, 0b001 and 0.
            corner = (corner - 1) & crossed;
        }
        // For each axis, what the cell's even and its odd node add to a slot. Cell 1 has them at
        // the places 2 and 1 of its supercube, and cell 3 at 0 of the next one and at 3.
        let places: [[usize; 2]; D] = array::from_fn(|axis| {
            [(index[axis] + 1) & 2, index[axis] & 2 | 1].map(|place| (place as usize) << (2 * axis))
        });
        let mut found = 0;
        for class in 1..Corners::<D>::COUNT {
            let (values_at, vertices) = records[crossed & !class & 7];
            let slot = sum_axes::<D, _>(|axis| places[axis][class >> axis & 1]);
            let value = self.supercubes.number(values_at + rank::<D>(vertices, slot));
            corners.0[(class ^ cell.corner_in_parent()) & 7] = value;
            found |= ((vertices >> slot) as u32 & 1) << class;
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

    /// The values at the corners of the children of a cell that is not refined, unless it is a leaf.
    #[cfg_attr(feature = "simd", inline(always))]
    pub(super) fn split(
        &self,
        cell: Octant<D>,
        marks: Record<D>,
        corners: &Corners<D>,
    ) -> Option<[f32; 32]> {
        if cell.level == 0 || self.is_plain(cell, marks) {
            return None;
        }
        // The 27 places are rounded up to a power of two, so that an index needs no check.
        let (window, mut stored, mut present) = (self.window(cell), [0.0; 32], 0u32);
        self.for_each_vertex(
            &window,
            #[inline(always)]
            |at, value| (stored[at % 32], present) = (value, present | 1 << at),
        );
        if present == 0 {
            return None;
        }
        let put_corners = |values: &mut [f32; 32]| {
            for_each_place::<D>(2, |place| {
                values[2 * index_of(3, place)] = corners.0[index_of(2, place) & 7]
            })
        };
        let (mut nodes, mut is_bent) = ([0.0; 32], false);
        if self.stencil == Stencil::Radial {
            // The vertices are interpolating wavelets, and those that are absent have none.
            let mut coefficients = stored;
            put_corners(&mut coefficients);
            window.unlift(&mut coefficients);
            for at in set_bits(present) {
                nodes[at % 32] = coefficients[at % 32];
                is_bent |= coefficients[at % 32] != 0.0;
            }
            if !is_bent {
                return None;
            }
        }
        put_corners(&mut nodes);
        window.lift(&mut nodes);
        for at in set_bits(present) {
            is_bent |= nodes[at % 32] != stored[at % 32];
            nodes[at % 32] = stored[at % 32];
        }
        is_bent.then_some(nodes)
    }
}

/// Turns the corners of a whole cell into those of the child whose index has these lowest bits.
#[inline(always)]
pub(super) fn halve_whole<const D: usize>(corners: &mut Corners<D>, child: [u32; D]) {
    for (axis, at) in child.into_iter().enumerate() {
        // The same operations for all corners make vector code.
        #[cfg(vector_form)]
        {
            let (whole, moving) = (corners.0, &Corners::<D>::MOVING[axis][at as usize & 1]);
            for corner in 0..8 {
                let middle = whole[corner] * 0.5 + whole[corner ^ 1 << axis] * 0.5;
                let bits =
                    middle.to_bits() & moving[corner] | whole[corner].to_bits() & !moving[corner];
                corners.0[corner] = f32::from_bits(bits);
            }
        }
        #[cfg(not(vector_form))]
        for lower in (0..Corners::<D>::COUNT).filter(|corner| corner >> axis & 1 == 0) {
            let middle = corners.0[lower & 7] * 0.5 + corners.0[(lower | 1 << axis) & 7] * 0.5;
            corners.0[(lower | (!at as usize & 1) << axis) & 7] = middle;
        }
    }
}
