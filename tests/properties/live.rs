//! An octree answers queries, rays, isolines and surfaces itself, also after edits.

use std::array;
use std::collections::HashMap;

use fastrand::Rng;
use supercube_core::surface::{Isosurface, Mesh, Ray, isolines};
use supercube_core::{Field, GrowingStore, Interval, Octree, Serial, Tree};

use crate::dense;
use crate::octrees::{fresh, wavelets_of};
use crate::support::{Grid, kinds, point, positions, random_point, random_wavelets, write_octree};

/// An octree of each kind with a history of edits, and its function from the dense transform.
fn edited<const D: usize>(sizes: [usize; D]) -> Vec<(Octree<D, GrowingStore<D>>, Grid<D>)> {
    let rng = &mut Rng::with_seed(50);
    let edit = |kind| {
        let mut octree = fresh(sizes, kind, random_wavelets(rng, sizes, 10));
        let passing = random_wavelets(rng, sizes, 6);
        passing.iter().for_each(|&(at, own)| octree.add(at, 1e30 * own).unwrap());
        random_wavelets(rng, sizes, 12)
            .into_iter()
            .for_each(|(at, own)| octree.add(at, own).unwrap());
        passing.iter().for_each(|&(at, _)| _ = octree.remove(at));
        let expected = dense::inverse(sizes, kind.0, &wavelets_of(&octree));
        (octree, expected)
    };
    kinds().map(edit).collect()
}

macro_rules! on_many_shapes {
    ($check:ident) => {
        $check([300]);
        $check([2]);
        $check([70, 45]);
        $check([1, 34]);
        $check([33, 33, 17]);
        $check([35, 18, 22]);
        $check([20, 1, 12]);
    };
}

fn check_queries<const D: usize>(sizes: [usize; D]) {
    let rng = &mut Rng::with_seed(51);
    for (octree, expected) in edited(sizes) {
        let mut points = Vec::from_iter((0..300).map(|_| random_point(rng, sizes)));
        points.extend(positions(sizes).step_by(3).map(point));
        let (mut values, mut cursor) = (vec![0.0; points.len()], octree.cursor());
        octree.eval_many(&points, &mut values);
        for (&at, value) in points.iter().zip(values) {
            assert!((f64::from(value) - expected.interpolate(at)).abs() < 1e-5, "{at:?} {sizes:?}");
            assert_eq!([octree.eval(at), octree.eval_checked(at).unwrap()], [value; 2]);
            assert_eq!(cursor.eval_with_gradient(at), (value, octree.gradient(at)));
            for (axis, slope) in octree.gradient(at).into_iter().enumerate() {
                let lower = at[axis].floor().min(sizes[axis].saturating_sub(2) as f32);
                let [a, b] = [lower, lower + 1.0].map(|x| {
                    expected.interpolate(array::from_fn(|a| if a == axis { x } else { at[a] }))
                });
                assert!((f64::from(slope) - (b - a)).abs() < 1e-5, "{at:?} {sizes:?}");
            }
        }
        assert_eq!(octree.eval([-3.0; D]), octree.eval([0.0; D]));
        assert!(octree.eval([f32::NAN; D]).is_nan() && octree.eval_checked([-3.0; D]).is_none());
    }
}

#[test]
fn values_gradients_batches_and_cursors_match_the_dense_transform() {
    on_many_shapes!(check_queries);
}

/// Checks that the bounds are those of the leaves' corners, and returns them.
fn check_bounds<const D: usize, T: Tree<D>>(tree: &T, node: &T::Node) -> Interval {
    let ends: Vec<f32> = if tree.is_leaf(node) {
        tree.cell(node).corners().to_vec()
    } else {
        let children = (0..1 << D).filter_map(|corner| tree.child(node, corner));
        children
            .map(|child| check_bounds(tree, &child))
            .flat_map(|own| [own.low, own.high])
            .collect()
    };
    let [low, high] = [f32::min, f32::max].map(|pick| ends.iter().copied().reduce(pick).unwrap());
    let bounds = tree.bounds(node);
    assert!([low - bounds.low, bounds.high - high].iter().all(|gap| (0.0..1e-4).contains(gap)));
    Interval { low, high }
}

fn check_promises<const D: usize>(sizes: [usize; D]) {
    for (octree, _) in edited(sizes) {
        crate::trees::check(&octree, &octree.root(), &mut HashMap::new());
        check_bounds(&octree, &octree.root());
        let (mut corners, mut volume) = (HashMap::new(), 0);
        for leaf in octree.leaves() {
            volume += (0..D).map(|a| (leaf.max()[a] - leaf.min()[a]).max(1)).product::<u32>();
            for (corner, &value) in leaf.corners().iter().enumerate() {
                corners.insert(
                    array::from_fn::<_, D, _>(|a| [leaf.min(), leaf.max()][corner >> a & 1][a]),
                    value,
                );
            }
        }
        assert_eq!(volume as usize, sizes.iter().map(|size| (size - 1).max(1)).product());
        // A corner in the middle of a leaf's edge has exactly the mean of the edge's ends.
        for leaf in octree.leaves().filter(|leaf| leaf.level() > 0) {
            for (corner, axis) in
                (0..1 << D).flat_map(|corner| (0..D).map(move |axis| (corner, axis)))
            {
                let mut middle: [u32; D] =
                    array::from_fn(|a| [leaf.min(), leaf.max()][corner >> a & 1][a]);
                middle[axis] = leaf.min()[axis] + (1 << (leaf.level() - 1));
                let is_whole = leaf.max()[axis] - leaf.min()[axis] == 1 << leaf.level();
                let mean = leaf.corners()[corner] * 0.5 + leaf.corners()[corner ^ 1 << axis] * 0.5;
                assert!(
                    !is_whole || corners.get(&middle).is_none_or(|&own| own == mean),
                    "{leaf:?}"
                );
            }
        }
    }
}

#[test]
fn an_octree_keeps_a_trees_promises_with_tight_bounds() {
    on_many_shapes!(check_promises);
}

#[test]
fn surfaces_are_closed_and_rays_hit_what_the_files_hit() {
    let (rng, mut hits) = (&mut Rng::with_seed(52), 0);
    for sizes in [[33, 33, 33], [41, 19, 26], [2, 23, 3]] {
        for (octree, _) in edited(sizes) {
            let file = write_octree(&octree, None);
            let field = Field::<3>::from_bytes(&file).unwrap();
            let values = [0.11, 0.0, octree.eval(random_point(rng, sizes).map(f32::round))];
            for value in values {
                let (mut surface, mut mesh) = (Isosurface::new(value), Mesh::default());
                surface.close = true;
                surface.extract(&octree, &Serial, &mut mesh);
                assert!(mesh.is_closed() && (value != 0.11 || mesh.triangles.len() > 8));
            }
            for _ in 0..40 {
                let ray = Ray::new(random_point(rng, sizes), [(); 3].map(|()| rng.f32() - 0.5));
                let [own, filed] = [ray.cast(&octree, 0.11), ray.cast(&field, 0.11)]
                    .map(|hit| hit.map_or(-1.0, |hit| hit.t));
                assert!((own - filed).abs() < 0.01, "{own} {filed}");
                hits += usize::from(own > 0.0);
            }
        }
    }
    assert!(hits > 100, "{hits}");
}

#[test]
fn isolines_lie_on_their_value() {
    for (octree, expected) in edited([70, 45]) {
        let mut count = 0;
        isolines(&octree, 0.11, |line| {
            count += line.points.len();
            for at in line.points {
                assert!((expected.interpolate(at.map(|x| x as f32)) - 0.11).abs() < 1e-3);
            }
        });
        assert!(count > 20);
    }
}
