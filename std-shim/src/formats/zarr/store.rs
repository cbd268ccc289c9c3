//! The files of a Zarr store, by their paths from its top. A folder's path ends in a slash or is empty.

use std::fs;
use std::io::ErrorKind::NotFound;
use std::path::{Path, PathBuf};

use crate::formats::input::Input;
use crate::{ErrorKind, Result};

#[derive(Clone)]
pub(in crate::formats) enum Store {
    Folder(PathBuf),
    #[cfg(feature = "fuzzing")]
    Memory(std::collections::BTreeMap<String, Input>),
}

impl Store {
    pub(super) fn get(&self, key: &str) -> Result<Option<Input>> {
        match self {
            Self::Folder(top) => match Input::open(&top.join(key)) {
                // A link that leads nowhere must not pass for a chunk that was never written.
                Err(error)
                    if error.kind() == ErrorKind::Io(NotFound) && !top.join(key).is_symlink() =>
                {
                    Ok(None)
                }
                opened => opened.map(Some).map_err(|error| error.in_file(top.join(key))),
            },
            #[cfg(feature = "fuzzing")]
            Self::Memory(files) => Ok(files.get(key).cloned()),
        }
    }

    /// The paths of the folders in one, in order.
    pub(super) fn folders_in(&self, path: &str) -> Result<Vec<String>> {
        let mut names = std::collections::BTreeSet::new();
        match self {
            Self::Folder(top) => {
                for entry in fs::read_dir(top.join(path))? {
                    let entry = entry?;
                    names.extend(
                        entry.file_name().into_string().ok().filter(|_| entry.path().is_dir()),
                    );
                }
            }
            #[cfg(feature = "fuzzing")]
            Self::Memory(files) => {
                let inside = files.keys().filter_map(|key| key.strip_prefix(path)?.split_once('/'));
                names.extend(inside.map(|(name, _)| name.to_owned()));
            }
        }
        Ok(names.iter().map(|name| format!("{path}{name}/")).collect())
    }

    /// The size of all files in and under a folder.
    pub(super) fn len_of(&self, path: &str) -> u64 {
        fn len(path: &Path) -> u64 {
            let entries = fs::read_dir(path).into_iter().flatten().flatten();
            let own = |entry: fs::DirEntry| match entry.file_type().is_ok_and(|kind| kind.is_dir())
            {
                true => len(&entry.path()),
                false => fs::metadata(entry.path()).map_or(0, |file| file.len()),
            };
            entries.map(own).sum()
        }
        match self {
            Self::Folder(top) => len(&top.join(path)),
            #[cfg(feature = "fuzzing")]
            Self::Memory(files) => files.values().map(|file| file.len).sum(),
        }
    }
}
