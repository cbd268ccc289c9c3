//! Makes error indicators *saturated*: no less at a node than at the finer nodes around it. A walk
//! may then stop at an element after looking one level ahead.
//!
//! See sections 2 and 4.4 of Ohlberger and Rumpf.

use super::nested::interpolate;
use super::rule::MAX_POINTS;
use super::{NestedGrid, NumberedGrid, Value};

/// Raises an indicator, such as a solver's error estimate, until it is saturated.
///
/// # Panics
/// If a node's index is past the end of `indicator`.
pub fn saturate<G: NumberedGrid>(grid: &G, indicator: &mut [f32]) {
    accumulate(grid, indicator, |_, _| [0.0; MAX_POINTS], |_, _| {});
}

/// Fills in the hierarchical indicator: a node's offset from its interpolated value, plus the
/// largest indicator one level down around it.
///
/// It is saturated, and a projection under it is within its tolerance of the finest level.
///
/// # Panics
/// If a node's index is past the end of `indicator`.
pub fn hierarchical_indicator<G: NumberedGrid, V: Value>(
    grid: &G,
    values: impl Fn(G::Node) -> V,
    indicator: &mut [f32],
) {
    indicator.fill(0.0);
    let own =
        |element: &_, _: &_| offsets(grid, element, |point| values(grid.node(element, point)));
    accumulate(grid, indicator, own, |_, _| {});
}

/// The largest value of a saturated indicator in an element, its corners aside.
///
/// For the hierarchical one, that is how far the values in the element may be from those that its
/// corners give, so a search needs no table of ranges.
pub fn largest_within<G: NestedGrid>(
    grid: &G,
    element: &G::Element,
    indicator: &impl Fn(G::Node) -> f32,
) -> f32 {
    let rule = grid.rule(element);
    if grid.level(element) == 0 {
        0.0
    } else if rule.new_nodes.is_empty() {
        let children = (0..rule.children.len()).map(|child| grid.child(element, child));
        children.map(|child| largest_within(grid, &child, indicator)).fold(0.0, larger)
    } else {
        rule.new_points().map(|point| indicator(grid.node(element, point))).fold(0.0, larger)
    }
}

/// How far the value at each of an element's points is from the interpolated one.
#[inline]
pub(super) fn offsets<G: NestedGrid, V: Value>(
    grid: &G,
    element: &G::Element,
    value: impl Fn(usize) -> V,
) -> [f32; MAX_POINTS] {
    let rule = grid.rule(element);
    let (mut predicted, mut offsets) = ([value(0); MAX_POINTS], [0.0; MAX_POINTS]);
    (1..rule.corners).for_each(|corner| predicted[corner] = value(corner));
    interpolate(grid, element, &mut predicted);
    rule.new_points().for_each(|point| offsets[point] = value(point).distance(predicted[point]));
    offsets
}

/// Raises each new node to its own error plus the largest in the children that touch it. Depth
/// first would not do: a node hears from all elements around it before it is read.
///
/// `own` takes an element and its points' indices. `found` hears [`largest_within`] of every
/// element between level 0 and the top.
pub(super) fn accumulate<G: NumberedGrid>(
    grid: &G,
    indicator: &mut [f32],
    own: impl Fn(&G::Element, &[usize; MAX_POINTS]) -> [f32; MAX_POINTS],
    mut found: impl FnMut(&G::Element, f32),
) {
    for level in 1..=grid.top_level() {
        grid.elements(level, &mut |element| {
            let (rule, indices) = (grid.rule(&element), grid.indices(&element));
            let (own, mut below) = (own(&element, &indices), [0.0; MAX_POINTS]);
            for (child, corners) in rule.children.iter().enumerate().filter(|_| level > 1) {
                let child = grid.child(&element, child);
                let largest = match &grid.indices(&child)[grid.rule(&child).new_points()] {
                    [] => largest_within(grid, &child, &|node| indicator[grid.index(node)]),
                    new => new.iter().map(|&index| indicator[index]).fold(0.0, larger),
                };
                found(&child, largest);
                for corner in corners.iter().map(|&corner| usize::from(corner)) {
                    below[corner] = larger(below[corner], largest);
                }
            }
            for point in rule.new_points() {
                let error = own[point] + below[point];
                if error > 0.0 {
                    indicator[indices[point]] = larger(error, indicator[indices[point]]);
                }
            }
        });
    }
}

/// Cheaper than `f32::max`, and passes over a NaN in second place.
#[inline]
fn larger(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}
