use std::array;

use fastrand::Rng;
use supercube_core::{
    DecodeError, Field, GrowingStore, Octree, Placement, Prefer, Serial, Shape, Stencil, Wavelet,
};

use crate::support::{Grid, decode, point, positions, random_point, random_wavelets, write_octree};

/// A file of each kind: offsets, bricks, lossless, with missing samples, multilinear and radial.
pub fn files<const D: usize>(sizes: [usize; D]) -> Vec<Vec<u8>> {
    let grid = Grid::landscape(sizes, 30);
    let mut files = vec![
        grid.build(0.03, Prefer::Size),
        grid.build(0.003, Prefer::Speed),
        grid.map(|v| (v * 9.0).round()).build(0.0, Prefer::Size),
        grid.map(|v| if v > 1.1 { f32::NAN } else { v }).build(0.03, Prefer::Size),
    ];
    for stencil in [Stencil::Multilinear, Stencil::Radial] {
        let mut octree =
            Octree::new(grid.shape(), Wavelet::Approximating, stencil, GrowingStore::<D>::new());
        octree.extend(random_wavelets(&mut Rng::with_seed(31), sizes, 40)).unwrap();
        files.push(write_octree(&octree, None));
    }
    files
}

fn same(a: f32, b: f32) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}

fn for_each_field<const D: usize>(sizes: [usize; D], mut check: impl FnMut(&Field<D>, &mut Rng)) {
    for bytes in files(sizes) {
        check(&Field::from_bytes(&bytes).unwrap(), &mut Rng::with_seed(32));
    }
}

macro_rules! in_every_dimension {
    ($check:ident) => {
        $check([1500]);
        $check([150, 131]);
        $check([1, 70]);
        $check([43, 38, 34]);
        $check([40, 1, 22]);
    };
}

#[test]
fn batches_cursors_and_boxes_give_the_bits_of_single_queries() {
    fn check<const D: usize>(sizes: [usize; D]) {
        for_each_field(sizes, |field, rng| {
            let mut at = random_point(rng, sizes);
            let mut walk = || {
                at = if rng.u32(..20) == 0 {
                    random_point(rng, sizes)
                } else {
                    at.map(|x| x + rng.f32() * 1.4 - 0.5)
                };
                if rng.u32(..50) == 0 {
                    at.map(|x| [f32::NAN, f32::INFINITY, -1e30, x.round(), x][rng.usize(..5)])
                } else {
                    at
                }
            };
            let points: Vec<_> = (0..5003).map(|_| walk()).collect();
            let (mut values, mut cursor) = (vec![0.0; points.len()], field.cursor());
            field.eval_many(&points, &mut values);
            for (&at, &value) in points.iter().zip(&values) {
                let (with_gradient, gradient) = cursor.eval_with_gradient(at);
                assert!(same(field.eval(at), value) && same(cursor.eval(at), value), "{at:?}");
                assert!(same(with_gradient, value));
                assert!(gradient.into_iter().zip(field.gradient(at)).all(|(a, b)| same(a, b)));
            }
            for _ in 0..30 {
                let first = sizes.map(|size| rng.usize(..size));
                let size =
                    array::from_fn(|axis| rng.usize(1..=(sizes[axis] - first[axis]).min(19)));
                for (at, value) in positions(size).zip(decode(field, first, size)) {
                    assert!(same(
                        field.eval(point(array::from_fn(|axis| first[axis] + at[axis]))),
                        value
                    ));
                }
            }
        });
    }
    in_every_dimension!(check);
}

#[test]
fn the_function_is_continuous_across_faces() {
    fn check<const D: usize>(sizes: [usize; D]) {
        for_each_field(sizes, |field, rng| {
            for _ in 0..5000 {
                let (mut above, axis) = (random_point(rng, sizes), rng.usize(..D));
                above[axis] = above[axis].round();
                let mut below = above;
                below[axis] = below[axis].next_down();
                let ((value, slope), other) = (field.eval_with_gradient(below), field.eval(above));
                let jump = (value + slope[axis] * (above[axis] - below[axis]) - other).abs();
                assert!(jump < 1e-5 || jump.is_nan() && field.has_missing(), "{jump} at {above:?}");
            }
        });
    }
    in_every_dimension!(check);
}

#[test]
fn gradients_match_differences() {
    fn check<const D: usize>(sizes: [usize; D]) {
        for_each_field(sizes, |field, rng| {
            for _ in 0..1000 {
                let at = random_point(rng, sizes).map(|x| x.floor() + 0.25 + rng.f32() / 2.0);
                for (axis, slope) in field.gradient(at).into_iter().enumerate() {
                    let moved = |by: f32| {
                        field.eval(array::from_fn(|a| {
                            if a == axis { at[a].floor() + by } else { at[a] }
                        }))
                    };
                    let miss = (slope - (moved(0.75) - moved(0.25)) * 2.0).abs();
                    assert!(
                        miss < 1e-4 || miss.is_nan() && field.has_missing(),
                        "{miss} at {at:?}"
                    );
                }
            }
        });
    }
    in_every_dimension!(check);
}

#[test]
fn leaves_tile_the_domain_and_hold_the_function() {
    fn check<const D: usize>(sizes: [usize; D]) {
        let mut largest = 0;
        for_each_field(sizes, |field, rng| {
            let mut volume = 0;
            for leaf in field.leaves() {
                let extent: [u32; D] = array::from_fn(|axis| leaf.max()[axis] - leaf.min()[axis]);
                volume += extent.iter().map(|&extent| extent.max(1) as usize).product::<usize>();
                largest = largest.max(leaf.level());
                let within: [f32; D] = array::from_fn(|_| rng.u32(1..16) as f32 / 16.0);
                let own = Grid { sizes: [2; D], samples: leaf.corners().to_vec() }
                    .interpolate(within) as f32;
                let value = field
                    .eval(array::from_fn(|a| leaf.min()[a] as f32 + within[a] * extent[a] as f32));
                assert!((own - value).abs() < 1e-4 || own.is_nan() && value.is_nan(), "{leaf:?}");
            }
            assert_eq!(volume, sizes.iter().map(|size| (size - 1).max(1)).product());
        });
        assert!(largest >= 2);
    }
    in_every_dimension!(check);
}

#[test]
fn a_coarser_level_interpolates_its_own_nodes() {
    let sizes = [70, 45];
    for bytes in files(sizes).into_iter().take(3) {
        let field = Field::<2>::from_bytes(&bytes).unwrap();
        for (level, spacing) in [(0, 1.0), (1, 2.0), (3, 8.0), (5, 32.0)] {
            let ends = [32.0, 32.0 + spacing].map(|x| field.eval([x, 32.0]));
            let value = field.eval_at_level([32.0 + spacing / 4.0, 32.0], level);
            assert!((value - (0.75 * ends[0] + 0.25 * ends[1])).abs() < 1e-5);
        }
        assert_eq!(field.eval_at_level([69.0, 44.0], u32::MAX), field.eval([69.0, 44.0]));
    }
}

#[test]
fn points_outside_are_clamped_or_refused() {
    let bytes = &files([20, 12])[0];
    let field = Field::<2>::from_bytes(bytes).unwrap();
    assert_eq!(field.eval([-3.0, f32::INFINITY]), field.eval([0.0, 11.0]));
    assert_eq!(field.eval_checked([19.0, 0.0]), Some(field.eval([19.0, 0.0])));
    assert_eq!(
        [[19.01, 0.0], [0.0, -0.01], [f32::NAN, 1.0]].map(|at| field.eval_checked(at)),
        [None; 3]
    );
    assert!(field.eval([1.0, f32::NAN]).is_nan() && field.gradient([f32::NAN, 1.0])[0].is_nan());
    let size = Shape::new([2, 2]).unwrap();
    assert_eq!(
        field.decode([19, 0], size, &mut [0.0; 4], &mut [0.0; 99]),
        Err(DecodeError::Outside)
    );
    assert_eq!(field.decode([0, 0], size, &mut [0.0; 4], &mut [0.0; 9]), Err(DecodeError::Buffer));
}

#[test]
fn world_coordinates_follow_the_placement() {
    let grid = Grid::from_fn([9, 9], |[x, y]| x + 10.0 * y);
    let mut placement = Placement::aligned([100.0, 200.0, 0.0], [1.0; 3]);
    placement.axes[..2].copy_from_slice(&[[0.0, 2.0, 0.0], [-4.0, 0.0, 0.0]]);
    let options = supercube_core::BuildOptions::new(supercube_core::Goal::MaxError(0.0));
    let encoder =
        supercube_core::Encoder::new(grid.source().with_placement(placement), options, &Serial)
            .unwrap();
    let (output, scratch) = (&mut [0; 4096], &mut [0.0; 1024]);
    let len = encoder.write(supercube_core::Buffers::new(output, scratch)).unwrap();
    let field = Field::<2>::from_bytes(&output[..len]).unwrap();
    assert_eq!(field.placement(), placement);
    assert_eq!(field.eval_world([100.0 - 4.0 * 5.0, 200.0 + 2.0 * 3.0]), 53.0);
    assert_eq!(placement.inverse().unwrap().gradient(field.gradient([3.0, 5.0])), [-2.5, 0.5]);
}
