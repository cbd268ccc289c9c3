//! Fills the bands between the chords with convex polygons.
//!
//! The paper splits each region at close pairs of vertices until the parts are convex. A
//! constrained Delaunay triangulation makes all those splits at once, and it ties islands and the
//! boundary to their nearest vertices on the way. Triangles are then merged while they stay convex.

use alloc::{vec, vec::Vec};

use super::delaunay::{HalfEdge, Role, Triangulation};
use super::outline::Outline;
use crate::contours::mesh::MAX_SIDES;
use crate::contours::point::distance;
use crate::contours::trace::{Site, to_point, turn};

/// A base polygon.
pub(in crate::contours) struct Polygon {
    /// Anticlockwise.
    pub vertices: heapless::Vec<u32, MAX_SIDES>,
    pub band: u16,
}

/// `corners` are the domain's. `None` if chords cross or disagree about a band, which an untangled
/// outline rules out.
pub(super) fn fill(
    sites: &[Site],
    corners: [usize; 4],
    outline: &Outline,
    links: &[[usize; 2]],
) -> Option<Vec<Polygon>> {
    let mut mesh = Triangulation::new(sites, corners)?;
    let mut bands = vec![None; mesh.halves.len()];
    for &chord in &outline.chords {
        let (left, height) = (mesh.constrain(chord, Role::Fixed)?, outline.curve(chord[0]).height);
        (bands[left], bands[left ^ 1]) = (Some(height), Some(height - 1));
    }
    // Of two links that cross, the shorter stays. None may cross a chord.
    let span = |[a, b]: [usize; 2]| distance(to_point(sites[a]), to_point(sites[b]));
    let mut links = links.to_vec();
    links.sort_by(|&a, &b| span(a).total_cmp(&span(b)));
    links.into_iter().for_each(|link| _ = mesh.constrain(link, Role::Link));
    spread_bands(&mesh.halves, &mut bands)?;

    let length = |half: usize| span([half, half ^ 1].map(|half| mesh.halves[half].from));
    let mut longest_first: Vec<usize> = (0..mesh.halves.len()).step_by(2).collect();
    longest_first.sort_by(|&a, &b| length(b).total_cmp(&length(a)));
    // Quadrilaterals come first, because they refine without an extraordinary vertex.
    for (role, sides) in [(Role::Diagonal, 4), (Role::Link, 4), (Role::Diagonal, MAX_SIDES)] {
        for &half in &longest_first {
            if mesh.halves[half].role == role {
                dissolve_if_convex(&mut mesh, half, sides);
            }
        }
    }

    let is_first = |&half: &usize| {
        mesh.halves[half].role != Role::Gone && mesh.around(half).all(|other| other >= half)
    };
    let polygon = |half: usize| {
        let vertices = mesh.around(half).map(|side| mesh.halves[side].from as u32).collect();
        Some(Polygon { vertices, band: bands[half]? })
    };
    (0..mesh.halves.len()).filter(is_first).map(polygon).collect()
}

/// Carries each chord's band to everything that it can reach without crossing a chord.
fn spread_bands(halves: &[HalfEdge], bands: &mut [Option<u16>]) -> Option<()> {
    let mut pending: Vec<_> = (0..halves.len()).filter(|&half| bands[half].is_some()).collect();
    while let Some(half) = pending.pop() {
        let HalfEdge { next, role, .. } = halves[half];
        for other in [next].into_iter().chain((role != Role::Fixed).then_some(half ^ 1)) {
            if bands[other].is_none() {
                bands[other] = bands[half];
                pending.push(other);
            } else if bands[other] != bands[half] {
                return None;
            }
        }
    }
    Some(())
}

/// Merges the polygons on both sides of an edge, if that gives a convex one of at most `sides`.
fn dissolve_if_convex(mesh: &mut Triangulation, half: usize, sides: usize) {
    let seam = |half: usize| (mesh.halves[half].previous, mesh.halves[half ^ 1].next);
    let seams = [half, half ^ 1].map(seam);
    let is_convex = |&(before, after): &(usize, usize)| {
        turn(mesh.start(before), mesh.start(after), mesh.start(after ^ 1)) > 0
    };
    let merged = mesh.around(half).count() + mesh.around(half ^ 1).count() - 2;
    if merged <= sides && seams.iter().all(is_convex) {
        seams.into_iter().for_each(|(before, after)| mesh.link(before, after));
        mesh.set_role(half, Role::Gone);
    }
}
