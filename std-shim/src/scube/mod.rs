//! The bytes of a `.scube` file, on the heap or mapped.

mod build;
mod source;

use std::fmt;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use memmap2::Mmap;
use supercube_core::Field;
use supercube_core::simplex::RootOfTwo;

pub use self::build::Keep;
pub(crate) use self::source::with_source;
use crate::output::write_atomically;
use crate::{Error, Result};

/// Owns the bytes of a `.scube` file, which a [`Field`] borrows.
pub struct Scube {
    bytes: Box<dyn AsRef<[u8]> + Send + Sync>,
    len: usize,
    path: Option<PathBuf>,
}

impl Scube {
    /// Maps a file without copying it. No other program may change the file meanwhile; replacing
    /// it, as `supercube build` does, is safe.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let scube = Self::map(path).map_err(|error| error.in_file(path))?;
        Ok(Self { path: Some(path.to_owned()), ..scube })
    }

    fn map(path: &Path) -> Result<Self> {
        let mut file = File::open(path)?;
        if file.metadata()?.is_file() {
            // SAFETY: the mapping is only read, and `open` tells its caller not to change the file.
            return Ok(Self::new(unsafe { Mmap::map(&file) }?));
        }
        // A pipe cannot be mapped, and an endless device must not be read to its end.
        let mut bytes = Vec::new();
        (&mut file).take(16).read_to_end(&mut bytes)?;
        supercube_core::dimensions(&bytes).map_err(Error::new)?;
        file.read_to_end(&mut bytes)?;
        Ok(Self::new(bytes))
    }

    pub(crate) fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { len: bytes.as_ref().len(), bytes: Box::new(bytes), path: None }
    }

    /// The file's bytes.
    pub fn bytes(&self) -> &[u8] {
        &(*self.bytes).as_ref()[..self.len]
    }

    /// Writes the file. A failure leaves an existing file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, |file| Ok(file.write_all(self.bytes())?))
    }

    /// The field's number of axes.
    pub fn dimensions(&self) -> Result<usize> {
        supercube_core::dimensions(self.bytes()).map_err(|error| self.explain(error))
    }

    /// Checks the bytes and opens them as [`Field::from_bytes`] does.
    pub fn field<const D: usize>(&self) -> Result<Field<'_, D>> {
        Field::from_bytes(self.bytes()).map_err(|error| self.explain(error))
    }

    /// Opens what there is of a file that may be cut short, as [`Field::from_prefix`] does.
    pub fn field_from_prefix<const D: usize>(&self) -> Result<Field<'_, D>> {
        Field::from_prefix(self.bytes()).map_err(|error| self.explain(error))
    }

    /// Checks the bytes and opens them as [`RootOfTwo::from_bytes`] does.
    pub fn root_of_two<const D: usize>(&self) -> Result<RootOfTwo<'_, D>> {
        RootOfTwo::from_bytes(self.bytes()).map_err(|error| self.explain(error))
    }

    pub(crate) fn explain(&self, error: supercube_core::Error) -> Error {
        let advice = match error {
            supercube_core::Error::NotScube => "; make one with `supercube build`",
            supercube_core::Error::Truncated => {
                "; fetch the rest, or try --partial for a coarser field"
            }
            supercube_core::Error::Damaged | supercube_core::Error::Invalid(_) => {
                "; copy or build it again"
            }
            _ => "",
        };
        Error::new(format_args!("{error}{advice}")).in_file_if_any(self.path.as_deref())
    }
}

impl fmt::Debug for Scube {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scube")
            .field("len", &self.len)
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}
