//! Packed files on disk: building one of any size, and reading one where it lies.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use supercube_core::{
    Buffers, BuildError, BuildOptions, Encoder, Output, PackedInfo, Prefer, Storage, Workers,
    description,
};

use super::build::refuse_flattened;
use crate::formats::zeroed;
use crate::output::{folder_of, write_atomically};
use crate::{Error, Result, Threads, Volume};

/// A file, or anything else that reads and seeks, as the [`Storage`] of a [`Packed`](crate::Packed).
#[derive(Debug)]
pub struct FileStorage<R = File>(pub R);

impl FileStorage {
    /// Opens a file, and reads nothing yet.
    ///
    /// # Errors
    /// If the file cannot be opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        File::open(&path).map(Self).map_err(|error| Error::from(error).in_file(path))
    }
}

impl<R: Read + Seek> Storage for FileStorage<R> {
    type Error = io::Error;

    fn read(&mut self, at: u64, mut out: &mut [u8]) -> io::Result<usize> {
        self.0.seek(SeekFrom::Start(at))?;
        let wanted = out.len();
        while !out.is_empty() {
            match self.0.read(out) {
                Ok(0) => break,
                Ok(len) => out = &mut out[len..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(wanted - out.len())
    }
}

/// Builds a volume of `D` axes into a packed file, whatever layout the options prefer. Unlike
/// [`Scube::build`](super::Scube::build) it holds only a few blocks in memory at a time.
///
/// A failure leaves an existing file as it was. A volume with an uneven axis is refused, since it makes
/// a table: build that with [`Prefer::Smallest`].
///
/// ```
/// use supercube::{BuildOptions, FileStorage, Goal, Packed, Volume};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("geoid.scube");
/// let mut options = BuildOptions::new(Goal::MaxError(1.0));
/// options.cache = Some(8000);
/// let info = supercube::pack::<2>(&Volume::open("samples/geoid.nrrd")?, options, &path)?;
///
/// let mut cache = vec![0; info.cache_len(4)];
/// let mut geoid = Packed::<_, 2>::open(FileStorage::open(&path)?, &mut cache)?;
/// assert!((geoid.eval_world([0.0, 51.48])? - 45.9).abs() < 1.2);
/// # Ok::<(), supercube::Error>(())
/// ```
///
/// # Errors
/// As [`Scube::build`](super::Scube::build), or if an axis is uneven or the file cannot be written.
pub fn pack<const D: usize>(
    volume: &Volume,
    options: BuildOptions<D>,
    path: impl AsRef<Path>,
) -> Result<PackedInfo<D>> {
    let start = pack_on(volume, options, path.as_ref(), &Threads)?;
    Ok(PackedInfo::read(&mut &start[..])?)
}

/// As [`pack`], on workers that may also show the progress. It gives the file up to its index.
pub(crate) fn pack_on<const D: usize>(
    volume: &Volume,
    mut options: BuildOptions<D>,
    path: &Path,
    workers: &dyn Workers,
) -> Result<Vec<u8>> {
    if volume.is_uneven() {
        return Err(volume.named(Error::new("its axes are uneven; build it with Scube::build")));
    }
    let texts = &volume.description;
    (options.prefer, options.goal) = (Prefer::Smallest, texts.without_own_bytes(options.goal));
    write_atomically(path, |out| {
        // The blocks come before what is measured on them, and the output may be a pipe.
        let file = tempfile::tempfile_in(folder_of(path))
            .ok()
            .filter(|_| out.metadata().is_ok_and(|own| own.is_file()));
        let mut spool = Spool { file: file.map_or_else(tempfile::tempfile, Ok)?, failure: None };
        let len = volume.with_source(|source| {
            refuse_flattened(volume, &source, options.goal, workers)?;
            let encoder = Encoder::new(source, options, workers)?;
            let scratch = &mut zeroed(encoder.scratch_len() as u64)?;
            let words = &mut zeroed(encoder.words_len() as u64)?;
            let written =
                encoder.write_to(&mut spool, Buffers::new(&mut [], scratch).with_words(words));
            Ok(written.map_err(|error| texts.with_own_bytes(error))?)
        });
        let len = spool.failure.take().map_or(len, |cause| Err(cause.into()))?;

        let mut file = FileStorage(spool.file);
        let start_len = PackedInfo::<D>::read(&mut file)?.overview_len() as usize;
        let mut start = vec![0; start_len + texts.len_in_file()];
        file.read(0, &mut start[..start_len])?;
        description::add(&mut start, start_len, &texts.entries()).ok_or(BuildError::OutputFull)?;
        out.write_all(&start)?;
        io::copy(&mut file.0.take(len - start_len as u64), out)?;
        Ok(start)
    })
}

/// Keeps the cause of a failure, which the core's error has no room for.
struct Spool {
    file: File,
    failure: Option<io::Error>,
}

impl Spool {
    fn at(
        &mut self,
        at: u64,
        job: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<(), BuildError> {
        self.file.seek(SeekFrom::Start(at)).and_then(|_| job(&mut self.file)).map_err(|cause| {
            self.failure = Some(cause);
            BuildError::OutputFull
        })
    }
}

impl Output for Spool {
    fn write(&mut self, at: u64, bytes: &[u8]) -> Result<(), BuildError> {
        self.at(at, |file| file.write_all(bytes))
    }

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<(), BuildError> {
        self.at(at, |file| file.read_exact(out))
    }
}
