//! Adaptive binary models over the range coder of `constriction`.
//!
//! Writing and reading share one interface, so each section of the format is written down once:
//! a [`Coder`] is handed a value, which a writer encodes and a reader ignores, and returns the
//! value in the file.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::num::NonZeroU16;

use constriction::stream::model::{DecoderModel, EncoderModel, EntropyModel};
use constriction::stream::queue::{DefaultRangeDecoder, DefaultRangeEncoder};
use constriction::stream::{Decode, Encode};

const PRECISION: usize = 12;
const ONE: u16 = 1 << PRECISION;
/// No bit is less likely than this share of `ONE`.
const RAREST: u16 = ONE / 256;
/// Since no bit is free, a byte holds fewer than this many, which bounds what a file can ask for.
pub(super) const MAX_BITS_A_BYTE: usize = 1536;
/// A model forgets at the rate of one in this many bits.
const MEMORY: u16 = 128;
/// Integers are below two to this power.
const MAX_WIDTH: usize = 48;

/// The chance of a bit, learnt from the bits so far.
#[derive(Clone, Copy)]
pub(super) struct Bit {
    /// The chance of a one, out of 65,536.
    chance: u16,
    divisor: u16,
}

impl Default for Bit {
    fn default() -> Self {
        Self { chance: 1 << 15, divisor: 2 }
    }
}

impl Bit {
    fn learn(&mut self, bit: bool) {
        if bit {
            self.chance += (u16::MAX - self.chance) / self.divisor;
        } else {
            self.chance -= self.chance / self.divisor;
        }
        self.divisor = (self.divisor + 1).min(MEMORY);
    }

    /// The start and the width of a bit's share of `ONE`. A one comes first.
    fn interval(self, bit: bool) -> (u16, NonZeroU16) {
        let ones = (self.chance >> (16 - PRECISION)).clamp(RAREST, ONE - RAREST);
        let (start, width) = if bit { (0, ones) } else { (ones, ONE - ones) };
        (start, NonZeroU16::new(width).unwrap_or(NonZeroU16::MIN))
    }
}

impl EntropyModel<PRECISION> for Bit {
    type Symbol = bool;
    type Probability = u16;
}

impl EncoderModel<PRECISION> for Bit {
    fn left_cumulative_and_probability(&self, bit: impl Borrow<bool>) -> Option<(u16, NonZeroU16)> {
        Some(self.interval(*bit.borrow()))
    }
}

impl DecoderModel<PRECISION> for Bit {
    fn quantile_function(&self, quantile: u16) -> (bool, u16, NonZeroU16) {
        let bit = quantile < self.interval(false).0;
        let (start, width) = self.interval(bit);
        (bit, start, width)
    }
}

/// The chances of an integer's sign, its width in bits, and its second bit.
#[derive(Clone, Copy)]
pub(super) struct Integer {
    wider: [Bit; MAX_WIDTH],
    negative: Bit,
    second: [Bit; MAX_WIDTH],
}

impl Default for Integer {
    fn default() -> Self {
        let bits = [Bit::default(); MAX_WIDTH];
        Self { wider: bits, negative: Bit::default(), second: bits }
    }
}

pub(super) trait Coder {
    /// Codes a bit with a model that stays as it is.
    fn fixed(&mut self, model: Bit, bit: bool) -> bool;

    fn bit(&mut self, model: &mut Bit, bit: bool) -> bool {
        let bit = self.fixed(*model, bit);
        model.learn(bit);
        bit
    }

    /// An Elias gamma code: the width in unary, the sign, then the bits below the first.
    fn integer(&mut self, model: &mut Integer, value: i64) -> i64 {
        let given = value.unsigned_abs();
        let mut width = 0;
        while width < MAX_WIDTH && self.bit(&mut model.wider[width], given >> width != 0) {
            width += 1;
        }
        if width == 0 {
            return 0;
        }
        let negative = self.bit(&mut model.negative, value < 0);
        let mut magnitude = 1;
        for place in (0..width - 1).rev() {
            let bit = given >> place & 1 == 1;
            let bit = match magnitude {
                1 => self.bit(&mut model.second[place], bit),
                _ => self.fixed(Bit::default(), bit),
            };
            magnitude = 2 * magnitude + i64::from(bit);
        }
        if negative { -magnitude } else { magnitude }
    }
}

#[derive(Default)]
pub(super) struct Writer(DefaultRangeEncoder);

impl Coder for Writer {
    fn fixed(&mut self, model: Bit, bit: bool) -> bool {
        self.0.encode_symbol(bit, model).expect("both bits have a chance, and a vector has room");
        bit
    }
}

impl Writer {
    pub fn finish(self) -> Vec<u8> {
        let Ok(words) = self.0.into_compressed();
        words.into_iter().flat_map(u32::to_le_bytes).collect()
    }
}

pub(super) struct Reader {
    decoder: DefaultRangeDecoder,
    failed: bool,
}

impl Reader {
    pub fn new(words: &[[u8; 4]]) -> Self {
        let words: Vec<u32> = words.iter().copied().map(u32::from_le_bytes).collect();
        let Ok(decoder) = DefaultRangeDecoder::from_compressed(words);
        Self { decoder, failed: false }
    }

    /// Whether a writer could have made the words from the bits that were read.
    pub fn is_finished(&self) -> bool {
        !self.failed && self.decoder.maybe_exhausted()
    }
}

impl Coder for Reader {
    fn fixed(&mut self, model: Bit, _: bool) -> bool {
        let bit = self.decoder.decode_symbol(model);
        self.failed |= bit.is_err();
        bit.unwrap_or(false)
    }
}
