//! Fields of every stored kind for the tests of level sets, and the promises of their trees.

use std::collections::HashMap;

use fastrand::Rng;
use supercube_core::surface::Ray;
use supercube_core::{Field, GrowingStore, Octree, Prefer, Shape, Stencil, Tree, Wavelet};

use crate::support::{Grid, PREFERENCES, kinds, point, positions, random_wavelets, write_octree};

/// Files with leaves of many sizes side by side, in each layout, and one with missing samples last.
pub fn files<const D: usize>(sizes: [usize; D], seed: u64) -> Vec<Vec<u8>> {
    let (mut rng, landscape) = (Rng::with_seed(seed), Grid::landscape(sizes, seed));
    let octrees = kinds().map(|(wavelet, stencil)| {
        let shape = Shape::new(sizes).unwrap();
        let mut octree = Octree::new(shape, wavelet, stencil, GrowingStore::<D>::new());
        let corners =
            positions([2; D]).map(|ends| std::array::from_fn(|a| ends[a] * (sizes[a] - 1)));
        let mut wavelets: HashMap<_, _> =
            random_wavelets(&mut rng, sizes, 30).into_iter().collect();
        wavelets.extend(corners.map(|corner| (corner, rng.f32() - 0.5)));
        let mut wavelets: Vec<_> = wavelets.into_iter().collect();
        wavelets.sort_by_key(|&(position, _)| position);
        octree.extend(wavelets).unwrap();
        write_octree(&octree, None)
    });
    let holed = Grid::from_fn(sizes, |at| {
        let is_missing = (4.0..9.0).contains(&at[0]) && at[D - 1] > 2.0;
        if is_missing { f32::NAN } else { landscape.at(at.map(|at| at as usize)) }
    });
    let built = [
        landscape.build(0.1, Prefer::Size),
        landscape.build(0.004, Prefer::Size),
        landscape.build(0.02, Prefer::Speed),
        landscape.map(|value| (value * 9.0).round()).build(0.0, Prefer::Size),
        holed.build(0.03, Prefer::Size),
    ];
    octrees.chain(built).collect()
}

pub fn check<const D: usize, T: Tree<D>>(
    tree: &T,
    node: &T::Node,
    seen: &mut HashMap<[u32; D], u32>,
) {
    let (cell, bounds) = (tree.cell(node), tree.bounds(node));
    let sizes: [usize; D] = std::array::from_fn(|a| (cell.max()[a] - cell.min()[a]) as usize + 1);
    let values: Vec<_> = positions(sizes)
        .map(|at| tree.eval(point(std::array::from_fn(|a| at[a] + cell.min()[a] as usize))))
        .collect();
    for value in values.iter().filter(|value| !value.is_nan()) {
        assert!((bounds.low..=bounds.high).contains(value), "{value} in {cell:?} {bounds:?}");
    }
    for (corner, value) in cell.corners().iter().enumerate() {
        let sample = std::array::from_fn(|a| [cell.min(), cell.max()][corner >> a & 1][a]);
        assert_eq!(*seen.entry(sample).or_insert(value.to_bits()), value.to_bits(), "{cell:?}");
    }
    if cell.level() == 2 && tree.is_dense(node) {
        let mut samples = vec![0.0; values.len()];
        tree.samples(node, &mut samples, &mut vec![0.0; 2 * 7usize.pow(D as u32)]);
        assert!(samples.iter().zip(&values).all(|(a, b)| a == b || a.is_nan() && b.is_nan()));
    }
    if !tree.is_leaf(node) {
        (0..1 << D)
            .filter_map(|corner| tree.child(node, corner))
            .for_each(|child| check(tree, &child, seen));
    }
}

fn check_all<const D: usize>(sizes: [usize; D]) {
    for file in files(sizes, 5) {
        let field = Field::<D>::from_bytes(&file).unwrap();
        check(&field, &field.root(), &mut HashMap::new());
    }
}

#[test]
fn bounds_hold_every_value_and_cells_agree_on_their_corners() {
    check_all([300]);
    check_all([70, 45]);
    check_all([35, 18, 21]);
    check_all([20, 1, 12]);
}

#[test]
fn an_exact_ramp_has_few_leaves_and_a_flat_field_no_wavelet() {
    for sizes in [[65, 65, 65], [60, 37, 50]] {
        let ramp = Grid::from_fn(sizes, |[x, y, z]| x + 2.0 * y + 3.0 * z + x * y);
        let file = ramp.build(0.0, Prefer::Size);
        let field = Field::<3>::from_bytes(&file).unwrap();
        assert!(field.leaves().count() <= 64, "{} leaves", field.leaves().count());
        check(&field, &field.root(), &mut HashMap::new());

        for prefer in PREFERENCES {
            let file = ramp.map(|_| 7.0).build(0.0, prefer);
            let summary = Field::<3>::from_bytes(&file).unwrap().summary();
            assert_eq!((summary.wavelets, summary.vertices, summary.supercubes), (0, 8, 0));
        }
    }
}

#[test]
fn a_base_of_noise_counts_each_sample_once() {
    let rng = &mut Rng::with_seed(6);
    let file = Grid::from_fn([150, 131], |_| rng.f32()).build(1e-3, Prefer::Speed);
    assert_eq!(Field::<2>::from_bytes(&file).unwrap().summary().vertices, 150 * 131);
}

/// A search takes time for each cell that it cannot judge quickly.
#[test]
fn only_the_cells_beside_a_wavelet_have_to_be_split() {
    fn slow_cells<const D: usize, T: Tree<D>>(tree: &T, node: &T::Node) -> usize {
        if tree.cell(node).level() <= tree.quick_level() || tree.is_quick(node) {
            return 0;
        }
        let children = (0..1 << D).filter_map(|corner| tree.child(node, corner));
        1 + children.map(|child| slow_cells(tree, &child)).sum::<usize>()
    }
    fn check<const D: usize>(sizes: [usize; D], wavelet: [usize; D]) {
        let (shape, store) = (Shape::new(sizes).unwrap(), GrowingStore::<D>::new());
        let mut octree = Octree::new(shape, Wavelet::Interpolating, Stencil::Radial, store);
        octree.add(wavelet, 1.0).unwrap();
        let file = write_octree(&octree, None);
        let field = Field::<D>::from_bytes(&file).unwrap();
        assert!(slow_cells(&field, &field.root()) <= shape.root_level() as usize * (1 << D));
        let start = std::array::from_fn(|axis| if axis == 0 { 0.0 } else { wavelet[axis] as f32 });
        let hit =
            Ray::new(start, std::array::from_fn(|axis| f32::from(axis == 0))).cast(&field, 0.5);
        assert_eq!(hit.unwrap().t, wavelet[0] as f32 - 0.5);
    }
    check([1 << 20], [700_001]);
    check([1 << 14, 3, 3], [9001, 1, 1]);
    check([1025, 1025], [301, 777]);
}
