//! Rays cast at any file that opens end soon, and what they hit lies on them and in the field.

#![no_main]

use std::array;

use fastrand::Rng;
use libfuzzer_sys::fuzz_target;
use supercube_core::surface::Ray;
use supercube_core::{Field, Tree, dimensions};
use supercube_fuzz::checksums::repair;
use supercube_fuzz::seed;
use supercube_fuzz::support::random_point;

fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    repair(&mut bytes);
    match dimensions(&bytes) {
        Ok(1) => cast::<1>(&bytes),
        Ok(2) => cast::<2>(&bytes),
        Ok(_) => cast::<3>(&bytes),
        Err(_) => {}
    }
});

fn cast<const D: usize>(bytes: &[u8]) {
    let Ok(field) = Field::<D>::from_prefix(bytes) else { return };
    let rng = &mut Rng::with_seed(seed(bytes));
    let sizes = field.lattice().sizes();
    for _ in 0..4 {
        let [mut origin, target] = [(); 2].map(|()| random_point(rng, sizes));
        let mut direction: [f32; D] = array::from_fn(|axis| target[axis] - origin[axis]);
        let awkward = rng.choice([0.0, 0.0, -0.0, 1e-30, 3e38, f32::INFINITY, f32::NAN]).unwrap();
        match rng.u8(..4) {
            0 => direction[rng.usize(..D)] = awkward,
            1 => origin[rng.usize(..D)] = awkward,
            _ => {}
        }
        let Some(hit) = Ray::new(origin, direction).cast(&field, field.eval(target)) else {
            continue;
        };
        let is_inside = |axis: usize| (0.0..=(sizes[axis] - 1) as f32).contains(&hit.point[axis]);
        assert!(hit.t >= 0.0 && (0..D).all(is_inside), "{origin:?} {direction:?} {hit:?}");
    }
}
