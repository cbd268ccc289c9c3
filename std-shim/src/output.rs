//! Naming a file's format, and writing the file without ever harming the one that it replaces.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::NamedTempFile;

use crate::error::bail;
use crate::{Error, Result};

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

static STANDARD_OUTPUT_HAS_DATA: AtomicBool = AtomicBool::new(false);

/// The extension of a file's name, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether a file was written to standard output, so that a report there would spoil it.
#[cfg(feature = "cli")]
pub(crate) fn standard_output_has_data() -> bool {
    STANDARD_OUTPUT_HAS_DATA.load(Ordering::Relaxed)
}

/// Lets `write` fill a file that has no name, and then puts that in the place of `path`.
///
/// A run that fails or is killed leaves an existing file as it was, and nothing else. A symbolic
/// link is followed. A device, a pipe or a file that the shell has redirected to is written in place.
pub(crate) fn write_atomically<T>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    let written = Destination::of(path).and_then(|destination| match destination {
        Destination::InPlace(mut file) => write(&mut file),
        Destination::Replace(target) => replace(&target, write),
    });
    written.map_err(|error| error.in_file(path))
}

enum Destination {
    InPlace(File),
    /// The path at the end of all links, where there need be no file yet.
    Replace(PathBuf),
}

impl Destination {
    fn of(path: &Path) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        if let Some(stream) = existing.as_ref().and_then(standard_stream) {
            return Ok(Self::InPlace(stream));
        }
        let (target, is_descriptor) = follow_links(path)?;
        match existing {
            Some(old) if old.is_dir() => bail!("is a folder; name a file to write"),
            Some(old) if !old.is_file() => {
                Ok(Self::InPlace(File::options().write(true).open(path)?))
            }
            // The superuser could write it all the same.
            Some(old) if old.permissions().readonly() => {
                bail!("is read-only; make it writable, or name another file")
            }
            // The shell has emptied it already, unless it was told to append.
            Some(_) if is_descriptor => Ok(Self::InPlace(File::options().append(true).open(path)?)),
            // Renaming asks only for the folder's permission, so the file's is asked for here.
            Some(_) => Ok(File::options().write(true).open(path).map(|_| Self::Replace(target))?),
            None => Ok(Self::Replace(target)),
        }
    }
}

/// Where links lead, and whether one of them names a process's open file, as `/dev/fd/3` does.
fn follow_links(path: &Path) -> Result<(PathBuf, bool)> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path);
        let is_descriptor = folder.canonicalize().is_ok_and(|folder| {
            folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
        });
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor => path = folder.join(next),
            _ => return Ok((path, is_descriptor)),
        }
    }
    bail!("its links form a loop; name another file")
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Standard output or standard error, if it leads to this file. Its own descriptor keeps the
/// position that it shares with the shell.
#[cfg(unix)]
fn standard_stream(file: &Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    let streams =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    streams.into_iter().enumerate().find_map(|(number, stream)| {
        let stream = File::from(stream.ok()?);
        let own = stream.metadata().ok()?;
        // A terminal and the null device hold no data to spoil.
        let is_same = (own.dev(), own.ino()) == (file.dev(), file.ino())
            && !file.file_type().is_char_device();
        STANDARD_OUTPUT_HAS_DATA.fetch_or(is_same && number == 0, Ordering::Relaxed);
        is_same.then_some(stream)
    })
}

#[cfg(not(unix))]
fn standard_stream(_: &Metadata) -> Option<File> {
    None
}

fn replace<T>(target: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let folder = folder_of(target);
    if !folder.is_dir() {
        return Err(Error::new("its folder does not exist; create it first"));
    }
    let mut file = tempfile::tempfile_in(folder)?;
    let value = write(&mut file)?;
    file.sync_data()?;
    let named = name(file, folder)?;
    if let Ok(old) = fs::metadata(target) {
        named.as_file().set_permissions(old.permissions())?;
    }
    named.persist(target).map_err(|failure| failure.error)?;
    Ok(value)
}

/// Gives a complete file a temporary name. Where the system cannot, the file is copied.
fn name(mut file: File, folder: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".supercube-").suffix(".tmp");
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, linkat};
        let own = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&file));
        let linked = builder.make_in(folder, |name| {
            linkat(CWD, &own, CWD, name, AtFlags::SYMLINK_FOLLOW)?;
            file.try_clone()
        });
        if linked.is_ok() {
            return linked;
        }
    }
    // Opened here so that the file gets ordinary permissions, not a temporary file's private ones.
    let mut named = builder.make_in(folder, |name| File::create_new(name))?;
    file.rewind()?;
    io::copy(&mut file, named.as_file_mut())?;
    named.as_file().sync_data()?;
    Ok(named)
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
                // This is what a killed run would leave.
                assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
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
