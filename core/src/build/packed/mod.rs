//! Writing packed files. A *draft* fixes all that the blocks share, the blocks are encoded apart
//! from each other, and joining them adds the index.

mod block;
mod counts;
mod fit;
mod join;
mod measure;
mod packer;
mod plan;
mod record;
mod search;
mod sizes;
mod train;
mod units;
#[cfg(feature = "alloc")]
mod unpack;

pub use self::join::Output;
pub use self::packer::Packer;

use self::plan::Task;
use self::units::Units;
use super::focus::Tolerance;
use super::quantizer::{Quantizer, round_down};
use super::{Buffers, BuildError, Encoder, Prefer};

/// Where a draft is written, and the rest of the scratch.
struct Space<'a> {
    draft: &'a mut [u8],
    scratch: &'a mut [f32],
}

impl<const D: usize> Encoder<'_, D> {
    /// As [`Encoder::write`] with [`Prefer::Smallest`], for a file that need not fit in memory. The
    /// memory that it takes does not grow with the field, but for the words of a level set.
    ///
    /// The file begins at the start of `output`, and what lies past its length is no part of it. The
    /// [`Buffers`]' own output may be empty.
    ///
    /// # Errors
    /// As [`Encoder::write`], and if the options prefer another layout.
    pub fn write_to(&self, output: &mut dyn Output, buffers: Buffers) -> Result<u64, BuildError> {
        let Buffers { scratch, words, .. } = buffers;
        self.refuse_other_layouts()?;
        let (draft, scratch) =
            scratch.split_at_mut_checked(self.draft_floats()).ok_or(BuildError::ScratchTooSmall)?;
        let space = &mut Space { draft: bytemuck::must_cast_slice_mut(draft), scratch };
        let tolerance = self.tolerance(words)?;
        let task = match self.bound() {
            Some(bound) => self.task(bound, tolerance.as_ref())?,
            None => self.search(space)?,
        };
        match self.pack(task, space, output) {
            // Values near the largest `f32` overflow when they are rounded, so they stay as they are.
            Err(BuildError::Overflow) if self.bound().is_some() => {
                let units = Units::new(&self.survey, Quantizer::raw(&self.survey), 0.0);
                self.pack(Task { units, ..task }, space, output)
            }
            result => result,
        }
    }

    /// Writes the draft from which a [`Packer`] builds the file in pieces, and gives its length. That
    /// is a few kilobytes, and at most 5 MB.
    ///
    /// `retries` is 0 at first, and one more after each [`BuildError::BlockTooLong`].
    ///
    /// # Errors
    /// As [`Encoder::write`]. The options must have [`Prefer::Smallest`], a maximum error and no focus.
    pub fn plan(&self, buffers: Buffers, retries: u32) -> Result<usize, BuildError> {
        self.refuse_other_layouts()?;
        let bound = self.bound().filter(|_| self.options.focus.is_none());
        let bound =
            bound.ok_or(BuildError::Invalid("goal, which in pieces must be one maximum error,"))?;
        self.draft(self.task(bound, None)?, retries, buffers.output, buffers.scratch)
    }

    fn refuse_other_layouts(&self) -> Result<(), BuildError> {
        match self.options.prefer {
            Prefer::Smallest => Ok(()),
            _ => Err(BuildError::Invalid("preference, which must be for the smallest file,")),
        }
    }

    pub(super) fn check_cache(&self) -> Result<(), BuildError> {
        match (self.options.prefer, self.options.cache) {
            (Prefer::Smallest, _) => self.tilings().next().map(drop).ok_or(self.cache_too_small()),
            (_, Some(_)) => Err(BuildError::Invalid("cache, which only the smallest layout has,")),
            (_, None) => Ok(()),
        }
    }

    fn draft_floats(&self) -> usize {
        self.tilings().last().map_or(0, |tiling| sizes::draft_len(&tiling).div_ceil(4))
    }

    pub(super) fn packed_scratch_len(&self) -> usize {
        let lens = self.tilings().map(|tiling| packer::scratch_len(&tiling, self.workers));
        self.draft_floats() + lens.max().unwrap_or(0)
    }

    pub(super) fn packed_output_len(&self) -> usize {
        let len = self.tilings().map(|tiling| sizes::output_len(&tiling)).max();
        len.unwrap_or(0).try_into().unwrap_or(usize::MAX)
    }

    fn task<'t>(
        &self,
        bound: f64,
        tolerance: Option<&'t Tolerance<'t, D>>,
    ) -> Result<Task<'t, D>, BuildError> {
        let units = Units::new(&self.survey, self.quantizer(bound)?, self.available(bound));
        let outside = self.options.focus.map_or(bound, |focus| focus.outside_error);
        Ok(Task { units, tolerance, limits: [bound, outside].map(round_down) })
    }

    /// Drafts a file and lets `finish` encode it, with smaller blocks until each fits the cache.
    fn with_draft<T>(
        &self,
        task: Task<D>,
        space: &mut Space,
        mut finish: impl FnMut(&Packer<D>, &mut [f32]) -> Result<T, BuildError>,
    ) -> Result<T, BuildError> {
        let mut retries = 0;
        loop {
            let len = self.draft(task, retries, space.draft, space.scratch)?;
            let packer = Packer::new(&space.draft[..len]).map_err(|_| BuildError::Overflow)?;
            match finish(&packer, space.scratch) {
                Err(BuildError::BlockTooLong) => retries += 1,
                result => return result,
            }
        }
    }

    fn pack(
        &self,
        task: Task<D>,
        space: &mut Space,
        output: &mut dyn Output,
    ) -> Result<u64, BuildError> {
        self.with_draft(task, space, |packer, scratch| {
            let (blocks, mut end) = (0..packer.info.block_count(), packer.pieces_at());
            let how = (&self.source, task.tolerance, true);
            packer.encode_with(how, blocks, scratch, self.workers, &mut |part| {
                output.write(end, part)?;
                end += part.len() as u64;
                Ok(())
            })?;
            packer.join(output, end, scratch)
        })
    }
}
