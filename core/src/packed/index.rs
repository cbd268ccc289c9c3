//! The index, which tells where each block lies. Its pages have one length, so a reader knows
//! where to find the page of any block.

use super::storage::checksum;
use crate::container::Section;
use crate::container::bytes::{Writer, u64_at, width_of};

pub(crate) const PAGE_BLOCKS: u32 = 64;
/// The lengths follow the position of the page's first block.
const LENGTHS_AT: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Index {
    pub blocks: u32,
    /// The bytes of the longest block, with its checksum.
    pub longest: u32,
    /// A block's checksum has this seed plus its number.
    pub seed: u32,
}

impl Index {
    /// The bits in which a page gives a block's length.
    fn width(&self) -> u32 {
        width_of(self.longest)
    }

    fn len_with(&self, blocks: u32) -> usize {
        LENGTHS_AT + (blocks * self.width()).div_ceil(8) as usize + Section::CHECKSUM_LEN
    }

    /// Where a page lies in the index, and its length. The last page may be shorter.
    #[cfg_attr(small_stack, inline(never))]
    pub fn page(&self, page: u32) -> (u64, usize) {
        let blocks = (self.blocks - page * PAGE_BLOCKS).min(PAGE_BLOCKS);
        (u64::from(page) * self.len_with(PAGE_BLOCKS) as u64, self.len_with(blocks))
    }

    pub fn len(&self) -> u64 {
        let (at, len) = self.page(self.blocks.saturating_sub(1) / PAGE_BLOCKS);
        at + len as u64
    }

    pub fn block_seed(&self, block: u32) -> u32 {
        self.seed.wrapping_add(block)
    }

    /// The bits are flipped so that a page and the block of the same number have different seeds.
    pub fn page_seed(&self, page: u32) -> u32 {
        !self.block_seed(page)
    }

    /// Where a block lies among the blocks, and its length, from its page.
    ///
    /// A page has only its first block's position. So with the lengths 40, 0 and 25, the third
    /// block lies 40 bytes after that.
    pub fn find(&self, page: &[u8], block: u32) -> (u64, usize) {
        let (width, mut next) = (self.width(), LENGTHS_AT);
        let (mut at, mut len, mut pending, mut count) = (u64_at(page, 0), 0, 0u32, 0);
        for _ in 0..block % PAGE_BLOCKS + 1 {
            // A length has at most 25 bits, so the bits that wait stay within 32.
            while count < width {
                pending |= u32::from(page.get(next).copied().unwrap_or(0)) << count;
                (next, count) = (next + 1, count + 8);
            }
            (at, len) = (at.wrapping_add(len.into()), pending & ((1 << width) - 1));
            (pending, count) = (pending >> width, count - width);
        }
        (at, len as usize)
    }

    /// Writes a page at the start of `out`.
    pub fn write_page(&self, page: u32, first_at: u64, lengths: &[u32], out: &mut Writer) {
        out.put(&first_at.to_le_bytes());
        out.put_codes(lengths.iter().map(|&len| (len, self.width())));
        let sum = checksum(out.bytes.get(..out.len).unwrap_or_default(), self.page_seed(page));
        out.put(&sum.to_le_bytes());
    }
}

/// No block is longer, whatever its samples are.
pub(crate) const LONGEST_BLOCK: u32 = (1 << 25) - 1;
/// No page is longer.
pub(crate) const LONGEST_PAGE: usize = LENGTHS_AT + 25 * 8 + Section::CHECKSUM_LEN;
