//! Where a generated reader finds a file's sections, and its own constants.

use alloc::vec::Vec;

/// A header has one array with copies of the sections, and the constants between them. A shader reads
/// the sections in the file itself, and has an array of the constants alone.
pub(super) struct Memory<'a> {
    /// The file that is read in place.
    file: Option<&'a [u8]>,
    bytes: Vec<u8>,
}

impl<'a> Memory<'a> {
    /// A header takes six times as much, and compilers several gigabytes for it.
    const MOST_COPIED: usize = 256 << 20;

    pub fn copying() -> Self {
        Self { file: None, bytes: Vec::new() }
    }

    pub fn in_place(file: &'a [u8]) -> Self {
        Self { file: Some(file), bytes: Vec::new() }
    }

    /// Whether sections of so many bytes may still be added.
    pub fn has_room(&self, len: usize) -> bool {
        self.file.is_some() || self.bytes.len() + len <= Self::MOST_COPIED
    }

    /// Where the reader will find a section of the file.
    pub fn section(&mut self, section: &[u8]) -> u32 {
        match self.file {
            Some(file) => (section.as_ptr().addr() - file.as_ptr().addr()) as u32,
            None => self.append(section.iter().copied()),
        }
    }

    /// Adds constants, and tells where they start.
    pub fn constants(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        self.append(words.into_iter().flat_map(u32::to_le_bytes))
    }

    pub fn set_constant(&mut self, at: u32, word: u32) {
        self.bytes[at as usize..][..4].copy_from_slice(&word.to_le_bytes());
    }

    fn append(&mut self, bytes: impl Iterator<Item = u8>) -> u32 {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        start as u32
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}
