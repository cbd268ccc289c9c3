//! NRRD, with attached or detached data, in every encoding of Teem's specification.

mod axes;
pub(super) mod notes;

use std::io::{self, BufRead, Read};

use super::header::{Fields, is_space, read_all_words};
use super::input::{Input, Stream};
use super::load::{Sink, Trailing};
use super::{Dtype, ReadOptions, Scalar, detached};
use crate::error::{bail, quoted};
use crate::{Result, Volume};

/// How much may come before the samples in compressed data whose byte skip is -1.
const LONGEST_PREFIX: u64 = 1 << 24;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Raw,
    Text,
    Hex,
    Gzip,
    Bzip2,
}

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut stream = input.text()?;
    let (fields, files) = read_header(&mut stream)?;
    let encoding = match fields.require("encoding")?.to_ascii_lowercase().as_str() {
        "raw" => Encoding::Raw,
        "txt" | "text" | "ascii" => Encoding::Text,
        "hex" => Encoding::Hex,
        "gz" | "gzip" => Encoding::Gzip,
        "bz2" | "bzip2" => Encoding::Bzip2,
        _ => return Err(fields.invalid("encoding")),
    };
    let mut layout = axes::layout(&fields, dtype(&fields, encoding)?, options)?;
    notes::apply(&fields, &mut layout)?;
    let mut sink = match encoding {
        Encoding::Text => Sink::for_values(layout, options)?,
        _ => Sink::new(layout, options)?,
    };
    let data = Data {
        encoding,
        line_skip: fields.number("line skip")?.unwrap_or(0),
        byte_skip: match fields.number::<i64>("byte skip")?.unwrap_or(0) {
            -1 => None,
            skip => Some(u64::try_from(skip).map_err(|_| fields.invalid("byte skip"))?),
        },
        values: detached::share(sink.total_values(), files.len().max(1))?,
        bytes: sink.total_bytes() / files.len().max(1) as u64,
    };
    if files.is_empty() {
        data.read(stream, &mut sink)?;
    }
    for name in files {
        let file = input.companion(name)?;
        data.read(
            if encoding == Encoding::Text { file.text()? } else { file.plain(0) },
            &mut sink,
        )?;
    }
    sink.finish()
}

/// The fields, and the names of the data files.
fn read_header(stream: &mut Stream) -> Result<(Fields, Vec<String>)> {
    stream.line()?;
    let (mut fields, mut files) = (Fields::default(), Vec::new());
    for number in 2u64.. {
        let Some(line) = stream.line()?.filter(|line| !line.is_empty()) else { break };
        if line.starts_with('#') {
            continue;
        }
        // A free note is `key:=value`, and its key may hold colons.
        if let Some((key, value)) = line.split_once(":=").filter(|(key, _)| !key.contains(": ")) {
            // Some writers give the byte skip in this form.
            if key == "byte skip" || key.starts_with(notes::PREFIX) {
                fields.insert(key, value)?;
            }
            continue;
        }
        let Some((name, value)) = line.split_once(':') else {
            bail!("line {number} of the header, {}, is not \"field: value\"", quoted(&line));
        };
        if name.replace(' ', "").eq_ignore_ascii_case("datafile") {
            files = detached::file_names(value.trim(), stream)?;
        } else {
            fields.insert(name, value)?;
        }
    }
    Ok((fields, files))
}

fn dtype(fields: &Fields, encoding: Encoding) -> Result<Dtype> {
    let name = fields.require("type")?.to_ascii_lowercase();
    let name = name.trim_end_matches("_t").replace("unsigned ", "u").replace("signed ", "");
    let name = name.trim_end_matches(" int").replace(' ', "");
    let scalar = match name.as_str() {
        "longlong" => Scalar::I64,
        "ulonglong" => Scalar::U64,
        name => Scalar::named(name).ok_or_else(|| fields.invalid("type"))?,
    };
    if scalar.size() == 1 || encoding == Encoding::Text {
        return Ok(Dtype::little(scalar));
    }
    match fields.require("endian")?.to_ascii_lowercase().as_str() {
        "little" => Ok(Dtype::little(scalar)),
        "big" => Ok(Dtype::new(scalar, true)),
        _ => Err(fields.invalid("endian")),
    }
}

/// How each data file holds its part of the samples.
struct Data {
    encoding: Encoding,
    line_skip: u64,
    /// `None` if the samples are the last bytes.
    byte_skip: Option<u64>,
    values: u64,
    bytes: u64,
}

impl Data {
    fn read(&self, mut stream: Stream, sink: &mut Sink) -> Result<()> {
        for _ in 0..self.line_skip {
            if stream.skip_until(b'\n')? == 0 {
                bail!("the data has fewer lines than \"line skip\" says; correct the header");
            }
        }
        let skip = self.byte_skip.map_or_else(|| self.prefix_length(&stream), Ok)?;
        let mut stream = self.decompressed(stream);
        stream.skip(skip)?;
        match self.encoding {
            Encoding::Text => {
                read_all_words(stream, self.values, |byte| is_space(byte) || byte == b',', sink)
            }
            Encoding::Hex => {
                sink.take_all(Stream::decoded(Hex(stream)), self.bytes, Trailing::Nothing)
            }
            // A header with a skip points into another format's file, which may go on.
            _ if skip > 0 => sink.take_all(stream, self.bytes, Trailing::Anything),
            _ => sink.take_all(stream, self.bytes, Trailing::Nothing),
        }
    }

    fn decompressed(&self, stream: Stream) -> Stream {
        match self.encoding {
            Encoding::Gzip => stream.gunzip(),
            Encoding::Bzip2 => Stream::decompressed(bzip2::bufread::MultiBzDecoder::new(stream)),
            _ => stream,
        }
    }

    /// The bytes before samples that end with the data.
    fn prefix_length(&self, stream: &Stream) -> Result<u64> {
        let length = match (stream.place(), self.encoding) {
            (Some((input, offset)), Encoding::Raw) => input.len - offset,
            (Some((input, offset)), Encoding::Gzip | Encoding::Bzip2) => {
                let most = self.bytes.saturating_add(LONGEST_PREFIX);
                let mut all = self.decompressed(input.plain(offset)).take(most);
                let length = io::copy(&mut all, &mut io::sink())?;
                if length == most {
                    bail!("the data is over 16 MiB longer than the header declares; correct it");
                }
                length
            }
            _ => bail!("a \"byte skip\" of -1 needs raw or compressed data; correct the header"),
        };
        Ok(length.saturating_sub(self.bytes))
    }
}

/// The bytes that pairs of hexadecimal digits stand for.
struct Hex(Stream);

impl Read for Hex {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let characters =
            self.0.by_ref().bytes().filter(|byte| !matches!(byte, Ok(b) if is_space(*b)));
        let mut digits = characters.map(|byte| {
            let digit = char::from(byte?).to_digit(16);
            digit.ok_or_else(|| io::Error::other("the hex data holds other characters; correct it"))
        });
        for (count, out) in out.iter_mut().enumerate() {
            let (Some(high), Some(low)) = (digits.next(), digits.next()) else { return Ok(count) };
            *out = (high? << 4 | low?) as u8;
        }
        Ok(out.len())
    }
}
