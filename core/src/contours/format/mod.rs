//! The `.scont` file, as docs/scont-format.md specifies it.

mod coder;
mod sections;

use alloc::{vec, vec::Vec};
use core::{array, fmt};

use super::bands::Bands;
use super::border::Script;
use super::layout::BaseLayout;
use super::mesh::MAX_SIDES;
use super::options::{BASE_COUNTS, MeshWavelet, QUANTIZATION, SIDES, SUBDIVISIONS, check_size};
use super::set::{ContourSet, Preamble};
use crate::container::bytes::{self, checksum, f32_at, u16_at, u32_at};
use crate::container::{PLACEMENT_LEN, read_placement, write_placement};
use coder::{BitReader, BitWriter, MAX_BITS_A_BYTE};

const VERSION: u16 = 1;
const WAVELETS: [MeshWavelet; 2] = [MeshWavelet::Bilinear, MeshWavelet::Bicubic];
const PLACEMENT_AT: usize = 52;
const KNOTS_AT: usize = PLACEMENT_AT + PLACEMENT_LEN;
const CHECKSUM_LEN: usize = 4;

/// Why bytes cannot be opened as a [`ContourSet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not begin as a `.scont` file does.
    NotScont,
    /// The file has this version of the format, which is newer than the reader.
    NewerVersion(u16),
    /// The bytes end before the file does.
    Truncated,
    /// The checksum does not match.
    Damaged,
    /// The named part of the file is impossible.
    Invalid(&'static str),
    /// The finest mesh has this many quadrilaterals or more, which is past the reader's limit.
    TooLarge(u64),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotScont => write!(f, "not a .scont file; `supercube contours` makes one"),
            Self::NewerVersion(version) => {
                write!(f, "format version {version} is newer than {VERSION}; update Supercube")
            }
            Self::Truncated => write!(f, "the file is cut short; copy or build it again"),
            Self::Damaged => write!(f, "the checksum does not match; copy or build the file again"),
            Self::Invalid(part) => write!(f, "the file has an invalid {part}; build it again"),
            Self::TooLarge(quads) => {
                write!(f, "the file unfolds into at least {quads} quadrilaterals")
            }
        }
    }
}

impl core::error::Error for Error {}

impl ContourSet {
    /// The first bytes of every `.scont` file.
    pub const MAGIC: [u8; 8] = *b"\x89SCONT\r\n";

    /// The set as a `.scont` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (header, script) = (&self.header, &self.layout.script);
        let stream = self.write_stream();
        let knots = header.bands.knots();
        let checked = KNOTS_AT + 4 * knots.len() + stream.len();
        let mut file = vec![0; checked + CHECKSUM_LEN];

        let mut out = bytes::Writer::new(&mut file);
        out.put(&Self::MAGIC);
        out.put(&VERSION.to_le_bytes());
        out.put(&[header.subdivisions, header.wavelet as u8]);
        let [width, height] = header.shape;
        let sizes = [checked + CHECKSUM_LEN, width, height, knots.len() - 2, script.sizes.len()];
        for word in sizes.map(|size| size as u32).into_iter().chain(script.sides) {
            out.put(&word.to_le_bytes());
        }
        out.put(&header.quantize.to_le_bytes());
        write_placement(&header.placement, &mut out);
        knots.iter().for_each(|knot| out.put(&knot.to_le_bytes()));
        out.put(&stream);

        let (body, seal) = file.split_at_mut(checked);
        seal.copy_from_slice(&checksum(body).to_le_bytes());
        file
    }

    fn write_stream(&self) -> Vec<u8> {
        let BaseLayout { script, mesh, bands, .. } = &self.layout;
        let rings: Vec<u32> = mesh.corners.iter().map(|corner| corner.vertex).collect();
        let highest = self.header.bands.base().len();
        let (mut coder, mut quanta) = (BitWriter::default(), self.quanta.clone());
        sections::connectivity(&mut coder, &mut script.clone());
        sections::bands(&mut coder, script, &rings, &mut bands.clone(), highest)
            .and_then(|()| sections::rungs(&mut coder, &self.layout, &mut self.rungs.clone()))
            .and_then(|()| sections::fineness(&mut coder, &mut self.fineness.clone()))
            .and_then(|()| sections::base_vertices(&mut coder, self, &mut quanta))
            .expect("a set that was built or read has no value out of range");
        sections::details(&mut coder, self, &mut quanta);
        coder.finish()
    }

    /// Reads and validates a `.scont` file. No input makes it panic, and its work is in proportion
    /// to the input's length.
    ///
    /// # Errors
    /// If the bytes are no `.scont` file, are of a newer version, or are cut short or damaged.
    pub fn from_bytes(file: &[u8]) -> Result<Self, Error> {
        Self::from_bytes_up_to(u64::MAX, file)
    }

    /// As [`ContourSet::from_bytes`], but it refuses more than `most` quadrilaterals before it
    /// takes memory for them.
    #[doc(hidden)]
    pub fn from_bytes_up_to(most: u64, file: &[u8]) -> Result<Self, Error> {
        use Error::Invalid;

        let body = unseal(file)?;
        let header = read_header(body)?;
        let stream = &body[KNOTS_AT + 4 * header.bands.knots().len()..];
        // Every quadrilateral costs some of the stream, so a short file cannot ask for a huge mesh.
        let affordable = |corners: usize| {
            check_size(corners, header.subdivisions).is_ok()
                && (corners << (2 * (header.subdivisions - 1))).div_ceil(MAX_BITS_A_BYTE)
                    <= stream.len()
        };
        let polygons = u32_at(body, 28) as usize;
        let sides: [u32; 4] = array::from_fn(|side| u32_at(body, 32 + 4 * side));
        let boundary: u64 = sides.into_iter().map(u64::from).sum();
        require(affordable(polygons.saturating_mul(3)), "number of polygons")?;
        let within_limit =
            |corners: usize| match (corners as u64) << (2 * (header.subdivisions - 1)) {
                quads if quads > most => Err(Error::TooLarge(quads)),
                _ => Ok(()),
            };
        within_limit(3 * polygons)?;
        require(!sides.contains(&0) && boundary <= (MAX_SIDES * polygons) as u64, "boundary")?;

        let mut coder = BitReader::new(stream);
        let mut script = Script { sides, sizes: vec![0; polygons], apexes: Vec::new() };
        sections::connectivity(&mut coder, &mut script);
        let rings = script.replay().filter(|rings| affordable(rings.len()));
        let rings = rings.ok_or(Invalid("base mesh"))?;
        within_limit(rings.len())?;
        let mut bands = vec![0; polygons];
        let layout =
            sections::bands(&mut coder, &script, &rings, &mut bands, header.bands.base().len())
                .and_then(|()| BaseLayout::new(script, &rings, bands))
                .ok_or(Invalid("base contour"))?;

        let mut rungs = vec![0; layout.touched.len()];
        sections::rungs(&mut coder, &layout, &mut rungs).ok_or(Invalid("isovalue"))?;
        let mut fineness = vec![0; layout.chains.len()];
        sections::fineness(&mut coder, &mut fineness).ok_or(Invalid("quantization step"))?;

        let levels = layout.mesh.hierarchy(header.subdivisions);
        let heights = layout.heights(&rungs, &levels);
        let mut quanta = vec![[0; 2]; heights.len()];
        let set = Self { header, layout, rungs, fineness, levels, heights, quanta: Vec::new() };
        sections::base_vertices(&mut coder, &set, &mut quanta).ok_or(Invalid("base vertex"))?;
        sections::details(&mut coder, &set, &mut quanta);
        require(coder.is_finished(), "coded stream")?;
        Ok(Self { quanta, ..set })
    }
}

fn require(holds: bool, part: &'static str) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::Invalid(part))
}

/// The file without its checksum, once its kind, version, length and checksum are right.
fn unseal(file: &[u8]) -> Result<&[u8], Error> {
    if file.is_empty() || file.iter().zip(ContourSet::MAGIC).any(|(&byte, magic)| byte != magic) {
        return Err(Error::NotScont);
    }
    let (version, length) = (u16_at(file, 8), u32_at(file, 12) as usize);
    if version > VERSION {
        return Err(Error::NewerVersion(version));
    }
    if file.len() < length.max(KNOTS_AT + CHECKSUM_LEN) {
        return Err(Error::Truncated);
    }
    require(version == VERSION, "version")?;
    require(file.len() == length, "length")?;
    let (body, seal) = file.split_at(length - CHECKSUM_LEN);
    if checksum(body) == u32_at(seal, 0) { Ok(body) } else { Err(Error::Damaged) }
}

fn read_header(body: &[u8]) -> Result<Preamble, Error> {
    let (subdivisions, quantize) = (body[10], f32_at(body, 48));
    let wavelet = *WAVELETS.get(usize::from(body[11])).ok_or(Error::Invalid("wavelet"))?;
    let [width, height, count] = [16, 20, 24].map(|at| u32_at(body, at) as usize);
    let placement = read_placement(body, PLACEMENT_AT);
    require(SUBDIVISIONS.contains(&subdivisions), "number of subdivisions")?;
    require(QUANTIZATION.contains(&quantize), "quantization step")?;
    require(SIDES.contains(&width) && SIDES.contains(&height), "shape")?;
    require(Preamble::is_finite(&placement), "placement")?;
    let fits = BASE_COUNTS.contains(&count) && KNOTS_AT + 4 * (count + 2) <= body.len();
    require(fits, "number of base values")?;
    let knots = (0..count + 2).map(|knot| f32_at(body, KNOTS_AT + 4 * knot)).collect();
    let bands = Bands::from_knots(knots).ok_or(Error::Invalid("base value"))?;
    Ok(Preamble { shape: [width, height], placement, bands, subdivisions, wavelet, quantize })
}
