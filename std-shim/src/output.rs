//! Writing a file without ever harming the one that it replaces.

use std::fs::{self, File};
use std::path::Path;

use crate::{Error, Result};

/// Lets `write` fill a temporary file beside `path`, then renames that to `path`.
///
/// A run that fails or is killed leaves an existing file as it was. A symbolic link is followed,
/// and a device or a named pipe is written in place.
pub fn write_atomically<T>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    replace(path, write).map_err(|error| error.in_file(path))
}

fn replace<T>(path: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(old) if old.is_dir() => return Err(Error::new("is a folder; name a file to write")),
        Some(old) if !old.is_file() => return write(&mut File::options().write(true).open(path)?),
        _ => {}
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(Error::at(path, "its folder does not exist; create it first"));
    }
    // Opened here so that the file gets ordinary permissions, not a temporary file's private ones.
    let mut temporary = tempfile::Builder::new()
        .prefix(".supercube-")
        .suffix(".tmp")
        .make_in(folder, |name| File::create_new(name))?;
    if let Some(old) = existing {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    let value = write(temporary.as_file_mut())?;
    temporary.as_file().sync_data()?;
    temporary.persist(&target).map_err(|failure| failure.error)?;
    Ok(value)
}
