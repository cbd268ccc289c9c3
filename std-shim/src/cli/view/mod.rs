//! `supercube view`

mod page;
mod server;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use supercube_core::with_dimensions;
use supercube_core::{BuildOptions, Goal, Hierarchy, Prefer};

pub use self::page::Page;
use self::server::Server;
use super::build::DEFAULT_ERROR;
use super::flags::{FieldFlags, is_scont, is_scube, refuse_overwrite};
use super::input_flags::{InputFlags, TableFlags, with_notes};
use super::level_sets::file_name;
use super::packed::PackedFile;
use super::progress::Progress;
use super::report::{note, print};
use super::table::whole_table;
use super::wrap::periodic_axes;
use crate::output::{extension, write_atomically};
use crate::text::flags::{Amount, Bounds};
use crate::{Dataset, Error, Result, Scube};

/// A larger field is packed, so that the page fetches only the blocks in sight.
const MOST_OCTREE_SAMPLES: u64 = 1 << 28;

/// Look at a .scube file, or at any input of `build`, in a browser
///
/// It serves the file and the page to this machine alone, until you press Ctrl+C. The variable
/// BROWSER names the program to open, if not the usual one.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube view brain.nrrd -o brain.html")]
pub(super) struct Args {
    /// A .scube file, or samples in any format
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// Serve nothing, and write one page that has the data inside
    #[arg(short, long, value_name = "PAGE.html", conflicts_with_all = ["no_open", "port"])]
    output: Option<PathBuf>,
    /// Only print the address
    #[arg(long)]
    no_open: bool,
    /// The port to serve on [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// If the input is not a .scube file, compress it to this largest error, as `build` does
    /// [default: 0.5%]
    #[arg(long, value_name = "E|P%", allow_hyphen_values = true)]
    max_error: Option<Bounds>,
    #[command(flatten)]
    reading: InputFlags,
    #[command(flatten)]
    table: TableFlags,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        if let Some(output) = &self.output {
            refuse_overwrite(&self.input, output)?;
            if !matches!(extension(output).as_str(), "html" | "htm") {
                return Err(Error::at(output, "a page is an HTML file; end the name with .html"));
            }
        }
        let is_stored = is_scube(&self.input) || is_scont(&self.input);
        let opened = if is_stored { self.stored() } else { self.built().map(|own| (own, [0, 0])) };
        let (scube, field) = opened.map_err(|error| error.in_file(&self.input))?;
        let page = Page { name: &file_name(&self.input), field };
        if let Some(output) = &self.output {
            let html = page.holding(scube.bytes()).map_err(|error| error.in_file(&self.input))?;
            return write_atomically(output, |file| Ok(file.write_all(html.as_bytes())?));
        }
        let server = Server::bind(self.port.unwrap_or(0))?;
        print(server.address())?;
        if !self.no_open {
            open_browser(&server.address());
        }
        note("the page is served until you press Ctrl+C");
        server.serve(page.fetching(server::FILE)?.as_bytes(), scube.bytes())
    }

    /// A file whose start is sound, and the channel and the frame to show first.
    fn stored(&self) -> Result<(Scube, [usize; 2])> {
        self.reading.refuse(&self.input)?;
        if self.max_error.is_some() || self.table.is_given() {
            let cause = "this is built already; leave out --max-error, --channels and --frames";
            return Err(Error::new(cause));
        }
        let mut flags = FieldFlags::at(&self.input);
        flags.choice = self.reading.choice();
        let scube = flags.file()?.part(0..u64::MAX);
        with_dimensions!(scube.dimensions()?, D => match Hierarchy::of(scube.bytes()) {
            Some(Hierarchy::RootOfTwo) => {
                scube.root_of_two::<D>()?;
                return Ok((scube, [0, 0]));
            }
            Some(Hierarchy::Packed) => _ = PackedFile::<D>::open(&scube, false)?,
            Some(Hierarchy::Table) => _ = whole_table(&scube)?,
            _ => _ = scube.field::<D>()?,
        });
        let table = scube.table()?;
        let field = [flags.choice.channels(&table)?.start, flags.choice.frames(&table)?.start];
        Ok((scube, field))
    }

    fn built(&self) -> Result<Scube> {
        let dataset = self.table.open_all(&self.reading, &self.input)?;
        let first = with_notes(dataset.volume(0, 0)?)?;
        with_dimensions!(first.shape().len(), D => {
            let wrap = periodic_axes(&first, [false; D])?;
            let is_large = first.sample_count() > MOST_OCTREE_SAMPLES;
            let options = self.goals(&dataset)?.into_iter().map(|goal| {
                let mut options = BuildOptions::<D>::new(goal);
                options.wrap = wrap;
                options.prefer = if is_large { Prefer::Smallest } else { Prefer::Size };
                options
            });
            let (options, progress) = (Vec::from_iter(options), Progress::start());
            Scube::build_table_on(&dataset, &options, &progress, &mut |_, _| Ok(()))
        })
    }

    fn goals(&self, dataset: &Dataset) -> Result<Vec<Goal>> {
        let bounds = match &self.max_error {
            Some(bounds) => bounds.for_channels(dataset.channel_names())?,
            None => vec![DEFAULT_ERROR],
        };
        Ok(bounds.into_iter().map(Amount::as_max_error).collect())
    }
}

/// A failure is no reason to stop, since the address is printed.
fn open_browser(address: &str) {
    let mut command = match std::env::var_os("BROWSER").filter(|name| !name.is_empty()) {
        Some(name) => Command::new(name),
        None if cfg!(target_os = "macos") => Command::new("open"),
        None if cfg!(windows) => Command::new("explorer"),
        None => Command::new("xdg-open"),
    };
    match command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).spawn() {
        Ok(mut child) => drop(std::thread::spawn(move || child.wait())),
        Err(error) => {
            let name = command.get_program().display();
            note(format_args!("cannot start {name}: {error}; open the address yourself"));
        }
    }
}
