//! Lossless JPEG, by annex H of ITU-T T.81.
//!
//! `jpeg-decoder` has this too, but it gives wrong samples after a restart marker and under a
//! point transform.

use super::Size;
use crate::formats::codec::damaged;
use crate::{Error, Result};

const FRAME: u8 = 0xc3;
const HUFFMAN_TABLES: u8 = 0xc4;
const FIRST_RESTART: u8 = 0xd0;
const START: u8 = 0xd8;
const END: u8 = 0xd9;
const SCAN: u8 = 0xda;
const RESTART_INTERVAL: u8 = 0xdd;

fn malformed() -> Error {
    damaged("a lossless JPEG image is malformed or cut short")
}

pub(super) fn decode(mut data: &[u8], size: Size) -> Result<Vec<u16>> {
    let mut image = Image::default();
    while image.samples.is_empty() || image.is_decoded.contains(&false) {
        let marker = next_marker(&mut data).filter(|&marker| marker != END);
        let marker = marker.ok_or_else(malformed)?;
        if marker == START {
            continue;
        }
        let length = data.first_chunk().map_or(0, |&length| u16::from_be_bytes(length).into());
        let body = data.get(2..length).ok_or_else(malformed)?;
        data = &data[length..];
        match (marker, body) {
            (FRAME, _) => image.start(body, size, data.len())?,
            (HUFFMAN_TABLES, _) => image.add_tables(body).ok_or_else(malformed)?,
            (RESTART_INTERVAL, &[high, low]) => {
                image.restart_interval = u16::from_be_bytes([high, low]).into();
            }
            (SCAN, _) => image.scan(body, &mut data).ok_or_else(malformed)?,
            _ => {}
        }
    }
    Ok(image.samples)
}

/// Passes over the next marker, and gives its code. In coded data, `ff 00` stands for `ff`.
fn next_marker(data: &mut &[u8]) -> Option<u8> {
    let at = data.windows(2).position(|pair| matches!(pair, [0xff, 1..=0xfe]))?;
    let marker = data[at + 1];
    *data = &data[at + 2..];
    Some(marker)
}

#[derive(Default)]
struct Image<'a> {
    width: usize,
    precision: u8,
    /// The identifier of each channel.
    channels: Vec<u8>,
    is_decoded: Vec<bool>,
    tables: [Table<'a>; 4],
    /// The pixels from one restart marker to the next, or 0.
    restart_interval: usize,
    samples: Vec<u16>,
}

/// The number of codes of each length from 1 to 16, and their symbols in order.
#[derive(Clone, Copy, Default)]
struct Table<'a> {
    counts: &'a [u8],
    symbols: &'a [u8],
}

impl<'a> Image<'a> {
    fn start(&mut self, header: &[u8], size: Size, bytes_left: usize) -> Result<()> {
        let &[precision @ 2..=16, h0, h1, w0, w1, _, ref channels @ ..] = header else {
            return Err(malformed());
        };
        let [height, width] = [[h0, h1], [w0, w1]].map(|n| usize::from(u16::from_be_bytes(n)));
        let channels = channels.as_chunks::<3>().0;
        size.check(width, height, channels.len())?;
        let count = width * height * channels.len();
        let is_subsampled = channels.iter().any(|channel| channel[1] != channels[0][1]);
        // Each sample takes at least a bit.
        if is_subsampled || count == 0 || count / 8 > bytes_left || !self.samples.is_empty() {
            return Err(malformed());
        }
        (self.width, self.precision, self.samples) = (width, precision, vec![0; count]);
        self.channels = channels.iter().map(|channel| channel[0]).collect();
        self.is_decoded = vec![false; channels.len()];
        Ok(())
    }

    fn add_tables(&mut self, mut body: &'a [u8]) -> Option<()> {
        while let [number, rest @ ..] = body {
            let (counts, rest) = rest.split_at_checked(16)?;
            let total = counts.iter().map(|&count| usize::from(count)).sum();
            let (symbols, rest) = rest.split_at_checked(total)?;
            if let Some(table) = self.tables.get_mut(usize::from(*number)) {
                *table = Table { counts, symbols };
            }
            body = rest;
        }
        Some(())
    }

    fn scan(&mut self, header: &[u8], data: &mut &[u8]) -> Option<()> {
        let &[1..=4, ref members @ .., predictor @ 1..=7, _, shift] = header else { return None };
        let mut channels = Vec::new();
        for [identifier, table] in members.as_chunks().0 {
            let is_next = |&at: &usize| self.channels[at] == *identifier && !self.is_decoded[at];
            let channel = (0..self.channels.len()).find(is_next)?;
            self.is_decoded[channel] = true;
            channels.push((channel, *self.tables.get(usize::from(table >> 4))?));
        }
        let (width, stride) = (self.width, self.channels.len());
        let half_range = 1 << self.precision.checked_sub((shift & 15) + 1)?;
        if channels.is_empty() || !self.restart_interval.is_multiple_of(width) {
            return None;
        }
        let pixels = self.samples.len() / stride;
        let interval = if self.restart_interval == 0 { pixels } else { self.restart_interval };
        // Each interval is predicted as if it were an image of its own.
        for (number, part) in self.samples.chunks_mut(interval * stride).enumerate() {
            if number > 0 && next_marker(data)? != FIRST_RESTART + ((number - 1) % 8) as u8 {
                return None;
            }
            let mut bits = Bits { data, byte: 0, left: 0 };
            for pixel in 0..part.len() / stride {
                for (channel, table) in &channels {
                    let at = pixel * stride + channel;
                    let before =
                        |pixels: usize| i32::from(part[at - pixels * stride] >> (shift & 15));
                    let prediction = match pixel {
                        0 => half_range,
                        _ if pixel < width => before(1),
                        _ if pixel % width == 0 => before(width),
                        _ => predict(predictor, before(1), before(width), before(width + 1)),
                    };
                    part[at] = ((prediction + bits.difference(table)?) << (shift & 15)) as u16;
                }
            }
            *data = bits.data;
        }
        Some(())
    }
}

/// Table H.1.
fn predict(predictor: u8, left: i32, above: i32, diagonal: i32) -> i32 {
    match predictor {
        1 => left,
        2 => above,
        3 => diagonal,
        4 => left + above - diagonal,
        5 => left + ((above - diagonal) >> 1),
        6 => above + ((left - diagonal) >> 1),
        _ => (left + above) >> 1,
    }
}

/// Coded data up to the next marker, highest bit first.
struct Bits<'a> {
    data: &'a [u8],
    byte: u8,
    left: u8,
}

impl Bits<'_> {
    fn next(&mut self) -> Option<i32> {
        if self.left == 0 {
            let ([byte @ 0xff, 0, rest @ ..] | [byte @ 0..=0xfe, rest @ ..]) = self.data else {
                return None;
            };
            (self.byte, self.data, self.left) = (*byte, rest, 8);
        }
        self.left -= 1;
        Some(i32::from(self.byte >> self.left & 1))
    }

    /// A Huffman code gives the number of bits that follow. With 3 of them, 100 to 111 stand for
    /// 4 to 7, and 000 to 011 for −7 to −4.
    fn difference(&mut self, table: &Table) -> Option<i32> {
        match self.symbol(table)? {
            0 => Some(0),
            16 => Some(1 << 15),
            length @ 1..16 => {
                let bits = (0..length).try_fold(0, |bits, _| Some(bits << 1 | self.next()?))?;
                Some(if bits >> (length - 1) == 1 { bits } else { bits + 1 - (1 << length) })
            }
            _ => None,
        }
    }

    fn symbol(&mut self, table: &Table) -> Option<u8> {
        // Codes of one length are consecutive numbers, and `rank` counts from the first of them.
        let (mut rank, mut shorter) = (0, 0);
        for count in table.counts.iter().map(|&count| usize::from(count)) {
            rank = rank << 1 | self.next()? as usize;
            if rank < count {
                return table.symbols.get(shorter + rank).copied();
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        None
    }
}
