//! `supercube embed`

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use supercube_core::generate::{Reader, Refusal, write_bytes};
use supercube_core::table::Table;
use supercube_core::with_dimensions;

use super::choice::{Choice, channel_name};
use super::flags::{
    FieldFlags, InterpolationFlag, is_root_of_two, refuse_other_format, refuse_overwrite,
};
use super::packed::{PackedFile, is_packed};
use super::report::note;
use super::table::check_fields;
use crate::formats::shape_text;
use crate::output::{extension, write_atomically};
use crate::text::Exact;
use crate::{Error, Result, Scube};

/// Write a .scube file as a C header, or a WGSL shader that reads it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    supercube embed geoid.scube -o geoid.h\n  \
    supercube embed geoid.scube -o geoid.h --standalone\n  \
    supercube embed brain.scube -o brain.wgsl")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    /// The header to write, or a .wgsl file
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
    /// What the functions of a standalone header or a shader give between samples [default: linear]
    #[arg(long, value_enum, value_name = "KIND", ignore_case = true)]
    interpolation: Option<InterpolationFlag>,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        refuse_overwrite(&self.field.path, &self.output)?;
        if extension(&self.output) == "wgsl" {
            return self.write_shader();
        }
        refuse_other_format(&self.output, "h")?;
        if !self.standalone && self.interpolation.is_some() {
            return Err(Error::new(
                "--interpolation is for --standalone; the library has a call for it",
            ));
        }
        let file = self.field.file()?;
        match self.field.table()? {
            Some(table) if self.standalone => {
                let fields =
                    table.field_ranges().map(|range| (!range.is_empty()).then(|| file.part(range)));
                self.write_standalone(&table, &Vec::from_iter(fields))
            }
            Some(table) => {
                check_fields(file, &table, &Choice::default(), true)?;
                self.write_library_header(file, &table, "supercube_table_open", "_packed")
            }
            None if !self.standalone && self.field.has_all_blocks(file)? => {
                with_dimensions!(file.dimensions()?, D => PackedFile::<D>::open(file, false)?.verify())?;
                self.write_library_header(file, &file.table()?, "supercube_packed_open", "")
            }
            None => self.write_field(file),
        }
    }

    fn name(&self) -> String {
        let stem = || self.field.path.file_stem().unwrap_or_default().to_string_lossy().into();
        self.name.clone().unwrap_or_else(stem)
    }

    fn is_cubic(&self) -> bool {
        self.interpolation == Some(InterpolationFlag::Cubic)
    }

    fn explain(&self, refusal: Refusal) -> Error {
        match (refusal, self.field.file()) {
            (Refusal::File(error), Ok(file)) => file.explain(error),
            _ => Error::at(&self.field.path, refusal),
        }
    }

    fn write_shader(&self) -> Result<()> {
        let file = self.field.file()?;
        if self.standalone {
            return Err(Error::new(
                "a shader reads the file from a buffer; leave out --standalone",
            ));
        } else if self.field.table()?.is_none() && !is_packed(file) && !is_root_of_two(file) {
            self.field.open()?;
        }
        let reader =
            Reader::in_place(file.bytes(), self.is_cubic()).map_err(|e| self.explain(e))?;
        self.save(&|out| reader.write_wgsl(&self.name(), [0, 0], out))
    }

    /// For a file of one field, which becomes an octree if it is none.
    fn write_field(&self, file: &Scube) -> Result<()> {
        self.tell_if_unpacked(self.field.has_all_blocks(file)?);
        let owned = self.field.open()?;
        let (scube, field) = (owned.scube(), owned.any());
        let about = about(&scube.table()?, field.max_error());
        if self.standalone {
            return self.write_reader(&scube.table()?, &[scube.bytes()], &about);
        }
        let open = if field.is_complete() { "supercube_open" } else { "supercube_open_prefix" };
        self.save(&|out| {
            write_bytes(scube.bytes(), &self.name(), &format!("{about}, for {open}."), out)
        })
    }

    fn tell_if_unpacked(&self, is_packed: bool) {
        if is_packed {
            let warning = "a standalone reader has no cache, so it gets the samples unpacked; a build \
                           with --prefer size makes a smaller header";
            note(Error::at(&self.field.path, warning));
        }
    }

    fn write_standalone(&self, table: &Table, fields: &[Option<Scube>]) -> Result<()> {
        self.tell_if_unpacked(table.is_packed());
        let as_octree = |field: &Scube| self.field.as_octree(field.part(0..u64::MAX));
        let owned = fields.iter().map(|field| field.as_ref().map(as_octree).transpose());
        let owned: Vec<_> = owned.collect::<Result<_>>()?;
        let bytes = owned.iter().map(|own| own.as_ref().map_or(&[][..], |own| own.scube().bytes()));
        let error = owned.iter().flatten().map(|own| own.any().max_error()).fold(0.0, f32::max);
        self.write_reader(table, &Vec::from_iter(bytes), &about(table, error))
    }

    fn write_reader(&self, table: &Table, fields: &[&[u8]], about: &str) -> Result<()> {
        let reader =
            Reader::with_data(table, fields, self.is_cubic()).map_err(|e| self.explain(e))?;
        self.save(&|out| reader.write_c(&self.name(), &format!("{about}."), out))
    }

    fn write_library_header(
        &self,
        file: &Scube,
        table: &Table,
        open: &str,
        if_packed: &str,
    ) -> Result<()> {
        let channels = (0..table.channel_count()).filter_map(|channel| table.channel(channel));
        let about = about(table, channels.map(|channel| channel.max_error).fold(0.0, f32::max));
        let about =
            format!("{about}, for {open}{}.", if table.is_packed() { if_packed } else { "" });
        self.save(&|out| write_bytes(file.bytes(), &self.name(), &about, out))
    }

    fn save(&self, write: &dyn Fn(&mut dyn fmt::Write) -> fmt::Result) -> Result<()> {
        write_atomically(&self.output, |file| {
            let mut out = Text { out: BufWriter::new(file), result: Ok(()) };
            _ = write(&mut out);
            Ok(out.result.and_then(|()| out.out.flush())?)
        })
    }
}

/// The start of a header's first comment. Of a channel's name, only what no comment can stumble over is
/// kept.
fn about(table: &Table, error: f32) -> String {
    let shape = shape_text(&table.sizes()[..table.dimensions()]);
    let mut about = format!("A field of {shape} samples with an error of at most {}", Exact(error));
    if let Some(frames) = table.frames() {
        about += &format!(", in {} frames", frames.len());
    }
    if table.channel_count() > 1 {
        let names = (0..table.channel_count()).map(|at| channel_name(table, at));
        let plain = |name: String| name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        about += &format!(", with the channels {}", Vec::from_iter(names.map(plain)).join(", "));
    }
    about
}

/// Keeps the cause of a failure, which [`fmt::Error`] has no room for.
struct Text<W> {
    out: W,
    result: io::Result<()>,
}

impl<W: Write> fmt::Write for Text<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.result = self.out.write_all(text.as_bytes());
        self.result.as_ref().map_err(|_| fmt::Error).copied()
    }
}
