//! Adaptive binary models over the rANS coder of the crate `ans`.
//!
//! Writing and reading share one interface, so each section of the format is written down once:
//! a [`BitCoder`] is handed a value, which a writer encodes and a reader ignores, and returns the
//! value in the file.

use alloc::{vec, vec::Vec};

use ans::{FrequencyTable, RansDecoder, RansEncoder};

/// The coder takes chances in 256ths.
const PRECISION: u32 = 8;
/// A byte of the stream decodes to fewer bits than this, which bounds what a file can ask for. Even
/// the likeliest bit has a chance of only 255/256, so it costs 0.0056 bits, and about 1,417 such
/// bits fill a byte.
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
    /// Moves the chance towards the bit that came, by less each time. Two ones take a fresh model
    /// from 1/2 to 3/4 and then to 5/6. Once the divisor stops growing, old bits fade.
    fn learn(&mut self, bit: bool) {
        if bit {
            self.chance += (u16::MAX - self.chance) / self.divisor;
        } else {
            self.chance -= self.chance / self.divisor;
        }
        self.divisor = (self.divisor + 1).min(MEMORY);
    }

    /// The chance of a one as the coder takes it. Neither bit is ever certain.
    fn ones(self) -> u8 {
        (self.chance.saturating_add(128) >> PRECISION).max(1) as u8
    }
}

/// The coder's table for each chance, made when it is first needed.
struct Tables(Vec<Option<FrequencyTable>>);

impl Tables {
    fn new() -> Self {
        Self(vec![None; 1 << PRECISION])
    }

    fn get(&mut self, ones: u8) -> &FrequencyTable {
        self.0[usize::from(ones)].get_or_insert_with(|| {
            let shares = [(1 << PRECISION) - u32::from(ones), ones.into()];
            FrequencyTable::from_normalized(&shares, PRECISION).expect("the shares make a whole")
        })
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

impl Integer {
    /// Fresh models. The rows are no arrays, since LLVM unrolls the copy of such an array into
    /// thousands of stores, and its vectorizer then compares them in pairs for over a minute.
    pub fn table(rows: usize, columns: usize) -> Vec<Vec<Self>> {
        vec![vec![Self::default(); columns]; rows]
    }
}

pub(super) trait BitCoder {
    /// Codes a bit with a model that stays as it is.
    fn fixed(&mut self, model: Bit, bit: bool) -> bool;

    fn bit(&mut self, model: &mut Bit, bit: bool) -> bool {
        let bit = self.fixed(*model, bit);
        model.learn(bit);
        bit
    }

    /// An Elias gamma code: the width in unary, the sign, then the bits below the first. Take −6,
    /// whose size is binary 110. Its width of 3 is coded as 1, 1, 1, 0, and its sign as 1. The
    /// leading bit is always set, so only 1, 0 follow. The first of those has a model that learns,
    /// and any later ones have even chances.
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

/// Keeps each bit with its chance, since rANS writes the last bit first.
#[derive(Default)]
pub(super) struct BitWriter(Vec<(u8, bool)>);

impl BitCoder for BitWriter {
    fn fixed(&mut self, model: Bit, bit: bool) -> bool {
        self.0.push((model.ones(), bit));
        bit
    }
}

impl BitWriter {
    pub fn finish(self) -> Vec<u8> {
        let (mut encoder, mut tables) = (RansEncoder::new(), Tables::new());
        for (ones, bit) in self.0.into_iter().rev() {
            encoder.put(bit.into(), tables.get(ones)).expect("both bits have a chance");
        }
        encoder.finish()
    }
}

pub(super) struct BitReader<'a> {
    /// `None` once the stream has failed, after which all bits are zero.
    decoder: Option<RansDecoder<'a>>,
    tables: Tables,
}

impl<'a> BitReader<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        Self { decoder: RansDecoder::new(stream).ok(), tables: Tables::new() }
    }

    /// Whether the coder is back where a writer starts, with no byte left over.
    pub fn is_finished(&self) -> bool {
        let start = (RansEncoder::new().state(), 0);
        self.decoder.as_ref().is_some_and(|own| (own.state(), own.remaining_bytes()) == start)
    }
}

impl BitCoder for BitReader<'_> {
    fn fixed(&mut self, model: Bit, _: bool) -> bool {
        let table = self.tables.get(model.ones());
        let bit = self.decoder.as_mut().and_then(|decoder| decoder.get(table).ok());
        if bit.is_none() {
            self.decoder = None;
        }
        bit == Some(1)
    }
}
