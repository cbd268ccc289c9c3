//! One reader and one cache for the many packed fields of a table. A block in the cache is known by a
//! key that the table gives it, and the reader holds the tables of the field that it last decoded from.

use super::cache::{Cache, NONE, Parts};
use super::lookup::Lookup;
use super::{Packed, ReadError, Storage};
use crate::container::Error;
use crate::grid::Corners;

impl<'a, S: Storage, const D: usize> Packed<'a, S, D> {
    /// A reader whose cache has room for a block of any of the fields.
    pub(crate) fn sharing(
        storage: S,
        parts: Parts,
        cache: &'a mut [u8],
    ) -> Result<Self, ReadError<S::Error>> {
        let needed = parts.len(1);
        let cache = Cache::new(parts, cache).ok_or(ReadError::CacheTooSmall { needed })?;
        Ok(Self { cache, ..Self::closed(storage) })
    }

    /// Reads the start of the field that the storage gives now.
    pub(crate) fn switch_field(&mut self) -> Result<(), ReadError<S::Error>> {
        self.cache.page_number = NONE;
        self.info.fill(&mut self.storage)
    }

    /// A cell's corners, if the cache has its block under a key.
    #[inline(always)]
    pub(crate) fn cached_corners(&mut self, key: u32, cell: [u32; D]) -> Option<Corners<D>> {
        let lookup: Lookup = self.cache.touch(self.cache.find(key)?)?;
        Some(lookup.corners(self.cache.samples(), cell))
    }

    /// Brings the block of a cell of the present field into the cache, under a key.
    pub(crate) fn load_as(&mut self, key: u32, cell: [u32; D]) -> Result<(), ReadError<S::Error>> {
        let (tiling, place) = (self.info.tiling, self.info.tiling.place_of_cell(cell));
        let coded_len = self.read_block(tiling.number(place))?;
        self.decode_block(key, &tiling.samples(place), coded_len).ok_or(Error::Invalid("block"))?;
        Ok(())
    }
}
