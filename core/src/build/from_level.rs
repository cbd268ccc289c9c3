//! Writing a function that is multilinear on the cells of one level.

use alloc::vec::Vec;

use super::BuildError;
use super::file::{FileWriter, Fill};
use super::needs::{Needs, bricks_len};
use crate::container::{Header, Section, Summary};
use crate::grid::Placement;
use crate::work::{Workers, zeros};

/// A file whose base is at `level`, with no offsets below it. `fill` gives whole quanta.
pub(crate) fn write_level<const D: usize>(
    header: Header<D>,
    level: u32,
    fill: &Fill<D>,
    (summary, placement): (&Summary, &Placement),
    workers: &dyn Workers,
) -> Result<Vec<u8>, BuildError> {
    let (needs, shift) = (Needs::of(&header.grid, false, workers), [6, 4, 3][D - 1]);
    let room = needs.output_len(needs.overhead + bricks_len(&header.grid.nodes(level), shift, 32));
    let mut output = zeros(room as u64).ok_or(BuildError::Memory)?;
    let mut scratch = zeros(needs.scratch_len() as u64).ok_or(BuildError::Memory)?;
    let (bytes, mut lanes) = needs.split(&mut output, &mut scratch, workers)?;

    let mut file =
        FileWriter::new(Header { sections: level as u16 + 1, ..header }, bytes, &mut lanes)?;
    file.add_base(level, shift, 1.0, fill)?;
    for level in (0..level as u8).rev() {
        file.push(Section { kind: Section::OFFSETS, level, step: 1.0, ..Section::default() });
    }
    for index in 0..file.written.into() {
        let section = Section::read(file.bytes, index);
        Section { max_error: summary.focus_error, ..section }.write(file.bytes, index);
    }
    let len = file.finish(summary, placement);
    output.truncate(len);
    Ok(output)
}
