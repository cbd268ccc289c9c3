//! Virtual refinement: higher-order elements as linear ones that exist only during the walk.
//!
//! Ohlberger and Rumpf saturate a virtual node's own offset from the top down, with a minimum over
//! its parents. One straight edge then stops all refinement beside it, whatever the tolerance.
//! Here each coarse vertex has a *roughness* instead, and a virtual node's indicator is the
//! interpolated roughness, quartered for each level. That is saturated as it stands.
//!
//! See section 7 of Ohlberger and Rumpf.

use alloc::{vec, vec::Vec};
use core::array;

use super::meshes::diameter;
use super::saturation::offsets;
use super::{CoarseMesh, NestedGrid, Projection, Rule, Tolerance, Value};

/// How often an element can be refined. Further down, `f32` tells no offset from rounding.
const LEVELS: u32 = 12;
/// How many levels are looked at to find an element's roughness.
const PROBED: u32 = 3;
/// A quadratic's offsets add up to 4/3 of the first. The rest is room for higher orders.
const SAFETY: f32 = 2.0;
/// The corners of a prism.
const MAX_CORNERS: usize = 6;

/// A coarse mesh with a smooth function on each element, and no stored refinement.
#[derive(Clone, Debug)]
pub struct VirtualMesh<'a, F> {
    coarse: CoarseMesh<'a>,
    values: F,
    roughness: Vec<f32>,
    diameter: f32,
}

/// An element of a [`VirtualMesh`].
#[derive(Clone, Copy, Debug)]
pub struct VirtualElement {
    owner: usize,
    level: u32,
    /// Each corner's position and roughness.
    corners: [[f32; 4]; MAX_CORNERS],
}

/// A node of a [`VirtualMesh`].
#[derive(Clone, Copy, Debug)]
pub struct VirtualNode {
    owner: usize,
    position: [f32; 3],
    error: f32,
}

impl<'a, V: Value, F: Fn(usize, [f32; 3]) -> V> VirtualMesh<'a, F> {
    /// `values` takes the number of a coarse element and a position in it. Elements must agree
    /// where they meet.
    pub fn new(coarse: CoarseMesh<'a>, values: F) -> Self {
        let diameter = diameter(coarse.vertices, coarse.corners, coarse.rule.corners);
        let mut roughness = vec![0.0; coarse.vertices.len()];
        let mesh = Self { coarse, values, roughness: roughness.clone(), diameter };
        mesh.roots(&mut |root| {
            let own = mesh.probe(&root);
            for &vertex in mesh.vertices_of(root.owner) {
                roughness[vertex as usize] = own.max(roughness[vertex as usize]);
            }
        });
        Self { roughness, ..mesh }
    }

    /// The function as linear pieces that are within a tolerance of it. That is certain for
    /// quadratic elements, and an estimate from three levels of samples for others.
    #[expect(clippy::type_complexity, reason = "closures have no names")]
    pub fn project(
        &self,
        tolerance: f32,
    ) -> Projection<'_, Self, impl Fn(VirtualNode) -> V, Tolerance<fn(VirtualNode) -> f32>> {
        let error: fn(VirtualNode) -> f32 = |node| node.error;
        Projection::new(self, |node| self.value(node), Tolerance::new(error, tolerance))
    }

    fn value(&self, node: VirtualNode) -> V {
        (self.values)(node.owner, node.position)
    }

    /// The largest offset in an element, scaled to the element's own size.
    fn probe(&self, element: &VirtualElement) -> f32 {
        let own = offsets(self, element, |point| self.value(self.node(element, point)))
            .into_iter()
            .fold(0.0, f32::max);
        let is_last = element.level + PROBED == LEVELS + 1;
        let children = 0..if is_last { 0 } else { self.coarse.rule.children.len() };
        children.map(|child| 4.0 * self.probe(&self.child(element, child))).fold(own, f32::max)
    }
}

impl<F> VirtualMesh<'_, F> {
    fn vertices_of(&self, element: usize) -> &[u32] {
        let each = self.coarse.rule.corners;
        &self.coarse.corners[element * each..][..each]
    }

    fn point(&self, element: &VirtualElement, point: usize) -> [f32; 4] {
        let rule = &self.coarse.rule;
        let Some(new) = point.checked_sub(rule.corners) else { return element.corners[point] };
        let [a, b] = rule.new_nodes[new].map(|end| self.point(element, end.into()));
        a.mix(b, 0.5)
    }
}

impl<F> NestedGrid for VirtualMesh<'_, F> {
    type Element = VirtualElement;
    type Node = VirtualNode;

    fn top_level(&self) -> u32 {
        LEVELS
    }

    fn roots(&self, visit: &mut dyn FnMut(VirtualElement)) {
        for owner in 0..self.coarse.corners.len() / self.coarse.rule.corners {
            let vertices = self.vertices_of(owner);
            let corners = array::from_fn(|corner| {
                let vertex = vertices[corner % vertices.len()] as usize;
                let [x, y, z] = self.coarse.vertices[vertex];
                [x, y, z, self.roughness[vertex]]
            });
            visit(VirtualElement { owner, level: LEVELS, corners });
        }
    }

    fn level(&self, element: &VirtualElement) -> u32 {
        element.level
    }

    fn rule(&self, _: &VirtualElement) -> Rule<'_> {
        self.coarse.rule
    }

    fn node(&self, element: &VirtualElement, point: usize) -> VirtualNode {
        let [x, y, z, roughness] = self.point(element, point);
        let error = SAFETY * roughness / (1 << (2 * (LEVELS - element.level))) as f32;
        VirtualNode { owner: element.owner, position: [x, y, z], error }
    }

    fn child(&self, element: &VirtualElement, child: usize) -> VirtualElement {
        let points = self.coarse.rule.children[child];
        let corner = |corner: usize| self.point(element, points[corner % points.len()].into());
        VirtualElement { level: element.level - 1, corners: array::from_fn(corner), ..*element }
    }

    fn position(&self, node: VirtualNode) -> [f32; 3] {
        node.position
    }

    /// A tetrahedron's inner diagonal may be longer than half its longest edge, but only once.
    fn diameter(&self, level: u32) -> f32 {
        2.0 * self.diameter / (1 << LEVELS.saturating_sub(level)) as f32
    }
}
