//! The start of a file: what the field is, and the table of its sections.

use core::array;

use super::Error;
use super::bytes::{Writer, array_at, checksum, f32_at, u16_at, u32_at, u64_at};
use crate::grid::{CoordinateSystem, Interval, Placement, Shape, sum_axes};

const MAGIC: [u8; 8] = *b"\x89SCUBE\r\n";
pub(crate) const VERSION: u16 = 1;
const SUMMARY_AT: usize = 36;
const PLACEMENT_AT: usize = 76;
pub(crate) const PLACEMENT_LEN: usize = 100;
const TABLE_AT: usize = PLACEMENT_AT + PLACEMENT_LEN;
const ENTRY_LEN: usize = 24;

/// The number of axes of the field in a file, to choose the `D` of [`Field`](crate::Field).
pub fn dimensions(bytes: &[u8]) -> Result<usize, Error> {
    if bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
        return Err(Error::NotScube);
    }
    match (u16_at(bytes, 8), bytes.get(10)) {
        (_, None) => Err(Error::Truncated),
        (0, _) => Err(Error::Invalid("version")),
        (VERSION, Some(&axes @ 1..=3)) => Ok(axes.into()),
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
}

impl Hierarchy {
    const AT: usize = 13;

    /// The hierarchy that a file's first 14 bytes name, if this reader knows it.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        dimensions(bytes).ok().and_then(|_| Self::named(*bytes.get(Self::AT)?))
    }

    fn named(byte: u8) -> Option<Self> {
        [Self::Octree, Self::RootOfTwo].get(usize::from(byte)).copied()
    }

    /// Names this hierarchy in a header that is not sealed yet.
    pub(crate) fn mark(self, file: &mut [u8]) {
        Writer::new(file).put_at(Self::AT, &[self as u8]);
    }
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

impl<const D: usize> Header<D> {
    /// For values stored as they are.
    pub fn plain(grid: Shape<D>) -> Self {
        let (radial, snapped) = (false, false);
        Self { grid, periodic: 0, closed: 0, radial, snapped, zero: 0.0, scale: 1.0, sections: 0 }
    }

    /// The length with the table and the checksum.
    pub fn len(&self) -> usize {
        Section::entry_at(self.sections.into()) + 4
    }

    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        Self::read_hierarchy(bytes, Hierarchy::Octree)
    }

    pub fn read_hierarchy(bytes: &[u8], wanted: Hierarchy) -> Result<Self, Error> {
        let axes = dimensions(bytes)?;
        let sections = u16_at(bytes, 14);
        let checked = Section::entry_at(sections.into());
        match bytes.get(..checked) {
            Some(header) if bytes.len() >= checked + 4 => {
                if checksum(header) != u32_at(bytes, checked) {
                    return Err(Error::Damaged);
                }
            }
            _ => return Err(Error::Truncated),
        }
        if axes != D {
            return Err(Error::Dimensions(axes as u8));
        }
        let [channels, flags, hierarchy] = array_at(bytes, 11);
        let (periodic, closed) = (flags & 7, flags >> 3 & 7);
        let sizes: [usize; D] = array::from_fn(|axis| u32_at(bytes, 16 + 4 * axis) as usize);
        let grid = Shape::new(sizes).map_err(|_| Error::Invalid("shape"))?;
        let (zero, scale) = (f32_at(bytes, 28), f32_at(bytes, 32));
        if channels != 1 {
            return Err(Error::Unsupported("number of channels"));
        }
        if hierarchy != wanted as u8 {
            return Err(Hierarchy::named(hierarchy)
                .map_or(Error::Unsupported("hierarchy"), Error::Hierarchy));
        }
        let may_repeat = sum_axes::<D, _>(|axis| u8::from(sizes[axis] > 1) << axis);
        if periodic & !may_repeat != 0 || closed & !periodic != 0 {
            return Err(Error::Invalid("periodic axis"));
        }
        if !(zero.is_finite() && scale.is_finite() && scale > 0.0) {
            return Err(Error::Invalid("scale"));
        }
        let (radial, snapped) = (flags & 64 != 0, flags & 128 != 0);
        Ok(Self { grid, periodic, closed, radial, snapped, zero, scale, sections })
    }

    /// Writes all that comes before the table.
    pub fn write(&self, summary: &Summary, placement: &Placement, out: &mut Writer) {
        let modes = u8::from(self.radial) << 6 | u8::from(self.snapped) << 7;
        out.put(&MAGIC);
        out.put(&VERSION.to_le_bytes());
        out.put(&[D as u8, 1, self.periodic | self.closed << 3 | modes, 0]);
        out.put(&self.sections.to_le_bytes());
        for axis in 0..3 {
            out.put(&self.grid.last.get(axis).map_or(1, |last| last + 1).to_le_bytes());
        }
        let Summary { min, max, rms_error, focus_error, .. } = *summary;
        for value in [self.zero, self.scale, min, max, rms_error, focus_error] {
            out.put(&value.to_le_bytes());
        }
        for count in [summary.wavelets, summary.vertices, summary.supercubes] {
            out.put(&count.to_le_bytes());
        }
        write_placement(placement, out);
    }

    /// Writes the checksum of the header and its table.
    pub fn seal(&self, file: &mut [u8]) {
        let checked = self.len() - 4;
        let sum = checksum(file.get(..checked).unwrap_or_default());
        Writer::new(file).put_at(checked, &sum.to_le_bytes());
    }
}

/// What the writer counted and measured, for the whole file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Summary {
    /// The source's smallest value.
    pub min: f32,
    /// The source's largest value.
    pub max: f32,
    /// The root mean square of the errors at the samples.
    pub rms_error: f32,
    /// The largest error where the tighter of two bounds applies, or else anywhere.
    pub focus_error: f32,
    /// The wavelets that the function is made of, beside the root's corners.
    pub wavelets: u64,
    /// The vertices that have a value of their own.
    pub vertices: u64,
    /// The supercubes that hold those vertices.
    pub supercubes: u64,
}

impl Summary {
    /// The source's values.
    pub fn range(&self) -> Interval {
        Interval { low: self.min, high: self.max }
    }

    /// The peak signal-to-noise ratio in dB, with the source's range as the peak. It is infinite
    /// for an exact field.
    pub fn psnr(&self) -> f64 {
        if self.rms_error == 0.0 {
            return f64::INFINITY;
        }
        20.0 * libm::log10(self.range().width() / f64::from(self.rms_error))
    }

    pub(crate) fn read(file: &[u8]) -> Self {
        let [min, max, rms_error, focus_error] =
            array::from_fn(|index| f32_at(file, SUMMARY_AT + 4 * index));
        let [wavelets, vertices, supercubes] =
            array::from_fn(|index| u64_at(file, SUMMARY_AT + 16 + 8 * index));
        Self { min, max, rms_error, focus_error, wavelets, vertices, supercubes }
    }
}

/// Writes [`PLACEMENT_LEN`] bytes.
pub(crate) fn write_placement(placement: &Placement, out: &mut Writer) {
    for value in placement.origin.iter().chain(placement.axes.as_flattened()) {
        out.put(&value.to_le_bytes());
    }
    let (kind, code): (u16, u16) = match placement.system {
        CoordinateSystem::Unspecified => (0, 0),
        CoordinateSystem::Ras => (1, 0),
        CoordinateSystem::Lps => (2, 0),
        CoordinateSystem::Geographic(code) => (3, code),
        CoordinateSystem::Projected(code) => (4, code),
    };
    out.put(&kind.to_le_bytes());
    out.put(&code.to_le_bytes());
}

pub(crate) fn read_placement(bytes: &[u8], at: usize) -> Placement {
    let vector =
        |row: usize| array::from_fn(|i| f64::from_bits(u64_at(bytes, at + 24 * row + 8 * i)));
    let system = match (u16_at(bytes, at + 96), u16_at(bytes, at + 98)) {
        (1, _) => CoordinateSystem::Ras,
        (2, _) => CoordinateSystem::Lps,
        (3, code) => CoordinateSystem::Geographic(code),
        (4, code) => CoordinateSystem::Projected(code),
        _ => CoordinateSystem::Unspecified,
    };
    Placement { origin: vector(0), axes: [vector(1), vector(2), vector(3)], system }
}

pub(crate) fn placement_of(file: &[u8]) -> Placement {
    read_placement(file, PLACEMENT_AT)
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
    /// From here on, a reader may skip the kinds that it does not know.
    pub const OPTIONAL: u8 = 128;
    /// Each section that is not empty ends with its checksum.
    pub const CHECKSUM_LEN: usize = 4;

    const fn entry_at(index: usize) -> usize {
        TABLE_AT + ENTRY_LEN * index
    }

    #[cfg_attr(feature = "simd", inline(always))]
    pub fn read(file: &[u8], index: usize) -> Self {
        let entry: [u8; ENTRY_LEN] = array_at(file, Self::entry_at(index));
        Self {
            kind: entry[0],
            level: entry[1],
            shift: entry[2],
            step: f32_at(&entry, 4),
            start: u64_at(&entry, 8),
            len: u32_at(&entry, 16),
            max_error: f32_at(&entry, 20),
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

    /// Checks a section's bytes against the checksum that ends them.
    pub fn verify(body: &[u8]) -> Result<(), Error> {
        let (checked, sum) = body.split_at(body.len().saturating_sub(Self::CHECKSUM_LEN));
        if body.is_empty() || checksum(checked) == u32_at(sum, 0) {
            Ok(())
        } else {
            Err(Error::Damaged)
        }
    }

    /// The section's bytes, if the file reaches that far.
    #[inline(always)]
    pub fn body<'a>(&self, file: &'a [u8]) -> Option<&'a [u8]> {
        file.get(usize::try_from(self.start).ok()?..)?.get(..self.len as usize)
    }
}
