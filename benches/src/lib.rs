//! What the benchmarks share: their volume, their clock and the points at which they query.

use std::array;
use std::hint::black_box;

use cpu_time::ProcessTime;
use fastrand::Rng;
use supercube::Volume;

/// The file that `SUPERCUBE_VOLUME` names, or else the sample brain.
pub fn volume() -> supercube::Result<Volume> {
    let brain = concat!(env!("CARGO_MANIFEST_DIR"), "/../std-shim/samples/brain.nrrd");
    Volume::open(std::env::var_os("SUPERCUBE_VOLUME").unwrap_or(brain.into()))
}

/// A job's result, and the milliseconds of the CPU that it took.
pub fn timed<T>(job: impl FnOnce() -> T) -> (T, f64) {
    let started = ProcessTime::now();
    let result = black_box(job());
    (result, 1e3 * started.elapsed().as_secs_f64())
}

/// The least time of some repeats.
pub fn milliseconds<T>(repeats: usize, mut job: impl FnMut() -> T) -> f64 {
    (0..repeats).map(|_| timed(&mut job).1).fold(f64::INFINITY, f64::min)
}

fn anywhere<const D: usize>(rng: &mut Rng, sizes: [usize; D]) -> [f32; D] {
    // The peers read one sample past a point on the upper faces.
    sizes.map(|size| rng.f32() * ((size - 1) as f32).next_down())
}

/// Points spread evenly over a grid, in no order.
pub fn random_points<const D: usize>(sizes: [usize; D], count: usize) -> Vec<[f32; D]> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(|_| anywhere(&mut rng, sizes)).collect()
}

/// Points half a step apart, along rays from random points in random directions to the boundary.
pub fn coherent_points<const D: usize>(sizes: [usize; D], count: usize) -> Vec<[f32; D]> {
    let (mut rng, mut points) = (Rng::with_seed(2), Vec::with_capacity(count));
    while points.len() < count {
        let direction: [f32; D] = array::from_fn(|_| 2.0 * rng.f32() - 1.0);
        let length = direction.iter().map(|part| part * part).sum::<f32>().sqrt();
        if (0.1..=1.0).contains(&length) {
            let step = |at: &[f32; D]| {
                Some(array::from_fn(|axis| at[axis] + 0.5 * direction[axis] / length))
            };
            let is_inside = |at: &[f32; D]| {
                (0..D).all(|axis| (0.0..(sizes[axis] - 1) as f32).contains(&at[axis]))
            };
            points.extend(
                std::iter::successors(Some(anywhere(&mut rng, sizes)), step).take_while(is_inside),
            );
        }
    }
    points.truncate(count);
    points
}
