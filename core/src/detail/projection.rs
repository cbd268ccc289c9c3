//! The projection operator, its stopping criterion and the walk.
//!
//! See sections 2 and 3 of Ohlberger and Rumpf.

use super::nested::interpolate;
use super::rule::{MAX_CORNERS, MAX_POINTS};
use super::{Criterion, NestedGrid, Value};

/// An element, and the projected values at its corners.
#[derive(Clone, Copy, Debug)]
pub struct Patch<E, V> {
    /// The element.
    pub element: E,
    pub(super) values: [V; MAX_CORNERS],
    corners: u8,
}

impl<E, V> Patch<E, V> {
    /// The values at the corners, in the order of the element's rule.
    pub fn values(&self) -> &[V] {
        &self.values[..self.corners.into()]
    }
}

/// A function on a nested grid, with the detail that a criterion asks for.
///
/// A node has the same bits in every element that has it as a corner. One that hangs on the edge or
/// face of a larger leaf has the value that the leaf gives it.
///
/// ```
/// use supercube_core::Shape;
/// use supercube_core::detail::{Lattice, NumberedGrid, Projection, Tolerance, hierarchical_indicator};
///
/// let grid = Lattice::new(Shape::new([17, 17])?);
/// let velocity = |[x, y]: [u32; 2]| [x.max(8) as f32, y as f32];
/// let mut errors = [0.0; 17 * 17];
/// hierarchical_indicator(&grid, velocity, &mut errors);
///
/// let (tolerance, mut leaves) = (Tolerance::new(|node| errors[grid.index(node)], 0.1), 0);
/// Projection::new(&grid, velocity, tolerance).walk(|_| true, |_| leaves += 1);
/// assert_eq!(leaves, 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Projection<'a, G, U, C> {
    grid: &'a G,
    values: U,
    criterion: C,
}

impl<'a, G: NestedGrid, V: Value, U: Fn(G::Node) -> V, C: Criterion<G>> Projection<'a, G, U, C> {
    /// `values` gives the true value at a node.
    pub fn new(grid: &'a G, values: U, criterion: C) -> Self {
        Self { grid, values, criterion }
    }

    /// Hands the leaves to `extract`, depth first, and returns how many elements it visited. An
    /// element that is not of interest is left out with all that it holds.
    pub fn walk(
        &self,
        mut is_of_interest: impl FnMut(&Patch<G::Element, V>) -> bool,
        mut extract: impl FnMut(&Patch<G::Element, V>),
    ) -> u64 {
        let mut visited = 0;
        self.grid.roots(&mut |root| {
            visited += self.inspect(&self.root(root), &mut is_of_interest, &mut extract);
        });
        visited
    }

    fn inspect(
        &self,
        patch: &Patch<G::Element, V>,
        is_of_interest: &mut impl FnMut(&Patch<G::Element, V>) -> bool,
        extract: &mut impl FnMut(&Patch<G::Element, V>),
    ) -> u64 {
        if !is_of_interest(patch) {
            return 1;
        } else if self.stops(&patch.element) {
            extract(patch);
            return 1;
        }
        let children = 0..self.grid.rule(&patch.element).children.len();
        children.fold(1, |visited, child| {
            visited + self.inspect(&self.child(patch, child), is_of_interest, extract)
        })
    }

    /// An element of the coarse mesh, whose corners have their true values.
    pub(super) fn root(&self, element: G::Element) -> Patch<G::Element, V> {
        let corners = self.grid.rule(&element).corners;
        let value = |corner: usize| (self.values)(self.grid.node(&element, corner % corners));
        Patch { element, values: core::array::from_fn(value), corners: corners as u8 }
    }

    /// Whether finer levels would change nothing in an element, which is then a leaf.
    #[inline]
    pub(super) fn stops(&self, element: &G::Element) -> bool {
        let Some(level) = self.grid.level(element).checked_sub(1) else { return true };
        let rule = self.grid.rule(element);
        if rule.new_nodes.is_empty() {
            return self.children_stop(element);
        }
        // The last node is the most central, and so the likeliest to be kept.
        let share = |point| self.criterion.share(self.grid, self.grid.node(element, point), level);
        rule.new_points().rev().all(|point| share(point) <= 0.0)
    }

    #[cold]
    fn children_stop(&self, element: &G::Element) -> bool {
        let mut children = 0..self.grid.rule(element).children.len();
        children.all(|child| self.stops(&self.grid.child(element, child)))
    }

    /// One of the children of an element above level 0.
    #[inline]
    pub(super) fn child(
        &self,
        parent: &Patch<G::Element, V>,
        child: usize,
    ) -> Patch<G::Element, V> {
        let (grid, element) = (self.grid, &parent.element);
        let (rule, level) = (grid.rule(element), grid.level(element) - 1);
        let points = rule.children[child];
        let (mut values, mut shares) = (parent.values, [1.0; MAX_CORNERS]);
        for ((value, share), &point) in values.iter_mut().zip(&mut shares).zip(points) {
            if usize::from(point) < rule.corners {
                *value = parent.values[usize::from(point)];
                continue;
            }
            let node = grid.node(element, point.into());
            *share = self.criterion.share(grid, node, level);
            if *share > 0.0 {
                *value = (self.values)(node);
            }
        }
        if shares.iter().any(|&share| share < 1.0) {
            let mut predicted = [parent.values[0]; MAX_POINTS];
            predicted[..MAX_CORNERS].copy_from_slice(&parent.values);
            interpolate(grid, element, &mut predicted);
            for ((value, share), &point) in values.iter_mut().zip(shares).zip(points) {
                let predicted = predicted[usize::from(point)];
                if share < 1.0 {
                    *value = if share > 0.0 { predicted.mix(*value, share) } else { predicted };
                }
            }
        }
        Patch { element: grid.child(element, child), values, corners: points.len() as u8 }
    }
}
