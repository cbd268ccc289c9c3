use supercube_core::{
    Criteria, GrowingStore, Interval, Octree, Region, SelectError, Selection, Serial, Stencil,
    Wavelet, Workers,
};

use crate::dense;
use crate::support::{Grid, Threads, WAVELETS, point, positions};

fn select<const D: usize>(
    grid: &Grid<D>,
    wavelet: Wavelet,
    criteria: &Criteria<D>,
    workers: &dyn Workers,
) -> Vec<([usize; D], f32)> {
    let (coefficients, words) =
        (&mut grid.samples.clone(), &mut vec![!0; Selection::words_len(grid.shape())]);
    Selection::new(&grid.source(), wavelet, criteria, coefficients, words, workers)
        .unwrap()
        .iter()
        .collect()
}

fn criteria<const D: usize>(change: impl FnOnce(&mut Criteria<D>)) -> Criteria<D> {
    let mut criteria = Criteria::default();
    change(&mut criteria);
    criteria
}

fn noise<const D: usize>(sizes: [usize; D]) -> Grid<D> {
    let mut rng = fastrand::Rng::with_seed(8);
    Grid::from_fn(sizes, |_| rng.f32())
}

/// The half-width of the wavelet at a position of a grid of `2^n + 1` samples, and its odd axes.
fn kind_at<const D: usize>(position: [usize; D]) -> (usize, usize) {
    let half_width = 1 << position.iter().fold(0, |all, at| all | at).trailing_zeros();
    (half_width, position.iter().filter(|&at| at & half_width != 0).count())
}

/// The integral of the square of one wavelet, far from the ends of an axis.
fn squared_norm(wavelet: Wavelet, half_width: usize) -> f64 {
    let line = dense::inverse([257], wavelet, &[([128 + half_width], 1.0)]).samples;
    line.windows(2).map(|v| f64::from(v[0] * v[0] + v[0] * v[1] + v[1] * v[1]) / 3.0).sum()
}

#[test]
fn a_count_keeps_the_largest_with_or_without_norms() {
    let grid = noise([17; 3]);
    for (wavelet, normalize) in
        WAVELETS.into_iter().flat_map(|wavelet| [(wavelet, true), (wavelet, false)])
    {
        let norms = [1, 2, 4, 8].map(|half_width| squared_norm(wavelet, half_width));
        let weight = |&(position, coefficient): &([usize; 3], f32)| {
            let (half_width, odd) = kind_at(position);
            // Along its even axes a wavelet is the coarser level's hat function.
            let (own, hat) = (norms[half_width.ilog2() as usize], half_width as f64 * 4.0 / 3.0);
            let squared = own.powi(odd as i32) * hat.powi(3 - odd as i32);
            f64::from(coefficient.abs()) * if normalize { squared.sqrt() } else { 1.0 }
        };
        let mut all = select(&grid, wavelet, &Criteria::default(), &Serial);
        assert_eq!(all.len(), 17 * 17 * 17 - 8);
        all.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        for count in [0, 1, 37, 1000, all.len(), all.len() + 5] {
            let wanted = criteria(|c| (c.count, c.normalize) = (Some(count as u64), normalize));
            let chosen = select(&grid, wavelet, &wanted, &Serial);
            assert_eq!(chosen.len(), count.min(all.len()));
            assert!(all[..chosen.len()].iter().all(|wavelet| chosen.contains(wavelet)));
        }
        let between = ((weight(&all[99]) + weight(&all[100])) / 2.0) as f32;
        let wanted = criteria(|c| (c.magnitude, c.normalize) = (Some(between), normalize));
        assert_eq!(select(&grid, wavelet, &wanted, &Serial).len(), 100);
    }
}

#[test]
fn ties_do_not_change_the_count_and_threads_change_nothing() {
    let steps = Grid::from_fn([1100, 1000], |[x, y]| (x + y) % 2.0);
    let wanted = criteria(|c| c.count = Some(12_345));
    let chosen = select(&steps, Wavelet::Interpolating, &wanted, &Serial);
    assert_eq!(chosen.len(), 12_345);
    assert!(chosen == select(&steps, Wavelet::Interpolating, &wanted, &Threads(2)));
}

#[test]
fn depth_takes_a_levels_edges_then_squares_then_cubes() {
    let counts: Vec<_> = (0..=6)
        .map(|depth| {
            select(
                &noise([5; 3]),
                Wavelet::Approximating,
                &criteria(|c| c.depth = Some(depth)),
                &Serial,
            )
            .len()
        })
        .collect();
    assert_eq!(counts, [0, 12, 18, 19, 19 + 54, 19 + 54 + 36, 125 - 8]);
}

/// The function of the chosen wavelets and the root's corners.
fn function<const D: usize>(
    grid: &Grid<D>,
    wavelet: Wavelet,
    criteria: &Criteria<D>,
) -> Octree<D, GrowingStore<D>> {
    let (coefficients, words) =
        (&mut grid.samples.clone(), &mut vec![0; Selection::words_len(grid.shape())]);
    let selection =
        Selection::new(&grid.source(), wavelet, criteria, coefficients, words, &Serial).unwrap();
    let mut octree = Octree::new(grid.shape(), wavelet, Stencil::Radial, GrowingStore::new());
    octree.fill(&selection, false, &Serial).unwrap();
    octree
}

#[test]
fn a_region_is_exact_inside_and_sparse_outside() {
    let grid = noise([70, 52]);
    let regions = [
        Region::Ball { centre: [20.0, 45.0], radius: 6.0 },
        Region::Box { min: [14.0, 39.0], max: [26.0, 60.0] },
    ];
    for (wavelet, region) in WAVELETS.into_iter().zip(regions) {
        let octree = function(&grid, wavelet, &criteria(|c| c.region = Some(region)));
        let inside = positions(grid.sizes)
            .filter(|&[x, y]| x.abs_diff(20).pow(2) + y.abs_diff(45).pow(2) <= 36);
        assert!(inside.into_iter().all(|at| (octree.eval(point(at)) - grid.at(at)).abs() < 1e-5));
        assert!(octree.wavelets() < 70 * 52 / 6);
    }
}

#[test]
fn an_isovalue_is_exact_along_its_level_set_and_combines_with_a_count() {
    let grid = Grid::from_fn([90, 61], |[x, y]| (x - 40.3).hypot(y - 30.1) - 12.0);
    for wavelet in WAVELETS {
        let near_zero = criteria(|c| c.iso = Some(0.0.into()));
        let octree = function(&grid, wavelet, &near_zero);
        for turn in 0..200 {
            let (sin, cos) = (turn as f32 * 0.0314).sin_cos();
            let at = [40.3 + 12.0 * cos, 30.1 + 12.0 * sin];
            assert!((f64::from(octree.eval(at)) - grid.interpolate(at)).abs() < 1e-4);
        }
        let all = select(&grid, wavelet, &near_zero, &Serial);
        assert!(all.len() < 90 * 61 / 4);
        let both = criteria(|c| (c.iso, c.count) = (near_zero.iso, Some(200)));
        let some = select(&grid, wavelet, &both, &Serial);
        assert!(some.len() == 200 && some.iter().all(|wavelet| all.contains(wavelet)));
    }
}

#[test]
fn an_interval_is_exact_wherever_the_source_lies_in_it() {
    let grid = Grid::from_fn([90, 61], |[x, y]| (x - 40.3).hypot(y - 30.1));
    for wavelet in WAVELETS {
        let ring = criteria(|c| c.iso = Some(Interval { low: 4.0, high: 16.0 }));
        let octree = function(&grid, wavelet, &ring);
        let inside =
            Vec::from_iter(positions(grid.sizes).filter(|&at| (4.0..=16.0).contains(&grid.at(at))));
        assert!(inside.len() > 700 && octree.wavelets() < 90 * 61 / 3);
        assert!(inside.iter().all(|&at| (octree.eval(point(at)) - grid.at(at)).abs() < 1e-4));
    }
}

#[test]
fn all_wavelets_give_the_source_back() {
    let grid = noise([13, 6, 10]);
    let octree = function(&grid, Wavelet::Approximating, &Criteria::default());
    let coefficients = dense::forward(&grid, Wavelet::Approximating);
    for (position, coefficient) in positions(grid.sizes).zip(coefficients) {
        assert!((f64::from(octree.coefficient(position).unwrap()) - coefficient).abs() < 1e-5);
        assert!((octree.vertex(position).unwrap() - grid.at(position)).abs() < 1e-5);
    }
}

#[test]
fn values_that_overflow_the_transform_are_refused() {
    let grid = Grid::from_fn([9], |[x]| if x % 2.0 == 0.0 { f32::MAX } else { f32::MIN });
    let (coefficients, words) = (&mut [0.0; 9], &mut [0; 8]);
    let result = Selection::new(
        &grid.source(),
        Wavelet::Interpolating,
        &Criteria::default(),
        coefficients,
        words,
        &Serial,
    );
    assert_eq!(result.err(), Some(SelectError::Overflow));
}
