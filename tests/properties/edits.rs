use std::collections::BTreeMap;

use fastrand::Rng;
use supercube_core::{
    FixedStore, GrowingStore, Octree, OctreeError, Shape, SliceStore, Stencil, Store, Wavelet,
};

use crate::dense;
use crate::octrees::{assert_same, fresh, wavelets_of};
use crate::support::{kinds, point, positions, random_wavelets};

/// Edits at random, with coefficients of up to `10^±decades`, and returns the number of refusals.
fn check_edits<const D: usize>(
    rng: &mut Rng,
    sizes: [usize; D],
    kind: (Wavelet, Stencil),
    decades: i32,
    store: impl Store,
) -> usize {
    let mut octree = Octree::new(Shape::new(sizes).unwrap(), kind.0, kind.1, store);
    let (mut held, mut refusals) = (BTreeMap::new(), 0);
    for (position, coefficient) in random_wavelets(rng, sizes, 24) {
        // The second time it changes a coefficient.
        for _ in 0..rng.u32(1..3) {
            let coefficient = coefficient * 10f32.powi(rng.i32(-decades..=decades));
            match octree.add(position, coefficient) {
                Ok(()) => _ = held.insert(position, coefficient),
                Err(error) => {
                    assert_eq!(error, OctreeError::Full);
                    refusals += 1;
                }
            }
        }
        while !held.is_empty() && rng.u32(..5) < 2 {
            let position = *held.keys().nth(rng.usize(..held.len())).unwrap();
            assert_eq!(octree.remove(position), held.remove(&position));
        }
        assert_same(&octree, &fresh(sizes, kind, held.clone()), &format!("{kind:?} {held:?}"));
    }
    let expected = dense::inverse(sizes, kind.0, &Vec::from_iter(held.clone()));
    let largest = held.values().fold(0f32, |largest, own| largest.max(own.abs()));
    let is_close = |at| (octree.eval(point(at)) - expected.at(at)).abs() <= 1e-5 * largest;
    assert!(positions(sizes).step_by(7).all(is_close));
    refusals
}

#[test]
fn edits_give_the_mesh_and_the_bits_of_a_fresh_build() {
    let rng = &mut Rng::with_seed(6);
    for kind in kinds() {
        for decades in [0, 0, 3, 30, 30, 30] {
            let mut size = |most: usize| rng.usize(1..=most);
            let sizes = ([size(130)], [size(40), size(40)], [size(20), size(12), size(9)]);
            check_edits(rng, sizes.0, kind, decades, GrowingStore::<1>::new());
            check_edits(rng, sizes.1, kind, decades, GrowingStore::<2>::new());
            check_edits(rng, sizes.2, kind, decades, GrowingStore::<3>::new());
        }
    }
}

#[test]
fn a_huge_wavelet_leaves_no_trace_in_its_neighbour() {
    let mut octree = fresh([17], (Wavelet::Interpolating, Stencil::Radial), [([5], 0.1)]);
    octree.add([4], 1e6).unwrap();
    octree.remove([4]);
    assert_eq!(octree.eval([5.0]), 0.1);
}

#[test]
fn a_full_store_refuses_a_wavelet_and_stays_valid() {
    let rng = &mut Rng::with_seed(7);
    let (mut refusals, words) = ([0; 6], &mut [u32::MAX; 400]);
    for kind in kinds() {
        refusals[0] += check_edits(rng, [200], kind, 30, FixedStore::<4, 16>::new());
        refusals[1] += check_edits(rng, [40, 33], kind, 30, FixedStore::<16, 16>::new());
        refusals[2] += check_edits(rng, [17, 14, 12], kind, 30, FixedStore::<64, 16>::new());
        refusals[3] += check_edits(rng, [200], kind, 30, SliceStore::new(&mut words[..101]));
        refusals[4] += check_edits(rng, [40, 33], kind, 30, SliceStore::new(&mut words[..203]));
        refusals[5] += check_edits(rng, [17, 14, 12], kind, 30, SliceStore::new(words));
        for len in 0..12 {
            check_edits(rng, [9, 3], kind, 0, SliceStore::new(&mut words[..len]));
        }
    }
    assert!(refusals.iter().all(|&count| count > 0), "{refusals:?}");
}

#[test]
fn a_fixed_store_holds_its_count_of_full_supercubes() {
    fn check<const D: usize>(sizes: [usize; D], store: impl Store, count: usize) {
        let kind = (Wavelet::Approximating, Stencil::Grid);
        let all = || positions(sizes).map(|at| (at, 1.0 + at[0] as f32));
        let mut octree = Octree::new(Shape::new(sizes).unwrap(), kind.0, kind.1, store);
        octree.extend(all()).unwrap();
        assert_eq!(octree.supercubes(), count);
        assert_same(&octree, &fresh(sizes, kind, all()), "");
    }
    check([33], FixedStore::<4, 16>::new(), 16);
    check([15, 15], FixedStore::<16, 28>::new(), 28);
    check([7, 7, 7], FixedStore::<64, 16>::new(), 16);
}

#[test]
fn a_slice_refuses_only_what_would_not_fit_after_any_history() {
    let (rng, sizes) = (&mut Rng::with_seed(8), [70, 50]);
    for kind in kinds() {
        let words = &mut [0; 777];
        let mut lent =
            Octree::new(Shape::new(sizes).unwrap(), kind.0, kind.1, SliceStore::new(words));
        let (mut roomy, mut held, mut refusals) = (fresh(sizes, kind, []), Vec::new(), 0);
        for _ in 0..1500 {
            let at = sizes.map(|size| rng.usize(1..size - 1));
            roomy.add(at, 1.0).unwrap();
            assert_eq!(lent.add(at, 1.0).is_ok(), roomy.words() <= 777);
            held.push(at);
            if roomy.words() > 777 {
                refusals += 1;
                for at in [held.pop().unwrap(), held.swap_remove(rng.usize(..held.len()))] {
                    roomy.remove(at);
                    lent.remove(at);
                }
            }
        }
        assert!(refusals > 300, "{refusals}");
        assert_same(&lent, &roomy, "");
    }
}

#[test]
fn saturation_gives_a_fresh_builds_bits_however_records_move() {
    let (rng, words) = (&mut Rng::with_seed(9), &mut [u32::MAX; 300]);
    for kind in (0..50).flat_map(|_| kinds()) {
        let sizes = [rng.usize(1..9), rng.usize(1..6), rng.usize(1..6)];
        let store = SliceStore::new(&mut words[..rng.usize(..=300)]);
        let mut octree = Octree::new(Shape::new(sizes).unwrap(), kind.0, kind.1, store);
        _ = octree.extend(random_wavelets(rng, sizes, 2));
        let vertices = octree.vertices();
        octree.saturate(|at| 0.3 + at[0] as f32);
        assert_eq!(octree.vertices(), vertices);
        assert_same(&octree, &fresh(sizes, kind, wavelets_of(&octree)), "");
    }
}

#[test]
fn the_longest_axes_take_edits_at_their_far_ends() {
    fn check<const D: usize>(sizes: [usize; D]) {
        let mut octree = fresh(sizes, (Wavelet::Interpolating, Stencil::Multilinear), []);
        let at = sizes.map(|size| size - 3);
        octree.add(at, 2.0).unwrap();
        assert_eq!((octree.eval(point(at)), octree.wavelets()), (2.0, 1));
        assert_eq!(octree.prune(2.0), 2.0);
        assert_eq!(octree.words(), 0);
    }
    check([1 << 24]);
    check([1 << 24, 1 << 16]);
    check([1 << 16, 1 << 24]);
    check([4, 1 << 14, 1 << 24]);
    check([1 << 24, 1 << 8, 1 << 8]);
}

#[test]
fn bad_wavelets_are_refused() {
    let mut octree = fresh([9, 9], (Wavelet::Approximating, Stencil::Radial), []);
    assert_eq!(octree.add([9, 0], 1.0), Err(OctreeError::Outside));
    assert_eq!(octree.add([1, 1], f32::NAN), Err(OctreeError::NotFinite));
    assert_eq!(octree.set([1, 1], 1.0), Err(OctreeError::NotInterpolating));
    assert_eq!(octree.remove([1, 1]), None);
    assert_eq!(octree.vertices(), 4);
}
