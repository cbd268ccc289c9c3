//! Interpolation and errors a row at a time, in pieces that fit the stack.

use crate::grid::{Axis, Block};

/// The most values in a piece of a row.
pub(super) const PIECE: usize = 64;
const LANES: usize = 4;

/// Fills a slice with the values along x from a node on.
pub(super) type ReadRow<'a> = &'a dyn Fn([u32; 3], &mut [f32]);

/// A place `t` of the way from the node `low` to the next. At 0 there need be no next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tap {
    pub low: u32,
    pub t: f32,
}

impl Tap {
    #[inline]
    pub fn new(low: u32, t: f32) -> Self {
        if t >= 1.0 { Self { low: low + 1, t: 0.0 } } else { Self { low, t } }
    }

    /// Where a sample lies among a level's nodes.
    pub fn of_sample(axis: Axis, sample: u32) -> Self {
        let low = sample >> axis.level;
        let (start, end) = (axis.position(low), axis.position(low + 1));
        Self::new(low, (sample - start) as f32 / (end - start).max(1) as f32)
    }
}

/// Cuts the part of a row from its `first` entry up to `end` into pieces.
pub(super) fn pieces(first: [u32; 3], end: u32) -> impl Iterator<Item = ([u32; 3], usize)> {
    let piece = move |x| ([x, first[1], first[2]], PIECE.min((end - x) as usize));
    (first[0]..end).step_by(PIECE).map(piece)
}

/// Interpolates along z, y and x, as a query does. The taps rise by at most one node each.
pub(super) fn interpolate(read: ReadRow, xs: &[Tap], [y, z]: [Tap; 2], out: &mut [f32]) {
    let (Some(first), Some(last)) = (xs.first(), xs.last()) else { return };
    let len = (last.low - first.low) as usize + 1 + usize::from(last.t > 0.0);
    let [mut row, mut next, mut above] = [[0.0; PIECE + 2]; 3];
    let mix = |row: &mut [f32], other: &[f32], t: f32| {
        row.iter_mut().zip(other).for_each(|(a, &b)| *a += t * (b - *a));
    };
    let mut along_z = |y, row: &mut [f32]| {
        read([first.low, y, z.low], row);
        if z.t > 0.0 {
            read([first.low, y, z.low + 1], &mut above[..len]);
            mix(row, &above, z.t);
        }
    };
    along_z(y.low, &mut row[..len]);
    if y.t > 0.0 {
        along_z(y.low + 1, &mut next[..len]);
        mix(&mut row[..len], &next, y.t);
    }
    for (out, x) in out.iter_mut().zip(xs) {
        let at = (x.low - first.low) as usize;
        *out = row[at] + x.t * (row[at + 1] - row[at]);
    }
}

/// Hands over the interpolated values at a block of samples, each piece with its first sample.
pub(super) fn upsample(
    read: ReadRow,
    tap: &dyn Fn(usize, u32) -> Tap,
    samples: &Block<3>,
    take: &mut dyn FnMut([u32; 3], &[f32]),
) {
    let (mut xs, mut values) = ([Tap::default(); PIECE], [0.0; PIECE]);
    for ([x, ..], len) in pieces(samples.first, samples.last()[0] + 1) {
        xs[..len].iter_mut().zip(x..).for_each(|(own, x)| *own = tap(0, x));
        for [_, y, z] in samples.rows() {
            interpolate(read, &xs[..len], [tap(1, y), tap(2, z)], &mut values);
            take([x, y, z], &values[..len]);
        }
    }
}

/// Reads the rows of an array over a block.
pub(super) fn rows_of(block: Block<3>, values: &[f32]) -> impl Fn([u32; 3], &mut [f32]) {
    move |first, out| out.copy_from_slice(&values[block.index(first) as usize..][..out.len()])
}

/// Sums over the differences from a source.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Errors {
    pub largest: f64,
    pub sum: f64,
    pub squares: f64,
}

impl Errors {
    pub fn of(values: &[f32], source: &[f32]) -> Self {
        // Separate sums let the compiler use vector instructions.
        let [mut largest, mut sum, mut squares] = [[0.0; LANES]; 3];
        let mut add = |lane: usize, value: f32, sample: f32| {
            let error = (f64::from(value) - f64::from(sample)).abs();
            largest[lane] = if error > largest[lane] { error } else { largest[lane] };
            sum[lane] += error;
            squares[lane] += error * error;
        };
        let ((values, rest), (source, other)) =
            (values.as_chunks::<LANES>(), source[..values.len()].as_chunks::<LANES>());
        for (values, source) in values.iter().zip(source) {
            (0..LANES).for_each(|lane| add(lane, values[lane], source[lane]));
        }
        rest.iter().zip(other).for_each(|(&value, &sample)| add(0, value, sample));
        let lane = |at: usize| Self { largest: largest[at], sum: sum[at], squares: squares[at] };
        (0..LANES).map(lane).fold(Self::default(), Self::merge)
    }

    #[inline]
    pub fn merge(self, other: Self) -> Self {
        Self {
            largest: if other.largest > self.largest { other.largest } else { self.largest },
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
        }
    }

    pub fn rms(&self, samples: u64) -> f64 {
        libm::sqrt(self.squares / samples as f64)
    }
}
