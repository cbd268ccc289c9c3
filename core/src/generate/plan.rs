//! What a generated reader may take for granted about its one file.

use alloc::vec;
use alloc::vec::Vec;

use super::Refusal;
use super::layout::{FileLayout, SectionLayout};
use super::memory::Memory;
use super::survey::{self, Extremes};
use crate::field::Field;
use crate::grid::WorldToGridF32;

/// An `f32` holds every whole number up to here.
const EXACT: f64 = (1 << 24) as f64;

/// The constants have a row of words for each level below the base, the coarsest first. These
/// are the places in a row.
pub(super) mod row {
    /// Where the level's section starts in the data, or 0 if it has no offsets.
    pub const START: u32 = 0;
    /// Where the entries of its groups start.
    pub const ENTRIES: u32 = 4;
    /// Its step, as the reader counts quanta.
    pub const STEP: u32 = 8;
    /// Its groups along x, y and z.
    pub const GROUPS: u32 = 12;
    pub const LEN: u32 = 24;
}

/// The map from world coordinates, as `WorldToGridF32` has it.
pub(super) struct World {
    pub origin: Vec<f32>,
    pub rows: Vec<Vec<f32>>,
    pub longitudes: [f32; 2],
}

impl World {
    pub fn of<const D: usize>(map: WorldToGridF32<D>) -> Self {
        let (origin, rows, longitudes) = map.parts();
        Self { origin: origin.to_vec(), rows: rows.map(Vec::from).to_vec(), longitudes }
    }
}

pub(super) struct Plan<'a> {
    pub file: FileLayout<'a>,
    /// The last stored sample along each axis.
    pub last: Vec<u32>,
    pub periodic: Vec<bool>,
    /// The levels that have offsets.
    pub offsets: Vec<SectionLayout<'a>>,
    pub world: Option<World>,
    /// The most bits of a code that is no float.
    pub widest: u32,
    /// With `Some(n)`, the reader counts whole `2^-n` quanta in integers, and else uses floats.
    pub places: Option<u32>,
    /// Where the rows start among the constants.
    pub rows_at: u32,
    /// Where the base and the mask of missing samples start in the data.
    pub base_at: u32,
    pub missing_at: u32,
}

impl<'a> Plan<'a> {
    pub fn new<const D: usize>(field: &Field<'a, D>, memory: &mut Memory) -> Result<Self, Refusal> {
        let (file, levels) = (field.layout(), Vec::from_iter(field.offsets_layout()));
        let last = field.header.grid.last.to_vec();
        let sections = levels.iter().chain([&file.base]).chain(&file.missing);
        if !memory.has_room(sections.map(|section| section.bytes.len()).sum()) {
            return Err(Refusal::Other(
                "a standalone header holds at most 256 MiB; build with --size, or use the C library",
            ));
        }
        let mut plan = Self {
            file,
            last,
            periodic: (0..D).map(|axis| field.period(axis).is_some()).collect(),
            offsets: levels.iter().copied().filter(|level| !level.bytes.is_empty()).collect(),
            world: field.world_to_grid_f32().map(World::of),
            widest: 0,
            places: None,
            rows_at: 0,
            base_at: 0,
            missing_at: 0,
        };
        if plan.survey().is_none() {
            return Err(Refusal::Other(
                "a section is malformed, although its checksum is right; build the file again",
            ));
        }
        plan.gather(&levels, memory);
        Ok(plan)
    }

    /// Whether the end of the grid makes the base's last cell along an axis narrower.
    pub fn is_clipped(&self, axis: usize) -> bool {
        let (last, level) = (self.last[axis], self.file.base.level);
        level > 0 && (last == 0 || last % (1 << level) != 0)
    }

    /// A step as the reader counts quanta, in the bits of its type.
    pub fn step_bits(&self, step: f32) -> u32 {
        self.places.map_or(step.to_bits(), |places| (step * (1 << places) as f32) as u32)
    }

    fn survey(&mut self) -> Option<()> {
        let mut sections = vec![(self.file.base, survey::bricks(&self.last, &self.file.base)?)];
        for level in &self.offsets {
            sections.push((*level, survey::offsets(&self.last, level)?));
        }
        self.places = self.exact_places(&sections);
        if let Some(mask) = self.file.missing {
            sections.push((mask, survey::bricks(&self.last, &mask)?));
        }
        let whole = sections.iter().filter(|(section, _)| section.step != 0.0);
        self.widest = whole.map(|(_, extremes)| extremes.width).max().unwrap_or(0);
        Some(())
    }

    /// Integers give the bits of the format's floats if none of those ever rounds. Each halving along
    /// an axis adds a binary place. So with steps of 0.5 and three levels in 2D, all quanta are whole
    /// 128ths, and they are exact if there are never more than 2^24 of them.
    ///
    /// `sections` are the base, and then the offsets.
    fn exact_places(&self, sections: &[(SectionLayout, Extremes)]) -> Option<u32> {
        let (axes, levels) = (self.last.len(), self.file.base.level);
        if (0..axes).any(|axis| self.is_clipped(axis)) {
            return None;
        }
        // Snapping drops the places of all halvings before, but a radial offset has its own.
        let halvings = if self.file.snapped { 1 + u32::from(self.file.radial) } else { levels };
        // A prediction lies between its corners, so only snapping and offsets reach further.
        let (mut step_places, mut reach) = (0, f64::from(levels));
        for (index, (section, extremes)) in sections.iter().enumerate() {
            let step = Some(f64::from(section.step)).filter(|&step| step > 0.0)?;
            let is_whole = |&places: &u32| libm::fmod(step * f64::from(1 << places), 1.0) == 0.0;
            step_places = step_places.max((0..24).find(is_whole)?);
            let lifted = if self.file.radial && index > 0 { 1 << axes } else { 1 };
            reach += step * (extremes.steps.max(1) * lifted) as f64;
        }
        let places = step_places + axes as u32 * halvings.min(levels);
        (reach * libm::exp2(places.into()) <= EXACT).then_some(places)
    }

    fn gather(&mut self, levels: &[SectionLayout], memory: &mut Memory) {
        self.rows_at = memory.constants(vec![0; levels.len() * row::LEN as usize / 4]);
        self.base_at = memory.section(self.file.base.bytes);
        self.missing_at = self.file.missing.map_or(0, |mask| memory.section(mask.bytes));
        for (first, level) in (self.rows_at..).step_by(row::LEN as usize).zip(levels) {
            if level.bytes.is_empty() {
                continue;
            }
            let (start, groups) =
                (memory.section(level.bytes), survey::group_counts(&self.last, level.level));
            let words = [
                (row::START, start),
                (row::ENTRIES, start + survey::words_len(&groups) as u32),
                (row::STEP, self.step_bits(level.step)),
            ];
            for (at, word) in words.into_iter().chain((row::GROUPS..).step_by(4).zip(groups)) {
                memory.set_constant(first + at, word);
            }
        }
    }
}
