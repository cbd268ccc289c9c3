//! The start of a file, which says what the field is.

use super::bytes::{Writer, array_at, checksum, f32_at, u16_at, u32_at};
use super::{Error, Section, Summary, attempt, write_placement};
use crate::grid::{Placement, Shape, each_axis};

/// As in PNG, the first byte is no ASCII and a line ending follows, so a transfer as text spoils
/// the start.
const MAGIC: [u8; 8] = *b"\x89SCUBE\r\n";
pub(super) const VERSION: u16 = 1;

/// Where each part of the header begins.
pub(super) mod at {
    pub const VERSION: usize = 8;
    pub const AXES: usize = 10;
    pub const CHANNELS: usize = 11;
    pub const FLAGS: usize = 12;
    pub const HIERARCHY: usize = 13;
    pub const SECTIONS: usize = 14;
    pub const SIZES: usize = 16;
    pub const ZERO: usize = 28;
    pub const SCALE: usize = 32;
    pub const SUMMARY: usize = 36;
    pub const PLACEMENT: usize = 76;
    pub const TABLE: usize = 176;
}

/// The flags begin with three bits for the periodic axes, and three for the closed ones. So
/// 0b00_001_011 says that x and y are periodic, and that the source lacked the closing sample of x.
const AXIS_BITS: u8 = 0b111;
const CLOSED_SHIFT: u32 = 3;
const RADIAL: u8 = 1 << 6;
const SNAPPED: u8 = 1 << 7;

/// The number of axes of the field in a file, to choose the `D` of [`Field`](crate::Field).
///
/// # Errors
/// If the bytes do not begin as a `.scube` file does, are fewer than 11, or are of a newer version.
pub const fn dimensions(bytes: &[u8]) -> Result<usize, Error> {
    let mut index = 0;
    while index < MAGIC.len() && index < bytes.len() {
        if bytes[index] != MAGIC[index] {
            return Err(Error::NotScube);
        }
        index += 1;
    }
    if bytes.len() <= at::AXES {
        return Err(Error::Truncated);
    }
    match (u16_at(bytes, at::VERSION), bytes[at::AXES]) {
        (0, _) => Err(Error::Invalid("version")),
        (VERSION, axes @ 1..=3) => Ok(axes as usize),
        (VERSION, _) => Err(Error::Invalid("number of axes")),
        (newer, _) => Err(Error::NewerVersion(newer)),
    }
}

/// How a file's levels of detail follow each other, which decides its reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Hierarchy {
    /// A [`Field`](crate::Field).
    Octree = 0,
    /// A [`RootOfTwo`](crate::simplex::RootOfTwo) hierarchy.
    RootOfTwo = 1,
    /// [`Packed`](crate::Packed) blocks.
    Packed = 2,
    /// The channels and frames of a [`Table`](crate::table::Table).
    Table = 3,
}

impl Hierarchy {
    /// The hierarchy that a file's first 14 bytes name, if this reader knows it.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        dimensions(bytes).ok().and_then(|_| Self::named(*bytes.get(at::HIERARCHY)?))
    }

    const fn named(byte: u8) -> Option<Self> {
        match byte {
            0 => Some(Self::Octree),
            1 => Some(Self::RootOfTwo),
            2 => Some(Self::Packed),
            3 => Some(Self::Table),
            _ => None,
        }
    }

    /// Names this hierarchy in a header that is not sealed yet.
    pub(crate) fn mark(self, file: &mut [u8]) {
        Writer::new(file).put_at(at::HIERARCHY, &[self as u8]);
    }
}

/// The header with its table and the checksum that ends them.
pub(crate) const fn header_bytes(file: &[u8]) -> Result<&[u8], Error> {
    match file.split_at_checked(attempt!(header_len(file))) {
        Some((header, _)) => Ok(header),
        None => Err(Error::Truncated),
    }
}

/// The length of [`header_bytes`], from their first 16.
pub(crate) const fn header_len(file: &[u8]) -> Result<usize, Error> {
    attempt!(dimensions(file));
    Ok(len_with(u16_at(file, at::SECTIONS)))
}

const fn len_with(sections: u16) -> usize {
    Section::entry_at(sections as usize) + Section::CHECKSUM_LEN
}

/// What a query needs from the header.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Header<const D: usize> {
    /// The stored lattice, with the closing samples of periodic axes.
    pub grid: Shape<D>,
    /// A bit for each periodic axis.
    pub periodic: u8,
    /// A bit for each periodic axis whose closing sample the source did not have.
    pub closed: u8,
    /// Offsets count from the radial prediction instead of the multilinear one.
    pub radial: bool,
    /// Predictions are rounded to whole quanta, which makes lossless files possible.
    pub snapped: bool,
    /// A value is `zero + scale · quanta`.
    pub zero: f32,
    pub scale: f32,
    pub sections: u16,
}

impl Header<3> {
    /// As [`Header::parse`] for any number of axes, with one sample along those that the file lacks.
    pub fn parse_any(bytes: &[u8], wanted: Hierarchy) -> Result<Self, Error> {
        let mut start: [u8; at::SUMMARY] = array_at(bytes, 0);
        for axis in dimensions(bytes)?..3 {
            Writer::new(&mut start).put_at(at::SIZES + 4 * axis, &1u32.to_le_bytes());
        }
        start[at::AXES] = 3;
        Self::parse(&start, wanted)
    }
}

impl<const D: usize> Header<D> {
    /// For values stored as they are.
    pub fn plain(grid: Shape<D>) -> Self {
        let (radial, snapped) = (false, false);
        Self { grid, periodic: 0, closed: 0, radial, snapped, zero: 0.0, scale: 1.0, sections: 0 }
    }

    /// The length with the table and the checksum.
    pub const fn len(&self) -> usize {
        len_with(self.sections)
    }

    /// Checks the header's checksum, and reads it.
    pub fn read(file: &[u8], wanted: Hierarchy) -> Result<Self, Error> {
        let bytes = header_bytes(file)?;
        Section::verify(bytes)?;
        Self::parse(bytes, wanted)
    }

    /// Reads [`header_bytes`] whose checksum is known to be right.
    #[inline]
    pub const fn parse(bytes: &[u8], wanted: Hierarchy) -> Result<Self, Error> {
        let Some(bytes) = bytes.first_chunk::<{ at::SUMMARY }>() else {
            return Err(Error::Truncated);
        };
        if bytes[at::AXES] as usize != D {
            return Err(Error::Dimensions(bytes[at::AXES]));
        }
        let (mut sizes, mut may_repeat) = ([0; D], 0);
        each_axis!(axis in D => {
            sizes[axis] = u32_at(bytes, at::SIZES + 4 * axis) as usize;
            may_repeat |= ((sizes[axis] > 1) as u8) << axis;
        });
        let Ok(grid) = Shape::new(sizes) else { return Err(Error::Invalid("shape")) };
        if bytes[at::CHANNELS] != 1 {
            return Err(Error::Unsupported("number of channels"));
        }
        match Hierarchy::named(bytes[at::HIERARCHY]) {
            Some(named) if named as u8 == wanted as u8 => {}
            Some(other) => return Err(Error::Hierarchy(other)),
            None => return Err(Error::Unsupported("hierarchy")),
        }
        let flags = bytes[at::FLAGS];
        let (periodic, closed) = (flags & AXIS_BITS, flags >> CLOSED_SHIFT & AXIS_BITS);
        if periodic & !may_repeat != 0 || closed & !periodic != 0 {
            return Err(Error::Invalid("periodic axis"));
        }
        let (zero, scale) = (f32_at(bytes, at::ZERO), f32_at(bytes, at::SCALE));
        if !(zero.is_finite() && scale.is_finite() && scale > 0.0) {
            return Err(Error::Invalid("scale"));
        }
        let (radial, snapped) = (flags & RADIAL != 0, flags & SNAPPED != 0);
        let sections = u16::from_le_bytes(array_at(bytes, at::SECTIONS));
        Ok(Self { grid, periodic, closed, radial, snapped, zero, scale, sections })
    }

    /// Writes all that comes before the table.
    pub fn write(&self, summary: &Summary, placement: &Placement, out: &mut Writer) {
        let modes = (u8::from(self.radial) * RADIAL) | (u8::from(self.snapped) * SNAPPED);
        let flags = self.periodic | self.closed << CLOSED_SHIFT | modes;
        out.put(&MAGIC);
        out.put(&VERSION.to_le_bytes());
        out.put(&[D as u8, 1, flags, Hierarchy::Octree as u8]);
        out.put(&self.sections.to_le_bytes());
        for axis in 0..3 {
            out.put(&self.grid.last.get(axis).map_or(1, |last| last + 1).to_le_bytes());
        }
        out.put(&self.zero.to_le_bytes());
        out.put(&self.scale.to_le_bytes());
        debug_assert_eq!(out.len, at::SUMMARY);
        summary.write(out);
        debug_assert_eq!(out.len, at::PLACEMENT);
        write_placement(placement, out);
        debug_assert_eq!(out.len, at::TABLE);
    }

    /// Writes the checksum of the header and its table.
    pub fn seal(&self, file: &mut [u8]) {
        let checked = self.len() - Section::CHECKSUM_LEN;
        let sum = checksum(file.get(..checked).unwrap_or_default());
        Writer::new(file).put_at(checked, &sum.to_le_bytes());
    }
}
