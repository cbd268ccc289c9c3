use supercube_core::detail::{DetailError, Indicator, Projected, Projector, buffer_len};
use supercube_core::surface::Ray;
use supercube_core::{Field, Goal, Prefer, Region, Serial, Tree};

use crate::checks::{assert_continuous, assert_near, leaves, prepare, watertight};
use crate::support::{Grid, options, point, positions};

const INDICATORS: [Indicator; 4] =
    [Indicator::Hierarchical, Indicator::Visual, Indicator::Numerical, Indicator::Wavelet];

fn landscape<const D: usize>(sizes: [usize; D], seed: u64) -> Vec<u8> {
    Grid::landscape(sizes, seed).build(1e-3, Prefer::Size)
}

fn decode<const D: usize>(view: &Projected<D>) -> Vec<f32> {
    let mut values = vec![-9.0; view.shape().sample_count() as usize];
    view.decode([0; D], view.shape(), &mut values).unwrap();
    values
}

fn largest_change(a: &[f32], b: &[f32]) -> f32 {
    assert!(a.len() == b.len() && a.iter().chain(b).all(|value| value.is_finite()));
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

fn check_every_criterion<const D: usize>(bytes: &[u8]) {
    let field = Field::<D>::from_bytes(bytes).unwrap();
    let sizes = field.shape().sizes();
    let ball = Region::Ball { centre: sizes.map(|size| size as f32 / 3.0), radius: 2.5 };
    let distance = |point| ball.distance(point);
    for indicator in INDICATORS {
        let projector = prepare(&field, indicator);
        for (tolerance, blend) in [(0.0, 1.0), (0.05, 1.0), (0.4, 2.0), (1.5, 1.0), (50.0, 3.0)] {
            let plain = projector.project().tolerance(tolerance).blend(blend);
            for view in [plain, plain.lens(&distance, 0, 4)] {
                assert_continuous(&view);
                for (at, value) in positions(sizes).map(point).zip(decode(&view)) {
                    assert_near(value, view.eval(at), 0.0, &at);
                    let bound = if indicator == INDICATORS[0] { tolerance } else { f32::MAX };
                    assert_near(value, field.eval(at), bound, &(at, view));
                }
            }
        }
    }
}

#[test]
fn every_criterion_is_continuous_and_the_hierarchical_one_is_within_its_tolerance() {
    for size in [1, 2, 3, 97] {
        check_every_criterion::<1>(&landscape([size], 1));
    }
    for sizes in [[33, 33], [66, 35], [1, 20], [50, 3]] {
        check_every_criterion::<2>(&landscape(sizes, 2));
    }
    for sizes in [[19, 14, 10], [35, 2, 6], [7, 6, 1]] {
        check_every_criterion::<3>(&landscape(sizes, 3));
    }
}

#[test]
fn missing_samples_keep_their_outline() {
    let is_missing = |[x, y]: [f32; 2]| x + y < 19.0 || [x, y] == [31.0, 17.0];
    let grid =
        Grid::from_fn([43, 38], |at| if is_missing(at) { f32::NAN } else { (at[0] / 9.0).sin() });
    let bytes = grid.build(1e-3, Prefer::Size);
    check_every_criterion::<2>(&bytes);
    let projector = prepare(&Field::<2>::from_bytes(&bytes).unwrap(), Indicator::default());
    let values = decode(&projector.project().lens(&|_| 1e9, 0, 4));
    assert!(values.iter().zip(&grid.samples).all(|(a, b)| a.is_nan() == b.is_nan()));
}

#[test]
fn a_periodic_axis_has_no_seam() {
    let mut options = options(Goal::MaxError(1e-3), Prefer::Size);
    options.wrap = [true, false];
    let bytes = Grid::landscape([44, 30], 4).try_build(options, &Serial).unwrap();
    check_every_criterion::<2>(&bytes);
    let projector = prepare(&Field::<2>::from_bytes(&bytes).unwrap(), Indicator::default());
    let distance = |point| Region::Ball { centre: [1.0, 15.0], radius: 4.0 }.distance(point);
    let view = projector.project().lens(&distance, 0, 3);
    assert_continuous(&view);
    assert_eq!(view.eval([42.0, 15.0]), projector.project().eval([-2.0, 15.0]));
}

#[test]
fn surfaces_have_no_cracks_and_fewer_triangles_as_the_tolerance_rises() {
    let waves = |[x, y, z]: [f32; 3]| (x / 7.0).sin() * (y / 9.0).cos() + (z * x / 400.0).sin();
    let bytes = Grid::from_fn([45, 38, 34], waves).build(1e-4, Prefer::Size);
    let field = Field::<3>::from_bytes(&bytes).unwrap();
    let distance = |point| Region::Box { min: [9.0; 3], max: [15.0; 3] }.distance(point);
    for indicator in INDICATORS {
        let projector = prepare(&field, indicator);
        let counts = [0.0, 0.06, 0.3].map(|tolerance| {
            let view = projector.project().tolerance(tolerance);
            watertight(&view.lens(&distance, 0, 9).blend(1.5), 0.5);
            watertight(&view, 0.5).triangles.len()
        });
        assert!(counts[0] >= counts[1] && counts[1] > counts[2], "{indicator:?}: {counts:?}");
        assert!(counts[0] > 2 * counts[2] && counts[2] > 0, "{indicator:?}: {counts:?}");
        let view = projector.project().tolerance(0.3);
        let hit = Ray::new([0.0, 2.3, 1.7], [1.0, 0.2, 0.1]).cast(&view, 0.5).unwrap();
        assert_near(view.eval(hit.point), 0.5, 1e-4, &hit);
    }
}

#[test]
fn leaves_that_share_a_face_are_at_most_one_level_apart() {
    let spike = |at| f32::from(at == [37.0, 21.0]);
    let bytes = Grid::from_fn([65, 65], spike).build(1e-3, Prefer::Size);
    let projector = prepare(&Field::<2>::from_bytes(&bytes).unwrap(), Indicator::default());
    let leaves = leaves(&projector.project().tolerance(0.5));
    assert!(leaves.iter().any(|leaf| leaf.level() == 0) && leaves.len() < 200);
    for (a, b) in leaves.iter().flat_map(|a| leaves.iter().map(move |b| (a, b))) {
        let touch = (0..2).all(|x| a.min()[x] <= b.max()[x] && b.min()[x] <= a.max()[x]);
        let overlap = (0..2).any(|x| a.min()[x] < b.max()[x] && b.min()[x] < a.max()[x]);
        assert!(!(touch && overlap) || a.level().abs_diff(b.level()) <= 1, "{a:?} and {b:?}");
    }
}

#[test]
fn a_lens_of_any_shape_shows_the_fine_level_inside_and_the_coarse_one_far_away() {
    let bytes = landscape([150, 141], 5);
    let field = Field::<2>::from_bytes(&bytes).unwrap();
    let projector = prepare(&field, Indicator::default());
    let ring = |[x, y]: [f32; 2]| ((x - 40.0).hypot(y - 45.0) - 20.0).abs() - 3.0;
    for (fine, coarse, blend) in [(0, 1, 1.0), (0, 3, 2.0), (1, 4, 1.0), (2, 2, 1.0)] {
        let view = projector.project().lens(&ring, fine, coarse).blend(blend);
        assert_continuous(&view);
        for at in positions([150, 141]).map(point) {
            let is_far = ring(at) > 1.5 * (1.0 + blend) * (1 << coarse) as f32;
            let Some(level) = (ring(at) <= 0.0).then_some(fine).or(is_far.then_some(coarse)) else {
                continue;
            };
            // The level's function interpolates the field's values at the level's nodes.
            let ends = [(at[0], 149.0), (at[1], 140.0)].map(|(x, last)| {
                let (width, low) = ((1 << level) as f32, (x as u32 >> level << level) as f32);
                let high = (low + width).min(last);
                let t = (x - low) / (high - low).max(1.0);
                [(low, 1.0 - t), (high, t)]
            });
            let corners = ends[0].iter().flat_map(|x| ends[1].map(|y| (x, y)));
            let expected = corners.map(|(x, y)| x.1 * y.1 * field.eval([x.0, y.0])).sum();
            assert_near(view.eval(at), expected, 0.0, &(at, fine, coarse));
        }
    }
}

#[test]
fn blending_turns_pops_into_steps_that_shrink_with_the_change() {
    let bytes = landscape([49, 40], 6);
    let projector = prepare(&Field::<2>::from_bytes(&bytes).unwrap(), Indicator::default());
    let by_tolerance = |t: f32, blend| decode(&projector.project().tolerance(0.2 + t).blend(blend));
    let by_lens = |t: f32, blend| {
        let ball = Region::Ball { centre: [10.0 + 20.0 * t, 20.0], radius: 4.0 };
        decode(&projector.project().lens(&|point| ball.distance(point), 0, 3).blend(blend))
    };
    for frame in [&by_tolerance as &dyn Fn(f32, f32) -> Vec<f32>, &by_lens] {
        let largest_step = |steps: usize, blend| {
            let frames: Vec<_> =
                (0..=steps).map(|at| frame(at as f32 / steps as f32, blend)).collect();
            frames.windows(2).map(|pair| largest_change(&pair[0], &pair[1])).fold(0.0, f32::max)
        };
        let (pop, step, small_step) =
            (largest_step(400, 1.0), largest_step(100, 2.0), largest_step(400, 2.0));
        assert!(small_step < step / 3.0 && small_step < pop / 10.0, "{pop} {step} {small_step}");
    }
}

#[test]
fn any_time_between_key_frames_is_within_the_tolerance() {
    let sizes = [21, 18, 12];
    let files = [7, 8].map(|seed| landscape(sizes, seed));
    let fields = files.each_ref().map(|bytes| Field::<3>::from_bytes(bytes).unwrap());
    let [first, later] = fields.map(|field| prepare(&field, Indicator::default()));
    for (time, tolerance) in [(0.0, 0.0), (0.25, 0.0), (0.3, 0.2), (0.9, 0.8), (1.0, 0.1)] {
        let view = first.project_between(&later, time).unwrap().tolerance(tolerance);
        assert_continuous(&view);
        assert!(!watertight(&view, 0.4).triangles.is_empty());
        for at in positions(sizes).map(point) {
            let expected = (1.0 - time) * fields[0].eval(at) + time * fields[1].eval(at);
            assert_near(view.eval(at), expected, tolerance, &(at, time));
        }
    }
    for time in [-0.1, 1.1, f32::NAN] {
        assert_eq!(first.project_between(&later, time).err(), Some(DetailError::Time));
    }
    let visual = prepare(&fields[1], Indicator::Visual);
    assert_eq!(first.project_between(&visual, 0.5).err(), Some(DetailError::Unlike));
}

#[test]
fn each_indicator_has_the_size_that_its_definition_gives() {
    // The crease has slopes of −1 and 1 across it and 1 along it, and lies in a cell 16 wide.
    let crease = Grid::from_fn([17, 17], |[x, y]| (x - 8.0).abs() + y).build(1e-4, Prefer::Size);
    let field = Field::<2>::from_bytes(&crease).unwrap();
    let sizes = [8.0, 2f32.sqrt(), 16.0];
    for (indicator, size) in INDICATORS.into_iter().zip(sizes) {
        let projector = prepare(&field, indicator);
        let count = |factor: f32| leaves(&projector.project().tolerance(factor * size)).len();
        assert!(count(0.99) > 1 && count(1.01) == 1, "{indicator:?}");
    }
    // The approximating wavelet itself, with a coefficient of 1.
    let wavelet = [0.0, -0.125, -0.25, 0.75, -0.25, -0.125, 0.0, 0.0, 0.0];
    let at = |[x]: [f32; 1]| (x as usize).checked_sub(4).and_then(|x| wavelet.get(x));
    let bytes = Grid::from_fn([17], |x| *at(x).unwrap_or(&0.0)).build(1e-4, Prefer::Size);
    let projector = prepare(&Field::<1>::from_bytes(&bytes).unwrap(), Indicator::Wavelet);
    let value = |tolerance| projector.project().tolerance(tolerance).eval([7.0]);
    assert_near(value(0.99), 0.75, 1e-3, &"kept");
    assert_near(value(1.01), 0.0, 1e-3, &"dropped");
}

#[test]
fn the_callers_errors_are_saturated() {
    let bytes = landscape([40, 40], 9);
    let field = Field::<2>::from_bytes(&bytes).unwrap();
    let (error, mut buffer) =
        (|at| f32::from(at == [13, 27]), vec![0.0; buffer_len(&field) as usize]);
    assert_eq!(
        Projector::with_errors(&field, error, &mut buffer[1..]).err(),
        Some(DetailError::Buffer)
    );
    let projector = Projector::with_errors(&field, error, &mut buffer[..]).unwrap();
    let view = projector.project().tolerance(0.5);
    assert!(assert_continuous(&view) < 150);
    assert_eq!(view.eval([13.0, 27.0]), field.eval([13.0, 27.0]));
}

#[test]
fn batches_and_gradients_are_those_of_the_projected_function() {
    let bytes = landscape([38, 27], 10);
    let projector = prepare(&Field::<2>::from_bytes(&bytes).unwrap(), Indicator::default());
    let view = projector.project().tolerance(0.7);
    let points: Vec<_> = positions([90, 60]).map(|at| point(at).map(|x| x / 2.0 - 3.0)).collect();
    let mut values = vec![f32::NAN; points.len()];
    view.eval_many(&points, &mut values);
    assert!(points.iter().zip(values).all(|(&at, value)| view.eval(at) == value));
    for [x, y] in positions([37, 26]).map(point) {
        let (value, [dx, dy]) = view.eval_with_gradient([x + 0.5, y + 0.5]);
        assert_near(value + dx / 2.0, view.eval([x + 1.0, y + 0.5]), 0.0, &[x, y]);
        assert_near(value - dy / 2.0, view.eval([x + 0.5, y]), 0.0, &[x, y]);
    }
}
