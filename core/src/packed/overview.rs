//! The coarse picture of the whole field that stands at the start of a packed file.

use core::{array, fmt};

use super::cache::NONE;
use super::lookup::Lookup;
use super::query::Located;
use super::storage::read_checked;
use super::{Packed, ReadError, Storage};
use crate::container::bytes::PADDING;
use crate::container::{Error, Header, Section};
use crate::grid::{MAX_LEVEL, Shape};

/// What the cache calls the overview. No block has so high a number.
const NUMBER: u32 = NONE - 1;

/// The whole field at a coarse level, from [`Packed::overview`]. It has a node every `2^level`
/// samples and one at the last sample, and is multilinear between them.
#[derive(Clone, Copy)]
pub struct Overview<'a, const D: usize> {
    pub(crate) header: Header<D>,
    /// Its `step` is the quanta in one of `units`.
    pub(crate) section: Section,
    /// The bits of an `f32` for each node.
    pub(crate) units: &'a [i32],
}

impl<S: Storage, const D: usize> Packed<'_, S, D> {
    /// The overview, which takes one read within the file's first
    /// [`overview_len`](super::PackedInfo::overview_len) bytes, and the room of one block in the cache.
    ///
    /// # Errors
    /// If it cannot be read or is damaged.
    pub fn overview(&mut self) -> Result<Overview<'_, D>, ReadError<S::Error>> {
        const INVALID: Error = Error::Invalid("overview");
        let (header, section) = (self.info.header, self.info.overview);
        let nodes = header.grid.nodes(u32::from(section.level).min(MAX_LEVEL));
        let fits = (0..D).all(|axis| nodes.size[axis] <= self.info.tiling.largest().size[axis]);
        if !(fits && u32::from(section.level) <= header.grid.root_level() && section.step >= 1.0) {
            return Err(INVALID.into());
        }
        let slot = match self.cache.find(NUMBER) {
            Some(slot) => slot,
            None => {
                let place = (section.start, section.len as usize);
                read_checked(&mut self.storage, place, 0, self.cache.coded)?;
                // The first half of the section's padding stands where a block has its checksum.
                let len = place.1.saturating_sub(PADDING.len());
                self.decode_block(NUMBER, &nodes, Some(len)).ok_or(INVALID)?
            }
        };
        let start = self.cache.touch(slot).ok_or(INVALID)?.start as usize;
        let units = self.cache.samples().get(start..start + nodes.len()).ok_or(INVALID)?;
        Ok(Overview { header, section, units })
    }
}

impl<const D: usize> Overview<'_, D> {
    /// Its cells are `2^level` grid steps wide.
    pub fn level(&self) -> u32 {
        self.section.level.into()
    }

    /// The number of its nodes along each axis.
    pub fn shape(&self) -> Shape<D> {
        Shape { last: self.header.grid.last_node(self.level()) }
    }

    /// The largest difference from the source, at the samples where both have a value.
    pub fn max_error(&self) -> f32 {
        self.section.max_error
    }

    /// The value at each node, x fastest. It is NaN where the node's sample is missing.
    pub fn values(&self) -> impl ExactSizeIterator<Item = f32> {
        self.units.iter().map(|&bits| self.value(f32::from_bits(bits as u32)))
    }

    /// The value at a point in the field's grid coordinates, clamped or wrapped as by [`Packed::eval`].
    pub fn eval(&self, point: [f32; D]) -> f32 {
        self.in_cell(self.header.grid.locate(self.header.wrap(point)))
    }

    /// The value at a sample, which along a periodic axis may be the closing one.
    #[inline(always)]
    pub(crate) fn at_sample(&self, sample: [u32; D]) -> f32 {
        self.in_cell(self.header.grid.locate(sample.map(|at| at as f32)))
    }

    #[inline(always)]
    fn in_cell(&self, (unit, within): Located<D>) -> f32 {
        let (grid, level) = (&self.header.grid, self.level());
        let within = array::from_fn(|axis| grid.axis(axis, level).place(unit[axis], within[axis]));
        self.value(
            Lookup::new(&grid.nodes(level), 0)
                .corners(self.units, unit.map(|at| at >> level))
                .at_sparing(within),
        )
    }

    #[inline(always)]
    fn value(&self, units: f32) -> f32 {
        self.header.value(units * self.section.step)
    }
}

impl<const D: usize> fmt::Debug for Overview<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Overview")
            .field("shape", &self.shape().sizes())
            .field("max_error", &self.max_error())
            .finish_non_exhaustive()
    }
}
