//! The one error type of this crate.

use std::fmt::{self, Write};
use std::io;
use std::path::{Path, PathBuf};

use supercube_core::detail::DetailError;
use supercube_core::{BuildError, Error as FieldError, OctreeError, SelectError, ShapeError};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. It displays as one line: the file, the cause and what to do.
#[derive(Debug)]
pub struct Error {
    path: Option<PathBuf>,
    message: String,
    kind: ErrorKind,
}

/// What a program can tell about an [`Error`] without reading its message.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system failed to read or write.
    Io(io::ErrorKind),
    /// The bytes are no sound `.scube` file.
    Field(FieldError),
    /// A build was refused.
    Build(BuildError),
    /// Anything else, such as a malformed volume. A later version may give some of these a kind
    /// of their own.
    Other,
}

impl Error {
    /// The kind of cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file that it concerns.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// An error that concerns no file, or whose file a caller adds with [`Error::in_file`].
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self { path: None, message: message.to_string(), kind: ErrorKind::Other }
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

    /// Adds what to do about it.
    pub(crate) fn advising(self, advice: &str) -> Self {
        Self { message: self.message + advice, ..self }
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
        Self { kind: ErrorKind::Io(error.kind()), ..Self::new(message) }
    }
}

macro_rules! from_core {
    ($($error:ty => $kind:expr),*) => {$(
        impl From<$error> for Error {
            fn from(error: $error) -> Self {
                Self { kind: $kind(error), ..Self::new(error) }
            }
        }
    )*};
}

fn other<E>(_: E) -> ErrorKind {
    ErrorKind::Other
}

from_core!(FieldError => ErrorKind::Field, BuildError => ErrorKind::Build, ShapeError => other);
from_core!(DetailError => other, OctreeError => other, SelectError => other);
#[cfg(feature = "contours")]
from_core!(supercube_core::contours::BuildError => other, supercube_core::contours::Error => other);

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
