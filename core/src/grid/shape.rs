//! The number of samples along each axis.

use core::{array, fmt};

use super::{Axis, Block, each_axis};

/// No shape has a coarser level.
pub(crate) const MAX_LEVEL: u32 = 24;
/// Up to here `f32` tells all grid coordinates apart.
const MAX_AXIS: usize = 1 << MAX_LEVEL;
const MAX_SAMPLES: u64 = 1 << 40;

/// The number of samples along each of 1, 2 or 3 axes, x first. x is fastest in memory.
///
/// A shape has *levels*. Level 0 has a node at every sample, and level `l` one at every `2^l`th
/// sample and one at the last. An axis of 11 samples has its nodes of level 2 at 0, 4, 8 and 10. So
/// a level's last cell may be narrower than the others, and no shape needs padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Shape<const D: usize> {
    pub(crate) last: [u32; D],
}

/// Why a list of sizes is no [`Shape`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ShapeError {
    /// An axis has no sample.
    Empty,
    /// An axis has more than 2^24 samples, or all have more than 2^40 together.
    TooLarge,
}

impl fmt::Display for ShapeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Empty => "an axis has no sample",
            Self::TooLarge => "the limit is 2^24 samples an axis and 2^40 in all",
        })
    }
}

impl core::error::Error for ShapeError {}

impl<const D: usize> Shape<D> {
    /// Checks the sizes against the limits.
    ///
    /// # Errors
    /// If an axis has no sample or more than 2^24, or all have more than 2^40 together.
    pub const fn new(sizes: [usize; D]) -> Result<Self, ShapeError> {
        const { assert!(D >= 1 && D <= 3, "a field has 1, 2 or 3 axes") };
        let (mut samples, mut last) = (1u64, [0; D]);
        each_axis!(axis in D => {
            let size = sizes[axis];
            if size == 0 {
                return Err(ShapeError::Empty);
            }
            samples = samples.saturating_mul(size as u64);
            if size > MAX_AXIS || samples > MAX_SAMPLES {
                return Err(ShapeError::TooLarge);
            }
            last[axis] = size as u32 - 1;
        });
        Ok(Self { last })
    }

    /// The sizes, x first.
    pub fn sizes(&self) -> [usize; D] {
        self.last.map(|last| last as usize + 1)
    }

    /// The number of samples.
    pub fn sample_count(&self) -> u64 {
        self.nodes(0).volume()
    }

    /// The level at which one cell covers the domain. Level 0 has a vertex at every sample.
    pub const fn root_level(&self) -> u32 {
        // The highest bit of several numbers together is that of the largest.
        //
        // With 100 samples, the last cell is number 98. That takes 7 bits, so the root is at level
        // 7.
        let mut last_cells = 0;
        each_axis!(axis in D => last_cells |= self.last[axis].saturating_sub(1));
        u32::BITS - last_cells.leading_zeros()
    }

    #[inline(always)]
    pub(crate) const fn axis(&self, axis: usize, level: u32) -> Axis {
        Axis { last: self.last[axis], level }
    }

    /// The number of each axis's last node.
    #[inline(always)]
    pub(crate) const fn last_node(&self, level: u32) -> [u32; D] {
        let mut node = [0; D];
        each_axis!(axis in D => node[axis] = self.axis(axis, level).cells());
        node
    }

    /// All nodes of a level.
    pub(crate) fn nodes(&self, level: u32) -> Block<D> {
        Block::between([0; D], self.last_node(level))
    }

    /// All cells of a level. An axis of one sample has one cell of no width.
    pub(crate) fn cells(&self, level: u32) -> Block<D> {
        Block { first: [0; D], size: self.last_node(level).map(|cells| cells.max(1)) }
    }

    /// The sample at which a node lies.
    #[inline(always)]
    pub(crate) fn position(&self, level: u32, node: [u32; D]) -> [u32; D] {
        array::from_fn(|axis| self.axis(axis, level).position(node[axis]))
    }

    /// Where a sample lies in memory.
    #[inline(always)]
    pub(crate) fn index(&self, sample: [u32; D]) -> u64 {
        Block::between([0; D], self.last).index(sample)
    }

    /// Where some positions along each axis lie in memory, with a 0 for each axis that the shape
    /// lacks. A sample's place is the sum of one from each list.
    #[cfg(feature = "alloc")]
    pub(crate) fn offsets<I: Iterator<Item = u32>>(
        &self,
        positions: impl Fn(usize) -> I,
    ) -> [alloc::vec::Vec<usize>; 3] {
        array::from_fn(|axis| {
            if axis >= D {
                return alloc::vec![0];
            }
            let stride: usize = self.sizes()[..axis].iter().product();
            positions(axis).map(|at| at as usize * stride).collect()
        })
    }

    /// The unit cell that holds a point, clamped to the domain, and the point's place in it.
    #[inline(always)]
    pub(crate) fn locate(&self, point: [f32; D]) -> ([u32; D], [f32; D]) {
        let (mut cell, mut within) = ([0; D], [0.0; D]);
        for axis in 0..D {
            let last = self.last[axis] as i32;
            // Comparisons, unlike `min` and `max`, let NaN through.
            let x = if point[axis] < 0.0 { 0.0 } else { point[axis] };
            let x = if x > last as f32 { last as f32 } else { x };
            let whole = (x as i32).min((last - 1).max(0));
            (cell[axis], within[axis]) = (whole as u32, x - whole as f32);
        }
        (cell, within)
    }
}
