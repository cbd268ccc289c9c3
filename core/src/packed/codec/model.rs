//! What a writer learned about a field: how to predict its samples, and how likely each symbol is.

use crate::container::bytes::Writer;

/// Probabilities count in this many bits.
pub(crate) const PRECISION: u32 = 15;
pub(crate) const CERTAIN: u16 = 1 << PRECISION;

/// Levels 0 and 1 have their own step and weights, and all coarser ones share a third.
pub(crate) const LEVELS: usize = 3;
pub(crate) const PASS_KINDS: usize = 3 * LEVELS;
/// Sizes from this one up share a symbol.
pub(crate) const ESCAPE: usize = 12;
pub(crate) const SIGNS: usize = 4;
pub(crate) const TABLES: usize = 9;
pub(crate) const TABLE_LEN: usize = ESCAPE + SIGNS;
pub(crate) const ROW_FLAGS: usize = 24;
pub(crate) const WEIGHTS_LEN: usize = 10;

/// Where each part begins in the section of the scheme, in words of 16 bits.
pub(crate) mod at {
    use super::{PASS_KINDS, TABLE_LEN, WEIGHTS_LEN};

    pub const FLAGS: usize = 11;
    pub const WEIGHTS: usize = FLAGS + 2;
    pub const CORNERS: usize = WEIGHTS + PASS_KINDS * WEIGHTS_LEN;
    pub const ROW_FLAGS: usize = CORNERS + 2;
    pub const TABLES: usize = ROW_FLAGS + super::ROW_FLAGS;
    pub const END: usize = TABLES + super::TABLES * TABLE_LEN;
    /// With the padding and the checksum.
    pub const SECTION_END: usize = END + 6;
}

const HAS_MISSING: u8 = 1;
const HOLDS_FLOATS: u8 = 2;
const IS_REVERSED: u8 = 4;

#[derive(Clone, Copy)]
pub(crate) struct Model {
    /// Each block ends with a mask of its missing samples.
    pub has_missing: bool,
    /// The whole numbers are the bits of floats, in order, and no counts of quanta.
    pub holds_floats: bool,
    /// A level's passes run along z, y and x instead of x, y and z.
    pub is_reversed: bool,
    /// The quanta in one unit of a code.
    pub steps: [u8; LEVELS],
    /// The whole section, so that a reader has it read straight to its place.
    pub numbers: [u16; at::SECTION_END],
}

/// The weights of one kind of pass: an axis at a level.
#[derive(Clone, Copy)]
pub(crate) struct Weights {
    /// How much of the bend in the four samples around a new one goes into its prediction, in
    /// 256ths. At 16, the prediction is the cubic through them.
    pub bend: i32,
    /// The expected code, in 64ths of the codes to the left, above and behind.
    pub mean: [i32; 3],
    /// The expected distance from that, in 1024ths of a code: a constant, and the shares of the
    /// sizes of the same three codes.
    pub spread: [u32; 4],
    /// What a quantum of bend and of slope add to that distance, in 65536ths of a code.
    pub activity: [u32; 2],
}

impl Weights {
    /// With no share for the rows before along y and z that have no codes.
    #[inline(always)]
    pub fn without_absent<const D: usize>(mut self, has_near: [i32; 3]) -> Self {
        for axis in 1..D {
            self.mean[axis] *= has_near[axis];
            self.spread[1 + axis] *= has_near[axis] as u32;
        }
        self
    }
}

impl Model {
    /// Takes the flags and the steps from the numbers, which hold the bytes of a scheme as they were
    /// read. It says whether this reader knows the flags.
    pub fn settle(&mut self) -> bool {
        self.numbers.iter_mut().for_each(|number| *number = u16::from_le(*number));
        let [[flags, fine], [middle, coarse]] =
            [self.numbers[at::FLAGS].to_le_bytes(), self.numbers[at::FLAGS + 1].to_le_bytes()];
        (self.has_missing, self.holds_floats) =
            (flags & HAS_MISSING != 0, flags & HOLDS_FLOATS != 0);
        (self.is_reversed, self.steps) = (flags & IS_REVERSED != 0, [fine, middle, coarse]);
        // Any higher bit is a flag of some later version.
        flags < 2 * IS_REVERSED
    }

    /// Writes the scheme from its flags on.
    pub fn write(&self, out: &mut Writer) {
        let flags = [
            (self.has_missing, HAS_MISSING),
            (self.holds_floats, HOLDS_FLOATS),
            (self.is_reversed, IS_REVERSED),
        ];
        out.put(&[flags.iter().map(|&(is_set, bit)| u8::from(is_set) * bit).sum()]);
        out.put(&self.steps);
        self.numbers[at::WEIGHTS..at::END].iter().for_each(|number| out.put(&number.to_le_bytes()));
    }

    /// Whether every symbol has some probability. A decoder's range would otherwise shrink to
    /// nothing, and it would never finish.
    pub fn is_sound(&self) -> bool {
        let mut before = 0;
        (at::ROW_FLAGS..).zip(&self.numbers[at::ROW_FLAGS..at::END]).all(|(index, &bound)| {
            let follows =
                index > at::TABLES && (1..ESCAPE).contains(&((index - at::TABLES) % TABLE_LEN));
            let floor = if follows { before } else { 0 };
            before = bound;
            floor < bound && bound < CERTAIN
        })
    }

    /// `N` of the numbers. All callers stay within them.
    #[inline(always)]
    pub fn part<const N: usize>(&self, at: usize) -> &[u16; N] {
        self.numbers.get(at..).and_then(|rest| rest.first_chunk()).unwrap_or(&[CERTAIN / 2; N])
    }

    #[inline(always)]
    pub fn step(&self, level: u32) -> i32 {
        self.steps[(level as usize).min(LEVELS - 1)].into()
    }

    #[inline(always)]
    pub fn weights(&self, kind: usize) -> Weights {
        let [bend, left, above, behind, constant, near, far, farther, bent, sloped] =
            *self.part(at::WEIGHTS + kind * WEIGHTS_LEN);
        let signed = |number: u16| i32::from(number as i16);
        Weights {
            bend: signed(bend),
            mean: [signed(left), signed(above), signed(behind)],
            spread: [constant.into(), near.into(), far.into(), farther.into()],
            activity: [bent.into(), sloped.into()],
        }
    }
}
