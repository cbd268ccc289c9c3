//! The triangles and tetrahedra of the steps, by longest-edge bisection in Maubach's order.
//!
//! The bisection runs in the cube of the root level, and a node past the domain's end lies on that
//! end. This flattens some simplices, all of them into the boundary, and those are left out. The
//! rest tile the domain, but in a clipped cell a child may reach outside its parent.

use core::array;

use super::Subdivision;
use super::subdivision::{bits, has};
use crate::detail::{NestedGrid, NumberedGrid, Rule};
use crate::grid::{Block, cross, dot};

/// A segment, a triangle or a tetrahedron of a [`Subdivision`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simplex {
    corners: [[u32; 3]; 4],
    step: u8,
    /// The next step halves the edge from corner 0 to this one.
    far: u8,
    /// A bit for each half that is not flat.
    halves: u8,
}

impl Simplex {
    /// The step that made it.
    pub fn step(&self) -> u32 {
        self.step.into()
    }

    #[inline]
    fn middle(&self) -> [u32; 3] {
        let [a, b] = [self.corners[0], self.corners[usize::from(self.far)]];
        array::from_fn(|axis| (a[axis] + b[axis]) / 2)
    }
}

/// For each number of axes and each far corner, the points of the two halves.
const HALVES: [&[[&[u8]; 2]]; 3] = [
    &[[&[0, 2], &[1, 2]]],
    &[[&[0, 3, 2], &[1, 3, 2]], [&[0, 1, 3], &[1, 2, 3]]],
    &[
        [&[0, 4, 2, 3], &[1, 4, 2, 3]],
        [&[0, 1, 4, 3], &[1, 2, 4, 3]],
        [&[0, 1, 2, 4], &[1, 2, 3, 4]],
    ],
];
const EDGES: &[[u8; 2]] = &[[0, 1], [0, 2], [0, 3]];
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

impl Subdivision {
    #[inline]
    fn simplex(&self, corners: [[u32; 3]; 4], step: u8, far: u8) -> Simplex {
        let mut simplex = Simplex { corners, step, far, halves: 0 };
        // A simplex is flat if, along some axis, no corner lies before the end.
        let before_end = |node: [u32; 3]| bits(|axis| node[axis] < self.grid.last[axis]);
        let mut halves = [before_end(simplex.middle()); 2];
        for (corner, &node) in corners[..=self.axes() as usize].iter().enumerate() {
            let before_end = before_end(node);
            halves[0] |= if corner == far.into() { 0 } else { before_end };
            halves[1] |= if corner == 0 { 0 } else { before_end };
        }
        simplex.halves = u8::from(halves[0] == self.wide) | u8::from(halves[1] == self.wide) << 1;
        simplex
    }

    /// The sample at which a node lies.
    #[inline]
    pub fn sample(&self, node: [u32; 3]) -> [u32; 3] {
        array::from_fn(|axis| node[axis].min(self.grid.last[axis]))
    }

    /// A node's place in an array of [`Subdivision::values_len`] values.
    #[inline]
    pub fn value_index(&self, node: [u32; 3]) -> usize {
        self.index_at(self.level, node)
    }

    #[inline]
    fn index_at(&self, level: u32, node: [u32; 3]) -> usize {
        let last = self.grid.last_node(level);
        let along = |axis: usize| (node[axis] >> level).min(last[axis]) as usize;
        (along(2) * (last[1] as usize + 1) + along(1)) * (last[0] as usize + 1) + along(0)
    }

    /// The length of an error indicator. It has an entry for each node of each level, since the
    /// last sample along an axis is a node of them all.
    pub fn indicator_len(&self) -> u64 {
        self.indicator_start(self.root_level + 1)
    }

    #[inline]
    pub(super) fn indicator_start(&self, level: u32) -> u64 {
        (self.level..level).map(|finer| self.grid.nodes(finer).volume()).sum()
    }

    /// Hands over each sample in a simplex and on its faces, with the value there of the linear
    /// function that has `values` at the corners.
    #[doc(hidden)]
    pub fn samples_in(
        &self,
        simplex: &Simplex,
        values: &[f32],
        visit: &mut dyn FnMut([u32; 3], f32),
    ) {
        let axes = self.axes() as usize;
        let corners = &simplex.corners.map(|node| self.sample(node))[..=axes];
        let offset = |to: [u32; 3]| array::from_fn(|a| f64::from(to[a]) - f64::from(corners[0][a]));
        let mut thin = (0..3).filter(|&axis| !has(self.wide, axis));
        let [a, b, c] = array::from_fn(|edge| match corners.get(edge + 1) {
            Some(&corner) => offset(corner),
            None => thin.next().map_or([0.0; 3], |own| [0, 1, 2].map(|a| (a == own).into())),
        });
        let (normals, volume) = ([cross(b, c), cross(c, a), cross(a, b)], dot(a, cross(b, c)));
        let extreme = |pick: fn(u32, u32) -> u32| {
            array::from_fn(|a| corners.iter().fold(corners[0][a], |far, at| pick(far, at[a])))
        };
        for sample in Block::between(extreme(u32::min), extreme(u32::max)).iter() {
            // Whole numbers, so a sample on a face is in both simplices.
            let parts = normals.map(|normal| dot(normal, offset(sample)) * volume.signum());
            let rest = volume.abs() - parts.iter().sum::<f64>();
            if rest >= 0.0 && parts.iter().all(|&part| part >= 0.0) {
                let terms = [rest].into_iter().chain(parts).zip(values);
                let sum: f64 = terms.map(|(part, &value)| part * f64::from(value)).sum();
                visit(sample, (sum / volume.abs()) as f32);
            }
        }
    }
}

/// A level of the nested grid counts the steps that are still to come.
impl NestedGrid for Subdivision {
    type Element = Simplex;
    /// A position in the root's cube; see [`Subdivision::sample`].
    type Node = [u32; 3];

    fn top_level(&self) -> u32 {
        self.steps
    }

    fn roots(&self, visit: &mut dyn FnMut(Simplex)) {
        let axes = self.axes() as usize;
        // Thin axes come last and in order, so that each path along the wide ones occurs once.
        let is_path = |order: &&[usize; 3]| {
            order[..axes].iter().all(|&axis| has(self.wide, axis)) && order[axes..].is_sorted()
        };
        for order in ORDERS.iter().filter(is_path).filter(|_| axes > 0) {
            let mut corners = [[0; 3]; 4];
            for (edge, &axis) in order[..axes].iter().enumerate() {
                corners[edge + 1] = corners[edge];
                corners[edge + 1][axis] = 1 << self.root_level;
            }
            visit(self.simplex(corners, 0, axes as u8));
        }
    }

    #[inline]
    fn level(&self, simplex: &Simplex) -> u32 {
        self.steps - simplex.step()
    }

    #[inline]
    fn rule(&self, simplex: &Simplex) -> Rule<'_> {
        let (axes, far) = (self.axes() as usize, usize::from(simplex.far));
        let (has_first, has_second) = (has(simplex.halves, 0), has(simplex.halves, 1));
        let halves = &HALVES[axes - 1][far - 1];
        let children = &halves[usize::from(!has_first)..1 + usize::from(has_second)];
        Rule { corners: axes + 1, new_nodes: &EDGES[far - 1..far], children }
    }

    #[inline]
    fn node(&self, simplex: &Simplex, point: usize) -> [u32; 3] {
        if point > self.axes() as usize { simplex.middle() } else { simplex.corners[point] }
    }

    #[inline]
    fn child(&self, simplex: &Simplex, child: usize) -> Simplex {
        let mut corners = [[0; 3]; 4];
        for (corner, &point) in corners.iter_mut().zip(self.rule(simplex).children[child]) {
            *corner = self.node(simplex, point.into());
        }
        let far = if simplex.far > 1 { simplex.far - 1 } else { self.axes() as u8 };
        self.simplex(corners, simplex.step + 1, far)
    }

    fn position(&self, node: [u32; 3]) -> [f32; 3] {
        self.sample(node).map(|at| at as f32)
    }

    fn diameter(&self, level: u32) -> f32 {
        let (step, axes) = (self.steps.saturating_sub(level), self.axes().max(1));
        let edge = (1u32 << (self.root_level - step / axes)) as f32;
        edge * libm::sqrtf((axes - step % axes) as f32)
    }
}

impl NumberedGrid for Subdivision {
    #[inline]
    fn index(&self, node: [u32; 3]) -> usize {
        // A node is new at the level of its coordinates' lowest set bit, so (12, 8, 0) is new at
        // level 2.
        let level = (node[0] | node[1] | node[2] | 1 << self.root_level).trailing_zeros();
        self.indicator_start(level) as usize + self.index_at(level, node)
    }
}
