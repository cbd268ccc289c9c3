//! A table's answers, against the reference.

use fastrand::Rng;
use supercube_core::table::{Interpolation, Outside, Reader, Slot, Table};
use supercube_core::{CoordinateSystem, Error, Field, Hierarchy, Packed, Prefer, ReadError};

use crate::support::{Grid, random_point};
use crate::{Dataset, FINE, LAYOUTS, same, with, with_reader};

const KINDS: [Interpolation; 3] =
    [Interpolation::Linear, Interpolation::Cubic, Interpolation::Nearest];
const BOUND: f64 = 0.01;

fn agrees<const D: usize>(seed: u64, sizes: [usize; D], channels: usize, frames: usize) {
    let (data, mut rng) = (Dataset::random(seed, sizes, channels, frames), Rng::with_seed(seed));
    for prefer in LAYOUTS {
        with_reader::<D>(&data.build(BOUND, prefer), 1 + rng.usize(..8), |ask| {
            for round in 0..90 {
                let (kind, point) = (KINDS[round % 3], data.random_point(&mut rng, 1.5));
                let inner = data.clamped(&point);
                let gap = inner.iter().zip(&point).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                for (outside, at) in [(Outside::Clamp, &inner), (Outside::Extrapolate, &point)] {
                    let options = with(|own| (own.interpolation, own.outside) = (kind, outside));
                    let (is_inside, values, _) = ask(options, &point);
                    assert!(is_inside == (gap == 0.0) || gap < 0.01, "{point:?}");
                    for (channel, &value) in values.iter().enumerate() {
                        let (expected, gain) = data.expected(channel, at, kind);
                        let error = (f64::from(value) - expected).abs();
                        assert!(
                            error <= gain * (BOUND + 1e-5),
                            "{error} {options:?} {point:?} {sizes:?}"
                        );
                    }
                }
                let (is_inside, values, _) = ask(with(|own| own.outside = Outside::Nan), &point);
                assert!(values.iter().all(|value| value.is_nan() != is_inside));
            }
        });
    }
}

#[test]
fn values_are_within_the_bound_of_the_reference() {
    for seed in 0..4 {
        agrees(seed, [40], 2, 3);
        agrees(seed, [23, 14], 3, 0);
        agrees(seed, [9, 7, 6], 2, 3);
    }
}

#[test]
fn short_axes_work_too() {
    for (seed, sizes) in (0..).zip([[1, 1, 1], [2, 3, 1], [3, 2, 4], [4, 1, 3], [3, 3, 3]]) {
        agrees(seed, sizes, 1, seed as usize % 3);
    }
}

#[test]
fn gradients_are_per_unit_of_each_coordinate() {
    let mut data = Dataset::random(5, [9, 8, 7], 2, 3);
    data.coordinates[1] =
        Vec::from_iter((0..data.coordinates[1].len()).map(|at| 3.0 - 0.25 * at as f64));
    let mut rng = Rng::with_seed(5);
    with_reader::<3>(&data.build(FINE, Prefer::Size), 4, |ask| {
        for round in 0..100 {
            let (kind, mut point) = (KINDS[round % 3], data.random_point(&mut rng, -1.0));
            // Off the samples, where a linear function has two slopes.
            point.iter_mut().for_each(|part| *part += 1e-3);
            if data.clamped(&point) != point {
                continue;
            }
            let (.., gradients) = ask(with(|own| own.interpolation = kind), &point);
            for (index, &slope) in gradients.iter().enumerate() {
                let [below, above] = [-1e-7, 1e-7].map(|step| {
                    let mut near = point.clone();
                    near[index % 4] += step;
                    data.expected(index / 4, &near, kind).0
                });
                let expected = (above - below) / 2e-7;
                assert!((f64::from(slope) - expected).abs() < 1e-4, "{slope} {expected} {kind:?}");
            }
        }
    });
}

#[test]
fn the_room_and_the_choice_of_channel_change_no_bit() {
    let (data, mut rng) = (Dataset::random(1, [40, 30], 3, 4), Rng::with_seed(1));
    let points = Vec::from_iter((0..200).map(|_| data.random_point(&mut rng, 1.0)));
    for prefer in LAYOUTS {
        let (bytes, cubic) = (data.build(BOUND, prefer), with(|own| own.interpolation = KINDS[1]));
        let mut all = Vec::new();
        with_reader::<2>(&bytes, 1000, |ask| all.extend(points.iter().map(|at| ask(cubic, at))));
        with_reader::<2>(&bytes, 1, |ask| {
            for (index, (point, whole)) in points.iter().zip(&all).enumerate() {
                let (channel, mut options) = (index % 3, cubic);
                options.channel = Some(channel);
                let (_, value, gradient) = ask(options, point);
                assert_eq!(
                    (value[0], &gradient[..]),
                    (whole.1[channel], &whole.2[3 * channel..][..3])
                );
            }
        });
    }
}

#[test]
fn each_channel_of_each_frame_is_an_ordinary_file() {
    let (data, mut rng) = (Dataset::random(2, [20, 17], 2, 3), Rng::with_seed(2));
    let bytes = data.build(BOUND, Prefer::Size);
    let table = Table::from_bytes(&bytes).unwrap();
    assert_eq!((table.find_channel("c1"), table.file_len()), (Some(1), bytes.len() as u64));
    assert_eq!((table.channel(0).unwrap().unit, table.text("t_unit")), ("m/s", Some("s")));
    assert!(table.frames().unwrap().iter().eq(data.frames.iter().copied()));
    assert!(table.field_range(2, 0).or(table.field_range(0, 3)).is_none());
    let range = table.field_range(1, 2).unwrap();
    let field = Field::<2>::from_bytes(&bytes[range.start as usize..range.end as usize]).unwrap();
    assert!(data.fields[5].error_of(&field) <= table.channel(1).unwrap().max_error.into());
    with_reader::<2>(&bytes, 4, |ask| {
        for [x, y] in (0..50).map(|_| random_point(&mut rng, [24, 20])) {
            let (_, values, _) = ask(with(|own| own.in_grid = true), &[x.into(), y.into(), 2.0]);
            assert_eq!(values[1], field.eval([x, y]));
        }
    });
}

#[test]
fn a_plain_file_is_a_table_of_one_channel() {
    let (grid, mut rng) = (Grid::landscape([30, 21], 3), Rng::with_seed(3));
    for prefer in LAYOUTS {
        let bytes = grid.build(BOUND, prefer);
        let table = Table::from_bytes(&bytes).unwrap();
        assert_eq!((table.channel_count(), table.file_len()), (1, bytes.len() as u64));
        let cache = &mut vec![0; 20_000];
        let (mut packed, field) = (Packed::open(&bytes[..], cache), Field::from_bytes(&bytes));
        let error =
            field.map_or_else(|_| packed.as_ref().unwrap().max_error(), |own| own.max_error());
        assert_eq!(table.channel(0).unwrap().max_error, error);
        with_reader::<2>(&bytes, 1, |ask| {
            for point in (0..100).map(|_| random_point(&mut rng, [33, 23])) {
                let expected = match (&field, &mut packed) {
                    (Ok(field), _) => field.eval_cubic_with_gradient(point),
                    (_, packed) => {
                        packed.as_mut().unwrap().eval_cubic_with_gradient(point).unwrap()
                    }
                };
                let options = with(|own| (own.in_grid, own.interpolation) = (true, KINDS[1]));
                let (_, value, gradient) = ask(options, &point.map(f64::from));
                assert_eq!((value[0], &gradient[..]), (expected.0, &expected.1[..]));
            }
        });
    }
}

#[test]
fn a_missing_frame_spoils_only_the_times_around_it() {
    let mut data = Dataset::random(4, [6, 5], 2, 4);
    data.frames = vec![0.0, 1.0, 3.0, 7.0];
    data.fields[2] = data.fields[2].map(|_| f32::NAN);
    let [x, y] = [0, 1].map(|axis| data.coordinates[axis][2]);
    for prefer in LAYOUTS {
        with_reader::<2>(&data.build(FINE, prefer), 3, |ask| {
            for (time, is_missing) in
                [(0.0, false), (0.1, true), (2.9, true), (3.0, false), (7.0, false)]
            {
                for kind in &KINDS[..2] {
                    let (_, values, _) = ask(with(|own| own.interpolation = *kind), &[x, y, time]);
                    assert_eq!([values[0].is_nan(), values[1].is_nan()], [is_missing, false]);
                }
            }
            for (kind, nan_at) in KINDS.into_iter().flat_map(|kind| [0, 1, 2].map(|at| (kind, at)))
            {
                let mut point = [x, y, 5.0];
                point[nan_at] = f64::NAN;
                let (is_inside, values, slopes) = ask(with(|own| own.interpolation = kind), &point);
                assert!(
                    !is_inside && same(&values, &[f32::NAN; 2]) && same(&slopes, &[f32::NAN; 6])
                );
            }
        });
    }
}

#[test]
fn uneven_longitudes_repeat() {
    let mut data = Dataset::random(1, [4, 3], 1, 0);
    (data.system, data.wrap) = (CoordinateSystem::Geographic(4326), [false; 2]);
    data.coordinates = [vec![340.0, 345.0, 355.0, 356.0], vec![50.0, 40.0, 35.0]];
    with_reader::<2>(&data.build(FINE, Prefer::Size), 1, |ask| {
        let (is_inside, values, _) = ask(with(|_| ()), &[-5.0, 40.0]);
        assert!(is_inside && (values[0] - data.fields[0].at([2, 1])).abs() <= FINE as f32);
    });
}

#[test]
fn single_precision_is_near_double_or_refused() {
    let (mut data, mut rng) = (Dataset::random(6, [9, 8], 2, 3), Rng::with_seed(6));
    let bytes = data.build(FINE, Prefer::Speed);
    let table = Table::from_bytes(&bytes).unwrap();
    let mut reader = Reader::<_, 2, f32>::new(table, [Slot::EMPTY; 4]).unwrap();
    reader.options.interpolation = KINDS[1];
    for point in (0..100).map(|_| data.random_point(&mut rng, 0.0)) {
        let mut values = [0.0; 2];
        reader.eval(&Vec::from_iter(point.iter().map(|&at| at as f32)), &mut values).unwrap();
        assert!((f64::from(values[1]) - data.expected(1, &point, KINDS[1]).0).abs() < 1e-4);
    }
    data.frames = vec![1.7e9, 1.7e9 + 1.0, 1.7e9 + 3.0];
    let bytes = data.build(FINE, Prefer::Speed);
    let table = Table::from_bytes(&bytes).unwrap();
    assert!(Reader::<_, 2, f32>::new(table, [Slot::EMPTY; 4]).is_err());
    assert!(Reader::<_, 2, f64>::new(table, [Slot::EMPTY; 4]).is_ok());
}

#[test]
fn wrong_lengths_and_wrong_readers_are_refused() {
    let bytes = Dataset::random(7, [5, 4], 2, 2).build(BOUND, Prefer::Size);
    let table = Table::from_bytes(&bytes).unwrap();
    assert_eq!(Field::<2>::from_bytes(&bytes).unwrap_err(), Error::Hierarchy(Hierarchy::Table));
    assert_eq!(Reader::<_, 3>::new(table, []).unwrap_err(), Error::Dimensions(2).into());
    assert!(Reader::<_, 2>::packed(table, &bytes[..], &mut [0; 9000]).is_err());
    let mut reader = Reader::<_, 2>::new(table, [Slot::EMPTY]).unwrap();
    let mut values = [0.0; 2];
    assert_eq!(reader.eval(&[0.0; 2], &mut values), Err(ReadError::Lengths));
    assert!(same(&values, &[f32::NAN; 2]));
    assert_eq!(reader.eval(&[0.0; 3], &mut [0.0]), Err(ReadError::Lengths));
    assert_eq!(
        reader.eval_with_gradient(&[0.0; 3], &mut values, &mut [0.0; 4]),
        Err(ReadError::Lengths)
    );
    reader.options.channel = Some(2);
    assert_eq!(reader.eval(&[0.0; 3], &mut [0.0]), Err(ReadError::Lengths));
    assert!(Reader::<_, 2>::new(table, []).unwrap().eval(&[0.0; 3], &mut values).is_err());
}

#[test]
fn extrapolation_starts_at_the_very_end() {
    let mut checked = 0;
    for seed in 0..12 {
        let data = Dataset::random(seed, [7], 1, 0);
        let end = data.clamped(&[1e6])[0];
        if end == 1e6 {
            // A periodic axis has no end.
            continue;
        }
        with_reader::<1>(&data.build(BOUND, LAYOUTS[0]), 1, |ask| {
            let options = with(|own| own.outside = Outside::Extrapolate);
            let mut past = |distance: f64| f64::from(ask(options, &[end + distance]).1[0]);
            let (at_end, further) = (past(0.0), past(1.0));
            for distance in [1e-2, 1e-3, 3e-4, 1e-4] {
                let error = past(distance) - (at_end + distance * (further - at_end));
                assert!(error.abs() < 3e-6, "{error} at {distance} with seed {seed}");
            }
        });
        checked += 1;
    }
    assert!(checked > 3);
}
