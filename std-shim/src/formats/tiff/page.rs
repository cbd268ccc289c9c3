//! The samples of one page: strips or tiles, their compression and their predictor.

use std::io::{self, BufRead, Read};

use super::directory::{Directory, tag};
use crate::Result;
use crate::error::{CUT_SHORT, bail};
use crate::formats::codec::{damaged, unpack_bits, unpack_runs};
use crate::formats::input::Stream;
use crate::formats::load::Sink;
use crate::formats::{Dtype, Scalar, jpeg};

const LONGEST_ROW: u64 = 1 << 28;
/// The largest strip or tile that a sparse file may leave out.
const LARGEST_GAP: u64 = 1 << 24;
pub(super) const JPEG: usize = 7;

/// What the pages of a series have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Page {
    pub width: usize,
    pub height: usize,
    pub samples: usize,
    pub planar: bool,
    pub scalar: Scalar,
    bits: usize,
}

impl Page {
    pub fn describe(directory: &Directory) -> Result<Self> {
        let bits = directory.numbers(tag::BITS_PER_SAMPLE, 16)?;
        if bits.iter().any(|&other| other != bits[0]) {
            bail!("its channels differ in their number of bits; export it with one type");
        }
        let bits = bits.first().map_or(1, |&bits| bits as usize);
        let scalar = match (directory.integer(tag::SAMPLE_FORMAT, 1)?, bits) {
            (1 | 4, 1..=8) => Scalar::U8,
            (1 | 4, 9..=16) => Scalar::U16,
            (1 | 4, 17..=23 | 25..=32) => Scalar::U32,
            (1 | 4, 64) => Scalar::U64,
            (2, 8) => Scalar::I8,
            (2, 16) => Scalar::I16,
            (2, 32) => Scalar::I32,
            (2, 64) => Scalar::I64,
            (3, 16) => Scalar::F16,
            (3, 32) => Scalar::F32,
            (3, 64) => Scalar::F64,
            (5 | 6, _) => bail!("holds complex numbers; save their real part or their magnitude"),
            _ => {
                bail!("has a kind of {bits}-bit sample that is not supported; export it as floats")
            }
        };
        Ok(Self {
            width: directory.integer(tag::WIDTH, 0)?,
            height: directory.integer(tag::HEIGHT, 0)?,
            samples: directory.integer(tag::SAMPLES_PER_PIXEL, 1)?,
            planar: directory.integer(tag::PLANAR, 1)? == 2,
            scalar,
            bits,
        })
    }

    pub fn dtype(self, directory: &Directory) -> Dtype {
        Dtype::new(self.scalar, directory.big_endian)
    }

    /// Hands over the rows in order. `fill` is the value of what a sparse file leaves out.
    pub fn read(self, directory: &Directory, fill: f64, sink: &mut Sink) -> Result<()> {
        let chunks = Chunks::describe(self, directory)?;
        let dtype = self.dtype(directory);
        let (across, down) =
            (self.width.div_ceil(chunks.width), self.height.div_ceil(chunks.height));
        let bands = down * (self.samples / chunks.samples);
        let places = chunks.places(across as u64 * bands as u64)?;
        let pixel_bytes = chunks.samples * dtype.size();
        for (band, places) in places.chunks(across).enumerate() {
            let rows = chunks.height.min(self.height - band % down * chunks.height);
            if sink.skip_unchosen((rows * self.width) as u64 * pixel_bytes as u64) {
                continue;
            }
            let open = |&(offset, length): &(u64, u64)| match length {
                0 if chunks.row_bytes * rows as u64 <= LARGEST_GAP => Ok(None),
                _ if across == 1 => chunks.open(offset, length, rows).map(Some),
                // Tiles side by side are read in turn, and their bytes weigh less than decoders.
                _ => {
                    let mut tile = chunks.open(offset, length, rows)?;
                    Ok(Some(Stream::of(tile.exactly(chunks.row_bytes * rows as u64)?)))
                }
            };
            let mut streams: Vec<_> = places.iter().map(open).collect::<Result<_>>()?;
            for _ in 0..rows {
                for (column, stream) in streams.iter_mut().enumerate() {
                    let pixels = chunks.width.min(self.width - column * chunks.width);
                    let row = match stream {
                        Some(stream) => chunks.restore(stream.exactly(chunks.row_bytes)?),
                        None => dtype.encode(fill).repeat(pixels * chunks.samples),
                    };
                    sink.push(&row[..pixels * pixel_bytes])?;
                }
            }
            // Reading on makes a decompressor verify its checksum.
            streams.iter_mut().flatten().try_for_each(|stream| stream.fill_buf().map(drop))?;
        }
        Ok(())
    }
}

/// The strips or tiles of a page.
struct Chunks<'a> {
    page: Page,
    directory: &'a Directory<'a>,
    tiled: bool,
    width: usize,
    height: usize,
    /// The samples of a pixel that lie side by side.
    samples: usize,
    row_bytes: u64,
    compression: usize,
    predictor: usize,
}

impl<'a> Chunks<'a> {
    fn describe(page: Page, directory: &'a Directory) -> Result<Self> {
        let tiled = directory.integer(tag::TILE_WIDTH, 0)? != 0;
        let width = directory.integer(tag::TILE_WIDTH, page.width)?;
        let height_tag = if tiled { tag::TILE_HEIGHT } else { tag::ROWS_PER_STRIP };
        let height = directory.integer(height_tag, page.height)?;
        let samples = if page.planar { 1 } else { page.samples };
        let row_bits = (width as u64 * samples as u64).saturating_mul(page.bits as u64);
        if width == 0 || height == 0 || row_bits / 8 > LONGEST_ROW || page.samples > 1 << 16 {
            bail!("its strips or tiles have an impossible size; export the file again");
        }
        let compression = directory.integer(tag::COMPRESSION, 1)?;
        let uses_predictor = !matches!(compression, 1 | JPEG | 32773);
        let predictor = if uses_predictor { directory.integer(tag::PREDICTOR, 1)? } else { 1 };
        let subsampled = directory.integer(tag::PHOTOMETRIC, 1)? == 6
            && directory.numbers(tag::YCBCR_SUBSAMPLING, 2)? != [1.0, 1.0];
        let packed = page.bits != 8 * page.scalar.size();
        let unsupported = match () {
            () if subsampled && compression != JPEG => "subsampled colour",
            () if !(1..=3).contains(&predictor) || (packed && predictor != 1) => "its predictor",
            () if compression == JPEG && page.bits != 8 => "JPEG of more than 8 bits",
            () if directory.integer(tag::FILL_ORDER, 1)? != 1 => "reversed bit order",
            () if directory.integer(tag::IMAGE_DEPTH, 1)? != 1 => "a page with depth",
            () => {
                let row_bytes = row_bits.div_ceil(8);
                return Ok(Self {
                    page,
                    directory,
                    tiled,
                    width,
                    height,
                    samples,
                    row_bytes,
                    compression,
                    predictor,
                });
            }
        };
        bail!("{unsupported} is not supported; export it as a plain TIFF")
    }

    /// The offset and the length of each chunk.
    fn places(&self, count: u64) -> Result<Vec<(u64, u64)>> {
        let either = |tile, strip| match self.directory.numbers(tile, count)? {
            numbers if self.tiled && !numbers.is_empty() => Ok(numbers),
            _ => self.directory.numbers(strip, count),
        };
        let offsets = either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS)?;
        let mut lengths = either(tag::TILE_BYTES, tag::STRIP_BYTES)?;
        if lengths.is_empty() && self.compression == 1 {
            lengths = vec![f64::MAX; offsets.len()];
        }
        if (offsets.len().min(lengths.len()) as u64) < count {
            bail!("lists fewer than the {count} strips or tiles that it needs; export it again");
        }
        Ok(offsets
            .into_iter()
            .zip(lengths)
            .map(|(at, length)| (at as u64, length as u64))
            .collect())
    }

    fn open(&self, offset: u64, length: u64, rows: usize) -> Result<Stream> {
        let (input, size) = (self.directory.input, self.row_bytes * rows as u64);
        if self.compression == 1 {
            if size > length.min(input.len.saturating_sub(offset)) {
                bail!("{CUT_SHORT}");
            }
            return Ok(Stream::decoded(input.cursor(offset).take(size)));
        }
        let packed = input.bytes_at(offset, length)?;
        Ok(match self.compression {
            5 => {
                let decoder =
                    weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
                let decoder = decoder.with_yield_on_full_buffer(true).build();
                Stream::decompressed(Lzw { decoder, packed: io::Cursor::new(packed) }.take(size))
            }
            JPEG => {
                // The tables are a JPEG file of their own, whose end and the chunk's start go.
                let tables = self.directory.bytes(tag::JPEG_TABLES)?;
                let whole = match (tables.strip_suffix(b"\xff\xd9"), packed.get(2..)) {
                    (Some(tables), Some(rest)) => [tables, rest].concat(),
                    _ => packed,
                };
                let Self { width, height, samples: channels, .. } = *self;
                let mut numbers = jpeg::decode(&whole, jpeg::Size { width, height, channels })?;
                if self.directory.integer(tag::PHOTOMETRIC, 1)? == 6 && channels == 3 {
                    for pixel in numbers.as_chunks_mut().0 {
                        *pixel = jpeg::to_rgb(pixel.map(f64::from)).map(|number| number as u16);
                    }
                }
                Stream::of(numbers.into_iter().map(|number| number as u8).collect())
            }
            8 | 32946 => Stream::of(packed).unzlib(),
            32773 => Stream::of(unpack_runs(&packed, size as usize)?),
            34925 => Stream::of(packed).unxz(),
            50000 | 34926 => {
                let decoder = ruzstd::decoding::StreamingDecoder::new(io::Cursor::new(packed));
                Stream::decompressed(decoder.map_err(damaged)?)
            }
            code => bail!(
                "the TIFF compression {code} is not supported; export it with none, Deflate, LZW \
                 or Zstandard"
            ),
        })
    }

    /// Turns a row as it is stored into whole numbers in the file's byte order.
    fn restore(&self, mut row: Vec<u8>) -> Vec<u8> {
        let dtype = self.page.dtype(self.directory);
        let size = dtype.size();
        // Where the byte of a given significance lies in a number, the lowest first.
        let place = |rank: usize| if dtype.big_endian { size - 1 - rank } else { rank };
        if self.page.bits != 8 * size {
            let numbers = unpack_bits(&row, self.page.bits as u32);
            return numbers
                .flat_map(|n| (0..size).map(move |i| (n >> (8 * place(i))) as u8))
                .collect();
        }
        match self.predictor {
            // Each number is the difference from the pixel before.
            2 => {
                let back = self.samples * size;
                for number in (back..row.len()).step_by(size) {
                    let mut sum = 0;
                    for at in (0..size).map(|rank| number + place(rank)) {
                        sum = (sum >> 8) + u16::from(row[at]) + u16::from(row[at - back]);
                        row[at] = sum as u8;
                    }
                }
                row
            }
            // Each byte is a difference, and the highest bytes of all numbers come first.
            3 => {
                for at in self.samples..row.len() {
                    row[at] = row[at].wrapping_add(row[at - self.samples]);
                }
                let mut restored = vec![0; row.len()];
                for (rank, plane) in row.rchunks(row.len() / size).enumerate() {
                    let targets = restored[place(rank)..].iter_mut().step_by(size);
                    targets.zip(plane).for_each(|(to, from)| *to = *from);
                }
                restored
            }
            _ => row,
        }
    }
}

struct Lzw {
    decoder: weezl::decode::Decoder,
    packed: io::Cursor<Vec<u8>>,
}

impl Read for Lzw {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = self.decoder.decode_bytes(self.packed.fill_buf()?, out);
            self.packed.consume(result.consumed_in);
            let status = result.status.map_err(io::Error::other)?;
            if result.consumed_out > 0 || !matches!(status, weezl::LzwStatus::Ok) {
                return Ok(result.consumed_out);
            }
        }
    }
}
