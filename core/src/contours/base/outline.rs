//! Base vertices on the contours, and the chords between them.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::buckets::Buckets;
use crate::contours::trace::{Curve, Site, to_point, turn};

/// A base vertex on a contour: one of the sites of a curve.
#[derive(Clone, Copy)]
pub(in crate::contours) struct Anchor {
    pub curve: usize,
    pub index: usize,
}

impl Anchor {
    /// The sites of the curve from here to the next anchor on it.
    pub fn span_to(self, next: Self, curves: &[Curve]) -> RangeInclusive<usize> {
        self.index..=if next.index == 0 { curves[self.curve].last() } else { next.index }
    }
}

/// The base contours, coarsened to polygons.
pub(in crate::contours) struct Outline<'a> {
    pub curves: &'a [Curve],
    /// The arc length between two anchors that is aimed at: the paper's Δ.
    pub spacing: f64,
    pub anchors: Vec<Anchor>,
    /// Pairs of anchors, in the direction of their curve.
    pub chords: Vec<[usize; 2]>,
}

impl<'a> Outline<'a> {
    /// Spreads anchors evenly: at least three on a curve, and on both ends of an open one.
    pub fn by_arc_length(curves: &'a [Curve], spacing: f64) -> Self {
        let (mut anchors, mut chords) = (Vec::new(), Vec::new());
        for (number, curve) in curves.iter().enumerate() {
            let fewest = if curve.closed { 3 } else { 2 };
            let pieces =
                (libm::ceil(curve.length() / spacing) as usize).clamp(fewest, curve.last());
            let first = anchors.len();
            let mut index = 0;
            anchors.push(Anchor { curve: number, index });
            for piece in 1..=pieces - usize::from(curve.closed) {
                let (segment, share) = curve.locate(curve.length() * piece as f64 / pieces as f64);
                let nearest = segment + usize::from(share > 0.5);
                index = nearest.clamp(index + 1, curve.last() - (pieces - piece));
                chords.push([anchors.len() - 1, anchors.len()]);
                anchors.push(Anchor { curve: number, index });
            }
            if curve.closed {
                chords.push([anchors.len() - 1, first]);
            }
        }
        Self { curves, spacing, anchors, chords }
    }

    pub fn curve(&self, anchor: usize) -> &'a Curve {
        &self.curves[self.anchors[anchor].curve]
    }

    pub fn site(&self, anchor: usize) -> Site {
        self.curve(anchor).sites[self.anchors[anchor].index]
    }

    pub fn sites(&self) -> Vec<Site> {
        (0..self.anchors.len()).map(|anchor| self.site(anchor)).collect()
    }

    pub fn span(&self, [from, to]: [usize; 2]) -> RangeInclusive<usize> {
        self.anchors[from].span_to(self.anchors[to], self.curves)
    }

    /// Splits chords until no anchor lies between a chord and its piece of the curve.
    ///
    /// Every anchor is then on the same side of the chords as of the curves, so chords neither
    /// cross nor change what encloses what. This ends at the latest when the chords are the
    /// curves' own segments. Anchors keep their numbers.
    pub fn untangle(&mut self, shape: [usize; 2]) {
        loop {
            let sites = self.sites();
            let buckets = Buckets::new(&sites, shape, self.spacing);
            for chord in 0..self.chords.len() {
                let [from, to] = self.chords[chord];
                let (curve, span) = (self.curve(from), self.span([from, to]));
                let (start, end) = (*span.start(), *span.end());
                let reach = curve.arcs[end] - curve.arcs[start];
                let piece = &curve.sites[span];
                let is_cut_off =
                    |other: usize| other != from && other != to && encloses(piece, sites[other]);
                if piece.len() > 2 && buckets.around(to_point(sites[from]), reach).any(is_cut_off) {
                    let height =
                        |&index: &usize| turn(sites[from], sites[to], curve.sites[index]).abs();
                    let index = (start + 1..end).max_by_key(height).unwrap_or(start + 1);
                    self.chords[chord][1] = self.anchors.len();
                    self.chords.push([self.anchors.len(), to]);
                    self.anchors.push(Anchor { index, ..self.anchors[from] });
                }
            }
            if self.anchors.len() == sites.len() {
                return;
            }
        }
    }
}

/// Whether the polygon, closed from its last site to its first, winds around `site` or touches it.
fn encloses(polygon: &[Site], site: Site) -> bool {
    let mut winding = 0;
    let mut from = polygon[polygon.len() - 1];
    for &to in polygon {
        let side = turn(from, to, site);
        let between = |axis: usize| {
            (from[axis].min(to[axis])..=from[axis].max(to[axis])).contains(&site[axis])
        };
        if side == 0 && between(0) && between(1) {
            return true;
        }
        match (from[1] <= site[1], to[1] <= site[1]) {
            (true, false) if side > 0 => winding += 1,
            (false, true) if side < 0 => winding -= 1,
            _ => {}
        }
        from = to;
    }
    winding != 0
}
