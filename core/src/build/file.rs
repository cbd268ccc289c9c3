//! Puts a file together, section by section, in the caller's buffer.

use core::ops::RangeInclusive;

use super::BuildError;
use super::lanes::{LaneSize, Lanes, lane_count};
use crate::container::bytes::{PADDING, Writer, checksum};
use crate::container::{Header, Section, Summary};
use crate::field::offsets::{self, Directory, Offsets, Stored};
use crate::field::{Field, block_scratch_len, bricks};
use crate::grid::{Block, Placement, Shape, Windows};
use crate::source::Source;
use crate::work::{Workers, vectorized};

/// The memory that a build works in.
#[derive(Debug)]
pub struct Buffers<'a> {
    pub(super) output: &'a mut [u8],
    pub(super) scratch: &'a mut [f32],
    pub(super) words: &'a mut [u32],
}

impl<'a> Buffers<'a> {
    /// `output` receives the file at its start. Its end, and `scratch`, are working space.
    pub fn new(output: &'a mut [u8], scratch: &'a mut [f32]) -> Self {
        Self { output, scratch, words: &mut [] }
    }

    /// Adds the working space that only a bound around a level set needs.
    #[must_use]
    pub fn with_words(self, words: &'a mut [u32]) -> Self {
        Self { words, ..self }
    }
}

/// The sizes of bricks worth trying, as the power of two of their edge. The largest repeats under
/// a tenth of its nodes.
pub(super) const fn brick_shifts<const D: usize>() -> RangeInclusive<u32> {
    match D {
        1 => 5..=10,
        2 => 3..=6,
        _ => 3..=5,
    }
}

/// The edge of the bricks that mark missing samples.
const fn mask_shift<const D: usize>() -> u32 {
    *brick_shifts::<D>().end() - 1
}

pub(super) fn offset_windows<const D: usize>(grid: &Shape<D>, level: u32) -> Windows<D> {
    Windows::apart(grid.nodes(level), Offsets::<D>::GROUP_SHIFT)
}

/// The most bytes that a section of bricks takes with codes of a width.
pub(super) fn bricks_len<const D: usize>(nodes: &Block<D>, shift: u32, width: u32) -> u64 {
    let bricks = bricks::covering(nodes, shift);
    let repeated = (0..D).map(|axis| u64::from(nodes.size[axis] + bricks.size[axis] - 1)).product();
    let ends = (PADDING.len() + Section::CHECKSUM_LEN) as u64;
    bricks.volume() * (bricks::ENTRY_LEN as u64 + 1) + bricks::payload_len(repeated, width) + ends
}

/// What the buffers of any build on a grid must hold beside the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Needs {
    lane: LaneSize,
    lanes: usize,
    /// The header, and the mask if there is one, at their longest.
    pub overhead: u64,
}

impl Needs {
    pub fn of<const D: usize>(grid: &Shape<D>, has_missing: bool, workers: &dyn Workers) -> Self {
        let windows = offset_windows(grid, 0);
        let mut lane = LaneSize { floats: 0, bytes: offsets::staging_len(&windows.get(0)) };
        // The planner codes single bricks of the largest size as offsets too.
        let planned = Windows::single(grid.nodes(0), *brick_shifts::<D>().end()).get(0);
        lane.floats = 2 * block_scratch_len(&windows.get(0)).max(block_scratch_len(&planned));
        for shift in brick_shifts::<D>() {
            let window = Windows::touching(grid.nodes(0), shift).get(0);
            lane.floats = lane.floats.max(window.len());
            lane.bytes = lane.bytes.max(bricks_len(&window, shift, 32) as usize);
        }
        let header = Header { sections: 2 * grid.root_level() as u16 + 2, ..Header::plain(*grid) };
        let mask = if has_missing { bricks_len(&grid.nodes(0), mask_shift::<D>(), 1) } else { 0 };
        Self {
            lane,
            lanes: lane_count(workers, windows.count()),
            overhead: header.len() as u64 + mask,
        }
    }

    pub fn scratch_len(&self) -> usize {
        self.lane.floats * self.lanes
    }

    /// The output for a file of this many bytes.
    pub fn output_len(&self, file: u64) -> usize {
        usize::try_from(file).unwrap_or(usize::MAX).saturating_add(self.lane.bytes * self.lanes)
    }

    /// Takes the lanes' buffers, and returns the room for the file with them.
    pub fn split<'a>(
        &self,
        output: &'a mut [u8],
        floats: &'a mut [f32],
        workers: &'a dyn Workers,
    ) -> Result<(&'a mut [u8], Lanes<'a>), BuildError> {
        let lanes = self.lanes.min(floats.len() / self.lane.floats);
        let room =
            output.len().checked_sub(lanes * self.lane.bytes).ok_or(BuildError::OutputFull)?;
        let (file, bytes) = output.split_at_mut(room);
        Ok((file, Lanes { workers, size: self.lane, floats, bytes }))
    }
}

/// Fills the start of the scratch with the codes of a window.
pub(crate) type Fill<'a, const D: usize> =
    dyn Fn(&Block<D>, &mut [f32]) -> Result<(), BuildError> + Sync + 'a;

/// As [`Fill`], given the field that the sections so far hold and scratch for four windows.
pub(super) type Correct<'a, const D: usize> =
    dyn Fn(&Field<D>, &Block<D>, &mut [f32]) -> Result<(), BuildError> + Sync + 'a;

pub(super) struct FileWriter<'a, 'w, const D: usize> {
    pub header: Header<D>,
    pub bytes: &'a mut [u8],
    pub len: usize,
    pub written: u16,
    pub lanes: &'a mut Lanes<'w>,
}

impl<'a, 'w, const D: usize> FileWriter<'a, 'w, D> {
    pub fn new(
        header: Header<D>,
        bytes: &'a mut [u8],
        lanes: &'a mut Lanes<'w>,
    ) -> Result<Self, BuildError> {
        let file = Self { header, len: header.len(), bytes, written: 0, lanes };
        if file.len <= file.bytes.len() { Ok(file) } else { Err(BuildError::OutputFull) }
    }

    pub fn add_mask(&mut self, source: &Source<D>) -> Result<(), BuildError> {
        let grid = self.header.grid;
        self.add_bricks(Section::MISSING, 0, mask_shift::<D>(), 1.0, &|window, marks| {
            source.read_block(&grid, 0, window, marks)?;
            marks[..window.len()]
                .iter_mut()
                .for_each(|mark| *mark = u8::from(mark.is_nan()).into());
            Ok(())
        })
    }

    pub fn add_base(
        &mut self,
        level: u32,
        shift: u32,
        step: f32,
        fill: &Fill<D>,
    ) -> Result<(), BuildError> {
        self.add_bricks(Section::BASE, level, shift, step, fill)
    }

    fn add_bricks(
        &mut self,
        kind: u8,
        level: u32,
        shift: u32,
        step: f32,
        fill: &Fill<D>,
    ) -> Result<(), BuildError> {
        let nodes = self.header.grid.nodes(level);
        let windows = Windows::touching(nodes, shift);
        let mut out = Writer::new(&mut self.bytes[self.len..]);
        let mut entry_at = out.reserve(bricks::covering(&nodes, shift).len() * bricks::ENTRY_LEN);
        self.lanes.run(
            "storing values",
            windows.count(),
            &|job, codes, staged| {
                let window = windows.get(job);
                fill(&window, codes)?;
                vectorized(
                    #[inline(always)]
                    || bricks::write_window(&window, codes, shift, step == 0.0, staged),
                );
                Ok(bricks::covering(&window, shift).len())
            },
            &mut |_, count, staged| {
                bricks::append_window(staged, count, &mut entry_at, &mut out);
                check(&out)
            },
        )?;
        let len = seal(&mut out)?;
        self.push(Section {
            kind,
            level: level as u8,
            shift: shift as u8,
            step,
            len,
            ..Section::default()
        });
        Ok(())
    }

    pub fn add_offsets(
        &mut self,
        level: u32,
        step: f32,
        fill: &Correct<D>,
    ) -> Result<Stored, BuildError> {
        let grid = self.header.grid;
        let windows = offset_windows(&grid, level);
        let (before, after) = self.bytes.split_at_mut(self.len);
        let coarser = reopen(before, self.header, self.written)?;
        let mut out = Writer::new(after);
        let mut directory = Directory::begin(&grid, level, &mut out);
        let mut total = Stored::default();
        self.lanes.run(
            "storing detail",
            windows.count(),
            &|job, codes, staged| {
                let window = windows.get(job);
                fill(&coarser, &window, codes)?;
                Ok(vectorized(
                    #[inline(always)]
                    || offsets::write_window(&window, codes, step == 0.0, staged),
                ))
            },
            &mut |_, stored: Stored, staged| {
                total.offsets += stored.offsets;
                total.tiles += stored.tiles;
                directory.append(staged, &mut out);
                if total.tiles == 0 { Ok(()) } else { check(&out) }
            },
        )?;
        directory.finish(&mut out);
        let len = if out.len == 0 { 0 } else { seal(&mut out)? };
        self.push(Section {
            kind: Section::OFFSETS,
            level: level as u8,
            step,
            len,
            ..Section::default()
        });
        Ok(total)
    }

    /// The counts of a file that so far ends with its base. A base has no supercubes of its own, so
    /// they are the fewest that would hold its wavelets.
    pub fn count_base(&self) -> Result<Summary, BuildError> {
        let base = reopen(&self.bytes[..self.len], self.header, self.written)?.base;
        let corners = self.header.grid.nodes(self.header.grid.root_level()).volume();
        let wavelets = base.coded_nodes().saturating_sub(corners);
        let supercubes = wavelets.div_ceil((1 << (2 * D)) - (1 << D));
        Ok(Summary { wavelets, vertices: wavelets + corners, supercubes, ..Summary::default() })
    }

    pub fn push(&mut self, section: Section) {
        let section = Section { start: self.len as u64, max_error: f32::INFINITY, ..section };
        section.write(self.bytes, self.written.into());
        self.len += section.len as usize;
        self.written += 1;
    }

    /// Writes the header, and returns the file's length.
    pub fn finish(self, summary: &Summary, placement: &Placement) -> usize {
        self.header.write(summary, placement, &mut Writer::new(self.bytes));
        self.header.seal(self.bytes);
        self.len
    }
}

/// The field in the first sections of a file that is being written.
pub(super) fn reopen<const D: usize>(
    file: &[u8],
    header: Header<D>,
    sections: u16,
) -> Result<Field<'_, D>, BuildError> {
    Field::assemble(file, header, sections).map_err(|_| BuildError::Invalid("layout"))
}

fn check(section: &Writer) -> Result<(), BuildError> {
    match u32::try_from(section.len) {
        Err(_) => Err(BuildError::TooLarge),
        Ok(_) if section.fits() => Ok(()),
        Ok(_) => Err(BuildError::OutputFull),
    }
}

/// Ends a section, and returns its length.
fn seal(section: &mut Writer) -> Result<u32, BuildError> {
    section.put(&PADDING);
    check(section)?;
    section.put(&checksum(&section.bytes[..section.len]).to_le_bytes());
    check(section).map(|()| section.len as u32)
}
