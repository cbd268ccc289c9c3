//! Boxes of nodes, and the cutting of a level into boxes.

use core::array;

use super::each_axis;

/// A box of nodes or cells of one level. Arrays over it have x fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Block<const D: usize> {
    pub first: [u32; D],
    pub size: [u32; D],
}

impl<const D: usize> Block<D> {
    /// From `first` to `last`, both included; empty if they cross.
    #[inline(always)]
    pub fn between(first: [u32; D], last: [u32; D]) -> Self {
        Self { first, size: array::from_fn(|axis| (last[axis] + 1).saturating_sub(first[axis])) }
    }

    /// The last node of a block that is not empty.
    #[inline(always)]
    pub fn last(&self) -> [u32; D] {
        array::from_fn(|axis| self.first[axis] + self.size[axis] - 1)
    }

    #[inline(always)]
    pub const fn volume(&self) -> u64 {
        let mut volume = 1;
        each_axis!(axis in D => volume *= self.size[axis] as u64);
        volume
    }

    /// The volume of a block that is known to fit in memory.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.volume() as usize
    }

    #[inline(always)]
    pub fn contains(&self, node: [u32; D]) -> bool {
        // A node before the first wraps to a huge number, so one comparison tests both ends.
        (0..D).all(|axis| node[axis].wrapping_sub(self.first[axis]) < self.size[axis])
    }

    /// A node's place in an array over the block.
    #[inline(always)]
    pub fn index(&self, node: [u32; D]) -> u64 {
        (0..D).rev().fold(0, |index, axis| {
            index * u64::from(self.size[axis]) + u64::from(node[axis] - self.first[axis])
        })
    }

    /// The inverse of [`Block::index`].
    pub fn node(&self, mut index: u64) -> [u32; D] {
        array::from_fn(|axis| {
            let size = u64::from(self.size[axis].max(1));
            let along = index % size;
            index /= size;
            self.first[axis] + along as u32
        })
    }

    /// The part that two blocks, neither empty, have in common.
    #[inline(always)]
    pub fn intersect(&self, other: &Self) -> Self {
        let (last, other_last) = (self.last(), other.last());
        Self::between(
            array::from_fn(|axis| self.first[axis].max(other.first[axis])),
            array::from_fn(|axis| last[axis].min(other_last[axis])),
        )
    }

    /// The cubes of `2^shift` nodes an edge that this block meets.
    #[inline(always)]
    pub fn cubes(&self, shift: u32) -> Self {
        Self::between(self.first.map(|at| at >> shift), self.last().map(|at| at >> shift))
    }

    /// The nodes of one cube of `2^shift` nodes an edge.
    #[inline(always)]
    pub fn of_cube(cube: [u32; D], shift: u32) -> Self {
        Self { first: cube.map(|at| at << shift), size: [1 << shift; D] }
    }

    /// The nodes that enclose this block `levels` levels up. The nodes 3 to 9 lie between 2 and 10,
    /// which are the nodes 1 to 5 of the next level.
    pub fn enclosing(&self, levels: u32) -> Self {
        let round_up = |at: u32| (at + (1 << levels) - 1) >> levels;
        Self::between(self.first.map(|at| at >> levels), self.last().map(round_up))
    }

    /// Every node, x fastest.
    #[inline(always)]
    pub fn iter(&self) -> Nodes<D> {
        Nodes { block: *self, next: self.size.iter().all(|&size| size > 0).then_some(self.first) }
    }

    /// The first node of every row along x.
    #[inline(always)]
    pub fn rows(&self) -> Nodes<D> {
        let mut starts = *self;
        starts.size[0] = starts.size[0].min(1);
        starts.iter()
    }
}

/// See [`Block::iter`].
#[derive(Clone)]
pub(crate) struct Nodes<const D: usize> {
    block: Block<D>,
    next: Option<[u32; D]>,
}

impl<const D: usize> Iterator for Nodes<D> {
    type Item = [u32; D];

    #[inline(always)]
    fn next(&mut self) -> Option<[u32; D]> {
        let node = self.next?;
        let mut next = node;
        self.next = None;
        for axis in 0..D {
            next[axis] += 1;
            if next[axis] < self.block.first[axis] + self.block.size[axis] {
                self.next = Some(next);
                break;
            }
            next[axis] = self.block.first[axis];
        }
        Some(node)
    }
}

/// Cuts a level into runs of cubes along x: pieces of work that fit the cache and come in the
/// order in which the cubes are stored.
#[derive(Clone, Copy)]
pub(crate) struct Windows<const D: usize> {
    nodes: Block<D>,
    pitch: [u32; D],
    overlap: u32,
    windows: Block<D>,
}

impl<const D: usize> Windows<D> {
    /// A window has about `2^VOLUME_BITS` nodes at most.
    const VOLUME_BITS: u32 = 18;

    /// For cubes of `2^shift` nodes an edge. A window is one cube thick, and x takes the rest of
    /// its volume: in 3D, cubes of 16 nodes an edge give windows of 1,024 × 16 × 16.
    pub fn apart(nodes: Block<D>, shift: u32) -> Self {
        Self::new(nodes, shift, Self::VOLUME_BITS - shift * (D as u32 - 1), 0)
    }

    /// For cubes of `2^shift` cells an edge, which share the nodes of their faces.
    pub fn touching(nodes: Block<D>, shift: u32) -> Self {
        Self::new(nodes, shift, Self::VOLUME_BITS - shift * (D as u32 - 1), 1)
    }

    /// As [`Windows::apart`], with one cube a window.
    pub fn cubes(nodes: Block<D>, shift: u32) -> Self {
        Self::new(nodes, shift, shift, 0)
    }

    /// As [`Windows::touching`], with one cube a window.
    pub fn single(nodes: Block<D>, shift: u32) -> Self {
        Self::new(nodes, shift, shift, 1)
    }

    fn new(nodes: Block<D>, shift: u32, x_shift: u32, overlap: u32) -> Self {
        let pitch: [u32; D] = array::from_fn(|axis| 1 << if axis == 0 { x_shift } else { shift });
        let size = array::from_fn(|axis| (nodes.size[axis] - overlap).div_ceil(pitch[axis]).max(1));
        Self { nodes, pitch, overlap, windows: Block { first: [0; D], size } }
    }

    pub fn count(&self) -> u64 {
        self.windows.volume()
    }

    /// No window is larger than the first.
    pub fn get(&self, index: u64) -> Block<D> {
        let window = self.windows.node(index);
        let first = array::from_fn(|axis| window[axis] * self.pitch[axis]);
        Block { first, size: self.pitch.map(|pitch| pitch + self.overlap) }.intersect(&self.nodes)
    }
}
