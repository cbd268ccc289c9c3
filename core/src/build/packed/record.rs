//! An encoded block that waits to be joined: its length, what was measured on it, and its bytes.
//!
//! The measures are added up in the order of the blocks, so the file does not depend on how the blocks
//! were shared out. A block of missing samples has only its length, which is 0.

use crate::build::deviations::Deviations;
use crate::container::bytes::{Writer, u32_at, u64_at};

const LENGTH_LEN: usize = 4;
pub(super) const LONGEST_HEAD: usize = LENGTH_LEN + 8 * 6;

#[derive(Clone, Copy, Default)]
pub(super) struct Errors {
    pub all: Deviations,
    /// The largest where the tighter of two bounds applies.
    pub focus: f64,
    /// The overview's largest.
    pub overview: f64,
}

/// What a record says before its bytes.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub len: u32,
    pub errors: Errors,
}

impl Head {
    pub fn read(bytes: &[u8]) -> Self {
        let [largest, sum, squares, count, focus, overview] =
            core::array::from_fn(|index| u64_at(bytes, LENGTH_LEN + 8 * index));
        let [focus, overview] = [focus, overview].map(f64::from_bits);
        let errors =
            Errors { all: Deviations::from_bits([largest, sum, squares, count]), focus, overview };
        let len = u32_at(bytes, 0);
        Self { len, errors: if len == 0 { Errors::default() } else { errors } }
    }

    pub fn write(&self, out: &mut Writer) {
        out.put(&self.len.to_le_bytes());
        let Errors { all, focus, overview } = self.errors;
        let numbers = all.to_bits().into_iter().chain([focus, overview].map(f64::to_bits));
        numbers.filter(|_| self.len > 0).for_each(|number| out.put(&number.to_le_bytes()));
    }

    pub fn own_len(&self) -> usize {
        if self.len == 0 { LENGTH_LEN } else { LONGEST_HEAD }
    }
}

/// All the records so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub bytes: u64,
    pub longest: u32,
    pub errors: Errors,
}

impl Totals {
    /// Counts in the record that `bytes` begin with, and gives its length.
    pub fn add(&mut self, bytes: &[u8]) -> usize {
        let head = Head::read(bytes);
        let (own, all) = (head.errors, self.errors);
        self.errors = Errors {
            all: all.all.merge(own.all),
            focus: all.focus.max(own.focus),
            overview: all.overview.max(own.overview),
        };
        (self.bytes, self.longest) = (self.bytes + u64::from(head.len), self.longest.max(head.len));
        head.own_len().saturating_add(head.len as usize)
    }
}

impl Errors {
    /// With what the source's samples lost when they became `f32`.
    pub fn widened(mut self, rounding: f64) -> Self {
        self.all.largest += rounding;
        Self { focus: self.focus + rounding, overview: self.overview + rounding, ..self }
    }
}
