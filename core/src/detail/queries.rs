//! Values of a projected field at points and at boxes of samples.

use core::array;

use super::Projected;
use super::projected::Node;
use crate::field::{Cell, DecodeError, Tree};
use crate::grid::{Block, MAX_LEVEL, Shape};

impl<const D: usize> Projected<'_, D> {
    /// Evaluates many points with the results of [`Tree::eval`], and faster where one lies near the
    /// one before. If the slices' lengths differ, the shorter one counts.
    pub fn eval_many(&self, points: &[[f32; D]], values: &mut [f32]) {
        let mut path = Path::default();
        for (&point, value) in points.iter().zip(values) {
            let (leaf, within) = path.locate(self, self.wrap(point));
            *value = leaf.values.at_sparing(within);
        }
    }

    /// The value at a point, and its derivatives per grid step, as
    /// [`Field::eval_with_gradient`](crate::Field::eval_with_gradient) gives them.
    pub fn eval_with_gradient(&self, point: [f32; D]) -> (f32, [f32; D]) {
        let (leaf, within) = Path::default().locate(self, self.wrap(point));
        let (slopes, widths) = (leaf.values.gradient(within), widths(&leaf));
        (leaf.values.at_sparing(within), array::from_fn(|axis| slopes[axis] / widths[axis]))
    }

    /// Fills `out` with the box of `size` samples that begins at `first`, x fastest. Each is what
    /// [`Tree::eval`] gives there.
    pub fn decode(
        &self,
        first: [usize; D],
        size: Shape<D>,
        out: &mut [f32],
    ) -> Result<(), DecodeError> {
        let (sizes, limits) = (size.sizes(), self.shape().sizes());
        if (0..D).any(|axis| first[axis].saturating_add(sizes[axis]) > limits[axis]) {
            return Err(DecodeError::Outside);
        } else if out.len() as u64 != size.samples() {
            return Err(DecodeError::Buffer);
        }
        let wanted = Block { first: first.map(|at| at as u32), ..size.nodes(0) };
        // A sample between two cells belongs to the upper one.
        let own = |node: &Node<D>| {
            let (cell, last) = (self.cell(node), self.lattice().last);
            let max = array::from_fn(|a| cell.max()[a] - u32::from(cell.max()[a] < last[a]));
            Block::between(cell.min(), max).intersect(&wanted)
        };
        self.projection().walk(
            |node| own(node).volume() > 0,
            |node| {
                let leaf = self.cell(node);
                for sample in own(node).iter() {
                    out[wanted.index(sample) as usize] =
                        leaf.values.at_sparing(place_in(&leaf, sample, [0.0; D]));
                }
            },
        );
        Ok(())
    }

    pub(super) fn wrap(&self, mut point: [f32; D]) -> [f32; D] {
        for (axis, x) in point.iter_mut().enumerate() {
            if let Some(period) = self.layout.lattice.period(axis) {
                *x %= period;
                *x += if *x < 0.0 { period } else { 0.0 };
            }
        }
        point
    }
}

/// The way down a tree to the last leaf that was asked for.
pub(super) struct Path<N, const D: usize> {
    nodes: heapless::Vec<N, { MAX_LEVEL as usize + 1 }>,
    leaf: Option<Cell<D>>,
}

impl<N, const D: usize> Default for Path<N, D> {
    fn default() -> Self {
        Self { nodes: heapless::Vec::new(), leaf: None }
    }
}

impl<N: Copy, const D: usize> Path<N, D> {
    /// The leaf that holds a point, clamped to the lattice, and the point's place in it.
    #[inline]
    pub fn locate(
        &mut self,
        tree: &impl Tree<D, Node = N>,
        point: [f32; D],
    ) -> (Cell<D>, [f32; D]) {
        let (unit, within) = tree.lattice().locate(point);
        let apart =
            self.leaf.map_or(0, |leaf| (0..D).fold(0, |bits, a| bits | leaf.min()[a] ^ unit[a]));
        let leaf = match self.leaf {
            Some(leaf) if apart >> leaf.level() == 0 => leaf,
            _ => self.descend(tree, unit, u32::BITS - apart.leading_zeros()),
        };
        (leaf, place_in(&leaf, unit, within))
    }

    /// Goes down to a unit cell, which lies in the path's cells from level `shared` up.
    fn descend(&mut self, tree: &impl Tree<D, Node = N>, unit: [u32; D], shared: u32) -> Cell<D> {
        let top = tree.lattice().root_level();
        self.nodes.truncate((top + 1 - shared) as usize);
        let mut node = self.nodes.pop().unwrap_or_else(|| tree.root());
        for level in (0..top - self.nodes.len() as u32).rev() {
            let corner = (0..D).map(|axis| (unit[axis] as usize >> level & 1) << axis).sum();
            match (!tree.is_leaf(&node)).then(|| tree.child(&node, corner)).flatten() {
                Some(child) => _ = self.nodes.push(core::mem::replace(&mut node, child)),
                None => break,
            }
        }
        *self.leaf.insert(tree.cell(&node))
    }
}

fn widths<const D: usize>(cell: &Cell<D>) -> [f32; D] {
    array::from_fn(|axis| (cell.max()[axis] - cell.min()[axis]).max(1) as f32)
}

/// The place in a cell of the point that lies some way past a sample.
#[inline]
fn place_in<const D: usize>(cell: &Cell<D>, sample: [u32; D], past: [f32; D]) -> [f32; D] {
    let widths = widths(cell);
    array::from_fn(|a| ((sample[a] - cell.min()[a]) as f32 + past[a]) / widths[a])
}
