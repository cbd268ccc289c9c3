//! The elements of a DICOM file that describe its pixels.

use super::dataset::{Dataset, Elements};
use super::tag;
use crate::Result;
use crate::error::bail;
use crate::formats::Scalar;
use crate::formats::binary::Record;
use crate::formats::input::{Input, Stream};

const UNDEFINED: u64 = 0xffff_ffff;
const DEEPEST_NESTING: usize = 32;
const MOST_FRAMES: usize = 1 << 18;
/// A table of 2^16 doubles takes this much.
const LONGEST_VALUE: u64 = 1 << 19;
/// How much a deflated file may hold before its pixels.
const LONGEST_HEADER: u64 = 1 << 28;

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
            (Scope::Top, tag) if tag::DESCRIBE_ALL_FRAMES.contains(&tag) => Scope::Shared,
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
        if !tag::is_wanted(element.tag)
            || scope == Scope::Ignored
            || !(1..=LONGEST_VALUE).contains(&length)
        {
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

    fn sequence(&mut self, sequence: &Element, mut scope: Scope, depth: usize) -> Result<()> {
        if depth > DEEPEST_NESTING || self.dataset.frames.len() > MOST_FRAMES {
            bail!("its sequences nest too deeply or list too many frames; the file is damaged");
        }
        let end = sequence.length.map(|length| self.position + length);
        let mut is_first = true;
        while let Some(item) = self.next_before(end, tag::SEQUENCE_END)? {
            let is_repeat = !std::mem::take(&mut is_first) && sequence.tag != tag::PER_FRAME_GROUPS;
            if is_repeat && scope != Scope::Ignored {
                self.dataset.longer_sequences.insert(sequence.tag);
                scope = Scope::Ignored;
            }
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
