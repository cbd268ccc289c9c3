//! The two kinds of number in which a point may be given.

use core::ops::{Add, Div, Mul, Sub};

use crate::grid::{Placement, Shape, WorldToGrid, WorldToGridF32, wrapped, wrapped_f64};

/// `f64`, or `f32` for a processor on which `f64` is slow and takes kilobytes of code.
pub trait Real: Arithmetic {}

impl Real for f32 {}
impl Real for f64 {}

/// What a [`Real`] can do. Other crates cannot name it.
pub trait Arithmetic:
    Copy
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// The inverse of a placement.
    type Map<const D: usize>: Copy;

    fn from_f64(number: f64) -> Self;
    fn from_f32(number: f32) -> Self;
    fn to_f32(self) -> f32;
    /// The whole part, and 0 for NaN or a negative number.
    fn whole(self) -> u32;
    /// The remainder from 0 to `period`.
    fn wrapped(self, period: Self) -> Self;

    fn map<const D: usize>(placement: &Placement, grid: Shape<D>) -> Option<Self::Map<D>>;
    /// The world's point with its longitude nearest to the grid, and the grid's point.
    fn to_grid<const D: usize>(map: &Self::Map<D>, world: [Self; D]) -> [[Self; D]; 2];
    fn gradient<const D: usize>(map: &Self::Map<D>, per_step: [f32; D]) -> [f32; D];
}

impl Arithmetic for f64 {
    type Map<const D: usize> = WorldToGrid<D>;

    #[inline(always)]
    fn from_f64(number: f64) -> Self {
        number
    }

    #[inline(always)]
    fn from_f32(number: f32) -> Self {
        number.into()
    }

    #[inline(always)]
    fn to_f32(self) -> f32 {
        self as f32
    }

    #[inline(always)]
    fn whole(self) -> u32 {
        self as u32
    }

    #[inline(always)]
    fn wrapped(self, period: Self) -> Self {
        wrapped_f64(self, period)
    }

    fn map<const D: usize>(placement: &Placement, grid: Shape<D>) -> Option<WorldToGrid<D>> {
        placement.inverse_over(grid)
    }

    #[inline(always)]
    fn to_grid<const D: usize>(map: &WorldToGrid<D>, world: [f64; D]) -> [[f64; D]; 2] {
        [map.turned(world), map.precise_point(world)]
    }

    fn gradient<const D: usize>(map: &WorldToGrid<D>, per_step: [f32; D]) -> [f32; D] {
        map.gradient(per_step)
    }
}

impl Arithmetic for f32 {
    type Map<const D: usize> = WorldToGridF32<D>;

    #[inline(always)]
    fn from_f64(number: f64) -> Self {
        number as f32
    }

    #[inline(always)]
    fn from_f32(number: f32) -> Self {
        number
    }

    #[inline(always)]
    fn to_f32(self) -> f32 {
        self
    }

    #[inline(always)]
    fn whole(self) -> u32 {
        self as u32
    }

    #[inline(always)]
    fn wrapped(self, period: Self) -> Self {
        wrapped(self, period)
    }

    fn map<const D: usize>(placement: &Placement, grid: Shape<D>) -> Option<WorldToGridF32<D>> {
        placement.inverse_f32_over(grid)
    }

    #[inline(always)]
    fn to_grid<const D: usize>(map: &WorldToGridF32<D>, world: [f32; D]) -> [[f32; D]; 2] {
        [map.turned(world), map.point(world)]
    }

    fn gradient<const D: usize>(map: &WorldToGridF32<D>, per_step: [f32; D]) -> [f32; D] {
        map.gradient(per_step)
    }
}
