//! Meshes of triangles, tetrahedra or prisms, refined regularly.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{DetailError, NestedGrid, NumberedGrid, Rule, Value};

/// With this many elements, the numbers of the nodes still fit 32 bits.
const MAX_ELEMENTS: u64 = 1 << 28;

/// What a mesh is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ElementType {
    /// Three corners. The mesh may be a surface in space.
    Triangle,
    /// Four corners.
    Tetrahedron,
    /// One triangle's corners, and then those across from them.
    Prism,
}

/// A conforming mesh: elements meet in whole faces, edges or vertices.
#[derive(Clone, Copy, Debug)]
pub struct CoarseMesh<'a> {
    pub(super) rule: Rule<'static>,
    pub(super) vertices: &'a [[f32; 3]],
    pub(super) corners: &'a [u32],
}

impl<'a> CoarseMesh<'a> {
    /// `corners` has the places in `vertices` of one element's corners after another's.
    ///
    /// # Errors
    /// If `corners` ends in the middle of an element, or names a vertex that is not there.
    pub fn new(
        element_type: ElementType,
        vertices: &'a [[f32; 3]],
        corners: &'a [u32],
    ) -> Result<Self, DetailError> {
        let rule = match element_type {
            ElementType::Triangle => Rule::TRIANGLE,
            ElementType::Tetrahedron => Rule::TETRAHEDRON,
            ElementType::Prism => Rule::PRISM,
        };
        let is_whole = corners.len().is_multiple_of(rule.corners)
            && corners.iter().all(|&corner| (corner as usize) < vertices.len());
        is_whole.then_some(Self { rule, vertices, corners }).ok_or(DetailError::Mesh)
    }
}

/// A coarse mesh and its refinements, with a number for every node. The coarse vertices keep
/// theirs.
#[derive(Clone, Debug)]
pub struct RefinedMesh {
    rule: Rule<'static>,
    positions: Vec<[f32; 3]>,
    /// The finest comes first.
    levels: Vec<Level>,
}

#[derive(Clone, Debug)]
struct Level {
    /// The nodes at the points of one element after another's.
    nodes: Vec<u32>,
    points: usize,
    diameter: f32,
}

/// An element of a [`RefinedMesh`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeshElement {
    level: u32,
    index: u32,
}

impl RefinedMesh {
    /// Halves every edge `times` times over.
    ///
    /// # Errors
    /// If the result would have more than 2^28 elements.
    pub fn new(coarse: CoarseMesh, times: u32) -> Result<Self, DetailError> {
        let rule = coarse.rule;
        let roots = (coarse.corners.len() / rule.corners).max(1) as u64;
        if (rule.children.len() as u64).saturating_pow(times).saturating_mul(roots) > MAX_ELEMENTS {
            return Err(DetailError::TooFine);
        }
        let mut mesh = Self { rule, positions: coarse.vertices.to_vec(), levels: Vec::new() };
        let mut corners = coarse.corners.to_vec();
        for _ in 0..times {
            corners = mesh.refine(&corners);
        }
        let diameter = diameter(&mesh.positions, &corners, rule.corners);
        mesh.levels.push(Level { nodes: corners, points: rule.corners, diameter });
        mesh.levels.reverse();
        Ok(mesh)
    }

    /// Adds the level whose elements have these corners, and returns those of their children.
    fn refine(&mut self, corners: &[u32]) -> Vec<u32> {
        let (mut nodes, mut children, mut middles) = (Vec::new(), Vec::new(), HashMap::new());
        for element in corners.chunks_exact(self.rule.corners) {
            let start = nodes.len();
            nodes.extend_from_slice(element);
            for ends in self.rule.new_nodes {
                let [a, b] = ends.map(|point| nodes[start + usize::from(point)]);
                nodes.push(*middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                    let middle = self.positions[a as usize].mix(self.positions[b as usize], 0.5);
                    self.positions.push(middle);
                    self.positions.len() as u32 - 1
                }));
            }
            let points = self.rule.children.iter().copied().flatten();
            children.extend(points.map(|&point| nodes[start + usize::from(point)]));
        }
        let diameter = diameter(&self.positions, corners, self.rule.corners);
        self.levels.push(Level { nodes, points: self.rule.new_points().end, diameter });
        children
    }

    /// Where each node lies.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }
}

/// The furthest that two corners of one element are apart.
pub(super) fn diameter(positions: &[[f32; 3]], corners: &[u32], each: usize) -> f32 {
    let pairs = corners.chunks_exact(each).flat_map(|element| {
        (1..each).flat_map(move |a| (0..a).map(move |b| [element[a], element[b]]))
    });
    pairs.map(|[a, b]| positions[a as usize].distance(positions[b as usize])).fold(0.0, f32::max)
}

impl NestedGrid for RefinedMesh {
    type Element = MeshElement;
    type Node = usize;

    fn top_level(&self) -> u32 {
        self.levels.len() as u32 - 1
    }

    fn roots(&self, visit: &mut dyn FnMut(MeshElement)) {
        self.elements(self.top_level(), visit);
    }

    fn level(&self, element: &MeshElement) -> u32 {
        element.level
    }

    fn rule(&self, _: &MeshElement) -> Rule<'_> {
        self.rule
    }

    #[inline]
    fn node(&self, element: &MeshElement, point: usize) -> usize {
        let level = &self.levels[element.level as usize];
        level.nodes[element.index as usize * level.points + point] as usize
    }

    fn child(&self, element: &MeshElement, child: usize) -> MeshElement {
        let index = element.index * self.rule.children.len() as u32 + child as u32;
        MeshElement { level: element.level - 1, index }
    }

    fn position(&self, node: usize) -> [f32; 3] {
        self.positions[node]
    }

    fn diameter(&self, level: u32) -> f32 {
        self.levels[level as usize].diameter
    }
}

impl NumberedGrid for RefinedMesh {
    fn index(&self, node: usize) -> usize {
        node
    }

    fn elements(&self, level: u32, visit: &mut dyn FnMut(MeshElement)) {
        let Level { nodes, points, .. } = &self.levels[level as usize];
        (0..(nodes.len() / points) as u32).for_each(|index| visit(MeshElement { level, index }));
    }
}
