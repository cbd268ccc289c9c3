//! The inverse transform on the mesh: the one definition of a vertex's value.
//!
//! It walks down the refined cells, and works out 5 nodes an edge for each, from its parent's
//! nodes and the coefficients around. It reads no stored value, so the result depends on the
//! wavelets alone. A build walks everywhere, and an edit only through its wavelet's support.
//!
//! Lifting steps along different axes commute, so each level undoes all its updates first and all
//! its predictions after. The updates then reach only the faces of each wavelet's own cube, which
//! is why the radial stencil needs nothing else.
//!
//! See section 5.3 of Weiss and Lindstrom.

use core::array;

use super::record::{Record, note_of, range_of};
use super::vertex::{Key, Octant, Owner, slots_at};
use super::window::{Window, for_each_place, index_of, place_of, undo_updates};
use super::{Octree, Store};
use crate::grid::{Block, Corners, Interval, set_bits};
use crate::wavelet::Wavelet;
use crate::work::vectorized;

/// Calls a method whose arrays have `5^D` entries, a length that a type cannot work out itself.
macro_rules! with_patch_len {
    ($octree:ident.$method:ident($($argument:expr),*)) => {
        match const { D } {
            1 => $octree.$method::<5>($($argument),*),
            2 => $octree.$method::<25>($($argument),*),
            _ => $octree.$method::<125>($($argument),*),
        }
    };
}
pub(super) use with_patch_len;

/// The nodes of a refined cell's grandchildren.
struct Patch<const LEN: usize> {
    /// The sum of the wavelets down to this level, which the finer ones start from.
    coarse: [f32; LEN],
    /// The function itself, where it is known: finer approximating wavelets move these nodes too.
    values: [f32; LEN],
    is_known: [bool; LEN],
}

/// The cells of one level on which the function has changed.
#[derive(Clone, Copy)]
struct Support<const D: usize> {
    level: u32,
    cells: Block<D>,
}

impl<const D: usize> Support<D> {
    #[inline(always)]
    fn meets(&self, cell: Octant<D>) -> bool {
        let (up, down) =
            (cell.level.saturating_sub(self.level), self.level.saturating_sub(cell.level));
        self.cells.cubes(up).contains(cell.index.map(|at| at >> down))
    }
}

/// Where a cell's nodes begin in its parent's patch.
#[inline(always)]
pub(super) fn origin_of<const D: usize>(cell: Octant<D>) -> usize {
    index_of(5, cell.index.map(|at| 2 * (at as usize & 1)))
}

impl<const D: usize, S: Store> Octree<D, S> {
    /// Works out the values of all vertices, and the ranges of all refined cells.
    pub(super) fn synthesize(&mut self) {
        self.synthesize_around(Owner::Root(0));
    }

    /// As [`Octree::synthesize`], where only one wavelet has changed, or others within its support.
    pub(super) fn synthesize_around(&mut self, wavelet: Owner<D>) {
        let support = match wavelet {
            Owner::Root(_) => {
                let level = self.shape.root_level();
                Support { level, cells: self.shape.cells(level) }
            }
            Owner::Vertex(vertex) => {
                let cells = self.wavelet.support(&self.shape, vertex.level, vertex.at);
                Support { level: vertex.level + 1, cells }
            }
        };
        with_patch_len!(self.settle_root(&support));
    }

    /// The cell above the root, which counts as refined, and the patch that it starts from.
    pub(super) fn top<const LEN: usize>(&self) -> (Octant<D>, [f32; LEN]) {
        let mut coarse = [0.0; LEN];
        for corner in 0..Corners::<D>::COUNT {
            let place = Corners::node([0; D], corner).map(|at| at as usize);
            coarse[index_of(5, place)] = self.root_coefficients[corner] + 0.0;
        }
        (Octant { level: self.shape.root_level() + 1, index: [0; D] }, coarse)
    }

    fn settle_root<const LEN: usize>(&mut self, support: &Support<D>) {
        if self.shape.root_level() == 0 {
            self.root_values = self.root_coefficients;
            return;
        }
        let (top, coarse) = self.top();
        let mut patch = Patch::<LEN> { coarse, values: coarse, is_known: [false; LEN] };
        self.settle(top, &mut patch, support);
        let window = Window::<D, 5> { shape: &self.shape, level: top.level - 1, first: [0; D] };
        for corner in 0..Corners::<D>::COUNT {
            let at = window.index(Corners::node([0; D], corner));
            if patch.is_known[at] {
                self.root_values[corner] = patch.values[at];
            }
        }
    }

    /// Stores the values in a refined cell, tells the parent those at its own nodes, and returns
    /// the range of the function there.
    fn settle<const LEN: usize>(
        &mut self,
        cell: Octant<D>,
        parent: &mut Patch<LEN>,
        support: &Support<D>,
    ) -> Interval {
        let coarse = self.refine(cell, &parent.coarse, f32::NEG_INFINITY);
        let mut patch = Patch { coarse, values: coarse, is_known: [false; LEN] };
        let (own, mut range) = (self.supercubes.find(cell.supercube()), Interval::around([]));
        for corner in 0..Corners::<D>::COUNT {
            let Some(child) = cell.child(&self.shape, corner) else { continue };
            let part = if !own.is_some_and(|own| own.has(child.mark().slot())) {
                // No finer wavelet reaches the nodes of a cell that is not refined.
                let mut part = Interval::around([]);
                self.for_each_node_of(child, |at| {
                    patch.is_known[at] = true;
                    part = part.union(patch.coarse[at].into());
                });
                part
            } else if !support.meets(child)
                && let Some(unchanged) = self.range(child)
            {
                unchanged
            } else {
                self.settle(child, &mut patch, support)
            };
            range = range.union(part);
        }
        if let Some(own) = own {
            self.supercubes.set_note(own, note_of(range));
        }
        self.store_patch(cell, &patch, parent);
        range
    }

    /// Calls `visit` with the index of each of a cell's 3 nodes an edge in its parent's patch.
    #[inline(always)]
    pub(super) fn for_each_node_of(&self, cell: Octant<D>, mut visit: impl FnMut(usize)) {
        let (origin, is_wide) =
            (origin_of(cell), self.shape.last.map(|last| usize::from(last > 0)));
        for_each_place::<D>(3, |place| {
            visit(origin + index_of::<D>(5, array::from_fn(|axis| place[axis] * is_wide[axis])))
        });
    }

    /// The range of the function on a refined cell, if it has a supercube that tells.
    #[inline(always)]
    pub(super) fn range(&self, cell: Octant<D>) -> Option<Interval> {
        range_of(self.supercubes.note(self.supercubes.find(cell.supercube())?))
    }

    #[inline(never)]
    fn store_patch<const LEN: usize>(
        &mut self,
        cell: Octant<D>,
        patch: &Patch<LEN>,
        parent: &mut Patch<LEN>,
    ) {
        vectorized(
            #[inline(always)]
            || {
                let mut parts = heapless::Vec::<(Record<D>, u64, usize), 8>::new();
                self.parts::<5>(
                    cell.level - 2,
                    cell.index.map(|at| 4 * at),
                    |record, slots, origin| _ = parts.push((record, slots, origin)),
                );
                for &(record, slots, origin) in &parts {
                    for slot in set_bits(record.vertices() & slots) {
                        let at = origin + index_of(5, place_of::<D>(slot));
                        if patch.is_known[at] {
                            self.supercubes.set_number(record.value_at(slot), patch.values[at]);
                        }
                    }
                }
                // The steps to the last node, which the parent has one place further if it is odd.
                let last = self.shape.last_node(cell.level - 1);
                let last: [usize; D] = array::from_fn(|a| (last[a] - 2 * cell.index[a]) as usize);
                for_each_place::<D>(3, |place| {
                    let at = 2 * index_of(5, place);
                    if patch.is_known[at] && (0..D).all(|axis| place[axis] <= last[axis]) {
                        let moved =
                            |a: usize| if place[a] == 1 && last[a] == 1 { 2 } else { place[a] };
                        let to = origin_of(cell) + index_of::<D>(5, array::from_fn(moved));
                        (parent.values[to], parent.is_known[to]) = (patch.values[at], true);
                    }
                });
            },
        );
    }

    /// One level of the inverse transform, from a refined cell's parent's patch to its own. Only
    /// coefficients whose magnitude is above `floor` count.
    #[inline(never)]
    pub(super) fn refine<const LEN: usize>(
        &self,
        cell: Octant<D>,
        parent: &[f32; LEN],
        floor: f32,
    ) -> [f32; LEN] {
        let key = cell.supercube();
        let window =
            Window::<D, 5> { shape: &self.shape, level: key.level, first: key.at.map(|at| 4 * at) };
        let mut values = [0.0; LEN];
        if self.wavelet == Wavelet::Approximating {
            self.read_updated(key, floor, &mut values);
        }
        vectorized(
            #[inline(always)]
            || {
                if self.wavelet == Wavelet::Interpolating {
                    self.parts::<5>(
                        key.level,
                        window.first,
                        #[inline(always)]
                        |record, slots, origin| {
                            self.read_coefficients::<5>(record, slots, floor, origin, &mut values)
                        },
                    );
                }
                let origin = origin_of(cell);
                for_each_place::<D>(3, |place| {
                    values[2 * index_of(5, place)] += parent[origin + index_of(5, place)]
                });
                window.lift(&mut values);
            },
        );
        values
    }

    /// What the approximating wavelets in and around a supercube leave after their updates.
    #[inline(never)]
    fn read_updated<const LEN: usize>(&self, key: Key<D>, floor: f32, values: &mut [f32; LEN]) {
        vectorized(
            #[inline(always)]
            || {
                let mut wider = [0.0; 7 * 7 * 7];
                for side in (Block { first: [0; D], size: [3; D] }).iter() {
                    if (0..D).any(|axis| key.at[axis] + side[axis] == 0) {
                        continue;
                    }
                    let at = array::from_fn(|axis| key.at[axis] + side[axis] - 1);
                    let Some(record) = self.supercubes.find(Key { at, ..key }) else { continue };
                    // The last place of the supercube before, and the first two of the one after.
                    //
                    // Each group of four bits is for one supercube along the axis, the one before
                    // being lowest.
                    let slots = slots_at::<D>(|axis| 0b0011_1111_1000 >> (4 * side[axis]));
                    let origin = index_of(7, side.map(|side| 4 * side as usize));
                    let origin = origin.wrapping_sub(index_of(7, [3; D]));
                    self.read_coefficients::<7>(record, slots, floor, origin, &mut wider);
                }
                undo_updates(&self.shape, key, &mut wider);
                for_each_place::<D>(5, |place| {
                    values[index_of(5, place)] = wider[index_of(7, place.map(|at| at + 1))]
                });
            },
        );
    }

    #[inline(always)]
    fn read_coefficients<const EDGE: usize>(
        &self,
        record: Record<D>,
        slots: u64,
        floor: f32,
        origin: usize,
        values: &mut [f32],
    ) {
        for slot in set_bits(record.kept & slots) {
            let coefficient = self.supercubes.number(record.coefficient_at(slot));
            // Adding zero leaves one kind of zero, so a wavelet of zero is as good as none.
            values[origin.wrapping_add(index_of(EDGE, place_of::<D>(slot)))] =
                if coefficient.abs() > floor { coefficient + 0.0 } else { 0.0 };
        }
    }
}
