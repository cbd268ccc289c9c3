//! Any samples, goal and cache give a refusal, or a packed file that keeps all that it states.

#![no_main]

use libfuzzer_sys::fuzz_target;
use supercube_core::{Packed, PackedInfo, Prefer};
use supercube_fuzz::Choices;
use supercube_fuzz::builds::Build;
use supercube_fuzz::support::{point, positions};

fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices(bytes);
    match choices.below(3) {
        0 => check::<1>(choices),
        1 => check::<2>(choices),
        _ => check::<3>(choices),
    }
});

fn check<const D: usize>(choices: &mut Choices) {
    let cache = choices.flag().then(|| choices.below(6000) as u64);
    let mut build = Build::<D>::choose(choices, &[Prefer::Smallest]);
    build.options.cache = cache;
    let Some(bytes) = build.run() else { return };
    let info = PackedInfo::<D>::read(&mut &bytes[..]).unwrap();
    assert!(info.cache_len(1) as u64 <= cache.unwrap_or(u64::MAX), "{build}");
    let cache = &mut vec![0; info.cache_len(usize::MAX)];
    let mut field = Packed::<_, D>::open(&bytes[..], cache).unwrap();
    let error = build.grid.error_by(|at| field.eval(at).unwrap());
    build.check(error, info.max_error(), &info.summary(), bytes.len());

    let overview = field.overview().unwrap();
    for at in positions(build.grid.sizes) {
        let error = (build.grid.at(at) - overview.eval(point(at))).abs();
        assert!(error.is_nan() || error <= overview.max_error(), "the overview at {at:?}: {build}");
    }
}
