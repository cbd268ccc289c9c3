//! The stored numbers of a DICOM file's frames: plain, run-length coded or JPEG.

use super::parse::{Dataset, Element, Parser, tag};
use crate::Result;
use crate::error::{CUT_SHORT, bail};
use crate::formats::codec::{damaged, decode_jpeg, unpack_runs};
use crate::formats::input::Input;
use crate::formats::{Dtype, Scalar};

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
}

enum Storage {
    /// All frames from this offset on, and whether 16-bit words have their bytes swapped.
    Plain(u64, bool),
    /// For each frame, the offset and the length of its fragments.
    Runs(Vec<Vec<(u64, u64)>>),
    Jpeg(Vec<Vec<(u64, u64)>>),
}

impl Pixels {
    pub fn open(input: &Input) -> Result<Self> {
        let (mut parser, Some(element)) = Parser::open(input)? else { bail!("{CUT_SHORT}") };
        let picture = Picture::describe(&parser.dataset, &element)?;
        let frames = frame_count(&parser.dataset)?;
        let Some(length) = element.length else {
            let syntax = parser.dataset.text(None, tag::TRANSFER_SYNTAX);
            let storage = match syntax.strip_prefix("1.2.840.10008.1.2.").unwrap_or_default() {
                "5" => Storage::Runs,
                "4.50" | "4.51" | "4.57" | "4.70" => Storage::Jpeg,
                other => {
                    let name = match other {
                        "4.80" | "4.81" => "JPEG-LS",
                        "4.90" | "4.91" | "4.201" | "4.202" | "4.203" => "JPEG 2000",
                        _ => &crate::error::quoted(&syntax),
                    };
                    bail!("{name} compression is not supported; undo it, as with gdcmconv --raw")
                }
            }(fragments(&mut parser, input, frames)?);
            return Ok(Self { dataset: parser.dataset, picture, data: input.clone(), storage });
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
        Ok(Self {
            dataset: parser.dataset,
            picture,
            data,
            storage: Storage::Plain(offset, in_words),
        })
    }

    /// Hands each rescaled value of a frame to `take`, with a pixel's samples side by side.
    pub fn read(&self, frame: usize, mut take: impl FnMut(f64) -> Result<()>) -> Result<()> {
        let Picture { samples, scalar, .. } = self.picture;
        let (bytes, dtype, planar) = self.bytes(frame)?;
        let (count, size) = (self.picture.count(), dtype.size());
        if bytes.len() != count * size {
            return Err(damaged("a frame is not of the declared size"));
        }
        let number = |tag| self.dataset.number(Some(frame), tag);
        let slope = number(tag::SLOPE)?.or(number(tag::DOSE_SCALING)?);
        let slope = slope.filter(|&slope| slope != 0.0).unwrap_or(1.0);
        let intercept = number(tag::INTERCEPT)?.unwrap_or(0.0);
        // The bits above those that are stored may hold anything.
        let is_integer = !matches!(scalar, Scalar::F32 | Scalar::F64);
        let stored = self.dataset.short(tag::BITS_STORED).filter(|bits| (1..=32).contains(bits));
        let spare = 64 - stored.unwrap_or(32).min(8 * scalar.size());
        let signed = matches!(scalar, Scalar::I8 | Scalar::I16 | Scalar::I32);
        let rescale = |stored: f64| {
            let stored = match (stored as i64) << spare {
                _ if !is_integer => stored,
                bits if signed => (bits >> spare) as f64,
                bits => (bits as u64 >> spare) as f64,
            };
            stored * slope + intercept
        };

        let width = self.picture.columns;
        let mut row = vec![0.0; width * samples];
        for y in 0..self.picture.rows {
            for (sample, out) in row.chunks_mut(width).enumerate() {
                let (start, step) = match planar {
                    true => (sample * count / samples + y * width, 1),
                    false => (y * width * samples + sample, samples),
                };
                dtype.decode(&bytes[start * size..], step, out, rescale);
            }
            (0..width).try_for_each(|x| (0..samples).try_for_each(|s| take(row[s * width + x])))?;
        }
        Ok(())
    }

    /// A frame's numbers, their type, and whether each sample has a plane of its own.
    fn bytes(&self, frame: usize) -> Result<(Vec<u8>, Dtype, bool)> {
        let Picture { columns, rows, scalar, .. } = self.picture;
        let count = self.picture.count();
        let joined = |frames: &[Vec<(u64, u64)>]| -> Result<Vec<u8>> {
            let parts = frames.get(frame).into_iter().flatten();
            let parts = parts.map(|&(offset, length)| self.data.bytes_at(offset, length));
            Ok(parts.collect::<Result<Vec<_>>>()?.concat())
        };
        match &self.storage {
            &Storage::Plain(offset, _) if scalar == Scalar::Bool => {
                let (first, end) = (frame * count, (frame + 1) * count);
                let (start, length) = (first as u64 / 8, (end.div_ceil(8) - first / 8) as u64);
                let packed = self.data.bytes_at(offset + start, length)?;
                let bit = |index: usize| packed[index / 8] >> (index % 8) & 1;
                Ok((
                    (first % 8..first % 8 + count).map(bit).collect(),
                    Dtype::little(scalar),
                    false,
                ))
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
                Ok((bytes, Dtype::new(scalar, self.dataset.big_endian), planar))
            }
            Storage::Runs(frames) => {
                Ok((decode_runs(&joined(frames)?, self.picture)?, Dtype::new(scalar, true), true))
            }
            Storage::Jpeg(frames) => {
                let rgb = self.dataset.text(None, tag::PHOTOMETRIC) == "RGB";
                let bytes = decode_jpeg(&joined(frames)?, columns, rows, rgb)?;
                let scalar = if bytes.len() == count { Scalar::U8 } else { Scalar::U16 };
                Ok((bytes, Dtype::new(scalar, cfg!(target_endian = "big")), false))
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
        let starts_image = count > 1 && input.bytes_at(offset, 2)? == b"\xff\xd8";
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

/// Each byte of each sample has a segment of its own, the highest byte first.
fn decode_runs(data: &[u8], picture: Picture) -> Result<Vec<u8>> {
    let (size, pixels) = (picture.scalar.size(), picture.columns * picture.rows);
    let table = Dtype::little(Scalar::U32).numbers(data.get(..64).unwrap_or_default());
    let count = picture.samples * size;
    if count > 15 || table.first() != Some(&(count as f64)) {
        return Err(damaged("the number of segments is wrong"));
    }
    let segment = |index: usize| {
        let end = if index + 1 < count { table[index + 2] as usize } else { data.len() };
        let bytes =
            unpack_runs(data.get(table[index + 1] as usize..end).unwrap_or_default(), pixels)?;
        if bytes.len() == pixels { Ok(bytes) } else { Err(damaged("a segment is cut short")) }
    };
    let segments: Vec<_> = (0..count).map(segment).collect::<Result<_>>()?;
    let planes = segments.chunks(size);
    Ok(planes.flat_map(|p| (0..pixels).flat_map(move |at| p.iter().map(move |s| s[at]))).collect())
}
