//! Which samples of a block are missing. They follow its codes, row by row.

use super::model::{CERTAIN, at};
use super::range::Bits;

/// The bits of a missing sample: a NaN.
pub(crate) const MISSING: i32 = 0x7FC0_0000;

/// A bit whose probability moves an eighth of the way to each value that it takes. It stops short
/// of 0 and 1, since the steps round down.
///
/// The bound is the chance of a 0, in 32768ths. After a 0, 16384 becomes 18432.
#[inline(never)]
fn adaptive(bits: &mut impl Bits, bound: &mut u16, value: bool) -> bool {
    let value = bits.bit(*bound, at::END, value);
    *bound = if value { *bound - (*bound >> 3) } else { *bound + ((CERTAIN - *bound) >> 3) };
    value
}

/// Reads or writes the mask. A writer's `values` have it already, and a reader's get it.
pub(crate) fn transfer<B: Bits, const D: usize>(
    bits: &mut B,
    size: [u32; D],
    values: &mut [i32],
) -> Option<()> {
    if !bits.bit(CERTAIN / 2, at::END, B::TAKES_VALUES && values.contains(&MISSING)) {
        return Some(());
    }
    let (width, height) = (size[0] as usize, size.get(1).map_or(1, |&height| height as usize));
    let (mut differs, mut marks) = (CERTAIN / 2, [CERTAIN / 2; 16]);
    for row in 0..values.len().checked_div(width)? {
        let (before, rest) = values.split_at_mut_checked(row * width)?;
        let own = rest.get_mut(..width)?;
        // The first row of a plane is most like the first of the plane before.
        let back = if row.checked_rem(height)? == 0 { height } else { 1 };
        let like = row.checked_sub(back).and_then(|like| before.get(like * width..)?.get(..width));
        let was_missing = |x: usize| like.and_then(|like| like.get(x)) == Some(&MISSING);
        let is_new = B::TAKES_VALUES
            && own.iter().enumerate().any(|(x, &own)| (own == MISSING) != was_missing(x));
        let (is_new, mut is_missing) = (adaptive(bits, &mut differs, is_new), false);
        // The marks above, at x − 1, x and x + 1, from the highest of three bits down.
        let mut above = usize::from(was_missing(0));
        for (x, value) in own.iter_mut().enumerate() {
            // The window moves on by one: 0b011 becomes 0b110, and the next mark goes into its
            // lowest bit.
            above = above << 1 & 6 | usize::from(was_missing(x + 1));
            let bound = &mut marks[(usize::from(is_missing) << 3 | above) & 15];
            is_missing =
                if is_new { adaptive(bits, bound, *value == MISSING) } else { above & 2 != 0 };
            *value = if is_missing { MISSING } else { *value };
        }
    }
    Some(())
}
