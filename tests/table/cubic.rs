//! What cubic interpolation promises.

use fastrand::Rng;
use supercube_core::table::Interpolation::Cubic;
use supercube_core::{Field, Goal, Prefer, Serial};

use crate::reference::weights;
use crate::support::{AWKWARD, Grid, options, point, positions, random_point};
use crate::{Dataset, FINE, uneven, with, with_reader};

#[test]
fn it_passes_through_the_samples_bit_for_bit() {
    for (change, wrap) in
        AWKWARD.into_iter().zip([[false; 3], [true, false, true]].into_iter().cycle())
    {
        let grid = Grid::landscape([9, 6, 5], 1).map(change);
        let mut options = options(Goal::MaxErrorPercent(1.0), Prefer::Size);
        options.wrap = wrap;
        let Ok(bytes) = grid.try_build(options, &Serial) else { continue };
        let field = Field::<3>::from_bytes(&bytes).unwrap();
        for at in positions(grid.sizes).map(point) {
            assert_eq!(field.eval_cubic(at), field.eval(at));
        }
    }
}

#[test]
fn it_is_exact_for_parabolas_on_uneven_axes_up_to_the_edges() {
    let (mut data, mut rng) = (Dataset::random(8, [7, 5], 1, 0), Rng::with_seed(8));
    (data.wrap, data.coordinates) = ([false; 2], [7, 5].map(|count| uneven(&mut rng, count)));
    let [x0, y0] = [0, 1].map(|axis| data.coordinates[axis][2]);
    let exact = |x: f64, y: f64| ((x - x0).powi(2) - x + x0) * (0.5 * (y - y0).powi(2) + 1.0) / 1e3;
    let [xs, ys] = data.coordinates.clone();
    data.fields[0] = Grid::from_fn([7, 5], |[i, j]| exact(xs[i as usize], ys[j as usize]) as f32);
    with_reader::<2>(&data.build(FINE, Prefer::Size), 1, |ask| {
        for at in (0..300).map(|_| data.random_point(&mut rng, 0.0)) {
            let value = ask(with(|own| own.interpolation = Cubic), &at).1[0];
            assert!((f64::from(value) - exact(at[0], at[1])).abs() < 1e-5, "{value} at {at:?}");
        }
    });
}

#[test]
fn its_gradient_is_continuous_across_cells_and_the_seam() {
    let (mut data, mut rng) = (Dataset::random(9, [8, 7], 1, 0), Rng::with_seed(9));
    (data.wrap, data.coordinates) = ([true, false], [9, 7].map(|count| uneven(&mut rng, count)));
    with_reader::<2>(&data.build(0.05, Prefer::Size), 1, |ask| {
        let mut jumps = [0f32; 2];
        for (axis, round) in (0..200).map(|round| (round % 2, round / 2)) {
            let (mut at, own) = (data.random_point(&mut rng, 0.0), &data.coordinates[axis]);
            for (jump, options) in
                jumps.iter_mut().zip([with(|own| own.interpolation = Cubic), with(|_| ())])
            {
                let [below, above] = [-1e-6, 1e-6].map(|step| {
                    at[axis] = own[round % own.len()] + step;
                    ask(options, &at).2
                });
                *jump = jump.max((below[0] - above[0]).abs()).max((below[1] - above[1]).abs());
            }
        }
        assert!(jumps[0] < 1e-4 && jumps[1] > 1e-2, "{jumps:?}");
    });
}

#[test]
fn it_is_linear_beside_a_missing_sample() {
    let (mut grid, mut rng) = (Grid::landscape([12, 12], 2), Rng::with_seed(2));
    grid.samples[5 + 12 * 6] = f32::NAN;
    let bytes = grid.build(FINE, Prefer::Size);
    let (field, mut curved) = (Field::<2>::from_bytes(&bytes).unwrap(), 0);
    for at in (0..500).map(|_| random_point(&mut rng, grid.sizes)) {
        let (cubic, linear) = (field.eval_cubic_with_gradient(at), field.eval_with_gradient(at));
        if (at[0] - 5.0).abs() < 2.0 && (at[1] - 6.0).abs() < 2.0 {
            assert_eq!(format!("{cubic:?}"), format!("{linear:?}"));
        } else {
            assert!(cubic.0.is_finite());
            curved += usize::from(cubic != linear);
        }
    }
    assert!(curved > 400);
}

/// The manual's factor for the bound: `1 + r² / (2 + 2r)`, where a cell is `r` times as wide as its
/// narrower neighbour.
#[test]
fn errors_grow_by_no_more_than_the_stated_factor() {
    let mut rng = Rng::with_seed(3);
    let even = Vec::from_iter((0..6).map(f64::from));
    for nodes in (0..30).map(|_| uneven(&mut rng, 6)).chain([even]) {
        let widths = Vec::from_iter(nodes.windows(2).map(|pair| pair[1] - pair[0]));
        let ratios = widths.windows(2).map(|pair| (pair[0] / pair[1]).max(pair[1] / pair[0]));
        let ratio = ratios.fold(1.0, f64::max);
        let gain = |step: u32| {
            let x = nodes[0] + (nodes[5] - nodes[0]) * f64::from(step) / 500.0;
            weights(&nodes, false, x, Cubic).iter().map(|weight| weight.abs()).sum::<f64>()
        };
        let (largest, stated) =
            ((0..=500).map(gain).fold(0.0, f64::max), 1.0 + ratio * ratio / (2.0 + 2.0 * ratio));
        assert!(
            largest <= stated + 1e-9 && (ratio > 1.0 || largest > 1.2499),
            "{largest} {stated}"
        );
    }
}
