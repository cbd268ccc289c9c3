//! The pixels of a DICOM file's frames.

use super::calibration::Calibration;
use super::compressed::{self, Decoder};
use super::dataset::Dataset;
use super::parse::{Element, Parser};
use super::tag;
use crate::Result;
use crate::error::{CUT_SHORT, bail};
use crate::formats::codec::damaged;
use crate::formats::input::Input;
use crate::formats::{Dtype, Scalar, jpeg};

/// What all frames of a series have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Picture {
    pub columns: usize,
    pub rows: usize,
    pub samples: usize,
    pub scalar: Scalar,
}

impl Picture {
    pub fn describe(dataset: &Dataset, pixels: &Element) -> Result<Self> {
        let signed = dataset.short(tag::SIGNED) == Some(1);
        let scalar = match (pixels.tag, dataset.short(tag::BITS_ALLOCATED).unwrap_or(0), signed) {
            (tag::FLOAT_PIXELS, ..) => Scalar::F32,
            (tag::DOUBLE_PIXELS, ..) => Scalar::F64,
            (_, 1, _) => Scalar::Bool,
            (_, 8, false) => Scalar::U8,
            (_, 8, true) => Scalar::I8,
            (_, 16, false) => Scalar::U16,
            (_, 16, true) => Scalar::I16,
            (_, 32, false) => Scalar::U32,
            (_, 32, true) => Scalar::I32,
            (_, bits, _) => bail!("has pixels of {bits} bits, not 1, 8, 16 or 32; convert it"),
        };
        Ok(Self {
            columns: dataset.short(tag::COLUMNS).unwrap_or(0),
            rows: dataset.short(tag::ROWS).unwrap_or(0),
            samples: dataset.short(tag::SAMPLES_PER_PIXEL).unwrap_or(1),
            scalar,
        })
    }

    fn count(self) -> usize {
        self.columns * self.rows * self.samples
    }
}

/// The number of frames that a file declares.
pub(super) fn frame_count(dataset: &Dataset) -> Result<usize> {
    Ok(dataset.number(None, tag::FRAMES)?.map_or(1, |count| count as usize).max(1))
}

/// An open file.
pub(super) struct Pixels {
    dataset: Dataset,
    picture: Picture,
    data: Input,
    storage: Storage,
    /// The last frame that was decoded, of which a mosaic needs one tile after another.
    latest: Option<(usize, Frame)>,
}

/// A frame's stored numbers.
pub(super) struct Frame {
    pub bytes: Vec<u8>,
    pub dtype: Dtype,
    /// Whether each channel has a plane of its own.
    pub planar: bool,
}

enum Storage {
    /// All frames from this offset on, and whether 16-bit words have their bytes swapped.
    Plain(u64, bool),
    /// For each frame, the offset and the length of its fragments.
    Compressed(Decoder, Vec<Vec<(u64, u64)>>),
}

impl Pixels {
    pub fn open(input: &Input) -> Result<Self> {
        let (mut parser, Some(element)) = Parser::open(input)? else { bail!("{CUT_SHORT}") };
        let picture = Picture::describe(&parser.dataset, &element)?;
        let frames = frame_count(&parser.dataset)?;
        let Some(length) = element.length else {
            let decoder = compressed::decoder(&parser.dataset.text(None, tag::TRANSFER_SYNTAX))?;
            let storage = Storage::Compressed(decoder, fragments(&mut parser, input, frames)?);
            let (dataset, data) = (parser.dataset, input.clone());
            return Ok(Self { dataset, picture, data, storage, latest: None });
        };
        let bits = if picture.scalar == Scalar::Bool { 1 } else { 8 * picture.scalar.size() };
        let needed = ((picture.count() * bits) as u64).saturating_mul(frames as u64).div_ceil(8);
        if parser.dataset.text(None, tag::PHOTOMETRIC) == "YBR_FULL_422" && length < needed {
            bail!("subsampled colour is not supported; convert it to RGB or grey");
        }
        if length < needed {
            bail!("has {length} bytes of pixels but needs {needed}; export the file again");
        }
        let (data, offset) = match parser.stream.place() {
            Some((input, offset)) => (input.clone(), offset),
            None => (Input::from_bytes("", parser.stream.exactly(length.min(needed + 1))?), 0),
        };
        if offset + needed > data.len {
            bail!("{CUT_SHORT}");
        }
        let in_words = parser.dataset.big_endian && &element.representation == b"OW" && bits == 8;
        let storage = Storage::Plain(offset, in_words);
        Ok(Self { dataset: parser.dataset, picture, data, storage, latest: None })
    }

    /// Hands the values of a frame's tile to `take`, with a pixel's channels side by side. Only a
    /// mosaic has tiles of another `size` than the frame.
    pub fn read(
        &mut self,
        (frame, tile): (usize, usize),
        [width, height]: [usize; 2],
        mut take: impl FnMut(f64) -> Result<()>,
    ) -> Result<()> {
        let Picture { columns, rows, samples, scalar } = self.picture;
        let decoded = match self.latest.take() {
            Some((latest, decoded)) if latest == frame => decoded,
            _ => self.decode(frame)?,
        };
        let Frame { bytes, dtype, planar } = &decoded;
        let (left, top) =
            (tile % (columns / width).max(1) * width, tile / (columns / width).max(1) * height);
        if bytes.len() != self.picture.count() * dtype.size()
            || width > columns
            || top + height > rows
        {
            return Err(damaged("a frame is not of the declared size"));
        }
        let (calibration, significant) =
            (Calibration::of(&self.dataset, frame)?, self.significant_bits());
        let is_luma_and_chroma = (samples, scalar) == (3, Scalar::U8)
            && self.dataset.text(None, tag::PHOTOMETRIC).starts_with("YBR_FULL");
        let (mut row, mut pixel) = (vec![0.0; width * samples], vec![0.0; samples]);
        for first in (top..top + height).map(|y| y * columns + left) {
            for (sample, out) in row.chunks_mut(width).enumerate() {
                let (start, step) = match planar {
                    true => (sample * columns * rows + first, 1),
                    false => (first * samples + sample, samples),
                };
                dtype.decode(&bytes[start * dtype.size()..], step, out, &significant);
            }
            for x in 0..width {
                pixel
                    .iter_mut()
                    .zip(row[x..].iter().step_by(width))
                    .for_each(|(to, from)| *to = *from);
                if let Some(colour) = pixel.first_chunk_mut().filter(|_| is_luma_and_chroma) {
                    *colour = jpeg::to_rgb(*colour);
                }
                pixel.iter().try_for_each(|&stored| take(calibration.value(stored)))?;
            }
        }
        self.latest = Some((frame, decoded));
        Ok(())
    }

    /// Takes the stored bits out of a number, whose other bits may hold anything.
    fn significant_bits(&self) -> impl Fn(f64) -> f64 + use<> {
        let (scalar, allocated) = (self.picture.scalar, 8 * self.picture.scalar.size());
        let stored =
            self.dataset.short(tag::BITS_STORED).filter(|bits| (1..=allocated).contains(bits));
        let stored = stored.unwrap_or(allocated);
        // Old scanners put the stored bits at the top of a word.
        let is_plain = matches!(self.storage, Storage::Plain(..));
        let high = self
            .dataset
            .short(tag::HIGH_BIT)
            .filter(|bit| is_plain && (stored..allocated).contains(bit));
        let (above, spare) = (63 - high.unwrap_or(stored - 1), 64 - stored);
        move |number| match (scalar, (number as i64) << above) {
            (Scalar::F32 | Scalar::F64, _) => number,
            (Scalar::I8 | Scalar::I16 | Scalar::I32, bits) => (bits >> spare) as f64,
            (_, bits) => (bits as u64 >> spare) as f64,
        }
    }

    fn decode(&self, frame: usize) -> Result<Frame> {
        let (scalar, count) = (self.picture.scalar, self.picture.count());
        match &self.storage {
            &Storage::Plain(offset, _) if scalar == Scalar::Bool => {
                let (first, end) = (frame * count, (frame + 1) * count);
                let (start, length) = (first as u64 / 8, (end.div_ceil(8) - first / 8) as u64);
                let packed = self.data.bytes_at(offset + start, length)?;
                let bit = |index: usize| packed[index / 8] >> (index % 8) & 1;
                let bytes = (first % 8..first % 8 + count).map(bit).collect();
                Ok(Frame { bytes, dtype: Dtype::little(scalar), planar: false })
            }
            &Storage::Plain(offset, in_words) => {
                let (length, word) = ((count * scalar.size()) as u64, 1 + u64::from(in_words));
                let (first, lead) = (frame as u64 * length, frame as u64 * length % word);
                let padded = (lead + length).next_multiple_of(word);
                let mut bytes = self.data.bytes_at(offset + first - lead, padded)?;
                if in_words {
                    bytes.chunks_mut(2).for_each(<[u8]>::reverse);
                    bytes = bytes[lead as usize..][..length as usize].to_vec();
                }
                let planar = self.dataset.short(tag::PLANAR) == Some(1);
                Ok(Frame { bytes, dtype: Dtype::new(scalar, self.dataset.big_endian), planar })
            }
            Storage::Compressed(decode, frames) => {
                let parts = frames.get(frame).into_iter().flatten();
                let parts = parts.map(|&(offset, length)| self.data.bytes_at(offset, length));
                decode(&parts.collect::<Result<Vec<_>>>()?.concat(), self.picture)
            }
        }
    }
}

/// Sorts the fragments of compressed pixels into frames.
fn fragments(parser: &mut Parser, input: &Input, count: usize) -> Result<Vec<Vec<(u64, u64)>>> {
    let mut fragments = Vec::new();
    while let Some(item) = parser.next_before(None, tag::SEQUENCE_END)? {
        let (Some((_, offset)), Some(length)) = (parser.stream.place(), item.length) else {
            bail!("holds compressed pixels in a compressed file; unpack the file first");
        };
        fragments.push((offset, length));
        parser.stream.skip(length)?;
    }
    // The first item is a table of offsets, which may be empty.
    let fragments = fragments.get(1..).unwrap_or_default();
    let mut frames: Vec<Vec<_>> = Vec::new();
    for &(offset, length) in fragments {
        let starts_image = count > 1
            && matches!(
                input.bytes_at(offset, 4)?[..],
                [0xff, 0xd8, ..] | [0xff, 0x4f, 0xff, 0x51]
            );
        match frames.last_mut() {
            Some(frame) if fragments.len() != count && !starts_image => {
                frame.push((offset, length))
            }
            _ => frames.push(vec![(offset, length)]),
        }
    }
    if frames.len() != count {
        bail!("declares {count} frames but holds {}; export the file again", frames.len());
    }
    Ok(frames)
}
