//! The promise: base contours have the source's components, whatever is thrown away.

use fastrand::Rng;
use supercube_core::Interval;
use supercube_core::contours::{Base, BuildError, ContourOptions, ContourSet};

use crate::source::{Source, WAVELETS, options};

fn assert_promise(source: &Source, options: &ContourOptions) -> ContourSet {
    let built = source.build(options).unwrap();
    let set = ContourSet::from_bytes(&built.to_bytes()).unwrap();
    assert!(set == built, "the file changes the set");
    let last = source.shape.map(|samples| (samples - 1) as f64);
    let on_boundary = |[x, y]: [f64; 2]| x == 0.0 || y == 0.0 || x == last[0] || y == last[1];
    let meshes: Vec<_> = (0..=set.subdivisions()).map(|level| set.at_level(level)).collect();
    for base in set.base_contours() {
        let expected = source.components(base.value);
        assert_eq!([base.open, base.closed], expected, "at {}, {options:?}", base.value);
        for mesh in &meshes {
            let lines = mesh.isolines(base.value);
            let count = |closed| lines.iter().filter(|line| line.closed == closed).count();
            assert_eq!([count(false), count(true)], expected, "at {}, {options:?}", base.value);
            for line in &lines {
                let ends = [line.points[0], line.points[line.points.len() - 1]];
                assert!(line.closed || ends.into_iter().all(on_boundary));
                assert!(line.points.len() >= if line.closed { 3 } else { 2 }, "{line:?}");
                let inside = |point: &[f64; 2]| (0..2).all(|i| (0.0..=last[i]).contains(&point[i]));
                assert!(line.points.iter().all(inside));
            }
        }
    }
    set
}

#[test]
fn every_level_and_quantization_keeps_the_components() {
    let cases = std::env::var("SUPERCUBE_CASES").map_or(240, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let shape = [rng.usize(2..24), rng.usize(2..24)];
        let [a, b, noise] = [rng.f32(), rng.f32(), rng.f32().powi(3)];
        let wave = |x: f32, y: f32| (a * x + 0.2 * y).sin() + (b * y - 0.1 * x).cos();
        let counted = Base::Count(rng.usize(1..8));
        let whole = Base::Values(vec![-1.0, 0.0]);
        let (source, base) = match seed % 6 {
            0 => (Source::new(shape, |x, y| wave(x, y) + noise * rng.f32()), counted),
            1 => (Source::new(shape, |_, _| rng.f32()), Base::Count(2)),
            // Samples and saddles on the base values, then terraces, then a sea.
            2 => (Source::new(shape, |_, _| f32::from(rng.i8(-1..=1))), whole),
            3 => (Source::new(shape, |x, y| wave(x, y).round()), whole),
            4 => (Source::new(shape, |x, y| wave(x, y).max(0.0)), Base::Values(vec![0.0, 0.5])),
            // Cliffs, on which many contours share each edge.
            _ => (Source::new(shape, |x, y| wave(x, y).signum() * 1e30), counted),
        };
        let quantize = [0.0, 0.125, 1.0, 7.3, 1024.0][rng.usize(..5)];
        let options = options(base, rng.u8(1..=4), WAVELETS[rng.usize(..2)], quantize);
        let has_contours = |values: &[f32]| {
            values.iter().all(|&v| {
                source.values.iter().any(|&s| s <= v) && source.values.iter().any(|&s| s > v)
            })
        };
        let is_possible = match &options.base {
            Base::Values(values) => has_contours(values),
            _ => source.values.iter().any(|&value| value != source.values[0]),
        };
        if is_possible {
            assert_promise(&source, &options);
        } else {
            let refusal = source.build(&options).unwrap_err();
            assert!(matches!(refusal, BuildError::Constant(_) | BuildError::OutOfRange { .. }));
        }
    }
}

#[test]
fn a_loop_far_smaller_than_a_cell_keeps_its_place_and_its_turn() {
    let spike = Source::new([9, 9], |x, y| f32::from(x == 3.0 && y == 5.0));
    for wavelet in WAVELETS {
        let set = assert_promise(&spike, &options(Base::Values(vec![0.99]), 3, wavelet, 16.0));
        let [line] = &set.at_level(0).isolines(0.99)[..] else { panic!("not one loop") };
        assert!(line.points.iter().all(|[x, y]| (x - 3.0).hypot(y - 5.0) < 0.02));
        let next = line.points.iter().cycle().skip(1);
        let area: f64 = line.points.iter().zip(next).map(|(p, q)| p[0] * q[1] - p[1] * q[0]).sum();
        assert!(area / 2.0 > 5e-5, "{area}");
    }
}

#[test]
fn a_saddle_on_the_base_value_parts_the_summits() {
    let summits = Source::new([4, 4], |x, y| if x == y && x % 3.0 != 0.0 { 1.0 } else { -1.0 });
    let set = assert_promise(&summits, &ContourOptions::new(Base::Values(vec![-0.001, 0.0])));
    let loops: Vec<_> = set.base_contours().iter().map(|contour| contour.closed).collect();
    assert_eq!(loops, [1, 2]);
}

#[test]
fn extreme_values_and_shapes_keep_the_promise() {
    let options = options(Base::Count(9), 2, WAVELETS[1], 0.125);
    let checkers =
        |low, high| Source::new([5, 4], |x, y| if (x + y) % 2.0 == 0.0 { low } else { high });
    assert_promise(&checkers(f32::MIN, f32::MAX), &options);
    assert_promise(&checkers(0.0, f32::from_bits(1)), &options);
    assert_promise(&checkers(1.0, 1f32.next_up()), &options);
    assert_promise(&Source::new([65_536, 2], |x, y| (x / 999.0).sin() + y / 99.0), &options);
    let mut many = options;
    many.subdivisions = 1;
    many.base = Base::Count(1000);
    assert_promise(&Source::new([3, 3], |x, y| f32::from(x == 1.0 && y == 1.0)), &many);
}

#[test]
fn impossible_requests_are_refused() {
    let nine = ContourOptions::new(Base::Count(9));
    let ramp = Source::new([4, 3], |x, _| x);
    let refusal = |base, subdivisions, quantize| {
        ramp.build(&options(base, subdivisions, WAVELETS[0], quantize)).unwrap_err()
    };
    let at_the_top = BuildError::OutOfRange { value: 3.0, range: Interval { low: 0.0, high: 3.0 } };
    assert_eq!(refusal(Base::Values(vec![1.0, 3.0]), 3, 1.0), at_the_top);
    assert_eq!(refusal(Base::Count(0), 3, 1.0), BuildError::BaseCount(0));
    assert_eq!(refusal(Base::Count(1), 0, 1.0), BuildError::Subdivisions(0));
    assert_eq!(refusal(Base::Count(1), 3, -1.0), BuildError::Quantize(-1.0));
    assert_eq!(Source::new([4, 3], |_, _| 7.0).build(&nine), Err(BuildError::Constant(7.0)));
    assert_eq!(Source::new([4, 1], |x, _| x).build(&nine), Err(BuildError::Shape([4, 1])));
    let hole = Source::new([4, 3], |x, y| 1.0 / (x * y - 6.0));
    assert_eq!(hole.build(&nine), Err(BuildError::NotFinite([3, 2])));
    let dense = Source::new([200, 200], |x, y| (x + y) % 2.0);
    assert_eq!(
        dense.build(&options(Base::Count(9), 6, WAVELETS[0], 1.0)),
        Err(BuildError::TooLarge)
    );
}
