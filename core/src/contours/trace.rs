//! The base contours of the source, as polylines that never touch.
//!
//! Crossings are moved to an integer lattice, strictly inside their grid edge and strictly in the
//! order of their values. The pieces on a square then have distinct ends and cannot cross, also on
//! plateaus and at saddles, and every later test of sidedness is exact.

use alloc::{vec, vec::Vec};

use super::bands::Bands;
use super::options::{BuildError, MAX_QUADS};
use super::point::{Point, add_scaled, distance};
use super::samples::{Raster, range};
use crate::surface::{crossing, join_segments, square_segments};

/// Lattice steps to a cell. Crossings use the even ones, which leaves room for midpoints.
pub(super) const LATTICE: i32 = 1 << 13;

/// A point of the lattice.
pub(super) type Site = [i32; 2];

pub(super) fn to_point(site: Site) -> Point {
    site.map(|along| f64::from(along) / f64::from(LATTICE))
}

/// Twice the area of a triangle, positive if it turns left.
pub(super) fn turn(a: Site, b: Site, c: Site) -> i64 {
    let [u, v] = [b, c].map(|end| [0, 1].map(|axis| i64::from(end[axis] - a[axis])));
    u[0] * v[1] - u[1] * v[0]
}

/// One component of a base contour, with the higher values on its left.
pub(super) struct Curve {
    /// The contour's height, which is also the number of the band on its left.
    pub height: u16,
    pub closed: bool,
    /// At least three. A closed curve repeats its first site at the end.
    pub sites: Vec<Site>,
    /// The length of the curve up to each site.
    pub arcs: Vec<f64>,
}

impl Curve {
    fn new(height: u16, closed: bool, mut sites: Vec<Site>) -> Self {
        if closed {
            sites.push(sites[0]);
        } else if let [a, b] = sites[..] {
            sites.insert(1, [0, 1].map(|axis| a[axis].midpoint(b[axis])));
        }
        let mut arcs = vec![0.0];
        for (index, pair) in sites.windows(2).enumerate() {
            arcs.push(arcs[index] + distance(to_point(pair[0]), to_point(pair[1])));
        }
        Self { height, closed, sites, arcs }
    }

    /// The index of the last site.
    pub fn last(&self) -> usize {
        self.sites.len() - 1
    }

    pub fn length(&self) -> f64 {
        self.arcs[self.last()]
    }

    /// What a closed curve encloses, in cells.
    pub fn area(&self) -> f64 {
        let fan = self.sites.windows(2).map(|pair| turn(self.sites[0], pair[0], pair[1]) as f64);
        fan.sum::<f64>().abs() / (2.0 * f64::from(LATTICE * LATTICE))
    }

    /// The segment that holds the point at an arc length, and the share of it up to there.
    pub fn locate(&self, arc: f64) -> (usize, f64) {
        let index = self.arcs.partition_point(|&start| start <= arc).clamp(1, self.last()) - 1;
        (index, (arc - self.arcs[index]) / (self.arcs[index + 1] - self.arcs[index]))
    }

    pub fn point_at(&self, arc: f64) -> Point {
        let (index, share) = self.locate(arc);
        let [from, to] = [index, index + 1].map(|index| to_point(self.sites[index]));
        add_scaled(from, share, add_scaled(to, -1.0, from))
    }
}

/// A grid edge: the row and the column of its first sample, and its axis.
type GridEdge = (u16, u16, u8);

pub(super) fn base_contours(samples: Raster, bands: &Bands) -> Result<Vec<Curve>, BuildError> {
    let mut segments: Vec<Vec<[GridEdge; 2]>> = vec![Vec::new(); bands.base().len()];
    let mut total = 0;
    for y in 0..samples.shape[1] - 1 {
        for x in 0..samples.shape[0] - 1 {
            let corners = samples.corners([x, y]);
            let (x, y) = (x as u16, y as u16);
            let sides = [(y, x, 0), (y, x + 1, 1), (y + 1, x, 0), (y, x, 1)];
            for index in bands.crossing(range(corners)) {
                let pieces = square_segments(corners, bands.base()[index]);
                segments[index].extend(pieces.map(|piece| piece.map(|side| sides[side])));
                total += 1;
            }
            if total > MAX_QUADS {
                return Err(BuildError::TooLarge);
            }
        }
    }

    let mut curves = Vec::new();
    for (index, segments) in segments.into_iter().enumerate() {
        for chain in join_segments(segments) {
            let sites = chain.crossings.iter().map(|&edge| site(samples, bands, index, edge));
            curves.push(Curve::new(index as u16 + 1, chain.closed, sites.collect()));
        }
    }
    Ok(curves)
}

/// Where the base contour with this index crosses a grid edge.
fn site(samples: Raster, bands: &Bands, index: usize, (y, x, axis): GridEdge) -> Site {
    let first = usize::from(y) * samples.shape[0] + usize::from(x);
    let stride = if axis == 0 { 1 } else { samples.shape[0] };
    let ends = [samples.values[first], samples.values[first + stride]];
    let [low, high] = range(ends);

    // Each contour on this edge gets one slot of its own, and the rest are shared out by value.
    let contours = bands.crossing([low, high]);
    let shared = f64::from(LATTICE / 2 - 1 - contours.len() as i32);
    let share = libm::round(crossing(low, high, bands.base()[index]) * shared) as i32;
    let from_low = 2 * (1 + (index - contours.start) as i32 + share);

    let mut site = [x, y].map(|cell| i32::from(cell) * LATTICE);
    site[usize::from(axis)] += if ends[0] < ends[1] { from_low } else { LATTICE - from_low };
    site
}
