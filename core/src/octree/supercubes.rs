//! The supercubes of an octree, as records of any length with a hash table over them.
//!
//! A record that grows moves to the end and leaves a hole. When the end is reached, all records
//! slide together, so what fits does not depend on the edits that came before.

use core::array;

use super::record::Record;
use super::store::INDEX_WORDS;
use super::vertex::Key;
use super::{OctreeError, Store};
use crate::container::bytes::width_of;
use crate::grid::Shape;

/// A key has its level in these lowest bits, and its coordinates above them. No level is over 24.
const LEVEL_BITS: u32 = 5;
/// A hole's first word has this in place of a level, and the hole's length above it.
const HOLE: u32 = (1 << LEVEL_BITS) - 1;

#[derive(Clone, Debug)]
pub(crate) struct Supercubes<const D: usize, S> {
    store: S,
    count: usize,
    /// The words of all records.
    live: usize,
    /// The end of the last record or hole.
    end: usize,
    /// An entry of the index is 0, or has its record's place plus 1 in these bits. The others have
    /// a part of the key's hash, which spares a search most looks at other records.
    place_bits: u32,
    /// Where each coordinate lies in a key.
    shifts: [u8; D],
    /// How often the records have slid together.
    slides: u32,
}

/// A place in a walk over the supercubes, between whose steps they may change.
#[derive(Default)]
pub(super) struct Scan {
    /// Where the last record began. Its length may have changed since.
    last: Option<usize>,
    slides: u32,
}

impl<const D: usize, S: Store> Supercubes<D, S> {
    pub(super) fn new(shape: &Shape<D>, mut store: S) -> Self {
        // A search may ask for the supercube after the last one.
        let bits = shape.last.map(|last| width_of(last / 4 + 2));
        let shifts = array::from_fn(|axis| (LEVEL_BITS + bits[..axis].iter().sum::<u32>()) as u8);
        let (records, index) = store.parts_mut();
        index.fill(0);
        let place_bits = place_bits(records);
        Self { store, count: 0, live: 0, end: 0, place_bits, shifts, slides: 0 }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The fewest words that hold the records and the index.
    pub(super) fn words(&self) -> usize {
        self.live + INDEX_WORDS * self.count
    }

    #[inline(always)]
    fn shift(&self, axis: usize) -> u32 {
        // Two coordinates always fit at fixed places, which saves shifts of 64 bits by a variable.
        if axis == 0 {
            LEVEL_BITS
        } else if D == 2 {
            32
        } else {
            self.shifts[axis].into()
        }
    }

    #[inline(always)]
    fn pack(&self, key: Key<D>) -> u64 {
        (0..D)
            .fold(key.level.into(), |bits, axis| bits | u64::from(key.at[axis]) << self.shift(axis))
    }

    fn unpack(&self, key: u64) -> Key<D> {
        let below = |axis| if axis < D { key & ((1 << self.shift(axis)) - 1) } else { key };
        let at = array::from_fn(|axis| (below(axis + 1) >> self.shift(axis)) as u32);
        Key { level: key as u32 & HOLE, at }
    }

    /// The entry at which the search for a key starts, and the key's part of an entry.
    #[inline(always)]
    fn hash(&self, key: u64) -> (usize, u32) {
        // Neighbouring keys differ in a few bits. The odd factors spread those over the word: the
        // first is 2^64 over the golden ratio, and the second is one of MurmurHash3's.
        let mixed = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mixed = (mixed as u32 ^ (mixed >> 32) as u32).wrapping_mul(0x85EB_CA6B);
        let entries = self.store.parts().1.len() as u32;
        // Taken as a fraction of 2^32, the hash picks an entry without a division: 0x4000_0000 is a
        // quarter, so of 100 entries it picks number 25.
        (((u64::from(mixed) * u64::from(entries)) >> 32) as usize, mixed << 16 & !self.place_bits)
    }

    /// The entry that leads to a key's record, or else the free one where it would go.
    #[cfg_attr(feature = "simd", inline(always))]
    fn search(&self, key: u64) -> (usize, Option<Record<D>>) {
        let ((records, index), (mut entry, tag)) = (self.store.parts(), self.hash(key));
        while let Some(&word @ 1..) = index.get(entry) {
            if word & !self.place_bits == tag
                && let Some((found, record)) = Record::read(records, (word ^ tag) as usize - 1)
                && found == key
            {
                return (entry, Some(record));
            }
            entry = if entry + 1 == index.len() { 0 } else { entry + 1 };
        }
        (entry, None)
    }

    #[cfg_attr(small_stack, inline(never))]
    #[cfg_attr(not(small_stack), inline(always))]
    pub fn find(&self, key: Key<D>) -> Option<Record<D>> {
        self.search(self.pack(key)).1
    }

    /// A supercube's record, or one with no slots.
    #[inline(always)]
    pub(super) fn get(&self, key: Key<D>) -> Record<D> {
        self.find(key).unwrap_or_default()
    }

    /// The number at a place that a record names. For a slot that it lacks, it means nothing.
    #[inline(always)]
    pub(super) fn number(&self, at: usize) -> f32 {
        f32::from_bits(self.store.parts().0.get(at).copied().unwrap_or(0))
    }

    #[inline(always)]
    pub(super) fn set_number(&mut self, at: usize, number: f32) {
        self.store.parts_mut().0[at] = number.to_bits();
    }

    #[inline(always)]
    pub(super) fn note(&self, record: Record<D>) -> u64 {
        record.note(self.store.parts().0)
    }

    #[inline(always)]
    pub(super) fn set_note(&mut self, record: Record<D>, note: u64) {
        record.set_note(self.store.parts_mut().0, note);
    }

    /// The first record from a place on, and its key.
    fn record_from(&self, mut at: usize) -> Option<(u64, Record<D>)> {
        let records = &self.store.parts().0[..self.end];
        while *records.get(at)? & HOLE == HOLE {
            at += (records[at] >> LEVEL_BITS) as usize;
        }
        Record::read(records, at)
    }

    /// The next supercube of a walk. If some grow on the way, it may come to any of them again.
    pub(super) fn next(&self, scan: &mut Scan) -> Option<(Key<D>, Record<D>)> {
        let last = scan.last.filter(|_| scan.slides == self.slides);
        let (mut key, mut record) = self.record_from(last.unwrap_or(0))?;
        if last == Some(record.at) {
            (key, record) = self.record_from(record.at + record.len())?;
        }
        *scan = Scan { last: Some(record.at), slides: self.slides };
        Some((self.unpack(key), record))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key<D>, Record<D>)> {
        let mut scan = Scan::default();
        core::iter::from_fn(move || self.next(&mut scan))
    }

    /// Gives a supercube more slots, whose numbers are zero, or changes nothing if they do not fit.
    #[cfg_attr(feature = "simd", inline(always))]
    pub(super) fn include(
        &mut self,
        key: Key<D>,
        present: u64,
        kept: u64,
    ) -> Result<Record<D>, OctreeError> {
        let key = self.pack(key);
        match self.search(key).1 {
            Some(old) if present & !old.present | kept & !old.kept == 0 => Ok(old),
            _ => self.grow(key, present, kept),
        }
    }

    fn grow(&mut self, key: u64, present: u64, kept: u64) -> Result<Record<D>, OctreeError> {
        crate::work::vectorized(
            #[inline(always)]
            || {
                let (mut entry, mut old) = self.search(key);
                let had = old.unwrap_or_default();
                let mut new =
                    Record { at: 0, present: had.present | present, kept: had.kept | kept };
                debug_assert_eq!(new.kept & !new.vertices(), 0, "a wavelet lies on a vertex");
                let growth = new.len() - old.map_or(0, Record::len);
                let count = self.count + usize::from(old.is_none());
                let place = |old: Option<Record<D>>, end: usize| match old {
                    Some(old) if growth == 0 || old.at + old.len() == end => old.at,
                    _ => end,
                };
                let (records, index) = self.store.parts();
                if place(old, self.end) + new.len() > records.len()
                    || INDEX_WORDS * count > index.len()
                {
                    self.make_room(key, count, growth)?;
                    (entry, old) = self.search(key);
                }
                new.at = place(old, self.end);
                let word = self.hash(key).1 | (new.at as u32 + 1);
                let (records, index) = self.store.parts_mut();
                match old {
                    Some(old) => old.spread(new, records),
                    None => records[new.at..][..new.len()].fill(0),
                }
                new.write(key, records);
                index[entry] = word;
                if let Some(old) = old.filter(|old| old.at != new.at) {
                    self.leave_hole(old.at, old.len());
                }
                self.end = self.end.max(new.at + new.len());
                (self.count, self.live) = (count, self.live + growth);
                Ok(new)
            },
        )
    }

    fn leave_hole(&mut self, at: usize, len: usize) {
        if len > 0 {
            self.store.parts_mut().0[at] = HOLE | (len as u32) << LEVEL_BITS;
        }
    }

    /// Slides the records together, so that one of them can grow or be added.
    #[cold]
    fn make_room(&mut self, growing: u64, count: usize, growth: usize) -> Result<(), OctreeError> {
        if !self.store.holds(count, self.live + growth) {
            return Err(OctreeError::Full);
        }
        let (mut from, mut to, mut grower) = (0, 0, 0..0);
        while let Some((key, record)) = self.record_from(from) {
            from = record.at + record.len();
            self.store.parts_mut().0.copy_within(record.at..from, to);
            if key == growing {
                grower = to..to + record.len();
            }
            to += record.len();
        }
        debug_assert_eq!(to, self.live, "no hole is left");
        (self.end, self.slides) = (to, self.slides.wrapping_add(1));
        self.store.resize(count, to + growth);
        let (records, index) = self.store.parts_mut();
        // With no room for a copy of it, the record must be the last and grow where it is.
        if to + grower.len() + growth > records.len() {
            records[grower.start..to].rotate_left(grower.len());
        }
        index.fill(0);
        self.place_bits = place_bits(records);
        let mut at = 0;
        while let Some((key, record)) = self.record_from(at) {
            let (entry, word) = (self.search(key).0, self.hash(key).1 | (at as u32 + 1));
            self.store.parts_mut().1[entry] = word;
            at += record.len();
        }
        Ok(())
    }

    /// Takes slots from a supercube, and drops it with its last one.
    pub(super) fn exclude(&mut self, key: Key<D>, present: u64, kept: u64) {
        let key = self.pack(key);
        let (entry, Some(old)) = self.search(key) else { return };
        if old.present & present | old.kept & kept == 0 {
            return;
        }
        let new = Record { at: old.at, present: old.present & !present, kept: old.kept & !kept };
        let len = if new.present == 0 { 0 } else { new.len() };
        old.squeeze(new, self.store.parts_mut().0);
        new.write(key, self.store.parts_mut().0);
        self.leave_hole(old.at + len, old.len() - len);
        self.live -= old.len() - len;
        if len == 0 {
            self.count -= 1;
            self.free_entry(entry);
        }
    }

    /// A search stops at a free entry, so those after it that it would cut off take its place.
    fn free_entry(&mut self, mut free: usize) {
        let entries = self.store.parts().1.len();
        let steps =
            |from: usize, to: usize| if from <= to { to - from } else { to + entries - from };
        for entry in (free + 1..entries).chain(0..free) {
            let (records, index) = self.store.parts();
            let word = index[entry];
            let at = ((word & self.place_bits) as usize).checked_sub(1);
            let Some((key, _)) = at.and_then(|at| Record::<D>::read(records, at)) else { break };
            if steps(self.hash(key).0, entry) >= steps(free, entry) {
                self.store.parts_mut().1[free] = word;
                free = entry;
            }
        }
        self.store.parts_mut().1[free] = 0;
    }
}

/// A mask of as many low bits as a place in the records needs. For 1,000 words it is 0x3FF.
fn place_bits(records: &[u32]) -> u32 {
    u32::MAX >> u32::try_from(records.len() | 1).map_or(0, u32::leading_zeros)
}
