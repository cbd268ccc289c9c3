//! The elements that were kept of a DICOM file, and their values.

use std::collections::{BTreeMap, BTreeSet};

use super::tag;
use crate::Result;
use crate::error::{bail, quoted};
use crate::formats::{Dtype, Scalar};

pub(super) type Elements = BTreeMap<u32, Vec<u8>>;

#[derive(Default)]
pub(super) struct Dataset {
    /// The top level, with the sequences that describe all frames.
    pub common: Elements,
    pub frames: Vec<Elements>,
    /// The sequences that have more items than the first, which alone was read.
    pub longer_sequences: BTreeSet<u32>,
    pub big_endian: bool,
    /// The last tag of the top level. Tags come in rising order.
    pub last_tag: u32,
}

impl Dataset {
    /// A frame's own value, or else the common one.
    pub fn get(&self, frame: Option<usize>, tag: u32) -> &[u8] {
        let own = frame.and_then(|frame| self.frames.get(frame)?.get(&tag));
        own.or(self.common.get(&tag)).map_or(&[], Vec::as_slice)
    }

    pub fn has(&self, tag: u32) -> bool {
        self.common.contains_key(&tag)
    }

    pub fn text(&self, frame: Option<usize>, tag: u32) -> String {
        // Longer than any list of numbers for one frame, and asked for once a frame.
        let bytes = self.get(frame, tag);
        let most = if tag == tag::FRAME_OFFSETS { bytes.len() } else { bytes.len().min(1024) };
        String::from_utf8_lossy(&bytes[..most]).trim_matches([' ', '\0']).to_owned()
    }

    /// The numbers of an element that holds them as text.
    pub fn numbers(&self, frame: Option<usize>, tag: u32) -> Result<Vec<f64>> {
        let text = self.text(frame, tag);
        let words = text.split('\\').map(str::trim).filter(|word| !word.is_empty());
        let parse = |word: &str| word.parse().ok().filter(|number: &f64| number.is_finite());
        match words.map(parse).collect() {
            Some(numbers) => Ok(numbers),
            None => bail!(
                "the element ({:04X},{:04X}) holds {}, not numbers; export the file again",
                tag >> 16,
                tag & 0xffff,
                quoted(&text)
            ),
        }
    }

    pub fn number(&self, frame: Option<usize>, tag: u32) -> Result<Option<f64>> {
        Ok(self.numbers(frame, tag)?.first().copied())
    }

    /// The numbers of an element that holds them in binary.
    pub fn binary(
        &self,
        frame: Option<usize>,
        tag: u32,
        scalar: Scalar,
    ) -> impl Iterator<Item = f64> {
        let dtype = Dtype::new(scalar, self.big_endian);
        let bytes = self.get(frame, tag);
        (0..bytes.len() / dtype.size()).map(move |index| Self::decode(dtype, bytes, index))
    }

    /// One of those numbers.
    pub fn binary_at(
        &self,
        frame: Option<usize>,
        tag: u32,
        scalar: Scalar,
        index: usize,
    ) -> Option<f64> {
        let bytes = self.get(frame, tag);
        let dtype = Dtype::new(scalar, self.big_endian);
        (index < bytes.len() / dtype.size()).then(|| Self::decode(dtype, bytes, index))
    }

    fn decode(dtype: Dtype, bytes: &[u8], index: usize) -> f64 {
        let mut number = [0.0];
        dtype.decode(&bytes[index * dtype.size()..], 1, &mut number, |number| number);
        number[0]
    }

    /// An element that holds an unsigned 16-bit number.
    pub fn short(&self, tag: u32) -> Option<usize> {
        self.binary_at(None, tag, Scalar::U16, 0).map(|number| number as usize)
    }

    /// The type of the elements that are signed when the pixels are.
    pub fn pixel_short(&self) -> Scalar {
        if self.short(tag::SIGNED) == Some(1) { Scalar::I16 } else { Scalar::U16 }
    }

    /// Whether an object without pixels is whole, as a report, a plan or a directory is.
    pub fn is_no_image(&self) -> bool {
        // Spectroscopy, waveforms, presentation states, raw data and registrations, reports,
        // documents, and radiotherapy's structures, records and plans.
        const CLASSES: [&str; 10] =
            ["4.2", "9.", "11.", "66", "88.", "104.", "481.3", "481.4", "481.5", "481.8"];
        const SEGMENTATION: &str = "66.4";
        let class =
            self.text(None, if self.has(tag::CLASS) { tag::CLASS } else { tag::STORAGE_CLASS });
        let is_listed = class.strip_prefix("1.2.840.10008.5.1.4.1.1.").is_some_and(|class| {
            class != SEGMENTATION && CLASSES.iter().any(|start| class.starts_with(start))
        });
        let is_private = !class.is_empty() && !class.starts_with("1.2.840.10008.");
        // Tags come in order. The rows are in the group 0x28, and only a DICOMDIR has the group 4.
        let passed_the_rows = matches!(self.last_tag >> 16, 0x04 | 0x29..);
        is_listed || ((passed_the_rows || is_private) && !self.has(tag::ROWS))
    }
}
