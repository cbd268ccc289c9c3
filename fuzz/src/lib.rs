//! What the fuzz targets share. Their references are those of the core's property tests.

pub mod builds;
#[path = "../../tests/properties/checksums.rs"]
pub mod checksums;
#[path = "../../tests/properties/dense.rs"]
pub mod dense;
#[path = "../../tests/properties/octrees.rs"]
pub mod octrees;
#[path = "../../tests/packed/repair.rs"]
pub mod repair;
#[path = "../../tests/properties/support.rs"]
pub mod support;

use supercube_core::{Stencil, Wavelet};

/// The fuzzer's bytes as a series of choices. Past their end every choice is the first.
pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    /// Whether every byte is used.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Any byte.
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    /// Either answer.
    pub fn flag(&mut self) -> bool {
        self.byte() & 1 == 1
    }

    /// A number below `end`, which is at most 2^16.
    pub fn below(&mut self, end: usize) -> usize {
        let low = self.byte();
        let high = if end > 256 { self.byte() } else { 0 };
        usize::from(u16::from_le_bytes([low, high])) % end
    }

    /// One of the items.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Any float, NaN and the infinities too.
    pub fn float(&mut self) -> f32 {
        f32::from_le_bytes([(); 4].map(|()| self.byte()))
    }

    /// A shape of at most `samples`, however they are spread over the axes.
    pub fn sizes<const D: usize>(&mut self, mut samples: usize) -> [usize; D] {
        let mut sizes = [(); D].map(|()| {
            let most = self.pick(&[samples.min(10), samples.min(36), samples]);
            let size = 1 + self.below(most);
            samples /= size;
            size
        });
        sizes.rotate_left(self.below(D));
        sizes
    }

    /// A shape of a few hundred samples, which is quick, and now and then one of thousands.
    pub fn small_sizes<const D: usize>(&mut self) -> [usize; D] {
        let is_large = self.byte() == u8::MAX;
        self.sizes(if is_large { [300, 1200, 2500] } else { [70, 200, 350] }[D - 1])
    }

    /// A sample of a shape. Those of coarse levels and of the boundary come often.
    pub fn position<const D: usize>(&mut self, sizes: [usize; D]) -> [usize; D] {
        let level = self.pick(&[0, 0, 1, 1, 2, 3, 4, 6]);
        sizes.map(|size| (self.below(size + (1 << level)) >> level << level).min(size - 1))
    }

    /// A power of ten from 1e-30 to 1e30.
    pub fn scale(&mut self) -> f32 {
        10f32.powi(self.below(61) as i32 - 30)
    }

    /// From −2 to 1 times a scale. Most have the `usual` one, so that none hides another's error.
    pub fn coefficient(&mut self, usual: f32) -> f32 {
        let byte = self.byte();
        (1.0 - f32::from(byte % 193) / 64.0) * if byte < 193 { usual } else { self.scale() }
    }

    /// A wavelet and a stencil.
    pub fn kind(&mut self) -> (Wavelet, Stencil) {
        (self.pick(&support::WAVELETS), self.pick(&support::STENCILS))
    }
}

/// A seed from a file's summary. No query reads those bytes, so the fuzzer can choose the queries
/// with them and leave the field as it is.
pub fn seed(file: &[u8]) -> u64 {
    xxhash_rust::xxh32::xxh32(file.get(36..76).unwrap_or_default(), 0).into()
}

/// Whether two results are the same number, or both NaN.
pub fn same(a: f32, b: f32) -> bool {
    a == b || a.is_nan() && b.is_nan()
}

/// Checks that a refusal is one line that a terminal can show.
pub fn check_message(error: impl ToString) {
    let message = error.to_string();
    assert!(!message.is_empty() && !message.contains(char::is_control), "{message:?}");
}

/// Calls `$check::<D>($choices, store, words)` with a chosen number of axes and kind of store, and
/// the words that the store is sure to hold. The fixed one has room for `$room` supercubes.
#[macro_export]
macro_rules! in_any_store {
    ($check:ident, $choices:expr, $room:literal) => {{
        use supercube_core::{FixedStore, GrowingStore, SliceStore};
        let choices = $choices;
        match choices.below(9) {
            0 => $check::<1>(choices, GrowingStore::<1>::new(), usize::MAX),
            1 => $check::<2>(choices, GrowingStore::<2>::new(), usize::MAX),
            2 => $check::<3>(choices, GrowingStore::<3>::new(), usize::MAX),
            3 => $check::<1>(choices, FixedStore::<4, $room>::new(), 0),
            4 => $check::<2>(choices, FixedStore::<16, $room>::new(), 0),
            5 => $check::<3>(choices, FixedStore::<64, $room>::new(), 0),
            lent => {
                let len = choices.below(1024);
                let words = &mut vec![u32::MAX; len];
                match lent {
                    6 => $check::<1>(choices, SliceStore::new(words), len),
                    7 => $check::<2>(choices, SliceStore::new(words), len),
                    _ => $check::<3>(choices, SliceStore::new(words), len),
                }
            }
        }
    }};
}

/// A reader refuses in one line, or gives samples.
#[cfg(feature = "parsers")]
pub fn check_volume(volume: supercube::Result<supercube::Volume>) {
    let volume = match volume {
        Ok(volume) => volume,
        Err(error) => return check_message(error),
    };
    volume.warnings().for_each(check_message);
    let count = volume.sample_count();
    assert_eq!(count, volume.shape().iter().map(|&size| size as u64).product::<u64>());
    let samples = &mut vec![0.0; count.min(256) as usize];
    for start in [0, count - samples.len() as u64] {
        volume.read(start, 1, samples).unwrap();
    }
}
