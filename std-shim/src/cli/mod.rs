//! The command line: one file a command, and the flags that several share.

pub mod bindings;
mod build;
mod choice;
mod completions;
mod contours;
mod decode;
mod demo;
mod detail;
mod embed;
mod eval;
mod fill;
mod flags;
mod info;
mod input_flags;
mod isolines;
mod level_sets;
mod levels;
mod limits;
mod packed;
mod progress;
mod render;
mod report;
mod root_of_two;
mod surface;
mod table;
mod view;
mod wrap;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

#[doc(hidden)]
pub use self::view::Page;
use crate::{Error, Result};

/// Turns a sampled scalar field into a sparse wavelet octree: a continuous function with a
/// guaranteed error that answers point queries in place.
#[derive(Parser)]
#[command(
    name = "supercube",
    version,
    after_help = "Start with `supercube demo -o .`, which writes the files that the commands' examples use."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The number of threads; no result depends on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Build(Box<build::Args>),
    Info(info::Args),
    Eval(eval::Args),
    Decode(decode::Args),
    Surface(surface::Args),
    Isolines(isolines::Args),
    Contours(Box<contours::Args>),
    Render(Box<render::Args>),
    View(Box<view::Args>),
    Levels(levels::Args),
    Embed(embed::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Demo(args) => args.run(),
            Self::Build(args) => args.run(),
            Self::Info(args) => args.run(),
            Self::Eval(args) => args.run(),
            Self::Decode(args) => args.run(),
            Self::Surface(args) => args.run(),
            Self::Isolines(args) => args.run(),
            Self::Contours(args) => args.run(),
            Self::Render(args) => args.run(),
            Self::View(args) => args.run(),
            Self::Levels(args) => args.run(),
            Self::Embed(args) => args.run(),
            Self::Completions(args) => args.run(Cli::command()),
        }
    }
}

/// Runs the command that the program's arguments name.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs a command line, which begins with the program's name, and gives the exit status. A process
/// can do so once.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Cli { command, threads } = Cli::parse_from(arguments);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    let result =
        pool.use_current_thread().build_global().map_err(Error::new).and_then(|()| command.run());
    match result {
        // When the reader of the output goes away, a program ends quietly.
        Err(error) if error.kind() != crate::ErrorKind::Io(std::io::ErrorKind::BrokenPipe) => {
            // With standard error closed too, the exit status is all that is left to tell.
            _ = writeln!(std::io::stderr(), "supercube: {error}");
            1
        }
        _ => 0,
    }
}
