//! Any samples and goal give a refusal, or a file that reads back within the error that it states.

#![no_main]

use libfuzzer_sys::fuzz_target;
use supercube_core::Field;
use supercube_fuzz::builds::Build;
use supercube_fuzz::support::{PREFERENCES, decode, point, positions};
use supercube_fuzz::{Choices, same};

fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices(bytes);
    match choices.below(3) {
        0 => check::<1>(choices),
        1 => check::<2>(choices),
        _ => check::<3>(choices),
    }
});

fn check<const D: usize>(choices: &mut Choices) {
    let build = Build::<D>::choose(choices, &PREFERENCES);
    let Some(bytes) = build.run() else { return };
    let (field, grid) = (Field::<D>::from_bytes(&bytes).unwrap(), &build.grid);
    build.check(grid.error_of(&field), field.max_error(), &field.summary(), bytes.len());
    for (at, decoded) in positions(grid.sizes).zip(decode(&field, [0; D], grid.sizes)).step_by(17) {
        assert!(same(decoded, field.eval(point(at))), "{at:?} {build}");
    }
    if let Ok(prefix) = Field::<D>::from_prefix(&bytes[..bytes.len() - 1]) {
        assert!(grid.error_of(&prefix) <= f64::from(prefix.max_error()), "a prefix: {build}");
    }
}
