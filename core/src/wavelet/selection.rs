//! Choosing wavelets by magnitude, depth, region and value.
//!
//! Weiss and Lindstrom choose by depth in section 6.1, by magnitude in 6.2, and by region and value
//! in 6.4.

use core::{array, fmt};

use bitvec::{order::Lsb0, slice::BitSlice, view::BitView};

use super::lifting::check_length;
use super::{Crossings, Wavelet};
use crate::grid::{Axis, Block, Interval, Region, Shape, set_bits};
use crate::source::Source;
use crate::work::{Workers, reduce, vectorized};

/// The bits of a weight that one pass of the search settles.
const DIGIT_BITS: u32 = if cfg!(small_stack) { 4 } else { 11 };
/// So many coefficients are compared with the threshold at once.
const RUN: usize = 32;

/// Which wavelets to keep. A wavelet must pass every criterion that is set, and one whose
/// coefficient is zero is never kept.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Criteria<const D: usize> {
    /// Keep this many, the largest among those that pass the other criteria.
    pub count: Option<u64>,
    /// Keep those that are at least this large.
    pub magnitude: Option<f32>,
    /// Weigh coefficients by their wavelets' norms, which favours the mean squared error. On by
    /// default.
    pub normalize: bool,
    /// Keep those up to this depth. Each level from the root has `D` depths: its edges, then its
    /// squares, then its cubes. Depth 0 is the root's corners alone.
    pub depth: Option<u32>,
    /// Keep those whose support meets this region.
    pub region: Option<Region<D>>,
    /// Keep those in whose support the source takes a value of this interval.
    pub iso: Option<Interval>,
}

impl<const D: usize> Default for Criteria<D> {
    fn default() -> Self {
        Self { count: None, magnitude: None, normalize: true, depth: None, region: None, iso: None }
    }
}

/// Why no wavelets were selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SelectError {
    /// The samples could not be read, or are not as many as the shape has.
    Read,
    /// The coefficients are not as many as the samples, or the words are too few.
    Buffer,
    /// A sample is infinite, or so large that the transform overflows `f32`.
    Overflow,
}

impl fmt::Display for SelectError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Read => "the samples could not be read",
            Self::Buffer => "a buffer does not fit the shape",
            Self::Overflow => "the values overflow f32 in the wavelet transform; scale them down",
        })
    }
}

impl core::error::Error for SelectError {}

/// The wavelet coefficients of a source, and which of them are chosen.
///
/// ```
/// use supercube_core::{Criteria, FixedStore, Octree, Selection, Serial, Shape, Source};
/// use supercube_core::{Stencil, Wavelet};
///
/// let (shape, wavelet) = (Shape::new([9])?, Wavelet::Interpolating);
/// let source = Source::new(shape, &[0.0, 0.1, 0.0, 5.0, 0.0, 0.0, 0.0, -0.1, 0.0]);
/// let mut criteria = Criteria::default();
/// criteria.count = Some(1);
/// let (coefficients, words) = (&mut [0.0; 9], &mut [0; 2]);
/// let selection = Selection::new(&source, wavelet, &criteria, coefficients, words, &Serial)?;
///
/// let mut octree = Octree::new(shape, wavelet, Stencil::Radial, FixedStore::<4, 8>::new());
/// octree.fill(&selection, false, &Serial)?;
/// assert_eq!([octree.eval([1.0]), octree.eval([3.0])], [0.0, 5.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Selection<'a, const D: usize> {
    pub(crate) shape: Shape<D>,
    pub(crate) wavelet: Wavelet,
    pub(crate) coefficients: &'a [f32],
    pub(crate) depth: u32,
    chosen: &'a BitSlice<u32, Lsb0>,
}

impl<'a, const D: usize> Selection<'a, D> {
    /// The words that [`Selection::new`] needs: about one for 28 samples.
    pub fn words_len(shape: Shape<D>) -> usize {
        shape.sample_count().div_ceil(32) as usize + Crossings::words_len(&shape)
    }

    /// Transforms a source into `coefficients`, one for each sample, and chooses among them.
    /// Missing samples count as the mean of the others.
    ///
    /// # Errors
    /// If a buffer is too short, the samples cannot be read, or they are so large that the
    /// transform overflows.
    pub fn new(
        source: &Source<D>,
        wavelet: Wavelet,
        criteria: &Criteria<D>,
        coefficients: &'a mut [f32],
        words: &'a mut [u32],
        workers: &dyn Workers,
    ) -> Result<Self, SelectError> {
        let shape = source.shape;
        if check_length(&shape, coefficients).is_err() || words.len() < Self::words_len(shape) {
            return Err(SelectError::Buffer);
        }
        workers.progress("transforming", 0, 2);
        load(source, coefficients, workers)?;
        wavelet.forward(shape, coefficients, workers).map_err(|_| SelectError::Buffer)?;
        let coefficients = &*coefficients;
        if !all_finite(coefficients, workers) {
            return Err(SelectError::Overflow);
        }
        workers.progress("transforming", 1, 2);
        let (chosen, words) = words.split_at_mut(coefficients.len().div_ceil(32));
        let crossings = criteria.iso.map(|iso| Crossings::find(source, &shape, iso, words));
        let crossings = crossings.transpose().map_err(|_| SelectError::Read)?;
        let depth = criteria.depth.unwrap_or(u32::MAX);
        let scan = Scan { shape, wavelet, criteria, depth, crossings, coefficients };
        chosen.fill(0);
        let chosen = chosen.view_bits_mut();
        scan.choose(chosen, workers);
        Ok(Self { shape, wavelet, coefficients, depth, chosen })
    }

    /// The chosen wavelets in memory order: the sample at which each lies, and its coefficient.
    pub fn iter(&self) -> impl Iterator<Item = ([usize; D], f32)> {
        let samples = self.shape.nodes(0);
        let sample = move |index: usize| samples.node(index as u64).map(|at| at as usize);
        self.chosen.iter_ones().map(move |index| (sample(index), self.coefficients[index]))
    }
}

fn load<const D: usize>(
    source: &Source<D>,
    samples: &mut [f32],
    workers: &dyn Workers,
) -> Result<(), SelectError> {
    let half = samples.len() / 2;
    let (lower, upper) = samples.split_at_mut(half);
    let (mut first, mut second) = (Ok(()), Ok(()));
    workers.join(&mut || first = source.read(0, 1, lower), &mut || {
        second = source.read(half as u64, 1, upper)
    });
    first.and(second).map_err(|_| SelectError::Read)?;
    if !all_finite(samples, workers) {
        let known = samples.iter().filter(|sample| !sample.is_nan());
        let (sum, count) =
            known.fold((0.0, 0.0), |(sum, count), &v| (sum + f64::from(v), count + 1.0));
        let mean = if count > 0.0 { (sum / count) as f32 } else { 0.0 };
        samples.iter_mut().filter(|sample| sample.is_nan()).for_each(|sample| *sample = mean);
    }
    Ok(())
}

fn all_finite(values: &[f32], workers: &dyn Workers) -> bool {
    let job = |range: core::ops::Range<u64>| {
        let values = &values[range.start as usize..range.end as usize];
        vectorized(
            #[inline(always)]
            || values.iter().fold(true, |all, value| all & value.is_finite()),
        )
    };
    reduce(workers, 0..values.len() as u64, 1 << 20, &job, &|a, b| a && b)
}

/// The depth of the wavelets of a level that are odd along so many axes.
pub(crate) fn depth_of<const D: usize>(shape: &Shape<D>, level: u32, odd_axes: u32) -> u32 {
    (shape.root_level() - 1 - level) * D as u32 + odd_axes
}

/// Goes through the wavelets that pass the criteria. Weights compare as their bits do.
struct Scan<'a, const D: usize> {
    shape: Shape<D>,
    wavelet: Wavelet,
    criteria: &'a Criteria<D>,
    depth: u32,
    crossings: Option<Crossings<'a, D>>,
    coefficients: &'a [f32],
}

type Histogram = [u64; 1 << DIGIT_BITS];

impl<const D: usize> Scan<'_, D> {
    fn choose(&self, chosen: &mut BitSlice<u32, Lsb0>, workers: &dyn Workers) {
        let least = self.criteria.magnitude.map_or(0, |least| least.max(0.0).to_bits());
        let (threshold, mut ties) = match self.criteria.count {
            Some(0) => return,
            Some(count) => self.threshold(least, count, workers),
            None => (least, u64::MAX),
        };
        // Of equal weights, the coarser and then the earlier ones win.
        for level in (0..self.shape.root_level()).rev() {
            self.visit(level, 0..self.rows(level), threshold, &mut |index, weight| {
                if weight > threshold || ties > 0 {
                    ties -= u64::from(weight == threshold);
                    chosen.set(index, true);
                }
            });
        }
    }

    /// The weight of the `count`th largest wavelet, and how many of that weight are among them.
    ///
    /// It sorts nothing. Floats from 0 up are in the order of their bits, so one pass counts the
    /// weights by their highest 11 bits, and finds the digit in which the `count`th lies. The next
    /// pass counts those with that digit by their next 11 bits, and a third settles the last 9.
    fn threshold(&self, least: u32, mut count: u64, workers: &dyn Workers) -> (u32, u64) {
        let (mut prefix, mut unsettled) = (0u32, 31u32);
        while unsettled > 0 {
            let shift = unsettled.saturating_sub(DIGIT_BITS);
            let mut histogram: Histogram = [0; _];
            let mut cut = None;
            for level in (0..self.shape.root_level()).rev() {
                // What the coarser levels already fill, the finer ones need not look below.
                let floor = least.max(prefix | cut.map_or(0, |(digit, _)| digit << shift));
                let job = |rows| {
                    let mut histogram: Histogram = [0; _];
                    self.visit(level, rows, floor, &mut |_, weight| {
                        if let Some(count) =
                            histogram.get_mut(((weight - prefix) >> shift) as usize)
                        {
                            *count += u64::from((weight - prefix) >> unsettled == 0);
                        }
                    });
                    histogram
                };
                let add = |a: Histogram, b: Histogram| array::from_fn(|digit| a[digit] + b[digit]);
                let grain = (1 << 19) / u64::from(self.shape.nodes(level).size[0]);
                histogram = add(histogram, reduce(workers, 0..self.rows(level), grain, &job, &add));
                cut = cut_of(&histogram, count);
            }
            let Some((digit, above)) = cut else { return (least, u64::MAX) };
            (prefix, unsettled, count) = (prefix | digit << shift, shift, count - above);
        }
        (prefix, count)
    }

    fn rows(&self, level: u32) -> u64 {
        let nodes = self.shape.nodes(level);
        nodes.volume() / u64::from(nodes.size[0])
    }

    /// Calls `found` with the index and weight of the wavelets in some rows that reach `floor`.
    fn visit(
        &self,
        level: u32,
        rows: core::ops::Range<u64>,
        floor: u32,
        found: &mut dyn FnMut(usize, u32),
    ) {
        let (nodes, along_x) = (self.shape.nodes(level), self.shape.axis(0, level));
        // An axis of one sample has no extent to integrate over.
        let axes = self.shape.last.iter().filter(|&&last| last > 0).count() as u32;
        let norms: [Option<f32>; 4] = array::from_fn(|odd_axes| {
            let is_wanted =
                odd_axes > 0 && depth_of(&self.shape, level, odd_axes as u32) <= self.depth;
            let norm = self.wavelet.norm(level, odd_axes as u32, axes);
            is_wanted.then_some(if self.criteria.normalize { norm } else { 1.0 })
        });
        let least = f32::from_bits(floor);
        for row in rows {
            let mut node = nodes.node(row * u64::from(nodes.size[0]));
            let odd_axes =
                (1..D).filter(|&axis| self.shape.axis(axis, level).is_new(node[axis])).count();
            let norms = [norms[odd_axes], norms[odd_axes + 1]];
            let Some(largest_norm) = norms.into_iter().flatten().reduce(f32::max) else { continue };
            let start = self.shape.index(self.shape.position(level, node)) as usize;
            let row = &self.coefficients[start..=start + along_x.last as usize];
            for first in (0..nodes.size[0]).step_by(RUN) {
                for large in set_bits(large_ones(row, first, level, least, largest_norm)) {
                    node[0] = first + large as u32;
                    let at = along_x.position(node[0]) as usize;
                    let Some(norm) = norms[usize::from(along_x.is_new(node[0]))] else { continue };
                    let weight = (row[at].abs() * norm).to_bits();
                    if weight >= floor && self.is_in_focus(level, node) {
                        found(start + at, weight);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn is_in_focus(&self, level: u32, node: [u32; D]) -> bool {
        if self.criteria.region.is_none() && self.crossings.is_none() {
            return true;
        }
        let support = self.wavelet.support(&self.shape, level, node);
        let [first, last] = [support.first, support.last().map(|at| at + 1)]
            .map(|node| self.shape.position(level + 1, node));
        self.criteria.region.is_none_or(|region| region.meets(first, last))
            && self.crossings.as_ref().is_none_or(|crossings| crossings.any(level + 1, &support))
    }
}

/// A bit for each of [`RUN`] nodes of a row that is not zero and may weigh at least `least`.
fn large_ones(row: &[f32], first: u32, level: u32, least: f32, norm: f32) -> u32 {
    let along_x = Axis { last: row.len() as u32 - 1, level };
    let is_large =
        |coefficient: f32| u32::from((coefficient.abs() * norm >= least) & (coefficient != 0.0));
    let bit = |(node, &coefficient)| is_large(coefficient) << node;
    let row_on = &row[along_x.position(first) as usize..];
    match (level, row_on.first_chunk::<RUN>(), row_on.as_chunks::<2>().0.first_chunk::<RUN>()) {
        // The two finest levels are nearly all, and vectorize with their strides known.
        (0, Some(run), _) => vectorized(
            #[inline(always)]
            || run.iter().enumerate().map(bit).fold(0, |all, bit| all | bit),
        ),
        (1, _, Some(run)) => vectorized(
            #[inline(always)]
            || run.iter().map(|[even, _]| even).enumerate().map(bit).fold(0, |all, bit| all | bit),
        ),
        _ => (first..=along_x.cells())
            .take(RUN)
            .map(|node| &row[along_x.position(node) as usize])
            .enumerate()
            .map(bit)
            .sum(),
    }
}

/// The digit at which the histogram, summed from the top, reaches `count`, and the sum above it.
fn cut_of(histogram: &Histogram, count: u64) -> Option<(u32, u64)> {
    let mut above = 0;
    histogram.iter().enumerate().rev().find_map(|(digit, &here)| {
        above += here;
        (above >= count).then_some((digit as u32, above - here))
    })
}

impl Wavelet {
    /// The cells, one level up, in which the wavelet at a node is not zero.
    pub(crate) fn support<const D: usize>(
        self,
        shape: &Shape<D>,
        level: u32,
        node: [u32; D],
    ) -> Block<D> {
        let (mut first, mut last) = ([0; D], [0; D]);
        for axis in 0..D {
            let is_odd = shape.axis(axis, level).is_new(node[axis]);
            let centre = if is_odd { node[axis] } else { node[axis].next_multiple_of(2) };
            first[axis] = centre.saturating_sub(self.reach(is_odd)) / 2;
            last[axis] = (centre + self.reach(is_odd)) / 2 - 1;
        }
        Block::between(first, last).intersect(&shape.cells(level + 1))
    }
}
