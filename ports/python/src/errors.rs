//! Every failure becomes an ordinary exception, and so does a panic.

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use supercube::{BuildError, ErrorKind, FieldError, ReadError};

/// An exception on its way to Python. The crates' errors turn into one with `?`.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

/// A `ValueError`.
pub fn invalid(message: impl ToString) -> Failure {
    Failure(PyValueError::new_err(message.to_string()))
}

/// Runs what Python called. PyO3 would raise a panic past every `except Exception`.
pub fn guarded<T>(job: impl FnOnce() -> Result<T>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(job)) {
        Ok(result) => result.map_err(|failure| failure.0),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause given");
            Err(PyRuntimeError::new_err(format!("a fault in supercube; please report it: {text}")))
        }
    }
}

/// The crates' messages name the command's flags: `--max-error 1` is `max_error=1` here.
pub fn with_keywords(message: &str) -> String {
    let mut parts = message.split(" --");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let end = part.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(part.len());
        let (flag, rest) = part.split_at(end);
        let is_value = |rest: &&str| rest.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        let rest =
            rest.strip_prefix('=').or(rest.strip_prefix(' ').filter(is_value)).unwrap_or(rest);
        let rest = rest.strip_prefix(" all").map_or(rest.into(), |rest| format!("\"all\"{rest}"));
        text += &format!(" {}={rest}", flag.replace('-', "_"));
    }
    text
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<supercube::Error> for Failure {
    fn from(error: supercube::Error) -> Self {
        let message = with_keywords(&format!(" {error}")).split_off(1);
        let lacks_memory = error.kind() == ErrorKind::Build(BuildError::Memory)
            || message.contains("there is not enough memory");
        Self(match error.kind() {
            ErrorKind::Io(std::io::ErrorKind::UnexpectedEof | std::io::ErrorKind::InvalidData) => {
                PyValueError::new_err(message)
            }
            ErrorKind::Io(kind) => std::io::Error::new(kind, message).into(),
            _ if lacks_memory => PyMemoryError::new_err(message),
            _ => PyValueError::new_err(message),
        })
    }
}

impl From<Infallible> for Failure {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

impl<E: Into<Self> + std::fmt::Display> From<ReadError<E>> for Failure {
    fn from(error: ReadError<E>) -> Self {
        match error {
            ReadError::Storage(cause) => cause.into(),
            _ => invalid(error),
        }
    }
}

macro_rules! from_core {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                supercube::Error::from(error).into()
            }
        }
    )*};
}

from_core!(BuildError, FieldError);
from_core!(supercube::DecodeError, supercube::OctreeError, supercube::ShapeError);
