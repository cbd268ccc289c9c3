use std::array;

use fastrand::Rng;
use supercube_core::detail::{DetailError, RegionOfInterest};
use supercube_core::surface::{Mesh, Patchwork};
use supercube_core::{Serial, Tree, Wavelet};

use crate::checks::{assert_continuous, assert_near, capped, open_edges, watertight};
use crate::support::{Grid, point, positions};

/// A level of the ordinary transform, which skips no column, at every sample.
fn at_level<const D: usize>(grid: &Grid<D>, level: u32) -> Grid<D> {
    let (mut result, wavelet) = (grid.clone(), Wavelet::Approximating);
    wavelet.forward(grid.shape(), &mut result.samples, &Serial).unwrap();
    for (at, value) in positions(grid.sizes).zip(&mut result.samples) {
        if (0..D).any(|a| at[a] % (1 << level) != 0 && at[a] + 1 < grid.sizes[a]) {
            *value = 0.0;
        }
    }
    wavelet.inverse(grid.shape(), &mut result.samples, &Serial).unwrap();
    result
}

fn random_box<const D: usize>(rng: &mut Rng, sizes: [usize; D]) -> [[u32; D]; 2] {
    let min = sizes.map(|size| rng.u32(..size as u32));
    [min, min.map(|at| at + rng.u32(..12))]
}

fn nudged<const D: usize>(
    rng: &mut Rng,
    corners: [[u32; D]; 2],
    sizes: [usize; D],
) -> [[u32; D]; 2] {
    let shift: [i32; D] = array::from_fn(|_| rng.i32(-5..=5));
    corners.map(|corner| {
        let moved = |a: usize| corner[a].saturating_add_signed(shift[a] + rng.i32(-1..=1));
        let moved: [u32; D] = array::from_fn(moved);
        array::from_fn(|a| moved[a].min(sizes[a] as u32))
    })
}

fn check_levels<const D: usize>(sizes: [usize; D]) {
    let (grid, mut rng) = (Grid::landscape(sizes, 1), Rng::with_seed(2));
    for levels in [[0, 1], [0, 2], [0, 3], [1, 3], [2, 2], [0, 0], [1, 20]] {
        let [fine, coarse] = levels.map(|level| at_level(&grid, level));
        let (mut samples, mut corners) = (grid.samples.clone(), random_box(&mut rng, sizes));
        let mut region =
            RegionOfInterest::new(grid.shape(), &mut samples, corners, levels[0], levels[1])
                .unwrap();
        for _ in 0..3 {
            assert_continuous(&region);
            for at in positions(sizes) {
                let gap = |a: usize| {
                    let [p, q] = corners.map(|corner| (corner[a] as usize).min(sizes[a] - 1));
                    p.min(q).saturating_sub(at[a]).max(at[a].saturating_sub(p.max(q)))
                };
                match (0..D).map(gap).max().unwrap() {
                    0 => assert_near(region.eval(point(at)), fine.at(at), 0.0, &(at, levels)),
                    gap if gap >= 3 << levels[1] => {
                        assert_near(region.eval(point(at)), coarse.at(at), 0.0, &(at, levels));
                    }
                    _ => {}
                }
            }
            corners = nudged(&mut rng, corners, sizes);
            region.move_to(corners);
        }
    }
}

#[test]
fn the_box_has_the_fine_level_and_the_rest_the_coarse_one_of_the_full_transform() {
    check_levels([203]);
    check_levels([97, 82]);
    check_levels([40, 1]);
    check_levels([43, 30, 21]);
}

#[test]
fn a_thousand_random_moves_leave_the_data_as_it_was() {
    let sizes = [52, 41, 35];
    let (grid, mut rng) = (Grid::landscape(sizes, 3), Rng::with_seed(4));
    let (mut samples, mut corners, mut levels) = (grid.samples.clone(), [[9; 3], [20; 3]], [0, 2]);
    let mut region =
        RegionOfInterest::new(grid.shape(), &mut samples, corners, levels[0], levels[1]).unwrap();
    for step in 1..=1000 {
        corners = if step % 7 == 0 {
            random_box(&mut rng, sizes)
        } else {
            nudged(&mut rng, corners, sizes)
        };
        region.move_to(corners);
        if step % 100 == 0 {
            let mut other = grid.samples.clone();
            let fresh =
                RegionOfInterest::new(grid.shape(), &mut other, corners, levels[0], levels[1])
                    .unwrap();
            for at in positions(sizes).step_by(5).map(point) {
                assert_near(region.eval(at), fresh.eval(at), 2e-5, &(at, step));
            }
        }
        if step % 30 == 0 {
            let fine = rng.u32(..2);
            levels = [fine, fine + rng.u32(..4)];
            region.set_levels(levels[0], levels[1]).unwrap();
        }
    }
    for (&sample, &source) in region.restore().iter().zip(&grid.samples) {
        assert_near(sample, source, 2e-5, &"the end");
    }
}

#[test]
fn an_updated_surface_is_the_fresh_one_and_has_no_cracks() {
    let sizes = [84, 61, 50];
    // The plateau lies at the surface's value, where rounding decides the side.
    let grid = Grid::landscape(sizes, 5).map(|value| value.max(0.25));
    let mut rng = Rng::with_seed(6);
    for (levels, value) in [([0, 2], 0.25), ([0, 1], 0.6), ([1, 3], 0.6)] {
        let (mut samples, mut corners) = (grid.samples.clone(), [[20; 3], [30; 3]]);
        let mut region =
            RegionOfInterest::new(grid.shape(), &mut samples, corners, levels[0], levels[1])
                .unwrap();
        let mut patchwork = Patchwork::new(&region, capped(value), &Serial);
        let all = patchwork.update(&region, &Serial, |_, _| true);
        let mut redone = 0;
        for step in 0..8 {
            corners = if step == 5 {
                random_box(&mut rng, sizes)
            } else {
                nudged(&mut rng, corners, sizes)
            };
            let changes = region.move_to(corners);
            redone += patchwork.update(&region, &Serial, |min, max| changes.touch(min, max));
            let mut updated = Mesh::default();
            patchwork.emit(&mut updated);
            assert_eq!(open_edges(&updated).first(), None);
            let [updated, fresh] = [updated, watertight(&region, value)].map(|mesh| {
                let mut vertices: Vec<_> =
                    mesh.vertices.iter().map(|at| at.map(f64::to_bits)).collect();
                vertices.sort_unstable();
                (mesh.triangles.len(), vertices)
            });
            assert!(updated == fresh, "{levels:?} at step {step}");
        }
        assert!(redone > 0 && redone < 6 * all, "{redone} of 8 × {all}");
    }
}

#[test]
fn what_could_not_be_undone_is_refused_untouched() {
    let mut grid = Grid::landscape([9, 9], 7);
    let (shape, source) = (grid.shape(), grid.samples.clone());
    let refusal = |samples: &mut [f32], levels: [u32; 2]| {
        RegionOfInterest::new(shape, samples, [[0; 2]; 2], levels[0], levels[1]).err()
    };
    assert_eq!(refusal(&mut grid.samples, [2, 1]), Some(DetailError::Levels));
    assert_eq!(refusal(&mut grid.samples[1..], [0, 1]), Some(DetailError::Buffer));
    grid.samples[0] = f32::NAN;
    assert_eq!(refusal(&mut grid.samples, [0, 1]), Some(DetailError::NotFinite));
    assert_eq!(grid.samples[1..], source[1..]);
}
