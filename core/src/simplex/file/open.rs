//! Checking a file, once.

use super::{RootOfTwo, Steps, section_len};
use crate::container::{Error, Header, Hierarchy, Section};
use crate::simplex::Subdivision;

impl<'a, const D: usize> RootOfTwo<'a, D> {
    /// Checks a whole file and opens it in place, at its last step. The bytes need no alignment,
    /// and those after the file's end are ignored.
    ///
    /// # Errors
    /// If the bytes are no root-of-two file of `D` axes, or are cut short or damaged.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        let opened = Self::from_prefix(bytes)?;
        if opened.step() < opened.stored { Err(Error::Truncated) } else { Ok(opened) }
    }

    /// Opens the first bytes of a file at the last step that they hold whole.
    ///
    /// # Errors
    /// As [`RootOfTwo::from_bytes`], but [`Error::Truncated`] only if not even step 0 is whole.
    pub fn from_prefix(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::from_prefix_up_to(bytes, u32::MAX)
    }

    /// As [`RootOfTwo::from_prefix`], but it stops at a step and touches no byte after that.
    ///
    /// # Errors
    /// As [`RootOfTwo::from_prefix`].
    pub fn from_prefix_up_to(bytes: &'a [u8], step: u32) -> Result<Self, Error> {
        let header = Header::<D>::read(bytes, Hierarchy::RootOfTwo)?;
        let is_plain = header.periodic == 0 && !header.radial && !header.snapped;
        if !is_plain || header.zero != 0.0 || header.scale != 1.0 {
            return Err(Error::Invalid("flag or scale"));
        }
        let all = Subdivision::new(header.grid);
        let stored = check_table(bytes, &all, header.sections, header.len())?;
        let steps = check_sections(bytes, &all, stored.min(step))?;
        Ok(Self { steps, stored })
    }
}

/// Returns the last step that is stored.
fn check_table(file: &[u8], all: &Subdivision, sections: u16, start: usize) -> Result<u32, Error> {
    let (mut end, mut stored) = (start as u64, 0);
    for index in 0..u32::from(sections) {
        let section = Section::read(file, index as usize);
        let is_valid = if index <= all.steps {
            let step = all.step(index);
            let is_next = index == stored && u64::from(section.len) == section_len(&step);
            stored += u32::from(is_next);
            let place = [section.level, section.shift].map(u32::from);
            let is_named = section.kind == Section::STEP && place == [step.level, step.order];
            is_named && section.step == 0.0 && (is_next || section.len == 0)
        } else {
            section.kind >= Section::OPTIONAL
        };
        if !is_valid || section.start != end {
            return Err(Error::Invalid("table of sections"));
        }
        end += u64::from(section.len);
    }
    let has_all_entries = u32::from(sections) > all.steps;
    stored.checked_sub(1).filter(|_| has_all_entries).ok_or(Error::Invalid("table of sections"))
}

/// The steps up to `last`, as far as the bytes reach.
fn check_sections<'a>(file: &'a [u8], all: &Subdivision, last: u32) -> Result<Steps<'a>, Error> {
    let mut reached = None;
    for step in 0..=last {
        let Some(body) = Section::read(file, step as usize).body(file) else { break };
        Section::verify(body)?;
        reached = all.at_step(step);
    }
    reached.map(|subdivision| Steps { file, subdivision }).ok_or(Error::Truncated)
}
