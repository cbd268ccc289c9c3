//! From nodes to supercubes and their slots.
//!
//! The octree numbers a level's last node with the next even number, as if the last cell were
//! whole. A node is then new exactly if it is odd along some axis, and stencils are plain boxes.

use core::array;

use super::Key;
use crate::grid::{Block, Shape};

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
            let first = 4 * cube[axis];
            let below = |end: u32| (1u32 << end.saturating_sub(first).min(4)) - 1;
            let end = last_node[axis];
            let existing = below(end) | below(((end + 1) & !1) + 1) & 0b0101;
            let along = u64::from(below(last[axis] + 1) & !below(nodes.first[axis]) & existing);
            // One bit for each place along the axis, that many slots apart.
            let apart = 1 << (2 * axis);
            slots *= (0..4).map(|place| (along >> place & 1) << (place * apart)).sum::<u64>();
        }
        (key_of(level, cube), slots & new_slots::<D>())
    });
    cubes.filter(|&(_, slots)| slots != 0)
}

impl<const D: usize> Vertex<D> {
    /// The vertices in some slots of a supercube.
    #[inline(always)]
    pub fn each(key: Key, mut slots: u64) -> impl Iterator<Item = Self> {
        core::iter::from_fn(move || {
            let slot = (slots != 0).then(|| slots.trailing_zeros())?;
            slots &= slots - 1;
            Some(Self {
                level: key.level,
                at: array::from_fn(|axis| 4 * key.at[axis] + (slot >> (2 * axis) & 3)),
            })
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
    pub fn for_each_face(
        self,
        ends: impl Fn(usize) -> [f32; 2],
        mut visit: impl FnMut([u32; D], f32),
    ) {
        let mut weights = [[0.0, 1.0, 0.0]; D];
        for axis in (0..D).filter(|&axis| self.at[axis] & 1 == 1) {
            [weights[axis][0], weights[axis][2]] = ends(axis);
        }
        for face in self.around(self.at.map(|at| at & 1)).iter() {
            visit(
                face,
                (0..D)
                    .map(|axis| weights[axis][(face[axis] + 1 - self.at[axis]) as usize])
                    .product(),
            );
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
        let sign = if radial { -1.0 } else { 1.0 };
        let mut sum = 0.0;
        self.for_each_face(
            |axis| self.interpolation(shape, axis).map(|weight| sign * weight),
            |face, weight| {
                if if radial { face != self.at } else { is_old(face) } {
                    sum += weight * value(face);
                }
            },
        );
        sign * sum
    }
}

/// Whether a coarser level has this node too.
#[inline(always)]
pub(super) fn is_old<const D: usize>(node: [u32; D]) -> bool {
    node.iter().all(|at| at & 1 == 0)
}
