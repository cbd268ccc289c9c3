//! Any bytes, with their length and checksum repaired, are refused or are a sound contour set.

#![no_main]

use libfuzzer_sys::fuzz_target;
use supercube_core::Interval;
use supercube_core::contours::ContourSet;
use supercube_fuzz::check_message;

/// A short file may rightly hold a larger mesh, which would only take time.
const MOST_QUADRILATERALS: u64 = 1 << 12;

fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    if let length @ 20.. = bytes.len() {
        bytes[12..16].copy_from_slice(&(length as u32).to_le_bytes());
        let (body, seal) = bytes.split_at_mut(length - 4);
        seal.copy_from_slice(&xxhash_rust::xxh32::xxh32(body, 0).to_le_bytes());
    }
    let set = match ContourSet::from_bytes_up_to(MOST_QUADRILATERALS, &bytes) {
        Ok(set) => set,
        Err(error) => return check_message(error),
    };
    let mesh = set.at_level(bytes[bytes.len() - 1] % 4);
    for base in set.base_contours() {
        let lines = mesh.isolines(base.value);
        let closed = lines.iter().filter(|line| line.closed).count();
        assert_eq!((lines.len() - closed, closed), (base.open, base.closed));
    }
    let Interval { low, high } = set.range();
    let between = mesh.isolines(low.midpoint(high));
    assert!(between.iter().flat_map(|line| line.points.as_flattened()).all(|x| x.is_finite()));
    assert!(mesh.quads().flat_map(|quad| quad.values).all(f32::is_finite));
    assert!(ContourSet::from_bytes(&set.to_bytes()).as_ref() == Ok(&set));
});
