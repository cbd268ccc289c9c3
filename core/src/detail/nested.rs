//! What the projection needs to know of a grid.

use super::rule::MAX_POINTS;
use super::{Rule, Value};

/// A coarse mesh and its refinements. The elements of each level form a conforming mesh.
///
/// Level 0 is the finest, and a child is one level below its parent. Elements are made on the way
/// down, so nothing has to be stored, and none is ever asked for its neighbours.
pub trait NestedGrid {
    /// An element of any level.
    type Element: Copy;
    /// A vertex. It is the same for all elements that share it.
    type Node: Copy;

    /// The level of the coarse mesh, which is below 80.
    fn top_level(&self) -> u32;

    /// Hands over the elements of the coarse mesh.
    fn roots(&self, visit: &mut dyn FnMut(Self::Element));

    /// An element's level.
    fn level(&self, element: &Self::Element) -> u32;

    /// How an element is refined. At level 0 only the number of corners counts.
    fn rule(&self, element: &Self::Element) -> Rule<'_>;

    /// The node at one of the points that the element's rule numbers.
    fn node(&self, element: &Self::Element, point: usize) -> Self::Node;

    /// One of the children that the element's rule lists.
    fn child(&self, element: &Self::Element, child: usize) -> Self::Element;

    /// How far a new node lies along the way between its two points.
    fn weight(&self, _element: &Self::Element, _point: usize) -> f32 {
        0.5
    }

    /// Where a node lies, with zeros past the grid's axes.
    fn position(&self, node: Self::Node) -> [f32; 3];

    /// No two points of an element of this level are further apart.
    fn diameter(&self, level: u32) -> f32;
}

/// A grid whose nodes have places in an array, so that it can keep an error indicator.
pub trait NumberedGrid: NestedGrid {
    /// A node's place.
    fn index(&self, node: Self::Node) -> usize;

    /// The places of the nodes at the points of an element above level 0, and then anything. A
    /// grid may know a quicker way than to ask for one after another.
    #[doc(hidden)]
    fn indices(&self, element: &Self::Element) -> [usize; MAX_POINTS] {
        let mut indices = [0; MAX_POINTS];
        for (point, index) in indices[..self.rule(element).new_points().end].iter_mut().enumerate()
        {
            *index = self.index(self.node(element, point));
        }
        indices
    }

    /// Hands over the elements of one level.
    fn elements(&self, level: u32, visit: &mut dyn FnMut(Self::Element)) {
        self.roots(&mut |root| descend(self, root, level, visit));
    }
}

fn descend<G: NestedGrid + ?Sized>(
    grid: &G,
    element: G::Element,
    level: u32,
    visit: &mut dyn FnMut(G::Element),
) {
    if grid.level(&element) <= level {
        return visit(element);
    }
    for child in 0..grid.rule(&element).children.len() {
        descend(grid, grid.child(&element, child), level, visit);
    }
}

/// Fills in the values at an element's new nodes from those at its corners.
#[inline]
pub(super) fn interpolate<G: NestedGrid, V: Value>(
    grid: &G,
    element: &G::Element,
    points: &mut [V; MAX_POINTS],
) {
    let rule = grid.rule(element);
    for (point, &[a, b]) in rule.new_points().zip(rule.new_nodes) {
        let [a, b] = [points[usize::from(a)], points[usize::from(b)]];
        points[point] = a.mix(b, grid.weight(element, point));
    }
}
