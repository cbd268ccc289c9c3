use std::array;

use fastrand::Rng;
use supercube_core::{BuildError, Goal, Serial};

use crate::support::{AWKWARD, Grid, Threads, point, positions, random_point};
use crate::{errors, holed, info, largest, pack, packing, same, values, with_reader};

/// Checks the bound, the cache, and every error that the file states. It gives the file's length.
fn check<const D: usize>(grid: &Grid<D>, bound: f64, cache: Option<u64>) -> usize {
    let bytes = pack(grid, bound, cache);
    let (errors, info) = (errors(grid, &bytes), info::<D>(&bytes));
    let (error, told) = (largest(&errors), f64::from(info.max_error()));
    assert!(error <= told && told <= bound, "{:?}: {error} {told} {bound}", grid.sizes);
    assert!(told <= error * 1.000_001 + 2e-45);
    let present = grid.samples.iter().filter(|sample| !sample.is_nan()).count() as f64;
    let rms = (errors.iter().map(|error| error * error).sum::<f64>() / present).sqrt();
    assert!((f64::from(info.summary().rms_error) - rms).abs() <= 1e-6 * rms + 2e-45);
    assert_eq!(info.file_len(), bytes.len() as u64);
    assert!(info.cache_len(1) as u64 <= cache.unwrap_or(u64::MAX));

    with_reader::<D, _>(&bytes[..info.overview_len() as usize], |field| {
        let overview = field.overview().unwrap();
        let misses = positions(grid.sizes).map(|at| (grid.at(at) - overview.eval(point(at))).abs());
        let (error, told) = (misses.fold(0.0, f32::max), overview.max_error());
        let rounding = 1e-5 * info.summary().min.abs().max(info.summary().max.abs()) + 1e-43;
        assert!(
            error <= told && (told <= error + rounding || told == f32::INFINITY),
            "{error} {told}"
        );
    });
    bytes.len()
}

fn noise<const D: usize>(sizes: [usize; D]) -> Grid<D> {
    let mut rng = Rng::with_seed(9);
    Grid::from_fn(sizes, |_| rng.f32())
}

#[test]
fn the_bound_holds_on_every_small_shape() {
    for last in positions([7; 3]) {
        check(&noise(last.map(|at| at + 1)), 0.1, None);
    }
    (1..80).for_each(|size| _ = check(&Grid::landscape([size], 2), 0.01, None));
    for last in positions([15; 2]) {
        check(&Grid::landscape(last.map(|at| at + 1), 3), 0.01, None);
    }
}

#[test]
fn the_bound_holds_in_many_blocks_of_any_size() {
    for (bound, cache) in
        [(0.2, Some(3000)), (0.01, Some(9000)), (1e-4, Some(40_000)), (0.01, None)]
    {
        check(&Grid::landscape([70, 66, 35], 4), bound, cache);
        check(&Grid::landscape([1100, 18, 2], 5), bound, cache);
        check(&Grid::landscape([1, 130, 67], 6), bound, cache);
        check(&Grid::landscape([520, 270], 7), bound, cache);
        check(&Grid::landscape([20_000], 8), bound, cache);
    }
}

#[test]
fn the_bound_holds_between_samples() {
    let (grid, rng) = (Grid::landscape([50, 41, 38], 9), &mut Rng::with_seed(10));
    with_reader::<3, _>(&pack(&grid, 0.02, Some(20_000)), |field| {
        for at in (0..50_000).map(|_| random_point(rng, grid.sizes)) {
            assert!((f64::from(field.eval(at).unwrap()) - grid.interpolate(at)).abs() <= 0.02);
        }
    });
}

#[test]
fn the_bound_holds_on_awkward_values() {
    for base in [Grid::landscape([27, 20, 11], 11), noise([27, 20, 11])] {
        for grid in AWKWARD.map(|change| base.map(change)) {
            for share in [3.0, 0.1, 0.005, 1e-4] {
                check(&grid, grid.range() * share, None);
            }
        }
    }
}

#[test]
fn a_bound_of_zero_gives_integers_back() {
    for scale in [1.0, 100.0, 3e4, 7e6, 1e9] {
        check(&Grid::landscape([40, 35, 22], 12).map(|v| (v * scale).round()), 0.0, None);
        check(&noise([300, 90]).map(|v| ((v - 0.5) * scale).round()), 0.0, Some(12_000));
    }
}

#[test]
fn missing_samples_stay_missing_and_their_neighbours_keep_the_bound() {
    for cache in [Some(3500), None] {
        check(&holed(Grid::landscape([3000], 13)), 0.01, cache);
        check(&holed(Grid::landscape([90, 75], 14)), 0.01, cache);
        check(&holed(Grid::landscape([30, 25, 20], 15)), 0.01, cache);
    }
    let mut grid = Grid::landscape([90, 75], 15);
    grid.samples[40 * 90 + 60] = f32::NAN;
    with_reader::<2, _>(&pack(&grid, 0.01, Some(3000)), |field| {
        let points = [[59.5, 40.0], [60.9, 39.1], [59.0, 40.5], [60.5, 41.0]];
        assert_eq!(points.map(|at| field.eval(at).unwrap().is_nan()), [true, true, false, false]);
    });
}

/// A box that ends on a block's upper face takes its samples there from that block, and a query takes
/// them from the next one.
fn check_faces<const D: usize>(grid: &Grid<D>) {
    let bytes = pack(grid, 0.03, Some(4000));
    let all = Grid { sizes: grid.sizes, samples: values::<D>(&bytes) };
    with_reader::<D, _>(&bytes, |field| {
        let edges = field.block_edges();
        let counts: [usize; D] =
            array::from_fn(|axis| (grid.sizes[axis] - 1).div_ceil(edges[axis]));
        assert!(counts.iter().all(|&count| count > 1));
        for place in positions(counts) {
            let first: [usize; D] = array::from_fn(|axis| place[axis] * edges[axis]);
            let sizes =
                array::from_fn(|axis| (grid.sizes[axis] - first[axis]).min(edges[axis] + 1));
            let mut block = Grid::from_fn(sizes, |_| 0.0);
            field.decode(first, block.shape(), &mut block.samples).unwrap();
            let agrees = |at: [usize; D]| {
                same(block.at(at), all.at(array::from_fn(|axis| first[axis] + at[axis])))
            };
            assert!(positions(sizes).all(agrees), "the block at {first:?}");
        }
    });
}

#[test]
fn neighbouring_blocks_agree_on_their_faces() {
    check_faces(&holed(noise([2000])));
    check_faces(&holed(noise([83, 61])));
    check_faces(&holed(Grid::landscape([30, 27, 23], 16)));
}

#[test]
fn a_periodic_axis_has_no_seam() {
    let (grid, mut options) = (noise([75, 50]), packing(Goal::MaxError(0.05), Some(3000)));
    options.wrap = [true, false];
    let bytes = grid.try_build(options, &Serial).unwrap();
    assert!(largest(&errors(&grid, &bytes)) <= 0.05);
    with_reader::<2, _>(&bytes, |field| {
        assert_eq!((field.period(0), field.shape().sizes()), (Some(75), [75, 50]));
        for y in 0..50 {
            let [first, last, between] =
                [0.0, 74.0, -0.5].map(|x| field.eval([x, y as f32]).unwrap());
            assert!((between - (first + last) / 2.0).abs() < 1e-6);
        }
    });
}

#[test]
fn the_cache_holds_where_one_block_is_far_longer_than_the_rest() {
    let rng = &mut Rng::with_seed(17);
    let grid =
        Grid::from_fn([900, 700], |[x, y]| if x < 60.0 && y < 50.0 { rng.f32() } else { 0.0 });
    assert!(check(&grid, 1e-5, Some(8000)) < 25_000);
}

#[test]
fn a_cache_that_is_too_small_is_refused_with_one_that_does() {
    let grid = noise([20, 20, 20]);
    let refusal = grid.try_build(packing(Goal::MaxError(1e-5), Some(900)), &Serial);
    let Err(BuildError::CacheTooSmall { enough }) = refusal else { panic!("{refusal:?}") };
    assert!(enough < 4000);
    check(&grid, 1e-5, Some(enough));
}

#[test]
fn noise_takes_about_its_entropy_and_a_plane_next_to_nothing() {
    assert!(
        check(&noise([257, 257]).map(|v| (v * 256.0).floor()), 0.0, None) < 257 * 257 * 11 / 10
    );
    assert!(
        check(&Grid::from_fn([100, 90, 80], |[x, y, z]| 0.3 * x - 1.7 * y + z), 0.01, None) < 2000
    );
}

#[test]
fn threads_change_no_byte() {
    let (grid, options) =
        (Grid::landscape([80, 70, 50], 17), packing(Goal::MaxError(0.01), Some(30_000)));
    assert!(
        grid.try_build(options, &Serial).unwrap() == grid.try_build(options, &Threads(3)).unwrap()
    );
}
