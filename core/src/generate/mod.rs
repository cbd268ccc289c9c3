//! Writes a reader for one file, as a C header or as a WGSL shader. It serves the command and the npm
//! package, and is no part of the stable interface.
//!
//! `survey` checks a field, and `plan` decides what its reader needs. `reader` writes that reader in the
//! small language of `code`, and `table` writes what goes around several of them. Only `c` and `wgsl`
//! know their languages.

mod c;
mod code;
mod layout;
mod link;
mod memory;
mod plan;
mod reader;
mod survey;
mod table;
mod wgsl;

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use self::code::Program;
use self::memory::Memory;
use self::plan::Plan;
use crate::container::{Error, Hierarchy};
use crate::field::Field;
use crate::table::Table;

/// Each has a reader of its own, of a kilobyte or two.
const MOST_FIELDS: usize = 256;

/// Why no reader was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    /// The bytes are no sound file.
    File(Error),
    /// Any other cause, with what to do about it.
    Other(&'static str),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::File(error)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(error) => error.fmt(f),
            Self::Other(cause) => f.write_str(cause),
        }
    }
}

/// A reader, ready to be printed.
#[derive(Debug)]
pub struct Reader(Program);

impl Reader {
    /// A reader with a copy of what it reads, for a header. `fields` has an octree's file for each
    /// channel of each frame, or no bytes where all samples are missing.
    pub fn with_data(table: &Table, fields: &[&[u8]], is_cubic: bool) -> Result<Self, Refusal> {
        Self::new(table, fields, is_cubic, Memory::copying())
    }

    /// A reader of a whole file's own bytes, for a shader.
    pub fn in_place(file: &[u8], is_cubic: bool) -> Result<Self, Refusal> {
        const LAYOUT: Refusal = Refusal::Other(
            "a shader reads octrees in place; build the file with --prefer size or --prefer speed",
        );
        if Hierarchy::of(file) == Some(Hierarchy::RootOfTwo) {
            return Err(LAYOUT);
        }
        let table = Table::from_bytes(file)?;
        if table.is_packed() {
            return Err(LAYOUT);
        } else if u32::try_from(file.len()).is_err() {
            return Err(Refusal::Other("a shader's addresses end at 4 GiB; build with --size"));
        }
        let within = |at: u64| at.min(file.len() as u64) as usize;
        let fields =
            table.field_ranges().map(|range| match &file[within(range.start)..within(range.end)] {
                [] if !range.is_empty() => Err(Error::Truncated),
                bytes => Ok(bytes),
            });
        let fields: Vec<_> = fields.collect::<Result<_, _>>()?;
        Self::new(&table, &fields, is_cubic, Memory::in_place(file))
    }

    fn new(
        table: &Table,
        fields: &[&[u8]],
        is_cubic: bool,
        memory: Memory,
    ) -> Result<Self, Refusal> {
        if fields.len() > MOST_FIELDS {
            return Err(Refusal::Other(
                "a generated reader takes at most 256 channels times frames; build a file with fewer",
            ));
        }
        let program = match table.dimensions() {
            1 => program::<1>(table, fields, is_cubic, memory),
            2 => program::<2>(table, fields, is_cubic, memory),
            _ => program::<3>(table, fields, is_cubic, memory),
        };
        program.map(Self)
    }

    /// Writes a header for C99 and C++. `about` is a sentence for its first comment.
    pub fn write_c(&self, name: &str, about: &str, out: &mut dyn fmt::Write) -> fmt::Result {
        c::write(&self.0, &identifier(name), about, out)
    }

    /// Writes WGSL that has the file's bytes at a group and a binding.
    pub fn write_wgsl(
        &self,
        name: &str,
        binding: [u32; 2],
        out: &mut dyn fmt::Write,
    ) -> fmt::Result {
        wgsl::write(&self.0, &identifier(name), binding, out)
    }
}

/// Writes a header that has only a file's bytes, for the C library.
pub fn write_bytes(bytes: &[u8], name: &str, about: &str, out: &mut dyn fmt::Write) -> fmt::Result {
    c::write_bytes(bytes, &identifier(name), about, out)
}

fn program<const D: usize>(
    table: &Table,
    fields: &[&[u8]],
    is_cubic: bool,
    mut memory: Memory,
) -> Result<Program, Refusal> {
    let (grid, mut plans) = (table.grid::<D>()?, Vec::new());
    for bytes in fields {
        let field = (!bytes.is_empty()).then(|| Field::<D>::from_prefix(bytes)).transpose()?;
        if field.is_some_and(|field| !field.header.has_grid_of(&grid)) {
            return Err(Error::Invalid("field, which is on another grid,").into());
        }
        plans.push(field.map(|field| Plan::new(&field, &mut memory)).transpose()?);
    }
    let is_plain = !is_cubic && !table.is_uneven() && table.frames().is_none();
    let (axes, functions) = match &plans[..] {
        [Some(plan)] if is_plain => (plan.axes().to_vec(), reader::functions(plan)),
        _ => table::functions::<D>(table, &plans, is_cubic, &mut memory)?,
    };
    Ok(Program { axes, data: memory.into_bytes(), functions })
}

/// The start of names that C, C++ and WGSL allow and do not reserve. Their endings keep them apart from
/// every keyword.
fn identifier(text: &str) -> String {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    if !words.first().is_some_and(|word| word.starts_with(char::is_alphabetic)) {
        words.insert(0, "field");
    }
    words.join("_")
}

#[cfg(test)]
mod tests {
    use crate::generate::identifier;

    #[test]
    fn any_text_gives_a_safe_name() {
        for (text, name) in [
            ("geoid", "geoid"),
            ("3d scan (final)", "field_3d_scan_final"),
            ("__a*/\n#include <b>", "a_include_b"),
            ("地形", "field"),
            ("", "field"),
        ] {
            assert_eq!(identifier(text), name);
        }
    }
}
