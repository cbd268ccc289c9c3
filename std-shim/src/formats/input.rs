//! The bytes of an input file, and streams over them.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::load::Spill;
use crate::error::bail;
use crate::{Error, Result, text};

const BUFFER: usize = 1 << 16;
const LONGEST_HEADER_LINE: usize = 1 << 20;

/// A file that any number of threads read at any position.
#[derive(Clone)]
pub(crate) struct Input {
    pub path: PathBuf,
    pub len: u64,
    bytes: Bytes,
}

#[derive(Clone)]
enum Bytes {
    File(Arc<File>),
    Memory(Arc<Vec<u8>>),
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        // Asked before opening, since opening a named pipe waits for its writer.
        if !fs::metadata(path)?.is_file() {
            bail!("not a regular file; save the data to a file first");
        }
        Self::from_file(path, File::open(path)?)
    }

    pub fn from_file(path: &Path, file: File) -> Result<Self> {
        let len = file.metadata()?.len();
        Ok(Self { path: path.to_owned(), len, bytes: Bytes::File(Arc::new(file)) })
    }

    #[cfg(any(feature = "dicom", feature = "fuzzing"))]
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self { path: name.into(), len: bytes.len() as u64, bytes: Bytes::Memory(bytes.into()) }
    }

    /// The file that this one's header names as its data.
    pub fn companion(&self, name: impl AsRef<Path>) -> Result<Self> {
        if let Bytes::Memory(_) = self.bytes {
            bail!("bytes in memory cannot refer to a data file");
        }
        let path = self.path.parent().unwrap_or(Path::new("")).join(name);
        if !path.exists() {
            bail!("its data file {} is missing; put it there", path.display());
        }
        Self::open(&path)
            .map_err(|error| Error::new(format!("its data file {}: {error}", path.display())))
    }

    /// The file beside this one that has another extension, in either letter case.
    pub fn with_extension(&self, extension: &str) -> Option<Self> {
        let name = Path::new(self.path.file_name()?);
        let is_gzipped = name.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
        let name = if is_gzipped { name.with_extension("") } else { name.to_owned() };
        let cases = [extension.to_owned(), extension.to_uppercase()];
        cases.iter().find_map(|case| self.companion(name.with_extension(case)).ok())
    }

    /// The file whose name is this one's and then `suffix`, in either letter case.
    pub fn with_suffix(&self, suffix: &str) -> Option<Self> {
        [suffix.to_owned(), suffix.to_uppercase()].iter().find_map(|case| {
            let mut name = self.path.file_name()?.to_owned();
            name.push(case);
            self.companion(name).ok()
        })
    }

    /// The file's name in lower case, without a `.gz` at its end.
    pub fn name(&self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.strip_suffix(".gz").unwrap_or(&name).to_owned()
    }

    /// The end of [`Input::name`] after its last dot.
    pub fn extension(&self) -> String {
        self.name().rsplit_once('.').map(|(_, extension)| extension.to_owned()).unwrap_or_default()
    }

    pub fn read_exact_at(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        Ok(self.cursor(offset).read_exact(out)?)
    }

    /// `count` bytes from `offset`. Nothing is allocated unless the file has them.
    pub fn bytes_at(&self, offset: u64, count: u64) -> Result<Vec<u8>> {
        if offset.saturating_add(count) > self.len {
            bail!("{}", crate::error::CUT_SHORT);
        }
        let mut bytes = super::zeroed(count)?;
        self.read_exact_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    pub fn cursor(&self, position: u64) -> Cursor {
        Cursor { input: self.clone(), position }
    }

    /// The bytes from `offset` on, as they are.
    pub fn plain(&self, offset: u64) -> Stream {
        Stream::Plain(BufReader::with_capacity(BUFFER, self.cursor(offset)))
    }

    #[cfg(any(feature = "hgt", feature = "npz"))]
    pub fn archive(&self) -> Result<zip::ZipArchive<BufReader<Cursor>>> {
        zip::ZipArchive::new(BufReader::new(self.cursor(0))).map_err(damaged_archive)
    }

    pub fn is_gzip(&self) -> bool {
        self.bytes_at(0, 3).is_ok_and(|magic| magic == [0x1f, 0x8b, 8])
    }

    /// The file, or an inflated copy of it, for a format that is not read in order.
    pub fn gunzipped(&self, options: &super::ReadOptions) -> Result<Self> {
        if !self.is_gzip() {
            return Ok(self.clone());
        }
        let inflate = |spill: &mut Spill| spill.copy(&mut self.stream()).map(drop);
        // No array has this name.
        let kept = options.memo.unpacked(&Some("/".into()), inflate)?;
        let copy = kept.map_or_else(|| Spill::filled(inflate), Ok)?;
        Ok(Self { path: self.path.clone(), ..copy })
    }

    /// The whole content, inflated if the file is gzipped.
    pub fn stream(&self) -> Stream {
        if self.is_gzip() { self.plain(0).gunzip() } else { self.plain(0) }
    }

    /// The whole content of a file that starts with text, as UTF-8 without a byte-order mark.
    pub fn text(&self) -> Result<Stream> {
        let mut stream = self.stream();
        Ok(match text::skip_byte_order_mark(&mut stream)? {
            Some(encoding) => Stream::decoded(encoding.to_utf8(stream)),
            None => stream,
        })
    }
}

#[cfg(any(feature = "hgt", feature = "npz"))]
pub(super) fn damaged_archive(error: zip::result::ZipError) -> Error {
    Error::new(format!("the archive is cut short or damaged ({error}); save it again"))
}

/// A position in an [`Input`].
pub(crate) struct Cursor {
    input: Input,
    position: u64,
}

impl Read for Cursor {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.input.len {
            return Ok(0);
        }
        let count = match &self.input.bytes {
            Bytes::Memory(bytes) => (&bytes[self.position as usize..]).read(out)?,
            #[cfg(unix)]
            Bytes::File(file) => std::os::unix::fs::FileExt::read_at(&**file, out, self.position)?,
            #[cfg(windows)]
            Bytes::File(file) => {
                std::os::windows::fs::FileExt::seek_read(&**file, out, self.position)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.input.len.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok(self.position)
    }
}

/// Bytes in order. A plain stream knows where it is in its file, so samples can stay there.
pub(crate) enum Stream {
    Plain(BufReader<Cursor>),
    Decoded(Box<dyn BufRead>),
}

impl Stream {
    pub fn decoded(reader: impl Read + 'static) -> Self {
        Self::Decoded(Box::new(BufReader::with_capacity(BUFFER, reader)))
    }

    /// The file and the offset of the next byte, if the stream is plain.
    pub fn place(&self) -> Option<(&Input, u64)> {
        let Self::Plain(reader) = self else { return None };
        let cursor = reader.get_ref();
        Some((&cursor.input, cursor.position - reader.buffer().len() as u64))
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        let left = self.place().map(|(input, offset)| input.len.saturating_sub(offset));
        let complete = match self {
            Self::Plain(reader) if Some(count) <= left => {
                reader.seek_relative(count as i64).is_ok()
            }
            Self::Plain(_) => false,
            Self::Decoded(reader) => io::copy(&mut reader.take(count), &mut io::sink())? == count,
        };
        if complete { Ok(()) } else { Err(Error::new(crate::error::CUT_SHORT)) }
    }

    /// The next `count` bytes, or as many as are left.
    pub fn up_to(&mut self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The next `count` bytes. Memory grows with what arrives, not with what is asked for.
    pub fn exactly(&mut self, count: u64) -> Result<Vec<u8>> {
        let bytes = self.up_to(count)?;
        if (bytes.len() as u64) < count {
            bail!("{}", crate::error::CUT_SHORT);
        }
        Ok(bytes)
    }

    /// The next `count` bytes, or as many as are left, which stay in the stream.
    pub fn peek(&mut self, count: usize) -> Result<Vec<u8>> {
        if let Some(bytes) = self.fill_buf()?.get(..count) {
            return Ok(bytes.to_vec());
        }
        let bytes = self.up_to(count as u64)?;
        *self = match std::mem::replace(self, Self::of(Vec::new())) {
            Self::Plain(mut reader) => {
                reader.seek_relative(-(bytes.len() as i64))?;
                Self::Plain(reader)
            }
            rest => Self::Decoded(Box::new(io::Cursor::new(bytes.clone()).chain(rest))),
        };
        Ok(bytes)
    }

    /// The next line of a header, trimmed.
    pub fn line(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        let end = text::read_line(self, LONGEST_HEADER_LINE, &mut line)?;
        if line.len() > LONGEST_HEADER_LINE {
            bail!("a line of the header is over 1 MiB; the file is damaged");
        }
        Ok((end || !line.is_empty()).then(|| text::decode(line).trim().to_owned()))
    }

    fn inner(&mut self) -> &mut dyn BufRead {
        match self {
            Self::Plain(reader) => reader,
            Self::Decoded(reader) => reader,
        }
    }
}

impl Read for Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.inner().read(out)
    }
}

impl BufRead for Stream {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner().fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.inner().consume(count);
    }
}
