//! The one error type of this crate.

use std::fmt::{self, Write};
use std::io;
use std::path::{Path, PathBuf};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. It displays as one line: the file, the cause and what to do.
#[derive(Debug)]
pub struct Error {
    path: Option<PathBuf>,
    message: String,
    broken_pipe: bool,
}

impl Error {
    /// An error that concerns no file, or whose file a caller adds with [`Error::in_file`].
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self { path: None, message: message.to_string(), broken_pipe: false }
    }

    /// An error about a file.
    pub(crate) fn at(path: impl AsRef<Path>, message: impl fmt::Display) -> Self {
        Self::new(message).in_file(path)
    }

    /// Names the file, unless the error names one already.
    pub(crate) fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.path.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// As [`Error::in_file`], for what may have come from no file.
    pub(crate) fn in_file_if_any(self, path: Option<&Path>) -> Self {
        Self { path: self.path.or_else(|| path.map(Path::to_owned)), ..self }
    }

    /// Whether the reader of the output went away, after which a program should end quietly.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) fn is_broken_pipe(&self) -> bool {
        self.broken_pipe
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = self.path.as_ref().map(|path| format!("{}: ", path.display()));
        // Messages quote files, whose bytes must not break the line or steer a terminal.
        for c in prefix.unwrap_or_default().chars().chain(self.message.chars()) {
            if c.is_control() { write!(f, "{}", c.escape_default()) } else { f.write_char(c) }?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let text = error.to_string();
        let message = match error.kind() {
            io::ErrorKind::NotFound => "no such file or folder; check the path",
            io::ErrorKind::UnexpectedEof => CUT_SHORT,
            _ => text.split(" (os error").next().unwrap_or_default(),
        };
        Self { broken_pipe: error.kind() == io::ErrorKind::BrokenPipe, ..Self::new(message) }
    }
}

pub(crate) const CUT_SHORT: &str = "the file is cut short; copy or export it again";

/// Quotes a piece of a file for a message, shortened if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// Returns an [`Error`] with a formatted message.
macro_rules! bail {
    ($($message:tt)*) => {
        return Err($crate::Error::new(format_args!($($message)*)))
    };
}
pub(crate) use bail;
