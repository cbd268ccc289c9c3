//! `supercube completions`

use clap_complete::Shell;

use super::report::print;
use crate::Result;

/// Print a script that lets a shell complete commands and flags
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube completions bash > supercube.bash")]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

impl Args {
    pub fn run(&self, mut command: clap::Command) -> Result<()> {
        // The generator would panic on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "supercube", &mut script);
        print(String::from_utf8_lossy(&script).trim_end())
    }
}
