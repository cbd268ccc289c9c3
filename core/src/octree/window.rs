//! The lifting steps on a small cube of one level's nodes.
//!
//! A step gives a node the same bits in whatever window it lies, and they are those of a file's
//! prediction where no wavelet is near. That makes edits exact and surfaces free of cracks.

use core::array;

use super::record::Record;
use super::vertex::{Key, evened, slots_at};
use super::{Octree, Store};
use crate::grid::{Corners, Shape, set_bits, subdivide, sum_axes};

/// `EDGE` nodes along each axis, from an even one on. Arrays over it have x fastest.
///
/// An odd last node of the level stands at the next even place, and prediction copies it from
/// there. The places after that hold nothing of use.
#[derive(Clone, Copy)]
pub(super) struct Window<'a, const D: usize, const EDGE: usize> {
    pub shape: &'a Shape<D>,
    pub level: u32,
    pub first: [u32; D],
}

/// The index of a place in an array of `edge` nodes along each axis.
#[inline(always)]
pub(super) fn index_of<const D: usize>(edge: usize, place: [usize; D]) -> usize {
    sum_axes::<D, _>(|axis| place[axis] * [1, edge, edge * edge][axis])
}

/// Calls `visit` with each place in a cube, in loops that the compiler can unroll.
#[inline(always)]
pub(super) fn for_each_place<const D: usize>(edge: usize, mut visit: impl FnMut([usize; D])) {
    for z in 0..if D > 2 { edge } else { 1 } {
        for y in 0..if D > 1 { edge } else { 1 } {
            for x in 0..edge {
                visit(array::from_fn(|axis| [x, y, z][axis]));
            }
        }
    }
}

/// The place of a slot in its supercube.
#[inline(always)]
pub(super) fn place_of<const D: usize>(slot: usize) -> [usize; D] {
    array::from_fn(|axis| slot >> (2 * axis) & 3)
}

/// Changes the odd places along an axis, given each one's neighbours and its `factor`.
#[inline(always)]
fn sweep<const D: usize, const EDGE: usize, const AXIS: usize>(
    values: &mut [f32],
    factor: impl Fn(usize, u32) -> f32,
    change: impl Fn(f32, f32, f32) -> f32,
) {
    if AXIS >= D {
        return;
    }
    let (stride, len) = const { (EDGE.pow(AXIS as u32), EDGE.pow(D as u32)) };
    let values = &mut values[..len];
    for odd in (0..EDGE / 2).map(|pair| 2 * pair + 1) {
        let factor = factor(AXIS, odd as u32);
        for line in 0..len / (stride * EDGE) {
            for within in 0..stride {
                let at = (line * EDGE + odd) * stride + within;
                values[at] += change(values[at - stride], values[at + stride], factor);
            }
        }
    }
}

impl<const D: usize, const EDGE: usize> Window<'_, D, EDGE> {
    /// Whether every new node lies in the middle between its neighbours.
    #[inline(always)]
    fn is_regular(&self) -> bool {
        debug_assert!(self.first.iter().all(|at| at % 2 == 0), "a window begins at old nodes");
        (0..D).all(|axis| self.first[axis] + EDGE as u32 - 1 <= self.shape.last[axis] >> self.level)
    }

    #[inline(always)]
    fn weight(&self, axis: usize, odd: u32) -> f32 {
        self.shape.axis(axis, self.level).weight(self.first[axis] + odd)
    }

    /// Turns the coefficients of interpolating wavelets at the new nodes into values.
    #[cfg_attr(feature = "simd", inline(always))]
    pub fn lift(&self, values: &mut [f32]) {
        if !self.is_regular() {
            return self.lift_clipped(values);
        }
        sweep::<D, EDGE, 0>(values, |_, _| 0.5, |a, b, _| a * 0.5 + b * 0.5);
        sweep::<D, EDGE, 1>(values, |_, _| 0.5, |a, b, _| a * 0.5 + b * 0.5);
        sweep::<D, EDGE, 2>(values, |_, _| 0.5, |a, b, _| a * 0.5 + b * 0.5);
    }

    #[inline(never)]
    fn lift_clipped(&self, values: &mut [f32]) {
        let weight = |axis, odd| self.weight(axis, odd);
        sweep::<D, EDGE, 0>(values, weight, subdivide);
        sweep::<D, EDGE, 1>(values, weight, subdivide);
        sweep::<D, EDGE, 2>(values, weight, subdivide);
    }

    /// Undoes [`Window::lift`]. A node's coefficient is what it differs from the radial prediction,
    /// so it takes only the values on the faces of its own cube.
    #[cfg_attr(feature = "simd", inline(always))]
    pub fn unlift(&self, values: &mut [f32]) {
        if !self.is_regular() {
            return self.unlift_clipped(values);
        }
        sweep::<D, EDGE, 2>(values, |_, _| 0.5, |a, b, _| -(a * 0.5 + b * 0.5));
        sweep::<D, EDGE, 1>(values, |_, _| 0.5, |a, b, _| -(a * 0.5 + b * 0.5));
        sweep::<D, EDGE, 0>(values, |_, _| 0.5, |a, b, _| -(a * 0.5 + b * 0.5));
    }

    #[inline(never)]
    fn unlift_clipped(&self, values: &mut [f32]) {
        let weight = |axis, odd| self.weight(axis, odd);
        sweep::<D, EDGE, 2>(values, weight, |a, b, weight| -subdivide(a, b, weight));
        sweep::<D, EDGE, 1>(values, weight, |a, b, weight| -subdivide(a, b, weight));
        sweep::<D, EDGE, 0>(values, weight, |a, b, weight| -subdivide(a, b, weight));
    }

    /// Where the window has a node, by either of the last one's numbers.
    #[inline(always)]
    pub fn index(&self, node: [u32; D]) -> usize {
        let node = evened(self.shape, self.level, node);
        index_of(EDGE, array::from_fn::<_, D, _>(|axis| (node[axis] - self.first[axis]) as usize))
    }

    /// The values at the corners of one of its cells.
    #[inline(always)]
    pub fn corners(&self, values: &[f32], cell: [u32; D]) -> Corners<D> {
        let [lower, upper] =
            [cell, cell.map(|at| at + 1)].map(|node| evened(self.shape, self.level, node));
        Corners::from_fn(|corner| {
            let place = |a: usize| ([lower, upper][corner >> a & 1][a] - self.first[a]) as usize;
            values[index_of::<D>(EDGE, array::from_fn(place))]
        })
    }
}

/// Turns the coefficients of approximating wavelets into those of interpolating ones, and into
/// changes to the old nodes. The array has a supercube's 5 nodes an edge and one more at each end.
#[inline(always)]
pub(super) fn undo_updates<const D: usize>(shape: &Shape<D>, key: Key<D>, values: &mut [f32]) {
    let share =
        |axis, place| shape.axis(axis, key.level).update_share(4 * key.at[axis] + place - 1);
    sweep::<D, 7, 0>(values, share, |a, b, share| -(a * share + b * share));
    sweep::<D, 7, 1>(values, share, |a, b, share| -(a * share + b * share));
    sweep::<D, 7, 2>(values, share, |a, b, share| -(a * share + b * share));
}

impl<const D: usize, S: Store> Octree<D, S> {
    /// The supercubes that a window lies in. Each comes with its slots there, and with the index
    /// that its slot 0 has or would have, which wraps below zero.
    #[inline(always)]
    pub(super) fn parts<const EDGE: usize>(
        &self,
        level: u32,
        first: [u32; D],
        mut visit: impl FnMut(Record<D>, u64, usize),
    ) {
        // A window of 3 nodes that begins in the middle of a supercube has the places 0b1_1100:
        // two in that one, and the first of the next.
        let places = first.map(|at| ((1 << EDGE) - 1) << (at & 3));
        let crossed = sum_axes::<D, _>(|axis| usize::from(places[axis] > 15) << axis);
        let origin = index_of(EDGE, first.map(|at| at as usize & 3));
        let mut corner = crossed;
        loop {
            let key = Key { level, at: Corners::node(first.map(|at| at / 4), corner) };
            let step: [usize; D] = array::from_fn(|axis| 4 * (corner >> axis & 1));
            if let Some(record) = self.supercubes.find(key) {
                let slots = slots_at::<D>(|axis| places[axis] >> step[axis]);
                visit(record, slots, index_of(EDGE, step).wrapping_sub(origin));
            }
            if corner == 0 {
                return;
            }
            corner = (corner - 1) & crossed;
        }
    }

    /// Calls `visit` with the index and the value of each of the level's own vertices in a window.
    #[inline(always)]
    pub(super) fn for_each_vertex<const EDGE: usize>(
        &self,
        window: &Window<D, EDGE>,
        mut visit: impl FnMut(usize, f32),
    ) {
        self.parts::<EDGE>(
            window.level,
            window.first,
            #[inline(always)]
            |record, slots, origin| {
                for slot in set_bits(record.vertices() & slots) {
                    let at = origin.wrapping_add(index_of(EDGE, place_of::<D>(slot)));
                    visit(at, self.supercubes.number(record.value_at(slot)));
                }
            },
        );
    }

    /// Puts the values of the old nodes into an array over a window of 5 nodes an edge.
    #[inline(always)]
    pub(super) fn read_old(&self, window: &Window<D, 5>, values: &mut [f32]) {
        let first = window.first.map(|at| at / 2);
        for_each_place::<D>(3, |place| {
            let node = array::from_fn(|axis| first[axis] + place[axis] as u32);
            values[2 * index_of(5, place)] = self.node(window.level + 1, node);
        });
    }
}
