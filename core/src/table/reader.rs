//! Queries of a table: find the point on each axis once, and then ask each channel's fields.

use core::convert::Infallible;
use core::{array, fmt};

use super::axis::{Axis, Spot};
use super::fields::{Fields, missing};
use super::head::{FRAMES, Table};
use super::octrees::{Octrees, Slot};
use super::packed::{Blocks, cache_parts};
use super::real::Real;
use crate::container::{Error, Hierarchy};
use crate::grid::{Sloped, Span, array_of};
use crate::packed::{ReadError, Storage};

/// What the function is between the samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Interpolation {
    /// Straight lines along each axis.
    #[default]
    Linear,
    /// Curves with a continuous gradient, as [`Field::eval_cubic`](crate::Field::eval_cubic) has.
    /// Between frames the value stays linear.
    Cubic,
    /// The nearest sample of the nearest frame, or the earlier of two that are as near.
    Nearest,
}

/// What a point outside the table gets. Along a periodic axis, none is outside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Outside {
    /// The answer at the nearest point inside.
    #[default]
    Clamp,
    /// NaN.
    Nan,
    /// The function of the nearest cell goes on. No bound holds there.
    Extrapolate,
}

/// How a [`Reader`] answers. They may change between queries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Options {
    /// Linear by default.
    pub interpolation: Interpolation,
    /// Clamped by default.
    pub outside: Outside,
    /// The one channel to ask, in place of all.
    pub channel: Option<usize>,
    /// Points count samples and frames from 0, and are not in the world's coordinates. Derivatives are
    /// then per step.
    pub in_grid: bool,
}

/// Answers queries of a [`Table`] whose grid has `D` axes, at points of the type `T`.
///
/// A point has a world coordinate for each axis, x first, and then one for the frames if there are any.
/// Queries use no heap, never panic, and give the same bits on every target.
#[derive(Clone)]
pub struct Reader<'a, F, const D: usize, T: Real = f64> {
    /// How the next query is answered.
    pub options: Options,
    fields: F,
    channels: usize,
    axes: [Axis<'a>; D],
    frames: Option<Axis<'a>>,
    /// `None` if the world's coordinates do not determine a point of the grid.
    map: Option<T::Map<D>>,
}

impl<'a, L: AsMut<[Slot<'a, D>]>, const D: usize, T: Real> Reader<'a, Octrees<'a, L>, D, T> {
    /// Checks all fields of a whole file in the layout `size` or `speed`, and reads them in place.
    ///
    /// `slots` is an array, a slice or a vector. It should have one slot for each channel, and two
    /// for each if there are frames. With fewer, each query opens fields again, which takes several
    /// times as long.
    ///
    /// # Errors
    /// If a field is damaged, cut short or packed, if the grid does not have `D` axes, or if `T`
    /// cannot tell two coordinates apart.
    pub fn new(table: Table<'a>, slots: L) -> Result<Self, ReadError<Infallible>> {
        if table.is_packed() {
            return Err(Error::Hierarchy(Hierarchy::Packed).into());
        }
        Ok(Self::over(&table, Octrees::new(table, slots)?)?)
    }
}

impl<'a, S: Storage, const D: usize, T: Real> Reader<'a, Blocks<'a, S, D>, D, T> {
    /// Reads a file in the layout `smallest` block by block. All channels and frames share the cache,
    /// whose length [`Table::cache_len`] tells.
    ///
    /// # Errors
    /// If the fields are not packed, if the cache cannot hold one block, if the grid does not have `D`
    /// axes, or if `T` cannot tell two coordinates apart.
    pub fn packed(
        table: Table<'a>,
        storage: S,
        cache: &'a mut [u8],
    ) -> Result<Self, ReadError<S::Error>> {
        Ok(Self::over(&table, Blocks::new(table, storage, cache)?)?)
    }
}

impl Table<'_> {
    /// The bytes of a cache for [`Reader::packed`] that holds so many blocks, and at least one.
    ///
    /// A query takes a block of each channel, or two if there are frames. Near the faces of a block, a
    /// cubic one takes up to `2^D` times as many.
    ///
    /// # Errors
    /// If the fields are not packed, or the file's directory of them is impossible.
    pub fn cache_len(&self, blocks: usize) -> Result<usize, Error> {
        let (parts, _) = crate::with_dimensions!(self.dimensions(), D => cache_parts::<D>(self))?;
        Ok(parts.len(blocks))
    }
}

/// Where a point lies, and how the samples around it count. It serves all channels.
struct Query<const D: usize> {
    place: ([u32; D], [f32; D]),
    cubic: Option<[Span; D]>,
    /// Whether the place lies beyond its cell.
    is_beyond: bool,
    wants_slopes: bool,
}

impl<'a, F: Fields<D>, const D: usize, T: Real> Reader<'a, F, D, T> {
    fn over(table: &Table<'a>, fields: F) -> Result<Self, Error> {
        table.check_steps::<T>()?;
        Ok(Self {
            options: Options::default(),
            fields,
            channels: table.channel_count(),
            axes: array::from_fn(|axis| table.axis(axis)),
            frames: table.frames().map(|_| table.axis(FRAMES)),
            map: T::map(&table.placement(), table.grid()?.grid),
        })
    }

    /// Writes each channel's value at a point, and tells whether the point lies in the table.
    ///
    /// A value is NaN if a coordinate is, if it depends on a missing sample, or if the file's placement
    /// cannot be inverted.
    ///
    /// # Errors
    /// [`ReadError::Lengths`] unless the point has all its coordinates and there is one value for each
    /// channel that is asked. With packed fields, also if a block cannot be read or is damaged. All
    /// values are then NaN.
    #[inline]
    pub fn eval(&mut self, point: &[T], values: &mut [f32]) -> Result<bool, ReadError<F::Error>> {
        self.answer(point, values, None).inspect_err(|_| values.fill(f32::NAN))
    }

    /// As [`Reader::eval`]. `gradients` gets one channel's derivatives after another: one for each
    /// coordinate of the point, per unit of that coordinate.
    ///
    /// # Errors
    /// As [`Reader::eval`], and unless `gradients` has that length. All results are then NaN.
    pub fn eval_with_gradient(
        &mut self,
        point: &[T],
        values: &mut [f32],
        gradients: &mut [f32],
    ) -> Result<bool, ReadError<F::Error>> {
        self.answer(point, values, Some(gradients)).inspect_err(|_| {
            values.fill(f32::NAN);
            gradients.fill(f32::NAN);
        })
    }

    /// A number by which to sort points, so that those in one block of one frame come together. It serves
    /// this project's ports, and is no part of the stable interface.
    #[doc(hidden)]
    pub fn order_of(&self, point: &[T]) -> u128 {
        let Some((space, time)) = point.split_first_chunk() else { return 0 };
        let (spots, frame) = self.locate(space, time.first());
        // The bits of the cell's coordinates take turns, the highest first. That is the Morton order, in
        // which near cells mostly stay near. The lowest two bits tell no blocks apart.
        //
        // So x = 0b1100 and y = 0b0100 give 0b10_11.
        let bits =
            self.axes.iter().fold(0, |all, axis| all | axis.last).checked_ilog2().unwrap_or(0);
        (2..=bits).rev().fold(frame.cell.into(), |key, bit| {
            spots.iter().fold(key, |key, spot| key << 1 | u128::from(spot.cell >> bit & 1))
        })
    }

    #[inline(always)]
    fn answer(
        &mut self,
        point: &[T],
        values: &mut [f32],
        mut gradients: Option<&mut [f32]>,
    ) -> Result<bool, ReadError<F::Error>> {
        let Options { interpolation, outside, channel, .. } = self.options;
        let (first, count) = channel.map_or((0, self.channels), |channel| (channel, 1));
        let fits = point.len() == D + usize::from(self.frames.is_some())
            && first < self.channels
            && values.len() == count
            && gradients.as_ref().is_none_or(|all| all.len() == count * point.len());
        let (space, time) = point.split_first_chunk().filter(|_| fits).ok_or(ReadError::Lengths)?;

        let (spots, frame) = self.locate(space, time.first());
        let is_inside = spots.iter().fold(frame.is_inside, |all, spot| all & spot.is_inside);
        // A point within rounding of an end counts as inside, but is extrapolated all the same.
        let is_past_an_end = |spot: &Spot| !(0.0..=1.0).contains(&spot.t);
        let is_beyond = outside == Outside::Extrapolate
            && interpolation != Interpolation::Nearest
            && (!is_inside || is_past_an_end(&frame) || spots.iter().any(is_past_an_end));
        let settle = |axis: &Axis, spot: &Spot| match axis.clamped(spot.t) {
            _ if !is_inside && outside == Outside::Nan => f32::NAN,
            _ if is_beyond && axis.last > 0 => spot.t,
            // NaN is neither near one end nor the other, and stays.
            t if interpolation == Interpolation::Nearest && !t.is_nan() => f32::from(t > 0.5),
            t => t,
        };
        let cell = array::from_fn(|axis| spots[axis].cell);
        let within = array_of!(0.0; axis in D => settle(&self.axes[axis], &spots[axis]));
        let later = settle(self.frames.as_ref().unwrap_or(&Axis::POINT), &frame);
        let cubic = (interpolation == Interpolation::Cubic)
            .then(|| array_of!(Span::BLANK; axis in D => self.axes[axis].cubic::<T>(cell[axis], within[axis])));
        let query =
            Query { place: (cell, within), cubic, is_beyond, wants_slopes: gradients.is_some() };

        for (index, value) in values.iter_mut().enumerate() {
            let field = frame.cell as usize * self.channels + first + index;
            let ((own, slopes), change) = self.between_frames(field, later, &query)?;
            *value = own;
            let row = gradients.as_mut().and_then(|all| all.get_mut(index * point.len()..));
            if let Some((in_space, rest)) = row.and_then(|row| row.split_first_chunk_mut()) {
                let (slopes, change) = self.per_unit((slopes, change), &cell, frame.cell);
                let is_flat = interpolation == Interpolation::Nearest && !own.is_nan();
                *in_space = if is_flat { [0.0; D] } else { slopes };
                if let Some(in_time) = rest.first_mut().filter(|_| self.frames.is_some()) {
                    *in_time = if is_flat { 0.0 } else { change };
                }
            }
        }
        Ok(is_inside)
    }

    /// The point's spot along each axis of the grid, and among the frames.
    #[inline(always)]
    fn locate(&self, space: &[T; D], time: Option<&T>) -> ([Spot; D], Spot) {
        let (axes, in_grid) = (&self.axes, self.options.in_grid);
        let spots = match &self.map {
            _ if in_grid => array_of!(Spot::FIRST; axis in D => axes[axis].at_grid(space[axis])),
            Some(map) => {
                let [world, grid] = T::to_grid(map, *space);
                array_of!(Spot::FIRST; axis in D => axes[axis].at_world(world[axis], grid[axis]))
            }
            None => [Spot { cell: 0, t: f32::NAN, is_inside: false }; D],
        };
        let frame = match self.frames.as_ref().zip(time) {
            Some((frames, &time)) if in_grid => frames.at_grid(time),
            Some((frames, &time)) => frames.at_world(time, time),
            None => Spot::FIRST,
        };
        (spots, frame)
    }

    /// The answer at `t` from a field to the same channel's in the next frame, and the difference of
    /// their values if derivatives are wanted. A frame of no weight does not spread its NaN.
    #[inline(always)]
    fn between_frames(
        &mut self,
        field: usize,
        t: f32,
        query: &Query<D>,
    ) -> Result<(Sloped<D>, f32), ReadError<F::Error>> {
        if t.is_nan() {
            return Ok((missing(), t));
        }
        let has_next = self.frames.is_some_and(|frames| frames.last > 0);
        let is_needed =
            [t != 1.0 || query.wants_slopes, has_next && (t != 0.0 || query.wants_slopes)];
        // As a loop, it has one copy of a field's query.
        let mut ends = [missing(); 2];
        for (index, end) in ends.iter_mut().enumerate() {
            if is_needed[index & 1] {
                *end = self.in_field(field + index * self.channels, query)?;
            }
        }
        let [a, b] = ends;
        let between = |a: f32, b: f32| a + t * (b - a);
        let answer = match t {
            0.0 => a,
            1.0 => b,
            _ => (between(a.0, b.0), array::from_fn(|axis| between(a.1[axis], b.1[axis]))),
        };
        Ok((answer, if has_next { b.0 } else { a.0 } - a.0))
    }

    #[inline(always)]
    fn in_field(
        &mut self,
        field: usize,
        query: &Query<D>,
    ) -> Result<Sloped<D>, ReadError<F::Error>> {
        if let Some(spans) = &query.cubic
            && let Some(answer) = self.fields.in_spans(field, spans, query.wants_slopes)?
        {
            return Ok(answer);
        }
        if query.is_beyond {
            let (cell, within) = query.place;
            let spans = array::from_fn(|axis| Span::linear(cell[axis], within[axis]));
            return Ok(self
                .fields
                .in_spans(field, &spans, query.wants_slopes)?
                .unwrap_or(missing()));
        }
        self.fields.in_cell(field, &query.place, query.wants_slopes)
    }

    /// Turns derivatives per step and per frame into those per unit of the point's coordinates.
    fn per_unit(
        &self,
        (slopes, change): ([f32; D], f32),
        cell: &[u32; D],
        frame: u32,
    ) -> ([f32; D], f32) {
        let Some(map) = self.map.as_ref().filter(|_| !self.options.in_grid) else {
            return (slopes, change);
        };
        let even = T::gradient(map, slopes);
        let slope = |axis: usize| match self.axes[axis].width::<T>(cell[axis]) {
            Some(width) => slopes[axis] / width,
            None => even[axis],
        };
        let duration = self.frames.and_then(|frames| frames.width::<T>(frame));
        (array::from_fn(slope), change / duration.unwrap_or(1.0))
    }
}

impl<F: fmt::Debug, const D: usize, T: Real> fmt::Debug for Reader<'_, F, D, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("options", &self.options).finish_non_exhaustive()
    }
}
