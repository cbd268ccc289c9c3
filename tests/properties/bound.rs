use fastrand::Rng;
use supercube_core::{
    Buffers, BuildError, BuildOptions, Encoder, Field, Goal, Prefer, Serial, Shape, Source,
};

use crate::support::{AWKWARD, Grid, PREFERENCES, Threads, options, positions, random_point};

/// Builds, checks the bound at every sample with single queries, and returns the larger size.
fn check<const D: usize>(grid: &Grid<D>, bound: f64) -> usize {
    let sizes = PREFERENCES.map(|prefer| {
        let bytes = grid.build(bound, prefer);
        let field = Field::<D>::from_bytes(&bytes).unwrap();
        let (error, told) = (grid.error_of(&field), f64::from(field.max_error()));
        assert!(
            error <= told && told <= bound,
            "{:?} {prefer:?}: {error} {told} {bound}",
            grid.sizes
        );
        assert!(told <= error * 1.000_001 + 2e-45);
        bytes.len()
    });
    sizes[0].max(sizes[1])
}

fn noise<const D: usize>(sizes: [usize; D]) -> Grid<D> {
    let mut rng = Rng::with_seed(9);
    Grid::from_fn(sizes, |_| rng.f32())
}

#[test]
fn the_bound_holds_on_every_shape_up_to_9_cubed() {
    for last in positions([9; 3]) {
        check(&Grid::landscape(last.map(|at| at + 1), 1), 0.01);
        check(&noise(last.map(|at| at + 1)), 0.1);
    }
    (1..80).for_each(|size| _ = check(&Grid::landscape([size], 2), 0.01));
    positions([18; 2]).for_each(|last| _ = check(&Grid::landscape(last.map(|at| at + 1), 3), 0.01));
}

#[test]
fn the_bound_holds_on_larger_and_thin_shapes() {
    for bound in [0.2, 0.01, 1e-4] {
        check(&Grid::landscape([70, 66, 35], 4), bound);
        check(&Grid::landscape([1100, 18, 2], 5), bound);
        check(&Grid::landscape([1, 130, 67], 6), bound);
        check(&Grid::landscape([4100, 66], 7), bound);
        check(&Grid::landscape([270_000], 8), bound);
    }
}

#[test]
fn the_bound_holds_between_samples() {
    let (grid, rng) = (Grid::landscape([50, 41, 38], 9), &mut Rng::with_seed(10));
    let bytes = grid.build(0.02, Prefer::Size);
    let field = Field::<3>::from_bytes(&bytes).unwrap();
    for at in (0..50_000).map(|_| random_point(rng, grid.sizes)) {
        assert!((f64::from(field.eval(at)) - grid.interpolate(at)).abs() <= 0.02);
    }
}

#[test]
fn the_bound_holds_on_awkward_values() {
    for base in [Grid::landscape([37, 30, 21], 11), noise([37, 30, 21])] {
        for grid in AWKWARD.map(|change| base.map(change)) {
            for share in [3.0, 0.1, 0.005, 1e-4] {
                check(&grid, grid.range() * share);
            }
        }
    }
}

#[test]
fn a_bound_of_zero_gives_integers_back() {
    for scale in [1.0, 100.0, 3e4, 7e6, 1e9] {
        check(&Grid::landscape([40, 35, 22], 12).map(|v| (v * scale).round()), 0.0);
        check(&Grid::landscape([300, 90], 13).map(|v| (v * scale).round()), 0.0);
    }
}

#[test]
fn a_bound_that_f32_cannot_hold_is_refused_with_one_that_it_can() {
    let grid = Grid::landscape([33, 30, 20], 14);
    for bound in [0.0, 1e-12] {
        let refusal = grid.try_build(BuildOptions::new(Goal::MaxError(bound)), &Serial);
        let Err(BuildError::BoundTooSmall { smallest }) = refusal else {
            panic!("{bound} was taken")
        };
        assert!(smallest < 1e-5);
        check(&grid, format!("{smallest:e}").parse().unwrap());
    }
    for bound in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(
            grid.try_build(BuildOptions::new(Goal::MaxError(bound)), &Serial),
            Err(BuildError::Invalid("bound"))
        );
    }
}

#[test]
fn constant_and_linear_fields_take_under_a_kilobyte() {
    fn check_shape<const D: usize>(sizes: [usize; D]) {
        let linear = Grid::from_fn(sizes, |at| {
            at.iter().zip([0.3, -1.7, 0.9]).map(|(at, slope)| at * slope).sum()
        });
        let whole = Grid::from_fn(sizes, |at| at.iter().sum());
        assert!(check(&linear, linear.range() * 1e-3) < 1000, "{sizes:?}");
        assert!(check(&linear.map(|_| 4.2), 0.0) < 1000, "{sizes:?}");
        assert!(check(&whole, 0.0) < 1000, "{sizes:?}");
    }
    check_shape([100_003]);
    check_shape([500, 131]);
    check_shape([50, 67, 38]);
    check_shape([260, 257, 3]);
}

#[test]
fn white_noise_grows_by_a_tenth_at_most() {
    fn check_shape<const D: usize>(sizes: [usize; D]) {
        let bytes = noise(sizes).map(|v| (v * 256.0).floor());
        for bound in [0.0, 0.4, 0.5, 0.9] {
            assert!(
                check(&bytes, bound) <= bytes.samples.len() * 11 / 10 + 300,
                "{sizes:?} {bound}"
            );
        }
    }
    check_shape([20_000]);
    check_shape([200, 131]);
    check_shape([66, 65, 34]);
}

#[test]
fn missing_samples_stay_missing_and_their_neighbours_keep_the_bound() {
    let mut grid = Grid::landscape([90, 75], 15);
    for (sample, [x, y]) in grid.samples.iter_mut().zip(positions([90, 75])) {
        if x + 2 * y < 70 || (x, y) == (60, 40) {
            *sample = f32::NAN;
        }
    }
    check(&grid, 0.01);
    let bytes = grid.build(0.01, Prefer::Size);
    let field = Field::<2>::from_bytes(&bytes).unwrap();
    assert!(field.eval([59.5, 40.0]).is_nan() && field.eval([60.9, 39.1]).is_nan());
    assert!(!field.eval([59.0, 40.5]).is_nan() && !field.eval([60.5, 41.0]).is_nan());
    assert_eq!(f64::from(field.summary().max) - f64::from(field.summary().min), grid.range());
    assert_eq!(
        grid.map(|_| f32::NAN).try_build(BuildOptions::default(), &Serial),
        Err(BuildError::AllMissing)
    );
}

#[test]
fn bad_samples_and_buffers_are_refused() {
    let mut grid = Grid::landscape([40, 30], 16);
    let encoder = Encoder::new(grid.source(), BuildOptions::default(), &Serial).unwrap();
    let write = |output: usize, scratch: usize| {
        encoder.write(Buffers::new(&mut vec![0; output], &mut vec![0.0; scratch]))
    };
    assert_eq!(write(encoder.output_len(), 10), Err(BuildError::ScratchTooSmall));
    let results: Vec<_> = (0..encoder.output_len())
        .step_by(37)
        .map(|len| write(len, encoder.scratch_len()))
        .collect();
    assert!(results[0] == Err(BuildError::OutputFull) && results.last().unwrap().is_ok());
    assert!(
        results.iter().all(|result| *result == results[0] || result == results.last().unwrap())
    );

    let short = Source::new(Shape::new([41, 30]).unwrap(), &grid.samples);
    assert_eq!(Encoder::new(short, BuildOptions::default(), &Serial).err(), Some(BuildError::Read));
    grid.samples[77] = f32::NEG_INFINITY;
    assert_eq!(grid.try_build(BuildOptions::default(), &Serial), Err(BuildError::Infinite(77)));
}

#[test]
fn threads_change_no_byte() {
    let grid = Grid::landscape([80, 70, 50], 17);
    for prefer in PREFERENCES {
        let options = options(Goal::MaxErrorPercent(0.3), prefer);
        assert!(
            grid.try_build(options, &Serial).unwrap()
                == grid.try_build(options, &Threads(3)).unwrap()
        );
    }
}
