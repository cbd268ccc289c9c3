//! `supercube embed`
//!
//! For `--standalone`, `survey` checks the file and `plan` decides what its reader needs. `reader`
//! writes that reader in the language of `code`, and only `c` knows C.

mod c;
mod code;
mod plan;
mod reader;
mod survey;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use supercube_core::{Field, with_field};

use self::plan::Plan;
use super::choice::Choice;
use super::flags::{FieldFlags, refuse_other_format, refuse_overwrite};
use super::packed::PackedFile;
use super::report::note;
use crate::formats::shape_text;
use crate::output::write_atomically;
use crate::text::Exact;
use crate::{Error, Result};

/// Write a .scube file as a C header, to compile into a program
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    supercube embed geoid.scube -o geoid.h\n  \
    supercube embed geoid.scube -o geoid.h --standalone")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    #[command(flatten)]
    choice: Choice,
    /// The header to write
    #[arg(short, long, value_name = "OUT.h")]
    output: PathBuf,
    /// Call the array NAME_scube, or the functions NAME_eval and so on [default: the name of the
    /// .scube file]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    /// Write a reader with the data, so that no library is needed: NAME_eval, NAME_eval_world and
    /// NAME_gradient
    #[arg(long)]
    standalone: bool,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        self.field.choice = std::mem::take(&mut self.choice);
        refuse_overwrite(&self.field.path, &self.output)?;
        refuse_other_format(&self.output, "h")?;
        let scube = self.field.open_as_stored()?;
        if self.field.has_all_blocks(&scube)? {
            if !self.standalone {
                return with_dimensions!(scube.dimensions()?, D => self.write_packed(&PackedFile::<D>::open(&scube, false)?, scube.bytes()));
            }
            let warning = "a standalone reader has no cache, so it gets the samples unpacked; a build \
                           with --prefer size makes a smaller header";
            note(Error::at(&self.field.path, warning));
        }
        let owned = self.field.as_octree(scube)?;
        with_field!(owned.any(), field => self.write(field, owned.scube().bytes()))
    }

    /// The start of the header's names, and of its first comment.
    fn describe(&self, shape: &[usize], error: f32) -> (String, String) {
        let stem = self.field.path.file_stem().unwrap_or_default().to_string_lossy();
        let (shape, error) = (shape_text(shape), Exact(error));
        let about = format!("A field of {shape} samples with an error of at most {error}");
        (identifier(self.name.as_deref().unwrap_or(&stem)), about)
    }

    fn write_packed<const D: usize>(&self, file: &PackedFile<D>, bytes: &[u8]) -> Result<()> {
        file.verify(&self.field.path)?;
        let (name, about) = self.describe(&file.info.shape().sizes(), file.info.max_error());
        let about = format!("{about}, for supercube_packed_open.");
        self.save(&|out| c::write_plain(bytes, &name, &about, out))
    }

    fn write<const D: usize>(&self, field: &Field<D>, bytes: &[u8]) -> Result<()> {
        let (name, about) = self.describe(&field.shape().sizes(), field.max_error());
        if self.standalone {
            let plan = Plan::new(field).map_err(|error| error.in_file(&self.field.path))?;
            let program = reader::program(plan);
            return self.save(&|out| c::write(&program, &name, &format!("{about}."), out));
        }
        let open = if field.is_complete() { "supercube_open" } else { "supercube_open_prefix" };
        self.save(&|out| c::write_plain(bytes, &name, &format!("{about}, for {open}."), out))
    }

    fn save(&self, write: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write_atomically(&self.output, |file| {
            let mut out = BufWriter::new(file);
            Ok(write(&mut out).and_then(|()| out.flush())?)
        })
    }
}

/// The start of names that C and C++ allow and do not reserve. Their endings keep them apart from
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
    use super::identifier;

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
