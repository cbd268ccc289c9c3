//! The rows of a pass as plain slices, which is what vector code needs.
//!
//! For that, a row keeps the samples that it has so far side by side at its start. A row of 9 has
//! `0 8`, then `0 4 8`, then `0 2 4 6 8`, and then all.

use super::passes::Pass;

/// A row's `values`, `around` and `ends`.
type Line<'a> = (&'a mut [i32], [&'a [i32]; 4], &'a [i32]);

/// What stands in for a sample past the end of a line: the next value of the parabola through its
/// last three, `near` being the last. After 1, 4 and 9, that is 3 · (9 − 4) + 1 = 16.
#[inline(always)]
fn beyond(near: i32, next: i32, far: i32) -> i32 {
    near.wrapping_sub(next).wrapping_mul(3).wrapping_add(far)
}

impl Pass {
    /// The cells of full width that the pass halves. At level 1 they are 4 samples wide, so an axis
    /// that ends at sample 11 has 2 of them, and then a narrower one from 8 to 11.
    #[inline(always)]
    fn whole_cells(&self) -> usize {
        (self.own().last >> 1 >> self.level) as usize
    }

    /// Copies a row's known samples to `spare`, those of whole cells between two stand-ins. The last
    /// sample follows again, and then room for the new ones.
    #[inline(always)]
    pub fn along_x<'a>(&self, row: &[i32], spare: &'a mut [i32]) -> Option<Line<'a>> {
        let (new, whole) = (self.count(0), self.whole_cells());
        let old = self.own().cells() as usize + 1 - new;
        let (known, rest) = spare.split_at_mut_checked(old + 3)?;
        known.iter_mut().skip(1).zip(row).for_each(|(copy, sample)| *copy = *sample);
        let sample = |index: usize| row.get(index).copied().unwrap_or(0);
        let ends = match whole {
            0 | 1 => [sample(0), sample(whole)],
            _ => [
                beyond(sample(0), sample(1), sample(2)),
                beyond(sample(whole), sample(whole - 1), sample(whole - 2)),
            ],
        };
        *known.first_mut()? = ends[0];
        *known.get_mut(whole + 2)? = ends[1];
        *known.last_mut()? = sample(old - 1);
        let from = |first: usize| known.get(first..)?.get(..new);
        let ends = known.get(old + 2..old + 2 + new - whole)?;
        Some((rest.get_mut(..new)?, [from(0)?, from(1)?, from(2)?, from(3)?], ends))
    }

    /// Puts a row's new samples between its known ones.
    #[inline(always)]
    pub fn interleave(&self, spare: &[i32], row: &mut [i32]) -> Option<()> {
        let (new, cells) = (self.count(0), self.own().cells() as usize);
        let (known, added) = spare.get(1..)?.split_at_checked(cells + 3 - new)?;
        let (final_sample, pairs) = (*row.get(cells - new)?, row.get_mut(..2 * new)?);
        for (pair, (&known, &added)) in
            pairs.as_chunks_mut().0.iter_mut().zip(known.iter().zip(added))
        {
            *pair = [known, added];
        }
        // With an odd number of cells, the last one was not halved.
        *row.get_mut(2 * new)? = *known.get(new)?;
        *row.get_mut(cells)? = final_sample;
        Some(())
    }

    /// The rows around the `index`th new one along y or z, which begins at `start`.
    #[inline(always)]
    pub fn across<'a>(
        &self,
        index: usize,
        start: usize,
        values: &'a mut [i32],
        spare: &'a mut [i32],
    ) -> Option<Line<'a>> {
        let (len, whole, stride) = (self.count(0), self.whole_cells(), self.strides[self.axis % 3]);
        let (before, rest) = values.split_at_mut_checked(start)?;
        let (own, after) = rest.split_at_mut_checked(len)?;
        let (before, after, spare) = (&*before, &*after, spare.get_mut(..len)?);
        let earlier = |rows: usize| before.get(start.checked_sub(rows * stride)?..)?.get(..len);
        let later = |rows: usize| after.get((rows * stride).checked_sub(len)?..)?.get(..len);
        let half = 1 << self.level;
        let to_end = self.own().last as usize - (2 * index + 1) * half;
        let (b, c) = (earlier(half)?, later(half.min(to_end))?);
        if index >= whole || whole == 1 {
            return Some((own, [b, b, c, c], if index < whole { &[] } else { c }));
        }
        let (is_first, is_last) = (index == 0, index + 1 == whole);
        let a = if is_first { c } else { earlier(3 * half)? };
        let d = if is_last { b } else { later(3 * half)? };
        if is_first || is_last {
            let [near, next, far] = if is_first { [b, c, d] } else { [c, b, a] };
            for (out, ((&near, &next), &far)) in
                spare.iter_mut().zip(near.iter().zip(next).zip(far))
            {
                *out = beyond(near, next, far);
            }
        }
        Some((own, [if is_first { spare } else { a }, b, c, if is_last { spare } else { d }], &[]))
    }
}
