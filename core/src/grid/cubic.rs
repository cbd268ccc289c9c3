//! Cubic interpolation through the 4 × 4 × 4 samples around a point, one axis at a time.
//!
//! Along an axis, each sample gets the slope of the parabola through it and its two neighbours, and a
//! cell gets the cubic that has the values and the slopes of its two ends. On an even axis that is the
//! Catmull-Rom spline. Neighbouring cells share a slope, so the gradient is continuous. The first and
//! the last cell have one neighbour, and take the parabola through their three samples.

use core::array;

use super::{Corners, array_of};

/// A value, and its derivative along each axis.
pub(crate) type Sloped<const D: usize> = (f32, [f32; D]);

/// How the samples along one axis make the value at a place in a cell.
///
/// Its four *taps* are the ends of two cells: those before and after the point's own. In cell 7 they
/// are the samples 6, 7, 8 and 9. The weights apply to the three steps from one tap to the next, so
/// equal samples give exactly their value.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    cells: [u32; 2],
    /// The tap that the weighted steps are added to.
    anchor: usize,
    weights: [f32; 3],
    /// The weights' derivatives.
    slopes: [f32; 3],
}

impl Span {
    pub(crate) const BLANK: Self = Self::linear(0, 0.0);

    /// The straight line through a cell's ends, also beyond them.
    pub(crate) const fn linear(cell: u32, t: f32) -> Self {
        Self { cells: [cell; 2], anchor: 0, weights: [t, 0.0, 0.0], slopes: [1.0, 0.0, 0.0] }
    }

    /// The cubic at `t` in a cell that has these neighbours. `ratios` are its width over each of
    /// theirs.
    #[inline(always)]
    pub(crate) fn cubic(cell: u32, t: f32, around: [Option<u32>; 2], ratios: [f32; 2]) -> Self {
        // The cubic is the chord, plus a bulge for each end whose slope is not the chord's. A bulge
        // is 0 at both ends, and has a slope at its own alone.
        let u = 1.0 - t;
        let (bulges, bulge_slopes) = match around {
            [Some(_), Some(_)] => {
                ([t * u * u, -(t * t * u)], [u * (1.0 - 3.0 * t), t * (3.0 * t - 2.0)])
            }
            [None, Some(_)] => ([0.0, -(t * u)], [0.0, t - u]),
            [Some(_), None] => ([t * u, 0.0], [u - t, 0.0]),
            [None, None] => ([0.0; 2], [0.0; 2]),
        };
        // An end's slope differs from the chord's by `share · (ratio · neighbour's step − own step)`.
        let shares = [ratios[0] / (1.0 + ratios[0]), ratios[1] / (1.0 + ratios[1])];
        let spread = |chord: f32, bulges: [f32; 2]| {
            let (lower, upper) = (bulges[0] * shares[0], bulges[1] * shares[1]);
            let (before, own, after) =
                (lower * ratios[0], chord - lower - upper, upper * ratios[1]);
            // A cell stands in for the neighbour that it lacks, so its own step moves to that side.
            match around {
                [Some(_), Some(_)] => [before, own, after],
                [None, _] => [own, 0.0, after],
                [Some(_), None] => [before, 0.0, own],
            }
        };
        let lower_end = match around {
            [Some(_), Some(_)] => 1,
            [None, _] => 0,
            [Some(_), None] => 2,
        };
        // Adding a whole step would round, so the upper end is taken as it is.
        let is_at_end = t == 1.0;
        Self {
            cells: [around[0].unwrap_or(cell), around[1].unwrap_or(cell)],
            anchor: lower_end + usize::from(is_at_end),
            weights: spread(if is_at_end { 0.0 } else { t }, bulges),
            slopes: spread(1.0, bulge_slopes),
        }
    }

    #[inline(always)]
    fn value<const N: usize>(&self, taps: &[[f32; N]; 4]) -> [f32; N] {
        let (anchor, steps) = (taps[self.anchor & 3], weighted_steps(taps, self.weights));
        array_of!(0.0; lane in N => anchor[lane] + steps[lane])
    }

    #[inline(always)]
    fn slope<const N: usize>(&self, taps: &[[f32; N]; 4]) -> [f32; N] {
        weighted_steps(taps, self.slopes)
    }
}

#[inline(always)]
fn weighted_steps<const N: usize>([a, b, c, d]: &[[f32; N]; 4], weights: [f32; 3]) -> [f32; N] {
    array_of!(0.0; at in N => {
        weights[0] * (b[at] - a[at]) + weights[1] * (c[at] - b[at]) + weights[2] * (d[at] - c[at])
    })
}

/// The cells before and after one, along an axis that ends with the sample `last`.
#[inline(always)]
pub(crate) fn cells_around(cell: u32, last: u32, is_periodic: bool) -> [Option<u32>; 2] {
    let before =
        if cell > 0 { Some(cell - 1) } else { last.checked_sub(1).filter(|_| is_periodic) };
    let after = if cell + 1 < last { Some(cell + 1) } else { is_periodic.then_some(0) };
    [before, after]
}

/// The corners of the `2^D` cells that hold the taps of a span for each axis. The cells are numbered
/// as a cell's corners are.
pub(crate) struct Patch<const D: usize>([[f32; 8]; 8]);

impl<const D: usize> Patch<D> {
    #[inline(always)]
    pub fn gather<E>(
        spans: &[Span; D],
        mut corners: impl FnMut([u32; D]) -> Result<Corners<D>, E>,
    ) -> Result<Self, E> {
        let mut patch = Self([[0.0; 8]; 8]);
        for number in 0..Corners::<D>::COUNT {
            let cell = array::from_fn(|axis| spans[axis].cells[number >> axis & 1]);
            patch.0[number & 7] = corners(cell)?.0;
        }
        Ok(patch)
    }

    /// Interpolates along z, then y, then x. The derivatives are 0 unless they are wanted. The value
    /// is NaN if any of the samples is.
    #[inline(always)]
    pub fn at(&self, spans: &[Span; D], wants_slopes: bool) -> Sloped<D> {
        let (x, y, z) = (&spans[0], &spans[1 % D], &spans[2 % D]);
        let plane = array_of!([0.0; 4]; cell in 4 => if D > 2 { z.value(&self.column(cell)) } else { self.column(cell)[0] });
        let rows = as_rows(&plane);
        let line = as_taps(if D > 1 { y.value(&rows) } else { rows[0] });
        let mut slopes = [0.0; D];
        if wants_slopes {
            slopes[0] = x.slope(&line)[0];
            if D > 1 {
                slopes[1 % D] = x.value(&as_taps(y.slope(&rows)))[0];
            }
            if D > 2 {
                let rows = as_rows(&array_of!([0.0; 4]; cell in 4 => z.slope(&self.column(cell))));
                slopes[2 % D] = x.value(&as_taps(y.value(&rows)))[0];
            }
        }
        (x.value(&line)[0], slopes)
    }

    /// The faces across z of a cell and of the one above it.
    #[inline(always)]
    fn column(&self, cell: usize) -> [[f32; 4]; 4] {
        bytemuck::must_cast([self.0[cell & 3], self.0[4 + (cell & 3)]])
    }
}

/// From the corners of 2 × 2 cells to four rows of four samples.
#[inline(always)]
fn as_rows([a, b, c, d]: &[[f32; 4]; 4]) -> [[f32; 4]; 4] {
    [
        [a[0], a[1], b[0], b[1]],
        [a[2], a[3], b[2], b[3]],
        [c[0], c[1], d[0], d[1]],
        [c[2], c[3], d[2], d[3]],
    ]
}

#[inline(always)]
fn as_taps([a, b, c, d]: [f32; 4]) -> [[f32; 1]; 4] {
    [[a], [b], [c], [d]]
}
