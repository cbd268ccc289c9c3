use supercube_core::{Serial, Shape, Wavelet, WrongLength};

use crate::dense;
use crate::support::{Grid, Threads, WAVELETS, positions};

fn check<const D: usize>(sizes: [usize; D]) {
    let mut rng = fastrand::Rng::with_seed(1);
    let grid = Grid::from_fn(sizes, |_| rng.f32());
    for wavelet in WAVELETS {
        let mut data = grid.samples.clone();
        wavelet.forward(grid.shape(), &mut data, &Serial).unwrap();
        for (&own, expected) in data.iter().zip(dense::forward(&grid, wavelet)) {
            assert!((f64::from(own) - expected).abs() < 1e-5, "{sizes:?} {wavelet:?}");
        }
        wavelet.inverse(grid.shape(), &mut data, &Serial).unwrap();
        assert!(
            data.iter().zip(&grid.samples).all(|(a, b)| (a - b).abs() < 1e-5),
            "{sizes:?} {wavelet:?}"
        );
    }
}

#[test]
fn lifting_matches_its_definition_and_reverses_on_every_small_shape() {
    (1..70).for_each(|size| check([size]));
    positions([20; 2]).for_each(|last| check(last.map(|at| at + 1)));
    positions([9; 3]).for_each(|last| check(last.map(|at| at + 1)));
    check([67, 35, 5]);
}

#[test]
fn the_approximating_wavelet_has_the_papers_stencil() {
    let mut line = [0.0; 17];
    line[7] = 8.0;
    Wavelet::Approximating.inverse(Shape::new([17]).unwrap(), &mut line, &Serial).unwrap();
    assert_eq!(line[4..=10], [0.0, -1.0, -2.0, 6.0, -2.0, -1.0, 0.0]);
}

#[test]
fn threads_change_no_bit() {
    fn check<const D: usize>(sizes: [usize; D]) {
        let grid = Grid::landscape(sizes, 2);
        let (mut serial, mut threaded) = (grid.samples.clone(), grid.samples.clone());
        Wavelet::Approximating.forward(grid.shape(), &mut serial, &Serial).unwrap();
        Wavelet::Approximating.forward(grid.shape(), &mut threaded, &Threads(3)).unwrap();
        assert!(serial == threaded, "{sizes:?}");
    }
    check([300_001]);
    check([200_000, 2]);
    check([700, 411]);
    check([70, 66, 61]);
}

#[test]
fn an_array_of_the_wrong_length_is_refused() {
    let result =
        Wavelet::Interpolating.forward(Shape::new([3, 3]).unwrap(), &mut [0.0; 8], &Serial);
    assert_eq!(result, Err(WrongLength));
}
