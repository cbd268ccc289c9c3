//! Packed files, through the core's public interface.

mod bound;
mod goals;
mod pieces;
mod reading;
mod repair;

#[path = "../properties/checksums.rs"]
mod checksums;
#[allow(dead_code, reason = "the other layouts' tests use the rest")]
#[path = "../properties/support.rs"]
mod support;

use supercube_core::{BuildOptions, Goal, Packed, PackedInfo, Prefer, Serial, Shape};

use self::support::{Grid, options, point, positions};

fn packing<const D: usize>(goal: Goal, cache: Option<u64>) -> BuildOptions<D> {
    let mut options = options(goal, Prefer::Smallest);
    options.cache = cache;
    options
}

fn pack<const D: usize>(grid: &Grid<D>, bound: f64, cache: Option<u64>) -> Vec<u8> {
    grid.try_build(packing(Goal::MaxError(bound), cache), &Serial).unwrap()
}

fn info<const D: usize>(mut bytes: &[u8]) -> PackedInfo<D> {
    PackedInfo::read(&mut bytes).unwrap()
}

/// Runs a job on a file, with a cache for all its blocks.
fn with_reader<const D: usize, T>(bytes: &[u8], job: impl FnOnce(&mut Packed<&[u8], D>) -> T) -> T {
    let cache = &mut vec![0xA5; info::<D>(bytes).cache_len(usize::MAX)];
    job(&mut Packed::open(bytes, cache).unwrap())
}

/// The value of a query at every sample, which decoding must give too.
fn values<const D: usize>(bytes: &[u8]) -> Vec<f32> {
    with_reader::<D, _>(bytes, |field| {
        let sizes = field.shape().sizes();
        let values = Vec::from_iter(positions(sizes).map(|at| field.eval(point(at)).unwrap()));
        let mut decoded = vec![0.0; values.len()];
        field.decode([0; D], Shape::new(sizes).unwrap(), &mut decoded).unwrap();
        assert!(values.iter().zip(&decoded).all(|(&a, &b)| same(a, b)));
        values
    })
}

fn same(a: f32, b: f32) -> bool {
    a == b || a.is_nan() && b.is_nan()
}

/// The error at each sample, or 0 at a missing one, which must have stayed so.
fn errors<const D: usize>(grid: &Grid<D>, bytes: &[u8]) -> Vec<f64> {
    let error = |(&sample, value): (&f32, f32)| {
        assert_eq!(sample.is_nan(), value.is_nan(), "{:?}", grid.sizes);
        (f64::from(sample) - f64::from(value)).abs().max(0.0)
    };
    grid.samples.iter().zip(values::<D>(bytes)).map(error).collect()
}

fn largest(errors: &[f64]) -> f64 {
    errors.iter().copied().fold(0.0, f64::max)
}

/// Takes out a wedge, a ball and some single samples.
fn holed<const D: usize>(mut grid: Grid<D>) -> Grid<D> {
    let sizes = grid.sizes;
    for (index, (sample, at)) in grid.samples.iter_mut().zip(positions(sizes)).enumerate() {
        let shares = (0..D).map(|axis| at[axis] as f32 / sizes[axis] as f32);
        let from_ball: f32 = shares.clone().map(|share| (share - 0.7).powi(2)).sum();
        if shares.sum::<f32>() < 0.3 * D as f32 || from_ball < 0.01 || index % 211 == 0 {
            *sample = f32::NAN;
        }
    }
    grid
}
