//! Decompressors and bit packing that several formats share.

use std::io::{self, Read};

use super::input::Stream;
use crate::{Error, Result};

impl Stream {
    /// What `decompressor` gives, with its errors in words that say what to do.
    pub fn decompressed(decompressor: impl Read + 'static) -> Self {
        Self::decoded(Decompressed(decompressor))
    }

    pub fn gunzip(self) -> Self {
        Self::decompressed(flate2::bufread::MultiGzDecoder::new(self))
    }

    pub fn unzlib(self) -> Self {
        Self::decompressed(flate2::bufread::ZlibDecoder::new(self))
    }

    #[cfg(any(feature = "tiff", feature = "vti"))]
    pub fn unxz(self) -> Self {
        const MOST_MEMORY_KIB: u32 = 128 << 10;
        Self::decompressed(lzma_rust2::XzReader::new_mem_limit(self, false, MOST_MEMORY_KIB))
    }

    pub fn of(bytes: Vec<u8>) -> Self {
        Self::Decoded(Box::new(io::Cursor::new(bytes)))
    }
}

struct Decompressed<R>(R);

impl<R: Read> Read for Decompressed<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof | io::ErrorKind::Interrupted => error,
            _ => io::Error::other(damaged(error)),
        })
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the compressed data is damaged ({cause}); copy or export the file again"))
}

/// The run-length code of TIFF and DICOM. Decoding stops at `limit` bytes.
pub(super) fn unpack_runs(mut packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let mut bytes = super::zeroed(limit.min(packed.len().saturating_mul(64)) as u64)?;
    let mut filled = 0;
    while let [code, rest @ ..] = packed {
        let (out, code) = (&mut bytes[filled..], usize::from(*code));
        let (used, made) = match (code, rest.first()) {
            (128, _) | (_, None) => (0, 0),
            (..128, _) => {
                let count = (code + 1).min(rest.len()).min(out.len());
                out[..count].copy_from_slice(&rest[..count]);
                (count, count)
            }
            (_, Some(&byte)) => {
                let count = (257 - code).min(out.len());
                out[..count].fill(byte);
                (1, count)
            }
        };
        (packed, filled) = (&rest[used..], filled + made);
    }
    bytes.truncate(filled);
    Ok(bytes)
}

/// The numbers of `bits` bits (1 to 32) that are packed into `bytes`, highest bit first.
pub(super) fn unpack_bits(bytes: &[u8], bits: u32) -> impl Iterator<Item = u32> {
    let (mut bytes, mut held, mut count) = (bytes.iter(), 0u64, 0);
    std::iter::from_fn(move || {
        while count < bits {
            (held, count) = (held << 8 | u64::from(*bytes.next()?), count + 8);
        }
        count -= bits;
        Some((held >> count & ((1 << bits) - 1)) as u32)
    })
}
