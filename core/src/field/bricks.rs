//! A section with a value for every node of one level, in bricks.
//!
//! A brick repeats the nodes of its upper faces, so all corners of a cell come from one brick. It
//! stores them as codes of one width above its lowest value.
//!
//! The section begins with an entry of 64 bits for each brick. The lower 32 tell where its codes
//! start. The next 6 are their width, and the upper 26 the lowest value, with its sign. A brick
//! whose nodes have from 100 to 107 steps has the lowest value 100 and the width 3.

use core::array;

use super::tile::holds_floats;
use crate::container::bytes::{Writer, bits_at, low_bits, u64_at, width_of};
use crate::container::{Error, Section};
use crate::grid::{Block, Corners, Interval, Shape, each_axis};

pub(crate) const ENTRY_LEN: usize = 8;
/// With no more cells than `2^MAX_VOLUME_BITS`, bit positions in a brick fit 32 bits.
const MAX_VOLUME_BITS: usize = 24;
const FLOAT_WIDTH: u32 = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bricks<'a, const D: usize> {
    pub bytes: &'a [u8],
    pub level: u32,
    pub shift: u32,
    pub step: f32,
    pub(super) last_node: [u32; D],
    pub(super) counts: [u32; D],
}

/// One brick's entry and extent.
pub(crate) struct Brick<const D: usize> {
    pub nodes: Block<D>,
    start: u32,
    lowest: i32,
    pub width: u32,
}

impl<const D: usize> Brick<D> {
    /// The bits of one code.
    #[inline(always)]
    pub(super) fn mask(&self) -> u32 {
        low_bits(u64::MAX, self.width)
    }

    /// The number of the section's steps that a whole code stands for.
    #[inline(always)]
    pub(super) fn steps(&self, code: u32) -> i32 {
        self.lowest.wrapping_add(code as i32)
    }
}

/// The bricks that cover a block of nodes which begins at a brick's corner.
pub(crate) fn covering<const D: usize>(nodes: &Block<D>, shift: u32) -> Block<D> {
    let size = nodes.size.map(|size| (size - 1).div_ceil(1 << shift).max(1));
    Block { first: nodes.first.map(|at| at >> shift), size }
}

/// The nodes of a brick, in a level that ends with `last_node`.
#[inline(always)]
pub(crate) fn nodes_of<const D: usize>(brick: [u32; D], shift: u32, last: [u32; D]) -> Block<D> {
    let first = brick.map(|at| at << shift);
    let size = array::from_fn(|axis| last[axis].wrapping_sub(first[axis]).min(1 << shift) + 1);
    Block { first, size }
}

impl<'a, const D: usize> Bricks<'a, D> {
    pub const fn open(grid: &Shape<D>, section: &Section, bytes: &'a [u8]) -> Result<Self, Error> {
        let (level, shift) = (section.level as u32, section.shift as u32);
        if level > grid.root_level() || shift as usize * D > MAX_VOLUME_BITS {
            return Err(Error::Invalid("level or size of bricks"));
        }
        let (last_node, mut counts) = (grid.last_node(level), [0; D]);
        each_axis!(axis in D => counts[axis] = (last_node[axis].saturating_sub(1) >> shift) + 1);
        let bricks = Block { first: [0; D], size: counts };
        if bricks.volume() > (bytes.len() / ENTRY_LEN) as u64 {
            return Err(Error::Invalid("table of bricks"));
        }
        Ok(Self { bytes, level, shift, step: section.step, last_node, counts })
    }

    #[inline(always)]
    pub fn brick(&self, brick: [u32; D]) -> Brick<D> {
        let index = (0..D).rev().fold(0u32, |index, axis| {
            index.wrapping_mul(self.counts[axis]).wrapping_add(brick[axis])
        });
        let entry = u64_at(self.bytes, (index as usize).wrapping_mul(ENTRY_LEN));
        Brick {
            nodes: nodes_of(brick, self.shift, self.last_node),
            start: entry as u32,
            lowest: (entry >> 32) as i32 >> 6,
            width: (entry >> 32) as u32 & 63,
        }
    }

    /// The bricks that hold a block of nodes, each node in at least one.
    pub fn holding(&self, nodes: &Block<D>) -> Block<D> {
        let last = nodes.last();
        let first = array::from_fn(|a| (nodes.first[a] >> self.shift).min(self.counts[a] - 1));
        let last = array::from_fn(|a| (last[a].saturating_sub(1) >> self.shift).max(first[a]));
        Block::between(first, last)
    }

    #[inline(always)]
    fn quanta(&self, brick: &Brick<D>, code: u32) -> f32 {
        if holds_floats(self.step) {
            f32::from_bits(code)
        } else {
            brick.steps(code) as f32 * self.step
        }
    }

    /// A cell's brick; for each of the cell's edges along x, bits that begin with its two codes;
    /// and how many bits apart those are. `is_wide` promises that no axis has only one node.
    #[inline(always)]
    pub(super) fn pairs(&self, cell: [u32; D], is_wide: bool) -> (Brick<D>, [u64; 4], u32) {
        let brick = self.brick(cell.map(|at| at >> self.shift));
        // These count nodes and not bits, so that they need not wait for the brick's entry.
        let (mut node, mut stride, mut strides) = (0, 1u32, [0; D]);
        for axis in 0..D {
            node += (cell[axis] - brick.nodes.first[axis]) * stride;
            strides[axis] = if is_wide || self.last_node[axis] > 0 { stride } else { 0 };
            stride = stride.wrapping_mul(brick.nodes.size[axis]);
        }
        let (bytes, mut pairs) = (self.bytes, [0; 4]);
        for edge in 0..Corners::<D>::COUNT / 2 {
            let node =
                (1..D).fold(node, |node, a| node + (edge as u32 >> (a - 1) & 1) * strides[a]);
            // Two codes fit one load: whole codes are at most 28 bits wide, and floats start on
            // whole bytes.
            pairs[edge & 3] = bits_at(bytes, brick.start, node * brick.width);
        }
        let apart = strides[0] * brick.width;
        (brick, pairs, apart)
    }

    /// A cell's brick, and the codes at the cell's corners.
    #[cfg_attr(soft_float, inline(never))]
    #[cfg_attr(not(soft_float), inline(always))]
    pub(super) fn codes(&self, cell: [u32; D]) -> (Brick<D>, [u32; 8]) {
        let ((brick, pairs, apart), mut codes) = (self.pairs(cell, false), [0; 8]);
        for edge in 0..Corners::<D>::COUNT / 2 {
            codes[(2 * edge) & 7] = pairs[edge & 3] as u32 & brick.mask();
            codes[(2 * edge + 1) & 7] = (pairs[edge & 3] >> apart) as u32 & brick.mask();
        }
        (brick, codes)
    }

    /// The quanta at the corners of a cell of this level.
    pub fn corners(&self, cell: [u32; D]) -> Corners<D> {
        let (brick, codes) = self.codes(cell);
        Corners::from_fn(|corner| self.quanta(&brick, codes[corner & 7]))
    }

    /// The quanta at one node.
    pub fn node(&self, node: [u32; D]) -> f32 {
        let brick = self.brick(self.holding(&Block { first: node, size: [1; D] }).first);
        self.read(&brick, brick.nodes.index(node) as u32)
    }

    /// The quanta at a node of a coarser level, which this level has too.
    pub fn coarser_node(&self, level: u32, node: [u32; D]) -> f32 {
        self.node(array::from_fn(|a| (node[a] << (level - self.level)).min(self.last_node[a])))
    }

    #[inline(always)]
    fn read(&self, brick: &Brick<D>, index: u32) -> f32 {
        let bits = bits_at(self.bytes, brick.start, index * brick.width);
        self.quanta(brick, low_bits(bits, brick.width))
    }

    /// Bounds on the quanta in a block of nodes, from its bricks' entries alone.
    pub fn bounds(&self, nodes: &Block<D>) -> [f32; 2] {
        if holds_floats(self.step) {
            return [f32::NEG_INFINITY, f32::INFINITY];
        }
        let bricks = self.holding(nodes).iter().map(|brick| self.brick(brick));
        bricks.fold([f32::INFINITY, f32::NEG_INFINITY], |[low, high], brick| {
            let highest = self.quanta(&brick, brick.mask());
            [low.min(self.quanta(&brick, 0)), high.max(highest)]
        })
    }

    /// The quanta that a block of nodes has throughout, if its bricks are constant and agree.
    pub fn constant(&self, nodes: &Block<D>) -> Option<f32> {
        let holding = self.holding(nodes);
        let value = self.read(&self.brick(holding.first), 0);
        let mut bricks = holding.iter().map(|brick| self.brick(brick));
        bricks.all(|brick| brick.width == 0 && self.read(&brick, 0) == value).then_some(value)
    }

    /// The nodes that have a code of their own. A constant brick stores none, and the nodes of a face
    /// count for the brick above it.
    pub fn coded_nodes(&self) -> u64 {
        let all = Block { first: [0; D], size: self.counts };
        let coded = all.iter().map(|brick| self.brick(brick)).filter(|brick| brick.width > 0);
        let own = |Brick { nodes, .. }: Brick<D>| {
            let size =
                array::from_fn(|a| nodes.size[a] - u32::from(nodes.last()[a] < self.last_node[a]));
            Block { size, ..nodes }.volume()
        };
        coded.map(own).sum()
    }

    /// Calls `put` with each entry of an array over `nodes` and the quanta there.
    #[inline(always)]
    pub fn decode(&self, nodes: &Block<D>, out: &mut [f32], put: impl Fn(&mut f32, f32)) {
        for brick in self.holding(nodes).iter() {
            let brick = self.brick(brick);
            let common = brick.nodes.intersect(nodes);
            for row in common.rows() {
                let out = &mut out[nodes.index(row) as usize..][..common.size[0] as usize];
                if brick.width == 0 {
                    let value = self.quanta(&brick, 0);
                    out.iter_mut().for_each(|out| put(out, value));
                    continue;
                }
                for (out, index) in out.iter_mut().zip(brick.nodes.index(row) as u32..) {
                    put(out, self.read(&brick, index));
                }
            }
        }
    }
}

/// The range of the codes of a brick in a window.
#[inline(always)]
pub(crate) fn range<const D: usize>(
    window: &Block<D>,
    codes: &[f32],
    brick: &Block<D>,
) -> Interval {
    let (mut low, mut high) = (f32::INFINITY, f32::NEG_INFINITY);
    for row in brick.rows() {
        for &code in &codes[window.index(row) as usize..][..brick.size[0] as usize] {
            low = if code < low { code } else { low };
            high = if code > high { code } else { high };
        }
    }
    Interval { low, high }
}

/// A brick's lowest code, and the width of the others above it.
#[derive(Clone, Copy)]
pub(crate) struct Coding {
    lowest: i32,
    pub width: u32,
    float: bool,
}

impl Coding {
    /// For whole codes in a range, or for any that are stored as floats.
    #[inline(always)]
    pub fn new(Interval { low, high }: Interval, float: bool) -> Self {
        let (lowest, width) =
            if float { (0, FLOAT_WIDTH) } else { (low as i32, width_of((high - low) as u32)) };
        Self { lowest, width, float }
    }

    /// The entry of a brick whose codes start at a place.
    #[inline(always)]
    pub fn entry(self, start: usize) -> [u8; ENTRY_LEN] {
        (start as u64 | u64::from((self.lowest << 6) as u32 | self.width) << 32).to_le_bytes()
    }

    /// Writes the codes of some nodes in a window, up to a whole byte.
    #[inline(always)]
    pub fn write<const D: usize>(
        self,
        window: &Block<D>,
        codes: &[f32],
        nodes: &Block<D>,
        out: &mut Writer,
    ) {
        let Self { lowest, width, float } = self;
        let row = |row| &codes[window.index(row) as usize..][..nodes.size[0] as usize];
        let code = |&v: &f32| if float { v.to_bits() } else { (v - lowest as f32) as u32 };
        out.put_codes(nodes.rows().flat_map(row).map(|value| (code(value), width)));
    }
}

/// The bytes of a brick's codes.
pub(crate) fn payload_len(nodes: u64, width: u32) -> u64 {
    (nodes * u64::from(width)).div_ceil(8)
}

/// Writes the entries and then the codes of the bricks in a window. `codes` are whole numbers
/// unless `float`. The entries' starts count from the end of the entries.
#[inline(always)]
pub(crate) fn write_window<const D: usize>(
    window: &Block<D>,
    codes: &[f32],
    shift: u32,
    float: bool,
    out: &mut Writer,
) {
    let bricks = covering(window, shift);
    let entries = out.reserve(bricks.len() * ENTRY_LEN);
    let payloads = out.len;
    for (index, brick) in bricks.iter().enumerate() {
        let nodes = nodes_of(brick, shift, window.last());
        let range = if float { Interval::around([]) } else { range(window, codes, &nodes) };
        let coding = Coding::new(range, float);
        out.put_at(entries + index * ENTRY_LEN, &coding.entry(out.len - payloads));
        if coding.width > 0 {
            coding.write(window, codes, &nodes, out);
        }
    }
}

/// Adds what [`write_window`] wrote to a section whose next free entry is at `entry_at`.
pub(crate) fn append_window(staged: &[u8], bricks: usize, entry_at: &mut usize, out: &mut Writer) {
    for index in 0..bricks {
        let entry = u64_at(staged, index * ENTRY_LEN).wrapping_add(out.len as u64);
        out.put_at(*entry_at, &entry.to_le_bytes());
        *entry_at += ENTRY_LEN;
    }
    out.put(&staged[bricks * ENTRY_LEN..]);
}
