//! The data of one array of a `.vti` file.

use std::io::{self, BufRead, Read};

use super::outline::{Array, Outline};
use crate::error::{CUT_SHORT, bail};
use crate::formats::codec::damaged;
use crate::formats::header::{is_space, read_all_words};
use crate::formats::input::{Input, Stream};
use crate::formats::load::{Layout, Sink, Trailing};
use crate::formats::{Dtype, ReadOptions, Scalar, zeroed};
use crate::{Result, Volume};

pub(super) fn dtype(outline: &Outline, array: &Array) -> Result<Dtype> {
    let scalar = match array.fields.require("type")? {
        "Bit" if array.fields.get("format") == Some("ascii") => Some(Scalar::Bool),
        name => Scalar::named(name),
    };
    let big_endian = outline.file.get("byte_order") == Some("BigEndian");
    Ok(Dtype::new(scalar.ok_or_else(|| array.fields.invalid("type"))?, big_endian))
}

pub(super) fn read(
    input: &Input,
    outline: &Outline,
    array: &Array,
    layout: Layout,
    options: &ReadOptions,
) -> Result<Volume> {
    let format = array.fields.require("format")?;
    let (start, is_base64) = match (format, &outline.appended, array.inline) {
        ("appended", Some((fields, start)), _) => (
            start.saturating_add(array.fields.required_number("offset")?),
            fields.require("encoding")? == "base64",
        ),
        ("ascii" | "binary", _, Some(start)) => (start, true),
        ("ascii" | "binary" | "appended", ..) => bail!("the array has no data; export it again"),
        _ => return Err(array.fields.invalid("format")),
    };
    let mut stream = input.text()?;
    stream.skip(start)?;
    if format == "ascii" {
        let mut sink = Sink::for_values(layout, options)?;
        read_all_words(Stream::decoded(Text(stream)), sink.total_values(), is_space, &mut sink)?;
        return sink.finish();
    }
    if is_base64 {
        stream = Stream::decoded(Base64 { text: stream, bits: 0, count: 0 });
    }

    let wide = outline.file.get("header_type") == Some("UInt64");
    let big_endian = outline.file.get("byte_order") == Some("BigEndian");
    let size = Dtype::new(if wide { Scalar::U64 } else { Scalar::U32 }, big_endian);
    let sizes = |stream: &mut Stream, count: u64| -> Result<Vec<u64>> {
        let bytes = stream.exactly(count.saturating_mul(size.size() as u64))?;
        Ok(size.numbers(&bytes).into_iter().map(|size| size as u64).collect())
    };
    let mut sink = Sink::new(layout, options)?;
    let needed = sink.total_bytes();
    let check = |declared: u64| match declared == needed {
        true => Ok(()),
        false => bail!("the array has {declared} bytes, but its extent takes {needed}; correct it"),
    };
    let Some(compressor) = outline.file.get("compressor").filter(|name| !name.is_empty()) else {
        check(sizes(&mut stream, 1)?[0])?;
        sink.take_all(stream, needed, Trailing::Anything)?;
        return sink.finish();
    };
    let header = sizes(&mut stream, 3)?;
    let (blocks, full) = (header[0], header[1]);
    let last = if header[2] == 0 { full } else { header[2] };
    check(blocks.saturating_sub(1).saturating_mul(full).saturating_add(last))?;
    for (index, packed) in (1..).zip(sizes(&mut stream, blocks)?) {
        let (packed, length) = (stream.exactly(packed)?, if index == blocks { last } else { full });
        let block = match compressor {
            "vtkZLibDataCompressor" => Stream::of(packed).unzlib(),
            "vtkLZMADataCompressor" => Stream::of(packed).unxz(),
            "vtkLZ4DataCompressor" => Stream::of(unlz4(&packed, length)?),
            _ => return Err(outline.file.invalid("compressor")),
        };
        sink.take_all(block, length, Trailing::Nothing)?;
    }
    sink.finish()
}

/// The text up to the next tag.
struct Text(Stream);

impl Read for Text {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let text = self.0.fill_buf()?.iter().take_while(|&&byte| byte != b'<');
        let count = out.iter_mut().zip(text).map(|(to, from)| *to = *from).count();
        self.0.consume(count);
        Ok(count)
    }
}

fn unlz4(packed: &[u8], length: u64) -> Result<Vec<u8>> {
    // LZ4 expands its input at most 255 times.
    if length / 255 > packed.len() as u64 {
        bail!("{CUT_SHORT}");
    }
    let mut block = zeroed(length)?;
    let filled = lz4_flex::block::decompress_into(packed, &mut block).map_err(damaged)?;
    block.truncate(filled);
    Ok(block)
}

/// Base64 up to the next tag. VTK pads a header and its data separately, which general decoders
/// refuse.
struct Base64 {
    text: Stream,
    bits: u32,
    count: u32,
}

impl Read for Base64 {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let (mut filled, mut ended) = (0, false);
        while filled == 0 && !ended && !out.is_empty() {
            let text = self.text.fill_buf()?;
            let (mut used, available) = (0, text.len());
            for &character in text.iter().take(out.len()) {
                let digit = match character {
                    b'A'..=b'Z' => Some(character - b'A'),
                    b'a'..=b'z' => Some(character - b'a' + 26),
                    b'0'..=b'9' => Some(character - b'0' + 52),
                    b'+' => Some(62),
                    b'/' => Some(63),
                    _ if character == b'=' || character.is_ascii_whitespace() => None,
                    _ => break,
                };
                used += 1;
                match digit {
                    Some(digit) => {
                        self.bits = self.bits << 6 | u32::from(digit);
                        self.count += 6;
                    }
                    None if character == b'=' => self.count = 0,
                    None => {}
                }
                if self.count >= 8 {
                    self.count -= 8;
                    out[filled] = (self.bits >> self.count) as u8;
                    filled += 1;
                }
            }
            ended = available == 0 || used == 0;
            self.text.consume(used);
        }
        Ok(filled)
    }
}
