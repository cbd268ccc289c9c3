//! Writing the head of a table, from the fields that follow it.

use alloc::vec;
use alloc::vec::Vec;

use super::head::{FRAMES, Table};
use super::sections::{Channel, Entry, MOST_FIELDS};
use crate::container::bytes::{PADDING, Writer, checksum};
use crate::container::{Error, Header, Hierarchy, Section, Summary, description};
use crate::grid::{Interval, Placement};

/// Takes note of a table's fields one by one, and then gives the bytes that go before them. It serves
/// this project's builders, and is no part of the stable interface.
pub struct HeadWriter<'a, const D: usize> {
    channels: Vec<Channel<'a>>,
    /// Those of the stored samples along x, y and z, and of the frames. Others are empty.
    coordinates: [&'a [f64]; 4],
    placement: Placement,
    texts: Vec<(&'a str, &'a str)>,
    /// The grid of the fields so far, and whether they are packed.
    kind: Option<(Header<D>, bool)>,
    entries: Vec<Entry>,
}

impl<'a, const D: usize> HeadWriter<'a, D> {
    /// Each channel has a name and a unit, and `texts` are the description's.
    ///
    /// # Errors
    /// If there is no channel, or more than 2^24 fields.
    pub fn new(
        channels: impl IntoIterator<Item = [&'a str; 2]>,
        coordinates: [&'a [f64]; 4],
        placement: Placement,
        texts: Vec<(&'a str, &'a str)>,
    ) -> Result<Self, Error> {
        let range = Interval { low: f32::NAN, high: f32::NAN };
        let channel = |[name, unit]: [&'a str; 2]| Channel { name, unit, max_error: 0.0, range };
        let channels = channels.into_iter().map(channel).collect();
        let writer =
            Self { channels, coordinates, placement, texts, kind: None, entries: Vec::new() };
        let fits = (1..=MOST_FIELDS).contains(&writer.field_count());
        if fits { Ok(writer) } else { Err(Error::Invalid("number of channels and frames")) }
    }

    fn field_count(&self) -> usize {
        self.channels.len().saturating_mul(self.coordinates[FRAMES].len().max(1))
    }

    /// The length of what [`HeadWriter::finish`] will give.
    pub fn head_len(&self) -> usize {
        self.write_sections(&mut []).0 + description::added_len(&self.texts)
    }

    /// Takes the next field: all channels of the first frame, then those of the second, and so on.
    /// No bytes stand for a field whose samples are all missing.
    ///
    /// # Errors
    /// If the bytes are no whole field, or one of another grid or layout than those before.
    pub fn add(&mut self, field: &[u8]) -> Result<(), Error> {
        let start = self.entries.last().map_or(0, |entry| entry.end);
        let mut entry = Entry::default();
        if !field.is_empty() {
            let own = Table::from_bytes(field)?;
            let (grid, is_packed) = *self.kind.get_or_insert((own.grid()?, own.is_packed()));
            let is_alike = own.grid()?.has_grid_of(&grid) && own.is_packed() == is_packed;
            let measured =
                own.channel(0).filter(|_| is_alike && own.file_len() == field.len() as u64);
            let measured = measured.ok_or(Error::Invalid("field, which is unlike the first,"))?;
            let count = self.channels.len();
            let Channel { max_error, range, .. } = &mut self.channels[self.entries.len() % count];
            *max_error = max_error.max(measured.max_error);
            (range.low, range.high) =
                (range.low.min(measured.range.low), range.high.max(measured.range.high));
            entry = own.plain_entry();
        }
        self.entries.push(Entry { end: start + field.len() as u64, ..entry });
        Ok(())
    }

    /// The head, once all fields are added. It has been read back.
    ///
    /// # Errors
    /// If fields are lacking or all of them are empty, or the coordinates do not fit their axes.
    pub fn finish(self) -> Result<Vec<u8>, Error> {
        let kind = self.kind.filter(|_| self.entries.len() == self.field_count());
        let (grid, _) = kind.ok_or(Error::Invalid("number of fields with samples"))?;
        let mut head = vec![0; self.head_len()];
        let (len, sections) = self.write_sections(&mut head);
        let header = Header { sections, ..grid };
        header.write(&Summary::default(), &self.placement, &mut Writer::new(&mut head));
        Hierarchy::Table.mark(&mut head);
        header.seal(&mut head);
        description::add(&mut head, len, &self.texts).ok_or(Error::Invalid("description"))?;
        Table::from_bytes(&head)?.check_steps::<f64>()?;
        Ok(head)
    }

    /// Writes the sections and their entries as far as they fit, and gives their end and their number.
    fn write_sections(&self, file: &mut [u8]) -> (usize, u16) {
        let axes = (0..).zip(self.coordinates).filter(|(_, coordinates)| !coordinates.is_empty());
        let count = 2 + axes.clone().count();
        let mut out = Writer { bytes: file, len: Section::entry_at(count) + Section::CHECKSUM_LEN };
        let mut index = 0;
        let mut section = |kind, level, write: &dyn Fn(&mut Writer)| {
            let start = out.len;
            write(&mut out);
            out.put(&PADDING);
            out.put(&checksum(out.bytes.get(start..out.len).unwrap_or_default()).to_le_bytes());
            let (start, len) = (start as u64, (out.len - start) as u32);
            Section { kind, level, start, len, ..Section::default() }.write(out.bytes, index);
            index += 1;
        };
        section(Section::CHANNELS, 0, &|out| self.write_channels(out));
        for (axis, coordinates) in axes {
            section(Section::COORDINATES, axis, &|out| {
                coordinates.iter().for_each(|coordinate| out.put(&coordinate.to_le_bytes()));
            });
        }
        section(Section::DIRECTORY, 0, &|out| {
            let is_packed = self.kind.is_some_and(|(_, is_packed)| is_packed);
            let hierarchy = if is_packed { Hierarchy::Packed } else { Hierarchy::Octree };
            out.put(&(hierarchy as u32).to_le_bytes());
            self.entries.iter().for_each(|entry| entry.write(out));
            out.reserve(self.field_count().saturating_sub(self.entries.len()) * Entry::LEN);
        });
        (out.len, count as u16)
    }

    fn write_channels(&self, out: &mut Writer) {
        out.put(&(self.channels.len() as u32).to_le_bytes());
        let texts_at = Channel::FIRST_AT + self.channels.len() * Channel::LEN;
        self.channels.iter().fold(texts_at, |at, channel| channel.write(at, out));
        for channel in &self.channels {
            out.put(channel.name.as_bytes());
            out.put(channel.unit.as_bytes());
        }
    }
}
