//! Work on *diamonds*: the polyhedra of all simplices that share the edge which a new vertex halves.

use core::array;

use super::Subdivision;
use super::subdivision::{SubdivisionStep, bits, has};
use crate::detail::Value;
use crate::grid::Block;
use crate::wavelet::WrongLength;

impl SubdivisionStep {
    /// Whether the domain's end cuts a node's cube short, so that the node is not in its middle.
    #[inline]
    fn is_skewed(&self, class: u8, node: [u32; 3]) -> bool {
        class & bits(|axis| (node[axis] + 1) << self.level > self.grid.last[axis]) != 0
    }

    /// The corners of a node's diamond: those of its cube, and those around it along `across`.
    /// One past the last node stands for the last.
    fn diamond(&self, class: u8, across: u8, node: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
        let is_corner = move |moved| moved == class || moved != 0 && moved & !across == 0;
        around(node).filter(move |&other| is_corner(differences(node, other)))
    }

    /// The axes along which a node has neighbours on both sides, and equally far.
    fn centred(&self, node: [u32; 3]) -> u8 {
        bits(|axis| node[axis] > 0 && (node[axis] + 1) << self.level <= self.grid.last[axis])
    }
}

/// A node and those next to it, diagonally too.
fn around(node: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    Block::between(node.map(|at| at.saturating_sub(1)), node.map(|at| at + 1)).iter()
}

fn differences(a: [u32; 3], b: [u32; 3]) -> u8 {
    bits(|axis| a[axis] != b[axis])
}

impl Subdivision {
    /// Fills in the saturated hierarchical indicator, so that a projection under it is within its
    /// tolerance of the last step's simplices. Say if the tolerance will be blended.
    ///
    /// Where no cell is clipped, this is [`hierarchical_indicator`] with one visit to each vertex.
    /// Where one is, that function's bound does not hold, and this one's does.
    ///
    /// [`hierarchical_indicator`]: crate::detail::hierarchical_indicator
    ///
    /// # Errors
    /// Unless `values` has [`Subdivision::values_len`] entries, and `indicator` one for each node.
    pub fn indicator(
        &self,
        values: &[f32],
        blended: bool,
        indicator: &mut [f32],
    ) -> Result<(), WrongLength> {
        if values.len() as u64 != self.values_len()
            || indicator.len() as u64 != self.indicator_len()
        {
            return Err(WrongLength);
        }
        for step in (1..=self.steps).rev().map(|step| self.step(step)) {
            let (nodes, start) = (self.grid.nodes(step.level), self.indicator_start(step.level));
            let (finer, own) = indicator.split_at_mut(start as usize);
            let value = |node: [u32; 3]| values[self.value_index(node.map(|at| at << step.level))];
            for class in step.classes() {
                for node in step.slots(class).iter().map(|slot| SubdivisionStep::node(class, slot))
                {
                    // The halved edge joins the cube's coarsest corner to the one across.
                    let end = |side: u32| {
                        let along = |at: u32| at - 1 + ((at & 2) ^ side);
                        value(array::from_fn(
                            |a| if has(class, a) { along(node[a]) } else { node[a] },
                        ))
                    };
                    let mut error = value(node).distance(end(0).mix(end(2), 0.5));
                    if step.is_skewed(class, node) {
                        error =
                            spread(&step, class, node, &value) + if blended { error } else { 0.0 };
                    }
                    if step.index < self.steps {
                        error += largest_below(&step, class, node, finer, own);
                    }
                    own[nodes.index(node) as usize] = error;
                }
            }
        }
        Ok(())
    }

    /// The geometric step, on a curvilinear grid. `points` has an entry for every sample, x fastest,
    /// and holds the positions of the vertices before the last step.
    ///
    /// Each new vertex goes to the centroid of its polyhedron. Then each old inner one moves to
    /// `alpha` times itself plus `1 − alpha` times the centroid of the new ones next to it. At 1
    /// nothing moves, and one half gives Velho and Zorin's smooth surfaces. New vertices of the
    /// boundary depend on the boundary alone, and an evenly spaced grid stays so.
    ///
    /// # Errors
    /// Unless `points` has one entry for each sample.
    pub fn subdivide(&self, alpha: f32, points: &mut [[f32; 3]]) -> Result<(), WrongLength> {
        if points.len() as u64 != self.grid.sample_count() {
            return Err(WrongLength);
        } else if self.steps == 0 {
            return Ok(());
        }
        let step = self.step(self.steps);
        let at = |node| self.grid.index(self.grid.position(step.level, node)) as usize;
        for class in step.classes() {
            for slot in step.slots(class).iter().filter(|&slot| slot[0] < step.width(class, slot)) {
                let node = SubdivisionStep::node(class, slot);
                let across =
                    if step.is_skewed(class, node) { 0 } else { step.centred(node) & !class };
                let weight = |corner: [u32; 3]| {
                    let along = |axis: usize| {
                        let t = step.axis(axis).weight(node[axis]);
                        2.0 * if corner[axis] > node[axis] { t } else { 1.0 - t }
                    };
                    let moved = differences(node, corner) & class;
                    (0..3).filter(|&axis| has(moved, axis)).map(along).product()
                };
                let corners = step.diamond(class, across, node);
                points[at(node)] = centroid(corners.map(|own| (weight(own), points[at(own)])));
            }
        }
        let class_of = |node: [u32; 3]| bits(|axis| node[axis] % 2 == 1);
        for node in self.grid.nodes(step.level).iter() {
            let class = class_of(node);
            if (class == 0 || class.count_ones() > step.order) && step.centred(node) == self.wide {
                let free = if class == 0 { self.wide } else { class };
                let is_next = |&other: &[u32; 3]| {
                    class_of(other).count_ones() == step.order
                        && differences(node, other) & !free == 0
                };
                let middle =
                    centroid(around(node).filter(is_next).map(|own| (1.0, points[at(own)])));
                points[at(node)] = middle.mix(points[at(node)], alpha);
            }
        }
        Ok(())
    }
}

fn centroid(points: impl Iterator<Item = (f32, [f32; 3])>) -> [f32; 3] {
    let (mut sum, mut total) = ([0.0; 3], 0.0);
    for (weight, point) in points {
        sum = array::from_fn(|axis| sum[axis] + f64::from(weight) * f64::from(point[axis]));
        total += f64::from(weight);
    }
    sum.map(|part| (part / total) as f32)
}

/// How far a diamond's values spread around a linear function. No two ways to cut it into
/// simplices differ by more.
#[cold]
fn spread(
    step: &SubdivisionStep,
    class: u8,
    node: [u32; 3],
    value: &dyn Fn([u32; 3]) -> f32,
) -> f32 {
    let position = |node| step.grid.position(step.level, node).map(f64::from);
    let slope: [f64; 3] = array::from_fn(|axis| {
        let [mut below, mut above] = [node; 2];
        (below[axis], above[axis]) = (node[axis].saturating_sub(1), node[axis] + 1);
        let run = position(above)[axis] - position(below)[axis];
        (f64::from(value(above)) - f64::from(value(below))) / run.max(1.0)
    });
    let rest = |node| f64::from(value(node)) - crate::grid::dot(slope, position(node));
    let rests = step.diamond(class, !class, node).map(rest);
    let [low, high] = rests.fold([rest(node); 2], |[low, high], own| [low.min(own), high.max(own)]);
    (high - low) as f32
}

/// The largest indicator among the diamonds that the next step cuts out of a node's. `finer` ends
/// with the next finer level's, and `own` begins with those of the step's level.
#[inline]
fn largest_below(
    step: &SubdivisionStep,
    class: u8,
    node: [u32; 3],
    finer: &[f32],
    own: &[f32],
) -> f32 {
    let mut largest = 0.0;
    let mut hear = |error: f32| largest = if error > largest { error } else { largest };
    if step.order > 1 {
        let nodes = step.grid.nodes(step.level);
        let (at, mut stride) = (nodes.index(node) as usize, 1);
        for (axis, &size) in nodes.size.iter().enumerate() {
            if has(class, axis) {
                hear(own[at - stride]);
                if node[axis] + 1 < size {
                    hear(own[at + stride]);
                }
            }
            stride *= size as usize;
        }
    } else {
        let nodes = step.grid.nodes(step.level - 1);
        let finer = &finer[finer.len() - nodes.len()..];
        let wide = bits(|axis| nodes.size[axis] > 1);
        for corner in (0..8).filter(|corner| corner & !wide == 0) {
            let centre = array::from_fn(|axis| match (has(wide, axis), has(corner, axis)) {
                (false, _) => 0,
                (true, false) => (2 * node[axis]).wrapping_sub(1),
                (true, true) => 2 * node[axis] + 1,
            });
            if nodes.contains(centre) {
                hear(finer[nodes.index(centre) as usize]);
            }
        }
    }
    largest
}
