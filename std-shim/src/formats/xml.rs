//! Small XML documents as trees: the metadata in and beside a raster.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

const DEEPEST_NESTING: usize = 64;

#[derive(Default)]
pub(super) struct Element {
    /// Without a namespace's prefix.
    name: String,
    attributes: Vec<(String, String)>,
    /// The text of an element that holds no others.
    pub text: String,
    children: Vec<Element>,
}

impl Element {
    /// The root, or `None` if the document is damaged.
    pub fn parse(document: &str) -> Option<Self> {
        let document = document.trim_start_matches('\u{feff}');
        let mut reader = Reader::from_str(document);
        // The elements that are open, each with the position of its content.
        let mut open = Vec::<(Self, usize)>::new();
        while open.len() <= DEEPEST_NESTING {
            let before = reader.buffer_position() as usize;
            let complete = match reader.read_event().ok()? {
                Event::Start(tag) => {
                    open.push((Self::of(&tag)?, reader.buffer_position() as usize));
                    continue;
                }
                Event::Empty(tag) => Self::of(&tag)?,
                Event::End(_) => {
                    let (mut element, start) = open.pop()?;
                    if element.children.is_empty() {
                        element.text = unescape(document.get(start..before)?.trim());
                    }
                    element
                }
                Event::Eof => return None,
                _ => continue,
            };
            match open.last_mut() {
                Some((parent, _)) => parent.children.push(complete),
                None => return Some(complete),
            }
        }
        None
    }

    fn of(tag: &BytesStart) -> Option<Self> {
        let attributes = tag.attributes().map(|attribute| {
            let attribute = attribute.ok()?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
            Some((attribute.key.0.to_owned(), value.into_owned()))
        });
        let name = tag.name().0.rsplit(':').next()?.to_owned();
        Some(Self { name, attributes: attributes.collect::<Option<_>>()?, ..Self::default() })
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child<'a>(&'a self, name: &'a str) -> Option<&'a Self> {
        self.children(name).next()
    }
}

/// Text with its entities replaced, or as it is if they are malformed.
pub(super) fn unescape(text: &str) -> String {
    quick_xml::escape::unescape(text).map_or_else(|_| text.to_owned(), Into::into)
}
