//! Any series of additions and removals leaves the mesh and the values of a fresh build.

#![no_main]

use std::collections::BTreeMap;

use libfuzzer_sys::fuzz_target;
use supercube_core::{GrowingStore, Octree, OctreeError, Shape, Store};
use supercube_fuzz::support::positions;
use supercube_fuzz::{Choices, in_any_store};

fuzz_target!(|bytes: &[u8]| in_any_store!(check, &mut Choices(bytes), 16));

fn check<const D: usize>(choices: &mut Choices, store: impl Store) {
    let (sizes, (wavelet, stencil)) =
        (choices.sizes::<D>([300, 1200, 2500][D - 1]), choices.kind());
    let shape = Shape::new(sizes).unwrap();
    let mut edited = Octree::new(shape, wavelet, stencil, store);
    let mut held = BTreeMap::new();
    for _ in 0..32 {
        if choices.is_empty() {
            break;
        }
        if held.is_empty() || choices.below(3) > 0 {
            let (at, coefficient) = (choices.position(sizes), choices.coefficient());
            match edited.add(at, coefficient) {
                Ok(()) => _ = held.insert(at, coefficient),
                Err(error) => assert_eq!(error, OctreeError::Full),
            }
        } else {
            let at = *held.keys().nth(choices.below(held.len())).unwrap();
            assert_eq!(edited.remove(at), held.remove(&at));
        }
    }

    let context = format!("{sizes:?} {wavelet:?} {stencil:?} {held:?}");
    let mut fresh = Octree::new(shape, wavelet, stencil, GrowingStore::<D>::new());
    fresh.extend(held).unwrap();
    assert_eq!(edited.supercubes(), fresh.supercubes(), "{context}");
    for at in positions(sizes) {
        assert_eq!(edited.coefficient(at), fresh.coefficient(at), "{at:?} {context}");
        match (edited.vertex(at), fresh.vertex(at)) {
            (Some(edited), Some(fresh)) => {
                assert!((edited - fresh).abs() < 2e-4, "{at:?} {context}")
            }
            (edited, fresh) => assert_eq!(edited, fresh, "{at:?} {context}"),
        }
    }
}
