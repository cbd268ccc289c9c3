//! Encoding ranges of blocks from a draft.

use core::ops::Range;

use super::block::Workspace;
use super::record::{self, Errors, Head};
use super::units::Units;
use super::{measure, sizes};
use crate::build::BuildError;
use crate::build::focus::Tolerance;
use crate::build::lanes::{Lanes, lane_count};
use crate::container::Error;
use crate::container::bytes::Writer;
use crate::grid::Block;
use crate::packed::codec::{self, range};
use crate::packed::storage::checksum;
use crate::packed::tiling::Tiling;
use crate::packed::{Overview, Packed, PackedInfo, ReadError};
use crate::source::Source;
use crate::work::{Workers, vectorized};

/// More lanes would take a build past 512 MB.
const MOST_LANES: usize = 16;

/// Takes the bytes of a piece, a part at a time.
type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), BuildError>;

/// Builds a packed file in pieces, which may be encoded on different machines.
///
/// [`Encoder::plan`](crate::Encoder::plan) writes a *draft* of a few kilobytes. With it, each worker
/// encodes a range of blocks, and reads no other samples than theirs. The pieces are then laid end to
/// end and joined. The file has the bytes that [`Encoder::write`](crate::Encoder::write) gives.
///
/// ```
/// use supercube_core::{Buffers, BuildOptions, Encoder, Goal, Packer, Prefer, Serial, Shape, Source};
///
/// let samples: Vec<f32> = (0..600 * 300).map(|i| (i as f32 * 0.01).sin()).collect();
/// let source = Source::new(Shape::new([600, 300])?, &samples);
/// let mut options = BuildOptions::new(Goal::MaxError(0.01));
/// options.prefer = Prefer::Smallest;
/// let encoder = Encoder::new(source, options, &Serial)?;
/// let (mut draft, mut scratch) = (vec![0; 1 << 20], vec![0.0; encoder.scratch_len()]);
/// let len = encoder.plan(Buffers::new(&mut draft, &mut scratch), 0)?;
///
/// let packer = Packer::<2>::new(&draft[..len])?;
/// let mut file = vec![0; packer.pieces_at() as usize];
/// for blocks in [0..2, 2..packer.info().block_count()] {
///     packer.encode(&source, blocks, &mut scratch, &Serial, &mut |part| Ok(file.extend(part)))?;
/// }
/// let end = file.len() as u64;
/// let len = packer.join(&mut &mut file[..], end, &mut scratch)? as usize;
///
/// let mut whole = vec![0; 1 << 20];
/// let whole_len = encoder.write(Buffers::new(&mut whole, &mut scratch))?;
/// assert_eq!(file[..len], whole[..whole_len]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Packer<'a, const D: usize> {
    /// The start of the file, with what its blocks may not pass in place of what they measure.
    pub(super) draft: &'a [u8],
    pub(super) info: PackedInfo<D>,
}

/// What every block of a range is encoded with.
struct Job<'a, const D: usize> {
    info: &'a PackedInfo<D>,
    source: &'a Source<'a, D>,
    overview: Overview<'a, D>,
    tolerance: Option<&'a Tolerance<'a, D>>,
    /// Whether each block is read back. A search for a goal takes the writer's word until the end.
    checks: bool,
}

impl<'a, const D: usize> Packer<'a, D> {
    /// Checks a draft.
    ///
    /// # Errors
    /// If the bytes are no sound draft of `D` axes.
    pub fn new(mut draft: &'a [u8]) -> Result<Self, Error> {
        match PackedInfo::read(&mut draft) {
            Ok(info)
                if info.blocks_len == 0
                    && info.index_at == draft.len() as u64
                    && info.header.sections == 2 =>
            {
                Ok(Self { draft, info })
            }
            Err(ReadError::File(error)) => Err(error),
            _ => Err(Error::Invalid("draft")),
        }
    }

    /// The shape and the blocks of the file. Its errors and lengths are not known yet.
    pub fn info(&self) -> &PackedInfo<D> {
        &self.info
    }

    /// The length of the scratch for [`Packer::encode`] and [`Packer::join`].
    pub fn scratch_len(&self, workers: &dyn Workers) -> usize {
        scratch_len(&self.info.tiling, workers)
    }

    /// Gives `sink` the piece for a range of blocks, each checked at every sample with the reader.
    /// The source has the whole field's shape, but only those blocks' samples are read from it.
    ///
    /// # Errors
    /// [`BuildError::BlockTooLong`] calls for a new draft with one more retry. Others are those of
    /// the source, the sink or the arguments.
    pub fn encode(
        &self,
        source: &Source<D>,
        blocks: Range<u32>,
        scratch: &mut [f32],
        workers: &dyn Workers,
        sink: Sink,
    ) -> Result<(), BuildError> {
        self.encode_with((source, None, true), blocks, scratch, workers, sink)
    }

    pub(super) fn encode_with(
        &self,
        (source, tolerance, checks): (&Source<D>, Option<&Tolerance<D>>, bool),
        blocks: Range<u32>,
        scratch: &mut [f32],
        workers: &dyn Workers,
        sink: Sink,
    ) -> Result<(), BuildError> {
        let (info, tiling) = (&self.info, &self.info.tiling);
        if source.shape != info.shape() || blocks.end > info.block_count() {
            return Err(BuildError::Invalid("source or range of blocks"));
        } else if blocks.is_empty() {
            return Ok(());
        }
        let (cache, scratch) =
            scratch.split_at_mut_checked(cache_len(tiling)).ok_or(BuildError::ScratchTooSmall)?;
        let invalid = |_| BuildError::Invalid("draft");
        let mut draft = Packed::<_, D>::open(self.draft, bytemuck::must_cast_slice_mut(cache))
            .map_err(invalid)?;
        let job =
            Job { info, source, overview: draft.overview().map_err(invalid)?, tolerance, checks };

        let size = sizes::lane(tiling);
        let count = (scratch.len() / (size.floats + size.bytes / 4)).min(MOST_LANES);
        let (floats, bytes) = scratch.split_at_mut(count * size.floats);
        let mut lanes =
            Lanes { workers, size, floats, bytes: bytemuck::must_cast_slice_mut(bytes) };
        // Runs are counted along each row of blocks, and the range may begin and end within one.
        let (run, width) = (sizes::run_len(tiling), tiling.counts[0]);
        let runs_a_row = width.div_ceil(run);
        let [first, last] = [blocks.start, blocks.end - 1]
            .map(|block| block / width * runs_a_row + block % width / run);
        let work = |number: u64, floats: &mut [f32], out: &mut Writer| {
            let number = first + number as u32;
            let (row, x) = (number / runs_a_row * width, number % runs_a_row * run);
            job.run(
                (row + x).max(blocks.start)..(row + width.min(x + run)).min(blocks.end),
                floats,
                out,
            )
        };
        lanes
            .run("packing", u64::from(last - first + 1), &work, &mut |_, (), records| sink(records))
    }
}

/// The floats in which a draft is opened, to have its overview.
fn cache_len<const D: usize>(tiling: &Tiling<D>) -> usize {
    sizes::cache_for(tiling, sizes::most_bytes(tiling.largest().len()) as u32).div_ceil(4) as usize
}

pub(super) fn scratch_len<const D: usize>(tiling: &Tiling<D>, workers: &dyn Workers) -> usize {
    let (size, runs) = (sizes::lane(tiling), tiling.count().div_ceil(sizes::run_len(tiling)));
    cache_len(tiling)
        + lane_count(workers, runs.into()).min(MOST_LANES) * (size.floats + size.bytes / 4)
}

impl<const D: usize> Job<'_, D> {
    /// Writes the records of some blocks that follow each other along x.
    fn run(
        &self,
        blocks: Range<u32>,
        scratch: &mut [f32],
        out: &mut Writer,
    ) -> Result<(), BuildError> {
        let tiling = &self.info.tiling;
        let samples_of = |block: u32| tiling.samples(tiling.place(block));
        let window =
            Block::between(samples_of(blocks.start).first, samples_of(blocks.end - 1).last());
        let (all, scratch) = scratch.split_at_mut(window.len());
        let is_absent = self.source.is_known_missing(&window);
        if !is_absent {
            self.source.read_block(&self.info.header.grid, 0, &window, all)?;
        }
        for number in blocks {
            let block = samples_of(number);
            let (mut space, width) = (Workspace::new(&block, scratch), block.size[0] as usize);
            let mut head = Head { len: 0, errors: Errors::default() };
            if !is_absent {
                for (row, samples) in block.rows().zip(space.samples.chunks_exact_mut(width)) {
                    samples.copy_from_slice(&all[window.index(row) as usize..][..width]);
                }
                let bytes = out.bytes.get_mut(out.len + record::LONGEST_HEAD..).unwrap_or_default();
                head = self.block(number, &block, &mut space, &mut Writer::new(bytes))?;
            }
            head.write(out);
            out.reserve(head.len as usize);
        }
        Ok(())
    }

    fn block(
        &self,
        number: u32,
        block: &Block<D>,
        space: &mut Workspace,
        out: &mut Writer,
    ) -> Result<Head, BuildError> {
        let PackedInfo { header, model, index, .. } = self.info;
        let (zero, scale) = (header.zero, header.scale);
        let units = Units { zero, scale, step: model.steps[0], holds_floats: model.holds_floats };
        if !space.prepare(block, units, self.tolerance) && model.has_missing {
            return Ok(Head { len: 0, errors: Errors::default() });
        }
        let len =
            range::Encoder::run(out.bytes, |bits| _ = space.code(model, block.size, bits, None));
        out.reserve(len.ok_or(BuildError::BlockTooLong)?);
        out.put(&checksum(&out.bytes[..out.len], index.block_seed(number)).to_le_bytes());
        let bytes = out.bytes.get(..out.len).filter(|bytes| bytes.len() <= index.longest as usize);
        let bytes = bytes.ok_or(BuildError::BlockTooLong)?;
        if self.checks {
            space.values.fill(0);
            codec::decode(model, block.size, bytes, space.values, space.work)
                .ok_or(BuildError::ScratchTooSmall)?;
        }
        let place = (block, &self.source.shape);
        let errors = vectorized(
            #[inline(always)]
            || measure::errors(place, space.samples, space.values, &self.overview, self.tolerance),
        );
        Ok(Head { len: out.len as u32, errors: errors.widened(self.source.rounding.into()) })
    }
}
