//! Bounds that vary: a tight one near a level set or in a region, and a loose one elsewhere.

use crate::container::Header;
use crate::grid::{Block, Interval, Region};
use crate::wavelet::Crossings;

/// Where the bound applies, when a looser one is enough elsewhere.
///
/// With both a level set and a region, it applies where they meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Focus<const D: usize> {
    /// The bound holds in every cell that has a value in this interval. Elsewhere, no sample that
    /// is more than the bound away from the interval moves into or across it.
    pub iso: Option<Interval>,
    /// The bound holds in every cell that meets this region.
    pub region: Option<Region<D>>,
    /// The bound everywhere else.
    pub outside_error: f64,
}

impl<const D: usize> Focus<D> {
    /// A focus that still needs its level set or region.
    pub fn new(outside_error: f64) -> Self {
        Self { iso: None, region: None, outside_error }
    }
}

pub(super) struct Tolerance<'a, const D: usize> {
    pub header: Header<D>,
    pub region: Option<Region<D>>,
    pub crossings: Option<(Interval, Crossings<'a, D>)>,
    /// What the loose bound leaves after rounding.
    pub outside: f32,
    /// What rounding may add to an error.
    pub margin: f32,
}

impl<const D: usize> Tolerance<'_, D> {
    /// The error allowed at a sample that is not near.
    #[inline(always)]
    pub fn far(&self, sample: f32) -> f32 {
        match &self.crossings {
            Some((iso, _)) => {
                let distance = (iso.low - sample).max(sample - iso.high);
                // Inside the interval a sample is far only by being outside the region.
                self.outside.min(distance * (1.0 - 16.0 * f32::EPSILON) - self.margin)
            }
            None => self.outside,
        }
    }

    /// Calls `visit` with the index of each node of a block where the tight bound applies.
    pub fn for_each_near(&self, level: u32, nodes: &Block<D>, mut visit: impl FnMut(usize)) {
        let grid = &self.header.grid;
        for row in nodes.rows() {
            let (first, start) = (grid.position(level, row), nodes.index(row) as usize);
            // Most rows, and most runs in the other rows, have nothing near.
            let mut runs = [(0, 0); 32];
            let mut pending = 1;
            runs[0] = (0, nodes.size[0] - 1);
            while pending > 0 {
                pending -= 1;
                let (low, high) = runs[pending];
                let (mut from, mut to) = (first, first);
                [from[0], to[0]] = [low, high].map(|x| grid.axis(0, level).position(row[0] + x));
                if !self.is_near(from, to, 0) {
                    continue;
                }
                if low == high {
                    visit(start + low as usize);
                } else {
                    let half = low + (high - low) / 2;
                    runs[pending..pending + 2].copy_from_slice(&[(half + 1, high), (low, half)]);
                    pending += 2;
                }
            }
        }
    }

    /// Whether a cell around a box of samples needs the tight bound. Both ends of a periodic axis
    /// must decide alike, so those from `axis` on are tried at either end.
    fn is_near(&self, first: [u32; D], last: [u32; D], axis: usize) -> bool {
        let grid = &self.header.grid;
        let Some(seam) = (axis..D).find(|&axis| self.header.periodic >> axis & 1 == 1) else {
            let around =
                Block::between(first.map(|at| at.saturating_sub(1)), last.map(|at| at + 1));
            let around = around.intersect(&grid.nodes(0));
            return self.region.is_none_or(|region| region.meets(around.first, around.last()))
                && self
                    .crossings
                    .as_ref()
                    .is_none_or(|(_, crossings)| crossings.any_between(&around));
        };
        let at_end = |end: u32| {
            let (mut first, mut last) = (first, last);
            (first[seam], last[seam]) = (end, end);
            self.is_near(first, last, seam + 1)
        };
        self.is_near(first, last, seam + 1)
            || (first[seam] == 0 && at_end(grid.last[seam]))
            || (last[seam] == grid.last[seam] && at_end(0))
    }
}
