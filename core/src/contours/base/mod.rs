//! The base mesh (section 3.2 of the paper): convex polygons between the base contours.

mod buckets;
mod delaunay;
mod links;
mod outline;
mod polygons;

use alloc::vec::Vec;

use super::bands::Bands;
use super::options::{BuildError, check_size};
use super::point::distance;
use super::samples::{FINEST_SPACING, Raster};
use super::trace::{Curve, LATTICE, Site, to_point};
use buckets::Buckets;
pub(super) use outline::{Anchor, Outline};
pub(super) use polygons::Polygon;

/// The base vertices away from the contours are this many times as far apart as those on them.
const SPARSE: f64 = 2.0;

/// Convex polygons of three to five sides that tile the domain.
pub(super) struct Tiling {
    /// The vertices on contours, which are the first ones of `sites`.
    pub anchors: Vec<Anchor>,
    pub sites: Vec<Site>,
    /// The vertices on each side of the domain, anticlockwise from the origin. A side has its first
    /// corner and not its last.
    pub sides: [Vec<u32>; 4],
    pub polygons: Vec<Polygon>,
}

pub(super) fn tile(
    samples: Raster,
    bands: &Bands,
    curves: &[Curve],
    subdivisions: u8,
) -> Result<Tiling, BuildError> {
    let spacing = FINEST_SPACING * f64::from(1u32 << subdivisions);
    let mut outline = Outline::by_arc_length(curves, spacing);
    check_size(2 * outline.anchors.len(), subdivisions)?;
    let links = links::along_gradient(&outline, samples, bands);
    links::relax(&mut outline, &links);
    outline.untangle(samples.shape);

    let mut sites = outline.sites();
    let sides = close_boundary(&mut sites, samples.shape, SPARSE * spacing);
    sites.extend(open_ground(&outline, samples.shape));
    check_size(2 * sites.len(), subdivisions)?;
    let corners = sides.each_ref().map(|side| side[0] as usize);
    let polygons = polygons::fill(&sites, corners, &outline, &links).ok_or(BuildError::Tiling)?;
    Ok(Tiling { anchors: outline.anchors, sites, sides, polygons })
}

/// Adds the domain's corners, and vertices wherever its boundary runs long without a contour.
fn close_boundary(sites: &mut Vec<Site>, shape: [usize; 2], spacing: f64) -> [Vec<u32>; 4] {
    let [right, top] = shape.map(|samples| (samples - 1) as i32 * LATTICE);
    let corners = [[0, 0], [right, 0], [right, top], [0, top]];
    let anchors = sites.len();
    [0, 1, 2, 3].map(|side| {
        let (start, end, axis) = (corners[side], corners[(side + 1) % 4], side % 2);
        let mut stops: Vec<_> = (0..anchors)
            .filter(|&anchor| sites[anchor][1 - axis] == start[1 - axis])
            .map(|anchor| (sites[anchor], Some(anchor as u32)))
            .collect();
        stops.sort_unstable_by_key(|(site, _)| site[axis].abs_diff(start[axis]));
        stops.push((end, None));

        let mut vertices = alloc::vec![sites.len() as u32];
        sites.push(start);
        let mut from = start;
        for (to, anchor) in stops {
            let gap = f64::from(to[axis] - from[axis]);
            let pieces = libm::ceil(gap.abs() / (spacing * f64::from(LATTICE)));
            for piece in 1..pieces as u32 {
                let mut site = from;
                site[axis] += (gap * f64::from(piece) / pieces) as i32;
                vertices.push(sites.len() as u32);
                sites.push(site);
            }
            vertices.extend(anchor);
            from = to;
        }
        vertices
    })
}

/// A sparse grid of vertices wherever no base contour is near.
///
/// The paper has none. Without them a plain is a fan of long slivers, whose few vertices cannot
/// follow its contours.
fn open_ground(outline: &Outline, shape: [usize; 2]) -> Vec<Site> {
    let anchors = outline.sites();
    let buckets = Buckets::new(&anchors, shape, outline.spacing);
    let chord_length =
        |&[from, to]: &[usize; 2]| distance(to_point(anchors[from]), to_point(anchors[to]));
    // A site this far from every anchor cannot lie on a chord.
    let clearance = outline.chords.iter().map(chord_length).fold(outline.spacing, f64::max);
    let is_clear = |site: &Site| {
        let point = to_point(*site);
        buckets
            .around(point, clearance)
            .all(|near| distance(to_point(anchors[near]), point) > clearance)
    };
    let stops = |axis: usize| {
        let cells = (shape[axis] - 1) as f64;
        let pieces = libm::ceil(cells / (SPARSE * outline.spacing));
        (1..pieces as u32).map(move |i| (cells * f64::from(LATTICE) * f64::from(i) / pieces) as i32)
    };
    stops(1).flat_map(|y| stops(0).map(move |x| [x, y])).filter(is_clear).collect()
}
