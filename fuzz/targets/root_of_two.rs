//! Any bytes, with their checksums repaired, are refused or answer every query at any step.

#![no_main]

use std::array;
use std::hint::black_box;

use fastrand::Rng;
use libfuzzer_sys::fuzz_target;
use supercube_core::simplex::RootOfTwo;
use supercube_core::{Field, Serial, Shape, dimensions};
use supercube_fuzz::checksums::repair;
use supercube_fuzz::support::random_point;
use supercube_fuzz::{check_message, same, seed};

/// A short prefix may be of a huge shape, so whole arrays are made only up to this many values.
const SMALL: u64 = 600;

fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    repair(&mut bytes);
    match dimensions(&bytes) {
        Ok(1) => open::<1>(&bytes),
        Ok(2) => open::<2>(&bytes),
        Ok(_) => open::<3>(&bytes),
        Err(error) => check_message(error),
    }
});

fn open<const D: usize>(bytes: &[u8]) {
    let file = match RootOfTwo::<D>::from_prefix(bytes) {
        Ok(file) => file,
        Err(error) => return check_message(error),
    };
    assert_eq!(RootOfTwo::<D>::from_bytes(bytes).is_ok(), file.step() == file.last_step());
    assert!(file.prefix_len() <= bytes.len() && Field::<D>::from_prefix(bytes).is_err());
    let rng = &mut Rng::with_seed(seed(bytes));
    query(&file.at_step(rng.u32(..=file.step())).unwrap(), rng);
    if file.subdivision().values_len() <= SMALL && rng.u8(..4) == 0 {
        let field = file.to_field(&Serial).unwrap();
        black_box(Field::<D>::from_bytes(&field).map(|field| field.eval([0.5; D])).ok());
    }
}

fn query<const D: usize>(file: &RootOfTwo<D>, rng: &mut Rng) {
    let sizes = file.shape().sizes();
    let mut point = random_point(rng, sizes);
    point[rng.usize(..D)] = rng.choice([f32::NAN, f32::INFINITY, f32::MIN, -0.0, 0.5]).unwrap();
    black_box((file.eval_with_gradient(point), file.summary(), file.placement()));

    let size = sizes.map(|size| size.min(4));
    let first = array::from_fn(|axis| rng.usize(..=sizes[axis] - size[axis]));
    let size = Shape::new(size).unwrap();
    let mut values = vec![0.0; size.sample_count() as usize];
    file.decode(first, size, &mut values, &mut vec![0.0; file.decode_scratch_len(size)]).unwrap();
    // Beside an infinite value, a weight of zero gives NaN.
    let value = file.eval(first.map(|at| at as f32));
    assert!(same(value, values[0]) || value.is_nan() || values[0].is_nan(), "{first:?}");
    if file.shape().sample_count() <= SMALL {
        file.refine(&mut vec![0.0; file.shape().sample_count() as usize]).unwrap();
    }
}
