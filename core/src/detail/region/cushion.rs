//! The window that is shown finely, and the coefficients that are set aside along its faces.

use alloc::vec::Vec;
use core::array;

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
        let (last, mask) = (self.shape.last_node(self.fine), self.ratio() - 1);
        let is_coarse = |axis: usize, at: u32| at & mask == 0 || at == last[axis];
        let along = self.shape.axis(0, self.fine);
        for row in nodes.rows() {
            let is_coarse_row = (1..D).all(|axis| is_coarse(axis, row[axis]));
            let start = array::from_fn(|axis| if axis == 0 { 0 } else { row[axis] });
            let start = self.shape.index(self.shape.position(self.fine, start)) as usize;
            for (x, place) in (row[0]..row[0] + nodes.size[0]).zip(outer.index(row) as usize..) {
                if !(is_coarse_row && is_coarse(0, x)) {
                    visit(place, start + along.position(x) as usize);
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
                let common = slab.intersect(old);
                let width = common.size[0] as usize;
                for row in common.rows() {
                    let before = &before[old.index(row) as usize..][..width];
                    kept[slab.index(row) as usize..][..width].copy_from_slice(before);
                }
            }
            levels.each_detail(&slab.intersect(among), &slab, |place, at| {
                kept[place] = core::mem::take(&mut data[at]);
            });
            (slab, kept)
        });
        Self { slabs: slabs.collect() }
    }
}
