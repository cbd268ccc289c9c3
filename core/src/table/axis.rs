//! One axis of a table: its coordinates, and where a number lies on it.

use core::fmt;

use super::real::Real;
use crate::grid::{Span, cells_around};

/// The world coordinate of each sample along an uneven axis, or of each frame. They are finite, and
/// either all rise or all fall.
#[derive(Clone, Copy, PartialEq)]
pub struct Coordinates<'a>(&'a [[u8; 8]]);

#[allow(clippy::len_without_is_empty, reason = "an axis has at least one sample")]
impl<'a> Coordinates<'a> {
    /// `None` unless the bytes hold such coordinates.
    pub(super) fn new(numbers: &'a [[u8; 8]]) -> Option<Self> {
        // Comparing integers spares firmware the routines for `f64`. A float's bits are a sign and a
        // magnitude, and the magnitudes are in the order of their bits.
        let key = |bytes: &[u8; 8]| {
            let bits = i64::from_le_bytes(*bytes);
            if bits < 0 { -(bits & i64::MAX) } else { bits }
        };
        // The bits of infinity are above those of every finite size, and those of NaN higher still.
        let is_finite = |bytes| key(bytes).unsigned_abs() < f64::INFINITY.to_bits();
        let (first, last) = (numbers.first()?, numbers.last()?);
        let order = key(first).cmp(&key(last));
        let mut pairs = numbers.iter().zip(numbers.iter().skip(1));
        let is_ordered = pairs.all(|(a, b)| order.is_ne() && key(a).cmp(&key(b)) == order);
        (is_ordered && is_finite(first) && is_finite(last)).then_some(Self(numbers))
    }

    /// Their number. A periodic axis ends with the coordinate at which its first sample comes again.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// One of them.
    pub fn get(&self, index: usize) -> Option<f64> {
        self.0.get(index).copied().map(f64::from_le_bytes)
    }

    /// All of them, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = f64> + Clone + use<'a> {
        self.0.iter().copied().map(f64::from_le_bytes)
    }

    /// The world coordinate at a grid coordinate. Beyond the ends, their cells go on.
    pub fn to_world(&self, grid: f64) -> f64 {
        let cell = (grid as u32).min((self.len() as u32).saturating_sub(2));
        match grid - f64::from(cell) {
            1.0 if self.len() > 1 => self.at(cell + 1),
            t => self.at::<f64>(cell) + t * self.width::<f64>(cell),
        }
    }

    /// The reverse of [`Coordinates::to_world`].
    pub fn to_grid(&self, world: f64) -> f64 {
        let (cell, t) = self.find(world);
        f64::from(cell) + t
    }

    #[inline(always)]
    fn at<T: Real>(&self, index: u32) -> T {
        T::from_f64(self.get(index as usize).unwrap_or(0.0))
    }

    /// It is negative along a falling axis, and 1 along an axis of one sample.
    #[inline(always)]
    fn width<T: Real>(&self, cell: u32) -> T {
        if self.len() > 1 { self.at::<T>(cell + 1) - self.at(cell) } else { T::from_f32(1.0) }
    }

    /// The cell that holds a coordinate or is nearest to it, and the place in that cell.
    #[inline(always)]
    fn find<T: Real>(&self, world: T) -> (u32, T) {
        let rises = self.width::<T>(0) > T::from_f32(0.0);
        // Each round halves the cells that are left, with no branch that a processor must guess.
        let (mut cell, mut left) = (0, (self.len() as u32).saturating_sub(1));
        while left > 1 {
            let middle: T = self.at(cell + left / 2);
            let is_reached = if rises { middle <= world } else { middle >= world };
            cell = core::hint::select_unpredictable(is_reached, cell + left / 2, cell);
            left -= left / 2;
        }
        (cell, (world - self.at(cell)) / self.width(cell))
    }

    /// Whether neighbours still differ, and by a finite amount, as numbers of a type.
    pub(super) fn fit<T: Real>(&self) -> bool {
        (1..self.len() as u32).all(|next| self.width::<T>(next - 1).to_f32().is_normal())
    }
}

impl fmt::Debug for Coordinates<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// World coordinates are rounded, so a point this part of a cell past an end still counts as on it.
const WORLD_SLACK: f32 = 1e-3;

#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    /// The number of the last stored sample.
    pub last: u32,
    pub is_periodic: bool,
    /// `None` if the samples are evenly spaced.
    pub coordinates: Option<Coordinates<'a>>,
}

/// A place along an axis.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub cell: u32,
    /// From 0 to 1 in the cell, and further for a point outside.
    pub t: f32,
    pub is_inside: bool,
}

impl Spot {
    /// Where a table with no frames has all its points.
    pub const FIRST: Self = Self { cell: 0, t: 0.0, is_inside: true };
}

impl Axis<'_> {
    /// An axis of one sample.
    pub const POINT: Self = Self { last: 0, is_periodic: false, coordinates: None };

    #[inline(always)]
    pub fn at_grid<T: Real>(&self, grid: T) -> Spot {
        let (cell, t) = self.split(grid);
        self.spot(cell, t, 0.0)
    }

    /// An uneven axis goes by the world's coordinate, and an even one by what the placement made of it.
    #[inline(always)]
    pub fn at_world<T: Real>(&self, mut world: T, grid: T) -> Spot {
        let Some(coordinates) = &self.coordinates else {
            // A sample's coordinate may come back a last digit off. Adding 1 rounds that away, which
            // matters beside a missing sample.
            let (cell, t) = self.split(grid);
            return self.spot(cell, (t + 1.0) - 1.0, WORLD_SLACK);
        };
        if self.is_periodic {
            let ends: [T; 2] = [coordinates.at(0), coordinates.at(self.last)];
            let [low, high] = if ends[0] < ends[1] { ends } else { [ends[1], ends[0]] };
            if world < low || world > high {
                world = low + (world - low).wrapped(high - low);
            }
        }
        let (cell, t) = coordinates.find(world);
        self.spot(cell, t.to_f32(), WORLD_SLACK)
    }

    #[inline(always)]
    fn split<T: Real>(&self, grid: T) -> (u32, f32) {
        let grid =
            if self.is_periodic { grid.wrapped(T::from_f32(self.last as f32)) } else { grid };
        let cell = grid.whole().min(self.last.saturating_sub(1));
        (cell, (grid - T::from_f32(cell as f32)).to_f32())
    }

    #[inline(always)]
    fn spot(&self, cell: u32, t: f32, slack: f32) -> Spot {
        Spot { cell, t, is_inside: t >= -slack && t <= self.end() + slack }
    }

    /// Where the last cell ends. An axis of one sample has a cell of no width.
    #[inline(always)]
    fn end(&self) -> f32 {
        if self.last == 0 { 0.0 } else { 1.0 }
    }

    /// The nearest place on the axis. Comparisons, unlike `min` and `max`, let NaN through.
    #[inline(always)]
    pub fn clamped(&self, t: f32) -> f32 {
        let t = if t < 0.0 { 0.0 } else { t };
        if t > self.end() { self.end() } else { t }
    }

    /// The width of a cell in the world, if the axis is uneven.
    #[inline(always)]
    pub fn width<T: Real>(&self, cell: u32) -> Option<f32> {
        self.coordinates.map(|coordinates| coordinates.width::<T>(cell).to_f32())
    }

    #[inline(always)]
    pub fn cubic<T: Real>(&self, cell: u32, t: f32) -> Span {
        let around = cells_around(cell, self.last, self.is_periodic);
        let Some(coordinates) = &self.coordinates else {
            return Span::cubic(cell, t, around, [1.0; 2]);
        };
        let own = coordinates.width::<T>(cell);
        let ratio = |other: Option<u32>| (own / coordinates.width(other.unwrap_or(cell))).to_f32();
        Span::cubic(cell, t, around, [ratio(around[0]), ratio(around[1])])
    }
}
