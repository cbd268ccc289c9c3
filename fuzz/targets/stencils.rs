//! Stencil completeness: any wavelets, inserted in any order into either store and saturated or
//! not, give the dense inverse transform.

#![no_main]

use std::collections::BTreeMap;

use libfuzzer_sys::fuzz_target;
use supercube_core::{Field, Octree, OctreeError, Shape, Store};
use supercube_fuzz::support::{decode, point, positions, write_octree};
use supercube_fuzz::{Choices, dense, in_any_store};

const TOLERANCE: f32 = 2e-4;

fuzz_target!(|bytes: &[u8]| in_any_store!(check, &mut Choices(bytes), 32));

fn check<const D: usize>(choices: &mut Choices, store: impl Store) {
    let (sizes, (wavelet, stencil)) =
        (choices.sizes::<D>([300, 1200, 2500][D - 1]), choices.kind());
    let (saturate, batch) = (choices.flag(), choices.pick(&[64, 1, 3]));
    let mut wavelets = Vec::new();
    while !choices.is_empty() && wavelets.len() < 48 {
        wavelets.push((choices.position(sizes), choices.coefficient()));
    }

    let mut octree = Octree::new(Shape::new(sizes).unwrap(), wavelet, stencil, store);
    let mut held = BTreeMap::new();
    for batch in wavelets.chunks(batch) {
        let mut taken = 0;
        let result = octree.extend(batch.iter().copied().inspect(|_| taken += 1));
        assert!(matches!(result, Ok(()) | Err(OctreeError::Full)));
        held.extend(batch[..taken - usize::from(result.is_err())].iter().copied());
    }
    if saturate {
        let extra = |at: [usize; D]| 0.25 + (at.iter().sum::<usize>() % 5) as f32 / 8.0;
        let vertices = octree.vertices();
        octree.saturate(extra);
        assert_eq!(octree.vertices(), vertices, "saturation added a vertex");
        for at in positions(sizes).filter(|&at| octree.coefficient(at) == Some(extra(at))) {
            held.entry(at).or_insert(extra(at));
        }
    }

    let expected = dense::inverse(sizes, wavelet, &Vec::from_iter(held));
    let bytes = write_octree(&octree, None);
    let field = Field::<D>::from_bytes(&bytes).unwrap();
    let check = |at: [f32; D], value: f32, dense: f32| {
        assert!(
            (value - dense).abs() < TOLERANCE,
            "sparse differs from dense at {at:?}: {value} {dense} {sizes:?} {wavelet:?} {stencil:?}"
        );
    };
    for (at, decoded) in positions(sizes).zip(decode(&field, [0; D], sizes)) {
        check(point(at), decoded, expected.at(at));
        octree.vertex(at).inspect(|&value| check(point(at), value, expected.at(at)));
    }
    for (at, _) in wavelets {
        let beside = point(at).map(|at| (at - 1.375).max(0.0));
        for value in [octree.eval(beside), field.eval(beside)] {
            check(beside, value, expected.interpolate(beside) as f32);
        }
    }
}
