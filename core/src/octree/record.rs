//! One supercube's words in a store.
//!
//! | words in 1D, 2D, 3D | content |
//! |---|---|
//! | 1, 2, 2 | the key, with the level in its lowest bits |
//! | 1, 1, 4 | the masks `present` and `kept` |
//! | 2 | the note |
//! | one for each vertex | the values, in the order of their slots |
//! | one for each wavelet | the coefficients, likewise |
//!
//! The note is the range of the function on the supercube's cell. A job that ends by working out
//! all values and ranges anew may keep a mask there until then.
//!
//! Supercubes are section 5.1 of Weiss and Lindstrom. Theirs have room for all slots, and ours only
//! for those that are in use. If the vertices are in the slots 1, 4 and 5, then slot 5 has two bits
//! below it in the mask, so its value is the third.

use super::vertex::new_slots;
use crate::grid::{Interval, set_bits};

/// Where a supercube's record lies, and what it has. The masks have a bit for each slot, x fastest.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record<const D: usize> {
    pub(super) at: usize,
    /// The vertices of the mesh. A slot that is even along all axes is a coarser level's vertex,
    /// so its bit tells instead that the cell which begins there is refined.
    pub(super) present: u64,
    /// The vertices that have a wavelet.
    pub(super) kept: u64,
}

/// How many bits of a mask lie below a slot.
#[inline(always)]
pub(super) fn rank<const D: usize>(mask: u64, slot: usize) -> usize {
    if D < 3 {
        count::<D>(u64::from(mask as u32 & ((1 << slot) - 1)))
    } else {
        count::<D>(mask & ((1 << slot) - 1))
    }
}

/// With fewer than three axes a mask has 16 bits, which a microcontroller counts sooner than 64.
#[inline(always)]
fn count<const D: usize>(mask: u64) -> usize {
    (if D < 3 { (mask as u16).count_ones() } else { mask.count_ones() }) as usize
}

#[inline(always)]
fn join(words: &[u32], at: usize) -> u64 {
    u64::from(words[at]) | u64::from(words[at + 1]) << 32
}

#[inline(always)]
fn split(words: &mut [u32], at: usize, value: u64) {
    words[at..at + 2].copy_from_slice(&[value as u32, (value >> 32) as u32]);
}

impl<const D: usize> Record<D> {
    const MASKS_AT: usize = if D == 1 { 1 } else { 2 };
    const NOTE_AT: usize = Self::MASKS_AT + if D == 3 { 4 } else { 1 };
    const VALUES_AT: usize = Self::NOTE_AT + 2;

    /// The record at a place, and its key.
    #[inline(always)]
    pub(super) fn read(words: &[u32], at: usize) -> Option<(u64, Self)> {
        let header = words.get(at..at.wrapping_add(Self::NOTE_AT))?;
        let key = if D == 1 { header[0].into() } else { join(header, 0) };
        let (present, kept) = match D {
            3 => (join(header, Self::MASKS_AT), join(header, Self::MASKS_AT + 2)),
            _ => ((header[Self::MASKS_AT] & 0xFFFF).into(), (header[Self::MASKS_AT] >> 16).into()),
        };
        Some((key, Self { at, present, kept }))
    }

    /// Writes the key and the masks.
    #[inline(always)]
    pub(super) fn write(self, key: u64, words: &mut [u32]) {
        let header = &mut words[self.at..][..Self::NOTE_AT];
        split(header, 0, key);
        if D == 3 {
            split(header, Self::MASKS_AT, self.present);
            split(header, Self::MASKS_AT + 2, self.kept);
        } else {
            header[Self::MASKS_AT] = (self.present | self.kept << 16) as u32;
        }
    }

    /// The slots that have a vertex.
    #[inline(always)]
    pub fn vertices(self) -> u64 {
        self.present & new_slots::<D>()
    }

    #[inline(always)]
    pub(super) fn has(self, slot: usize) -> bool {
        self.present >> slot & 1 == 1
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        Self::VALUES_AT + count::<D>(self.vertices()) + count::<D>(self.kept)
    }

    #[inline(always)]
    pub(super) fn values_at(self) -> usize {
        self.at + Self::VALUES_AT
    }

    #[inline(always)]
    pub(super) fn value_at(self, slot: usize) -> usize {
        self.values_at() + rank::<D>(self.vertices(), slot)
    }

    #[inline(always)]
    pub(super) fn coefficient_at(self, slot: usize) -> usize {
        self.at + Self::VALUES_AT + count::<D>(self.vertices()) + rank::<D>(self.kept, slot)
    }

    #[inline(always)]
    pub(super) fn note(self, words: &[u32]) -> u64 {
        join(words, self.at + Self::NOTE_AT)
    }

    #[inline(always)]
    pub(super) fn set_note(self, words: &mut [u32], note: u64) {
        split(words, self.at + Self::NOTE_AT, note);
    }

    /// Moves the note and the numbers to a record that has more slots, and gives those zeros. It
    /// begins where this one does, or after its end.
    #[inline(always)]
    pub(super) fn spread(self, to: Self, words: &mut [u32]) {
        debug_assert_eq!(self.present & !to.present | self.kept & !to.kept, 0);
        debug_assert!(to.at == self.at || to.at >= self.at + self.len());
        // It works from the end towards the start, so that no number is covered before it has
        // moved.
        let (mut source, mut target) = (self.at + self.len(), to.at + to.len());
        let mut carry = |words: &mut [u32], run: usize, gap: usize| {
            (source, target) = (source - run, target - run - gap);
            words.copy_within(source..source + run, target + gap);
            target
        };
        for (mut had, has) in [(self.kept, to.kept), (self.vertices(), to.vertices())] {
            let mut added = has & !had;
            while let Some(slot) = added.checked_ilog2() {
                let gap = carry(words, count::<D>(had >> slot), 1);
                words[gap] = 0;
                (had, added) = (had & ((1 << slot) - 1), added ^ 1 << slot);
            }
            carry(words, count::<D>(had), 0);
        }
        carry(words, 2, 0);
    }

    /// Drops the numbers that a record in the same place with fewer slots lacks.
    pub(super) fn squeeze(self, to: Self, words: &mut [u32]) {
        debug_assert_eq!((to.at, to.present & !self.present | to.kept & !self.kept), (self.at, 0));
        let (mut source, mut target) = (self.at + Self::VALUES_AT, self.at + Self::VALUES_AT);
        for (had, has) in [(self.vertices(), to.vertices()), (self.kept, to.kept)] {
            for slot in set_bits(had) {
                words[target] = words[source];
                (source, target) = (source + 1, target + (has >> slot & 1) as usize);
            }
        }
    }
}

/// A range as a note. The bits are inverted, so that the note 0 of a new supercube is two NaNs.
pub(super) fn note_of(range: Interval) -> u64 {
    !(u64::from(range.low.to_bits()) | u64::from(range.high.to_bits()) << 32)
}

/// The range in a note, if it has been worked out.
#[inline(always)]
pub(super) fn range_of(note: u64) -> Option<Interval> {
    let [low, high] = [!note as u32, (!note >> 32) as u32].map(f32::from_bits);
    (note != 0).then_some(Interval { low, high })
}
