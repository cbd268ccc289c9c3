//! Marching tetrahedra on a root-of-two hierarchy.
//!
//! A saturated criterion cuts all tetrahedra around an edge or none, so the mesh conforms and the
//! surface has no cracks.
//!
//! See section 8 of Linsen et al.

use alloc::vec::Vec;
use core::array;

use hashbrown::HashMap;

use super::triangles::margin;
use super::{Inside, Isosurface, Sink, crossing};
use crate::build::BuildError;
use crate::detail::{Lens, NestedGrid, NumberedGrid, Patch, Projection, Tolerance, largest_within};
use crate::grid::{Interval, Placement, Region, Shape, cross, dot};
use crate::simplex::{RootOfTwo, Simplex, Subdivision, padded};
use crate::work::{Workers, zeros};

/// Covers the rounding of an indicator's sums.
const ROUNDING: f32 = 1.0 / (1 << 16) as f32;
/// A right-handed tetrahedron's faces, anticlockwise from outside.
const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

/// The tetrahedra of a volume at one step, or fewer of them under a tolerance or a lens.
///
/// A field of fewer axes counts as a volume that is one sample thick.
#[derive(Clone, Debug)]
pub struct Tetrahedra {
    shape: Shape<3>,
    grid: Subdivision,
    placement: Placement,
    values: Vec<f32>,
    indicator: Vec<f32>,
    blend: f32,
    tolerance: Option<f32>,
    /// A region, and the octree levels in and outside it.
    lens: Option<(Region<3>, [u32; 2])>,
}

impl Tetrahedra {
    /// Decodes a step and works out its error indicator, in about 9 bytes a node of its level.
    ///
    /// With a `blend` above 1, detail fades in as in [`Tolerance::blend`] and [`Lens::blend`].
    ///
    /// # Errors
    /// If the heap has no room for the decoded step.
    pub fn new<const D: usize>(
        file: &RootOfTwo<D>,
        blend: f32,
        workers: &dyn Workers,
    ) -> Result<Self, BuildError> {
        let (grid, values) = (file.subdivision(), file.values(workers)?);
        let mut indicator = zeros(grid.indicator_len()).ok_or(BuildError::Memory)?;
        let filled = grid.indicator(&values, blend > 1.0, &mut indicator);
        debug_assert!(filled.is_ok(), "both have the grid's lengths");
        let (shape, placement) = (Shape { last: padded(file.shape().last, 0) }, file.placement());
        Ok(Self { shape, grid, placement, values, indicator, blend, tolerance: None, lens: None })
    }

    /// Leaves out detail as long as the function stays this near that of all the step's tetrahedra.
    #[must_use]
    pub fn tolerance(self, tolerance: f32) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Shows a region at the octree level `fine` and the rest at `coarse`, or finer where a tolerance
    /// asks for it.
    #[must_use]
    pub fn lens<const D: usize>(self, region: Region<D>, fine: u32, coarse: u32) -> Self {
        let region = match region {
            Region::Box { min, max } => {
                Region::Box { min: padded(min, 0.0), max: padded(max, 0.0) }
            }
            Region::Ball { centre, radius } => Region::Ball { centre: padded(centre, 0.0), radius },
        };
        Self { lens: Some((region, [fine, coarse])), ..self }
    }

    /// The shape of the source, with one sample along each axis that it lacks.
    pub fn shape(&self) -> Shape<3> {
        self.shape
    }

    /// Where the grid lies in the world.
    pub fn placement(&self) -> Placement {
        self.placement
    }

    /// Hands a surface to a sink. The function is linear on each tetrahedron.
    pub fn extract(&self, surface: Isosurface, sink: &mut impl Sink) {
        if self.shape.last.contains(&0) {
            return;
        }
        let margin = margin(&self.placement, self.shape.last);
        let mut marcher = Marcher { volume: self, surface, margin, sink, numbers: HashMap::new() };
        self.walk(&mut |patch| self.may_meet(surface, patch), &mut |patch| marcher.add(patch));
    }

    /// Hands over each tetrahedron as the samples at its corners, the values there, and the step
    /// that made it. The corners are right-handed in the world. With fewer axes of more than one
    /// sample, the cells are triangles or segments.
    pub fn cells(&self, mut visit: impl FnMut(&[[u32; 3]], &[f32], u32)) {
        self.walk(&mut |_| true, &mut |patch| {
            let (count, mut samples, mut values) = (patch.values().len(), [[0; 3]; 4], [0.0; 4]);
            for (corner, &value) in patch.values().iter().enumerate() {
                samples[corner] = self.grid.sample(self.grid.node(&patch.element, corner));
                values[corner] = value;
            }
            if count > 2 && self.is_left_handed(samples, count) {
                samples.swap(0, 1);
                values.swap(0, 1);
            }
            visit(&samples[..count], &values[..count], patch.element.step());
        });
    }

    /// A triangle counts as the base of a tetrahedron that rises along the thin axis.
    fn is_left_handed(&self, samples: [[u32; 3]; 4], count: usize) -> bool {
        let points = samples.map(|sample| sample.map(f64::from));
        let [x, y, z] = [1, 2, 3].map(|to| array::from_fn(|a| points[to][a] - points[0][a]));
        let z = if count == 4 { z } else { [1.0; 3] };
        (dot(z, cross(x, y)) < 0.0) != self.placement.is_mirrored()
    }

    fn walk(
        &self,
        is_of_interest: &mut dyn FnMut(&Patch<Simplex, f32>) -> bool,
        extract: &mut dyn FnMut(&Patch<Simplex, f32>),
    ) {
        let grid = &self.grid;
        // Every error is above a negative tolerance.
        let tolerance = self.tolerance.or(self.lens.is_none().then_some(-1.0));
        let tolerance = tolerance.map(|tolerance| {
            let blend = if tolerance < 0.0 { 1.0 } else { self.blend };
            Tolerance::new(|node| self.indicator[grid.index(node)], tolerance).blend(blend)
        });
        let lens = self.lens.map(|(region, levels)| {
            let later_steps = Subdivision::new(self.shape).last_step() - grid.last_step();
            let axes = self.shape.last.iter().filter(|&&last| last > 0).count() as u32;
            let [fine, coarse] =
                levels.map(|level| level.saturating_mul(axes).saturating_sub(later_steps));
            Lens::new(grid, move |point| region.distance(point), fine, coarse).blend(self.blend)
        });
        let value = |node| self.values[grid.value_index(node)];
        Projection::new(grid, value, (tolerance, lens)).walk(is_of_interest, extract);
    }

    /// Whether a tetrahedron or one cut from it may hold a part of a surface.
    fn may_meet(&self, surface: Isosurface, patch: &Patch<Simplex, f32>) -> bool {
        let (grid, last) = (&self.grid, self.shape.last);
        let nodes: [_; 4] = array::from_fn(|corner| grid.node(&patch.element, corner));
        // The children of a clipped tetrahedron may reach outside it.
        if nodes.iter().any(|&node| grid.sample(node) != node) {
            return true;
        }
        // Blended corners say nothing of the true values between them.
        let unblended = nodes.iter().filter(|_| self.blend > 1.0);
        let unblended = unblended.map(|&node| self.values[grid.value_index(node)]);
        let Interval { low, high } =
            Interval::around(patch.values().iter().copied().chain(unblended));
        let reach = largest_within(grid, &patch.element, &|node| self.indicator[grid.index(node)]);
        let reach =
            if reach > 0.0 { reach + (reach + low.abs() + high.abs()) * ROUNDING } else { 0.0 };
        let is_at_boundary = |node: &[u32; 3]| (0..3).any(|a| node[a] == 0 || node[a] == last[a]);
        match [low - reach, high + reach].map(|value| is_inside(surface, value)) {
            [false, false] => false,
            [true, true] => surface.close && nodes.iter().any(is_at_boundary),
            _ => true,
        }
    }
}

fn is_inside(surface: Isosurface, value: f32) -> bool {
    if surface.inside == Inside::Above { value > surface.value } else { value < surface.value }
}

#[derive(Clone, Copy)]
struct SimplexCorner {
    sample: [u32; 3],
    value: f32,
    is_inside: bool,
}

struct Marcher<'a, S> {
    volume: &'a Tetrahedra,
    surface: Isosurface,
    /// The share of an edge that a vertex keeps from its ends.
    margin: f64,
    sink: &'a mut S,
    /// What the sink calls the vertex on each edge, by the edge's inner and outer sample.
    numbers: HashMap<[u64; 2], u32>,
}

impl<S: Sink> Marcher<'_, S> {
    fn add(&mut self, patch: &Patch<Simplex, f32>) {
        let grid = &self.volume.grid;
        let mut corners: [SimplexCorner; 4] = array::from_fn(|corner| {
            let (node, value) = (grid.node(&patch.element, corner), patch.values()[corner]);
            SimplexCorner {
                sample: grid.sample(node),
                value,
                is_inside: is_inside(self.surface, value),
            }
        });
        let inside = corners.iter().filter(|corner| corner.is_inside).count();
        if inside == 0 {
            return;
        }
        corners.sort_by_key(|corner| !corner.is_inside);
        if self.volume.is_left_handed(corners.map(|corner| corner.sample), 4) {
            // Either pair lies on one side.
            if inside > 2 { corners.swap(0, 1) } else { corners.swap(2, 3) }
        }
        let edges: &[[usize; 2]] = match inside {
            1 => &[[0, 1], [0, 2], [0, 3]],
            2 => &[[0, 2], [0, 3], [1, 3], [1, 2]],
            3 => &[[0, 3], [1, 3], [2, 3]],
            _ => &[],
        };
        self.polygon(&mut edges.iter().map(|edge| edge.map(|end| corners[end])));
        if self.surface.close {
            FACES.iter().for_each(|face| self.cap(face.map(|corner| corners[corner])));
        }
    }

    /// The solid part of a face, if it lies in the domain's boundary.
    fn cap(&mut self, face: [SimplexCorner; 3]) {
        let lies_at = |axis: usize, at| face.iter().all(|corner| corner.sample[axis] == at);
        if !(0..3).any(|axis| lies_at(axis, 0) || lies_at(axis, self.volume.shape.last[axis])) {
            return;
        }
        let outline = (0..3).flat_map(|side| match (face[side], face[(side + 1) % 3]) {
            (from, to) if from.is_inside => {
                [Some([from; 2]), (!to.is_inside).then_some([from, to])]
            }
            (from, to) => [to.is_inside.then_some([to, from]), None],
        });
        self.polygon(&mut outline.flatten());
    }

    /// Up to four vertices, each on an edge from inside to outside, or at a corner given twice.
    fn polygon(&mut self, edges: &mut dyn Iterator<Item = [SimplexCorner; 2]>) {
        let vertices: heapless::Vec<u32, 4> = edges.map(|edge| self.vertex(edge)).collect();
        for next in 2..vertices.len() {
            self.sink.triangle([vertices[0], vertices[next - 1], vertices[next]]);
        }
    }

    fn vertex(&mut self, [from, to]: [SimplexCorner; 2]) -> u32 {
        let key = [from, to].map(|end| self.volume.shape.index(end.sample));
        *self.numbers.entry(key).or_insert_with(|| {
            let along = crossing(from.value, to.value, self.surface.value);
            let t = if to.is_inside { 0.0 } else { along.max(self.margin).min(1.0 - self.margin) };
            let [from, to] = [from, to].map(|end| end.sample.map(f64::from));
            let point: [f64; 3] = array::from_fn(|a| from[a] + t * (to[a] - from[a]));
            self.sink.vertex(self.volume.placement.to_world(point))
        })
    }
}
