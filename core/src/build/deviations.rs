//! Sums over the differences between a source and what stands in for it.

use crate::work::vectorized;

const LANES: usize = 8;

/// Missing samples count for nothing. A value that overflowed makes all sums infinite.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deviations {
    pub largest: f64,
    sum: f64,
    squares: f64,
    count: u64,
}

impl Deviations {
    pub fn of(samples: &[f32], values: &[f32]) -> Self {
        vectorized(
            #[inline(always)]
            || {
                let [mut largest, mut sums, mut squares] = [[0f64; LANES]; 3];
                in_lanes(samples, values, |lane, sample, value| {
                    let error = (f64::from(sample) - f64::from(value)).abs();
                    let error = if sample.is_nan() { 0.0 } else { error };
                    largest[lane] = if error > largest[lane] { error } else { largest[lane] };
                    sums[lane] += error;
                    squares[lane] += error * error;
                });
                let count = samples.iter().map(|sample| u32::from(!sample.is_nan())).sum::<u32>();
                let (sum, squares) = (sums.iter().sum::<f64>(), squares.iter().sum());
                let finite = [largest.into_iter().fold(0.0, f64::max), sum, squares];
                let [largest, sum, squares] =
                    if sum.is_nan() { [f64::INFINITY; 3] } else { finite };
                Self { largest, sum, squares, count: count.into() }
            },
        )
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            largest: self.largest.max(other.largest),
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
            count: self.count.wrapping_add(other.count),
        }
    }

    pub fn to_bits(self) -> [u64; 4] {
        [self.largest.to_bits(), self.sum.to_bits(), self.squares.to_bits(), self.count]
    }

    pub fn from_bits([largest, sum, squares, count]: [u64; 4]) -> Self {
        let [largest, sum, squares] = [largest, sum, squares].map(f64::from_bits);
        Self { largest, sum, squares, count }
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count.max(1) as f64
    }

    pub fn rms(&self) -> f64 {
        libm::sqrt(self.squares / self.count.max(1) as f64)
    }
}

/// [`Deviations::largest`] in `f32`, which takes half the time.
pub(super) fn largest_difference(samples: &[f32], values: &[f32]) -> f32 {
    vectorized(
        #[inline(always)]
        || {
            let mut largest = [0f32; LANES];
            in_lanes(samples, values, |lane, sample, value| {
                let error = (sample - value).abs();
                largest[lane] = if error > largest[lane] { error } else { largest[lane] };
            });
            largest.into_iter().fold(0.0, f32::max)
        },
    )
}

/// Calls `visit` with each lane and its pair of values. Sums over lanes have one order on every
/// machine and still vectorize.
#[inline(always)]
fn in_lanes(samples: &[f32], values: &[f32], mut visit: impl FnMut(usize, f32, f32)) {
    let ((samples, sample_rest), (values, value_rest)) =
        (samples.as_chunks::<LANES>(), values.as_chunks::<LANES>());
    for (samples, values) in samples.iter().zip(values) {
        (0..LANES).for_each(|lane| visit(lane, samples[lane], values[lane]));
    }
    sample_rest.iter().zip(value_rest).for_each(|(&sample, &value)| visit(0, sample, value));
}
