use std::array;

use fastrand::Rng;
use supercube_core::{
    Buffers, BuildOptions, CoordinateSystem, DecodeError, Encoder, Field, Goal, GrowingStore,
    Octree, Placement, Prefer, Serial, Shape, Stencil, Wavelet,
};

use crate::support::{Grid, random_point, random_wavelets, write_octree};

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
fn the_map_in_f32_is_close_to_the_one_in_f64() {
    let rng = &mut Rng::with_seed(34);
    let grid = Grid::from_fn([9, 8, 7], |[x, ..]| x);
    // A volume of steps of 1e-15 would be too small for an `f32`.
    for size in [1e-15, 0.25, 3e12] {
        let mut part = |own: bool| size * (rng.f64() - 0.5 + if own { 2.0 } else { 0.0 });
        let axes = array::from_fn(|axis| array::from_fn(|other| part(axis == other)));
        let placement = Placement::new([20.0 * size, -9.0 * size, 0.0], axes);
        let bytes = placed(&grid, placement);
        let map = Field::<3>::from_bytes(&bytes).unwrap().world_to_grid_f32().unwrap();
        let found = map.point(placement.to_world([3.0, 5.5, 1.0]).map(|part| part as f32));
        assert!(
            found.into_iter().zip([3.0, 5.5, 1.0]).all(|(a, b)| (a - b).abs() < 1e-4),
            "{found:?}"
        );
    }
    let flat = placed(&grid, Placement::aligned([0.0; 3], [1.0, 0.0, 1.0]));
    assert_eq!(Field::<3>::from_bytes(&flat).unwrap().world_to_grid_f32(), None);
}

#[test]
fn a_longitude_moves_to_the_turn_nearest_the_grid() {
    let grid = Grid::from_fn([21, 3], |[x, _]| x);
    let placement = Placement::aligned([340.0, 0.0, 0.0], [2.0, 1.0, 1.0]);
    let bytes = placed(&grid, placement.with_system(CoordinateSystem::Geographic(4326)));
    let field = Field::<2>::from_bytes(&bytes).unwrap();
    // The grid runs from 20° west to 20° east. The last two points lie beside it.
    for (longitude, x) in
        [(350.0, 5.0), (-10.0, 5.0), (10.0, 15.0), (730.0, 15.0), (-22.0, -1.0), (22.0, 21.0)]
    {
        assert_eq!(field.world_to_grid().unwrap().point([longitude, 1.0]), [x, 1.0]);
        assert_eq!(field.world_to_grid_f32().unwrap().point([longitude as f32, 1.0]), [x, 1.0]);
        assert_eq!(field.eval_world([longitude, 1.0]), x.clamp(0.0, 20.0));
    }
    let metres = placed(&grid, placement);
    assert_eq!(Field::<2>::from_bytes(&metres).unwrap().eval_world([-10.0, 1.0]), 0.0);
}

fn placed<const D: usize>(grid: &Grid<D>, placement: Placement) -> Vec<u8> {
    let options = BuildOptions::new(Goal::MaxError(0.0));
    let encoder = Encoder::new(grid.source().with_placement(placement), options, &Serial).unwrap();
    let (mut output, mut scratch) =
        (vec![0; encoder.output_len()], vec![0.0; encoder.scratch_len()]);
    let len = encoder.write(Buffers::new(&mut output, &mut scratch)).unwrap();
    output[..len].to_vec()
}

#[test]
fn world_coordinates_follow_the_placement() {
    let grid = Grid::from_fn([9, 9], |[x, y]| x + 10.0 * y);
    let mut placement = Placement::aligned([100.0, 200.0, 0.0], [1.0; 3]);
    placement.axes[..2].copy_from_slice(&[[0.0, 2.0, 0.0], [-4.0, 0.0, 0.0]]);
    let bytes = placed(&grid, placement);
    let field = Field::<2>::from_bytes(&bytes).unwrap();
    assert_eq!(field.placement(), placement);
    assert_eq!(field.eval_world([100.0 - 4.0 * 5.0, 200.0 + 2.0 * 3.0]), 53.0);
    assert_eq!(placement.inverse().unwrap().gradient(field.gradient([3.0, 5.0])), [-2.5, 0.5]);
}
