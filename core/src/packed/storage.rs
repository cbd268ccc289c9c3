//! Where a packed file's bytes come from, and why a query can fail.

use core::convert::Infallible;
use core::fmt;

use crate::container::Error;
use crate::field::DecodeError;

/// The bytes of a file, wherever they are kept: in flash, on a card or behind a URL.
///
/// A slice is one. With the feature `embedded-storage`, `Flash` is one, and the `supercube` crate
/// has one for files.
pub trait Storage {
    /// Why a read failed.
    type Error;

    /// Copies the bytes from `at` on into `out`, and gives their number. Fewer than `out` holds mean
    /// that the file ends there.
    ///
    /// # Errors
    /// If the device fails. The query that needed the bytes then gives [`ReadError::Storage`].
    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, Self::Error>;
}

impl Storage for &[u8] {
    type Error = Infallible;

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, Infallible> {
        let rest = usize::try_from(at).ok().and_then(|at| self.get(at..)).unwrap_or_default();
        out.iter_mut().zip(rest).for_each(|(out, byte)| *out = *byte);
        Ok(rest.len().min(out.len()))
    }
}

impl<S: Storage + ?Sized> Storage for &mut S {
    type Error = S::Error;

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, S::Error> {
        (**self).read(at, out)
    }
}

/// A file in a flash chip, or in any other storage with a driver for the crate `embedded-storage`.
#[cfg(feature = "embedded-storage")]
#[derive(Debug)]
pub struct Flash<F> {
    chip: F,
    start: u32,
}

#[cfg(feature = "embedded-storage")]
impl<F: embedded_storage::ReadStorage> Flash<F> {
    /// The file that begins at the address `start`.
    pub fn new(chip: F, start: u32) -> Self {
        Self { chip, start }
    }
}

#[cfg(feature = "embedded-storage")]
impl<F: embedded_storage::ReadStorage> Storage for Flash<F> {
    type Error = F::Error;

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, F::Error> {
        // An address past the chip's end must not wrap around to other bytes.
        let address = at.saturating_add(self.start.into());
        let left = (self.chip.capacity() as u64).min(1 << 32).saturating_sub(address);
        let len = left.min(out.len() as u64) as usize;
        if len > 0 {
            self.chip.read(address as u32, &mut out[..len])?;
        }
        Ok(len)
    }
}

/// Why a packed file did not open, or gave no answer. The reader stays sound: another query may
/// succeed, and so may the same one again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
// With a tag of a whole word, firmware passes an error on without a call to `memcpy`.
#[repr(u32)]
pub enum ReadError<E> {
    /// The storage failed.
    Storage(E),
    /// The bytes that it gave are damaged, too few or of another kind.
    File(Error),
    /// The cache cannot hold one block, or a buffer the head of a table.
    CacheTooSmall {
        /// The bytes that it takes.
        needed: usize,
    },
    /// The reader was not opened, or failed to open.
    NotOpen,
    /// The box to decode does not fit the field or its buffer.
    Decode(DecodeError),
    /// A point, or the room for its answers, does not fit a table's axes and channels.
    Lengths,
}

impl<E> From<Error> for ReadError<E> {
    fn from(error: Error) -> Self {
        Self::File(error)
    }
}

impl<E: fmt::Display> fmt::Display for ReadError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Storage(error) => write!(f, "the file could not be read: {error}"),
            Self::File(error) => error.fmt(f),
            Self::CacheTooSmall { needed } => {
                write!(f, "the cache is too small; this file takes at least {needed} bytes")
            }
            Self::NotOpen => f.write_str("the file is not open"),
            Self::Decode(error) => error.fmt(f),
            Self::Lengths => f.write_str(
                "the point or the room for its answers does not fit the table's axes and channels",
            ),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> core::error::Error for ReadError<E> {}

/// Reads the first `len` bytes of a buffer, and checks them against the checksum that ends them.
#[inline(never)]
pub(super) fn read_checked<S: Storage>(
    storage: &mut S,
    (at, len): (u64, usize),
    seed: u32,
    buffer: &mut [u8],
) -> Result<(), ReadError<S::Error>> {
    let bytes = buffer.get_mut(..len).ok_or(Error::Invalid("length of a part"))?;
    if storage.read(at, bytes).map_err(ReadError::Storage)? < len {
        return Err(Error::Truncated.into());
    }
    if is_intact(bytes, seed) { Ok(()) } else { Err(Error::Damaged.into()) }
}

/// Whether bytes end with their checksum.
#[inline(never)]
pub(crate) fn is_intact(bytes: &[u8], seed: u32) -> bool {
    bytes
        .split_last_chunk()
        .is_some_and(|(checked, &sum)| checksum(checked, seed) == u32::from_le_bytes(sum))
}

/// Each block and page has its own seed, so the right bytes from the wrong place do not pass.
pub(crate) fn checksum(bytes: &[u8], seed: u32) -> u32 {
    xxhash_rust::xxh32::xxh32(bytes, seed)
}
