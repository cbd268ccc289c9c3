use std::sync::Mutex;

use supercube_core::{
    Buffers, BuildError, BuildOptions, Encoder, Field, Focus, Goal, Prefer, Region, Serial, Workers,
};

use crate::support::{Grid, PREFERENCES, options, point, positions};

#[test]
fn a_size_is_never_passed_and_mostly_used() {
    let grid = Grid::landscape([150, 110], 20);
    for grid in [grid.map(|v| (v * 300.0).round()), grid] {
        for limit in [1_500, 4_000, 9_000, 20_000, 200_000] {
            let bytes = grid.try_build(BuildOptions::new(Goal::Size(limit)), &Serial).unwrap();
            let is_exact = grid.error_of(&Field::from_bytes(&bytes).unwrap()) == 0.0;
            assert!(bytes.len() as u64 <= limit);
            assert!(is_exact || bytes.len() as u64 * 10 >= limit * 9, "{} of {limit}", bytes.len());
        }
        let Err(BuildError::SizeTooSmall { smallest }) =
            grid.try_build(BuildOptions::new(Goal::Size(50)), &Serial)
        else {
            panic!("50 bytes were enough")
        };
        assert!(grid.try_build(BuildOptions::new(Goal::Size(smallest)), &Serial).is_ok());
    }
}

#[test]
fn a_psnr_is_reached_and_not_by_much() {
    let grid = Grid::landscape([40, 36, 30], 21);
    for db in [30.0, 45.0, 70.0] {
        let bytes = grid.try_build(BuildOptions::new(Goal::Psnr(db)), &Serial).unwrap();
        let field = Field::<3>::from_bytes(&bytes).unwrap();
        let squares: f64 = positions(grid.sizes)
            .map(|at| f64::from(field.eval(point(at)) - grid.at(at)).powi(2))
            .sum();
        let psnr = 20.0 * (grid.range() / (squares / grid.samples.len() as f64).sqrt()).log10();
        assert!(psnr >= db && psnr < db + 0.5, "{psnr} for {db}");
        assert!((field.summary().psnr() - psnr).abs() < 1e-3);
    }
}

#[test]
fn a_short_buffer_is_an_error_and_no_reason_to_lose_detail() {
    let rng = &mut fastrand::Rng::with_seed(22);
    let noise = Grid::from_fn([90, 70], |_| rng.u16(..).into());
    let encoder =
        Encoder::new(noise.source(), BuildOptions::new(Goal::Size(1 << 30)), &Serial).unwrap();
    let scratch = &mut vec![0.0; encoder.scratch_len()];
    assert_eq!(encoder.write(Buffers::new(&mut [0; 9000], scratch)), Err(BuildError::OutputFull));
}

#[test]
fn the_buffer_that_the_encoder_asks_for_holds_any_psnr() {
    let rng = &mut fastrand::Rng::with_seed(23);
    for sizes in [[9, 31, 9], [34, 5, 11], [2, 2, 600]] {
        let noise = Grid::from_fn(sizes, |_| rng.f32() * 1e3);
        for grid in [noise.map(f32::round), noise] {
            for prefer in PREFERENCES {
                let bytes = grid.try_build(options(Goal::Psnr(255.0), prefer), &Serial).unwrap();
                assert!(Field::<3>::from_bytes(&bytes).unwrap().summary().psnr() >= 255.0);
            }
        }
    }
}

#[test]
fn a_search_tells_of_its_trials() {
    struct Listener(Mutex<Vec<(u64, u64)>>);
    impl Workers for Listener {
        fn count(&self) -> usize {
            1
        }

        fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
            Serial.join(a, b);
        }

        fn progress(&self, stage: &'static str, done: u64, total: u64) {
            self.0.lock().unwrap().extend((stage == "trying bounds").then_some((done, total)));
        }
    }
    let listener = Listener(Mutex::default());
    Grid::landscape([60, 50], 24)
        .try_build(BuildOptions::new(Goal::Psnr(40.0)), &listener)
        .unwrap();
    let heard = listener.0.into_inner().unwrap();
    assert!(heard.len() > 10 && heard.len() as u64 + 1 >= heard[0].1, "{heard:?}");
    assert!(heard.iter().zip(0..).all(|(&(done, total), trial)| done == trial && done < total));
}

fn focused<const D: usize>(
    bound: f64,
    outside: f64,
    change: impl FnOnce(&mut Focus<D>),
) -> BuildOptions<D> {
    let (mut options, mut focus) = (BuildOptions::new(Goal::MaxError(bound)), Focus::new(outside));
    change(&mut focus);
    options.focus = Some(focus);
    options
}

#[test]
fn a_bound_near_a_level_set_holds_there_and_keeps_every_sign() {
    let grid = Grid::from_fn([65, 60, 58], |[x, y, z]| {
        (x - 30.2).hypot(y - 28.7).hypot(z - 31.1) - 14.0
            + 0.4 * (x * 0.9).sin() * (y * 0.7 + z).cos()
    });
    let bytes =
        grid.try_build(focused(0.05, 20.0, |focus| focus.iso = Some(0.0.into())), &Serial).unwrap();
    let field = Field::<3>::from_bytes(&bytes).unwrap();
    assert!(bytes.len() * 2 < grid.build(0.05, Prefer::Size).len());
    assert!(grid.error_of(&field) <= 20.0 && field.summary().focus_error <= 0.05);
    for cell in positions(grid.sizes.map(|size| size - 1)) {
        let corners = positions([2; 3]).map(|corner| std::array::from_fn(|a| cell[a] + corner[a]));
        let is_crossed = corners.clone().any(|at| grid.at(at) <= 0.0)
            && corners.clone().any(|at| grid.at(at) >= 0.0);
        for at in corners.take(if is_crossed { 8 } else { 1 }) {
            let (sample, value) = (grid.at(at), field.eval(point(at)));
            assert!(!is_crossed || (sample - value).abs() <= 0.05, "{at:?}");
            assert!(sample.abs() <= 0.05 || sample * value > 0.0, "{at:?}");
        }
    }
}

#[test]
fn a_bound_in_a_region_holds_there() {
    let grid = Grid::landscape([200, 150], 22);
    let region = Region::Box { min: [20.5, 30.5], max: [60.5, 55.5] };
    let bytes =
        grid.try_build(focused(1e-3, 0.2, |focus| focus.region = Some(region)), &Serial).unwrap();
    let field = Field::<2>::from_bytes(&bytes).unwrap();
    assert!(bytes.len() * 2 < grid.build(1e-3, Prefer::Size).len() && grid.error_of(&field) <= 0.2);
    for at in positions([42, 27]).map(|[x, y]| [x + 20, y + 30]) {
        assert!((field.eval(point(at)) - grid.at(at)).abs() <= 1e-3);
    }
    let upside_down = focused(0.2, 0.1, |focus| focus.region = Some(region));
    assert!(matches!(grid.try_build(upside_down, &Serial), Err(BuildError::Invalid(_))));
}

#[test]
fn a_periodic_axis_is_continuous_across_its_seam() {
    for (size, period) in [(72, 72), (73, 72), (130, 130), (129, 128)] {
        let wave = |x: f32| (x % period as f32 / period as f32 * std::f32::consts::TAU).sin();
        let grid = Grid::from_fn([size, 90], |[x, y]| wave(x) * (y * 0.1).cos() + (y * 0.05).sin());
        let near_one_end = focused(0.002, 0.2, |focus| {
            focus.region = Some(Region::Ball { centre: [0.0, 40.0], radius: 9.0 })
        });
        for mut options in PREFERENCES
            .map(|prefer| options(Goal::MaxError(0.2), prefer))
            .into_iter()
            .chain([near_one_end])
        {
            options.wrap = [true, false];
            let bytes = grid.try_build(options, &Serial).unwrap();
            let field = Field::<2>::from_bytes(&bytes).unwrap();
            assert_eq!(
                (field.shape().sizes(), field.period(0), field.period(1)),
                ([size, 90], Some(period), None)
            );
            assert!(grid.error_of(&field) <= 0.2);
            for y in (0..180).map(|y| y as f32 / 2.0) {
                assert!(
                    (field.eval([-1e-4, y]) - field.eval([0.0, y])).abs() < 1e-4,
                    "{size} at {y}"
                );
                assert_eq!(field.eval([3.5, y]), field.eval([3.5 - 2.0 * period as f32, y]));
            }
        }
    }
}

#[test]
fn every_prefix_is_refused_or_holds_the_bound_that_it_tells() {
    let grid = Grid::landscape([260, 200], 23);
    let bytes = grid.build(0.01, Prefer::Size);
    let mut errors = Vec::new();
    for len in (0..bytes.len()).step_by(13).chain([bytes.len() - 1]) {
        assert_eq!(
            Field::<2>::from_bytes(&bytes[..len]).err(),
            Some(supercube_core::Error::Truncated)
        );
        match Field::<2>::from_prefix(&bytes[..len]) {
            Ok(field) if errors.last() != Some(&(field.level(), field.max_error())) => {
                let (error, told) = (grid.error_of(&field), f64::from(field.max_error()));
                assert!(!field.is_complete() && error <= told && told < error * 1.001);
                errors.push((field.level(), field.max_error()));
            }
            Ok(_) => {}
            Err(error) => assert!(
                errors.is_empty() && error == supercube_core::Error::Truncated && len < 1000
            ),
        }
    }
    assert!(errors.len() >= 3 && errors.is_sorted_by(|a, b| a.0 > b.0), "{errors:?}");
}
