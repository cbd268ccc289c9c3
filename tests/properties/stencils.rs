use std::array;

use fastrand::Rng;
use supercube_core::Stencil::{Grid as Full, Internal, Multilinear, Radial};
use supercube_core::Wavelet::{Approximating, Interpolating};
use supercube_core::{Field, GrowingStore, Octree, Shape, Stencil, Wavelet};

use crate::dense;
use crate::support::{
    Grid, decode, kinds, point, positions, random_point, random_wavelets, write_octree,
};

/// The vertices in the support of one wavelet, far from the boundary.
fn count<const D: usize>(wavelet: Wavelet, stencil: Stencil, odd: [usize; D]) -> usize {
    let mut octree =
        Octree::new(Shape::new([65; D]).unwrap(), wavelet, stencil, GrowingStore::<D>::new());
    let centre = odd.map(|odd| 26 + odd);
    octree.extend([(centre, 1.0)]).unwrap();
    let reach = odd.map(|odd| [2, if wavelet == Approximating { 3 } else { 1 }][odd]);
    let support = positions(reach.map(|reach| 2 * reach + 1));
    support.filter_map(|at| octree.vertex(array::from_fn(|a| centre[a] + at[a] - reach[a]))).count()
}

#[test]
fn insertions_give_table_1_with_the_optimal_radial_row() {
    let table = [
        (Approximating, Full, [7, 49, 35, 343, 245, 175]),
        (Approximating, Internal, [7, 37, 25, 181, 119, 79]),
        (Approximating, Multilinear, [5, 25, 15, 125, 75, 45]),
        (Approximating, Radial, [5, 21, 13, 83, 53, 37]),
        (Interpolating, Full, [3, 9, 15, 27, 45, 75]),
        (Interpolating, Internal, [3, 9, 9, 27, 19, 27]),
        (Interpolating, Multilinear, [3, 9, 9, 27, 19, 27]),
        (Interpolating, Radial, [3, 9, 7, 27, 17, 19]),
    ];
    for (wavelet, stencil, row) in table {
        for turn in 0..3 {
            let turned = |odd: [usize; 3]| array::from_fn::<_, 3, _>(|axis| odd[(axis + turn) % 3]);
            let counted = [
                count(wavelet, stencil, [1]),
                count(wavelet, stencil, [1, 1]),
                count(wavelet, stencil, [turn % 2, 1 - turn % 2]),
                count(wavelet, stencil, [1, 1, 1]),
                count(wavelet, stencil, turned([1, 1, 0])),
                count(wavelet, stencil, turned([1, 0, 0])),
            ];
            assert_eq!(counted, row, "{wavelet:?} {stencil:?}");
        }
    }
}

fn check_against_dense<const D: usize>(
    rng: &mut Rng,
    sizes: [usize; D],
    wavelet: Wavelet,
    stencil: Stencil,
) {
    let count = rng.usize(1..12);
    let wavelets = random_wavelets(rng, sizes, count);
    let expected = dense::inverse(sizes, wavelet, &wavelets);
    let mut octree = Octree::new(expected.shape(), wavelet, stencil, GrowingStore::<D>::new());
    octree.extend(wavelets.iter().copied()).unwrap();
    let context = format!("{sizes:?} {wavelet:?} {stencil:?} {wavelets:?}");

    let bytes = write_octree(&octree, Some(&expected.source()));
    let field = Field::<D>::from_bytes(&bytes).unwrap();
    assert!(field.max_error() < 1e-5, "{context}");
    for (position, decoded) in positions(sizes).zip(decode(&field, [0; D], sizes)) {
        assert!((decoded - expected.at(position)).abs() < 1e-5, "{context}");
        assert!(
            octree.vertex(position).is_none_or(|value| (value - decoded).abs() < 1e-5),
            "{context}"
        );
        if rng.u32(..8) == 0 {
            assert_eq!(field.eval(point(position)), decoded, "{context}");
        }
    }
    for _ in 0..10 {
        let at = random_point(rng, sizes);
        for value in [octree.eval(at), field.eval(at)] {
            assert!((f64::from(value) - expected.interpolate(at)).abs() < 1e-5, "{context}");
        }
    }
}

#[test]
fn sparse_equals_dense_for_random_wavelets() {
    let rng = &mut Rng::with_seed(3);
    for (wavelet, stencil) in kinds() {
        for round in 0..24 {
            let mut size = |most: usize| if round % 4 == 0 { most } else { rng.usize(1..=most) };
            let sizes = ([size(257)], [size(65), size(65)], [size(17), size(33), size(17)]);
            check_against_dense(rng, sizes.0, wavelet, stencil);
            check_against_dense(rng, sizes.1, wavelet, stencil);
            check_against_dense(rng, sizes.2, wavelet, stencil);
        }
    }
}

#[test]
fn sparse_equals_dense_on_every_shape_up_to_9_cubed() {
    let rng = &mut Rng::with_seed(4);
    for last in positions([9; 3]) {
        for (wavelet, stencil) in kinds() {
            check_against_dense(rng, last.map(|at| at + 1), wavelet, stencil);
        }
    }
}

#[test]
fn saturation_takes_exactly_the_wavelets_that_add_no_vertex() {
    let rng = &mut Rng::with_seed(5);
    for (wavelet, stencil) in kinds() {
        let sizes = [rng.usize(9..22), rng.usize(1..12), rng.usize(1..10)];
        let all = Grid::from_fn(sizes, |_| 0.5 + rng.f32());
        let mut plain = Octree::new(all.shape(), wavelet, stencil, GrowingStore::<3>::new());
        plain.extend(random_wavelets(rng, sizes, 5)).unwrap();
        let mut saturated = plain.clone();
        saturated.saturate(|position| all.at(position));
        assert_eq!(saturated.vertices(), plain.vertices());

        let mut kept = Vec::new();
        for position in positions(sizes).filter(|&position| plain.vertex(position).is_some()) {
            let mut tried = plain.clone();
            tried.add(position, 1.0).unwrap();
            let coefficient = saturated.coefficient(position);
            assert_eq!(coefficient.is_some(), tried.vertices() == plain.vertices(), "{position:?}");
            kept.extend(coefficient.map(|coefficient| (position, coefficient)));
        }
        let bytes = write_octree(&saturated, None);
        assert!(
            dense::inverse(sizes, wavelet, &kept).error_of(&Field::from_bytes(&bytes).unwrap())
                < 1e-4
        );
    }
}
