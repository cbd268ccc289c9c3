//! Naming a file's format, and writing the file without ever harming the one that it replaces.

use std::fs::{self, File};
use std::path::Path;

use crate::{Error, Result};

/// The extension of a file's name, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Lets `write` fill a temporary file beside `path`, then renames that to `path`.
///
/// A run that fails or is killed leaves an existing file as it was. A symbolic link is followed,
/// and a device or a named pipe is written in place.
pub(crate) fn write_atomically<T>(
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

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("field");
        fs::write(&path, "old").unwrap();
        let write = |path: &Path, fail: bool| {
            let written = write_atomically(path, |file| {
                file.write_all(b"new")?;
                if fail { Err(std::io::Error::other("disk full").into()) } else { Ok(()) }
            });
            written.map_err(|error| error.to_string())
        };
        assert!(write(&path, true).unwrap_err().ends_with("field: disk full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        write(&path, false).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        let absent = folder.path().join("absent/field");
        assert!(write(&absent, false).unwrap_err().contains("folder does not exist"));
    }
}
