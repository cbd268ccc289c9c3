//! The smallest layout: entropy-coded blocks behind an index, read through a cache.
//! `docs/packed-format.md` specifies its bytes.

// Loops over the axes index several arrays alike. Unlike iterators, they leave a build for size no
// call and no path to a panic.
#![allow(clippy::needless_range_loop)]

mod batch;
pub(crate) mod cache;
pub(crate) mod codec;
mod cubic;
pub(crate) mod index;
pub(crate) mod info;
mod lookup;
mod overview;
mod query;
mod shared;
pub(crate) mod storage;
pub(crate) mod tiling;

use core::fmt;
use core::ops::Deref;

pub use self::info::PackedInfo;
pub use self::overview::Overview;
#[cfg(feature = "embedded-storage")]
pub use self::storage::Flash;
pub use self::storage::{ReadError, Storage};

use self::cache::{Cache, NONE};
use self::codec::mask::MISSING;
use self::index::PAGE_BLOCKS;
use self::lookup::Lookup;
use self::storage::read_checked;
use crate::container::Error;
use crate::grid::Block;

/// A continuous function over a grid of `D` axes, read block by block from a file that was built
/// with [`Prefer::Smallest`](crate::Prefer::Smallest).
///
/// The file stays in its [`Storage`]. A query reads and decodes the block that holds its point into
/// a cache that the caller lends, unless the block is there already. Queries use no heap, never
/// panic, and give the same bits on every target. One fails only if its block cannot be read or is
/// damaged.
///
/// Each block is compressed alone. It begins with its corners, and then halves its spacing one axis
/// at a time. Each new sample is predicted from the known ones on its line, and only the correction
/// is stored, in fewer bits the likelier it is. Neighbouring blocks have the same samples on the
/// face that they share, so the function is continuous.
///
/// ```
/// use supercube_core::Packed;
///
/// // Any `Storage` will do, such as a file on a card.
/// let bytes: &[u8];
/// # use supercube_core::{Buffers, BuildOptions, Encoder, Goal, Prefer, Serial, Shape, Source};
/// # let source = Source::new(Shape::new([2, 2])?, &[0.0, 4.0, 2.0, 6.0]);
/// # let mut options = BuildOptions::new(Goal::MaxError(0.0));
/// # options.prefer = Prefer::Smallest;
/// # let encoder = Encoder::new(source, options, &Serial)?;
/// # let (output, scratch) = (&mut [0; 2048], &mut vec![0.0; encoder.scratch_len()]);
/// # let len = encoder.write(Buffers::new(output, scratch))?;
/// # bytes = &output[..len];
/// let mut cache = [0; 8000];
/// let mut field = Packed::<_, 2>::open(bytes, &mut cache)?;
///
/// // A control loop asks only for what is there, and a slower task reads ahead.
/// assert!(!field.is_cached([0.25, 0.5]));
/// field.load([0.25, 0.5])?;
/// assert!(field.is_cached([0.25, 0.5]));
/// assert_eq!(field.eval([0.25, 0.5])?, 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Packed<'a, S, const D: usize> {
    storage: S,
    cache: Cache<'a>,
    /// The coordinates of the last sample, for the short way of a query, which firmware leaves out.
    ends: [f32; D],
    info: PackedInfo<D>,
}

impl<'a, S: Storage, const D: usize> Packed<'a, S, D> {
    /// Reads about a kilobyte at the start of a file. The cache needs no alignment, and holds as many
    /// blocks as fit; [`PackedInfo::cache_len`] tells how many bytes they take.
    ///
    /// # Errors
    /// As [`PackedInfo::read`], and if the cache cannot hold one block.
    #[inline]
    pub fn open(storage: S, cache: &'a mut [u8]) -> Result<Self, ReadError<S::Error>> {
        let mut field = Self::closed(storage);
        field.open_in_place(cache).map(|()| field)
    }

    /// A reader whose queries fail until [`Packed::open_in_place`] has succeeded.
    #[inline(always)]
    pub fn closed(storage: S) -> Self {
        Self { storage, cache: Cache::default(), ends: [0.0; D], info: PackedInfo::blank() }
    }

    /// As [`Packed::open`], for a reader that is where it will stay. A reader has about a kilobyte, and
    /// firmware saves as much stack and code by not moving it.
    ///
    /// # Errors
    /// As [`Packed::open`]. The reader is then closed.
    pub fn open_in_place(&mut self, cache: &'a mut [u8]) -> Result<(), ReadError<S::Error>> {
        self.cache = Cache::default();
        self.info.fill(&mut self.storage)?;
        let parts = self.info.cache_parts();
        self.cache =
            Cache::new(parts, cache).ok_or(ReadError::CacheTooSmall { needed: parts.len(1) })?;
        if !cfg!(small_stack) {
            self.ends = self.info.tiling.last.map(|last| last as f32);
        }
        Ok(())
    }

    /// The storage, which must go on giving the same file.
    pub fn storage_mut(&mut self) -> &mut S {
        &mut self.storage
    }

    /// Reads one block and its page of the index, and checks their checksums, without decoding it.
    ///
    /// # Errors
    /// If either cannot be read or is damaged, or there is no block of that number.
    pub fn verify(&mut self, block: u32) -> Result<(), ReadError<S::Error>> {
        if block >= self.info.index.blocks {
            return Err(ReadError::Decode(crate::field::DecodeError::Outside));
        }
        self.read_block(block).map(drop)
    }

    /// Reads a block's bytes into the cache, and gives their number. A block of missing samples has none.
    fn read_block(&mut self, block: u32) -> Result<Option<usize>, ReadError<S::Error>> {
        let Self { storage, cache, info, .. } = self;
        let page = block / PAGE_BLOCKS;
        if cache.page.is_empty() {
            return Err(ReadError::NotOpen);
        } else if cache.page_number != page {
            cache.page_number = NONE;
            let (at, len) = info.index.page(page);
            read_checked(
                storage,
                (info.index_at + at, len),
                info.index.page_seed(page),
                cache.page,
            )?;
            cache.page_number = page;
        }
        let (at, len) = info.index.find(cache.page, block);
        if len == 0 {
            return Ok(None);
        } else if at.saturating_add(len as u64) > info.blocks_len {
            return Err(Error::Invalid("index").into());
        }
        let place = (info.blocks_at() + at, len);
        read_checked(storage, place, info.index.block_seed(block), cache.coded)?;
        Ok(Some(len))
    }

    /// Decodes the bytes that were read into a slot. No other block leaves the cache before they
    /// are known to be sound.
    #[inline(never)]
    fn decode_block(
        &mut self,
        block: u32,
        samples: &Block<D>,
        coded_len: Option<usize>,
    ) -> Option<usize> {
        let slot = self.cache.claim(block, samples)?;
        let (size, len) = (samples.size, samples.len());
        let (samples, work, bytes) = self.cache.for_decoding(slot, len, coded_len.unwrap_or(0))?;
        match coded_len {
            Some(_) => codec::decode(&self.info.model, size, bytes, samples, work)?,
            None => samples.fill(MISSING),
        }
        Some(slot)
    }

    #[cold]
    #[inline(never)]
    fn fetch(&mut self, place: [u32; D]) -> Result<usize, ReadError<S::Error>> {
        let (block, samples) = (self.info.tiling.number(place), self.info.tiling.samples(place));
        let coded_len = self.read_block(block)?;
        Ok(self.decode_block(block, &samples, coded_len).ok_or(Error::Invalid("block"))?)
    }

    /// Where the cache has the block at a place among the blocks.
    #[inline(always)]
    fn block(&mut self, place: [u32; D]) -> Result<Lookup, ReadError<S::Error>> {
        let slot = match self.cache.find(self.info.tiling.number(place)) {
            Some(slot) => slot,
            None => self.fetch(place)?,
        };
        Ok(self.cache.touch(slot).ok_or(Error::Invalid("block"))?)
    }
}

impl<S, const D: usize> Deref for Packed<'_, S, D> {
    type Target = PackedInfo<D>;

    fn deref(&self) -> &PackedInfo<D> {
        &self.info
    }
}

impl<S, const D: usize> fmt::Debug for Packed<'_, S, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Packed").field(&self.info).finish()
    }
}
