//! The records of a table's two lists, each with its reader and its writer. "Tables" in
//! `docs/format.md` specifies their bytes.

use core::array;

#[cfg(feature = "alloc")]
use crate::container::bytes::Writer;
use crate::container::bytes::{f32_at, u16_at, u32_at, u64_at};
use crate::grid::Interval;

/// The limit of a table's fields, which are its channels times its frames.
pub(super) const MOST_FIELDS: usize = 1 << 24;

/// One of the quantities that a table holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Channel<'a> {
    /// It is empty if the source gave none.
    pub name: &'a str,
    /// The unit of its values, as the source names it, or else empty.
    pub unit: &'a str,
    /// The largest difference from the source, at any sample of any frame.
    pub max_error: f32,
    /// The source's smallest and largest value.
    pub range: Interval,
}

impl<'a> Channel<'a> {
    /// The section of channels begins with their number. Their records follow, and then their texts.
    pub(super) const FIRST_AT: usize = 4;
    pub(super) const LEN: usize = 24;

    pub(super) fn read(section: &'a [u8], index: usize) -> Option<Self> {
        let record = section.get(Self::FIRST_AT + index.checked_mul(Self::LEN)?..)?;
        let record: &[u8; 24] = record.first_chunk()?;
        let text = |at: usize| {
            let bytes =
                section.get(u32_at(record, at) as usize..u32_at(record, at + 4) as usize)?;
            core::str::from_utf8(bytes).ok()
        };
        let range = Interval { low: f32_at(record, 4), high: f32_at(record, 8) };
        Some(Self { name: text(12)?, unit: text(16)?, max_error: f32_at(record, 0), range })
    }

    /// Writes the record of a channel whose texts start at a place, and gives their end.
    #[cfg(feature = "alloc")]
    pub(super) fn write(&self, texts_at: usize, out: &mut Writer) -> usize {
        for number in [self.max_error, self.range.low, self.range.high] {
            out.put(&number.to_le_bytes());
        }
        let (unit_at, end) =
            (texts_at + self.name.len(), texts_at + self.name.len() + self.unit.len());
        for place in [texts_at, unit_at, end] {
            out.put(&(place as u32).to_le_bytes());
        }
        end
    }
}

/// What the directory says of one field. With it, a query of a block that is in the cache needs nothing
/// from the field's own start.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Entry {
    /// Where the field's bytes end, counted from the end of the head.
    pub end: u64,
    pub zero: f32,
    pub scale: f32,
    /// For a packed field, the edges of its blocks and the bytes of the longest.
    pub edges: [u32; 3],
    pub longest: u32,
}

impl Entry {
    /// The directory begins with the hierarchy of its fields.
    pub const FIRST_AT: usize = 4;
    pub const LEN: usize = 26;

    #[inline(always)]
    pub fn read(directory: &[u8], index: usize) -> Self {
        let at = Self::FIRST_AT + index * Self::LEN;
        Self {
            end: u64_at(directory, at),
            zero: f32_at(directory, at + 8),
            scale: f32_at(directory, at + 12),
            edges: array::from_fn(|axis| u16_at(directory, at + 16 + 2 * axis).into()),
            longest: u32_at(directory, at + 22),
        }
    }

    #[cfg(feature = "alloc")]
    pub fn write(&self, out: &mut Writer) {
        out.put(&self.end.to_le_bytes());
        out.put(&self.zero.to_le_bytes());
        out.put(&self.scale.to_le_bytes());
        for edge in self.edges {
            out.put(&(edge as u16).to_le_bytes());
        }
        out.put(&self.longest.to_le_bytes());
    }
}
