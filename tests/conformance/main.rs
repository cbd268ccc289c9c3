//! Every way of reading a field gives the same bits. A new reader joins the list in `readers.rs`.
//!
//! The golden files tie those bits to the release's. With the feature `simd` the suite runs the
//! vector forms, which CI does on x86-64 and on 64-bit ARM.

mod files;
mod packed;
mod readers;
#[allow(dead_code, reason = "other suites use the rest")]
#[path = "../properties/support.rs"]
mod support;
mod tables;

use std::{array, fs};

use fastrand::Rng;
use supercube_core::Field;

use self::readers::{Answer, readers};
use self::support::{decode, point, positions, random_point};

/// Processors differ in the sign and payload of a NaN, and in no other bit.
fn same(a: f32, b: f32) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}

fn assert_all_give<const D: usize>(
    name: &str,
    file: &[u8],
    points: &[[f32; D]],
    expected: &[Answer<D>],
) {
    for (reader, answers) in readers(file, points) {
        assert_answers(name, reader, points, answers, expected);
    }
}

fn assert_answers<const D: usize>(
    name: &str,
    reader: &str,
    points: &[[f32; D]],
    answers: Vec<Answer<D>>,
    expected: &[Answer<D>],
) {
    assert_eq!(answers.len(), points.len());
    for ((point, answer), expected) in points.iter().zip(answers).zip(expected) {
        let slopes = answer.gradient.into_iter().flatten();
        let mut slopes = slopes.zip(expected.gradient.unwrap());
        let agrees = same(answer.value, expected.value) && slopes.all(|(a, b)| same(a, b));
        assert!(agrees, "{name}, {reader}, at {point:?}: {answer:?}, not {expected:?}");
    }
}

/// A path with jumps, which now and then visits a sample, a face, the outside or no place at all.
fn path<const D: usize>(rng: &mut Rng, sizes: [usize; D]) -> Vec<[f32; D]> {
    let mut at = random_point(rng, sizes);
    let step = |_| {
        at = match rng.u32(..12) {
            0 => random_point(rng, sizes),
            _ => at.map(|x| x + rng.f32() * 1.4 - 0.5),
        };
        match rng.u32(..30) {
            0 => at.map(|x| [f32::NAN, f32::INFINITY, -1e30, -0.0, x.round(), x][rng.usize(..6)]),
            1 => at.map(f32::round),
            2 => sizes.map(|size| (size - 1) as f32 - [0.0, 0.3, 2.6][rng.usize(..3)]),
            _ => at,
        }
    };
    (0..5003).map(step).collect()
}

fn check<const D: usize>(sizes: [usize; D]) {
    let rng = &mut Rng::with_seed(32);
    for (name, file) in files::of_every_kind(sizes) {
        let (field, points) = (Field::<D>::from_prefix(&file).unwrap(), path(rng, sizes));
        let expected = Vec::from_iter(points.iter().map(|&at| field.eval_with_gradient(at).into()));
        assert_all_give(name, &file, &points, &expected);
        for _ in 0..30 {
            let first = sizes.map(|size| rng.usize(..size));
            let size = array::from_fn(|axis| rng.usize(1..=(sizes[axis] - first[axis]).min(19)));
            for (at, value) in positions(size).zip(decode(&field, first, size)) {
                let at = point(array::from_fn(|axis| first[axis] + at[axis]));
                assert!(same(field.eval(at), value), "{name}, decoding, at {at:?}");
            }
        }
        for leaf in field.leaves().step_by(7) {
            for (corner, &value) in leaf.corners().iter().enumerate() {
                let at = array::from_fn(|a| [leaf.min(), leaf.max()][corner >> a & 1][a] as f32);
                assert!(same(field.eval(at), value), "{name}, a leaf's corner, at {at:?}");
            }
        }
    }
}

#[test]
fn all_readers_agree_in_1d() {
    check([9000]);
}

#[test]
fn all_readers_agree_in_2d() {
    [[150, 131], [129, 65], [1, 70]].into_iter().for_each(check);
}

#[test]
fn all_readers_agree_in_3d() {
    [[43, 38, 34], [33, 17, 33], [32, 16, 16], [40, 1, 22]].into_iter().for_each(check);
}

/// `../golden/make.py` made the files, and rows of a point, its value and its gradient.
fn golden<const D: usize>(name: &str) -> (Vec<u8>, Vec<[f32; D]>, Vec<Answer<D>>) {
    let path = format!("{}/../tests/golden/{name}", env!("CARGO_MANIFEST_DIR"));
    let (mut points, mut expected) = (Vec::new(), Vec::new());
    let rows = fs::read_to_string(format!("{path}.csv")).unwrap();
    assert_eq!(rows.lines().count(), 64);
    // Five times over, they fill a batch.
    for row in rows.lines().cycle().take(5 * 64) {
        let numbers: Vec<f32> = row.split(',').map(|number| number.parse().unwrap()).collect();
        points.push(<[f32; D]>::try_from(&numbers[..D]).unwrap());
        expected.push((numbers[D], numbers[D + 1..].try_into().unwrap()).into());
    }
    (fs::read(format!("{path}.scube")).unwrap(), points, expected)
}

fn check_golden<const D: usize>(layout: &str) {
    let name = format!("v1-{D}d-{layout}");
    let (file, points, expected) = golden::<D>(&name);
    assert_all_give(&name, &file, &points, &expected);
}

fn check_packed<const D: usize>(layout: &str) {
    let name = format!("packed/v1-{D}d-{layout}");
    let (file, points, expected) = golden::<D>(&name);
    packed::assert_all_give(&name, &file, &points, &expected);
}

#[test]
fn packed_files_give_their_answers_block_by_block_and_as_octrees() {
    for layout in ["bounded", "whole", "floats", "missing"] {
        check_packed::<1>(layout);
        check_packed::<2>(layout);
        check_packed::<3>(layout);
    }
}

#[test]
fn blocks_may_lie_past_4_gib() {
    let (_, points, expected) = golden::<2>("packed/v1-2d-bounded");
    packed::assert_far_file_gives(&points, &expected);
}

#[test]
fn all_readers_give_the_answers_of_version_1() {
    for layout in ["size", "speed", "lossless", "missing", "multilinear", "radial"] {
        check_golden::<1>(layout);
        check_golden::<2>(layout);
        check_golden::<3>(layout);
    }
}

#[test]
fn a_field_that_the_compiler_opened_gives_the_same() {
    const FILE: &[u8] = include_bytes!("../golden/v1-3d-missing.scube");
    static FIELD: Field<3> = Field::embedded(FILE);
    let points = path(&mut Rng::with_seed(33), FIELD.shape().sizes());
    let expected = Vec::from_iter(points.iter().map(|&at| FIELD.eval_with_gradient(at).into()));
    assert_all_give("a static", FILE, &points, &expected);
}
