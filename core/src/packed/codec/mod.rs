//! The bytes of one block, and the samples that they stand for.
//!
//! A block is coded from coarse to fine. [`passes`] predicts each new sample from the ones around
//! it, and a whole number of steps, its *code*, corrects the prediction. [`symbols`] turns codes
//! into symbols with the probabilities of the file's [`model`], and [`range`] turns those into
//! bytes. Each of these is written once, for the reader and the writer alike.
//! Only the walk over the passes has two forms: [`rows`] for vector code, and `in_place` for firmware.

#[cfg(any(small_stack, test))]
mod in_place;
mod lines;
pub(crate) mod mask;
pub(crate) mod model;
pub(crate) mod passes;
pub(crate) mod range;
pub(crate) mod rows;
pub(crate) mod symbols;

use self::model::Model;
use self::range::Decoder;
#[cfg(not(small_stack))]
use self::rows::{Codes, Row};
use crate::work::vectorized;

/// Fills `values` with the quanta of a block, as the bits of an `f32` each. `bytes` end with their
/// checksum, and any decode to something. It is `None` if `values` or `work` is too short.
#[inline(never)]
pub(crate) fn decode<const D: usize>(
    model: &Model,
    size: [u32; D],
    bytes: &[u8],
    values: &mut [i32],
    work: &mut [i32],
) -> Option<()> {
    let mut reader = Reader { model, bits: Decoder::new(bytes) };
    vectorized(
        #[inline(always)]
        || {
            #[cfg(not(small_stack))]
            rows::walk(model, size, values, work, &mut reader)?;
            #[cfg(small_stack)]
            in_place::walk(reader.model, size, values, work, &mut reader.bits)?;
            to_floats(model, values);
            Some(())
        },
    )?;
    if model.has_missing { mask::transfer(&mut reader.bits, size, values) } else { Some(()) }
}

/// Turns the whole numbers of the passes into the bits of an `f32` each.
#[inline(always)]
pub(crate) fn to_floats(model: &Model, values: &mut [i32]) {
    if model.holds_floats {
        values.iter_mut().for_each(|value| *value = in_order(*value));
    } else {
        values.iter_mut().for_each(|value| *value = (*value as f32).to_bits() as i32);
    }
}

/// Makes the bits of floats rise with the floats, and is its own inverse. A negative float keeps
/// its size in the lower 31 bits, so those are flipped: −0.0 is `0x8000_0000` and becomes −1.
#[inline(always)]
pub(crate) fn in_order(bits: i32) -> i32 {
    bits ^ (bits >> 31 & i32::MAX)
}

struct Reader<'a> {
    model: &'a Model,
    bits: Decoder<'a>,
}

#[cfg(not(small_stack))]
impl<const D: usize> Codes<D> for Reader<'_> {
    #[inline(always)]
    fn corner(&mut self, _: usize, is_first: bool, before: i32) -> i32 {
        symbols::corner(&mut self.bits, self.model, is_first, before, 0)
    }

    #[inline(always)]
    fn row(&mut self, mut row: Row) -> bool {
        let has_codes = symbols::row_flag(&mut self.bits, self.model, row.flag, false);
        match has_codes {
            true => row.predict::<true>(),
            false => row.predict::<false>(),
        }
        if has_codes {
            // A copy stays in registers.
            let mut bits = self.bits;
            row.transfer::<D>(&mut bits, self.model, |_| 0);
            self.bits = bits;
            row.correct();
        }
        has_codes
    }
}

#[cfg(test)]
mod tests {
    use super::model::{CERTAIN, TABLE_LEN, at};
    use super::*;

    fn check<const D: usize>(rng: &mut fastrand::Rng, size: [u32; D]) {
        let mut numbers = core::array::from_fn(|_| rng.u16(..48));
        numbers[at::CORNERS..at::ROW_FLAGS].fill(5);
        numbers[at::ROW_FLAGS..at::TABLES].fill(CERTAIN / 4);
        for (index, bound) in numbers[at::TABLES..at::END].iter_mut().enumerate() {
            *bound = CERTAIN - (CERTAIN >> (1 + index % TABLE_LEN % 12));
        }
        let (has_missing, holds_floats, is_reversed) = (false, false, rng.bool());
        let model = &Model { has_missing, holds_floats, is_reversed, steps: [63, 50, 40], numbers };
        let bytes = &core::array::from_fn::<_, 2000, _>(|_| rng.u8(..));
        let [mut by_rows, mut in_place] = [[0; 2000]; 2];
        let mut reader = Reader { model, bits: Decoder::new(bytes) };
        rows::walk(model, size, &mut by_rows, &mut [7; 1000], &mut reader).unwrap();
        in_place::walk(model, size, &mut in_place, &mut [9; 1000], &mut Decoder::new(bytes))
            .unwrap();
        assert!(by_rows == in_place && by_rows != [0; 2000], "{size:?}");
    }

    #[test]
    fn both_walks_decode_any_bytes_alike() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let [x, y, z] = [(); 3].map(|()| rng.u32(1..=12));
            check(&mut rng, [x * y + z]);
            check(&mut rng, [2 * x + z, 3 * y - 2]);
            check(&mut rng, [x + 1, y, z]);
        }
    }
}
