//! Where triangles go.

use alloc::{vec, vec::Vec};
use core::array;

use crate::grid::{cross, dot};

/// Receives an indexed surface. A vertex comes once, before the first triangle that uses it.
pub trait Sink {
    /// Takes a position in the world, and returns the number by which triangles will name it.
    fn vertex(&mut self, position: [f64; 3]) -> u32;

    /// Takes three vertices, anticlockwise as seen from outside the solid.
    fn triangle(&mut self, vertices: [u32; 3]);

    /// Takes many triangles, which a sink may do faster than one by one.
    fn triangles(&mut self, triangles: impl Iterator<Item = [u32; 3]>)
    where
        Self: Sized,
    {
        triangles.for_each(|triangle| self.triangle(triangle));
    }
}

/// A [`Sink`] that keeps everything.
///
/// # Panics
/// If it is given more than 2^32 vertices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// Positions in the world.
    pub vertices: Vec<[f64; 3]>,
    /// Places in `vertices`, anticlockwise as seen from outside the solid.
    pub triangles: Vec<[u32; 3]>,
}

impl Sink for Mesh {
    #[inline]
    fn vertex(&mut self, position: [f64; 3]) -> u32 {
        let number = u32::try_from(self.vertices.len()).expect("a mesh holds 2^32 vertices");
        self.vertices.push(position);
        number
    }

    #[inline]
    fn triangle(&mut self, vertices: [u32; 3]) {
        self.triangles.push(vertices);
    }

    fn triangles(&mut self, triangles: impl Iterator<Item = [u32; 3]>) {
        self.triangles.extend(triangles);
    }
}

impl Mesh {
    /// The sum of the triangles' areas.
    ///
    /// # Panics
    /// If a triangle names a vertex that the mesh lacks.
    pub fn area(&self) -> f64 {
        let spans = self.triangles.iter().map(|&triangle| self.span(triangle));
        spans.map(|span| libm::sqrt(dot(span, span))).sum::<f64>() / 2.0
    }

    /// The volume of the solid, if the mesh is closed.
    ///
    /// # Panics
    /// If a triangle names a vertex that the mesh lacks.
    pub fn volume(&self) -> f64 {
        let cone = |&triangle: &[u32; 3]| dot(self.edge(0, triangle[0]), self.span(triangle));
        self.triangles.iter().map(cone).sum::<f64>() / 6.0
    }

    /// Whether every directed edge is met by its reverse.
    ///
    /// # Panics
    /// If a triangle names a vertex that the mesh lacks.
    pub fn is_closed(&self) -> bool {
        // Around a vertex of a closed mesh, the vertices that follow it are those that precede it.
        let scatter = |vertex: u32| (u64::from(vertex) + 1).wrapping_pow(5);
        let mut balances = vec![0u64; self.vertices.len()];
        for &[a, b, c] in &self.triangles {
            for [before, at, after] in [[a, b, c], [b, c, a], [c, a, b]] {
                let balance = &mut balances[at as usize];
                *balance = balance.wrapping_add(scatter(after)).wrapping_sub(scatter(before));
            }
        }
        balances.iter().all(|&balance| balance == 0)
    }

    /// The unit normal of a triangle.
    ///
    /// # Panics
    /// If a triangle names a vertex that the mesh lacks.
    pub fn normal(&self, triangle: [u32; 3]) -> [f32; 3] {
        unit(self.span(triangle))
    }

    /// A unit normal for each vertex: the mean of its triangles', weighted by their areas.
    ///
    /// # Panics
    /// If a triangle names a vertex that the mesh lacks.
    pub fn vertex_normals(&self) -> Vec<[f32; 3]> {
        let mut sums = vec![[0.0; 3]; self.vertices.len()];
        for &triangle in &self.triangles {
            let span = self.span(triangle);
            for vertex in triangle {
                let sum = &mut sums[vertex as usize];
                *sum = array::from_fn(|axis| sum[axis] + span[axis]);
            }
        }
        sums.into_iter().map(unit).collect()
    }

    fn edge(&self, from: u32, to: u32) -> [f64; 3] {
        array::from_fn(|axis| self.vertices[to as usize][axis] - self.vertices[from as usize][axis])
    }

    /// Along a triangle's normal, and as long as twice its area.
    fn span(&self, [a, b, c]: [u32; 3]) -> [f64; 3] {
        cross(self.edge(a, b), self.edge(a, c))
    }
}

/// Viewers insist on unit normals, so a vector of no length gets an arbitrary one.
fn unit(vector: [f64; 3]) -> [f32; 3] {
    let length = libm::sqrt(dot(vector, vector));
    if length.is_normal() { vector.map(|part| (part / length) as f32) } else { [0.0, 0.0, 1.0] }
}
