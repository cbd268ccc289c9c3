//! The offsets of 64 neighbouring nodes: in 3D, one supercube.
//!
//! Slots are ordered by class (which axes are odd), then by place. Class 0 holds the coarser
//! level's nodes, which have no offset, so its bits of the mask hold the two code widths instead.
//! A slot whose bit is clear has a narrow code, and one whose bit is set has a wide code.
//!
//! A record in 3D, from its lowest bit up:
//!
//! | bits | content |
//! |---|---|
//! | 0 to 3 | `narrow`, the bits of a narrow code |
//! | 4 to 7 | `extra`, how many more a wide code has |
//! | 8 to 63 | a bit for each of the slots 8 to 63, set if its code is wide |
//!
//! With `narrow` 2 and `extra` 3, a narrow slot holds the codes 0 to 3. A wide one has 5 bits,
//! which count on from there: the codes 4 to 35.

use crate::container::bytes::{
    Writer, bits_at, has_bit, low_bits, ones_below, signed, width_of, zigzag,
};

pub(crate) const SLOTS: usize = 64;
/// The mask, and where the codes start.
pub(crate) const RECORD_LEN: usize = 10;
const MAX_WIDTH_FIELD: u32 = 15;

#[derive(Clone, Copy)]
#[cfg_attr(small_stack, repr(Rust, packed(4)))]
pub(crate) struct Tile<const D: usize> {
    pub record: u64,
    /// Where the codes start in the section.
    pub start: u32,
}

impl<const D: usize> Tile<D> {
    #[cfg(not(small_stack))]
    pub const EMPTY: Self = Self { record: 0, start: 0 };
    /// A tile has `2^SHIFT` nodes an edge, and a group as many tiles.
    pub const SHIFT: u32 = 6 / D as u32;
    /// The slots of one class.
    pub const CLASS_LEN: u32 = 64 >> D;
    const NEW_SLOTS: u64 = u64::MAX << Self::CLASS_LEN;

    /// Each slot's node, from the tile's first.
    pub const NODES: [[u8; D]; SLOTS] = {
        let mut nodes = [[0; D]; SLOTS];
        let mut entry = 0;
        while entry < SLOTS * D {
            let (slot, axis) = ((entry / D) as u32, (entry % D) as u32);
            let place = slot >> (axis * (Self::SHIFT - 1)) & ((1 << (Self::SHIFT - 1)) - 1);
            nodes[entry / D][entry % D] =
                (2 * place + ((slot / Self::CLASS_LEN) >> axis & 1)) as u8;
            entry += 1;
        }
        nodes
    };

    /// What one coordinate of a node adds to its slot.
    ///
    /// In 3D, take the node (3, 0, 2). Its x is odd, which adds 8 for the class, and half of it is
    /// 1, which adds 1 for the place. Its z is even, and half of it is 1, which adds 4. So its slot
    /// is 13.
    #[inline(always)]
    pub const fn slot_part(axis: usize, at: u32) -> u32 {
        let place = (at & ((1 << Self::SHIFT) - 1)) >> 1;
        (at & 1) * (Self::CLASS_LEN << axis) + (place << (axis as u32 * (Self::SHIFT - 1)))
    }

    #[inline(always)]
    fn narrow(&self) -> u32 {
        self.record as u32 & MAX_WIDTH_FIELD
    }

    /// How many more bits a wide code has.
    #[inline(always)]
    fn extra(&self, step: f32) -> u32 {
        self.record as u32 >> 4 & MAX_WIDTH_FIELD | if holds_floats(step) { 32 } else { 0 }
    }

    /// No offset in some slots has more quanta than this, to judge by their widths.
    ///
    /// With `narrow` 2 and `extra` 3, all codes are under (8 + 1) · 4 = 36, so no offset is over 18
    /// steps.
    #[inline(always)]
    pub fn largest(&self, slots: u64, step: f32) -> f32 {
        if holds_floats(step) {
            return f32::INFINITY;
        }
        let wide_codes = if self.record & slots == 0 { 0 } else { 1u32 << self.extra(step) };
        ((wide_codes + 1) << self.narrow() >> 1) as f32 * step
    }

    /// The slots that may have an offset.
    #[inline(always)]
    pub fn occupied(&self) -> u64 {
        if self.narrow() == 0 { self.record & Self::NEW_SLOTS } else { Self::NEW_SLOTS }
    }

    /// A bit for each code, set if it is wide.
    #[cfg(vector_form)]
    #[inline(always)]
    pub fn wide(&self) -> u64 {
        self.record >> Self::CLASS_LEN
    }

    /// Whether a slot of a class above 0 is one of [`Tile::occupied`].
    #[inline(always)]
    pub fn may_have(&self, slot: u32) -> bool {
        self.narrow() != 0 || has_bit(self.record, slot)
    }

    /// The code in a slot of a class above 0.
    #[inline(always)]
    pub fn code(&self, section: &[u8], slot: u32, step: f32) -> u32 {
        debug_assert!((Self::CLASS_LEN..64).contains(&slot), "class 0 has no codes");
        let (narrow, extra) = (self.narrow(), self.extra(step));
        let (mask, index) =
            (self.record & Self::NEW_SLOTS, slot.wrapping_sub(Self::CLASS_LEN) & 63);
        // Codes are packed with no gaps, so a code starts after all those before it. Each of them
        // has `narrow` bits, and each wide one has `extra` more. If two of three earlier codes are
        // wide, that is 3 · narrow + 2 · extra.
        let before = index * narrow + ones_below(mask, slot) * extra;
        let wide = u32::from(has_bit(self.record, slot));
        let bits = bits_at(section, self.start, before);
        low_bits(bits, narrow + wide * extra).wrapping_add(wide << narrow)
    }

    /// Writes the codes of the offsets in each slot, and returns the record.
    #[inline(always)]
    pub fn write(offsets: &[f32; SLOTS], float: bool, out: &mut Writer) -> u64 {
        let codes = offsets.map(|offset| if float { offset.to_bits() } else { code_of(offset) });
        debug_assert!(codes[..Self::CLASS_LEN as usize].iter().all(|&code| code == 0));
        let (narrow, extra) = if float { (0, 32) } else { Self::best_widths(&codes) };
        let mask =
            (0..SLOTS).fold(0, |mask, slot| mask | u64::from(codes[slot] >> narrow != 0) << slot);
        out.put_codes(codes[Self::CLASS_LEN as usize..].iter().map(|&code| {
            let wide = u32::from(code >> narrow != 0);
            (code - (wide << narrow), narrow + wide * extra)
        }));
        mask | u64::from(narrow | (extra & MAX_WIDTH_FIELD) << 4)
    }

    /// The `narrow` and `extra` that take the fewest bits. If 55 codes are under 4 and one is 20,
    /// those are 2 and 3. That takes 56 · 2 + 3 bits, where one width for all would take 56 · 5.
    #[inline(always)]
    fn best_widths(codes: &[u32; SLOTS]) -> (u32, u32) {
        let largest = codes.iter().fold(0, |largest, &code| code.max(largest));
        let mut best = (u32::MAX, 0, 0);
        for narrow in 0..width_of(largest).min(MAX_WIDTH_FIELD + 1) {
            let extra = width_of(largest - (1 << narrow)).saturating_sub(narrow);
            let wide: u32 = codes.iter().map(|&code| u32::from(code >> narrow != 0)).sum();
            let bits = (SLOTS as u32 - Self::CLASS_LEN) * narrow + wide * extra;
            if extra <= MAX_WIDTH_FIELD && bits < best.0 {
                best = (bits, narrow, extra);
            }
        }
        (best.1, best.2)
    }
}

/// The code of a whole number of steps.
#[inline(always)]
fn code_of(whole: f32) -> u32 {
    // A whole number added to 1.5 · 2^23 sits in the low bits, which is cheaper than a checked cast.
    const BIAS: f32 = 12_582_912.0;
    let whole = (whole + BIAS).to_bits().wrapping_sub(BIAS.to_bits()) as i32;
    zigzag(whole)
}

/// Whether a section's step says that its codes are the bits of `f32` numbers. Comparing floats
/// would be a call where there is no floating-point unit.
///
/// The shift drops the sign, so that −0 counts as 0.
#[inline(always)]
pub(super) const fn holds_floats(step: f32) -> bool {
    step.to_bits() << 1 == 0
}

/// The quanta that a code stands for.
#[inline(always)]
pub(crate) fn offset_of(code: u32, step: f32) -> f32 {
    if holds_floats(step) { f32::from_bits(code) } else { signed(code) as f32 * step }
}
