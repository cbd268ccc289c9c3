//! The elements of a `.vti` file, without its data.

use std::io::{BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{CUT_SHORT, bail, quoted};
use crate::formats::header::Fields;
use crate::formats::image_data::Extent;
use crate::formats::input::Input;
use crate::{Error, Result};

const MOST_ELEMENTS: usize = 100_000;
const LONGEST_TAG: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct Outline {
    pub file: Fields,
    pub image: Fields,
    pub pieces: Vec<Piece>,
    /// The attributes of the appended data, and the offset of its first byte.
    pub appended: Option<(Fields, u64)>,
}

pub(super) struct Piece {
    pub extent: Extent,
    pub arrays: Vec<Array>,
}

pub(super) struct Array {
    pub fields: Fields,
    pub on_cells: bool,
    /// The offset of the element's own text.
    pub inline: Option<u64>,
}

impl Array {
    pub fn name(&self) -> &str {
        self.fields.get("Name").unwrap_or("unnamed")
    }
}

fn not_xml(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the XML is cut short or damaged ({error}); copy or export it again"))
}

impl Outline {
    pub fn read(input: &Input) -> Result<Self> {
        let mut reader = Reader::from_reader(input.text()?.take(0));
        let (mut outline, mut open, mut buffer) = (Self::default(), Vec::new(), Vec::new());
        for _ in 0..MOST_ELEMENTS {
            // Text is passed over here, since the XML reader would hold all of it in memory.
            reader.get_mut().set_limit(u64::MAX);
            skip_while(&mut reader.stream(), |byte| byte.is_ascii_whitespace())?;
            let position = reader.buffer_position();
            if let Some((fields, _)) = outline.appended.take() {
                if reader.stream().fill_buf()?.first() != Some(&b'_') {
                    return Err(not_xml("no _ before the appended data"));
                }
                return Ok(Self { appended: Some((fields, position + 1)), ..outline });
            }
            skip_while(&mut reader.stream(), |byte| byte != b'<')?;
            if reader.buffer_position() > position && open.last() == Some(&Element::Samples) {
                let array = outline.pieces.last_mut().and_then(|piece| piece.arrays.last_mut());
                array.map(|array| array.inline.get_or_insert(position));
            }
            reader.get_mut().set_limit(LONGEST_TAG);
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(not_xml)? {
                Event::Start(tag) => open.push(outline.add(&tag, open.last())?),
                Event::Empty(tag) => _ = outline.add(&tag, open.last())?,
                Event::End(_) if open.len() == 1 => return Ok(outline),
                Event::End(_) => _ = open.pop(),
                Event::Eof => bail!("{CUT_SHORT}"),
                _ => {}
            }
        }
        bail!("has over {MOST_ELEMENTS} XML tags; export it with fewer arrays or pieces")
    }

    fn add(&mut self, tag: &BytesStart, parent: Option<&Element>) -> Result<Element> {
        let mut fields = Fields::default();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(not_xml)?;
            // VTK itself leaves an ampersand in a name unescaped.
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).unwrap_or(attribute.value);
            fields.insert(attribute.key.0, &value)?;
        }
        match (tag.name().0, parent, self.pieces.last_mut()) {
            ("VTKFile", ..) => match fields.require("type")? {
                "ImageData" => self.file = fields,
                other => bail!("holds {}, not ImageData; save it as one .vti", quoted(other)),
            },
            ("ImageData", ..) => self.image = fields,
            ("Piece", ..) => {
                let extent = Extent::parse(&fields, "Extent")?;
                self.pieces.push(Piece { extent, arrays: Vec::new() });
            }
            ("PointData", ..) => return Ok(Element::Section { on_cells: false }),
            ("CellData", ..) => return Ok(Element::Section { on_cells: true }),
            ("DataArray", Some(&Element::Section { on_cells }), Some(piece))
                if fields.get("type") != Some("String") =>
            {
                piece.arrays.push(Array { fields, on_cells, inline: None });
                return Ok(Element::Samples);
            }
            ("AppendedData", ..) => self.appended = Some((fields, 0)),
            _ => {}
        }
        Ok(Element::Other)
    }
}

#[derive(PartialEq)]
enum Element {
    Section { on_cells: bool },
    Samples,
    Other,
}

fn skip_while(reader: &mut impl BufRead, skip: impl Fn(u8) -> bool) -> Result<()> {
    loop {
        match reader.fill_buf()?.iter().take_while(|&&byte| skip(byte)).count() {
            0 => return Ok(()),
            count => reader.consume(count),
        }
    }
}
