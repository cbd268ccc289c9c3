//! The rule on a box of nodes, each worked out once.

use core::marker::PhantomData;
use core::{array, mem};

use super::{Form, Rule, radial};
use crate::grid::{Axis, Block, Shape, round, subdivide};
use crate::work::vectorized;

#[derive(Clone, Copy, Default)]
pub(in crate::field) struct Blocks<'a>(PhantomData<Arrays<'a>>);

/// The quanta of a block, and room to work in. Each array has half of [`block_scratch_len`].
pub(in crate::field) struct Arrays<'a> {
    pub quanta: &'a mut [f32],
    pub spare: &'a mut [f32],
    /// Where the next level's quanta go, if not into one of the two.
    pub out: Option<&'a mut [f32]>,
}

/// The scratch for a block: two arrays, with room for the nodes that enclose it.
pub(crate) fn block_scratch_len<const D: usize>(block: &Block<D>) -> usize {
    let padded = Block { first: [0; D], size: block.size.map(|size| size.saturating_add(2)) };
    padded.size.iter().fold(2, |len, &size| len.saturating_mul(size as usize))
}

impl<'a, const D: usize> Form<D> for Blocks<'a> {
    type Nodes = Block<D>;
    type Quanta = Arrays<'a>;

    fn predict(self, rule: Rule<D>, nodes: Block<D>, arrays: &mut Arrays) {
        predict(rule.grid(), rule.level, &nodes, arrays);
    }

    fn snap(self, _: Rule<D>, nodes: Block<D>, arrays: &mut Arrays) {
        let quanta = &mut arrays.quanta[..nodes.len()];
        vectorized(
            #[inline(always)]
            || quanta.iter_mut().for_each(|quanta| *quanta = round(*quanta)),
        );
    }

    fn add_offsets(self, rule: Rule<D>, nodes: Block<D>, arrays: &mut Arrays) {
        rule.offsets.add_all(&nodes, &nodes, arrays.quanta);
    }

    fn add_radial_offsets(self, rule: Rule<D>, nodes: Block<D>, arrays: &mut Arrays) {
        let closure = radial::closure(&nodes);
        let stored = closure.intersect(&rule.grid().nodes(rule.level));
        if !rule.offsets.any_offset(&stored) {
            return;
        }
        let lifted = &mut arrays.spare[..closure.len()];
        lifted.fill(0.0);
        rule.offsets.add_all(&stored, &closure, lifted);
        radial::lift(rule.grid(), rule.level, &closure, lifted);
        let rows = arrays.quanta.chunks_exact_mut(nodes.size[0] as usize);
        for (row, quanta) in nodes.rows().zip(rows) {
            let offsets = &lifted[closure.index(row) as usize..];
            quanta.iter_mut().zip(offsets).for_each(|(quanta, offset)| *quanta += offset);
        }
    }
}

/// Each axis takes the quanta from one array to the other.
fn predict<const D: usize>(grid: &Shape<D>, level: u32, nodes: &Block<D>, arrays: &mut Arrays) {
    let mut stretched = nodes.enclosing(1);
    for axis in 0..D {
        if let Some(out) = arrays.out.take_if(|_| axis == D - 1) {
            arrays.spare = out;
        }
        let (from, to) = (&*arrays.quanta, &mut *arrays.spare);
        stretched = stretch(grid.axis(axis, level), axis, &stretched, from, nodes, to);
        mem::swap(&mut arrays.quanta, &mut arrays.spare);
    }
}

/// Predicts a block of nodes from the nodes that enclose it one level up, which `coarse` holds.
/// Both `coarse` and `out` need half of [`block_scratch_len`], and both are overwritten.
pub(crate) fn refine_block<const D: usize>(
    grid: &Shape<D>,
    level: u32,
    nodes: &Block<D>,
    coarse: &mut [f32],
    out: &mut [f32],
) {
    let arrays = &mut Arrays { quanta: coarse, spare: out, out: None };
    predict(grid, level, nodes, arrays);
    // The arrays swap once for each axis, so an even number of axes leaves the result in `coarse`.
    if D.is_multiple_of(2) {
        arrays.spare[..nodes.len()].copy_from_slice(&arrays.quanta[..nodes.len()]);
    }
}

/// Refines an array along one axis to `target`'s nodes, and returns the block that it then covers.
fn stretch<const D: usize>(
    lattice: Axis,
    axis: usize,
    block: &Block<D>,
    from: &[f32],
    target: &Block<D>,
    to: &mut [f32],
) -> Block<D> {
    let pick =
        |own: [u32; D], new: [u32; D]| array::from_fn(|a| if a == axis { new[a] } else { own[a] });
    let result =
        Block { first: pick(block.first, target.first), size: pick(block.size, target.size) };
    let slab: usize = block.size[..axis].iter().map(|&size| size as usize).product();
    let from = from[..block.len()].chunks_exact(slab * block.size[axis] as usize);
    let to = to[..result.len()].chunks_exact_mut(slab * result.size[axis] as usize);
    vectorized(
        #[inline(always)]
        || {
            for (from, to) in from.zip(to) {
                if slab == 1 {
                    stretch_row(lattice, target.first[axis], from, to);
                } else {
                    stretch_slabs(lattice, target.first[axis], slab, from, to);
                }
            }
        },
    );
    result
}

#[inline(always)]
fn stretch_slabs(lattice: Axis, first: u32, slab: usize, from: &[f32], to: &mut [f32]) {
    for (to, node) in to.chunks_exact_mut(slab).zip(first..) {
        let (below, above) = from[(node / 2 - first / 2) as usize * slab..].split_at(slab);
        if node % 2 == 0 {
            to.copy_from_slice(below);
        } else {
            let weight = lattice.weight(node);
            to.iter_mut()
                .zip(below)
                .zip(above)
                .for_each(|((to, &a), &b)| *to = subdivide(a, b, weight));
        }
    }
}

#[inline(always)]
fn stretch_row(lattice: Axis, first: u32, from: &[f32], to: &mut [f32]) {
    // Most of a row is pairs of an even node, which is copied, and an odd node halfway to the next.
    // The general loop takes the row's ends, since the weight may differ in the last cell. Of the
    // nodes 3 to 10, the head is 3, the pairs are (4, 5) and (6, 7), and the tail is 8 to 10.
    let lead = first as usize % 2;
    let pairs = to.len().saturating_sub(lead + 2) / 2;
    let (head, rest) = to.split_at_mut(lead);
    let (body, tail) = rest.split_at_mut(2 * pairs);
    stretch_slabs(lattice, first, 1, from, head);
    let from = &from[lead..];
    for ((pair, &a), &b) in
        body.as_chunks_mut().0.iter_mut().zip(from).zip(&from[1.min(from.len())..])
    {
        *pair = [a, subdivide(a, b, 0.5)];
    }
    stretch_slabs(lattice, first + (lead + 2 * pairs) as u32, 1, &from[pairs..], tail);
}
