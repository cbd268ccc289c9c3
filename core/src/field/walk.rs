//! The stored field as a [`Tree`]. Its bounds come from the widths of bricks and tiles, so the
//! file needs no table of ranges.

use super::Field;
use super::cells::Branch;
use super::offsets::Offsets;
use super::rule::{CellForm, Rule, in_best_form};
use crate::grid::{Block, Corners, Interval, Placement, Shape};
use crate::tree::{Cell, Tree};
use crate::work::vectorized;

/// Up to this many levels above the base, a cell's bounds come from the base's own values.
const READ_LEVELS: u32 = 2;
/// Covers the rounding of a sum of quanta.
///
/// It is 64 times what one rounding of an `f32` can add.
const ROUNDING: f32 = 1.0 / (1 << 18) as f32;
/// A cell is dense if one in so many of its samples may have an offset.
const DENSE: usize = 12;

/// A cell of a [`Field`] on the way down its [`Tree`].
#[derive(Clone, Copy, Debug)]
pub struct FieldNode<const D: usize> {
    /// Above the base's level, its quanta are left out until they are asked for.
    branch: Branch<D>,
    /// A bit for each finer level that has offsets in the cell or on its faces. Above the quick
    /// level, a bit for each that has a group there.
    levels: u32,
}

impl<const D: usize> Field<'_, D> {
    #[inline(never)]
    fn child_quanta(&self, parent: &FieldNode<D>, level: u32, index: [u32; D]) -> Corners<D> {
        in_best_form!(form => {
            if level == self.base.level {
                return form.store(&form.base(&self.base, index));
            }
            let has_offsets = parent.levels >> level & 1 == 1;
            let offsets = if has_offsets { self.offsets(level) } else { Offsets::NONE };
            let mut quanta = form.load(&parent.branch.quanta);
            Rule { field: self, level, offsets: &offsets }.apply(form, index, &mut quanta);
            form.store(&quanta)
        })
    }

    fn node(&self, branch: Branch<D>, candidates: u32) -> FieldNode<D> {
        let mut levels = candidates & ((1 << branch.level) - 1);
        for level in coarse_to_fine(levels) {
            let (offsets, nodes) = (self.offsets(level), self.nodes_in(&branch, level));
            let may_have = match branch.level <= self.quick_level() {
                true => offsets.any_offset(&nodes),
                false => offsets.any_group(nodes.first, nodes.last(), D - 1),
            };
            levels ^= u32::from(!may_have) << level;
        }
        FieldNode { branch, levels }
    }

    /// Bounds on a cell's values. They widen tile by tile, and come back unfinished as soon as
    /// they are `too_wide`.
    #[inline(always)]
    fn widen(&self, node: &FieldNode<D>, too_wide: impl Fn(Interval) -> bool) -> Interval {
        let cell = &node.branch;
        let Interval { low, high } = if cell.level > self.base.level {
            self.base_bounds(cell)
        } else {
            Interval::around(cell.quanta.0.into_iter().take(Corners::<D>::COUNT))
        };
        // A radial prediction passes on the offsets of the edges and faces around it. A rounded
        // one stays between whole numbers, so it adds nothing.
        let factor = if self.header.radial { (Corners::<D>::COUNT - 1) as f32 } else { 1.0 };
        let mut bounds = Interval { low: self.value(low), high: self.value(high) };
        let mut coarser = 0.0;
        for level in coarse_to_fine(node.levels) {
            if too_wide(bounds) {
                break;
            }
            let (offsets, mut largest) = (self.offsets(level), 0.0);
            offsets.any_tile(
                &self.nodes_in(cell, level),
                #[inline(always)]
                |_, tile, slots| {
                    let own = tile.largest(slots, offsets.step);
                    if own <= largest {
                        return false;
                    }
                    largest = own;
                    let reach = (coarser + largest) * factor;
                    let reach = reach + (reach + low.abs() + high.abs()) * ROUNDING;
                    bounds =
                        Interval { low: self.value(low - reach), high: self.value(high + reach) };
                    too_wide(bounds)
                },
            );
            coarser += largest;
        }
        bounds
    }

    /// Bounds on the base's quanta in a cell above its level.
    fn base_bounds(&self, cell: &Branch<D>) -> Interval {
        let nodes = self.nodes_in(cell, self.base.level);
        if self.base.level == 0 || cell.level > self.base.level + READ_LEVELS {
            let [low, high] = self.base.bounds(&nodes);
            return Interval { low, high };
        }
        let mut quanta = [0.0; ((1 << READ_LEVELS) + 1usize).pow(3)];
        self.base.decode(&nodes, &mut quanta, |out, quanta| *out = quanta);
        Interval::around(quanta.iter().take(nodes.len()).copied())
    }
}

#[inline(always)]
fn coarse_to_fine(mut levels: u32) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let level = levels.checked_ilog2()?;
        levels ^= 1 << level;
        Some(level)
    })
}

impl<const D: usize> crate::tree::Sealed for Field<'_, D> {}

impl<const D: usize> Tree<D> for Field<'_, D> {
    type Node = FieldNode<D>;

    fn lattice(&self) -> Shape<D> {
        self.header.grid
    }

    fn placement(&self) -> Placement {
        Field::placement(self)
    }

    fn root(&self) -> FieldNode<D> {
        self.node(Field::root(self), (1 << self.base.level) - 1)
    }

    fn child(&self, parent: &FieldNode<D>, corner: usize) -> Option<FieldNode<D>> {
        let (grid, level) = (&self.header.grid, parent.branch.level.checked_sub(1)?);
        let index = Corners::node(parent.branch.index.map(|at| 2 * at), corner);
        if !grid.cells(level).contains(index) {
            return None;
        }
        let quanta = if level > self.base.level {
            Corners([0.0; 8])
        } else {
            self.child_quanta(parent, level, index)
        };
        Some(self.node(Branch { level, index, quanta }, parent.levels))
    }

    #[inline]
    fn is_leaf(&self, &FieldNode { branch, levels }: &FieldNode<D>) -> bool {
        let is_plain = !self.header.snapped && branch.level <= self.base.level;
        match (self.missing, levels) {
            (None, 0) if is_plain => true,
            (None, 1..) if branch.level <= self.quick_level() => false,
            _ => Field::is_leaf(self, &branch, levels),
        }
    }

    #[inline]
    fn cell(&self, node: &FieldNode<D>) -> Cell<D> {
        let mut branch = node.branch;
        if branch.level > self.base.level {
            branch.quanta = self.quanta(branch.level, branch.index);
        }
        Field::cell(self, &branch)
    }

    fn bounds(&self, node: &FieldNode<D>) -> Interval {
        self.widen(node, |_| false)
    }

    fn side(&self, node: &FieldNode<D>, value: f32) -> Option<bool> {
        vectorized(
            #[inline(always)]
            || self.widen(node, |bounds| bounds.side(value).is_none()).side(value),
        )
    }

    fn eval(&self, point: [f32; D]) -> f32 {
        Field::eval(self, point)
    }

    fn has_missing(&self) -> bool {
        Field::has_missing(self)
    }

    fn slack(&self) -> f32 {
        self.max_error()
    }

    #[inline(always)]
    fn quick_level(&self) -> u32 {
        let brick = self.base.level + self.base.shift;
        if self.base.level == 0 { brick } else { brick.min(Offsets::<D>::GROUP_SHIFT) }
    }

    #[inline]
    fn is_quick(&self, node: &FieldNode<D>) -> bool {
        node.levels == 0
            && self.missing.is_none()
            && node.branch.level <= self.base.level + self.base.shift
    }

    fn is_dense(&self, node: &FieldNode<D>) -> bool {
        if self.base.level == 0 || self.header.snapped {
            return true;
        }
        // The upper faces belong to the neighbours' tiles.
        let nodes = self.nodes_in(&node.branch, 0);
        let own = Block { size: nodes.size.map(|size| (size - 1).max(1)), ..nodes };
        let mut count = 0;
        node.levels & 1 == 1
            && self.offsets(0).any_tile(&own, |_, _, slots| {
                count += slots.count_ones() as usize;
                DENSE * count >= own.len()
            })
    }

    fn samples(&self, node: &FieldNode<D>, out: &mut [f32], scratch: &mut [f32]) {
        self.decode_values(&self.nodes_in(&node.branch, 0), out, scratch);
    }
}
