//! Text in any Unicode encoding becomes lines of UTF-8.

use std::io::{self, BufRead, Read};

use super::cells::{self, Quoting};
use crate::Result;
use crate::error::bail;

const LONGEST_LINE: usize = 1 << 25;

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
pub(crate) struct Wide {
    unit: usize,
    big_endian: bool,
}

/// Passes over a byte-order mark, and gives the encoding unless it is UTF-8 or a code page.
pub(crate) fn skip_byte_order_mark(reader: &mut dyn BufRead) -> io::Result<Option<Wide>> {
    let wide = |unit, big_endian| Some(Wide { unit, big_endian });
    let (mark, encoding) = match reader.fill_buf()? {
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, 0, 0, ..] => (4, wide(4, false)),
        [0, 0, 0xfe, 0xff, ..] => (4, wide(4, true)),
        [0xff, 0xfe, ..] => (2, wide(2, false)),
        [0xfe, 0xff, ..] => (2, wide(2, true)),
        [1..=126, 0, 1..=126, 0, ..] => (0, wide(2, false)),
        [0, 1..=126, 0, 1..=126, ..] => (0, wide(2, true)),
        _ => (0, None),
    };
    reader.consume(mark);
    Ok(encoding)
}

impl Wide {
    pub fn to_utf8<R: Read>(self, source: R) -> impl Read + use<R> {
        Transcoded { encoding: self, source, ready: io::Cursor::default() }
    }
}

struct Transcoded<R> {
    encoding: Wide,
    source: R,
    ready: io::Cursor<String>,
}

impl<R: Read> Read for Transcoded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ready.fill_buf()?.is_empty() {
            let Wide { unit, big_endian } = self.encoding;
            let mut bytes = Vec::new();
            self.source.by_ref().take(1 << 16).read_to_end(&mut bytes)?;
            if !bytes.len().is_multiple_of(unit) {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            // A surrogate becomes U+FFFD: it can only be part of a title or a label.
            let characters = bytes.chunks_mut(unit).map(|bytes| {
                if !big_endian {
                    bytes.reverse();
                }
                let code = bytes.iter().fold(0, |code, &byte| code << 8 | u32::from(byte));
                char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
            });
            self.ready = io::Cursor::new(characters.collect());
        }
        self.ready.read(out)
    }
}

/// Lines that end in LF, CRLF or CR.
pub(super) struct Lines<'a> {
    reader: Box<dyn BufRead + 'a>,
    /// The number of the line on which the last row began, from 1.
    pub number: u64,
    lines_read: u64,
}

impl<'a> Lines<'a> {
    pub fn new(mut reader: impl BufRead + 'a) -> Result<Self> {
        let reader: Box<dyn BufRead> = match skip_byte_order_mark(&mut reader)? {
            Some(encoding) => Box::new(io::BufReader::new(encoding.to_utf8(reader))),
            None => Box::new(reader),
        };
        Ok(Self { reader, number: 0, lines_read: 0 })
    }

    /// Replaces `row` with the next one, and says whether there was one. It goes on over line
    /// breaks inside quotes.
    pub fn read(&mut self, row: &mut String) -> Result<bool> {
        self.number = self.lines_read + 1;
        let exists = self.read_line(row)?;
        if !row.contains('"') || cells::comment(row).is_some() {
            return Ok(exists);
        }
        let (mut quoting, mut seen, mut line) = (Quoting::default(), 0, String::new());
        loop {
            row[seen..]
                .chars()
                .for_each(|c| _ = quoting.step(c, matches!(c, ',' | ';' | '|' | '\t')));
            if quoting != Quoting::Open {
                return Ok(true);
            }
            if !self.read_line(&mut line)? || row.len() > LONGEST_LINE {
                bail!("line {} opens a quote that is never closed; close it", self.number);
            }
            seen = row.len();
            row.extend(["\n", &line]);
        }
    }

    fn read_line(&mut self, line: &mut String) -> Result<bool> {
        let mut bytes = std::mem::take(line).into_bytes();
        bytes.clear();
        self.lines_read += 1;
        let ended = read_line(&mut self.reader, LONGEST_LINE, &mut bytes)?;
        if bytes.contains(&0) || bytes.len() > LONGEST_LINE {
            bail!("line {} is not text, or is over 32 MiB; save it as CSV", self.lines_read);
        }
        *line = decode(bytes);
        Ok(ended || !line.is_empty())
    }
}

/// Appends a line to `line`, and says whether LF, CRLF or CR ended it. It gives up past `limit`.
pub(crate) fn read_line(
    reader: &mut dyn BufRead,
    limit: usize,
    line: &mut Vec<u8>,
) -> io::Result<bool> {
    loop {
        let available = reader.fill_buf()?;
        let length = available.iter().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
        line.extend_from_slice(&available[..length]);
        let (end, exhausted) = (available.get(length).copied(), available.is_empty());
        reader.consume(length + usize::from(end.is_some()));
        if end == Some(b'\r') && reader.fill_buf()?.first() == Some(&b'\n') {
            reader.consume(1);
        }
        if end.is_some() || exhausted || line.len() > limit {
            return Ok(end.is_some());
        }
    }
}

/// UTF-8, or else Latin-1, which has the digits and the spaces of every code page.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes)
        .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect())
}
