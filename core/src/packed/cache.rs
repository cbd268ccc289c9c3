//! The caller's memory, cut into slots for decoded blocks and the buffers that decoding takes.

use super::codec::passes::work_len;
use super::index::Index;
use super::lookup::Lookup;
use super::tiling::Tiling;
use crate::grid::Block;

/// No slot, no block, or no page.
pub(super) const NONE: u32 = u32::MAX;
/// Finding the oldest slot looks at them all, which with more would take longer than decoding.
const MOST_SLOTS: usize = 1 << 14;
/// A [`Lookup`] counts in 32 bits.
const MOST_WORDS: usize = 1 << 31;
const WORD: usize = size_of::<i32>();

/// What is known of a slot, in this order, and then its [`Lookup`]. The slots form a hash table with chains: the chain of
/// a block starts at the `FIRST` of the slot whose number is the block's, modulo their count.
type Entry = [u32; 8];
const BLOCK: usize = 0;
const NEXT: usize = 1;
const USED_AT: usize = 2;
const FIRST: usize = 3;

/// A microcontroller has few slots, and looks at them all.
const HAS_CHAINS: bool = !cfg!(small_stack);

/// The most slots of so many words that a cache may have.
#[inline(always)]
fn most_slots_of(words: usize) -> usize {
    // With 32-bit addresses, no cache can have too many words.
    if usize::BITS > 32 { MOST_SLOTS.min(MOST_WORDS / words.max(1)) } else { MOST_SLOTS }
}

/// The sizes of a cache's parts.
#[derive(Clone, Copy)]
pub(crate) struct Parts {
    /// In words.
    slot: usize,
    work: usize,
    /// In bytes.
    page: usize,
    coded: usize,
    most_slots: usize,
}

impl Parts {
    /// `coded` is the length of the longest block or overview.
    pub fn new<const D: usize>(tiling: &Tiling<D>, index: &Index, coded: u32) -> Self {
        let block = tiling.largest();
        let slot = block.len();
        Self {
            slot,
            work: work_len(block.size),
            page: index.page(0).1,
            coded: coded as usize,
            // One more than the blocks, for the overview.
            most_slots: (index.blocks as usize + 1).min(most_slots_of(slot)),
        }
    }

    /// For the blocks of two fields in one cache.
    pub fn with(self, other: Self) -> Self {
        let slot = self.slot.max(other.slot);
        Self {
            slot,
            work: self.work.max(other.work),
            page: self.page.max(other.page),
            coded: self.coded.max(other.coded),
            most_slots: (self.most_slots + other.most_slots).min(most_slots_of(slot)),
        }
    }

    /// All but the slots. Bytes may begin anywhere, so three may go to align the words.
    fn shared_len(&self) -> usize {
        self.page + self.coded + WORD * self.work + WORD - 1
    }

    fn slot_len(&self) -> usize {
        WORD * self.slot + size_of::<Entry>()
    }

    pub fn len(&self, slots: usize) -> usize {
        self.slot_len()
            .saturating_mul(slots.min(self.most_slots).max(1))
            .saturating_add(self.shared_len())
    }
}

#[derive(Default)]
pub(super) struct Cache<'a> {
    entries: &'a mut [Entry],
    slots: &'a mut [i32],
    slot_len: usize,
    /// Counts the uses of slots.
    clock: u32,
    pub work: &'a mut [i32],
    /// The bytes of the block that is being read.
    pub coded: &'a mut [u8],
    /// The page of the index that was read last, and its number.
    pub page: &'a mut [u8],
    pub page_number: u32,
}

impl<'a> Cache<'a> {
    /// It is `None` if there is no room for one slot.
    pub fn new(parts: Parts, bytes: &'a mut [u8]) -> Option<Self> {
        let count = bytes.len().checked_sub(parts.shared_len())?.checked_div(parts.slot_len())?;
        let count = count.min(parts.most_slots);
        let (page, bytes) = bytes.split_at_mut_checked(parts.page)?;
        let (coded, bytes) = bytes.split_at_mut_checked(parts.coded)?;
        let words = bytemuck::pod_align_to_mut::<u8, i32>(bytes).1;
        let (work, words) = words.split_at_mut_checked(parts.work)?;
        let (slots, words) = words.split_at_mut_checked(count * parts.slot)?;
        let entries = bytemuck::try_cast_slice_mut::<i32, u32>(words).ok()?.as_chunks_mut().0;
        let entries = entries.get_mut(..count).filter(|entries| !entries.is_empty())?;
        for entry in &mut *entries {
            entry[BLOCK] = NONE;
            if HAS_CHAINS {
                (entry[NEXT], entry[FIRST]) = (NONE, NONE);
            }
        }
        Some(Self {
            entries,
            slots,
            slot_len: parts.slot,
            clock: 0,
            work,
            coded,
            page,
            page_number: NONE,
        })
    }

    /// The slot at which a block's chain starts.
    #[inline(always)]
    fn chain_of(&self, block: u32) -> usize {
        let count = self.entries.len() as u32;
        (if block < count { block } else { block.checked_rem(count).unwrap_or(0) }) as usize
    }

    /// The slot that holds a block.
    #[inline(always)]
    pub fn find(&self, block: u32) -> Option<usize> {
        if !HAS_CHAINS {
            return self.entries.iter().position(|entry| entry[BLOCK] == block);
        }
        let mut slot = self.entries.get(self.chain_of(block))?[FIRST] as usize;
        loop {
            let entry = self.entries.get(slot)?;
            if entry[BLOCK] == block {
                return Some(slot);
            }
            slot = entry[NEXT] as usize;
        }
    }

    /// Where a slot's samples lie, which then count as the last to be used.
    #[inline(always)]
    pub fn touch(&mut self, slot: usize) -> Option<Lookup> {
        let entry = self.entries.get_mut(slot)?;
        self.clock = self.clock.wrapping_add(1);
        entry[USED_AT] = self.clock;
        let [.., start, x, y, z] = *entry;
        Some(Lookup { start, strides: [x, y, z] })
    }

    /// The quanta of all slots, as the bits of an `f32` each.
    #[inline(always)]
    pub fn samples(&self) -> &[i32] {
        self.slots
    }

    /// Gives a block the slot that was unused for longest.
    pub fn claim<const D: usize>(&mut self, block: u32, samples: &Block<D>) -> Option<usize> {
        let (mut slot, mut oldest) = (0, 0);
        for (index, entry) in self.entries.iter().enumerate() {
            let age = if entry[BLOCK] == NONE {
                u32::MAX
            } else {
                self.clock.wrapping_sub(entry[USED_AT])
            };
            if age > oldest {
                (slot, oldest) = (index, age);
            }
        }
        if HAS_CHAINS {
            self.move_to_chain(slot, block)?;
        }
        let [own, .., start, x, y, z] = self.entries.get_mut(slot)?;
        Lookup { start: *start, strides: [*x, *y, *z] } =
            Lookup::new(samples, (slot * self.slot_len) as u32);
        *own = block;
        Some(slot)
    }

    fn move_to_chain(&mut self, slot: usize, block: u32) -> Option<()> {
        // Whatever led to the slot leads past it from now on.
        let next = self.entries.get(slot)?[NEXT];
        for entry in &mut *self.entries {
            for link in [FIRST, NEXT] {
                entry[link] = if entry[link] == slot as u32 { next } else { entry[link] };
            }
        }
        let chain = self.chain_of(block);
        let next = core::mem::replace(&mut self.entries.get_mut(chain)?[FIRST], slot as u32);
        self.entries.get_mut(slot)?[NEXT] = next;
        Some(())
    }

    /// The first `len` words of a slot, the decoder's working space, and the first `coded_len` bytes
    /// that were read.
    pub fn for_decoding(
        &mut self,
        slot: usize,
        len: usize,
        coded_len: usize,
    ) -> Option<(&mut [i32], &mut [i32], &[u8])> {
        let samples = self.slots.get_mut(slot * self.slot_len..)?.get_mut(..len)?;
        Some((samples, self.work, self.coded.get(..coded_len)?))
    }
}
