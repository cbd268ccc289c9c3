//! Any series of edits leaves the mesh and the bits of a fresh build, and each does what it says.

#![no_main]

use std::collections::BTreeMap;

use libfuzzer_sys::fuzz_target;
use supercube_core::{Octree, OctreeError, Shape, Store, Wavelet};
use supercube_fuzz::octrees::{assert_same, fresh, samples_of, wavelets_of};
use supercube_fuzz::support::positions;
use supercube_fuzz::{Choices, in_any_store};

/// What rounding may change, as a share of the largest value.
const ROUNDING: f32 = 1e-5;

fuzz_target!(|bytes: &[u8]| in_any_store!(check, &mut Choices(bytes), 16));

fn largest(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().map(f32::abs).max_by(f32::total_cmp).unwrap_or(0.0)
}

fn change_from<const D: usize>(before: &[f32], octree: &Octree<D, impl Store>) -> f32 {
    largest(samples_of(octree).into_iter().zip(before).map(|(after, before)| after - before))
}

/// An edit that needs no more than `words` must not be refused.
fn check<const D: usize>(choices: &mut Choices, store: impl Store, words: usize) {
    let (sizes, kind, scale) = (choices.small_sizes::<D>(), choices.kind(), choices.scale());
    let mut edited = Octree::new(Shape::new(sizes).unwrap(), kind.0, kind.1, store);
    let mut held = BTreeMap::from_iter(wavelets_of(&edited));
    for _ in 0..24 {
        if choices.is_empty() {
            break;
        }
        match choices.below(16) {
            0..9 => {
                let (at, coefficient) = (choices.position(sizes), choices.coefficient(scale));
                let mut wanted = held.clone();
                wanted.insert(at, coefficient);
                match edited.add(at, coefficient) {
                    Ok(()) => held = wanted,
                    Err(error) => assert!(
                        error == OctreeError::Full && fresh(sizes, kind, wanted).words() > words
                    ),
                }
            }
            9..13 => {
                let at = *held.keys().nth(choices.below(held.len())).unwrap();
                assert_eq!(edited.remove(at), held.remove(&at));
                // A corner of the root stays.
                held.extend(edited.coefficient(at).map(|_| (at, 0.0)));
            }
            13..15 if kind.0 == Wavelet::Interpolating => {
                let (at, value) = (choices.position(sizes), choices.coefficient(scale));
                let mut expected = samples_of(&edited);
                let rounding = ROUNDING * largest(expected.iter().copied().chain([value]));
                if let Err(error) = edited.set(at, value) {
                    assert_eq!(error, OctreeError::Full);
                    continue;
                }
                expected[positions(sizes).position(|other| other == at).unwrap()] = value;
                assert!(change_from(&expected, &edited) <= rounding, "{at:?} {sizes:?} {held:?}");
                held = BTreeMap::from_iter(wavelets_of(&edited));
            }
            _ => {
                let (before, tolerance) = (samples_of(&edited), choices.coefficient(scale).abs());
                let told = edited.prune(tolerance);
                let rounding = ROUNDING * (told + largest(before.iter().copied()));
                assert!(
                    told <= tolerance && (change_from(&before, &edited) - told).abs() <= rounding
                );
                held.retain(|&at, _| edited.coefficient(at).is_some());
            }
        }
    }
    assert_same(&edited, &fresh(sizes, kind, held), &format!("{kind:?}"));
}
