//! Links between base vertices on adjacent contours (figures 3 and 4 of the paper).

use alloc::{vec, vec::Vec};

use super::buckets::Buckets;
use super::outline::Outline;
use crate::contours::bands::Bands;
use crate::contours::point::{Mean, distance};
use crate::contours::samples::Raster;
use crate::contours::trace::to_point;

/// How far a vertex is followed along the gradient, in distances between base vertices.
const REACH: f64 = 8.0;
/// How often each vertex slides along its contour to shorten its links.
const RELAXATION_SWEEPS: usize = 4;

/// Follows the gradient up and down from each anchor, and links it to the anchor nearest to where
/// it meets the next contour. A walk that gets stuck gives no link.
pub(super) fn along_gradient(outline: &Outline, samples: Raster, bands: &Bands) -> Vec<[usize; 2]> {
    let sites = outline.sites();
    let buckets = Buckets::new(&sites, samples.shape, outline.spacing);
    let mut links = Vec::new();
    for (anchor, &site) in sites.iter().enumerate() {
        let own = outline.curve(anchor).height;
        for height in [own - 1, own + 1] {
            if !(1..=bands.base().len()).contains(&usize::from(height)) {
                continue;
            }
            let target = bands.value(f32::from(height));
            let Some(end) = samples.walk(to_point(site), target, REACH * outline.spacing) else {
                continue;
            };
            let gap = |other: &usize| distance(to_point(sites[*other]), end);
            let nearest = buckets
                .around(end, outline.spacing)
                .filter(|&other| outline.curve(other).height == height)
                .min_by(|a, b| gap(a).total_cmp(&gap(b)));
            links.extend(nearest.map(|other| [anchor.min(other), anchor.max(other)]));
        }
    }
    links.sort_unstable();
    links.dedup();
    links
}

/// Shortens the links by sliding anchors along their curves, each by at most a third of the way to
/// its neighbours. The first and the last site of a curve stay.
pub(super) fn relax(outline: &mut Outline, links: &[[usize; 2]]) {
    let mut slack: Vec<_> = outline.anchors.iter().map(|anchor| [anchor.index; 2]).collect();
    for &[from, to] in &outline.chords {
        let (arcs, (start, end)) =
            (&outline.curve(from).arcs, outline.span([from, to]).into_inner());
        let third = (arcs[end] - arcs[start]) / 3.0;
        if start != 0 {
            slack[from][1] +=
                arcs[start + 1..end].partition_point(|&arc| arc < arcs[start] + third);
        }
        if end != outline.curve(from).last() {
            let near = arcs[start + 1..end].iter().filter(|&&arc| arc > arcs[end] - third);
            slack[to][0] -= near.count();
        }
    }

    let mut partners = vec![Vec::new(); outline.anchors.len()];
    for &[a, b] in links {
        partners[a].push(b);
        partners[b].push(a);
    }
    for _ in 0..RELAXATION_SWEEPS {
        for (anchor, partners) in partners.iter().enumerate().filter(|(_, some)| !some.is_empty()) {
            // The site nearest to the partners' mean has the least sum of squared lengths.
            let goal = Mean::of(partners.iter().map(|&partner| to_point(outline.site(partner))));
            let sites = &outline.curve(anchor).sites;
            let gap = |index: &usize| distance(to_point(sites[*index]), goal);
            let [first, last] = slack[anchor];
            let best = (first..=last).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            outline.anchors[anchor].index = best.unwrap_or(first);
        }
    }
}
