//! `supercube embed`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use supercube_core::Field;

use super::flags::{FieldFlags, refuse_other_format, refuse_overwrite};
use crate::Result;
use crate::formats::shape_text;
use crate::output::write_atomically;
use crate::text::Exact;

/// Write a .scube file as a C array, to compile into a program
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube embed geoid.scube -o geoid.h")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    /// The header to write
    #[arg(short, long, value_name = "OUT.h")]
    output: PathBuf,
    /// Call the array NAME_scube [default: the name of the .scube file]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        refuse_overwrite(&self.field.path, &self.output)?;
        refuse_other_format(&self.output, "h")?;
        let scube = self.field.open()?;
        let about =
            with_dimensions!(scube.dimensions()?, D => describe(&self.field.field::<D>(&scube)?));
        let stem = self.field.path.file_stem().unwrap_or_default().to_string_lossy();
        let name = identifier(self.name.as_deref().unwrap_or(&stem));
        write_atomically(&self.output, |file| {
            Ok(write_header(&name, &about, scube.bytes(), BufWriter::new(file))?)
        })
    }
}

fn describe<const D: usize>(field: &Field<D>) -> String {
    let (shape, error) = (shape_text(&field.shape().sizes()), Exact(field.max_error()));
    let open = if field.is_complete() { "supercube_open" } else { "supercube_open_prefix" };
    format!("A field of {shape} samples with an error of at most {error}, for {open}.")
}

/// A name that C and C++ allow and do not reserve. Its ending keeps it apart from every keyword.
fn identifier(text: &str) -> String {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    if !words.first().is_some_and(|word| word.starts_with(char::is_alphabetic)) {
        words.insert(0, "field");
    }
    words.join("_") + "_scube"
}

fn write_header(name: &str, about: &str, bytes: &[u8], mut out: impl Write) -> io::Result<()> {
    writeln!(out, "/* Written by supercube embed.\n * {about} */\n")?;
    writeln!(out, "#ifndef SUPERCUBE_EMBED_{name}\n#define SUPERCUBE_EMBED_{name}\n")?;
    writeln!(out, "static const unsigned char {name}[{}] = {{", bytes.len())?;
    for row in bytes.chunks(16) {
        write!(out, "   ")?;
        row.iter().try_for_each(|byte| write!(out, " {byte:#04x},"))?;
        writeln!(out)?;
    }
    writeln!(out, "}};\n\n#endif")?;
    out.flush()
}

#[cfg(test)]
mod tests {
    use super::identifier;

    #[test]
    fn any_text_gives_a_safe_name() {
        for (text, name) in [
            ("geoid", "geoid_scube"),
            ("int", "int_scube"),
            ("3d scan (final)", "field_3d_scan_final_scube"),
            ("__a*/\n#include <b>", "a_include_b_scube"),
            ("地形", "field_scube"),
            ("", "field_scube"),
        ] {
            assert_eq!(identifier(text), name);
        }
    }
}
