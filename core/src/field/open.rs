//! Checking a file, once: when the program runs, or when it is compiled.

use super::Field;
use super::bricks::Bricks;
use super::offsets::Offsets;
use super::tile::holds_floats;
use crate::container::{Error, Header, Hierarchy, Section, attempt, header_bytes};
use crate::grid::each_axis;

impl<'a, const D: usize> Field<'a, D> {
    /// Checks a whole file and opens it in place. The bytes need no alignment.
    ///
    /// Bytes after the file's end, such as the rest of a flash partition, are ignored.
    ///
    /// # Errors
    /// If the bytes are no `.scube` file, are cut short or damaged, or hold another number of axes
    /// or another [`Hierarchy`] than an octree.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::open(bytes, true)
    }

    /// Opens the first bytes of a file as the finest field that they hold whole.
    /// [`Field::max_error`] tells its error.
    ///
    /// # Errors
    /// As [`Field::from_bytes`], but [`Error::Truncated`] only if the bytes are too few for any
    /// field.
    pub fn from_prefix(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::open(bytes, false)
    }

    fn open(bytes: &'a [u8], must_be_whole: bool) -> Result<Self, Error> {
        let header = Header::read(bytes, Hierarchy::Octree)?;
        let mut end = header.len();
        for index in 0..header.sections.into() {
            // Sections that overlap would have their bytes hashed over and over.
            let section = Section::read(bytes, index);
            if section.start != end as u64 {
                return Err(Section::BAD_TABLE);
            }
            match section.body(bytes) {
                Some(body) => Section::verify(body)?,
                None if must_be_whole => return Err(Error::Truncated),
                None => break,
            }
            end += section.len as usize;
        }
        Self::assemble(bytes, header, header.sections)
    }

    /// [`Field::from_bytes`] for a `static` or a `const`. The compiler checks the file, so the
    /// program has nothing to open.
    ///
    /// If a program has one field of `D` axes and is built with `lto = true`, the compiler also
    /// leaves out the parts of the reader that this file does not use.
    ///
    /// ```ignore
    /// static GEOID: Field<2> = Field::embedded(include_bytes!("geoid.scube"));
    /// ```
    ///
    /// For a file of more than about a megabyte, put `#[allow(long_running_const_eval)]` before the
    /// `static`.
    ///
    /// # Panics
    /// If the file is damaged or of another kind. In a `static` or a `const`, that is a compile
    /// error which names the cause:
    ///
    /// ```compile_fail,E0080
    /// static FIELD: supercube_core::Field<2> = supercube_core::Field::embedded(b"no field");
    /// ```
    pub const fn embedded(bytes: &'a [u8]) -> Self {
        match Self::from_const_bytes(bytes) {
            Ok(field) => field,
            Err(error) => panic!("{}", error.cause()),
        }
    }

    const fn from_const_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        attempt!(Section::const_verify(attempt!(header_bytes(bytes))));
        let field = attempt!(Self::reopen(bytes));
        let (mut index, mut end) = (0, field.header.len());
        while index < field.header.sections as usize {
            let section = Section::read(bytes, index);
            match section.body(bytes) {
                Some(_) if section.start != end as u64 => return Err(Section::BAD_TABLE),
                Some(body) => attempt!(Section::const_verify(body)),
                None => return Err(Error::Truncated),
            }
            (index, end) = (index + 1, end + section.len as usize);
        }
        Ok(field)
    }

    /// Opens bytes whose checksums are known to be right.
    pub(crate) const fn reopen(bytes: &'a [u8]) -> Result<Self, Error> {
        let header = attempt!(Header::parse(bytes, Hierarchy::Octree));
        Self::assemble(bytes, header, header.sections)
    }

    /// The field that the first `sections` sections hold, as far as the bytes reach. The
    /// sections are known to follow each other.
    pub(crate) const fn assemble(
        file: &'a [u8],
        header: Header<D>,
        sections: u16,
    ) -> Result<Self, Error> {
        let (mut base, mut missing) = (None, None);
        let (mut level, mut finest_entry, mut max_error) = (0u8, 0, f32::INFINITY);
        let (mut complete, mut next) = (true, 0);
        while next < sections as u32 {
            let section = Section::read(file, next as usize);
            // Where this section's level puts level 0's entry, if the levels come one by one.
            let entry = next + section.level as u32;
            next += 1;
            let has_step = section.step.is_finite() && section.step >= 0.0;
            if !has_step && section.kind < Section::OPTIONAL {
                return Err(Section::BAD_TABLE);
            }
            let Some(body) = section.body(file) else {
                complete = false;
                break;
            };
            match section.kind {
                Section::BASE | Section::MISSING => {
                    let bricks = Some(attempt!(Bricks::open(&header.grid, &section, body)));
                    if section.kind == Section::BASE {
                        (base, finest_entry) = (bricks, entry);
                    } else if section.level == 0 && base.is_none() && missing.is_none() {
                        missing = bricks;
                        continue;
                    } else {
                        return Err(Error::Invalid("mask of missing samples"));
                    }
                }
                Section::OFFSETS
                    if entry == finest_entry && section.level as u32 + 1 == level as u32 =>
                {
                    attempt!(Offsets::validate(&header.grid, section.level as u32, body));
                }
                Section::OFFSETS => return Err(Error::Invalid("order of sections")),
                Section::OPTIONAL.. => continue,
                _ => return Err(Error::Unsupported("kind of section")),
            }
            (level, max_error) = (section.level, section.max_error);
        }
        let Some(base) = base else {
            return Err(if complete { Section::BAD_TABLE } else { Error::Truncated });
        };
        let mut is_clipped = false;
        each_axis!(axis in D => {
            let last = header.grid.last[axis];
            is_clipped |= last == 0 || last >> base.level << base.level != last;
        });
        let is_base_alone = base.level == 0 && !holds_floats(base.step) && missing.is_none();
        // Written out one by one, they need no second copy of the field on the stack.
        macro_rules! offsets_of {
            ($($level:literal),*) => {[$(
                Offsets::read(&header.grid, file, finest_entry, $level, level as u32..base.level)
            ),*]};
        }
        Ok(Self {
            file,
            header,
            base,
            finest_entry,
            level,
            complete,
            is_clipped,
            is_base_alone,
            max_error,
            missing,
            #[cfg(target_pointer_width = "64")]
            finest: offsets_of!(0, 1, 2, 3, 4),
            #[cfg(not(target_pointer_width = "64"))]
            finest: offsets_of!(0, 1, 2),
        })
    }
}
