//! Isolines of a 2D field, or on a slice of a volume.
//!
//! The octree leads to the unit squares that a line may cross. A large leaf's bilinear function
//! draws a curve, so the line gets a point at every grid line there too.

use alloc::vec::Vec;
use core::array;

use hashbrown::HashMap;

use super::{Isoline, crossing, join_segments, square_segments};
use crate::grid::{Interval, Placement};
use crate::tree::{Cell, Tree};

/// A leaf's own interpolation differs from a query's by less than this share of its values.
const ROUNDING: f32 = 1.0 / (1 << 16) as f32;

/// The plane on which one grid coordinate of a volume is constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisSlice {
    axis: usize,
    at: f32,
}

impl AxisSlice {
    /// The plane z = 0, which is all of a 2D field.
    pub const FLAT: Self = Self { axis: 2, at: 0.0 };

    /// The plane at a coordinate, which need not be whole. `None` unless the axis is 0 for x, 1 for
    /// y or 2 for z.
    pub fn new(axis: usize, at: f32) -> Option<Self> {
        (axis < 3).then_some(Self { axis, at })
    }

    /// The axis that the plane cuts.
    pub fn axis(&self) -> usize {
        self.axis
    }

    /// The coordinate along that axis.
    pub fn at(&self) -> f32 {
        self.at
    }

    /// The volume's other two axes, which are the plane's.
    pub fn axes(&self) -> [usize; 2] {
        [usize::from(self.axis == 0), if self.axis < 2 { 2 } else { 1 }]
    }

    /// Where the plane lies, in a volume that has a placement.
    pub fn placement(&self, volume: &Placement) -> Placement {
        let first: [f64; 3] = array::from_fn(|a| if a == self.axis { self.at.into() } else { 0.0 });
        let [u, v] = self.axes();
        let axes = [u, v, 3 - u - v].map(|axis| volume.axes[axis]);
        Placement { origin: volume.to_world(first), axes, ..*volume }
    }
}

/// Hands each component of a 2D field's level set to a sink, the open ones first.
///
/// ```
/// # use supercube_core::{Buffers, BuildOptions, Encoder, Field, Goal, Shape, Source};
/// # let samples = Vec::from_iter([0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0, 0.0]);
/// # let source = Source::new(Shape::new([3, 3])?, &samples);
/// # let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.0)), &supercube_core::Serial)?;
/// # let (output, scratch) = (&mut vec![0; encoder.output_len()], &mut vec![0.0; encoder.scratch_len()]);
/// # let len = encoder.write(Buffers::new(output, scratch))?;
/// # let field = Field::from_bytes(&output[..len])?;
/// // The field is 8 in the middle of 3 × 3 samples, and 0 around that.
/// let mut lines = Vec::new();
/// supercube_core::surface::isolines(&field, 4.0, |line| lines.push(line));
/// assert!(lines.len() == 1 && lines[0].closed && lines[0].points.contains(&[0.5, 1.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn isolines(tree: &impl Tree<2>, value: f32, sink: impl FnMut(Isoline)) {
    Tracer::new(tree, AxisSlice::FLAT, value).run(sink);
}

/// As [`isolines`], on a slice of a volume and in the slice's two coordinates.
pub fn slice_isolines(
    tree: &impl Tree<3>,
    slice: AxisSlice,
    value: f32,
    sink: impl FnMut(Isoline),
) {
    Tracer::new(tree, slice, value).run(sink);
}

/// A unit edge of the plane: its first sample, y first, and its axis.
type UnitEdge = (u32, u32, u8);

struct Tracer<'a, const D: usize, T> {
    tree: &'a T,
    slice: AxisSlice,
    value: f32,
    /// Four squares share a sample, and a query costs more than a look-up.
    samples: HashMap<[u32; 2], f32>,
    segments: Vec<[UnitEdge; 2]>,
}

impl<'a, const D: usize, T: Tree<D>> Tracer<'a, D, T> {
    fn new(tree: &'a T, slice: AxisSlice, value: f32) -> Self {
        Self { tree, slice, value, samples: HashMap::new(), segments: Vec::new() }
    }

    fn run(mut self, mut sink: impl FnMut(Isoline)) {
        self.visit(&self.tree.root());
        let value = self.value;
        for chain in join_segments(core::mem::take(&mut self.segments)) {
            sink(chain.into_isoline(value, |(y, x, axis)| {
                let end = [x + u32::from(axis == 0), y + u32::from(axis == 1)];
                let mut point = [x, y].map(f64::from);
                point[usize::from(axis)] += crossing(self.sample([x, y]), self.sample(end), value);
                point
            }));
        }
    }

    fn visit(&mut self, node: &T::Node) {
        let (cell, AxisSlice { axis, at }) = (self.tree.cell(node), self.slice);
        if axis < D {
            // A plane between two cells belongs to the upper one.
            let is_last = cell.max()[axis] == self.tree.lattice().last[axis];
            let [min, max] = [cell.min(), cell.max()].map(|corner| corner[axis] as f32);
            if !(min <= at && (at < max || at == max && is_last)) {
                return;
            }
        }
        if !self.may_cross(self.tree.bounds(node), 0.0) {
            return;
        }
        if self.tree.is_leaf(node) {
            let [min, max] = [cell.min(), cell.max()].map(|at| self.slice.axes().map(|a| at[a]));
            return self.search(&cell, min, max);
        }
        for corner in 0..1 << D {
            if let Some(child) = self.tree.child(node, corner) {
                self.visit(&child);
            }
        }
    }

    fn may_cross(&self, Interval { low, high }: Interval, size: f32) -> bool {
        let doubt = ROUNDING * size.max(low.abs()).max(high.abs());
        (low < high || size > 0.0) && low - doubt <= self.value && self.value <= high + doubt
    }

    /// Halves a rectangle of a leaf down to the unit squares that the line may cross.
    fn search(&mut self, leaf: &Cell<D>, min: [u32; 2], max: [u32; 2]) {
        let longer = usize::from(max[1] - min[1] > max[0] - min[0]);
        if min[0] == max[0] || min[1] == max[1] {
            return;
        } else if max[longer] - min[longer] == 1 {
            return self.square(min);
        }
        let corners = [min, [max[0], min[1]], max, [min[0], max[1]]].map(|sample| {
            let (point, first, widths) = (self.point(sample), leaf.min(), leaf.widths());
            leaf.values.at(array::from_fn(|a| (point[a] - first[a] as f32) / widths[a]))
        });
        let all = Interval::around(leaf.corners().iter().copied());
        if all.low < all.high && self.may_cross(Interval::around(corners), all.high - all.low) {
            let (mut lower_max, mut upper_min) = (max, min);
            lower_max[longer] = min[longer].midpoint(max[longer]);
            upper_min[longer] = lower_max[longer];
            self.search(leaf, min, lower_max);
            self.search(leaf, upper_min, max);
        }
    }

    fn square(&mut self, [x, y]: [u32; 2]) {
        let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]].map(|at| self.sample(at));
        let sides = [(y, x, 0), (y, x + 1, 1), (y + 1, x, 0), (y, x, 1)];
        let segments = square_segments(corners, self.value);
        self.segments.extend(segments.map(|ends| ends.map(|side| sides[side])));
    }

    fn point(&self, sample: [u32; 2]) -> [f32; D] {
        let mut point = [self.slice.at; D];
        for (axis, at) in self.slice.axes().into_iter().zip(sample) {
            point[axis] = at as f32;
        }
        point
    }

    /// Every square takes its corners from queries, so neighbours agree to the last bit.
    fn sample(&mut self, sample: [u32; 2]) -> f32 {
        let point = self.point(sample);
        *self.samples.entry(sample).or_insert_with(|| self.tree.eval(point))
    }
}
