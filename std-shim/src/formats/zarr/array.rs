//! Finds the chunks that a box touches, in files of their own or in shards.

use serde_json::Value;

use super::Store;
use super::codecs::Codecs;
use super::metadata::unsupported;
use crate::error::bail;
use crate::formats::cf::Array;
use crate::formats::cf::blocks::{copy_box, for_each_index, offset, strides};
use crate::formats::chunks::LARGEST_CHUNK;
use crate::formats::codec::damaged;
use crate::formats::input::Input;
use crate::formats::{Dtype, zeroed};
use crate::{Error, Result};

pub(super) struct Chunked {
    pub store: Store,
    pub path: String,
    /// What the name of each file starts with.
    pub keys: String,
    pub separator: String,
    pub dtype: Dtype,
    pub fill: Vec<u8>,
    pub chunk: Vec<u64>,
    pub codecs: Codecs,
    pub shards: Option<Shards>,
}

/// Files that hold several chunks, and an index with the offset and the length of each.
pub(super) struct Shards {
    /// The chunks along each axis.
    counts: Vec<u64>,
    index: Codecs,
    has_index_first: bool,
}

/// The bytes in an array of this shape, if one of that size may be unpacked.
fn checked_len(shape: &[u64], width: usize) -> Result<usize> {
    match shape.iter().fold(width, |len, &size| len.saturating_mul(size as usize)) {
        len @ ..=LARGEST_CHUNK => Ok(len),
        _ => bail!("a chunk or a shard's index is over 128 MiB; save it in smaller ones"),
    }
}

impl Shards {
    pub fn new(settings: &Value, shard: &[u64], chunk: &[u64]) -> Result<Self> {
        let divides = |(all, one): (&u64, &u64)| *all > 0 && all.is_multiple_of(*one);
        let index = Codecs::of_version_3(&settings["index_codecs"], shard.len() + 1)?;
        if shard.len() != chunk.len()
            || !shard.iter().zip(chunk).all(divides)
            || !index.order.is_sorted()
        {
            return Err(unsupported("sharding", settings));
        }
        let counts = shard.iter().zip(chunk).map(|(all, one)| all / one).collect();
        Ok(Self { counts, index, has_index_first: settings["index_location"] == "start" })
    }

    fn read_index(&self, file: &Input) -> Result<Vec<u64>> {
        let len = checked_len(&self.counts, 16)?;
        let stored = (len + 4 * self.index.count()) as u64;
        let start = if self.has_index_first { 0 } else { file.len.saturating_sub(stored) };
        let bytes = self.index.decode(file.bytes_at(start, stored)?, len)?;
        let number = if self.index.big_endian { u64::from_be_bytes } else { u64::from_le_bytes };
        Ok(bytes.as_chunks().0.iter().map(|&bytes| number(bytes)).collect())
    }
}

/// Visits the tiles of a grid that a box touches, each with its index and its part of the box.
fn for_each_tile(
    start: &[u64],
    size: &[u64],
    tile: &[u64],
    visit: &mut dyn FnMut([&[u64]; 3]) -> Result<()>,
) -> Result<()> {
    let each = |of: &dyn Fn(usize) -> u64| Vec::from_iter((0..size.len()).map(of));
    let counts = each(&|a| (start[a] + size[a] - 1) / tile[a] - start[a] / tile[a] + 1);
    for_each_index(&counts, &mut |step| {
        let index = each(&|a| start[a] / tile[a] + step[a]);
        let from = each(&|a| start[a].max(index[a] * tile[a]));
        let part = each(&|a| (start[a] + size[a]).min((index[a] + 1) * tile[a]) - from[a]);
        visit([&index, &from, &part])
    })
}

impl Array for Chunked {
    fn dtype(&self) -> Dtype {
        self.dtype
    }

    fn chunk(&self) -> Option<Vec<u64>> {
        Some(self.chunk.clone())
    }

    fn stored_len(&self) -> u64 {
        self.store.len_of(&self.path)
    }

    fn read(&self, start: &[u64], size: &[u64]) -> Result<Vec<u8>> {
        let (width, axes) = (self.dtype.size(), 0..size.len());
        let len = checked_len(&self.chunk, width)?;
        let mut out = zeroed(size.iter().product::<u64>() * width as u64)?;
        out.chunks_exact_mut(width).for_each(|number| number.copy_from_slice(&self.fill));
        let out_steps = strides(size, width as u64);
        let stored_shape = Vec::from_iter(self.codecs.order.iter().map(|&axis| self.chunk[axis]));
        let mut steps = vec![0; size.len()];
        for (&axis, step) in self.codecs.order.iter().zip(strides(&stored_shape, width as u64)) {
            steps[axis] = step;
        }
        let counts =
            self.shards.as_ref().map_or(vec![1; size.len()], |shards| shards.counts.clone());
        let in_a_file = Vec::from_iter(axes.clone().map(|axis| counts[axis] * self.chunk[axis]));
        for_each_tile(start, size, &in_a_file, &mut |[index, from, part]| {
            let key = Vec::from_iter(index.iter().map(u64::to_string)).join(&self.separator);
            let key = format!("{}{key}", self.keys);
            let Some(file) = self.store.get(&key)? else { return Ok(()) };
            let in_file = |error| Error::new(format_args!("{key}: {error}"));
            let places =
                self.shards.as_ref().map(|shards| shards.read_index(&file).map_err(in_file));
            let places = places.unwrap_or(Ok(vec![0, file.len]))?;
            let copied = for_each_tile(from, part, &self.chunk, &mut |[index, from, part]| {
                let number = axes.clone().fold(0, |sum, a| sum * counts[a] + index[a] % counts[a]);
                let (at, stored) = (places[2 * number as usize], places[2 * number as usize + 1]);
                if (at, stored) == (u64::MAX, u64::MAX) {
                    return Ok(());
                } else if stored > Codecs::most_packed(len) as u64 {
                    return Err(damaged("a chunk is longer than it can be"));
                }
                let bytes = self.codecs.decode(file.bytes_at(at, stored)?, len)?;
                let in_chunk = Vec::from_iter(axes.clone().map(|a| from[a] % self.chunk[a]));
                let in_out = Vec::from_iter(axes.clone().map(|a| from[a] - start[a]));
                let to = &mut out[offset(&in_out, &out_steps) as usize..];
                copy_box(
                    (&bytes[offset(&in_chunk, &steps) as usize..], &steps),
                    (to, &out_steps),
                    part,
                    width,
                );
                Ok(())
            });
            copied.map_err(in_file)
        })?;
        Ok(out)
    }
}
