//! From nodes to supercubes and their slots.
//!
//! The octree numbers a level's last node with the next even number, as if the last cell were
//! whole. A node is then new exactly if it is odd along some axis, and stencils are plain boxes.
//!
//! A supercube's node (x, y, z), each from 0 to 3, has the slot `x + 4y + 16z`. So a slot has two
//! bits for each axis. A file's tiles order their slots in another way.

use core::array;

use crate::grid::{Block, Corners, Shape, set_bits, sum_axes};

/// A supercube's level, and its place among that level's cubes of 4 nodes an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Key<const D: usize> {
    pub level: u32,
    pub at: [u32; D],
}

/// A cell, by the level of its own corners.
#[derive(Clone, Copy, Debug)]
pub(super) struct Octant<const D: usize> {
    pub level: u32,
    pub index: [u32; D],
}

impl<const D: usize> Octant<D> {
    /// The cell of a level that holds a unit cell.
    #[inline(always)]
    pub fn around(unit: [u32; D], level: u32) -> Self {
        Self { level, index: unit.map(|at| at >> level) }
    }

    /// The corner that it shares with its parent.
    #[inline(always)]
    pub fn corner_in_parent(self) -> usize {
        sum_axes::<D, _>(|axis| (self.index[axis] as usize & 1) << axis)
    }

    /// The nodes that refining the cell brings, which are one level down.
    #[inline(always)]
    pub fn nodes(self) -> Block<D> {
        Block { first: self.index.map(|at| 2 * at), size: [3; D] }
    }

    /// The slot whose bit tells that the cell is refined.
    #[inline(always)]
    pub fn mark(self) -> Vertex<D> {
        Vertex { level: self.level - 1, at: self.nodes().first }
    }

    /// The slot of its centre, in the supercube of its mark.
    ///
    /// That is one node further along each axis, and each axis has two bits of a slot.
    #[inline(always)]
    pub fn centre_slot(self) -> usize {
        self.mark().slot() + [0b01, 0b01_01, 0b01_01_01][D - 1]
    }

    /// The supercube that covers the cell, and has its children's marks.
    #[inline(always)]
    pub fn supercube(self) -> Key<D> {
        Key { level: self.level - 2, at: self.index }
    }

    #[inline(always)]
    pub fn parent(self) -> Self {
        Self { level: self.level + 1, index: self.index.map(|at| at / 2) }
    }

    /// The child at a corner, unless it lies outside the shape.
    #[inline(always)]
    pub fn child(self, shape: &Shape<D>, corner: usize) -> Option<Self> {
        let (level, index) = (self.level - 1, Corners::node(self.nodes().first, corner));
        shape.cells(level).contains(index).then_some(Self { level, index })
    }
}

/// A vertex at the level where it is new: the centre of a cube that spans its odd axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vertex<const D: usize> {
    pub level: u32,
    pub at: [u32; D],
}

/// Who keeps the value at a node.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Owner<const D: usize> {
    Root(usize),
    Vertex(Vertex<D>),
}

impl<const D: usize> Owner<D> {
    /// Takes the last node by either of its numbers.
    #[inline(always)]
    pub fn of(shape: &Shape<D>, level: u32, node: [u32; D]) -> Self {
        let sample = shape.position(level, node);
        // A sample is new at the level of its lowest bit, but every level has an axis's last one.
        //
        // The sample (12, 8) is (0b1100, 0b1000), so it is new at level 2, as the node (3, 2).
        let is_last = |axis: usize| sample[axis] == shape.last[axis];
        let bits = (0..D).fold(0, |bits, axis| bits | if is_last(axis) { 0 } else { sample[axis] });
        if bits == 0 {
            return Self::Root(sum_axes::<D, _>(|axis| usize::from(sample[axis] > 0) << axis));
        }
        let level = bits.trailing_zeros();
        let at = array::from_fn(|axis| match is_last(axis) {
            true => 2 * shape.axis(axis, level + 1).cells(),
            false => sample[axis] >> level,
        });
        Self::Vertex(Vertex { level, at })
    }
}

/// A node in the octree's numbering.
#[inline(always)]
pub(super) fn evened<const D: usize>(shape: &Shape<D>, level: u32, node: [u32; D]) -> [u32; D] {
    let last = shape.last_node(level);
    array::from_fn(|axis| if node[axis] >= last[axis] { (last[axis] + 1) & !1 } else { node[axis] })
}

/// The slots that are odd along some axis.
///
/// Each hexadecimal digit is a row along x. In a row that is even along y and z only the odd places
/// are new, which is 0xA. In any other row all are, which is 0xF.
pub(super) const fn new_slots<const D: usize>() -> u64 {
    [0b1010, 0xFAFA, 0xFFFF_FAFA_FFFF_FAFA][D - 1]
}

/// The slots at some places along each axis, given as four bits.
#[inline(always)]
pub(super) fn slots_at<const D: usize>(places: impl Fn(usize) -> usize) -> u64 {
    /// Four bits, one for each place along an axis, as that axis's slots.
    const SPREAD: [[u64; 16]; 3] = {
        let (mut spread, mut entry) = ([[0; 16]; 3], 0);
        while entry < 3 * 16 * 4 {
            let (axis, bits, place) = (entry / 64, entry / 4 % 16, entry % 4);
            spread[axis][bits] |= (bits as u64 >> place & 1) << (place << (2 * axis));
            entry += 1;
        }
        spread
    };
    // A product repeats one axis's slots at each of the next one's: x at 0 and 1 and y at 0 and 2
    // give 0b11 · 0b1_0000_0001, which has the slots 0, 1, 8 and 9.
    (0..D).fold(1, |slots, axis| slots * SPREAD[axis][places(axis) & 15])
}

/// The supercubes that have new vertices in a box of nodes, each with their slots.
#[inline(always)]
pub(super) fn slots_in<const D: usize>(
    shape: &Shape<D>,
    level: u32,
    nodes: Block<D>,
) -> impl Iterator<Item = (Key<D>, u64)> + use<D> {
    let (last_node, last) = (shape.last_node(level), nodes.last());
    let cubes = nodes.cubes(2).iter().map(
        #[inline(always)]
        move |at| {
            let slots = slots_at::<D>(|axis| {
                let below = |end: u32| (1usize << end.saturating_sub(4 * at[axis]).min(4)) - 1;
                let end = last_node[axis];
                // An odd last node counts as the next even one. If the last is 5, the nodes are 0
                // to 4 and 6.
                let existing = below(end) | below(((end + 1) & !1) + 1) & 0b0101;
                below(last[axis] + 1) & !below(nodes.first[axis]) & existing
            });
            (Key { level, at }, slots & new_slots::<D>())
        },
    );
    cubes.filter(|&(_, slots)| slots != 0)
}

impl<const D: usize> Vertex<D> {
    /// The vertices in some slots of a supercube.
    #[inline(always)]
    pub fn each(key: Key<D>, slots: u64) -> impl Iterator<Item = Self> {
        set_bits(slots).map(move |slot| Self {
            level: key.level,
            at: array::from_fn(|axis| 4 * key.at[axis] + (slot as u32 >> (2 * axis) & 3)),
        })
    }

    #[inline(always)]
    pub fn key(self) -> Key<D> {
        Key { level: self.level, at: self.at.map(|at| at / 4) }
    }

    #[inline(always)]
    pub fn slot(self) -> usize {
        sum_axes::<D, _>(|axis| (self.at[axis] as usize & 3) << (2 * axis))
    }

    pub fn odd_axes(self) -> u32 {
        self.at.iter().map(|at| at & 1).sum()
    }

    pub fn sample(self, shape: &Shape<D>) -> [u32; D] {
        shape.position(self.level, self.at)
    }

    /// The nodes within a reach along each axis.
    #[inline(always)]
    pub fn around(self, reach: [u32; D]) -> Block<D> {
        let first = array::from_fn(|axis| self.at[axis].saturating_sub(reach[axis]));
        Block::between(first, array::from_fn(|axis| self.at[axis] + reach[axis]))
    }
}
