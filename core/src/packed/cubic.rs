//! Cubic interpolation of the samples that a packed file gives.

use super::{Packed, ReadError, Storage};
use crate::grid::{Patch, Sloped};

impl<S: Storage, const D: usize> Packed<'_, S, D> {
    /// See [`Field::eval_cubic`](crate::Field::eval_cubic).
    ///
    /// # Errors
    /// As [`Packed::eval`]. Near the faces of a block it reads up to `2^D` blocks, so a cache should
    /// have room for so many.
    pub fn eval_cubic(&mut self, point: [f32; D]) -> Result<f32, ReadError<S::Error>> {
        self.cubic_at(point, false)?.map_or_else(|| self.eval(point), |(value, _)| Ok(value))
    }

    /// [`Packed::eval_cubic`], and its derivatives per grid step.
    ///
    /// # Errors
    /// As [`Packed::eval_cubic`].
    pub fn eval_cubic_with_gradient(
        &mut self,
        point: [f32; D],
    ) -> Result<Sloped<D>, ReadError<S::Error>> {
        self.cubic_at(point, true)?.map_or_else(|| self.eval_with_gradient(point), Ok)
    }

    #[inline(always)]
    fn cubic_at(
        &mut self,
        point: [f32; D],
        wants_slopes: bool,
    ) -> Result<Option<Sloped<D>>, ReadError<S::Error>> {
        let (cell, within) = self.locate(point);
        let spans = self.info.header.cubic_spans(cell, within);
        // Most patches lie in one block, which then is looked up once.
        let mut last = None;
        let patch = Patch::gather(
            &spans,
            #[inline(always)]
            |cell| {
                let place = self.info.tiling.place_of_cell(cell);
                let number = self.info.tiling.number(place);
                let lookup = match last {
                    Some((known, lookup)) if known == number => lookup,
                    _ => self.block(place)?,
                };
                last = Some((number, lookup));
                Ok::<_, ReadError<_>>(lookup.corners(self.cache.samples(), cell))
            },
        )?;
        Ok(self.info.header.scaled_if_finite(patch.at(&spans, wants_slopes)))
    }
}
