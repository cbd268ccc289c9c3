//! Packed files in the commands. `eval` and `decode` read them block by block, and the others take
//! them as octrees.

use std::path::Path;
use std::sync::Mutex;

use serde_json::json;
use supercube_core::{Hierarchy, Packed, PackedInfo, ReadError, ReadFailed, Shape, description};

use super::report::{Report, bytes_text};
use crate::formats::{shape_text, zeroed};
use crate::text::Exact;
use crate::{Error, FieldError, Result, Scube, Threads};

/// A cache takes at most this, or else one block.
const MOST_CACHE: usize = 1 << 28;

pub(super) fn is_packed(scube: &Scube) -> bool {
    Hierarchy::of(scube.bytes()) == Some(Hierarchy::Packed)
}

/// A packed file whose start is sound. Its blocks are checked when they are read.
pub(super) struct PackedFile<'a, const D: usize> {
    scube: &'a Scube,
    pub info: PackedInfo<D>,
}

pub(super) type Reader<'a, const D: usize> = Packed<'a, &'a [u8], D>;
type Failure = ReadError<std::convert::Infallible>;

impl<'a, const D: usize> PackedFile<'a, D> {
    /// With `partial`, the file may end anywhere after its overview.
    pub fn open(scube: &'a Scube, partial: bool) -> Result<Self> {
        let explain =
            |error| if partial { scube.explain_prefix(error) } else { scube.explain(error) };
        let info = PackedInfo::read(&mut scube.bytes()).map_err(|error| match error {
            ReadError::File(error) => explain(error),
            _ => error.into(),
        })?;
        if (scube.bytes().len() as u64)
            < if partial { info.overview_len() } else { info.file_len() }
        {
            return Err(explain(FieldError::Truncated));
        }
        description::verify(scube.bytes()).map_err(explain)?;
        Ok(Self { scube, info })
    }

    pub fn is_whole(&self) -> bool {
        self.scube.bytes().len() as u64 >= self.info.file_len()
    }

    pub fn explain(&self, failure: Failure) -> Error {
        match failure {
            ReadError::File(error) => self.scube.explain(error),
            _ => failure.into(),
        }
    }

    /// Runs a job with a cache for so many blocks.
    pub fn read<T>(
        &self,
        blocks: usize,
        job: impl FnOnce(&mut Reader<D>) -> Result<T>,
    ) -> Result<T> {
        let len = self.info.cache_len(blocks).min(MOST_CACHE).max(self.info.cache_len(1));
        let mut cache = zeroed(len as u64)?;
        job(&mut Packed::open(self.scube.bytes(), &mut cache)
            .map_err(|error| self.explain(error))?)
    }

    /// The blocks that a job needs at once to go through the field along its last axis.
    pub fn two_layers(&self) -> usize {
        let (sizes, edges) = (self.info.lattice().sizes(), self.info.block_edges());
        (0..D - 1)
            .map(|axis| sizes[axis].div_ceil(edges[axis]))
            .product::<usize>()
            .saturating_mul(2)
    }

    /// Fills `values` with whole slabs along the last axis, from the `first` on.
    pub fn decode_slabs(
        &self,
        reader: &mut Reader<D>,
        first: usize,
        values: &mut [f32],
    ) -> Result<()> {
        let (mut start, mut size) = ([0; D], self.info.shape().sizes());
        let slab: usize = size[..D - 1].iter().product();
        (start[D - 1], size[D - 1]) = (first, values.len() / slab);
        reader.decode(start, Shape::new(size)?, values).map_err(|error| self.explain(error))
    }

    /// An octree with the same values from one sample to another. No other block is read.
    pub fn to_octree(&self, wanted: [[u32; D]; 2]) -> Result<Scube> {
        self.read(self.two_layers(), |reader| {
            let shared = Mutex::new((reader, None));
            let quanta = |samples, out: &mut [f32]| {
                let (reader, failure) = &mut *shared.lock().map_err(|_| ReadFailed)?;
                reader.decode_quanta(samples, wanted, out).map_err(|cause| {
                    *failure = Some(cause);
                    ReadFailed
                })
            };
            let bytes = self.info.to_field(&quanta, &Threads);
            match shared.into_inner() {
                Ok((_, Some(cause))) => Err(self.explain(cause)),
                _ => Ok(Scube::new(bytes?)),
            }
        })
    }

    pub fn overview_to_octree(&self) -> Result<Scube> {
        self.read(1, |reader| {
            let overview = reader.overview().map_err(|error| self.explain(error))?;
            Ok(Scube::new(self.info.overview_to_field(&overview, &Threads)?))
        })
    }

    /// Checks every block, and tells where the damaged ones lie.
    pub fn verify(&self) -> Result<()> {
        let count = self.info.block_count();
        let (damaged, first) = self.read(1, |reader| {
            let mut damaged = (0..count).filter(|&block| reader.verify(block).is_err());
            let first = damaged.next();
            Ok((1 + damaged.count(), first))
        })?;
        let Some(mut first) = first.map(|block| block as usize) else { return Ok(()) };
        let (sizes, edges) = (self.info.lattice().sizes(), self.info.block_edges());
        let spans = (0..D).zip(["x", "y", "z"]).map(|(axis, name)| {
            let (last, edge) = (sizes[axis] - 1, edges[axis]);
            let along = last.div_ceil(edge).max(1);
            let low = first % along * edge;
            first /= along;
            format!("{name} {low} to {}", last.min(low + edge))
        });
        let spans = spans.collect::<Vec<_>>().join(", ");
        Err(self.scube.named(Error::new(format_args!(
            "{damaged} of {count} blocks cannot be read, the first at {spans}; queries elsewhere \
                 still work, but copy or build the file again"
        ))))
    }

    /// Unless the file `is_whole`, the error is the overview's.
    pub fn report(&self, path: &Path, is_whole: bool) -> Result<Report> {
        let (info, mut report) = (&self.info, Report::about(path));
        let (level, coarse, nodes) = self.read(1, |reader| {
            let overview = reader.overview().map_err(|error| self.explain(error))?;
            Ok((overview.level(), overview.max_error(), overview.shape().sizes()))
        })?;
        let (summary, shape) = (info.summary(), info.shape());
        report.add_shape(&shape.sizes(), &info.placement());
        report.add_json(json!({ "hierarchy": "packed" }));
        report.add_periods(&Vec::from_iter((0..D).map(|axis| info.period(axis))));
        report.add_json(json!({ "complete": is_whole, "level": if is_whole { 0 } else { level } }));
        report.add_range(summary.range(), info.has_missing());
        if is_whole {
            report.add_size(info.file_len(), shape.sample_count());
            report.add_error(info.max_error(), &summary, Some(summary.psnr()));
            report.add_focus(info.max_error(), &summary);
        } else {
            report.add_size(self.scube.bytes().len() as u64, shape.sample_count());
            report.add_error(coarse, &summary, None);
            report.add("prefix", "the overview; the rest is cut off", json!({}));
        }
        let (count, edges, cache) = (
            info.block_count(),
            info.block_edges(),
            [1, 1 << D].map(|blocks| info.cache_len(blocks)),
        );
        let line = format_args!(
            "{count} of {} cells; a cache takes {} bytes for one and {} for {}",
            shape_text(&edges),
            cache[0],
            cache[1],
            1 << D
        );
        report.add(
            "blocks",
            line,
            json!({ "blocks": count, "block_edges": &edges[..], "cache_bytes": cache[0] }),
        );
        let (nodes, bytes) = (shape_text(&nodes), info.overview_len());
        let line = format_args!(
            "{nodes} in the first {}, with an error of at most {}",
            bytes_text(bytes),
            Exact(coarse)
        );
        report.add(
            "overview",
            line,
            json!({ "overview": { "level": level, "bytes": bytes, "max_error": coarse } }),
        );
        Ok(report)
    }
}
