//! Contour sets, and their `.scont` files on disk.
//!
//! ```
//! use supercube::contours::{self, Base, ContourOptions, ContourSet};
//! use supercube::{Shape, Source};
//!
//! let hill = Source::new(Shape::new([3, 3])?, &[0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0, 0.0]);
//! let set = ContourSet::build(&hill, &ContourOptions::new(Base::Count(3)))?;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("hill.scont");
//! contours::save(&set, &path)?;
//! assert_eq!(contours::open(&path)?.at_level(1).isolines(5.0).len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

#[doc(no_inline)]
pub use supercube_core::contours::*;

use crate::Result;
use crate::output::write_atomically;

/// Reads and validates a `.scont` file.
///
/// # Errors
/// If the file cannot be read, or is not a whole and undamaged `.scont` file.
pub fn open(path: impl AsRef<Path>) -> Result<ContourSet> {
    let open = || Ok(ContourSet::from_bytes(&read(path.as_ref())?)?);
    open().map_err(|error: crate::Error| error.in_file(path))
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    // Another kind of file may be huge, or an endless device.
    (&mut file).take(ContourSet::MAGIC.len() as u64).read_to_end(&mut bytes)?;
    if bytes == ContourSet::MAGIC {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Writes a `.scont` file and returns its length. A failure leaves an existing file as it was.
///
/// # Errors
/// If the file cannot be written.
pub fn save(set: &ContourSet, path: impl AsRef<Path>) -> Result<u64> {
    let bytes = set.to_bytes();
    write_atomically(path, |file| Ok(file.write_all(&bytes)?))?;
    Ok(bytes.len() as u64)
}
