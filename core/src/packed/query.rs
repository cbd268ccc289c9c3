//! Values and gradients at single points.

use core::array;

use super::{Packed, PackedInfo, ReadError, Storage};
use crate::grid::{Corners, Sloped, wrapped_f64};

/// A unit cell, and a place in it.
pub(super) type Located<const D: usize> = ([u32; D], [f32; D]);

impl<const D: usize> PackedInfo<D> {
    #[cfg_attr(small_stack, inline(never))]
    #[cfg_attr(not(small_stack), inline(always))]
    pub(super) fn locate(&self, point: [f32; D]) -> Located<D> {
        let header = &self.header;
        header.grid.locate(if header.periodic == 0 { point } else { header.wrap(point) })
    }

    /// The cell is found before the place in it is rounded.
    fn locate_f64(&self, point: [f64; D]) -> Located<D> {
        let located: [(u32, f32); D] = array::from_fn(|axis| {
            let last = self.header.grid.last[axis];
            let x = match self.period(axis) {
                Some(_) => wrapped_f64(point[axis], last.into()),
                None if point[axis] < 0.0 => 0.0,
                None if point[axis] > last.into() => last.into(),
                None => point[axis],
            };
            let cell = (x as u32).min(last.saturating_sub(1));
            (cell, (x - f64::from(cell)) as f32)
        });
        (located.map(|(cell, _)| cell), located.map(|(_, within)| within))
    }

    /// The number of the block that a query at a point reads.
    pub fn block_at(&self, point: [f32; D]) -> u32 {
        self.tiling.number(self.tiling.place_of_cell(self.locate(point).0))
    }

    /// As [`PackedInfo::block_at`], for [`Packed::eval_f64`]. It serves this project's ports.
    #[doc(hidden)]
    pub fn block_at_f64(&self, point: [f64; D]) -> u32 {
        self.tiling.number(self.tiling.place_of_cell(self.locate_f64(point).0))
    }
}

impl<S: Storage, const D: usize> Packed<'_, S, D> {
    /// The value at a point in grid coordinates, x first.
    ///
    /// A point outside is clamped to the domain, or wrapped along a periodic axis. The value is
    /// NaN if a coordinate is, or if it depends on a missing sample.
    ///
    /// # Errors
    /// If the point's block is not in the cache, and cannot be read or is damaged. It takes at most
    /// two reads. All other queries fail in the same way.
    #[inline]
    pub fn eval(&mut self, point: [f32; D]) -> Result<f32, ReadError<S::Error>> {
        // A missing sample spoils this sum even where it has no weight.
        let quanta = self.inside_cached(&point).map(|(corners, within)| corners.at_inside(within));
        match quanta.filter(|quanta| !quanta.is_nan()) {
            Some(quanta) => Ok(self.info.header.value(quanta)),
            None => self.value_anywhere(&point),
        }
    }

    #[cfg_attr(not(small_stack), cold, inline(never))]
    fn value_anywhere(&mut self, point: &[f32; D]) -> Result<f32, ReadError<S::Error>> {
        self.value_in(self.locate(*point))
    }

    /// As [`Packed::eval`], but `None` outside the domain and in place of NaN.
    ///
    /// # Errors
    /// As [`Packed::eval`].
    pub fn eval_checked(&mut self, point: [f32; D]) -> Result<Option<f32>, ReadError<S::Error>> {
        let value = if self.contains(point) { self.eval(point)? } else { f32::NAN };
        Ok(Some(value).filter(|value| !value.is_nan()))
    }

    /// The value, and its derivatives per grid step; see
    /// [`Field::eval_with_gradient`](crate::Field::eval_with_gradient).
    ///
    /// # Errors
    /// As [`Packed::eval`].
    pub fn eval_with_gradient(
        &mut self,
        point: [f32; D],
    ) -> Result<Sloped<D>, ReadError<S::Error>> {
        match self.inside_cached(&point) {
            Some((corners, within)) => {
                Ok(self.info.header.scaled(corners.at_with_gradient(within), within))
            }
            None => self.gradient_in(self.locate(point)),
        }
    }

    /// The derivatives alone; see [`Packed::eval_with_gradient`].
    ///
    /// # Errors
    /// As [`Packed::eval`].
    pub fn gradient(&mut self, point: [f32; D]) -> Result<[f32; D], ReadError<S::Error>> {
        self.eval_with_gradient(point).map(|(_, gradient)| gradient)
    }

    /// As [`Packed::eval`], for a long axis. At a million, an `f32` moves a point by up to a
    /// thirtieth of a step.
    ///
    /// # Errors
    /// As [`Packed::eval`].
    pub fn eval_f64(&mut self, point: [f64; D]) -> Result<f32, ReadError<S::Error>> {
        self.value_in(self.locate_f64(point))
    }

    /// As [`Packed::eval_with_gradient`], for a long axis.
    ///
    /// # Errors
    /// As [`Packed::eval`].
    pub fn eval_with_gradient_f64(
        &mut self,
        point: [f64; D],
    ) -> Result<Sloped<D>, ReadError<S::Error>> {
        self.gradient_in(self.locate_f64(point))
    }

    /// The value at a point in world coordinates; NaN if the placement cannot be inverted.
    ///
    /// For many points, take [`PackedInfo::world_to_grid`] once, and give its
    /// [`precise_point`](crate::WorldToGrid::precise_point) to [`Packed::eval_f64`].
    ///
    /// # Errors
    /// As [`Packed::eval`].
    pub fn eval_world(&mut self, point: [f64; D]) -> Result<f32, ReadError<S::Error>> {
        self.world_to_grid().map_or(Ok(f32::NAN), |map| self.eval_f64(map.precise_point(point)))
    }

    /// Whether a query at a point would read nothing and decode nothing, and so cannot fail.
    pub fn is_cached(&self, point: [f32; D]) -> bool {
        self.cache.find(self.block_at(point)).is_some()
    }

    /// Brings the block of a point into the cache. A full cache gives up the block that was loaded or
    /// asked for longest ago.
    ///
    /// # Errors
    /// As [`Packed::eval`].
    pub fn load(&mut self, point: [f32; D]) -> Result<(), ReadError<S::Error>> {
        self.eval(point).map(drop)
    }

    /// The corners of a point's cell and its place there, if the point lies short of the grid's upper
    /// faces and its block is in the cache. That is most queries, and the fewer instructions one takes,
    /// the more of them wait for memory at once.
    #[inline(always)]
    fn inside_cached(&mut self, point: &[f32; D]) -> Option<(Corners<D>, [f32; D])> {
        let (mut cell, mut within) = ([0; D], [0.0; D]);
        for axis in 0..D {
            // One comparison of bits tests both ends. Floats from 0 up are in the order of their
            // bits, and those of a negative number or NaN are higher than all of them.
            if cfg!(small_stack) || point[axis].to_bits() >= self.ends[axis].to_bits() {
                return None;
            }
            let whole = point[axis] as i32;
            (cell[axis], within[axis]) = (whole as u32, point[axis] - whole as f32);
        }
        let tiling = &self.info.tiling;
        let lookup =
            self.cache.touch(self.cache.find(tiling.number(tiling.place_of_cell(cell)))?)?;
        Some((lookup.corners_in_pairs(self.cache.samples(), cell)?, within))
    }

    #[inline(always)]
    fn cell(&mut self, cell: [u32; D]) -> Result<Corners<D>, ReadError<S::Error>> {
        let lookup = self.block(self.info.tiling.place_of_cell(cell))?;
        Ok(lookup.corners(self.cache.samples(), cell))
    }

    #[inline(always)]
    fn value_in(&mut self, (cell, within): Located<D>) -> Result<f32, ReadError<S::Error>> {
        let quanta = self.cell(cell)?.at_sparing(within);
        Ok(self.info.header.value(quanta))
    }

    #[inline(always)]
    fn gradient_in(
        &mut self,
        (cell, within): Located<D>,
    ) -> Result<Sloped<D>, ReadError<S::Error>> {
        let quanta = self.cell(cell)?.at_with_gradient(within);
        Ok(self.info.header.scaled(quanta, within))
    }
}
