//! The samples of many tiles, which wait in one temporary file so that memory holds none of them.

use std::collections::BTreeSet;

use crate::formats::input::Input;
use crate::formats::load::Spill;
use crate::{Result, Volume};

/// Heights are mostly whole metres, which are kept in 16 bits with this for a missing one.
const NO_HEIGHT: i16 = i16::MIN;

#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub first: [i64; 2],
    pub size: [i64; 2],
    /// Where its samples start in the file, and the bytes of each.
    at: u64,
    width: usize,
}

impl Tile {
    pub fn end(&self, axis: usize) -> i64 {
        self.first[axis] + self.size[axis]
    }
}

pub(super) struct TileStore {
    spill: Spill,
    len: u64,
}

impl TileStore {
    pub fn new() -> Result<Self> {
        Ok(Self { spill: Spill::new()?, len: 0 })
    }

    pub fn add(&mut self, tile: &Volume, first: [i64; 2]) -> Result<Tile> {
        let mut is_short = true;
        let fits = |sample: &f32| {
            sample.is_nan() | (f32::from((*sample as i16).max(-i16::MAX)) == *sample)
        };
        tile.for_each_piece(0..tile.sample_count(), |piece| {
            is_short &= piece.iter().all(fits);
            Ok(())
        })?;
        tile.for_each_piece(0..tile.sample_count(), |piece| {
            let short = |sample: &f32| {
                if sample.is_nan() { NO_HEIGHT } else { *sample as i16 }.to_le_bytes()
            };
            match is_short {
                true => self.spill.write(Vec::from_iter(piece.iter().map(short)).as_flattened()),
                false => self.spill.write_samples(piece),
            }
        })?;
        let (at, width) = (self.len, if is_short { 2 } else { 4 });
        self.len += tile.sample_count() * width as u64;
        Ok(Tile { first, size: [0, 1].map(|axis| tile.shape[axis] as i64), at, width })
    }

    /// The tiles lie between 0 and `end`.
    pub fn finish(self, tiles: Vec<Tile>, end: [i64; 2]) -> Result<Mosaic> {
        let cuts = BTreeSet::from_iter(tiles.iter().flat_map(|tile| [tile.first[1], tile.end(1)]));
        let mut bands =
            Vec::from_iter(cuts.into_iter().map(|first| Band { first, tiles: Vec::new() }));
        for (number, tile) in tiles.iter().enumerate() {
            let [from, to] =
                [tile.first[1], tile.end(1)].map(|y| bands.partition_point(|band| band.first < y));
            bands[from..to].iter_mut().for_each(|band| band.tiles.push(number));
        }
        bands.iter_mut().for_each(|band| band.tiles.sort_by_key(|&number| tiles[number].first[0]));
        let widest = tiles.iter().map(|tile| tile.size[0]).max().unwrap_or(0);
        Ok(Mosaic { file: self.spill.into_input()?, tiles, bands, widest, width: end[0] })
    }
}

/// Rows that the same tiles cross, up to the next band. The tiles are in order along x.
struct Band {
    first: i64,
    tiles: Vec<usize>,
}

pub(crate) struct Mosaic {
    file: Input,
    tiles: Vec<Tile>,
    /// The last begins after all rows.
    bands: Vec<Band>,
    widest: i64,
    width: i64,
}

impl Mosaic {
    /// A sample's place, and the number of its band.
    fn find(&self, index: u64) -> ([i64; 2], usize) {
        let (x, y) = (index as i64 % self.width, index as i64 / self.width);
        ([x, y], self.bands.partition_point(|band| band.first <= y) - 1)
    }

    /// The tiles of a band that end after `x`, in order along x.
    fn after(&self, band: usize, x: i64) -> impl Iterator<Item = usize> {
        let tiles = &self.bands[band].tiles;
        let passed = tiles.partition_point(|&tile| self.tiles[tile].first[0] + self.widest <= x);
        tiles[passed..].iter().copied().filter(move |&tile| self.tiles[tile].end(0) > x)
    }

    /// How many samples from `start` on lie in no tile.
    pub fn missing_from(&self, start: u64) -> u64 {
        let ([x, y], band) = self.find(start);
        let end = match self.after(band, x).next() {
            Some(tile) => self.tiles[tile].first[0].max(x),
            None if self.bands[band].tiles.is_empty() => {
                (self.bands[band + 1].first - y) * self.width
            }
            None => self.width,
        };
        (end - x) as u64
    }

    /// Where tiles overlap, the first by name that has a sample counts.
    pub fn read(&self, mut start: u64, step: usize, mut out: &mut [f32]) -> Result<()> {
        out.fill(f32::NAN);
        while !out.is_empty() {
            let ([x, y], band) = self.find(start);
            let len = if step == 1 { out.len().min((self.width - x) as usize) } else { 1 };
            let (row, rest) = out.split_at_mut(len);
            let crossing =
                self.after(band, x).take_while(|&tile| self.tiles[tile].first[0] < x + len as i64);
            for tile in BTreeSet::from_iter(crossing) {
                self.fill_gaps(&self.tiles[tile], [x, y], row)?;
            }
            (start, out) = (start + (len * step) as u64, rest);
        }
        Ok(())
    }

    /// Gives the missing samples in part of a row the values that a tile has there.
    fn fill_gaps(&self, tile: &Tile, [x, y]: [i64; 2], row: &mut [f32]) -> Result<()> {
        let (from, to) = (x.max(tile.first[0]), tile.end(0).min(x + row.len() as i64));
        let index = (y - tile.first[1]) * tile.size[0] + from - tile.first[0];
        let width = tile.width as u64;
        let bytes =
            self.file.bytes_at(tile.at + index as u64 * width, (to - from) as u64 * width)?;
        let row = row[(from - x) as usize..].iter_mut();
        let fill = |out: &mut f32, sample: f32| *out = if out.is_nan() { sample } else { *out };
        if tile.width == 2 {
            let height = |height: i16| if height == NO_HEIGHT { f32::NAN } else { height.into() };
            row.zip(bytes.as_chunks().0)
                .for_each(|(out, &own)| fill(out, height(i16::from_le_bytes(own))));
        } else {
            row.zip(bytes.as_chunks().0).for_each(|(out, &own)| fill(out, f32::from_le_bytes(own)));
        }
        Ok(())
    }

    /// The first sample that two tiles share, and the end of those.
    fn shared(&self, pair: [usize; 2]) -> [[i64; 2]; 2] {
        let [a, b] = pair.map(|tile| self.tiles[tile]);
        [
            [0, 1].map(|axis| a.first[axis].max(b.first[axis])),
            [0, 1].map(|axis| a.end(axis).min(b.end(axis))),
        ]
    }

    /// Each pair of tiles that share samples, with the shorter side of what they share.
    pub(super) fn overlaps(&self) -> impl Iterator<Item = ([usize; 2], i64)> {
        let mut pairs = BTreeSet::new();
        for band in &self.bands {
            for (place, &a) in band.tiles.iter().enumerate() {
                let later = band.tiles[place + 1..].iter();
                let later = later.take_while(|&&b| self.tiles[b].first[0] < self.tiles[a].end(0));
                pairs.extend(later.map(|&b| [a.min(b), a.max(b)]));
            }
        }
        pairs.into_iter().map(|pair| {
            let [first, end] = self.shared(pair);
            (pair, (end[0] - first[0]).min(end[1] - first[1]))
        })
    }

    /// Over the samples that both of two tiles have.
    pub(super) fn largest_difference(&self, pair: [usize; 2]) -> Result<f32> {
        let [first, end] = self.shared(pair);
        (first[1]..end[1]).try_fold(0.0, |largest: f32, y| {
            let mut rows = pair.map(|_| vec![f32::NAN; (end[0] - first[0]) as usize]);
            for (tile, row) in pair.into_iter().zip(&mut rows) {
                self.fill_gaps(&self.tiles[tile], [first[0], y], row)?;
            }
            Ok(rows[0]
                .iter()
                .zip(&rows[1])
                .fold(largest, |largest, (a, b)| largest.max((a - b).abs())))
        })
    }
}
