//! An octree's way from samples to wavelets and back to a file: `set`, `prune`, `from_samples` and
//! `from_field`.

use std::collections::BTreeMap;

use fastrand::Rng;
use supercube_core::Wavelet::{Approximating, Interpolating};
use supercube_core::{
    BuildOptions, Field, Goal, GrowingStore, Octree, OctreeError, Placement, Prefer, Serial, Shape,
    SliceStore, Source, Stencil,
};

use crate::dense;
use crate::octrees::{assert_same, fresh, samples_of, wavelets_of};
use crate::queries::files;
use crate::support::{
    Grid, STENCILS, decode, kinds, point, positions, random_wavelets, write_octree,
};

macro_rules! on_many_shapes {
    ($check:ident, $seed:literal) => {
        let rng = &mut Rng::with_seed($seed);
        for round in 0..6 {
            let mut size = |most: usize| if round == 0 { most } else { rng.usize(1..=most) };
            let sizes = ([size(129)], [size(33), size(33)], [size(17), size(9), size(9)]);
            $check(rng, sizes.0);
            $check(rng, sizes.1);
            $check(rng, sizes.2);
        }
    };
}

fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp).unwrap()
}

fn check_set<const D: usize>(rng: &mut Rng, sizes: [usize; D]) {
    // With cells of equal widths and whole values, nothing rounds.
    let is_exact = sizes.iter().all(|size| (size - 1).is_power_of_two());
    for stencil in STENCILS {
        let wavelets =
            random_wavelets(rng, sizes, 8).into_iter().map(|(at, own)| (at, (4.0 * own).round()));
        let mut octree = fresh(sizes, (Interpolating, stencil), wavelets);
        let mut expected = samples_of(&octree);
        for (at, _) in random_wavelets(rng, sizes, 12) {
            let value = rng.i32(-5..5) as f32;
            octree.set(at, value).unwrap();
            expected[positions(sizes).position(|other| other == at).unwrap()] = value;
            let error = largest_difference(&samples_of(&octree), &expected);
            assert!(error <= if is_exact { 0.0 } else { 1e-5 }, "{error} {at:?} {sizes:?}");
        }
        assert_same(&octree, &fresh(sizes, (Interpolating, stencil), wavelets_of(&octree)), "");
    }
}

#[test]
fn set_changes_one_sample_and_no_other() {
    on_many_shapes!(check_set, 40);
}

#[test]
fn a_refused_sample_changes_nothing() {
    let (rng, sizes, words) = (&mut Rng::with_seed(41), [37, 20], &mut [0; 420]);
    for stencil in STENCILS {
        let kind = (Interpolating, stencil);
        let mut octree =
            Octree::new(Shape::new(sizes).unwrap(), kind.0, kind.1, SliceStore::new(words));
        // A wavelet of zero is the user's, and stays.
        octree.add([17, 9], 0.0).unwrap();
        let mut refusals = 0;
        for (at, value) in random_wavelets(rng, sizes, 60) {
            let before = fresh(sizes, kind, wavelets_of(&octree));
            assert_eq!(octree.set(at, f32::MAX), Err(OctreeError::NotFinite));
            if octree.set(at, value) == Err(OctreeError::Full) {
                assert_same(&octree, &before, "");
                refusals += 1;
            }
        }
        assert!(refusals > 5 && octree.wavelets() > 20);
        assert_eq!(octree.set([37, 0], 1.0), Err(OctreeError::Outside));
    }
}

fn check_prune<const D: usize>(rng: &mut Rng, sizes: [usize; D]) {
    for kind in kinds() {
        let wavelets = random_wavelets(rng, sizes, 60).into_iter();
        let mut octree =
            fresh(sizes, kind, wavelets.map(|(at, own)| (at, own * 10f32.powi(rng.i32(-4..1)))));
        for tolerance in [0.0, 1e-3, 0.1, f32::INFINITY] {
            let (before, had) = (samples_of(&octree), wavelets_of(&octree));
            let told = octree.prune(tolerance);
            let change = largest_difference(&samples_of(&octree), &before);
            assert!(told <= tolerance && (told - change).abs() < 1e-6, "{told} {change} {kind:?}");
            assert_same(&octree, &fresh(sizes, kind, wavelets_of(&octree)), "");
            // No larger wavelet went than one that stayed, and none stayed that is far too small.
            let is_corner = |at: [usize; D]| (0..D).all(|a| at[a] == 0 || at[a] == sizes[a] - 1);
            let (stayed, went): (Vec<_>, Vec<_>) = had
                .into_iter()
                .filter(|own| !is_corner(own.0))
                .partition(|own| octree.coefficient(own.0).is_some());
            let least = stayed.iter().fold(f32::INFINITY, |least, own| least.min(own.1.abs()));
            assert!(least >= tolerance / 8.0 && went.iter().all(|own| own.1.abs() < least));
        }
        assert_eq!(octree.words(), 0);
    }
}

#[test]
fn prune_drops_the_smallest_wavelets_and_tells_the_change() {
    on_many_shapes!(check_prune, 42);
    let mut octree = fresh([9], (Approximating, Stencil::Radial), [([1], 0.0), ([3], 1e-30)]);
    assert_eq!([octree.prune(f32::NAN), octree.prune(-1.0)], [0.0; 2]);
    assert_eq!(octree.wavelets(), 2);
    assert_eq!((octree.prune(0.0), octree.wavelets()), (0.0, 1));
}

#[test]
fn a_small_store_follows_a_drifting_field_without_end() {
    let (sizes, words) = ([65, 50], &mut [0; 2400]);
    let mut octree = Octree::new(
        Shape::new(sizes).unwrap(),
        Interpolating,
        Stencil::Radial,
        SliceStore::new(words),
    );
    let mut prunes = 0;
    for time in 0..12 {
        let field =
            Grid::from_fn(sizes, |[x, y]| (0.07 * x + time as f32).sin() * (0.05 * y).cos());
        let mut added = 0.0;
        for at in positions(sizes) {
            if octree.set(at, field.at(at)).is_err() {
                added += octree.prune(0.01);
                prunes += 1;
                octree.set(at, field.at(at)).unwrap();
            }
        }
        let error = largest_difference(&samples_of(&octree), &field.samples);
        assert!(error <= added + 1e-5 && error < 0.04, "{error} {added}");
    }
    assert!(prunes > 24, "{prunes}");
}

fn check_subset<const D: usize>(rng: &mut Rng, sizes: [usize; D]) {
    let kept = BTreeMap::from_iter(random_wavelets(rng, sizes, 40));
    let mut shuffled = Vec::from_iter(kept.clone());
    rng.shuffle(&mut shuffled);
    let shape = Shape::new(sizes).unwrap();
    let octree = Octree::from_samples(shape, shuffled, GrowingStore::<D>::new()).unwrap();
    // Radial interpolation means that no other sample has an interpolating wavelet.
    let function = Grid { sizes, samples: samples_of(&octree) };
    for (at, coefficient) in positions(sizes).zip(dense::forward(&function, Interpolating)) {
        let error = kept.get(&at).map_or(coefficient as f32, |value| value - function.at(at));
        assert!(error.abs() < 1e-5, "{error} at {at:?} of {sizes:?}");
    }
    assert_same(&octree, &fresh(sizes, (Interpolating, Stencil::Radial), wavelets_of(&octree)), "");
}

#[test]
fn a_subset_of_the_samples_is_interpolated_radially() {
    on_many_shapes!(check_subset, 43);
}

fn check_loading<const D: usize>(rng: &mut Rng, sizes: [usize; D]) {
    for (file, stencil) in files(sizes).iter().zip(STENCILS.into_iter().cycle()) {
        let field = Field::<D>::from_bytes(file).unwrap();
        let loaded = Octree::from_field(&field, stencil, GrowingStore::<D>::new());
        if field.has_missing() {
            assert_eq!(loaded.unwrap_err(), OctreeError::Missing);
            continue;
        }
        let (mut octree, mut expected) = (loaded.unwrap(), decode(&field, [0; D], sizes));
        let index = rng.usize(..expected.len());
        expected[index] = 7.0;
        octree.set(positions(sizes).nth(index).unwrap(), 7.0).unwrap();
        let written = write_octree(&octree, None);
        let values = decode(&Field::from_bytes(&written).unwrap(), [0; D], sizes);
        assert!(largest_difference(&values, &expected) < 2e-5, "{sizes:?} {field:?}");
    }
    // Rounding in the file makes up no wavelets.
    for stencil in STENCILS {
        let octree = fresh(sizes, (Interpolating, stencil), random_wavelets(rng, sizes, 20));
        let file = write_octree(&octree, None);
        let loaded = Octree::from_field(
            &Field::<D>::from_bytes(&file).unwrap(),
            stencil,
            GrowingStore::<D>::new(),
        );
        assert_eq!(loaded.unwrap().wavelets(), octree.wavelets(), "{sizes:?} {stencil:?}");
    }
}

#[test]
fn a_field_is_loaded_edited_and_written_again() {
    on_many_shapes!(check_loading, 44);
}

#[test]
fn loading_keeps_the_placement_and_every_bit_of_integers() {
    let rng = &mut Rng::with_seed(45);
    let grid = Grid::from_fn([33, 17], |_| (1_000_000 + rng.u32(..3)) as f32);
    let mut placement = Placement::IDENTITY;
    placement.origin = [5.0, -2.0, 0.0];
    let load = |file: &[u8]| {
        Octree::from_field(
            &Field::<2>::from_bytes(file).unwrap(),
            Stencil::Radial,
            GrowingStore::<2>::new(),
        )
    };
    let octree = load(&grid.build(0.0, Prefer::Size)).unwrap().with_placement(placement);
    assert_eq!(samples_of(&octree), grid.samples);
    let again = load(&write_octree(&octree, None)).unwrap();
    assert_eq!((again.placement(), again.eval_world([6.0, 1.0])), (placement, grid.at([1, 3])));

    let mut options = BuildOptions::new(Goal::MaxError(1.0));
    options.wrap = [true, false];
    assert_eq!(
        load(&grid.try_build(options, &Serial).unwrap()).unwrap_err(),
        OctreeError::Periodic
    );
}

#[test]
fn writing_asks_for_what_the_octree_holds() {
    for kind in kinds() {
        let octree = fresh([513; 3], kind, [([301, 77, 511], 1.0)]);
        let file = write_octree(&octree, None);
        assert!(octree.unmasked_output_len(&Serial) < 2 * file.len() + 4096, "{kind:?}");
        assert!(4 * octree.scratch_len(&Serial) < 36_000);
        let at = point([301, 77, 511]);
        assert!((Field::from_bytes(&file).unwrap().eval(at) - octree.eval(at)).abs() < 1e-6);
    }
}

#[test]
fn a_mask_of_missing_samples_has_room() {
    let rng = &mut Rng::with_seed(46);
    for sizes in [[300, 300], [900, 900]] {
        let holed = Grid::from_fn(sizes, |_| if rng.bool() { f32::NAN } else { 0.0 });
        let (octree, source) = (
            fresh(sizes, (Interpolating, Stencil::Radial), []),
            Source::new(holed.shape(), &holed.samples),
        );
        let output = &mut vec![0; octree.output_len(&Serial)];
        let scratch = &mut vec![0.0; octree.scratch_len(&Serial)];
        let len = octree
            .write(Some(&source), supercube_core::Buffers::new(output, scratch), &Serial)
            .unwrap();
        assert_eq!(holed.error_of(&Field::from_bytes(&output[..len]).unwrap()), 0.0);
    }
}
