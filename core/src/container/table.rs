//! The table that follows the header, with an entry for each section.

use super::Error;
use super::bytes::{Writer, array_at, checksum, const_checksum, f32_at, u32_at, u64_at};

/// Where each part of an entry begins.
mod at {
    pub const KIND: usize = 0;
    pub const LEVEL: usize = 1;
    pub const SHIFT: usize = 2;
    pub const STEP: usize = 4;
    pub const START: usize = 8;
    pub const LEN: usize = 16;
    pub const MAX_ERROR: usize = 20;
}

/// One entry of the table.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Section {
    pub kind: u8,
    pub level: u8,
    /// A brick has `2^shift` cells an edge.
    pub shift: u8,
    /// The quanta in one unit of a code, or 0 where codes are the bits of an `f32`.
    pub step: f32,
    pub start: u64,
    pub len: u32,
    /// The largest error of the field that ends with this section.
    pub max_error: f32,
}

impl Section {
    /// Values at all nodes of a level. It replaces any base before it.
    pub const BASE: u8 = 1;
    /// Offsets at the new nodes of the level below the section before it.
    pub const OFFSETS: u8 = 2;
    /// Marks the missing samples.
    pub const MISSING: u8 = 3;
    /// The coefficients of one root-of-two step.
    pub const STEP: u8 = 4;
    /// What the blocks of a packed file share.
    pub const SCHEME: u8 = 5;
    /// A packed file's field at a coarse level.
    pub const OVERVIEW: u8 = 6;
    /// The names, units, errors and ranges of a table's channels.
    pub const CHANNELS: u8 = 7;
    /// The coordinates of one of a table's axes, whose number stands as the level.
    pub const COORDINATES: u8 = 8;
    /// Where a table's fields lie.
    pub const DIRECTORY: u8 = 9;
    /// From here on, a reader may skip the kinds that it does not know.
    pub const OPTIONAL: u8 = 128;
    /// The error for entries that do not fit each other or their kind of file.
    pub const BAD_TABLE: Error = Error::Invalid("table of sections");

    /// Each section that is not empty ends with its checksum.
    pub const CHECKSUM_LEN: usize = 4;
    pub const ENTRY_LEN: usize = 24;

    pub const fn entry_at(index: usize) -> usize {
        super::header::at::TABLE + Self::ENTRY_LEN * index
    }

    #[inline(always)]
    pub const fn read(file: &[u8], index: usize) -> Self {
        let entry: [u8; Self::ENTRY_LEN] = array_at(file, Self::entry_at(index));
        Self {
            kind: entry[at::KIND],
            level: entry[at::LEVEL],
            shift: entry[at::SHIFT],
            step: f32_at(&entry, at::STEP),
            start: u64_at(&entry, at::START),
            len: u32_at(&entry, at::LEN),
            max_error: f32_at(&entry, at::MAX_ERROR),
        }
    }

    pub fn write(&self, file: &mut [u8], index: usize) {
        let mut out = Writer { bytes: file, len: Self::entry_at(index) };
        out.put(&[self.kind, self.level, self.shift, 0]);
        out.put(&self.step.to_le_bytes());
        out.put(&self.start.to_le_bytes());
        out.put(&self.len.to_le_bytes());
        out.put(&self.max_error.to_le_bytes());
    }

    /// Checks the bytes of a section, or of the header, against the checksum that ends them.
    #[inline(never)]
    pub fn verify(bytes: &[u8]) -> Result<(), Error> {
        match bytes.split_last_chunk() {
            Some((checked, &sum)) if checksum(checked) == u32::from_le_bytes(sum) => Ok(()),
            None if bytes.is_empty() => Ok(()),
            _ => Err(Error::Damaged),
        }
    }

    /// As [`Section::verify`], by a slower routine that the compiler can run.
    pub const fn const_verify(bytes: &[u8]) -> Result<(), Error> {
        match bytes.split_last_chunk() {
            Some((checked, &sum)) if const_checksum(checked) == u32::from_le_bytes(sum) => Ok(()),
            None if bytes.is_empty() => Ok(()),
            _ => Err(Error::Damaged),
        }
    }

    /// The section's bytes, if the file reaches that far.
    #[inline(always)]
    pub const fn body<'a>(&self, file: &'a [u8]) -> Option<&'a [u8]> {
        if self.start > file.len() as u64 {
            return None;
        }
        match file.split_at(self.start as usize).1.split_at_checked(self.len as usize) {
            Some((body, _)) => Some(body),
            None => None,
        }
    }
}
