//! From nodes to supercubes and their slots.
//!
//! The octree numbers a level's last node with the next even number, as if the last cell were
//! whole. A node is then new exactly if it is odd along some axis, and stencils are plain boxes.

use core::array;

use super::Key;
use crate::grid::{Block, Shape, set_bits};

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
    pub fn of(shape: &Shape<D>, mut level: u32, mut node: [u32; D]) -> Self {
        while level < shape.root_level() {
            let at = evened(shape, level, node);
            if at.iter().any(|at| at & 1 == 1) {
                return Self::Vertex(Vertex { level, at });
            }
            (level, node) = (level + 1, at.map(|at| at / 2));
        }
        Self::Root(
            (0..D).map(|axis| (node[axis].min(shape.last[axis]).min(1) as usize) << axis).sum(),
        )
    }
}

/// A node in the octree's numbering.
#[inline(always)]
pub(super) fn evened<const D: usize>(shape: &Shape<D>, level: u32, node: [u32; D]) -> [u32; D] {
    let last = shape.last_node(level);
    array::from_fn(|axis| if node[axis] >= last[axis] { (last[axis] + 1) & !1 } else { node[axis] })
}

/// The slots that are odd along some axis.
pub(super) const fn new_slots<const D: usize>() -> u64 {
    [0b1010, 0xFAFA, 0xFFFF_FAFA_FFFF_FAFA][D - 1]
}

#[inline(always)]
pub(crate) fn key_of<const D: usize>(level: u32, cube: [u32; D]) -> Key {
    Key { level, at: array::from_fn(|axis| if axis < D { cube[axis] } else { 0 }) }
}

/// The supercubes that have new vertices in a box of nodes, each with their slots.
#[inline(always)]
pub(super) fn slots_in<const D: usize>(
    shape: &Shape<D>,
    level: u32,
    nodes: Block<D>,
) -> impl Iterator<Item = (Key, u64)> + use<D> {
    let (last_node, last) = (shape.last_node(level), nodes.last());
    let cubes = nodes.cubes(2).iter().map(move |cube| {
        let mut slots = 1;
        for axis in 0..D {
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
            let below = |end: u32| (1usize << end.saturating_sub(4 * cube[axis]).min(4)) - 1;
            let end = last_node[axis];
            let existing = below(end) | below(((end + 1) & !1) + 1) & 0b0101;
            slots *=
                SPREAD[axis][below(last[axis] + 1) & !below(nodes.first[axis]) & existing & 15];
        }
        (key_of(level, cube), slots & new_slots::<D>())
    });
    cubes.filter(|&(_, slots)| slots != 0)
}

impl<const D: usize> Vertex<D> {
    /// The vertices in some slots of a supercube.
    #[inline(always)]
    pub fn each(key: Key, slots: u64) -> impl Iterator<Item = Self> {
        set_bits(slots).map(move |slot| Self {
            level: key.level,
            at: array::from_fn(|axis| 4 * key.at[axis] + (slot as u32 >> (2 * axis) & 3)),
        })
    }

    #[inline(always)]
    pub fn key(self) -> Key {
        key_of(self.level, self.at.map(|at| at / 4))
    }

    #[inline(always)]
    pub fn slot(self) -> usize {
        (0..D).map(|axis| (self.at[axis] as usize & 3) << (2 * axis)).sum()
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

    /// Calls `visit` with the centre of each face of the vertex's cube, from its corners to the
    /// cube itself, and the product of `ends` over the axes along which the centre has moved.
    #[inline(always)]
    pub fn for_each_face(self, ends: impl Fn(usize) -> [f32; 2], visit: impl FnMut([u32; D], f32)) {
        self.for_each_around(3, ends, visit);
    }

    /// Along each odd axis, `places` are the cube's two ends and then its middle.
    #[inline(always)]
    fn for_each_around(
        self,
        places: usize,
        ends: impl Fn(usize) -> [f32; 2],
        mut visit: impl FnMut([u32; D], f32),
    ) {
        let [xs, ys, zs] = array::from_fn(|axis| match self.at.get(axis).copied().unwrap_or(0) {
            at if at & 1 == 0 => ([(at, 1.0); 3], 1),
            at => {
                let [below, above] = ends(axis);
                ([(at - 1, below), (at + 1, above), (at, 1.0)], places)
            }
        });
        for &(z, z_weight) in &zs.0[..zs.1] {
            for &(y, y_weight) in &ys.0[..ys.1] {
                for &(x, x_weight) in &xs.0[..xs.1] {
                    visit(array::from_fn(|axis| [x, y, z][axis]), x_weight * (y_weight * z_weight));
                }
            }
        }
    }

    /// The weights of the two ends of an odd axis in linear interpolation.
    #[inline(always)]
    pub fn interpolation(self, shape: &Shape<D>, axis: usize) -> [f32; 2] {
        let weight = shape.axis(axis, self.level).weight(self.at[axis]);
        [1.0 - weight, weight]
    }

    /// What the vertices around predict for this one: its cube's corners alone, or with `radial`
    /// the centres of all its faces.
    #[inline(always)]
    pub fn predict(self, shape: &Shape<D>, radial: bool, value: impl Fn([u32; D]) -> f32) -> f32 {
        let mut sum = 0.0;
        if radial {
            let ends = |axis| self.interpolation(shape, axis).map(|weight| -weight);
            self.for_each_face(ends, |face, weight| {
                sum -= if face == self.at { 0.0 } else { weight * value(face) }
            });
        } else {
            self.for_each_around(
                2,
                |axis| self.interpolation(shape, axis),
                |corner, weight| sum += weight * value(corner),
            );
        }
        sum
    }
}

/// Whether a coarser level has this node too.
#[inline(always)]
pub(super) fn is_old<const D: usize>(node: [u32; D]) -> bool {
    node.iter().all(|at| at & 1 == 0)
}
