//! Puts a file together, section by section, in the caller's buffer.

use super::BuildError;
use super::lanes::Lanes;
use super::needs::{layers, mask_shift, offset_windows, slabs};
use crate::container::bytes::{PADDING, Writer, checksum};
use crate::container::{Header, Section, Summary};
use crate::field::offsets::{self, Directory, Stored};
use crate::field::{Field, bricks};
use crate::grid::{Block, Interval, Placement, Windows};
use crate::source::Source;
use crate::work::vectorized;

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
        self.add_mask_of(&|window, out| Ok(source.read_block(&grid, 0, window, out)?))
    }

    /// Marks the samples that `samples` gives as NaN.
    pub fn add_mask_of(&mut self, samples: &Fill<D>) -> Result<(), BuildError> {
        self.add_bricks(Section::MISSING, 0, mask_shift::<D>(), 1.0, &|window, marks| {
            samples(window, marks)?;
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
        let (covering, is_float) = (bricks::covering(&nodes, shift), step == 0.0);
        let mut out = Writer::new(&mut self.bytes[self.len..]);
        let mut entry_at = out.reserve(covering.len() * bricks::ENTRY_LEN);
        if self.lanes.is_frugal() {
            for (brick, done) in covering.iter().zip(1..) {
                let brick = bricks::nodes_of(brick, shift, nodes.last());
                let entry = write_in_layers(&brick, is_float, fill, self.lanes.floats, &mut out)?;
                out.put_at(entry_at, &entry);
                entry_at += bricks::ENTRY_LEN;
                check(&out)?;
                self.lanes.workers.progress("storing values", done, covering.volume());
            }
        } else {
            let windows = Windows::touching(nodes, shift);
            self.lanes.run(
                "storing values",
                windows.count(),
                &|job, codes, staged| {
                    let window = windows.get(job);
                    fill(&window, codes)?;
                    vectorized(
                        #[inline(always)]
                        || bricks::write_window(&window, codes, shift, is_float, staged),
                    );
                    Ok(bricks::covering(&window, shift).len())
                },
                &mut |_, count, staged| {
                    bricks::append_window(staged, count, &mut entry_at, &mut out);
                    check(&out)
                },
            )?;
        }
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
        self.add_sparse_offsets(level, step, u64::MAX, &|_| true, fill)
    }

    /// As [`FileWriter::add_offsets`], where at most so many `groups` have offsets, and only the
    /// windows that `may_have` any need a look.
    pub fn add_sparse_offsets(
        &mut self,
        level: u32,
        step: f32,
        groups: u64,
        may_have: &(dyn Fn(&Block<D>) -> bool + Sync),
        fill: &Correct<D>,
    ) -> Result<Stored, BuildError> {
        let (grid, is_float) = (self.header.grid, step == 0.0);
        let windows = offset_windows(grid.nodes(level), self.lanes.is_frugal());
        let (before, after) = self.bytes.split_at_mut(self.len);
        let coarser = reopen(before, self.header, self.written)?;
        let mut out = Writer::new(after);
        let mut directory = Directory::begin(&grid, level, groups, &mut out);
        let mut total = Stored::default();
        // A level with no offsets needs no room, not even for its directory.
        let check =
            |total: Stored, out: &Writer| if total.tiles == 0 { Ok(()) } else { check(out) };
        if self.lanes.is_frugal() {
            for job in 0..windows.count() {
                let (group, start, mut tiles) = (windows.get(job), out.len, 0);
                if may_have(&group) {
                    let codes = &mut *self.lanes.floats;
                    for slab in slabs(group, true) {
                        fill(&coarser, &slab, &mut codes[group.index(slab.first) as usize..])?;
                    }
                    tiles = vectorized(
                        #[inline(always)]
                        || {
                            offsets::write_group(
                                &group,
                                codes,
                                group.first,
                                is_float,
                                &mut total,
                                &mut out,
                            )
                        },
                    );
                    self.lanes.workers.progress("storing detail", job + 1, windows.count());
                }
                directory.add(tiles, start, &mut out);
                check(total, &out)?;
            }
        } else {
            self.lanes.run(
                "storing detail",
                windows.count(),
                &|job, codes, staged| {
                    let window = windows.get(job);
                    if !may_have(&window) {
                        offsets::write_empty_window(&window, staged);
                        return Ok(Stored::default());
                    }
                    fill(&coarser, &window, codes)?;
                    Ok(vectorized(
                        #[inline(always)]
                        || offsets::write_window(&window, codes, is_float, staged),
                    ))
                },
                &mut |_, stored: Stored, staged| {
                    total.offsets += stored.offsets;
                    total.tiles += stored.tiles;
                    directory.append(staged, &mut out);
                    check(total, &out)
                },
            )?;
        }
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

/// Writes the codes of a brick that the scratch may not hold at once, and returns its entry.
fn write_in_layers<const D: usize>(
    brick: &Block<D>,
    is_float: bool,
    fill: &Fill<D>,
    codes: &mut [f32],
    out: &mut Writer,
) -> Result<[u8; bricks::ENTRY_LEN], BuildError> {
    let mut range = Interval::around([]);
    for layer in layers(*brick, 0).filter(|_| !is_float) {
        fill(&layer, codes)?;
        range = range.union(bricks::range(&layer, codes, &layer));
    }
    let coding = bricks::Coding::new(range, is_float);
    let entry = coding.entry(out.len);
    for layer in layers(*brick, 0).filter(|_| coding.width > 0) {
        // The only layer is still there.
        if is_float || layer != *brick {
            fill(&layer, codes)?;
        }
        coding.write(&layer, codes, &layer, out);
    }
    Ok(entry)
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
