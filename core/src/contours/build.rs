//! The steps from samples to a contour set, in order (section 3.1 of the paper).

use alloc::{vec, vec::Vec};

use super::bands::Bands;
use super::base::{Tiling, tile};
use super::border::Description;
use super::layout::{BaseLayout, RUNGS};
use super::mesh::EdgeKind;
use super::options::{BuildError, ContourOptions, QUANTIZATION, SUBDIVISIONS, check_size};
use super::point::Point;
use super::project::{Positions, Stretch};
use super::samples::{Raster, range, read};
use super::set::{ContourSet, MAX_FINENESS, Preamble};
use super::trace::{Curve, base_contours, to_point};
use crate::source::Source;

/// How far, in cells, a vertex of the first refinement will move to be halfway up its band.
const NEAR: f64 = 1.0;
/// However coarse the quantization, a component is this many steps of its base vertices wide.
const STEPS_ACROSS: f64 = 4.0;

impl ContourSet {
    /// Builds the contour set of the bilinear field through a source's samples.
    ///
    /// # Errors
    /// If an option or the source is outside the limits that [`BuildError`] names, or the samples
    /// cannot be read.
    pub fn build(source: &Source<2>, options: &ContourOptions) -> Result<Self, BuildError> {
        let &ContourOptions { ref base, subdivisions, wavelet, quantize } = options;
        if !SUBDIVISIONS.contains(&subdivisions) {
            return Err(BuildError::Subdivisions(subdivisions));
        }
        if !QUANTIZATION.contains(&quantize) {
            return Err(BuildError::Quantize(quantize));
        }
        let (shape, placement) = (source.shape.sizes(), source.placement);
        if !Preamble::is_finite(&placement) {
            return Err(BuildError::Placement);
        }
        let values = read(source)?;
        let samples = Raster { values: &values, shape };
        let bands = Bands::choose(base, range(samples.values.iter().copied()))?;
        let curves = base_contours(samples, &bands)?;
        let tiling = tile(samples, &bands, &curves, subdivisions)?;
        let (layout, originals) = lay_out(&tiling).ok_or(BuildError::Tiling)?;
        check_size(layout.mesh.corners.len(), subdivisions)?;
        let levels = layout.mesh.hierarchy(subdivisions);

        let anchor = |vertex: u32| tiling.anchors[originals[vertex as usize] as usize];
        let stretch = |(&[from, to], &kind): (&[u32; 2], &EdgeKind)| {
            (kind == EdgeKind::Contour).then(|| {
                let curve = &curves[anchor(from).curve];
                let (start, end) = anchor(from).span_to(anchor(to), &curves).into_inner();
                let value = bands.value(f32::from(curve.height));
                Stretch { curve, value, arcs: [curve.arcs[start], curve.arcs[end]] }
            })
        };
        let stretches = layout.mesh.edges.iter().zip(&layout.mesh.kinds).map(stretch).collect();
        let base = originals.iter().map(|&vertex| to_point(tiling.sites[vertex as usize]));
        let mut projection = Positions::new(samples, base.collect(), stretches);

        projection.subdivide(&levels[0]);
        let rungs = choose_rungs(&layout, &projection.points, samples, &bands);
        let heights = layout.heights(&rungs, &levels);
        for (level, mesh) in levels.iter().enumerate().skip(1) {
            projection.settle(mesh, |vertex| bands.value(heights[vertex]));
            if level < usize::from(subdivisions) {
                projection.subdivide(mesh);
            }
        }
        let mut coefficients = projection.points;
        wavelet.decompose(&levels, &mut coefficients);

        let header = Preamble { shape, placement, bands, subdivisions, wavelet, quantize };
        let chains = layout.chains.iter();
        let fineness = chains
            .map(|chain| fineness(&curves[anchor(chain.crossings[0]).curve], &header))
            .collect();
        let mut set = Self { header, layout, rungs, fineness, levels, heights, quanta: vec![] };
        set.round(&coefficients);
        Ok(set)
    }
}

/// The tiling as a reader will rebuild it, and the tiling's number for each of its vertices.
pub(super) fn lay_out(tiling: &Tiling) -> Option<(BaseLayout, Vec<u32>)> {
    let Description { script, vertices, polygons } = Description::of(tiling)?;
    let bands = polygons.iter().map(|&polygon| tiling.polygons[polygon].band).collect();
    let rings = script.replay()?;
    Some((BaseLayout::new(script, &rings, bands)?, vertices))
}

/// The heights of the first refinement within their bands.
///
/// The paper puts them all halfway. But on a summit, a ridge or a plain the field may never get
/// there, and the mesh collapses in the attempt. So a vertex goes halfway only if it is between two
/// contours and that value is near; the others take the height that the field has.
fn choose_rungs(layout: &BaseLayout, points: &[Point], samples: Raster, bands: &Bands) -> Vec<u8> {
    let rung = |(vertex, is_bridge): (usize, bool)| {
        let (point, band) = (points[vertex], f32::from(layout.touched[vertex][0]));
        let within = bands.height(samples.probe(point).value) - band;
        let is_near = || {
            (0.25..=0.75).contains(&within)
                && samples.walk(point, bands.value(band + 0.5), NEAR).is_some()
        };
        if layout.is_on_contour(vertex) {
            0
        } else if is_bridge && is_near() {
            RUNGS / 2
        } else {
            (libm::roundf(within * f32::from(RUNGS)) as u8).clamp(1, RUNGS - 1)
        }
    };
    layout.bridges().into_iter().enumerate().map(rung).collect()
}

/// How often a component's quantization step is halved, so that it keeps a shape.
fn fineness(curve: &Curve, header: &Preamble) -> u8 {
    // A loop along a ridge of samples that equal the value has next to no width, and is not worth
    // the bits that it would take.
    let width =
        if curve.closed { 2.0 * curve.area() / curve.length() } else { curve.length() / 8.0 };
    let width = width.max(curve.length() / 1024.0);
    let is_fine =
        |&fineness: &u8| header.step(header.subdivisions + fineness) * STEPS_ACROSS <= width;
    (0..MAX_FINENESS).find(is_fine).unwrap_or(MAX_FINENESS)
}
