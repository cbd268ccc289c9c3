//! Where supercubes are kept: in fixed memory, or on the heap.

use sealed::{Marks, Slot, Supercubes};

pub(crate) use sealed::Key;

/// Holds the supercubes of an [`Octree`](super::Octree).
pub trait Store: Supercubes + Sync {}

pub(super) mod sealed {
    /// A supercube's level, and its place among that level's cubes of 4 nodes an edge.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Key {
        pub level: u32,
        pub at: [u32; 3],
    }

    /// A bit for each of a supercube's slots, x fastest.
    #[derive(Clone, Copy, Debug)]
    pub struct Marks {
        pub key: Key,
        /// The vertices of the mesh. A slot that is even along all axes is a coarser level's
        /// vertex, so its bit tells instead that the cell which begins there is refined.
        pub present: u64,
        /// The vertices that have a wavelet.
        pub kept: u64,
    }

    #[derive(Clone, Copy, Debug, Default)]
    pub struct Slot {
        pub value: f32,
        pub coefficient: f32,
    }

    /// A list of supercubes with an index by key.
    pub trait Supercubes {
        const SLOTS: usize;
        const IS_BOUNDED: bool;

        fn find(&self, key: Key) -> Option<usize>;
        /// Appends an empty supercube whose key is new, if there is room.
        fn push(&mut self, key: Key) -> Option<usize>;
        /// Puts the last supercube in the place of this one.
        fn swap_remove(&mut self, cube: usize);
        fn marks(&self) -> &[Marks];
        fn marks_mut(&mut self) -> &mut [Marks];
        fn slots(&self) -> &[Slot];
        fn slots_mut(&mut self) -> &mut [Slot];

        fn truncate(&mut self, len: usize) {
            (len..self.marks().len()).rev().for_each(|cube| self.swap_remove(cube));
        }
    }
}

/// Room for `N` supercubes, with no heap. `N` is a power of two, and `SLOTS` is 4, 16 or 64 for
/// 1, 2 or 3 axes. A supercube takes `8 · SLOTS + 60` bytes.
#[derive(Clone, Debug, Default)]
pub struct FixedStore<const SLOTS: usize, const N: usize> {
    index: heapless::index_map::FnvIndexMap<Key, u32, N>,
    marks: heapless::Vec<Marks, N>,
    slots: heapless::Vec<[Slot; SLOTS], N>,
}

impl<const SLOTS: usize, const N: usize> FixedStore<SLOTS, N> {
    /// An empty store.
    pub const fn new() -> Self {
        Self {
            index: heapless::IndexMap::new(),
            marks: heapless::Vec::new(),
            slots: heapless::Vec::new(),
        }
    }
}

impl<const SLOTS: usize, const N: usize> Store for FixedStore<SLOTS, N> {}

impl<const SLOTS: usize, const N: usize> Supercubes for FixedStore<SLOTS, N> {
    const SLOTS: usize = SLOTS;
    const IS_BOUNDED: bool = true;

    fn find(&self, key: Key) -> Option<usize> {
        self.index.get(&key).map(|&cube| cube as usize)
    }

    fn push(&mut self, key: Key) -> Option<usize> {
        let cube = self.marks.len();
        self.marks.push(Marks { key, present: 0, kept: 0 }).ok()?;
        self.slots.push([Slot::default(); SLOTS]).ok()?;
        self.index.insert(key, cube as u32).ok().map(|_| cube)
    }

    fn swap_remove(&mut self, cube: usize) {
        self.index.swap_remove(&self.marks.swap_remove(cube).key);
        self.slots.swap_remove(cube);
        if let Some(moved) = self.marks.get(cube).and_then(|moved| self.index.get_mut(&moved.key)) {
            *moved = cube as u32;
        }
    }

    fn marks(&self) -> &[Marks] {
        &self.marks
    }

    fn marks_mut(&mut self) -> &mut [Marks] {
        &mut self.marks
    }

    fn slots(&self) -> &[Slot] {
        self.slots.as_flattened()
    }

    fn slots_mut(&mut self) -> &mut [Slot] {
        self.slots.as_flattened_mut()
    }
}

#[cfg(feature = "alloc")]
pub use growing::GrowingStore;

#[cfg(feature = "alloc")]
mod growing {
    use alloc::vec::Vec;

    use super::{Key, Marks, Slot, Store, Supercubes};

    /// Supercubes of `D` axes on the heap, as many as it takes.
    #[derive(Clone, Debug, Default)]
    pub struct GrowingStore<const D: usize> {
        index: hashbrown::HashTable<(Key, u32)>,
        marks: Vec<Marks>,
        slots: Vec<Slot>,
    }

    impl<const D: usize> GrowingStore<D> {
        /// An empty store.
        pub const fn new() -> Self {
            Self { index: hashbrown::HashTable::new(), marks: Vec::new(), slots: Vec::new() }
        }
    }

    #[inline(always)]
    fn hash(Key { level, at: [x, y, z] }: Key) -> u64 {
        let packed =
            u64::from(x) ^ u64::from(y) << 20 ^ u64::from(z) << 40 ^ u64::from(level) << 59;
        let mixed = packed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
    }

    impl<const D: usize> Store for GrowingStore<D> {}

    impl<const D: usize> Supercubes for GrowingStore<D> {
        const SLOTS: usize = 1 << (2 * D);
        const IS_BOUNDED: bool = false;

        #[inline(always)]
        fn find(&self, key: Key) -> Option<usize> {
            self.index.find(hash(key), |entry| entry.0 == key).map(|entry| entry.1 as usize)
        }

        fn push(&mut self, key: Key) -> Option<usize> {
            let cube = u32::try_from(self.marks.len()).ok()?;
            self.index.insert_unique(hash(key), (key, cube), |entry| hash(entry.0));
            self.marks.push(Marks { key, present: 0, kept: 0 });
            self.slots.resize(self.slots.len() + Self::SLOTS, Slot::default());
            Some(cube as usize)
        }

        fn swap_remove(&mut self, cube: usize) {
            let key = self.marks.swap_remove(cube).key;
            if let Ok(entry) = self.index.find_entry(hash(key), |entry| entry.0 == key) {
                entry.remove();
            }
            let last = self.marks.len() * Self::SLOTS;
            self.slots.copy_within(last.., cube * Self::SLOTS);
            self.slots.truncate(last);
            if let Some(&Marks { key, .. }) = self.marks.get(cube)
                && let Some(moved) = self.index.find_mut(hash(key), |entry| entry.0 == key)
            {
                moved.1 = cube as u32;
            }
        }

        fn marks(&self) -> &[Marks] {
            &self.marks
        }

        fn marks_mut(&mut self) -> &mut [Marks] {
            &mut self.marks
        }

        fn slots(&self) -> &[Slot] {
            &self.slots
        }

        fn slots_mut(&mut self) -> &mut [Slot] {
            &mut self.slots
        }
    }
}
