//! The elements of a DICOM file that describe its pixels.

use std::collections::BTreeMap;

use crate::Result;
use crate::error::bail;
use crate::formats::Scalar;
use crate::formats::binary::Record;
use crate::formats::input::{Input, Stream};

/// The tags that are read, as group and element in one number.
pub(super) mod tag {
    pub const TRANSFER_SYNTAX: u32 = 0x0002_0010;
    pub const SERIES_DESCRIPTION: u32 = 0x0008_103e;
    pub const SPACING_BETWEEN_SLICES: u32 = 0x0018_0088;
    pub const FRAME_TIME: u32 = 0x0018_1063;
    pub const FRAME_TIME_VECTOR: u32 = 0x0018_1065;
    pub const IMAGER_PIXEL_SPACING: u32 = 0x0018_1164;
    pub const SERIES_UID: u32 = 0x0020_000e;
    pub const SERIES_NUMBER: u32 = 0x0020_0011;
    pub const INSTANCE_NUMBER: u32 = 0x0020_0013;
    pub const POSITION: u32 = 0x0020_0032;
    pub const ORIENTATION: u32 = 0x0020_0037;
    pub const SAMPLES_PER_PIXEL: u32 = 0x0028_0002;
    pub const PHOTOMETRIC: u32 = 0x0028_0004;
    pub const PLANAR: u32 = 0x0028_0006;
    pub const FRAMES: u32 = 0x0028_0008;
    pub const ROWS: u32 = 0x0028_0010;
    pub const COLUMNS: u32 = 0x0028_0011;
    pub const PIXEL_SPACING: u32 = 0x0028_0030;
    pub const BITS_ALLOCATED: u32 = 0x0028_0100;
    pub const BITS_STORED: u32 = 0x0028_0101;
    pub const SIGNED: u32 = 0x0028_0103;
    pub const INTERCEPT: u32 = 0x0028_1052;
    pub const SLOPE: u32 = 0x0028_1053;
    pub const FRAME_OFFSETS: u32 = 0x3004_000c;
    pub const DOSE_SCALING: u32 = 0x3004_000e;
    pub const SHARED_GROUPS: u32 = 0x5200_9229;
    pub const PER_FRAME_GROUPS: u32 = 0x5200_9230;
    pub const FLOAT_PIXELS: u32 = 0x7fe0_0008;
    pub const DOUBLE_PIXELS: u32 = 0x7fe0_0009;
    pub const PIXELS: u32 = 0x7fe0_0010;
    pub const ITEM: u32 = 0xfffe_e000;
    pub const ITEM_END: u32 = 0xfffe_e00d;
    pub const SEQUENCE_END: u32 = 0xfffe_e0dd;
    /// The functional groups with a frame's position, orientation, spacing and rescaling.
    pub const GROUPS: [u32; 4] = [0x0020_9113, 0x0020_9116, 0x0028_9110, 0x0028_9145];
}

const UNDEFINED: u64 = 0xffff_ffff;
const DEEPEST_NESTING: usize = 32;
const MOST_FRAMES: usize = 1 << 18;
/// How much a deflated file may hold before its pixels.
const LONGEST_HEADER: u64 = 1 << 28;

pub(super) type Elements = BTreeMap<u32, Vec<u8>>;

#[derive(Default)]
pub(super) struct Dataset {
    /// The top level, with the functional groups that all frames share.
    pub common: Elements,
    pub frames: Vec<Elements>,
    pub big_endian: bool,
    /// The last tag of the top level. Tags come in rising order.
    pub last_tag: u32,
}

/// The start of an element.
pub(super) struct Element {
    pub tag: u32,
    pub representation: [u8; 2],
    /// `None` if delimiters mark the end.
    pub length: Option<u64>,
}

pub(super) struct Parser {
    pub stream: Stream,
    position: u64,
    explicit: bool,
    kept_bytes: u64,
    pub dataset: Dataset,
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Top,
    Shared,
    Frame,
    Ignored,
}

impl Parser {
    /// Reads up to the pixels, and gives their element if the file has one.
    pub fn open(input: &Input) -> Result<(Self, Option<Element>)> {
        let start = input.stream().up_to(132)?;
        let position = if start.get(128..) == Some(b"DICM") { 132 } else { 0 };
        let dataset = Dataset::default();
        let mut parser =
            Self { stream: input.stream(), position, explicit: true, kept_bytes: 0, dataset };
        parser.stream.skip(position)?;
        while parser.stream.peek(2)? == [2, 0] {
            let Some(element) = parser.element()? else { break };
            parser.value(&element, Scope::Top, 0)?;
        }
        let syntax = parser.dataset.text(None, tag::TRANSFER_SYNTAX);
        if syntax == "1.2.840.10008.1.2.1.99" {
            parser.stream =
                Stream::decompressed(flate2::bufread::DeflateDecoder::new(parser.stream));
        }
        // Files often declare the wrong form, so the first element decides.
        let first = parser.stream.peek(6)?;
        parser.explicit = matches!(first[..], [_, _, _, _, b'A'..=b'Z', b'A'..=b'Z']);
        parser.dataset.big_endian = parser.explicit
            && (syntax == "1.2.840.10008.1.2.2" || (syntax.is_empty() && first[..2] == [0, 8]));
        while let Some(element) = parser.element()? {
            if matches!(element.tag, tag::PIXELS | tag::FLOAT_PIXELS | tag::DOUBLE_PIXELS) {
                return Ok((parser, Some(element)));
            }
            parser.dataset.last_tag = element.tag;
            parser.value(&element, Scope::Top, 0)?;
        }
        Ok((parser, None))
    }

    fn advance(&mut self, count: u64) -> Result<Vec<u8>> {
        self.position += count;
        self.stream.exactly(count)
    }

    pub fn element(&mut self) -> Result<Option<Element>> {
        if self.stream.peek(1)?.is_empty() {
            return Ok(None);
        }
        if self.position > LONGEST_HEADER && self.stream.place().is_none() {
            bail!("has over 256 MiB of compressed data before its pixels; the file is damaged");
        }
        let (bytes, big_endian) = (self.advance(8)?, self.dataset.big_endian);
        let record = Record { bytes: &bytes, big_endian };
        let [group, number] = record.array(0, Scalar::U16).map(|half| half as u32);
        let explicit = self.explicit && group != 0xfffe && bytes[4].is_ascii_uppercase();
        let representation = if explicit { [bytes[4], bytes[5]] } else { *b"  " };
        let length = match &representation {
            b"  " => record.number(4, Scalar::U32),
            [b'O', _] | b"SQ" | b"SV" | b"UC" | b"UN" | b"UR" | b"UT" | b"UV" => {
                Record { bytes: &self.advance(4)?, big_endian }.number(0, Scalar::U32)
            }
            _ => record.number(6, Scalar::U16),
        } as u64;
        let length = (length != UNDEFINED).then_some(length);
        Ok(Some(Element { tag: group << 16 | number, representation, length }))
    }

    /// Keeps, enters or passes over an element's value.
    fn value(&mut self, element: &Element, scope: Scope, depth: usize) -> Result<()> {
        let inner = match (scope, element.tag) {
            (Scope::Top, tag::SHARED_GROUPS) => Scope::Shared,
            (Scope::Top, tag::PER_FRAME_GROUPS) => Scope::Frame,
            (Scope::Shared | Scope::Frame, tag) if tag::GROUPS.contains(&tag) => scope,
            _ => Scope::Ignored,
        };
        let Some(length) = element.length.filter(|_| inner == Scope::Ignored) else {
            // The content of a sequence of unknown type is always in the implicit form.
            let outer = self.explicit;
            self.explicit &= &element.representation != b"UN";
            self.sequence(element, inner, depth + 1)?;
            self.explicit = outer;
            return Ok(());
        };
        let wanted = matches!(element.tag >> 16, 0x02 | 0x18 | 0x20 | 0x28 | 0x3004)
            || element.tag == tag::SERIES_DESCRIPTION;
        if !wanted || scope == Scope::Ignored || length > 1 << 16 {
            self.position += length;
            return self.stream.skip(length);
        }
        self.kept_bytes += length + 64;
        if self.kept_bytes > LONGEST_HEADER / 2 {
            bail!("has an impossibly large header; the file is damaged");
        }
        let value = self.advance(length)?;
        let frame = self.dataset.frames.last_mut().filter(|_| scope == Scope::Frame);
        frame.unwrap_or(&mut self.dataset.common).insert(element.tag, value);
        Ok(())
    }

    fn sequence(&mut self, sequence: &Element, scope: Scope, depth: usize) -> Result<()> {
        if depth > DEEPEST_NESTING || self.dataset.frames.len() > MOST_FRAMES {
            bail!("its sequences nest too deeply or list too many frames; the file is damaged");
        }
        let end = sequence.length.map(|length| self.position + length);
        while let Some(item) = self.next_before(end, tag::SEQUENCE_END)? {
            if item.tag != tag::ITEM {
                bail!("a sequence holds something other than items; the file is damaged");
            }
            if let (Some(length), Scope::Ignored) = (item.length, scope) {
                self.position += length;
                self.stream.skip(length)?;
                continue;
            }
            if (depth, scope) == (1, Scope::Frame) && self.dataset.frames.len() <= MOST_FRAMES {
                self.dataset.frames.push(Elements::new());
            }
            let end = item.length.map(|length| self.position + length);
            while let Some(element) = self.next_before(end, tag::ITEM_END)? {
                self.value(&element, scope, depth)?;
            }
        }
        Ok(())
    }

    /// The next element, unless the position `end` or the `delimiter` comes first.
    pub fn next_before(&mut self, end: Option<u64>, delimiter: u32) -> Result<Option<Element>> {
        if end.is_some_and(|end| self.position >= end) {
            return Ok(None);
        }
        let Some(element) = self.element()? else { bail!("{}", crate::error::CUT_SHORT) };
        Ok(Some(element).filter(|element| element.tag != delimiter))
    }
}

impl Dataset {
    /// A frame's own value, or else the common one.
    fn get(&self, frame: Option<usize>, tag: u32) -> &[u8] {
        let own = frame.and_then(|frame| self.frames.get(frame)?.get(&tag));
        own.or(self.common.get(&tag)).map_or(&[], Vec::as_slice)
    }

    pub fn text(&self, frame: Option<usize>, tag: u32) -> String {
        String::from_utf8_lossy(self.get(frame, tag)).trim_matches([' ', '\0']).to_owned()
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
                crate::error::quoted(&text)
            ),
        }
    }

    pub fn number(&self, frame: Option<usize>, tag: u32) -> Result<Option<f64>> {
        Ok(self.numbers(frame, tag)?.first().copied())
    }

    /// An element that holds an unsigned 16-bit number.
    pub fn short(&self, tag: u32) -> Option<usize> {
        let bytes = self.get(None, tag).get(..2)?;
        Some(Record { bytes, big_endian: self.big_endian }.number(0, Scalar::U16) as usize)
    }
}
