//! The start of a file, as a table: its channels, its axes, and where each field lies.

use core::ops::Range;
use core::{array, fmt};

use super::axis::{Axis, Coordinates};
use super::real::Real;
use super::sections::{Channel, Entry, MOST_FIELDS};
use crate::container::bytes::{PADDING, u32_at};
use crate::container::{
    Error, Header, Hierarchy, Section, Summary, description, dimensions, header_bytes, placement_of,
};
use crate::grid::{CoordinateSystem, Placement, Shape};
use crate::packed::info::{LONGEST_HEADER, blocks_of};
use crate::packed::{ReadError, Storage};

/// The number that the frames have among the axes.
pub(super) const FRAMES: usize = 3;

/// What a file holds: its channels, its axes and its frames. A [`Reader`](super::Reader) queries it.
///
/// An octree or a packed file is a table of one channel, with even axes and no frames.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    /// The head, and as much of the rest as the caller has in memory.
    pub(super) bytes: &'a [u8],
    /// With one sample along each axis that the grid lacks.
    header: Header<3>,
    dimensions: usize,
    system: CoordinateSystem,
    is_packed: bool,
    /// The section of channels and the directory. A plain field has neither.
    lists: Option<[&'a [u8]; 2]>,
    /// A plain packed file's own.
    scheme: &'a [u8],
    coordinates: [Option<Coordinates<'a>>; 4],
    /// Where the sections end.
    end: u64,
    plain_error: f32,
}

impl<'a> Table<'a> {
    /// Checks the head of a file in memory, and reads it in place. A reader checks the fields.
    ///
    /// # Errors
    /// If the head is damaged or cut short, or the file is a root-of-two hierarchy.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        Section::verify(header_bytes(bytes)?)?;
        let hierarchy = match Hierarchy::of(bytes) {
            Some(Hierarchy::RootOfTwo) | None => Hierarchy::Table,
            Some(known) => known,
        };
        let header = Header::parse_any(bytes, hierarchy)?;
        let mut table = Self {
            bytes,
            header,
            dimensions: dimensions(bytes)?,
            system: placement_of(bytes).system,
            is_packed: hierarchy == Hierarchy::Packed,
            lists: None,
            scheme: &[],
            coordinates: [None; 4],
            end: header.len() as u64,
            plain_error: f32::INFINITY,
        };
        let (mut channels, mut directory) = (None, None);
        for index in 0..header.sections.into() {
            let section = Section::read(bytes, index);
            if section.start != table.end {
                return Err(Section::BAD_TABLE);
            }
            table.end += u64::from(section.len);
            match (hierarchy, section.kind) {
                (Hierarchy::Table, Section::CHANNELS) => channels = Some(checked(bytes, &section)?),
                (Hierarchy::Table, Section::DIRECTORY) => {
                    directory = Some(checked(bytes, &section)?)
                }
                (Hierarchy::Table, Section::COORDINATES) => table.add_coordinates(&section)?,
                (Hierarchy::Table, Section::OPTIONAL..) => _ = checked(bytes, &section)?,
                (Hierarchy::Table, _) => return Err(Error::Unsupported("kind of section")),
                (Hierarchy::Packed, Section::SCHEME) => {
                    (table.scheme, table.plain_error) =
                        (checked(bytes, &section)?, section.max_error);
                }
                (_, Section::BASE | Section::OFFSETS) => table.plain_error = section.max_error,
                _ => {}
            }
        }
        if hierarchy == Hierarchy::Table {
            table.add_lists(
                channels.ok_or(Section::BAD_TABLE)?,
                directory.ok_or(Section::BAD_TABLE)?,
            )?;
        }
        Ok(table)
    }

    /// Copies the head of a file of packed fields into a buffer, and reads it there. It takes about a
    /// kilobyte, 8 bytes for each coordinate, and 26 for each channel of each frame.
    ///
    /// # Errors
    /// As [`Table::from_bytes`], and if the storage fails. If the buffer is too short,
    /// [`ReadError::CacheTooSmall`] tells how long it must be.
    pub fn read<S: Storage>(
        storage: &mut S,
        buffer: &'a mut [u8],
    ) -> Result<Self, ReadError<S::Error>> {
        let mut start = [0; LONGEST_HEADER];
        let len = storage.read(0, &mut start).map_err(ReadError::Storage)?;
        let start = start.get(..len).unwrap_or(&start);
        if let Some(other @ (Hierarchy::Octree | Hierarchy::RootOfTwo)) = Hierarchy::of(start) {
            return Err(Error::Hierarchy(other).into());
        }
        let header = header_bytes(start)?;
        Section::verify(header)?;
        let sections = (0..(header.len() - Section::entry_at(0)) / Section::ENTRY_LEN)
            .map(|index| Section::read(header, index))
            .filter(|section| section.kind != Section::OVERVIEW);
        let end = sections.map(|section| section.start.saturating_add(section.len.into())).max();
        // A head that the file cannot hold must not make the caller look for that much memory.
        let end = end.filter(|&end| end > 0).ok_or(Section::BAD_TABLE)?;
        if storage.read(end - 1, &mut [0]).map_err(ReadError::Storage)? == 0 {
            return Err(Error::Truncated.into());
        }
        let needed = usize::try_from(end).unwrap_or(usize::MAX);
        let head = buffer.get_mut(..needed).ok_or(ReadError::CacheTooSmall { needed })?;
        let len = storage.read(0, head).map_err(ReadError::Storage)?;
        Ok(Self::from_bytes(head.get(..len).unwrap_or(head))?)
    }

    fn add_coordinates(&mut self, section: &Section) -> Result<(), Error> {
        let (numbers, rest) = checked(self.bytes, section)?.as_chunks();
        let axis = usize::from(section.level);
        let fits = match self.header.grid.last.get(axis) {
            Some(&last) => axis < self.dimensions && numbers.len() == last as usize + 1,
            None => numbers.len() <= MOST_FIELDS,
        };
        match (self.coordinates.get_mut(axis), Coordinates::new(numbers)) {
            (Some(own @ None), new @ Some(_)) if fits && rest.is_empty() => *own = new,
            _ => return Err(Error::Invalid("list of coordinates")),
        }
        Ok(())
    }

    fn add_lists(&mut self, channels: &'a [u8], directory: &'a [u8]) -> Result<(), Error> {
        self.lists = Some([channels, directory]);
        let count = self.channel_count();
        if count == 0 || channels.len().saturating_sub(Channel::FIRST_AT) / Channel::LEN < count {
            return Err(Error::Invalid("list of channels"));
        }
        self.is_packed = match u32_at(directory, 0) {
            hierarchy if hierarchy == Hierarchy::Octree as u32 => false,
            hierarchy if hierarchy == Hierarchy::Packed as u32 => true,
            _ => return Err(Error::Unsupported("hierarchy of fields")),
        };
        let fields = count.saturating_mul(self.frame_count());
        let is_sound = fields <= MOST_FIELDS
            && directory.len() == Entry::FIRST_AT + fields * Entry::LEN
            && (0..fields).map(|index| self.entry(index).end).is_sorted()
            && self.entry(fields - 1).end < 1 << 62;
        if is_sound { Ok(()) } else { Err(Error::Invalid("directory of fields")) }
    }

    /// The number of the grid's axes: 1, 2 or 3. With frames, a point has one more coordinate.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The source's samples along each axis, x first, and 1 past the last axis.
    pub fn sizes(&self) -> [usize; 3] {
        self.header.shape().sizes()
    }

    /// After how many grid steps an axis repeats, if it is periodic.
    pub fn period(&self, axis: usize) -> Option<usize> {
        self.header.period(axis)
    }

    /// Where the grid lies in the world. For an uneven axis it has the first coordinate and the mean
    /// step; [`Table::to_world`] is exact.
    pub fn placement(&self) -> Placement {
        placement_of(self.bytes).with_system(self.system)
    }

    /// Takes the world for another system than the file says, so that longitudes repeat.
    #[doc(hidden)]
    pub fn with_system(self, system: CoordinateSystem) -> Self {
        Self { system, ..self }
    }

    /// The world's coordinates along the axis 0, 1 or 2, if it is uneven.
    pub fn coordinates(&self, axis: usize) -> Option<Coordinates<'a>> {
        self.coordinates.get(axis).copied().flatten().filter(|_| axis < FRAMES)
    }

    /// Whether any axis of the grid is uneven.
    pub fn is_uneven(&self) -> bool {
        (0..FRAMES).any(|axis| self.coordinates(axis).is_some())
    }

    /// The coordinate of each frame, such as its time, if the table has frames.
    pub fn frames(&self) -> Option<Coordinates<'a>> {
        self.coordinates[FRAMES]
    }

    /// The number of frames, which is 1 for a table that has none.
    pub fn frame_count(&self) -> usize {
        self.frames().map_or(1, |frames| frames.len())
    }

    /// The world position of a point in grid coordinates.
    pub fn to_world<const D: usize>(&self, point: [f64; D]) -> [f64; 3] {
        let even = self.placement().to_world(point);
        array::from_fn(|axis| match self.coordinates(axis).zip(point.get(axis)) {
            Some((coordinates, &along)) => coordinates.to_world(along),
            None => even[axis],
        })
    }

    /// The number of channels.
    pub fn channel_count(&self) -> usize {
        self.lists.map_or(1, |[channels, _]| u32_at(channels, 0) as usize)
    }

    /// A channel, counted from 0. It is also `None` if the file's texts for it are malformed.
    pub fn channel(&self, index: usize) -> Option<Channel<'a>> {
        match self.lists {
            _ if index >= self.channel_count() => None,
            Some([channels, _]) => Channel::read(channels, index),
            None => Some(Channel {
                name: self.text("name").unwrap_or_default(),
                unit: self.text("value_unit").unwrap_or_default(),
                max_error: self.plain_error,
                range: Summary::read(self.bytes).range(),
            }),
        }
    }

    /// The number of the channel that has a name.
    pub fn find_channel(&self, name: &str) -> Option<usize> {
        (0..self.channel_count()).find(|&index| self.channel(index).is_some_and(|c| c.name == name))
    }

    /// A text of the file's [`description`], such as `z_name`, `z_unit` or, for the frames, `t_unit`.
    pub fn text(&self, key: &str) -> Option<&'a str> {
        description::get(self.bytes, key)
    }

    /// Whether the fields are [`Packed`](crate::Packed), and not each a [`Field`](crate::Field).
    pub fn is_packed(&self) -> bool {
        self.is_packed
    }

    /// Where one channel of one frame lies in the file. Those bytes are a `.scube` file of their own,
    /// or there are none if all its samples are missing. If the table has an uneven axis, that file's
    /// world is its grid.
    pub fn field_range(&self, channel: usize, frame: usize) -> Option<Range<u64>> {
        (channel < self.channel_count() && frame < self.frame_count())
            .then(|| self.range_of(frame * self.channel_count() + channel))
    }

    /// Each field's [`Table::field_range`]: all channels of the first frame, then those of the second.
    #[doc(hidden)]
    pub fn field_ranges(&self) -> impl Iterator<Item = Range<u64>> {
        (0..self.field_count()).map(|field| self.range_of(field))
    }

    /// The bytes of the whole file.
    pub fn file_len(&self) -> u64 {
        self.range_of(self.field_count() - 1).end
    }

    pub(super) fn field_count(&self) -> usize {
        self.channel_count() * self.frame_count()
    }

    pub(super) fn range_of(&self, field: usize) -> Range<u64> {
        if self.lists.is_none() {
            return 0..self.end + blocks_of(&self.header.grid, self.scheme).len;
        }
        let start = field.checked_sub(1).map_or(0, |before| self.entry(before).end);
        self.end + start..self.end + self.entry(field).end
    }

    #[inline(always)]
    pub(super) fn entry(&self, field: usize) -> Entry {
        match self.lists {
            Some([_, directory]) => Entry::read(directory, field),
            None => self.plain_entry(),
        }
    }

    pub(super) fn plain_entry(&self) -> Entry {
        let (blocks, header) = (blocks_of(&self.header.grid, self.scheme), &self.header);
        let (edges, longest) = (blocks.edges, blocks.longest);
        Entry { end: self.end + blocks.len, zero: header.zero, scale: header.scale, edges, longest }
    }

    /// The grid's axes, and then the frames'.
    pub(super) fn axis(&self, axis: usize) -> Axis<'a> {
        let last =
            self.header.grid.last.get(axis).copied().unwrap_or(self.frame_count() as u32 - 1);
        let coordinates = self.coordinates.get(axis).copied().flatten();
        Axis { last, is_periodic: self.period(axis).is_some(), coordinates }
    }

    /// Refuses coordinates that numbers of a type cannot tell apart.
    pub(crate) fn check_steps<T: Real>(&self) -> Result<(), Error> {
        let fit = self.coordinates.iter().flatten().all(Coordinates::fit::<T>);
        if fit { Ok(()) } else { Err(Error::Invalid("step between coordinates, for f32")) }
    }

    /// The header of a grid of `D` axes, with no scale of its own.
    pub(crate) fn grid<const D: usize>(&self) -> Result<Header<D>, Error> {
        if D != self.dimensions {
            return Err(Error::Dimensions(self.dimensions as u8));
        }
        let grid = Shape { last: array::from_fn(|axis| self.axis(axis).last) };
        Ok(Header {
            periodic: self.header.periodic,
            closed: self.header.closed,
            ..Header::plain(grid)
        })
    }
}

/// A section's bytes before its padding and its checksum, if that is right.
fn checked<'a>(file: &'a [u8], section: &Section) -> Result<&'a [u8], Error> {
    let body = section.body(file).ok_or(Error::Truncated)?;
    Section::verify(body)?;
    let len = body.len().saturating_sub(PADDING.len() + Section::CHECKSUM_LEN);
    Ok(body.get(..len).unwrap_or_default())
}

impl fmt::Debug for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table")
            .field("shape", &self.sizes().get(..self.dimensions))
            .field("channels", &self.channel_count())
            .field("frames", &self.frames().map(|frames| frames.len()))
            .finish_non_exhaustive()
    }
}
