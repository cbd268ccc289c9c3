//! Checking a file, once.

use super::Field;
use super::bricks::Bricks;
use super::offsets::Offsets;
use crate::container::Error;
use crate::container::header::{Header, Section};

impl<'a, const D: usize> Field<'a, D> {
    /// Checks a whole file and opens it in place. The bytes need no alignment.
    ///
    /// Bytes after the file's end, such as the rest of a flash partition, are ignored.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        match Self::from_prefix(bytes) {
            Ok(field) if !field.complete => Err(Error::Truncated),
            opened => opened,
        }
    }

    /// Opens the first bytes of a file as the finest field that they hold whole.
    ///
    /// [`Field::max_error`] tells its error. Too few bytes for any field are
    /// [`Error::Truncated`].
    pub fn from_prefix(bytes: &'a [u8]) -> Result<Self, Error> {
        let header = Header::read(bytes)?;
        for index in 0..header.sections.into() {
            let Some(body) = Section::read(bytes, index).body(bytes) else { break };
            Section::verify(body)?;
        }
        Self::assemble(bytes, header, header.sections)
    }

    /// The field that the first `sections` sections hold, as far as the bytes reach.
    pub(crate) fn assemble(
        file: &'a [u8],
        header: Header<D>,
        sections: u16,
    ) -> Result<Self, Error> {
        let (mut base, mut missing) = (None, None);
        let (mut level, mut finest_entry, mut max_error) = (0u8, 0, f32::INFINITY);
        let (mut end, mut complete) = (header.len() as u64, true);
        for index in 0..sections {
            let section = Section::read(file, index.into());
            let has_step = section.step.is_finite() && section.step >= 0.0;
            if section.start != end || !has_step && section.kind < Section::OPTIONAL {
                return Err(Error::Invalid("table of sections"));
            }
            end += u64::from(section.len);
            let Some(body) = section.body(file) else {
                complete = false;
                break;
            };
            // Where this section's level puts level 0's entry, if the levels come one by one.
            let entry = index.wrapping_add(section.level.into());
            match section.kind {
                Section::BASE | Section::MISSING => {
                    let bricks = Some(Bricks::open(&header.grid, &section, body)?);
                    if section.kind == Section::BASE {
                        (base, finest_entry) = (bricks, entry);
                    } else if section.level == 0 && base.is_none() && missing.is_none() {
                        missing = bricks;
                        continue;
                    } else {
                        return Err(Error::Invalid("mask of missing samples"));
                    }
                }
                Section::OFFSETS if base.is_some() && entry == finest_entry => {
                    Offsets::validate(&header.grid, section.level.into(), body)?;
                }
                Section::OFFSETS => return Err(Error::Invalid("order of sections")),
                Section::OPTIONAL.. => continue,
                _ => return Err(Error::Unsupported("kind of section")),
            }
            if entry < index {
                return Err(Error::Invalid("table of sections"));
            }
            (level, max_error) = (section.level, section.max_error);
        }
        match base {
            Some(base) => {
                Ok(Self { file, header, base, finest_entry, level, complete, max_error, missing })
            }
            None if complete => Err(Error::Invalid("table of sections")),
            None => Err(Error::Truncated),
        }
    }
}
