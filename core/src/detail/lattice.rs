//! The octree, the quadtree and the binary tree over a grid of samples, as a nested grid.

use core::array;

use super::rule::{MAX_CORNERS, MAX_POINTS};
use super::{NestedGrid, NumberedGrid, Rule};
use crate::grid::Shape;

/// The cells of all levels over a shape. A node is a sample's position, and its index is the
/// sample's place in memory. Corners are numbered with x fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice<const D: usize> {
    pub(super) shape: Shape<D>,
    /// Along a periodic axis, the position that is 0 over again.
    seam: [u32; D],
}

/// A cell of a [`Lattice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LatticeCell<const D: usize> {
    pub(super) min: [u32; D],
    pub(super) level: u8,
    /// A bit for each axis along which it is cut. Where the domain ends, a cell may be too narrow.
    cut: u8,
    /// Whether it has its full width along every axis.
    is_whole: bool,
}

impl<const D: usize> Lattice<D> {
    /// The lattice over a shape.
    pub fn new(shape: Shape<D>) -> Self {
        Self { shape, seam: [u32::MAX; D] }
    }

    /// Makes the last samples along an axis the same nodes as the first.
    pub(super) fn join_ends(&mut self, axis: usize) {
        self.seam[axis] = self.shape.last[axis];
    }

    pub(super) fn period(&self, axis: usize) -> Option<f32> {
        (self.seam[axis] != u32::MAX).then_some(self.seam[axis] as f32)
    }

    /// The position some half widths into a cell. At level 3, the halves 0, 1 and 2 lie 0, 4 and 8
    /// samples in. Halving comes last, so that 2 halves of a cell of level 0 are still 1 sample.
    #[inline]
    fn along(&self, cell: &LatticeCell<D>, axis: usize, halves: u8) -> u32 {
        let at =
            (cell.min[axis] + (u32::from(halves) << cell.level >> 1)).min(self.shape.last[axis]);
        if at == self.seam[axis] { 0 } else { at }
    }

    #[inline]
    pub(super) fn cell(&self, level: u32, min: [u32; D]) -> LatticeCell<D> {
        let is_cut =
            |axis: usize| level > 0 && min[axis] + (1 << level >> 1) < self.shape.last[axis];
        let cut = (0..D).fold(0, |cut, axis| cut | u8::from(is_cut(axis)) << axis);
        let is_whole = (0..D).all(|axis| min[axis] + (1 << level) <= self.shape.last[axis]);
        LatticeCell { min, level: level as u8, cut, is_whole }
    }
}

impl<const D: usize> LatticeCell<D> {
    /// Its number along each axis among the cells of its level.
    #[inline]
    pub(super) fn index(&self) -> [u32; D] {
        self.min.map(|at| at >> self.level)
    }

    /// Which of the rule's children lies at a corner, if any does.
    #[inline]
    pub(super) fn child_at(&self, corner: usize) -> Option<usize> {
        // A cell has an upper child only along the axes that are cut. If only x is, `cut` is binary
        // 001, and only the corners 0 and 1 have a child.
        let is_there = corner & !usize::from(self.cut) == 0;
        is_there.then(|| usize::from(self.table().child_at[corner % MAX_CORNERS]))
    }

    #[inline]
    fn table(&self) -> &'static Table {
        &TABLES[D - 1][usize::from(self.cut % 8)]
    }
}

impl<const D: usize> NestedGrid for Lattice<D> {
    type Element = LatticeCell<D>;
    type Node = [u32; D];

    fn top_level(&self) -> u32 {
        self.shape.root_level()
    }

    fn roots(&self, visit: &mut dyn FnMut(LatticeCell<D>)) {
        visit(self.cell(self.top_level(), [0; D]));
    }

    #[inline]
    fn level(&self, cell: &LatticeCell<D>) -> u32 {
        cell.level.into()
    }

    #[inline]
    fn rule(&self, cell: &LatticeCell<D>) -> Rule<'_> {
        Rule { corners: 1 << D, ..RULES[D - 1][usize::from(cell.cut % 8)] }
    }

    #[inline]
    fn node(&self, cell: &LatticeCell<D>, point: usize) -> [u32; D] {
        let halves = cell.table().halves[point];
        let mut node = [0; D];
        (0..D).for_each(|axis| node[axis] = self.along(cell, axis, halves[axis]));
        node
    }

    #[inline]
    fn child(&self, cell: &LatticeCell<D>, child: usize) -> LatticeCell<D> {
        let (table, level) = (cell.table(), u32::from(cell.level) - 1);
        let halves = table.halves[usize::from(table.children[child][0])];
        self.cell(level, array::from_fn(|axis| cell.min[axis] + (u32::from(halves[axis]) << level)))
    }

    #[inline]
    fn weight(&self, cell: &LatticeCell<D>, point: usize) -> f32 {
        if cell.is_whole {
            return 0.5;
        }
        let axis = usize::from(cell.table().axes[point]);
        let (width, room) = (1 << cell.level, self.shape.last[axis] - cell.min[axis]);
        if room >= width { 0.5 } else { (width / 2) as f32 / room as f32 }
    }

    fn position(&self, node: [u32; D]) -> [f32; 3] {
        array::from_fn(|axis| node.get(axis).map_or(0.0, |&at| at as f32))
    }

    fn diameter(&self, level: u32) -> f32 {
        let widths = self.shape.last.map(|last| last.min(1 << level.min(31)) as f32);
        libm::sqrtf(widths.iter().map(|width| width * width).sum())
    }
}

impl<const D: usize> NumberedGrid for Lattice<D> {
    #[inline]
    fn index(&self, node: [u32; D]) -> usize {
        let along =
            |index, axis: usize| index * (self.shape.last[axis] as usize + 1) + node[axis] as usize;
        (0..D).rev().fold(0, along)
    }

    #[inline]
    fn indices(&self, cell: &LatticeCell<D>) -> [usize; MAX_POINTS] {
        // Most cells are cut along every axis, and a constant table unrolls their loop.
        let whole = const { Table::new(D, (1 << D) - 1).halves };
        let (mut offsets, mut stride) = ([[0; 3]; 3], 1);
        for (axis, offsets) in offsets.iter_mut().enumerate().take(D) {
            for (halves, offset) in (0..).zip(offsets) {
                *offset = self.along(cell, axis, halves) as usize * stride;
            }
            stride *= self.shape.last[axis] as usize + 1;
        }
        let (mut indices, [xs, ys, zs]) = ([0; MAX_POINTS], offsets);
        let index =
            |[x, y, z]: [u8; 3]| xs[usize::from(x)] + ys[usize::from(y)] + zs[usize::from(z)];
        if cell.cut == (1 << D) - 1 {
            (0..MAX_POINTS).for_each(|point| indices[point] = index(whole[point]));
        } else {
            (0..MAX_POINTS).for_each(|point| indices[point] = index(cell.table().halves[point]));
        }
        indices
    }

    fn elements(&self, level: u32, visit: &mut dyn FnMut(LatticeCell<D>)) {
        for index in self.shape.cells(level).iter() {
            visit(self.cell(level, index.map(|at| at << level)));
        }
    }
}

/// The refinement of a cell that is cut along some of its axes.
#[derive(Clone, Copy)]
struct Table {
    /// For each point, how many half widths it lies from the lowest corner along each axis.
    halves: [[u8; 3]; MAX_POINTS],
    /// For each new node, the axis along which it is interpolated, and between which points.
    axes: [u8; MAX_POINTS],
    between: [[u8; 2]; MAX_POINTS],
    points: usize,
    children: [[u8; MAX_CORNERS]; MAX_CORNERS],
    child_at: [u8; MAX_CORNERS],
}

impl Table {
    const EMPTY: Self = Self {
        halves: [[0; 3]; MAX_POINTS],
        axes: [0; MAX_POINTS],
        between: [[0; 2]; MAX_POINTS],
        points: 0,
        children: [[0; MAX_CORNERS]; MAX_CORNERS],
        child_at: [0; MAX_CORNERS],
    };

    /// Cuts along one axis after another, which is also how a stored field predicts.
    const fn new(axes: usize, cut: usize) -> Self {
        let mut table = Self::EMPTY;
        while table.points < 1 << axes {
            table.halves[table.points] = place(table.points, 0, 0);
            table.points += 1;
        }
        let mut axis = 0;
        while axis < axes {
            let (mut lower, known) = (0, table.points);
            while lower < known && cut >> axis & 1 == 1 {
                let mut halves = table.halves[lower];
                if halves[axis] == 0 {
                    halves[axis] = 2;
                    table.between[table.points] = [lower as u8, table.find(halves)];
                    halves[axis] = 1;
                    (table.halves[table.points], table.axes[table.points]) = (halves, axis as u8);
                    table.points += 1;
                }
                lower += 1;
            }
            axis += 1;
        }
        let (mut at, mut child) = (0, 0);
        while at < 1 << axes {
            let mut corner = 0;
            while corner < 1 << axes && at & !cut == 0 {
                table.children[child][corner] = table.find(place(corner, at, cut));
                corner += 1;
            }
            table.child_at[at] = child as u8;
            child += (at & !cut == 0) as usize;
            at += 1;
        }
        table
    }

    const fn find(&self, halves: [u8; 3]) -> u8 {
        let mut point = 0;
        while !matches!(self.halves[point], [x, y, z] if x == halves[0] && y == halves[1] && z == halves[2])
        {
            point += 1;
        }
        point as u8
    }
}

/// Where a corner of the child at `at` lies, in half widths.
const fn place(corner: usize, at: usize, cut: usize) -> [u8; 3] {
    let (mut halves, mut axis) = ([0; 3], 0);
    while axis < 3 {
        // A child is 1 half wide along an axis that is cut, and 2 halves wide along any other.
        halves[axis] = ((at >> axis & 1) + (corner >> axis & 1) * (2 - (cut >> axis & 1))) as u8;
        axis += 1;
    }
    halves
}

/// Fills an array with an entry for each number of axes and each choice of axes to cut.
macro_rules! for_each_cut {
    ($blank:expr, |$axes:ident, $cut:ident| $entry:expr) => {{
        let (mut all, mut entry) = ([[$blank; 8]; 3], 0);
        while entry < 24 {
            // Each row has 8 entries, but 1 or 2 axes have only 2 or 4 cuts, which then repeat.
            let ($axes, $cut): (usize, usize) = (entry / 8 + 1, entry % 8 % (2 << (entry / 8)));
            all[entry / 8][entry % 8] = $entry;
            entry += 1;
        }
        all
    }};
}

static TABLES: [[Table; 8]; 3] = for_each_cut!(Table::EMPTY, |axes, cut| Table::new(axes, cut));

static CHILDREN: [[[&[u8]; MAX_CORNERS]; 8]; 3] =
    for_each_cut!([&[] as &[u8]; MAX_CORNERS], |axes, cut| {
        let (mut children, mut child) = ([&[] as &[u8]; MAX_CORNERS], 0);
        while child < MAX_CORNERS {
            children[child] = TABLES[axes - 1][cut].children[child].split_at(1 << axes).0;
            child += 1;
        }
        children
    });

static RULES: [[Rule; 8]; 3] = for_each_cut!(Rule::TRIANGLE, |axes, cut| {
    let table = &TABLES[axes - 1][cut];
    Rule {
        corners: 1 << axes,
        new_nodes: table.between.split_at(table.points).0.split_at(1 << axes).1,
        children: CHILDREN[axes - 1][cut].split_at(1 << cut.count_ones()).0,
    }
});
