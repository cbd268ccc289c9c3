use fastrand::Rng;
use supercube_core::{
    FixedStore, GrowingStore, Octree, OctreeError, Shape, Stencil, Store, Wavelet,
};

use crate::dense;
use crate::support::{kinds, point, positions, random_wavelets};

fn check_edits<const D: usize>(
    rng: &mut Rng,
    sizes: [usize; D],
    kind: (Wavelet, Stencil),
    store: impl Store,
) -> usize {
    let shape = Shape::new(sizes).unwrap();
    let mut octree = Octree::new(shape, kind.0, kind.1, store);
    let (mut held, mut refusals): (Vec<([usize; D], f32)>, _) = (Vec::new(), 0);
    for (position, coefficient) in random_wavelets(rng, sizes, 24) {
        match octree.add(position, coefficient) {
            Ok(()) => held.push((position, coefficient)),
            Err(error) => {
                assert_eq!(error, OctreeError::Full);
                refusals += 1;
            }
        }
        while !held.is_empty() && rng.u32(..5) < 2 {
            let (position, coefficient) = held.swap_remove(rng.usize(..held.len()));
            assert_eq!(octree.remove(position), Some(coefficient));
        }
        let mut fresh = Octree::new(shape, kind.0, kind.1, GrowingStore::<D>::new());
        fresh.extend(held.iter().copied()).unwrap();
        let context = format!("{sizes:?} {kind:?} {held:?}");
        assert_eq!(
            (octree.wavelets(), octree.supercubes()),
            (fresh.wavelets(), fresh.supercubes()),
            "{context}"
        );
        for position in positions(sizes) {
            match (octree.vertex(position), fresh.vertex(position)) {
                (Some(edited), Some(fresh)) => {
                    assert!((edited - fresh).abs() < 1e-4, "{position:?} {context}")
                }
                (edited, fresh) => assert_eq!(edited, fresh, "{position:?} {context}"),
            }
        }
    }
    let expected = dense::inverse(sizes, kind.0, &held);
    assert!(
        positions(sizes)
            .step_by(7)
            .all(|at| (octree.eval(point(at)) - expected.at(at)).abs() < 1e-4)
    );
    refusals
}

#[test]
fn edits_give_the_mesh_and_values_of_a_fresh_build() {
    let rng = &mut Rng::with_seed(6);
    for kind in kinds() {
        for _ in 0..6 {
            let mut size = |most: usize| rng.usize(1..=most);
            let sizes = ([size(130)], [size(40), size(40)], [size(20), size(12), size(9)]);
            check_edits(rng, sizes.0, kind, GrowingStore::<1>::new());
            check_edits(rng, sizes.1, kind, GrowingStore::<2>::new());
            check_edits(rng, sizes.2, kind, GrowingStore::<3>::new());
        }
    }
}

#[test]
fn a_full_store_refuses_a_wavelet_and_stays_valid() {
    let rng = &mut Rng::with_seed(7);
    let mut refusals = [0; 3];
    for kind in kinds() {
        refusals[0] += check_edits(rng, [200], kind, FixedStore::<4, 16>::new());
        refusals[1] += check_edits(rng, [40, 33], kind, FixedStore::<16, 16>::new());
        refusals[2] += check_edits(rng, [17, 14, 12], kind, FixedStore::<64, 16>::new());
    }
    assert!(refusals.iter().all(|&count| count > 0), "{refusals:?}");
}

#[test]
fn bad_wavelets_are_refused() {
    let shape = Shape::new([9, 9]).unwrap();
    let mut octree =
        Octree::new(shape, Wavelet::Approximating, Stencil::Radial, GrowingStore::<2>::new());
    assert_eq!(octree.add([9, 0], 1.0), Err(OctreeError::Outside));
    assert_eq!(octree.add([1, 1], f32::NAN), Err(OctreeError::NotFinite));
    assert_eq!(octree.remove([1, 1]), None);
    assert_eq!(octree.vertices(), 4);
}
