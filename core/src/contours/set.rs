//! A contour set in memory: a layout and quantized wavelet coefficients.

use alloc::{vec, vec::Vec};

use super::bands::Bands;
use super::layout::BaseLayout;
use super::mesh::{EdgeKind, PolygonMesh};
use super::options::MeshWavelet;
use super::point::Point;
use super::samples::clamp;
use crate::grid::{Interval, Placement, Shape};

/// No quantization step is finer than this, in cells.
const FINEST_STEP: f64 = 1.0 / (1 << 20) as f64;
/// Enough halvings to take the coarsest step to the finest.
pub(super) const MAX_FINENESS: u8 = 30;

/// What is known about a set before its mesh.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Preamble {
    pub shape: [usize; 2],
    pub placement: Placement,
    pub bands: Bands,
    pub subdivisions: u8,
    pub wavelet: MeshWavelet,
    pub quantize: f32,
}

impl Preamble {
    pub fn is_finite(placement: &Placement) -> bool {
        placement.axes.iter().flatten().chain(&placement.origin).all(|entry| entry.is_finite())
    }

    /// The quantization step after some halvings.
    pub fn step(&self, halvings: u8) -> f64 {
        (f64::from(self.quantize) / (1u64 << halvings) as f64).max(FINEST_STEP)
    }
}

/// All contours of a 2D field, at several levels of detail.
#[derive(Clone, Debug, PartialEq)]
pub struct ContourSet {
    pub(super) header: Preamble,
    pub(super) layout: BaseLayout,
    /// See [`BaseLayout::heights`].
    pub(super) rungs: Vec<u8>,
    /// For each of the layout's chains, how often its quantization steps are halved.
    pub(super) fineness: Vec<u8>,
    /// The base mesh and its refinements.
    pub(super) levels: Vec<PolygonMesh>,
    pub(super) heights: Vec<f32>,
    /// For each vertex, its coefficient in quantization steps.
    pub(super) quanta: Vec<[i64; 2]>,
}

/// The topology of one base contour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct BaseContour {
    /// The field's value on it.
    pub value: f32,
    /// The number of components that end on the domain's boundary.
    pub open: usize,
    /// The number of loops.
    pub closed: usize,
}

impl ContourSet {
    /// The shape of the source.
    pub fn shape(&self) -> Shape<2> {
        Shape { last: self.header.shape.map(|size| size as u32 - 1) }
    }

    /// Where the source's grid lies in the world.
    pub fn placement(&self) -> Placement {
        self.header.placement
    }

    /// The source's smallest and largest value.
    pub fn range(&self) -> Interval {
        let knots = self.header.bands.knots();
        Interval { low: knots[0], high: knots[knots.len() - 1] }
    }

    /// The number of refinements, which is also the finest level.
    pub fn subdivisions(&self) -> u8 {
        self.header.subdivisions
    }

    /// The wavelet of the coefficients.
    pub fn wavelet(&self) -> MeshWavelet {
        self.header.wavelet
    }

    /// The quantization step of the finest coefficients, in cells.
    pub fn quantize(&self) -> f32 {
        self.header.quantize
    }

    /// The number of polygons in the base mesh.
    pub fn base_polygons(&self) -> usize {
        self.layout.bands.len()
    }

    /// The base contours, by rising value.
    pub fn base_contours(&self) -> Vec<BaseContour> {
        let values = self.header.bands.base().iter();
        let mut contours: Vec<_> =
            values.map(|&value| BaseContour { value, open: 0, closed: 0 }).collect();
        for chain in &self.layout.chains {
            let [band_below, _] = self.layout.touched[chain.crossings[0] as usize];
            let contour = &mut contours[usize::from(band_below)];
            *if chain.closed { &mut contour.closed } else { &mut contour.open } += 1;
        }
        contours
    }

    /// The number of coefficients, each a 2D vector, that [`Self::at_level`] uses.
    pub fn coefficients(&self, level: u8) -> usize {
        self.levels[usize::from(level.min(self.subdivisions()))].vertices
    }

    /// The finest difference between the isovalues of the mesh: the smallest gap between base
    /// values (half the range if there is one base value), halved by each subdivision.
    pub fn isovalue_step(&self) -> f64 {
        self.header.bands.narrowest() / f64::from(1u32 << self.subdivisions())
    }

    /// The finest mesh's vertices, from the coefficients up to `level` alone.
    pub(super) fn points_at(&self, level: u8) -> Vec<Point> {
        let mut points = vec![[0.0; 2]; self.heights.len()];
        let kept = self.quanta.iter().zip(self.halvings()).take(self.coefficients(level));
        for (point, (quanta, halvings)) in points.iter_mut().zip(kept) {
            *point = quanta.map(|quantum| quantum as f64 * self.header.step(halvings));
        }
        for (vertex, point) in
            points[..self.layout.script.boundary() as usize].iter_mut().enumerate()
        {
            *point = self.pinned(vertex, *point);
        }
        self.header.wavelet.reconstruct(&self.levels, &mut points);
        points.iter_mut().for_each(|point| *point = clamp(*point, self.header.shape));
        points
    }

    /// Puts a base vertex of the boundary back on its side of the domain.
    pub(super) fn pinned(&self, vertex: usize, point: Point) -> Point {
        let pins = self.layout.pins(vertex);
        let side = |axis: usize, end: u8| f64::from(end) * (self.header.shape[axis] - 1) as f64;
        [0, 1].map(|axis| pins[axis].map_or(point[axis], |end| side(axis, end)))
    }

    pub(super) fn round(&mut self, coefficients: &[Point]) {
        let quantize = |(vertex, (coefficient, halvings)): (usize, (&Point, u8))| {
            let (pins, step) = (self.layout.pins(vertex), self.header.step(halvings));
            [0, 1].map(|i| {
                if pins[i].is_some() { 0 } else { libm::round(coefficient[i] / step) as i64 }
            })
        };
        self.quanta = coefficients.iter().zip(self.halvings()).enumerate().map(quantize).collect();
    }

    /// How often each vertex's quantization step is halved: once for each finer level, because its
    /// basis function is that much wider, and by the fineness of its base contour.
    pub(super) fn halvings(&self) -> Vec<u8> {
        let mut halvings = vec![self.subdivisions(); self.layout.mesh.vertices];
        for (chain, fineness) in self.layout.chains.iter().zip(&self.fineness) {
            chain.crossings.iter().for_each(|&vertex| halvings[vertex as usize] += fineness);
        }
        for (mesh, finer_levels) in self.levels.iter().zip((0..self.subdivisions()).rev()) {
            for (&[from, to], &kind) in mesh.edges.iter().zip(&mesh.kinds) {
                let newer_end = halvings[from.max(to) as usize];
                halvings.push(if kind == EdgeKind::Contour { newer_end - 1 } else { finer_levels });
            }
            halvings.resize(mesh.refined_vertices(), finer_levels);
        }
        halvings
    }
}
