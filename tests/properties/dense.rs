//! The transform in `f64`, one line at a time, written from its definition to check the core by.

use supercube_core::Wavelet;

use crate::support::{Grid, positions};

/// The samples that have a node, `spacing` apart.
fn nodes(size: usize, spacing: usize) -> Vec<usize> {
    (0..size - 1).step_by(spacing).chain([size - 1]).collect()
}

fn spacings<const D: usize>(sizes: [usize; D]) -> Vec<usize> {
    (0..)
        .map(|level| 1 << level)
        .take_while(|spacing| sizes.iter().any(|size| size - 1 > *spacing))
        .collect()
}

fn lift_line(values: &mut [f64], at: &[usize], wavelet: Wavelet, is_forward: bool) {
    let last = at.len() - 1;
    let predict = |values: &mut [f64], sign: f64| {
        for odd in (1..last).step_by(2) {
            let t = (at[odd] - at[odd - 1]) as f64 / (at[odd + 1] - at[odd - 1]) as f64;
            values[odd] += sign * (values[odd - 1] * (1.0 - t) + values[odd + 1] * t);
        }
    };
    let update = |values: &mut [f64], sign: f64| {
        for odd in (1..last).step_by(2).filter(|_| wavelet == Wavelet::Approximating) {
            for even in [odd - 1, odd + 1] {
                values[even] +=
                    sign * values[odd] * if even == 0 || even == last { 0.5 } else { 0.25 };
            }
        }
    };
    if is_forward {
        predict(values, -1.0);
        update(values, 1.0);
    } else {
        update(values, -1.0);
        predict(values, 1.0);
    }
}

fn transform<const D: usize>(
    sizes: [usize; D],
    values: &mut [f64],
    wavelet: Wavelet,
    is_forward: bool,
) {
    let strides: [usize; D] = std::array::from_fn(|axis| sizes[..axis].iter().product());
    let mut spacings = spacings(sizes);
    if !is_forward {
        spacings.reverse();
    }
    for spacing in spacings {
        let lattice = sizes.map(|size| nodes(size, spacing));
        for axis in 0..D {
            let mut starts = lattice.each_ref().map(Vec::len);
            starts[axis] = 1;
            let mut line = vec![0.0; lattice[axis].len()];
            for start in positions(starts) {
                let first: usize = (0..D).map(|a| lattice[a][start[a]] * strides[a]).sum();
                let indices = lattice[axis].iter().map(|at| first + at * strides[axis]);
                indices.clone().zip(&mut line).for_each(|(index, value)| *value = values[index]);
                lift_line(&mut line, &lattice[axis], wavelet, is_forward);
                indices.zip(&line).for_each(|(index, &value)| values[index] = value);
            }
        }
    }
}

pub fn forward<const D: usize>(grid: &Grid<D>, wavelet: Wavelet) -> Vec<f64> {
    let mut values: Vec<f64> = grid.samples.iter().map(|&sample| sample.into()).collect();
    transform(grid.sizes, &mut values, wavelet, true);
    values
}

/// The sum of some wavelets.
pub fn inverse<const D: usize>(
    sizes: [usize; D],
    wavelet: Wavelet,
    wavelets: &[([usize; D], f32)],
) -> Grid<D> {
    let mut values = vec![0.0; sizes.iter().product()];
    for &(position, coefficient) in wavelets {
        values[(0..D).rev().fold(0, |index, axis| index * sizes[axis] + position[axis])] =
            coefficient.into();
    }
    transform(sizes, &mut values, wavelet, false);
    Grid { sizes, samples: values.into_iter().map(|value| value as f32).collect() }
}
