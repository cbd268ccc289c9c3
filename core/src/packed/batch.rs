//! Many points, or a box of samples, with each block decoded once.

use super::{Packed, ReadError, Storage};
use crate::container::bytes::width_of;
use crate::grid::{Block, Shape};
use crate::work::vectorized;

/// The points are sorted by so many bits of their blocks' numbers at a time.
const DIGIT_BITS: u32 = if cfg!(small_stack) { 4 } else { 10 };
const END: u32 = u32::MAX;
/// A longer batch is taken in pieces, so that a point's number fits a link.
const MOST_POINTS: usize = 1 << 30;

impl<S: Storage, const D: usize> Packed<'_, S, D> {
    /// Evaluates many points, with the results of [`Packed::eval`]. It takes them block by block, so
    /// each block is read and decoded once, however small the cache is. If the slices' lengths
    /// differ, the shorter one counts.
    ///
    /// # Errors
    /// If a block cannot be read or is damaged. All values are then NaN.
    pub fn eval_many(
        &mut self,
        points: &[[f32; D]],
        values: &mut [f32],
    ) -> Result<(), ReadError<S::Error>> {
        self.by_block(points, values, |field, _, point| field.eval(point))
    }

    /// As [`Packed::eval_many`], with the results of [`Packed::eval_with_gradient`]. If the slices'
    /// lengths differ, the shortest one counts.
    ///
    /// # Errors
    /// As [`Packed::eval_many`]. All values and gradients are then NaN.
    pub fn eval_many_with_gradient(
        &mut self,
        points: &[[f32; D]],
        values: &mut [f32],
        gradients: &mut [[f32; D]],
    ) -> Result<(), ReadError<S::Error>> {
        let len = points.len().min(values.len()).min(gradients.len());
        let result = self.by_block(&points[..len], values, |field, index, point| {
            let (value, gradient) = field.eval_with_gradient(point)?;
            gradients[index] = gradient;
            Ok(value)
        });
        result.inspect_err(|_| gradients[..len].fill([f32::NAN; D]))
    }

    fn by_block(
        &mut self,
        points: &[[f32; D]],
        values: &mut [f32],
        mut answer: impl FnMut(&mut Self, usize, [f32; D]) -> Result<f32, ReadError<S::Error>>,
    ) -> Result<(), ReadError<S::Error>> {
        let len = points.len().min(values.len());
        let pieces = points[..len].chunks(MOST_POINTS).zip(values.chunks_mut(MOST_POINTS));
        let result = pieces.enumerate().try_for_each(|(piece, (points, values))| {
            // Until a point has its answer, its value's place holds the number of the next point.
            let links: &mut [u32] = bytemuck::must_cast_slice_mut(&mut values[..points.len()]);
            let bits = width_of(self.block_count().saturating_sub(1));
            let mut at = sorted(links, bits, |index| self.block_at(points[index]));
            while let Some(link) = links.get_mut(at as usize) {
                let value = answer(self, piece * MOST_POINTS + at as usize, points[at as usize])?;
                at = core::mem::replace(link, value.to_bits());
            }
            Ok(())
        });
        result.inspect_err(|_| values[..len].fill(f32::NAN))
    }

    /// Fills `out` with the box of `size` samples that begins at `first`, x fastest. Each is what
    /// [`Packed::eval`] gives there. Only the blocks that hold them are read.
    ///
    /// # Errors
    /// If the box does not fit the field or `out`, or a block cannot be read or is damaged. If a
    /// block fails, all of `out` is NaN.
    pub fn decode(
        &mut self,
        first: [usize; D],
        size: Shape<D>,
        out: &mut [f32],
    ) -> Result<(), ReadError<S::Error>> {
        let samples = self.shape().check_box(first, size, out, true).map_err(ReadError::Decode)?;
        let header = self.info.header;
        self.decode_with(&samples, &samples, out, |quanta| header.value(quanta))
    }

    /// Decodes the `wanted` part of an array over some samples of the stored lattice.
    pub(crate) fn decode_with(
        &mut self,
        wanted: &Block<D>,
        samples: &Block<D>,
        out: &mut [f32],
        value: impl Fn(f32) -> f32,
    ) -> Result<(), ReadError<S::Error>> {
        let result = self.info.tiling.covering(wanted).iter().try_for_each(|place| {
            let own = self.info.tiling.samples(place);
            let (part, lookup, quanta) =
                (own.intersect(wanted), self.block(place)?, self.cache.samples());
            let width = part.size[0] as usize;
            vectorized(
                #[inline(always)]
                || {
                    for row in part.rows() {
                        let from = &quanta[lookup.index(row)..][..width];
                        let to = &mut out[samples.index(row) as usize..][..width];
                        to.iter_mut()
                            .zip(from)
                            .for_each(|(to, &bits)| *to = value(f32::from_bits(bits as u32)));
                    }
                },
            );
            Ok(())
        });
        result.inspect_err(|_| out.fill(f32::NAN))
    }
}

/// Links the items in the order of their keys, which have so many bits, and gives the first.
///
/// It is a radix sort of a linked list. Each round deals the items into a list for each digit,
/// from the lowest digit up, and joins those lists again.
fn sorted(links: &mut [u32], bits: u32, key: impl Fn(usize) -> u32) -> u32 {
    links.iter_mut().zip(1..).for_each(|(link, next)| *link = next);
    let mut first = 0;
    for shift in (0..bits).step_by(DIGIT_BITS as usize) {
        let mut lists = [[END; 2]; 1 << DIGIT_BITS];
        let mut at = first;
        while let Some(&next) = links.get(at as usize) {
            let [head, tail] = &mut lists[(key(at as usize) >> shift) as usize % (1 << DIGIT_BITS)];
            // An empty list's tail is `END`, which is no item, so the first item becomes its head.
            *links.get_mut(*tail as usize).unwrap_or(head) = at;
            (*tail, at) = (at, next);
        }
        first = END;
        for [head, tail] in lists.into_iter().rev() {
            if let Some(link) = links.get_mut(tail as usize) {
                (*link, first) = (first, head);
            }
        }
    }
    first
}
