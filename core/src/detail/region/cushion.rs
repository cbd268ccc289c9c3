//! The window that is shown finely, and the coefficients that are set aside along its faces.
//!
//! See section 3.2 of Udeshi, Hudson and Papka.

use alloc::vec::Vec;

use crate::grid::{Block, Shape};

/// A fine and a coarse level over a shape. A *window* is a block of the coarse level's nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Levels<const D: usize> {
    pub shape: Shape<D>,
    pub fine: u32,
    pub coarse: u32,
}

impl<const D: usize> Levels<D> {
    /// The fine steps in a coarse one.
    pub fn ratio(&self) -> u32 {
        1 << (self.coarse - self.fine)
    }

    /// The samples in a window.
    pub fn samples(&self, window: &Block<D>) -> Block<D> {
        let [min, max] =
            [window.first, window.last()].map(|at| self.shape.position(self.coarse, at));
        Block::between(min, max)
    }

    /// The fine level's nodes in a window.
    pub fn nodes(&self, window: &Block<D>) -> Block<D> {
        let [min, max] = [window.first, window.last()].map(|node| node.map(|at| at * self.ratio()));
        Block::between(min, max).intersect(&self.shape.nodes(self.fine))
    }

    /// The axes and sides on which a window ends within the domain.
    pub fn faces(&self, window: Block<D>) -> impl Iterator<Item = (usize, bool)> + use<D> {
        let last = self.shape.last_node(self.coarse);
        let sides = (0..D).flat_map(|axis| [(axis, false), (axis, true)]);
        sides.filter(move |&(axis, is_upper)| {
            if is_upper { window.last()[axis] < last[axis] } else { window.first[axis] > 0 }
        })
    }

    /// Visits the fine nodes of a block that the coarse level lacks, with the place of each in an
    /// array over `outer` and in the volume.
    pub fn each_detail(
        &self,
        nodes: &Block<D>,
        outer: &Block<D>,
        mut visit: impl FnMut(usize, usize),
    ) {
        if nodes.volume() == 0 {
            return;
        }
        let (last, mask) = (self.shape.last_node(self.fine), self.ratio() - 1);
        let along = |axis: usize| nodes.first[axis]..nodes.first[axis] + nodes.size[axis];
        let [xs, ys, zs] = self.shape.offsets(|axis| {
            let lattice = self.shape.axis(axis, self.fine);
            along(axis).map(move |node| lattice.position(node))
        });
        let is_coarse = |axis: usize, step: usize| {
            let node = nodes.first.get(axis).map_or(0, |first| first + step as u32);
            node & mask == 0 || node == last[axis]
        };
        let [width, height] =
            [0, 1].map(|axis| outer.size.get(axis).map_or(1, |&size| size as usize));
        let first = outer.index(nodes.first) as usize;
        for (z, plane) in zs.iter().enumerate() {
            for (y, row) in ys.iter().enumerate() {
                let is_coarse_row = is_coarse(1, y) && is_coarse(2, z);
                for (x, column) in xs.iter().enumerate() {
                    if !(is_coarse_row && is_coarse(0, x)) {
                        visit(first + (z * height + y) * width + x, plane + row + column);
                    }
                }
            }
        }
    }
}

/// The layers of a block at one end of an axis.
pub(super) fn end<const D: usize>(
    block: &Block<D>,
    axis: usize,
    is_upper: bool,
    layers: u32,
) -> Block<D> {
    let mut end = *block;
    end.size[axis] = layers.min(block.size[axis]);
    end.first[axis] += if is_upper { block.size[axis] - end.size[axis] } else { 0 };
    end
}

/// The coefficients up to half a coarse cell from a window's faces. With zeros in their places, the
/// window meets the coarse cells around it without a step.
#[derive(Clone, Debug, Default)]
pub(super) struct Cushion<const D: usize> {
    /// Blocks of fine nodes that do not overlap.
    slabs: Vec<(Block<D>, Vec<f32>)>,
}

impl<const D: usize> Cushion<D> {
    /// Puts the coefficients among some nodes back in their places.
    pub fn put_back(&self, levels: &Levels<D>, among: &Block<D>, data: &mut [f32]) {
        for (slab, kept) in &self.slabs {
            levels.each_detail(&slab.intersect(among), slab, |place, at| data[at] = kept[place]);
        }
    }

    /// The cushion of another window. It takes the coefficients among some nodes out of `data`, and
    /// has the others in common with this one.
    pub fn moved(
        &self,
        levels: &Levels<D>,
        window: Block<D>,
        among: &Block<D>,
        data: &mut [f32],
    ) -> Self {
        let (mut rest, layers) = (levels.nodes(&window), levels.ratio() / 2 + 1);
        let slabs = levels.faces(window).map(|(axis, is_upper)| {
            let slab = end(&rest, axis, is_upper, layers);
            rest = end(&rest, axis, !is_upper, rest.size[axis] - slab.size[axis]);
            let mut kept = alloc::vec![0.0; slab.len()];
            for (old, before) in &self.slabs {
                copy_common(old, before, &slab, &mut kept);
            }
            levels.each_detail(&slab.intersect(among), &slab, |place, at| {
                kept[place] = core::mem::take(&mut data[at]);
            });
            (slab, kept)
        });
        Self { slabs: slabs.collect() }
    }
}

/// Copies what an array over one block has in common with an array over another.
fn copy_common<const D: usize>(from: &Block<D>, source: &[f32], to: &Block<D>, target: &mut [f32]) {
    let (mut starts, mut run) = (from.intersect(to), 1);
    if starts.volume() == 0 {
        return;
    }
    // Rows that are whole in both arrays follow each other, and go in one piece.
    for axis in 0..D {
        let size = core::mem::replace(&mut starts.size[axis], 1);
        run *= size as usize;
        if size < from.size[axis].max(to.size[axis]) {
            break;
        }
    }
    for start in starts.iter() {
        let source = &source[from.index(start) as usize..][..run];
        target[to.index(start) as usize..][..run].copy_from_slice(source);
    }
}
