//! What the tests share: files in a temporary folder, and pieces of formats.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use flate2::Compression;
use supercube::{ReadOptions, Result, Volume};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }
}

pub fn options(set: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    set(&mut options);
    options
}

pub fn open_with(
    name: &str,
    bytes: impl AsRef<[u8]>,
    set: impl FnOnce(&mut ReadOptions),
) -> Result<Volume> {
    Volume::open_with(Folder::new().write(name, bytes), &options(set))
}

pub fn open(name: &str, bytes: impl AsRef<[u8]>) -> Result<Volume> {
    open_with(name, bytes, |_| {})
}

/// Checks shape and samples, with NaN equal to itself, and hands the volume on.
#[track_caller]
pub fn check(volume: Result<Volume>, shape: &[usize], samples: &[f32]) -> Volume {
    let volume = volume.unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(volume.shape(), shape);
    assert_eq!(format!("{:?}", volume.to_vec().unwrap()), format!("{samples:?}"));
    volume
}

#[track_caller]
pub fn refused<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause) && !message.contains('\n'), "{message}");
}

/// Checks that there is one warning, and that it names the cause.
#[track_caller]
pub fn warns(volume: &Volume, cause: &str) {
    let warnings: Vec<_> = volume.warnings().map(|warning| warning.to_string()).collect();
    assert!(matches!(&warnings[..], [only] if only.contains(cause)), "{warnings:?}");
}

/// Checks where a grid point lies in the world.
#[track_caller]
pub fn lies_at(volume: &Volume, point: [f64; 3], world: [f64; 3]) {
    let found = volume.placement().to_world(point);
    assert!((0..3).all(|axis| (found[axis] - world[axis]).abs() < 1e-4), "{found:?}");
}

/// 0, 1, 2 and so on.
pub fn ramp(count: usize) -> Vec<f32> {
    (0..count).map(|index| index as f32).collect()
}

pub fn bytes_of<T: Copy, const N: usize>(numbers: &[T], each: fn(T) -> [u8; N]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| each(number)).collect()
}

pub fn put(header: &mut [u8], offset: usize, bytes: impl AsRef<[u8]>) {
    header[offset..][..bytes.as_ref().len()].copy_from_slice(bytes.as_ref());
}

pub fn join(text: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    [text.as_bytes(), data.as_ref()].concat()
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zlib(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn npy(descriptor: &str, fortran: bool, shape: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let text =
        format!("{{'descr': '{descriptor}', 'fortran_order': {order}, 'shape': ({shape})}}\n");
    [b"\x93NUMPY\x01\0", &(text.len() as u16).to_le_bytes()[..], &join(&text, data)].concat()
}
