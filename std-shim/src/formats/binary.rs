//! Numbers at fixed offsets in a binary header.

use super::{Dtype, Scalar};

/// A header that was read in full, so that its format's offsets all lie inside it.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub bytes: &'a [u8],
    pub big_endian: bool,
}

impl Record<'_> {
    /// `N` numbers that follow one another.
    pub fn array<const N: usize>(self, offset: usize, scalar: Scalar) -> [f64; N] {
        let mut numbers = [0.0; N];
        let dtype = Dtype::new(scalar, self.big_endian);
        dtype.decode(&self.bytes[offset..], 1, &mut numbers, |number| number);
        numbers
    }

    pub fn number(self, offset: usize, scalar: Scalar) -> f64 {
        self.array::<1>(offset, scalar)[0]
    }

    pub fn integer(self, offset: usize, scalar: Scalar) -> i64 {
        self.number(offset, scalar) as i64
    }
}
