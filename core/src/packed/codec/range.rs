//! A block's two streams of bits, which run from its ends towards each other.
//!
//! *Plain* bits, which are as likely 0 as 1, run forwards from the start. *Symbols* run backwards
//! from the end, as a range code: its bytes are one long fraction, and each symbol narrows the
//! interval that holds it by the symbol's probability. Each symbol must wait for the one before, but
//! a processor reads the plain bits meanwhile.
//!
//! In decimals, say that the interval is 0 to 1000, and symbol 0 has the probability 0.8. A
//! fraction of 870 lies above 800, so the symbol is 1. The interval shrinks to the 200 that belong
//! to that symbol, and the fraction now lies 70 into it. When an interval gets too short to be
//! divided finely, both numbers take in another digit.

use core::hint::select_unpredictable;

use super::model::{ESCAPE, PRECISION};
use crate::container::Section;
use crate::container::bytes::{Writer, rarely};

/// A range below this takes in another byte. That leaves at least 2^9 units for each 32768th of
/// probability, so rounding wastes next to nothing.
const LEAST_RANGE: u32 = 1 << 24;

/// What bits go to or come from. A writer takes `value` and gives it back. A reader ignores it, and
/// gives what it read. `at` is where the model keeps the bounds.
pub(crate) trait Bits {
    /// A value that takes a loop to find need not be found for a reader.
    const TAKES_VALUES: bool = true;

    /// One of `N + 1` symbols, of which the first is the likeliest. Symbol `s` has the probability
    /// between `bounds[s − 1]` and `bounds[s]`, with 0 and 1 at the ends.
    fn symbol<const N: usize>(&mut self, bounds: &[u16; N], at: usize, value: u32) -> u32;

    /// The same as [`Bits::symbol`], where any may come.
    #[inline(always)]
    fn any_symbol(&mut self, bounds: &[u16; ESCAPE], at: usize, value: u32) -> u32 {
        self.symbol(bounds, at, value)
    }

    /// A symbol that is 0 with the probability `bound`, or else 1.
    #[inline(always)]
    fn bit(&mut self, bound: u16, at: usize, value: bool) -> bool {
        self.symbol(&[bound], at, value.into()) == 1
    }

    /// The lowest `count` bits of a number, of which there are at most 24.
    fn plain(&mut self, count: u32, value: u32) -> u32;
}

#[inline(always)]
pub(crate) fn lowest(count: u32, bits: u32) -> u32 {
    bits & !(u32::MAX << (count & 31))
}

#[derive(Clone, Copy)]
pub(crate) struct Decoder<'a> {
    bytes: &'a [u8],
    /// The next plain bit, and the next byte of the symbols.
    bit: u32,
    byte: usize,
    /// How far into the interval the fraction lies.
    offset: u32,
    range: u32,
}

impl<'a> Decoder<'a> {
    /// `bytes` end with their checksum, so that every plain bit can be read with one 32-bit load.
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        let byte = bytes.len().wrapping_sub(Section::CHECKSUM_LEN + 1);
        let mut decoder = Self { bytes, bit: 0, byte, offset: 0, range: 0 };
        (0..4).for_each(|_| decoder.take_byte());
        Self { range: u32::MAX, ..decoder }
    }

    /// Before the start, the bytes are zeros.
    #[inline(always)]
    fn next_byte(&self) -> u32 {
        self.bytes.get(self.byte).copied().unwrap_or(0).into()
    }

    #[inline(always)]
    fn take_byte(&mut self) {
        (self.offset, self.range) = (self.offset << 8 | self.next_byte(), self.range << 8);
        self.byte = self.byte.wrapping_sub(1);
    }

    /// For a symbol that takes a small part of a bit, and so seldom a byte.
    #[inline(always)]
    fn narrow(&mut self, low: u32, high: u32) {
        (self.offset, self.range) = (self.offset.wrapping_sub(low), high - low);
        while self.range < LEAST_RANGE {
            rarely();
            self.take_byte();
        }
    }

    /// For any other symbol. Whether it takes a byte is hard to guess, so that has no branch.
    #[inline(always)]
    fn narrow_far(&mut self, low: u32, high: u32) {
        if cfg!(small_stack) {
            return self.narrow(low, high);
        }
        let (offset, range) = (self.offset.wrapping_sub(low), high - low);
        let takes = range < LEAST_RANGE;
        self.offset = select_unpredictable(takes, offset << 8 | self.next_byte(), offset);
        self.byte = self.byte.wrapping_sub(takes.into());
        self.narrow(0, select_unpredictable(takes, range << 8, range));
    }
}

impl Bits for Decoder<'_> {
    const TAKES_VALUES: bool = false;

    #[inline(always)]
    fn symbol<const N: usize>(&mut self, bounds: &[u16; N], _: usize, _: u32) -> u32 {
        let unit = self.range >> PRECISION;
        let (mut symbol, mut low) = (0, 0);
        let high = loop {
            let Some(&bound) = bounds.get(symbol) else { break self.range };
            let high = unit * u32::from(bound);
            if self.offset < high && symbol == 0 && !cfg!(small_stack) {
                self.narrow(0, high);
                return 0;
            } else if self.offset < high {
                break high;
            }
            (symbol, low) = (symbol + 1, high);
        };
        self.narrow_far(low, high);
        symbol as u32
    }

    /// Compares four bounds at a time. Each has 15 bits in a lane of 16, so after subtracting them
    /// from the offset with a 16th bit set, that bit is left wherever the bound is not above it:
    /// `0x8009 − 0x0007` keeps it, and `0x8009 − 0x000A` does not.
    #[cfg(not(small_stack))]
    #[inline(always)]
    fn any_symbol(&mut self, bounds: &[u16; ESCAPE], _: usize, _: u32) -> u32 {
        const LANES: u64 = 0x0001_0001_0001_0001;
        let unit = self.range >> PRECISION;
        let offset = self.offset.checked_div(unit).unwrap_or(0).min((1 << PRECISION) - 1);
        let (offsets, fours) =
            ((u64::from(offset) * LANES) | (LANES << 15), bounds.as_chunks::<4>().0);
        let passed =
            |four: usize| (offsets - bytemuck::must_cast::<_, u64>(fours[four])) & LANES << 15;
        // The shifts keep the three words' bits apart, so one count gives the bounds that are
        // passed.
        let symbol = (passed(0) | passed(1) >> 1 | passed(2) >> 2).count_ones() as usize;
        let edge = |bound: usize| unit * u32::from(bounds[bound.min(ESCAPE - 1)]);
        let low = select_unpredictable(symbol == 0, 0, edge(symbol.wrapping_sub(1)));
        self.narrow_far(low, select_unpredictable(symbol == ESCAPE, self.range, edge(symbol)));
        symbol as u32
    }

    #[cfg_attr(small_stack, inline(never))]
    #[cfg_attr(not(small_stack), inline(always))]
    fn bit(&mut self, bound: u16, _: usize, _: bool) -> bool {
        let split = (self.range >> PRECISION) * u32::from(bound);
        let is_above = self.offset >= split;
        let low = select_unpredictable(is_above, split, 0);
        self.narrow_far(low, select_unpredictable(is_above, self.range, split));
        is_above
    }

    #[inline(always)]
    fn plain(&mut self, count: u32, _: u32) -> u32 {
        let at = (self.bit >> 3) as usize;
        let word = self.bytes.get(at..at + 4).and_then(|word| word.first_chunk());
        let bits = word.map_or(0, |&word| u32::from_le_bytes(word)) >> (self.bit & 7);
        self.bit = self.bit.wrapping_add(count);
        lowest(count, bits)
    }
}

/// Writes each stream into a half of its buffer, and then joins them.
pub(crate) struct Encoder<'a> {
    plain: Writer<'a>,
    /// Plain bits that fill no word yet, and their number.
    waiting: (u64, u32),
    symbols: Writer<'a>,
    /// The interval's lower end after the bytes written. It has `extra` bits above the range's 32.
    low: u64,
    extra: u32,
    range: u32,
}

impl<'a> Encoder<'a> {
    /// Lets `write` code a block into `out`, and gives its length, unless a stream has outgrown its half.
    #[inline(always)]
    pub fn run(out: &mut [u8], write: impl FnOnce(&mut Encoder)) -> Option<usize> {
        let half = out.len() / 2;
        let [plain, symbols] = <[_; 2]>::from(out.split_at_mut(half)).map(Writer::new);
        let mut bits =
            Encoder { plain, waiting: (0, 0), symbols, low: 0, extra: 0, range: u32::MAX };
        write(&mut bits);
        let [plain, symbols] = bits.finish()?;
        out[half..half + symbols].reverse();
        out.copy_within(half..half + symbols, plain);
        Some(plain + symbols)
    }

    fn finish(mut self) -> Option<[usize; 2]> {
        self.plain.put(&self.waiting.0.to_le_bytes()[..self.waiting.1.div_ceil(8) as usize]);
        // The reader goes on into other bytes, so the interval must hold all that may follow the last
        // one. A range has 24 bits or more, so that takes one more byte or two.
        let leaves =
            |open: u32| self.low.wrapping_neg() % (1 << open) + (1 << open) <= self.range.into();
        let open = if leaves(24) { 24 } else { 16 };
        self.low = self.low.next_multiple_of(1 << open);
        self.emit(open, (32 + self.extra - open) as usize / 8);
        (self.plain.fits() && self.symbols.fits()).then_some([self.plain.len, self.symbols.len])
    }

    /// Writes the bytes of `low` from a bit up. What lies above them carries into those before: `12 FF`
    /// becomes `13 00`.
    #[inline(always)]
    fn emit(&mut self, from: u32, len: usize) {
        let bytes = self.low >> from;
        if bytes >> (8 * len) != 0 {
            rarely();
            for byte in self.symbols.bytes.iter_mut().take(self.symbols.len).rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
        self.symbols.put(&bytes.to_be_bytes()[8 - len..]);
        self.low &= (1 << from) - 1;
    }
}

impl Bits for Encoder<'_> {
    #[inline(always)]
    fn symbol<const N: usize>(&mut self, bounds: &[u16; N], _: usize, value: u32) -> u32 {
        let (unit, symbol) = (self.range >> PRECISION, value as usize);
        debug_assert!(symbol <= N && self.range >= LEAST_RANGE);
        let edge = |bound: usize| unit * u32::from(bounds[bound.min(N - 1)]);
        let low = select_unpredictable(symbol == 0, 0, edge(symbol.wrapping_sub(1)));
        let range = select_unpredictable(symbol == N, self.range, edge(symbol)) - low;
        // The reader takes in a byte for each whole one of these zeros.
        //
        // So 11 leading zeros give a shift of 8.
        let shift = range.leading_zeros() & !7;
        (self.low, self.range) = ((self.low + u64::from(low)) << shift, range << shift);
        self.extra += shift;
        if self.extra >= 16 {
            self.extra -= 16;
            self.emit(32 + self.extra, 2);
        }
        value
    }

    #[inline(always)]
    fn plain(&mut self, count: u32, value: u32) -> u32 {
        let (bits, len) = self.waiting;
        debug_assert!(count <= 24, "a reader takes plain bits from one load of 32");
        self.waiting = (bits | u64::from(lowest(count, value)) << len, len + count);
        if self.waiting.1 >= 32 {
            self.plain.put(&(self.waiting.0 as u32).to_le_bytes());
            self.waiting = (self.waiting.0 >> 32, self.waiting.1 - 32);
        }
        lowest(count, value)
    }
}
