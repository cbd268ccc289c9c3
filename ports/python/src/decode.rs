//! Boxes of samples.

use std::array;

use pyo3::prelude::*;
use supercube::cli::bindings::zeroed;
use supercube::with_dimensions;
use supercube::{Packed, PackedInfo, Shape};

use crate::cursor::Store;
use crate::errors::{Result, invalid};
use crate::file::File;
use crate::work::{Progress, for_each, run};

/// So many samples are worth a thread, and their scratch stays in the processor's cache.
const PIECE: usize = 1 << 17;

/// Some slabs along the last axis of one frame.
struct Piece<'a, const D: usize> {
    frame: usize,
    first: [usize; D],
    size: Shape<D>,
    out: &'a mut [f32],
}

impl File {
    /// `spans` has the first sample and the number of samples along each axis, x first.
    pub fn decode_box(
        &self,
        py: Python,
        channel: usize,
        frames: &[usize],
        spans: &[[usize; 2]],
        progress: Progress,
    ) -> Result<Vec<f32>> {
        let count = spans.iter().fold(frames.len(), |all, [_, len]| all.saturating_mul(*len));
        let mut samples = zeroed(count)?;
        with_dimensions!(self.table().dimensions(), D => {
            let spans: [_; D] = spans.try_into().map_err(invalid)?;
            let pieces = py.detach(|| self.pieces(channel, frames, spans, &mut samples))?;
            if count <= PIECE && pieces.len() <= 2 && progress.is_none() {
                py.detach(|| pieces.into_iter().try_for_each(|piece| self.fill(channel, piece)))?;
            } else {
                let fill = &|piece| self.fill(channel, piece);
                run(py, progress, |watch| for_each(watch, "decoding", pieces, fill))?;
            }
        });
        Ok(samples)
    }

    /// The bytes of a packed field, unless all its samples are missing.
    fn packed(&self, channel: usize, frame: usize) -> Option<Store> {
        let range = self.table().field_range(channel, frame);
        let range = range.filter(|range| self.table().is_packed() && !range.is_empty())?;
        Some(Store { start: range.start, ..self.store().clone() })
    }

    fn pieces<'a, const D: usize>(
        &self,
        channel: usize,
        frames: &[usize],
        spans: [[usize; 2]; D],
        mut samples: &'a mut [f32],
    ) -> Result<Vec<Piece<'a, D>>> {
        let [mut first, mut size]: [[_; D]; 2] =
            [0, 1].map(|part| array::from_fn(|a| spans[a][part]));
        let slab: usize = size[..D - 1].iter().product();
        // Pieces end where blocks or supercubes do, so that none is decoded twice. The fields of a
        // table mostly have blocks of one size.
        let edge = match frames.iter().find_map(|&frame| self.packed(channel, frame)) {
            Some(mut store) => PackedInfo::<D>::read(&mut store)?.block_edges()[D - 1],
            None => [64, 8, 4][D - 1],
        };
        let (at_once, mut pieces) =
            ((PIECE / slab.max(1)).max(1).next_multiple_of(edge), Vec::new());
        for &frame in frames {
            let [mut at, len] = spans[D - 1];
            let end = at + len;
            while at < end {
                (first[D - 1], size[D - 1]) = (at, (at_once - at % at_once).min(end - at));
                let out;
                (out, samples) = samples.split_at_mut(slab * size[D - 1]);
                pieces.push(Piece { frame, first, size: Shape::new(size)?, out });
                at += size[D - 1];
            }
        }
        Ok(pieces)
    }

    fn fill<const D: usize>(&self, channel: usize, piece: Piece<D>) -> Result<()> {
        let Piece { frame, first, size, out } = piece;
        if let Some(mut store) = self.packed(channel, frame) {
            let info = PackedInfo::<D>::read(&mut store)?;
            if !self.is_as_listed(&info, [channel, frame]) {
                return Err(invalid("the file is damaged, or has changed since it was opened"));
            }
            let mut cache = zeroed(info.cache_len(1))?;
            Packed::open(store, &mut cache)?.decode(first, size, out)?;
        } else if !self.table().is_packed()
            && let Some(owned) = self.octree([channel, frame])?
        {
            let field = owned.field::<D>()?;
            field.decode(first, size, out, &mut zeroed(field.decode_scratch_len(size))?)?;
        } else {
            out.fill(f32::NAN);
        }
        Ok(())
    }

    fn is_as_listed<const D: usize>(
        &self,
        info: &PackedInfo<D>,
        [channel, frame]: [usize; 2],
    ) -> bool {
        let (table, values) = (self.table(), info.summary().range());
        let len = table.field_range(channel, frame).map(|range| range.end - range.start);
        let holds = |all: supercube::Interval| all.low <= values.low && values.high <= all.high;
        len == Some(info.file_len())
            && info.shape().sizes() == table.sizes()[..D]
            && table.channel(channel).is_some_and(|own| holds(own.range))
    }
}
