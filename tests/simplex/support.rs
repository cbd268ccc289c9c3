//! Shapes, fields and files for the other modules.

use supercube_core::simplex::{Extent, RootOfTwo, Subdivision};
use supercube_core::{BuildError, Serial, Shape, Source};

/// Whole, clipped, thin and flat shapes, and rows longer than one piece.
pub const SHAPES: [[usize; 3]; 14] = [
    [9, 9, 9],
    [8, 8, 8],
    [12, 7, 10],
    [6, 19, 3],
    [2, 2, 2],
    [21, 18, 2],
    [17, 17, 1],
    [14, 1, 23],
    [1, 6, 11],
    [300, 3, 4],
    [275, 1, 1],
    [1, 12, 1],
    [2, 1, 1],
    [1, 1, 1],
];

pub fn shape(sizes: [usize; 3]) -> Shape<3> {
    Shape::new(sizes).unwrap()
}

/// The subdivisions that end at each step.
pub fn steps(sizes: [usize; 3]) -> impl Iterator<Item = Subdivision> {
    (0..).map_while(move |step| Subdivision::new(shape(sizes)).at_step(step))
}

pub fn points([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [f32; 3]> {
    (0..nx * ny * nz).map(move |at| [at % nx, at / nx % ny, at / nx / ny].map(|part| part as f32))
}

pub fn index(sizes: [usize; 3], [x, y, z]: [u32; 3]) -> usize {
    (z as usize * sizes[1] + y as usize) * sizes[0] + x as usize
}

pub fn noise(sizes: [usize; 3]) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(sizes[0] as u64);
    points(sizes).map(|_| random.f32()).collect()
}

/// Smooth waves with a little noise.
pub fn waves(sizes: [usize; 3]) -> Vec<f32> {
    let wave = |[x, y, z]: [f32; 3]| (0.3 * x).sin() * (0.2 * y + 0.5).cos() + (0.25 * z).sin();
    points(sizes).zip(noise(sizes)).map(|(point, noise)| wave(point) + 0.02 * noise).collect()
}

pub fn ramp([x, y, z]: [f32; 3]) -> f32 {
    1.0 + 0.01 * x - 0.2 * y + 0.3 * z
}

pub fn try_write(source: &Source<3>, extent: Extent) -> Result<Vec<u8>, BuildError> {
    // Stale bytes must not reach the file.
    let mut file = vec![0xa5; RootOfTwo::output_len(source.shape())?];
    let scratch = &mut vec![f32::NAN; RootOfTwo::scratch_len(source.shape(), &Serial)];
    let len = RootOfTwo::write(source, extent, &mut file, scratch, &Serial)?;
    file.truncate(len);
    Ok(file)
}

pub fn write(sizes: [usize; 3], samples: &[f32]) -> Vec<u8> {
    try_write(&Source::new(shape(sizes), samples), Extent::All).unwrap()
}

pub fn decode(file: &RootOfTwo<3>) -> Vec<f32> {
    let mut values = vec![f32::NAN; file.shape().sample_count() as usize];
    let scratch = &mut vec![f32::NAN; file.decode_scratch_len(file.shape())];
    file.decode([0; 3], file.shape(), &mut values, scratch).unwrap();
    values
}

/// The largest difference, or NaN if there is one.
pub fn distance(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp).unwrap()
}
