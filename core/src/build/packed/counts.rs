//! How often each symbol came, and the probabilities that follow from it.

use crate::packed::codec::model::{CERTAIN, ESCAPE, Model, TABLE_LEN, TABLES, at};
use crate::packed::codec::range::{Bits, lowest};

/// What is guessed of a table weighs as much as so many symbols.
const GUESS: f64 = 2.0;

pub(super) struct Counts {
    /// A table has one more symbol than bounds, so the counts of the bounds at `at` start at `2 · at`.
    symbols: [u32; 2 * at::END + 2],
    plain_bits: u64,
}

impl Bits for Counts {
    #[inline(always)]
    fn symbol<const N: usize>(&mut self, _: &[u16; N], at: usize, value: u32) -> u32 {
        self.symbols[2 * at + value as usize] += 1;
        value
    }

    #[inline(always)]
    fn plain(&mut self, count: u32, value: u32) -> u32 {
        self.plain_bits += u64::from(count);
        lowest(count, value)
    }
}

impl Counts {
    pub fn new() -> Self {
        Self { symbols: [0; 2 * at::END + 2], plain_bits: 0 }
    }

    /// Gives a model its probabilities, and tells how many bits the symbols take with them.
    pub fn set_probabilities(&self, model: &mut Model) -> f64 {
        let mut bits = self.plain_bits as f64;
        for flag in at::ROW_FLAGS..at::TABLES {
            bits += self.set(model, flag, 1, 0.5);
        }
        for class in 0..TABLES {
            let table = at::TABLES + class * TABLE_LEN;
            // The middle of the class's spreads, in codes.
            //
            // Class 0 has the spreads from 8 to 16, in 1024ths of a code, and each class twice
            // those of the last.
            let mean = f64::from(12 << class) / 1024.0;
            bits += self.set(model, table, ESCAPE, mean / (1.0 + mean));
            for sign in table + ESCAPE..table + TABLE_LEN {
                bits += self.set(model, sign, 1, 0.5);
            }
        }
        bits
    }

    /// Sets `len` bounds. The guess is that a symbol is passed over with the chance `passed`.
    fn set(&self, model: &mut Model, at: usize, len: usize, passed: f64) -> f64 {
        let counts = &self.symbols[2 * at..=2 * at + len];
        let total = counts.iter().map(|&count| f64::from(count)).sum::<f64>() + GUESS;
        let (mut below, mut left, mut low, mut bits) = (0.0, 1.0, 0, 0.0);
        for (symbol, &count) in counts.iter().enumerate() {
            (below, left) = (below + f64::from(count), left * passed);
            // Each symbol gets one unit, and they share the rest.
            let share = (below + GUESS * (1.0 - left)) / total;
            let mut high = CERTAIN;
            if symbol < len {
                high = (share * f64::from(CERTAIN - len as u16 - 1)) as u16 + symbol as u16 + 1;
                model.numbers[at + symbol] = high;
            }
            bits += f64::from(count) * libm::log2(f64::from(CERTAIN) / f64::from(high - low));
            low = high;
        }
        bits
    }
}
