//! Fills the bands between the chords with convex polygons.
//!
//! The paper splits each region at close pairs of vertices until the parts are convex. A
//! constrained Delaunay triangulation makes all those splits at once, and it ties islands and the
//! boundary to their nearest vertices on the way. Triangles are then merged while they stay convex.

use alloc::vec::Vec;

use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::Outline;
use crate::contours::distance;
use crate::contours::mesh::MAX_SIDES;
use crate::contours::trace::{Site, to_point, turn};

/// A base polygon.
pub(in crate::contours) struct Polygon {
    /// Anticlockwise.
    pub vertices: heapless::Vec<u32, MAX_SIDES>,
    pub band: u16,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Part of a contour or of the boundary.
    Fixed,
    Link,
    Diagonal,
    /// Dissolved, or outside the domain.
    Gone,
}

/// One side of an edge, with its polygon on the left. The other side has the index `^ 1`.
#[derive(Clone, Copy)]
struct HalfEdge {
    from: usize,
    next: usize,
    previous: usize,
    role: Role,
    band: Option<u16>,
}

/// `None` if chords cross or disagree about a band, which an untangled outline rules out.
pub(super) fn fill(
    sites: &[Site],
    outline: &Outline,
    links: &[[usize; 2]],
) -> Option<Vec<Polygon>> {
    let mut halves = triangulate(sites, outline, links)?;
    spread_bands(&mut halves)?;

    let span = |half: usize| {
        distance(to_point(sites[halves[half].from]), to_point(sites[halves[half ^ 1].from]))
    };
    let mut longest_first: Vec<usize> = (0..halves.len()).step_by(2).collect();
    longest_first.sort_by(|&a, &b| span(b).total_cmp(&span(a)));
    // Quadrilaterals come first, because they refine without an extraordinary vertex.
    for (role, sides) in [(Role::Diagonal, 4), (Role::Link, 4), (Role::Diagonal, MAX_SIDES)] {
        for &half in &longest_first {
            if halves[half].role == role {
                dissolve_if_convex(&mut halves, sites, half, sides);
            }
        }
    }

    let is_first = |&half: &usize| {
        halves[half].role != Role::Gone && around(&halves, half).all(|other| other >= half)
    };
    let polygon = |half: usize| {
        let vertices = around(&halves, half).map(|side| halves[side].from as u32).collect();
        Some(Polygon { vertices, band: halves[half].band? })
    };
    (0..halves.len()).filter(is_first).map(polygon).collect()
}

fn triangulate(sites: &[Site], outline: &Outline, links: &[[usize; 2]]) -> Option<Vec<HalfEdge>> {
    let points = sites.iter().map(|&site| Point2::from(to_point(site))).collect();
    let mut crossed = false;
    let mut mesh: ConstrainedDelaunayTriangulation<Point2<f64>> =
        ConstrainedDelaunayTriangulation::try_bulk_load_cdt(points, outline.chords.clone(), |_| {
            crossed = true;
        })
        .ok()?;
    if crossed || mesh.num_vertices() != sites.len() {
        return None;
    }

    // Of two links that cross, the shorter stays. None may cross a chord.
    let span = |&[a, b]: &[usize; 2]| distance(to_point(sites[a]), to_point(sites[b]));
    let mut links = links.to_vec();
    links.sort_by(|a, b| span(a).total_cmp(&span(b)));
    for link in links {
        let [from, to] = link.map(FixedVertexHandle::from_index);
        mesh.try_add_constraint(from, to);
    }

    let mut halves: Vec<HalfEdge> = mesh
        .directed_edges()
        .map(|edge| HalfEdge {
            from: edge.from().index(),
            next: edge.next().index(),
            previous: edge.prev().index(),
            role: match edge {
                _ if edge.is_outer_edge() => Role::Gone,
                _ if edge.rev().is_outer_edge() => Role::Fixed,
                _ if edge.is_constraint_edge() => Role::Link,
                _ => Role::Diagonal,
            },
            band: None,
        })
        .collect();
    for chord in &outline.chords {
        let [from, to] = chord.map(FixedVertexHandle::from_index);
        let left = mesh.get_edge_from_neighbors(from, to)?.index();
        let height = outline.curve(chord[0]).height;
        for (half, band) in [(left, height), (left ^ 1, height - 1)] {
            halves[half] = HalfEdge { role: Role::Fixed, band: Some(band), ..halves[half] };
        }
    }
    Some(halves)
}

/// Carries each chord's band to everything that it can reach without crossing a chord.
fn spread_bands(halves: &mut [HalfEdge]) -> Option<()> {
    let mut pending: Vec<_> =
        (0..halves.len()).filter(|&half| halves[half].band.is_some()).collect();
    while let Some(half) = pending.pop() {
        let HalfEdge { next, role, band, .. } = halves[half];
        for other in [next].into_iter().chain((role != Role::Fixed).then_some(half ^ 1)) {
            if halves[other].band.is_none() {
                halves[other].band = band;
                pending.push(other);
            } else if halves[other].band != band {
                return None;
            }
        }
    }
    Some(())
}

/// The half-edges of a polygon.
fn around(halves: &[HalfEdge], first: usize) -> impl Iterator<Item = usize> {
    core::iter::successors(Some(first), move |&half| {
        Some(halves[half].next).filter(|&n| n != first)
    })
}

/// Merges the polygons on both sides of an edge, if that gives a convex one of at most `sides`.
fn dissolve_if_convex(halves: &mut [HalfEdge], sites: &[Site], half: usize, sides: usize) {
    let seams = [half, half ^ 1].map(|half| (halves[half].previous, halves[half ^ 1].next));
    let is_convex = |&(before, after): &(usize, usize)| {
        let [a, b, c] = [before, after, after ^ 1].map(|half| sites[halves[half].from]);
        turn(a, b, c) > 0
    };
    let merged = around(halves, half).count() + around(halves, half ^ 1).count() - 2;
    if merged <= sides && seams.iter().all(is_convex) {
        for (before, after) in seams {
            halves[before].next = after;
            halves[after].previous = before;
        }
        halves[half].role = Role::Gone;
        halves[half ^ 1].role = Role::Gone;
    }
}
