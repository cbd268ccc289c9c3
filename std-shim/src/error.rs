//! The one error type of this crate.

use std::convert::Infallible;
use std::fmt::{self, Write};
use std::io;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};

#[cfg(feature = "contours")]
use supercube_core::contours;
use supercube_core::detail::DetailError;
use supercube_core::{
    BuildError, DecodeError, Error as FieldError, OctreeError, ReadError, SelectError, ShapeError,
};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. It displays as one line: the file, the cause and what to do.
///
/// Its `source` is the error of the system or of the core that [`Error::kind`] names.
#[derive(Debug)]
pub struct Error {
    path: Option<PathBuf>,
    message: String,
    kind: ErrorKind,
    /// The wrapper keeps `Error` usable across `catch_unwind`. The cause is only ever read.
    io: Option<AssertUnwindSafe<io::Error>>,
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
    /// No grid has such a shape.
    Shape(ShapeError),
    /// A box of samples could not be decoded.
    Decode(DecodeError),
    /// A view with less detail was refused.
    Detail(DetailError),
    /// An octree did not take a wavelet or a vertex.
    Octree(OctreeError),
    /// No wavelets could be chosen.
    Select(SelectError),
    /// The build of a contour set was refused.
    #[cfg(feature = "contours")]
    ContourBuild(contours::BuildError),
    /// The bytes are no sound `.scont` file.
    #[cfg(feature = "contours")]
    ContourFile(contours::Error),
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
        Self { path: None, message: message.to_string(), kind: ErrorKind::Other, io: None }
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

    /// Says first what part it concerns.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self { message: format!("{subject}{}", self.message), ..self }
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

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(match &self.kind {
            ErrorKind::Io(_) => self.io.as_deref()?,
            ErrorKind::Field(cause) => cause,
            ErrorKind::Build(cause) => cause,
            ErrorKind::Shape(cause) => cause,
            ErrorKind::Decode(cause) => cause,
            ErrorKind::Detail(cause) => cause,
            ErrorKind::Octree(cause) => cause,
            ErrorKind::Select(cause) => cause,
            #[cfg(feature = "contours")]
            ErrorKind::ContourBuild(cause) => cause,
            #[cfg(feature = "contours")]
            ErrorKind::ContourFile(cause) => cause,
            ErrorKind::Other => return None,
        })
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let text = error.to_string();
        let message = match error.kind() {
            io::ErrorKind::NotFound => "no such file or folder; check the path",
            io::ErrorKind::UnexpectedEof => CUT_SHORT,
            _ => text.split(" (os error").next().unwrap_or_default(),
        };
        Self {
            kind: ErrorKind::Io(error.kind()),
            io: Some(AssertUnwindSafe(error)),
            ..Self::new(message)
        }
    }
}

impl<E: Into<Self> + fmt::Display> From<ReadError<E>> for Error {
    fn from(error: ReadError<E>) -> Self {
        match error {
            ReadError::Storage(cause) => cause.into(),
            ReadError::File(cause) => cause.into(),
            ReadError::Decode(cause) => cause.into(),
            _ => Self::new(error),
        }
    }
}

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

macro_rules! from_core {
    ($($error:ty => $kind:ident),*) => {$(
        impl From<$error> for Error {
            fn from(error: $error) -> Self {
                Self { kind: ErrorKind::$kind(error), ..Self::new(error) }
            }
        }
    )*};
}

from_core!(FieldError => Field, BuildError => Build, ShapeError => Shape, DecodeError => Decode);
from_core!(DetailError => Detail, OctreeError => Octree, SelectError => Select);
#[cfg(feature = "contours")]
from_core!(contours::BuildError => ContourBuild, contours::Error => ContourFile);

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
