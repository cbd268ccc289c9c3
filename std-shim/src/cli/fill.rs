//! Finds a fill value that no file or flag declares. It would set the range, and with that a
//! bound in percent.

use crate::text::Exact;
use crate::{Result, Volume, threads};

/// The samples that a thread takes at a time.
const SHARE: usize = 1 << 22;

/// The numbers that commonly mark a missing sample, without their sign. Any number over 1e19 is taken for one too.
#[rustfmt::skip]
const USUAL: [f32; 19] = [
    88.8888, 99.0, 99.9, 99.99, 999.0, 999.9, 999.25, 999.99, 8888.0, 9999.0, 9999.9, 32767.0,
    32768.0, 65535.0, 99999.0, 999_999.0, 9_999_999.0, 2_147_483_648.0, 4_294_967_296.0,
];

/// The smallest of some numbers, how often it comes, and the next smallest.
#[derive(Clone, Copy)]
struct End {
    last: f32,
    count: u64,
    next: f32,
}

impl End {
    const NONE: Self = Self { last: f32::INFINITY, count: 0, next: f32::INFINITY };

    /// Of some samples times a sign. Each step is a plain loop, which the compiler turns into vector code.
    fn of(samples: &[f32], sign: f32) -> Self {
        let least_above = |floor: f32| {
            let mut least = [f32::INFINITY; 16];
            for samples in samples.chunks(least.len()) {
                for (least, sample) in least.iter_mut().zip(samples) {
                    let number = if sign * sample > floor { sign * sample } else { f32::INFINITY };
                    *least = if number < *least { number } else { *least };
                }
            }
            least.into_iter().fold(f32::INFINITY, f32::min)
        };
        let last = least_above(f32::NEG_INFINITY);
        let count = samples.iter().map(|sample| u32::from(sign * sample == last)).sum::<u32>();
        Self { last, count: count.into(), next: least_above(last) }
    }

    fn add(&mut self, number: f32, count: u64) {
        if number == self.last {
            self.count += count;
        } else if number < self.last {
            *self = Self { last: number, count, next: self.last };
        } else if number < self.next {
            self.next = number;
        }
    }

    fn merge(mut self, other: Self) -> Self {
        self.add(other.last, other.count);
        self.add(other.next, 0);
        self
    }

    /// Whether it lies so far from the other numbers, which reach up to `highest`, that it is
    /// likely no measurement.
    fn is_fill(self, highest: f32) -> bool {
        let gap = f64::from(self.next) - f64::from(self.last);
        let (size, width) = (self.last.abs(), f64::from(highest) - f64::from(self.next));
        match () {
            () if !self.next.is_finite() => false,
            () if size > 1e19 => gap > 1000.0 * width && self.next.abs() < size / 1000.0,
            // This is 255 at the upper end, where many pictures have a patch of pure white.
            () if self.last == -255.0 => width > 0.0 && gap > 2.0 * width,
            // Two values alone may be a mask.
            () if USUAL.contains(&size) => gap > width / 8.0 && (width > 0.0 || size > 255.0),
            () => width > 0.0 && self.count > 1 && gap > 8.0 * width,
        }
    }
}

/// A warning that names the value, if there is one.
pub(super) fn warning(volume: &Volume) -> Result<Option<String>> {
    let count = volume.sample_count();
    // The upper end is the lower one of the negated samples.
    let ends = threads::map((0..count).step_by(SHARE), |start| {
        let mut ends = [End::NONE; 2];
        volume.for_each_piece(start..count.min(start + SHARE as u64), |piece| {
            ends = [ends[0].merge(End::of(piece, 1.0)), ends[1].merge(End::of(piece, -1.0))];
            Ok(())
        })?;
        Result::<_>::Ok(ends)
    });
    let [low, high] = ends.into_iter().try_fold([End::NONE; 2], |all, own| {
        own.map(|own| [0, 1].map(|end| all[end].merge(own[end])))
    })?;
    let found = [(low, high, 1.0), (high, low, -1.0)]
        .into_iter()
        .find(|(end, other, _)| end.is_fill(-other.last));
    Ok(found.map(|(end, _, sign)| {
        let (fill, next) = (Exact(sign * end.last + 0.0), Exact(sign * end.next + 0.0));
        format!(
            "{fill} sets the range, at {} of {count} samples, and the next value is {next}; if it \
             marks missing samples, give --nodata {fill}",
            end.count
        )
    }))
}
