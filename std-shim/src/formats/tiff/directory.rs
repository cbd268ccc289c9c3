//! The directories of a TIFF or BigTIFF file, and their tags.

use std::collections::HashSet;

use crate::Result;
use crate::error::bail;
use crate::formats::binary::Record;
use crate::formats::input::Input;
use crate::formats::{Dtype, Scalar};

const MOST_PAGES: usize = 1 << 18;
const LONGEST_TAG: u64 = 1 << 26;

/// The numbers of the tags that are read or written.
pub(crate) mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const DESCRIPTION: u16 = 270;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTES: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR: u16 = 284;
    pub const X_POSITION: u16 = 286;
    pub const Y_POSITION: u16 = 287;
    pub const PREDICTOR: u16 = 317;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTES: u16 = 325;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const YCBCR_SUBSAMPLING: u16 = 530;
    pub const IMAGE_DEPTH: u16 = 32997;
    pub const GEL_SCALE: u16 = 33446;
    pub const PIXEL_SCALE: u16 = 33550;
    pub const METAMORPH_PLANES: u16 = 33629;
    pub const TIE_POINTS: u16 = 33922;
    pub const TRANSFORMATION: u16 = 34264;
    pub const ZEISS_LSM: u16 = 34412;
    pub const GEO_KEYS: u16 = 34735;
    pub const GEO_DOUBLES: u16 = 34736;
    pub const GEO_TEXTS: u16 = 34737;
    pub const GDAL_METADATA: u16 = 42112;
    pub const GDAL_NODATA: u16 = 42113;
    pub const CAMERA_MODEL: u16 = 50844;
}

/// The tags of one page.
pub(super) struct Directory<'a> {
    pub input: &'a Input,
    pub big_endian: bool,
    /// The type of offsets and counts.
    word: Scalar,
    entries: Vec<u8>,
}

/// All pages, in the file's order.
pub(super) fn read_all(input: &Input) -> Result<Vec<Directory<'_>>> {
    let start = input.bytes_at(0, 4)?;
    let big_endian = start[0] == b'M';
    let (word, counter) =
        if start.contains(&b'+') { (Scalar::U64, Scalar::U64) } else { (Scalar::U32, Scalar::U16) };
    let number_at = |offset: u64, scalar: Scalar| -> Result<u64> {
        let bytes = input.bytes_at(offset, scalar.size() as u64)?;
        Ok(Record { bytes: &bytes, big_endian }.number(0, scalar) as u64)
    };
    let (mut directories, mut seen, mut total) = (Vec::new(), HashSet::new(), 0u64);
    let mut offset = number_at(word.size() as u64, word)?;
    while offset != 0 {
        let length = number_at(offset, counter)?.saturating_mul(4 + 2 * word.size() as u64);
        total = total.saturating_add(length);
        let first = offset + counter.size() as u64;
        let entries = input.bytes_at(first, length)?;
        if !seen.insert(offset) || total > input.len {
            bail!("the TIFF's directories overlap or form a loop; export the file again");
        }
        if seen.len() > MOST_PAGES {
            bail!("has over {MOST_PAGES} pages; split the stack");
        }
        directories.push(Directory { input, big_endian, word, entries });
        offset = number_at(first + length, word)?;
    }
    Ok(directories)
}

impl Directory<'_> {
    fn entry(&self, tag: u16) -> Option<Record<'_>> {
        let wanted = if self.big_endian { tag.to_be_bytes() } else { tag.to_le_bytes() };
        let mut entries = self.entries.chunks(4 + 2 * self.word.size());
        let bytes = entries.find(|entry| entry.starts_with(&wanted))?;
        Some(Record { bytes, big_endian: self.big_endian })
    }

    pub fn has(&self, tag: u16) -> bool {
        self.entry(tag).is_some()
    }

    /// The type of a tag's numbers, whether they pair up as fractions, and their first bytes.
    fn value(&self, tag: u16, most: u64) -> Result<Option<(Scalar, bool, Vec<u8>)>> {
        let word = self.word.size();
        let Some(entry) = self.entry(tag) else { return Ok(None) };
        let code = entry.integer(2, Scalar::U16);
        let scalar = match code {
            1 | 2 | 7 => Scalar::U8,
            3 => Scalar::U16,
            4 | 5 | 13 => Scalar::U32,
            6 => Scalar::I8,
            8 => Scalar::I16,
            9 | 10 => Scalar::I32,
            11 => Scalar::F32,
            12 => Scalar::F64,
            16 | 18 => Scalar::U64,
            17 => Scalar::I64,
            _ => bail!("the TIFF tag {tag} has the unknown type {code}; export the file again"),
        };
        let is_fraction = matches!(code, 5 | 10);
        let size = scalar.size() as u64 * (1 + u64::from(is_fraction));
        let length = (entry.number(4, self.word) as u64).saturating_mul(size);
        let wanted = length.min(most.saturating_mul(size));
        let bytes = match length {
            _ if wanted > LONGEST_TAG => bail!("the TIFF tag {tag} is over 64 MiB; it is damaged"),
            _ if length <= word as u64 => entry.bytes[4 + word..][..wanted as usize].to_vec(),
            _ => self.input.bytes_at(entry.number(4 + word, self.word) as u64, wanted)?,
        };
        Ok(Some((scalar, is_fraction, bytes)))
    }

    /// Up to `most` of a tag's numbers, and none if it is absent.
    pub fn numbers(&self, tag: u16, most: u64) -> Result<Vec<f64>> {
        let Some((scalar, is_fraction, bytes)) = self.value(tag, most)? else { return Ok(vec![]) };
        let numbers = Dtype::new(scalar, self.big_endian).numbers(&bytes);
        Ok(if is_fraction { numbers.chunks(2).map(|f| f[0] / f[1]).collect() } else { numbers })
    }

    /// A tag's first number.
    pub fn integer(&self, tag: u16, default: usize) -> Result<usize> {
        Ok(self.numbers(tag, 1)?.first().map_or(default, |&number| number as u32 as usize))
    }

    pub fn bytes(&self, tag: u16) -> Result<Vec<u8>> {
        Ok(self.value(tag, 1 << 20)?.map(|(.., bytes)| bytes).unwrap_or_default())
    }

    pub fn text(&self, tag: u16) -> Result<String> {
        self.text_up_to(tag, 1 << 20)
    }

    pub fn text_up_to(&self, tag: u16, most: u64) -> Result<String> {
        let bytes = self.value(tag, most)?.map(|(.., bytes)| bytes).unwrap_or_default();
        Ok(crate::text::decode(bytes).trim_end_matches('\0').trim().to_owned())
    }
}
