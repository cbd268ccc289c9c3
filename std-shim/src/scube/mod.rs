//! The bytes of a `.scube` file, on the heap or mapped.

mod build;
mod description;
mod owned;
mod packed;
mod psnr;
mod source;
mod table;

use std::fmt;
use std::fs::File;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memmap2::Mmap;
use supercube_core::Field;
use supercube_core::simplex::RootOfTwo;

pub use self::build::Keep;
#[cfg(feature = "cli")]
pub(crate) use self::build::refuse_flattened;
pub use self::owned::OwnedField;
#[cfg(feature = "cli")]
pub(crate) use self::packed::pack_on;
pub use self::packed::{FileStorage, pack};
#[cfg(feature = "cli")]
pub(crate) use self::table::TablePlan;

use crate::output::write_atomically;
use crate::{Error, Result};

/// Owns the bytes of a `.scube` file, which a [`Field`] borrows.
pub struct Scube {
    bytes: Arc<dyn AsRef<[u8]> + Send + Sync>,
    range: Range<usize>,
    path: Option<PathBuf>,
}

impl Scube {
    /// Reads a file into memory.
    ///
    /// # Errors
    /// If the file cannot be read, or does not start as a `.scube` file does. The rest of it is
    /// checked when a field is opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::of_file(path.as_ref(), Self::read)
    }

    /// Maps a file without copying it, so that it may be larger than memory.
    ///
    /// # Safety
    /// No program may change or shorten the file while it is mapped. Replacing it, as
    /// [`Scube::save`] does, is safe.
    ///
    /// # Errors
    /// If the file cannot be opened or mapped.
    pub unsafe fn map(path: impl AsRef<Path>) -> Result<Self> {
        Self::of_file(path.as_ref(), |file| match file.metadata()?.is_file() {
            // SAFETY: the mapping is only read, and the caller vouches for the file.
            true => Ok(Self::new(unsafe { Mmap::map(&file) }?)),
            false => Self::read(file),
        })
    }

    fn of_file(path: &Path, take: impl FnOnce(File) -> Result<Self>) -> Result<Self> {
        let scube = File::open(path).map_err(Error::from).and_then(take);
        Ok(Self { path: Some(path.to_owned()), ..scube.map_err(|error| error.in_file(path))? })
    }

    fn read(mut file: File) -> Result<Self> {
        // Another kind of file may be huge, or an endless device.
        let mut bytes = Vec::new();
        (&mut file).take(16).read_to_end(&mut bytes)?;
        supercube_core::dimensions(&bytes)?;
        file.read_to_end(&mut bytes)?;
        Ok(Self::new(bytes))
    }

    pub(crate) fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { range: 0..bytes.as_ref().len(), bytes: Arc::new(bytes), path: None }
    }

    /// Some of the bytes, as far as there are any, with no copy.
    pub(crate) fn part(&self, range: Range<u64>) -> Self {
        let within = |at: u64| self.range.start + at.min(self.range.len() as u64) as usize;
        let range = within(range.start)..within(range.end);
        Self { bytes: self.bytes.clone(), range, path: self.path.clone() }
    }

    /// The file's bytes.
    pub fn bytes(&self) -> &[u8] {
        &(*self.bytes).as_ref()[self.range.clone()]
    }

    /// Writes the file. A failure leaves an existing file as it was.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, |file| Ok(file.write_all(self.bytes())?))
    }

    /// The field's number of axes.
    ///
    /// # Errors
    /// If the bytes do not start as a `.scube` file of a known version does.
    pub fn dimensions(&self) -> Result<usize> {
        supercube_core::dimensions(self.bytes()).map_err(|error| self.explain(error))
    }

    /// Checks the bytes and opens them as [`Field::from_bytes`] does. Each call reads the whole file;
    /// an [`OwnedField`] does so once.
    ///
    /// # Errors
    /// If the bytes are cut short or damaged, or are not an octree of `D` axes.
    pub fn field<const D: usize>(&self) -> Result<Field<'_, D>> {
        Field::from_bytes(self.bytes()).map_err(|error| self.explain(error))
    }

    /// Opens what there is of a file that may be cut short, as [`Field::from_prefix`] does.
    ///
    /// # Errors
    /// If the bytes are too few for the coarsest field or damaged, or are not an octree of `D`
    /// axes.
    pub fn field_from_prefix<const D: usize>(&self) -> Result<Field<'_, D>> {
        Field::from_prefix(self.bytes()).map_err(|error| self.explain_prefix(error))
    }

    /// Checks the bytes and opens them as [`RootOfTwo::from_bytes`] does.
    ///
    /// # Errors
    /// If the bytes are cut short or damaged, or are not a root-of-two file of `D` axes.
    pub fn root_of_two<const D: usize>(&self) -> Result<RootOfTwo<'_, D>> {
        RootOfTwo::from_bytes(self.bytes()).map_err(|error| self.explain(error))
    }

    pub(crate) fn explain(&self, error: supercube_core::Error) -> Error {
        let advice = match error {
            supercube_core::Error::NotScube => "; make one with `supercube build`",
            supercube_core::Error::Truncated => {
                "; fetch the rest, or take its start as a coarser field, as --partial does"
            }
            supercube_core::Error::Damaged | supercube_core::Error::Invalid(_) => {
                "; copy or build it again"
            }
            _ => "",
        };
        self.advise(error, advice)
    }

    pub(crate) fn explain_prefix(&self, error: supercube_core::Error) -> Error {
        match error {
            supercube_core::Error::Truncated => {
                self.advise(error, "; it holds no field yet, so fetch more of it")
            }
            _ => self.explain(error),
        }
    }

    fn advise(&self, error: supercube_core::Error, advice: &str) -> Error {
        self.named(Error::from(error).advising(advice))
    }

    /// Adds the name of the file, if there is one, to an error.
    pub(crate) fn named(&self, error: Error) -> Error {
        error.in_file_if_any(self.path.as_deref())
    }
}

impl From<Vec<u8>> for Scube {
    /// Takes the bytes of a file, which are checked when a field is opened.
    fn from(bytes: Vec<u8>) -> Self {
        Self::new(bytes)
    }
}

impl fmt::Debug for Scube {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scube")
            .field("len", &self.range.len())
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}
