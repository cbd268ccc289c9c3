use supercube_core::{BuildError, Focus, Goal, Interval, Region, Serial};

use crate::support::{Grid, point, positions};
use crate::{errors, info, largest, pack, packing, values};

#[test]
fn a_size_is_met_and_nearly_filled() {
    let grid = Grid::landscape([150, 110], 1);
    let build = |size| grid.try_build(packing(Goal::Size(size), Some(12_000)), &Serial);
    for size in [2500, 9000] {
        let bytes = build(size).unwrap();
        assert!((size * 95 / 100..=size).contains(&(bytes.len() as u64)), "{}", bytes.len());
        assert!(largest(&errors(&grid, &bytes)) <= info::<2>(&bytes).max_error().into());
    }
    assert_eq!(largest(&errors(&grid, &build(1 << 20).unwrap())), 0.0);
    let Err(BuildError::SizeTooSmall { smallest }) = build(500) else {
        panic!("500 bytes were enough")
    };
    assert!(build(smallest).unwrap().len() as u64 <= smallest);
}

#[test]
fn a_psnr_is_reached_and_hardly_passed() {
    let grid = Grid::landscape([40, 30, 20], 2);
    for goal in [35.0, 70.0] {
        let errors =
            errors(&grid, &grid.try_build(packing(Goal::Psnr(goal), None), &Serial).unwrap());
        let mean_square =
            errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64;
        let psnr = 20.0 * grid.range().log10() - 10.0 * mean_square.log10();
        assert!((goal..goal + 1.0).contains(&psnr), "{psnr}");
    }
}

#[test]
fn a_region_keeps_its_bound_and_the_rest_a_loose_one() {
    let (grid, region) =
        (Grid::landscape([160, 130], 3), Region::Ball { centre: [50.0, 60.0], radius: 25.0 });
    let (mut options, mut focus) = (packing(Goal::MaxError(0.001), Some(8000)), Focus::new(0.2));
    focus.region = Some(region);
    options.focus = Some(focus);
    let bytes = grid.try_build(options, &Serial).unwrap();
    for (error, at) in errors(&grid, &bytes).into_iter().zip(positions(grid.sizes)) {
        assert!(error <= if region.distance(point(at)) == 0.0 { 0.001 } else { 0.2 });
    }
    assert!(
        info::<2>(&bytes).summary().focus_error <= 0.001 && info::<2>(&bytes).max_error() > 0.05
    );
    assert!(bytes.len() < pack(&grid, 0.001, Some(8000)).len() * 3 / 4);
}

#[test]
fn a_level_set_keeps_its_bound_and_no_far_sample_crosses_it() {
    let grid = Grid::landscape([60, 50, 30], 4);
    let (mut options, mut focus) = (packing(Goal::MaxError(0.001), None), Focus::new(0.3));
    focus.iso = Some(Interval::from(0.5));
    options.focus = Some(focus);
    let bytes = grid.try_build(options, &Serial).unwrap();
    let (errors, values) = (errors(&grid, &bytes), values::<3>(&bytes));
    assert!((0.05..=0.3).contains(&largest(&errors)));
    for (index, pair) in grid.samples.windows(2).enumerate() {
        assert!((pair[0] - 0.5).abs() <= 0.001 || (pair[0] > 0.5) == (values[index] > 0.5));
        let is_crossed = index % 60 < 59 && (pair[0] > 0.5) != (pair[1] > 0.5);
        assert!(!is_crossed || errors[index].max(errors[index + 1]) <= 0.001);
    }
}
