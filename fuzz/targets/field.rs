//! Any bytes, with their checksums repaired, are refused or answer every kind of query.

#![no_main]

use std::array;
use std::hint::black_box;

use fastrand::Rng;
use libfuzzer_sys::fuzz_target;
use supercube_core::{Field, dimensions};
use supercube_fuzz::checksums::repair;
use supercube_fuzz::support::{decode, random_point};
use supercube_fuzz::{check_message, same, seed};

fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    repair(&mut bytes);
    match dimensions(&bytes) {
        Ok(1) => query::<1>(&bytes),
        Ok(2) => query::<2>(&bytes),
        Ok(_) => query::<3>(&bytes),
        Err(error) => check_message(error),
    }
});

fn query<const D: usize>(bytes: &[u8]) {
    let field = match Field::<D>::from_prefix(bytes) {
        Ok(field) => field,
        Err(error) => return check_message(error),
    };
    assert_eq!(Field::<D>::from_bytes(bytes).is_ok(), field.is_complete());
    let (sizes, rng) = (field.shape().sizes(), &mut Rng::with_seed(seed(bytes)));
    let mut points = [(); 8].map(|()| random_point(rng, sizes));
    let awkward = [f32::NAN, f32::INFINITY, f32::MIN, -1e-30, -0.0, 3e9];
    for (point, awkward) in points.iter_mut().zip(awkward) {
        point[rng.usize(..D)] = awkward;
    }
    points[7] = sizes.map(|size| (size - 1) as f32);

    // Only many points take the path of whole batches, which is too slow for every input.
    let many: [_; 264] = array::from_fn(|index| points[index % points.len()]);
    let count = if rng.u8(..4) == 0 { many.len() } else { points.len() };
    let (mut batch, mut cursor) = ([0.0; 264], field.cursor());
    field.eval_many(&many[..count], &mut batch[..count]);
    for (point, batched) in points.into_iter().zip(batch) {
        let value = field.eval(point);
        assert!(same(value, batched) && same(value, cursor.eval(point)), "{point:?}");
        black_box((field.eval_with_gradient(point), field.eval_checked(point)));
        black_box(field.eval_at_level(point, rng.u32(..27)));
    }
    black_box((field.summary(), field.eval_world(points[6].map(f64::from))));

    let size = sizes.map(|size| size.min(rng.usize(1..10)));
    let first = array::from_fn(|axis| if rng.bool() { sizes[axis] - size[axis] } else { 0 });
    black_box(decode(&field, first, size));
    for cell in field.leaves().take(8) {
        assert!(
            (0..D).all(|a| cell.min()[a] <= cell.max()[a] && cell.max()[a] as usize <= sizes[a])
        );
    }
}
