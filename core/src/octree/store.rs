//! The memory that an octree lives in: the caller's, its own, or the heap.

use core::fmt;

use sealed::Memory;

/// Holds the supercubes of an [`Octree`](super::Octree).
pub trait Store: Memory + Sync {}

/// The index is at most half full, so a search ends soon.
pub(super) const INDEX_WORDS: usize = 2;
/// The index has 32 bits for a record's place.
const MAX_WORDS: usize = u32::MAX as usize;

pub(super) mod sealed {
    /// Two arrays of words: the records of the supercubes, and a hash table that leads to them.
    pub trait Memory {
        /// The slots of a supercube, if the store is made for one number of axes.
        const SLOTS: Option<usize>;

        /// The records and the index.
        fn parts(&self) -> (&[u32], &[u32]);
        fn parts_mut(&mut self) -> (&mut [u32], &mut [u32]);
        /// Whether there can be room for so many supercubes, whose records take so many words.
        fn holds(&self, supercubes: usize, words: usize) -> bool;
        /// Makes that room. The first `words` of the records stay, and the index is lost.
        fn resize(&mut self, supercubes: usize, words: usize);
    }
}

/// A store in memory that the caller lends, of any length and for any number of axes.
///
/// Only the vertices and wavelets that exist take room, and no order of edits wastes any: an edit
/// succeeds whenever [`Octree::words`](super::Octree::words) would then be at most the length.
///
/// ```
/// use supercube_core::{Octree, Shape, SliceStore, Stencil, Wavelet};
///
/// // Firmware takes these from a `static`.
/// let words = &mut [0; 1000];
/// let store = SliceStore::new(words);
/// let mut octree = Octree::new(Shape::new([100, 60])?, Wavelet::Interpolating, Stencil::Radial, store);
/// octree.set([31, 7], 2.0)?;
/// assert_eq!(octree.eval([31.5, 7.0]), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SliceStore<'a> {
    words: &'a mut [u32],
    /// The records come first. The border moves with the sizes of the supercubes.
    index_at: usize,
}

impl<'a> SliceStore<'a> {
    /// An empty store. What the words hold does not matter.
    pub const fn new(words: &'a mut [u32]) -> Self {
        Self { index_at: words.len(), words }
    }
}

impl Store for SliceStore<'_> {}

impl Memory for SliceStore<'_> {
    const SLOTS: Option<usize> = None;

    #[inline(always)]
    fn parts(&self) -> (&[u32], &[u32]) {
        self.words.split_at_checked(self.index_at).unwrap_or_default()
    }

    #[inline(always)]
    fn parts_mut(&mut self) -> (&mut [u32], &mut [u32]) {
        self.words.split_at_mut(self.index_at)
    }

    fn holds(&self, supercubes: usize, words: usize) -> bool {
        words + INDEX_WORDS * supercubes <= self.words.len().min(MAX_WORDS)
    }

    fn resize(&mut self, supercubes: usize, words: usize) {
        let least = INDEX_WORDS * supercubes;
        let spare = self.words.len() - words - least;
        // A roomier index is quicker, so it gets an eighth of the spare words, up to three times
        // its least size.
        self.index_at = self.words.len() - least - (spare / 8).min(2 * least);
    }
}

impl fmt::Debug for SliceStore<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SliceStore").field("words", &self.words.len()).finish_non_exhaustive()
    }
}

/// Room for `N` supercubes however full they are, with no heap. `SLOTS` is 4, 16 or 64 for 1, 2 or
/// 3 axes, and a supercube takes `8 · SLOTS + 8` bytes. A [`SliceStore`] holds more in as many.
#[derive(Clone)]
pub struct FixedStore<const SLOTS: usize, const N: usize> {
    /// A record's header takes the room of the slots that belong to coarser levels.
    records: [[[u32; SLOTS]; 2]; N],
    index: [[u32; INDEX_WORDS]; N],
}

impl<const SLOTS: usize, const N: usize> FixedStore<SLOTS, N> {
    /// An empty store.
    pub const fn new() -> Self {
        Self { records: [[[0; SLOTS]; 2]; N], index: [[0; INDEX_WORDS]; N] }
    }
}

impl<const SLOTS: usize, const N: usize> Default for FixedStore<SLOTS, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const SLOTS: usize, const N: usize> Store for FixedStore<SLOTS, N> {}

impl<const SLOTS: usize, const N: usize> Memory for FixedStore<SLOTS, N> {
    const SLOTS: Option<usize> = Some(SLOTS);

    #[inline(always)]
    fn parts(&self) -> (&[u32], &[u32]) {
        (self.records.as_flattened().as_flattened(), self.index.as_flattened())
    }

    #[inline(always)]
    fn parts_mut(&mut self) -> (&mut [u32], &mut [u32]) {
        (self.records.as_flattened_mut().as_flattened_mut(), self.index.as_flattened_mut())
    }

    fn holds(&self, supercubes: usize, _words: usize) -> bool {
        supercubes <= N
    }

    fn resize(&mut self, _supercubes: usize, _words: usize) {}
}

impl<const SLOTS: usize, const N: usize> fmt::Debug for FixedStore<SLOTS, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FixedStore").field("supercubes", &N).finish_non_exhaustive()
    }
}

#[cfg(feature = "alloc")]
pub use growing::GrowingStore;

#[cfg(feature = "alloc")]
mod growing {
    use alloc::vec::Vec;
    use core::fmt;

    use super::{INDEX_WORDS, MAX_WORDS, Memory, Store};

    /// Supercubes of `D` axes on the heap, as many as it takes, up to 16 GiB.
    #[derive(Clone, Default)]
    pub struct GrowingStore<const D: usize> {
        records: Vec<u32>,
        index: Vec<u32>,
    }

    impl<const D: usize> GrowingStore<D> {
        /// An empty store.
        pub const fn new() -> Self {
            Self { records: Vec::new(), index: Vec::new() }
        }
    }

    impl<const D: usize> Store for GrowingStore<D> {}

    impl<const D: usize> Memory for GrowingStore<D> {
        const SLOTS: Option<usize> = Some(1 << (2 * D));

        #[inline(always)]
        fn parts(&self) -> (&[u32], &[u32]) {
            (&self.records, &self.index)
        }

        #[inline(always)]
        fn parts_mut(&mut self) -> (&mut [u32], &mut [u32]) {
            (&mut self.records, &mut self.index)
        }

        fn holds(&self, _supercubes: usize, words: usize) -> bool {
            words < MAX_WORDS
        }

        fn resize(&mut self, supercubes: usize, words: usize) {
            let records = words.saturating_add(words / 2 + 256).min(MAX_WORDS);
            let index = 2 * INDEX_WORDS * supercubes;
            for (part, len) in [(&mut self.records, records), (&mut self.index, index)] {
                part.reserve_exact(len.saturating_sub(part.len()));
                part.resize(len, 0);
            }
        }
    }

    impl<const D: usize> fmt::Debug for GrowingStore<D> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            let words = self.records.len() + self.index.len();
            f.debug_struct("GrowingStore").field("words", &words).finish_non_exhaustive()
        }
    }
}
