//! Writing a function that is multilinear on the cells of one level.

use alloc::vec::Vec;

use super::BuildError;
use super::file::{FileWriter, Fill};
use super::needs::{Needs, bricks_len};
use crate::container::{Header, Section, Summary};
use crate::grid::Placement;
use crate::work::{Workers, zeros};

/// The values at one level's nodes.
pub(crate) struct Level<'a, const D: usize> {
    pub level: u32,
    /// 1 if the codes are whole quanta, and 0 if they are any.
    pub step: f32,
    pub codes: &'a Fill<'a, D>,
    /// Gives NaN at the missing samples.
    pub missing: Option<&'a Fill<'a, D>>,
    pub max_error: f32,
}

/// A file whose base is at a level, with no offsets below it.
pub(crate) fn write_level<const D: usize>(
    header: Header<D>,
    Level { level, step, codes, missing, max_error }: Level<D>,
    (summary, placement): (&Summary, &Placement),
    workers: &dyn Workers,
) -> Result<Vec<u8>, BuildError> {
    let (needs, shift) = (Needs::of(&header.grid, missing.is_some(), workers), [6, 4, 3][D - 1]);
    let room = needs.output_len(needs.overhead + bricks_len(&header.grid.nodes(level), shift, 32));
    let mut output = zeros(room as u64).ok_or(BuildError::Memory)?;
    let mut scratch = zeros(needs.scratch_len() as u64).ok_or(BuildError::Memory)?;
    let (bytes, mut lanes) = needs.split(&mut output, &mut scratch, workers)?;

    let sections = level as u16 + 1 + u16::from(missing.is_some());
    let mut file = FileWriter::new(Header { sections, ..header }, bytes, &mut lanes)?;
    if let Some(samples) = missing {
        file.add_mask_of(samples)?;
    }
    file.add_base(level, shift, step, codes)?;
    for level in (0..level as u8).rev() {
        file.push(Section { kind: Section::OFFSETS, level, step: 1.0, ..Section::default() });
    }
    for index in 0..file.written.into() {
        let section = Section::read(file.bytes, index);
        Section { max_error, ..section }.write(file.bytes, index);
    }
    let len = file.finish(summary, placement);
    output.truncate(len);
    Ok(output)
}
