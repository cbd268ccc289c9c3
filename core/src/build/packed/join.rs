//! Turning the pieces of a packed file into the file, where they lie.

use super::packer::Packer;
use super::record::{Head, LONGEST_HEAD, Totals};
use crate::build::BuildError;
use crate::build::quantizer::round_up;
use crate::container::Summary;
use crate::container::bytes::Writer;
use crate::packed::PackedInfo;
use crate::packed::index::{LONGEST_PAGE, PAGE_BLOCKS};
use crate::packed::storage::is_intact;

const BAD_PIECES: BuildError =
    BuildError::Invalid("list of pieces, which are not this draft's in order,");

/// Where a packed file is built: a slice, or a file that may be larger than memory.
///
/// An implementation that fails keeps the cause itself.
pub trait Output {
    /// Puts bytes at a position, which may lie past all that were written.
    ///
    /// # Errors
    /// If there is no room, or the device fails. The build stops and passes the error on.
    fn write(&mut self, at: u64, bytes: &[u8]) -> Result<(), BuildError>;

    /// Fills `out` with bytes that were written.
    ///
    /// # Errors
    /// As [`Output::write`].
    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<(), BuildError>;
}

fn part(bytes: &mut [u8], at: u64, len: usize) -> Result<&mut [u8], BuildError> {
    let part = usize::try_from(at).ok().and_then(|at| bytes.get_mut(at..)?.get_mut(..len));
    part.ok_or(BuildError::OutputFull)
}

impl Output for &mut [u8] {
    fn write(&mut self, at: u64, bytes: &[u8]) -> Result<(), BuildError> {
        part(self, at, bytes.len()).map(|part| part.copy_from_slice(bytes))
    }

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<(), BuildError> {
        part(self, at, out.len()).map(|part| out.copy_from_slice(part))
    }
}

/// The first bytes of the record at a position, in pieces that end at `end`.
fn head_at(output: &mut dyn Output, at: u64, end: u64) -> Result<[u8; LONGEST_HEAD], BuildError> {
    let mut head = [0; LONGEST_HEAD];
    let left = end.checked_sub(at).filter(|&left| left > 0).ok_or(BAD_PIECES)?;
    output.read(at, &mut head[..left.min(LONGEST_HEAD as u64) as usize])?;
    Ok(head)
}

impl<const D: usize> Packer<'_, D> {
    /// Where the first piece must begin in the output. The room before it is for the index.
    pub fn pieces_at(&self) -> u64 {
        self.info.blocks_at()
    }

    /// Makes the file at the start of the output, and gives its length. From [`Packer::pieces_at`] up
    /// to `end`, the output has the pieces of all blocks, in order and with no gaps.
    ///
    /// # Errors
    /// If the pieces are not those, or the output fails. It is [`BuildError::Overflow`] if a sample
    /// missed the bound, which takes values near the largest `f32`.
    pub fn join(
        &self,
        output: &mut dyn Output,
        end: u64,
        scratch: &mut [f32],
    ) -> Result<u64, BuildError> {
        let (mut totals, mut at) = (Totals::default(), self.pieces_at());
        for _ in 0..self.info.block_count() {
            at += totals.add(&head_at(output, at, end)?) as u64;
        }
        if at != end || totals.longest > self.info.index.longest {
            return Err(BAD_PIECES);
        }
        let (info, summary) = self.finished(&totals);
        let buffer: &mut [u8] = bytemuck::must_cast_slice_mut(scratch);
        if buffer.len() < self.draft.len().max(totals.longest as usize) {
            return Err(BuildError::ScratchTooSmall);
        }
        // Each block moves towards the start, so it covers none that has yet to move.
        let (index, mut from, mut to) = (info.index, self.pieces_at(), 0);
        for page in 0..index.blocks.div_ceil(PAGE_BLOCKS) {
            let (first_at, mut lengths) =
                (to, heapless::Vec::<u32, { PAGE_BLOCKS as usize }>::new());
            for block in (page * PAGE_BLOCKS..index.blocks).take(PAGE_BLOCKS as usize) {
                let head = Head::read(&head_at(output, from, end)?);
                from += head.own_len() as u64;
                if head.len > 0 {
                    let bytes = buffer.get_mut(..head.len as usize).ok_or(BAD_PIECES)?;
                    output.read(from, bytes)?;
                    if !is_intact(bytes, index.block_seed(block)) {
                        return Err(BAD_PIECES);
                    }
                    output.write(info.blocks_at() + to, bytes)?;
                }
                (from, to) = (from + u64::from(head.len), to + u64::from(head.len));
                _ = lengths.push(head.len);
            }
            let (mut bytes, (at, len)) = ([0; LONGEST_PAGE], index.page(page));
            index.write_page(page, first_at, &lengths, &mut Writer::new(&mut bytes));
            output.write(info.index_at + at, &bytes[..len])?;
        }
        self.check_limits(&info, &summary)?;
        let start = &mut buffer[..self.draft.len()];
        start.copy_from_slice(self.draft);
        info.write(&summary, start);
        output.write(0, start)?;
        Ok(info.file_len())
    }

    /// Whether a finished file's errors keep within the draft's.
    pub(super) fn check_limits(
        &self,
        info: &PackedInfo<D>,
        summary: &Summary,
    ) -> Result<(), BuildError> {
        let holds = info.max_error <= self.info.max_error.min(f32::MAX)
            && summary.focus_error <= self.info.summary().focus_error;
        if holds { Ok(()) } else { Err(BuildError::Overflow) }
    }

    /// The start of the file whose blocks add up to `totals`.
    pub(super) fn finished(&self, totals: &Totals) -> (PackedInfo<D>, Summary) {
        let (mut info, mut summary, errors) = (self.info, self.info.summary(), totals.errors);
        let [max, focus] = [errors.all.largest, errors.focus].map(round_up);
        (summary.focus_error, summary.rms_error) = (focus, round_up(errors.all.rms()));
        (info.max_error, info.index.longest, info.blocks_len) = (max, totals.longest, totals.bytes);
        // The overview was measured along straight lines, which a reader rounds in its own way.
        let largest = summary.min.abs().max(summary.max.abs()).max(f32::MIN_POSITIVE);
        let rounding = 32.0 * f32::EPSILON * largest;
        info.overview.max_error = round_up(errors.overview + f64::from(rounding));
        (info, summary)
    }
}
