//! Interpolation a row at a time, in pieces that fit the stack.

use crate::grid::{Axis, Block};

/// The most values in a piece of a row.
pub(super) const PIECE: usize = 64;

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
