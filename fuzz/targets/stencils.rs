//! Stencil completeness: any wavelets, inserted in any order into any store and saturated or not,
//! give the dense inverse transform.

#![no_main]

use std::collections::BTreeMap;

use libfuzzer_sys::fuzz_target;
use supercube_core::{Field, Octree, OctreeError, Shape, Store};
use supercube_fuzz::support::{decode, point, positions, write_octree};
use supercube_fuzz::{Choices, dense, in_any_store};

/// The error allowed, as a share of the largest coefficient.
const TOLERANCE: f32 = 1e-4;

fuzz_target!(|bytes: &[u8]| in_any_store!(check, &mut Choices(bytes), 32));

fn check<const D: usize>(choices: &mut Choices, store: impl Store, _words: usize) {
    let (sizes, (wavelet, stencil)) = (choices.small_sizes::<D>(), choices.kind());
    let (saturate, scale, first_batch) = (choices.flag(), choices.scale(), choices.below(16));
    let mut wavelets = Vec::new();
    while !choices.is_empty() && wavelets.len() < 16 {
        wavelets.push((choices.position(sizes), choices.coefficient(scale)));
    }

    let mut octree = Octree::new(Shape::new(sizes).unwrap(), wavelet, stencil, store);
    let mut held = BTreeMap::new();
    let (first, second) = wavelets.split_at(first_batch.min(wavelets.len()));
    for batch in [first, second].into_iter().filter(|batch| !batch.is_empty()) {
        let mut taken = 0;
        let result = octree.extend(batch.iter().copied().inspect(|_| taken += 1));
        assert!(matches!(result, Ok(()) | Err(OctreeError::Full)));
        held.extend(batch[..taken - usize::from(result.is_err())].iter().copied());
    }
    if saturate {
        let extra = |at: [usize; D]| scale * (0.25 + (at.iter().sum::<usize>() % 5) as f32 / 8.0);
        let vertices = octree.vertices();
        octree.saturate(extra);
        assert_eq!(octree.vertices(), vertices, "saturation added a vertex");
        for at in positions(sizes).filter(|&at| octree.coefficient(at) == Some(extra(at))) {
            held.entry(at).or_insert(extra(at));
        }
    }

    let largest = held.values().fold(0f32, |largest, own| largest.max(own.abs()));
    let expected = dense::inverse(sizes, wavelet, &Vec::from_iter(held));
    let bytes = write_octree(&octree, None);
    let field = Field::<D>::from_bytes(&bytes).unwrap();
    let check = |at: [f32; D], value: f32, dense: f32| {
        assert!(
            (value - dense).abs() <= TOLERANCE * largest,
            "sparse differs from dense at {at:?}: {value} {dense} {sizes:?} {wavelet:?} {stencil:?}"
        );
    };
    let decoded = decode(&field, [0; D], sizes);
    for ((at, decoded), &dense) in positions(sizes).zip(decoded).zip(&expected.samples) {
        check(point(at), decoded, dense);
        octree.vertex(at).inspect(|&value| check(point(at), value, dense));
    }
    for (at, _) in wavelets {
        for step in [-1.375, 0.625] {
            let beside =
                std::array::from_fn(|a| (at[a] as f32 + step).clamp(0.0, (sizes[a] - 1) as f32));
            check(beside, octree.eval(beside), expected.interpolate(beside) as f32);
        }
    }
}
