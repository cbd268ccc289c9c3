//! The simplices of each step, uniform and adaptive, and the geometric step.

use std::collections::{HashMap, HashSet};

use supercube_core::Serial;
use supercube_core::detail::{
    NestedGrid, NumberedGrid, Patch, Projection, Tolerance, hierarchical_indicator,
};
use supercube_core::simplex::{RootOfTwo, Simplex, Subdivision};

use crate::support::*;

type Leaf = Patch<Simplex, f32>;

fn indicator(grid: &Subdivision, values: &[f32], blended: bool) -> Vec<f32> {
    let mut indicator = vec![0.0; grid.indicator_len() as usize];
    grid.indicator(values, blended, &mut indicator).unwrap();
    indicator
}

fn leaves(grid: &Subdivision, values: &[f32], tolerance: f32, blend: f32) -> Vec<Leaf> {
    let (errors, mut leaves) = (indicator(grid, values, blend > 1.0), Vec::new());
    let criterion = Tolerance::new(|node| errors[grid.index(node)], tolerance).blend(blend);
    let value = |node| values[grid.value_index(node)];
    Projection::new(grid, value, criterion).walk(|_| true, |leaf| leaves.push(*leaf));
    leaves
}

fn corners(grid: &Subdivision, leaf: &Leaf) -> Vec<[u32; 3]> {
    (0..leaf.values().len()).map(|corner| grid.sample(grid.node(&leaf.element, corner))).collect()
}

/// Checks that simplices fill the domain once and meet in whole faces, and counts their vertices.
fn check_tiling(sizes: [usize; 3], grid: &Subdivision, leaves: &[Leaf]) -> usize {
    let wide: Vec<_> = (0..3).filter(|&axis| sizes[axis] > 1).collect();
    let (mut volume, mut faces, mut vertices) = (0, HashMap::new(), HashSet::new());
    for mut corners in leaves.iter().map(|leaf| corners(grid, leaf)) {
        let part = |row: usize, column: usize| match (corners.get(row + 1), wide.get(column)) {
            (Some(corner), Some(&axis)) => i64::from(corner[axis]) - i64::from(corners[0][axis]),
            _ => (row == column).into(),
        };
        let minor = |a, b| part(1, a % 3) * part(2, b % 3) - part(1, b % 3) * part(2, a % 3);
        let determinant: i64 = (0..3).map(|a| part(0, a) * minor(a + 1, a + 2)).sum();
        assert_ne!(determinant, 0);
        volume += determinant.unsigned_abs() as usize;
        corners.sort_unstable();
        for opposite in 0..corners.len() {
            *faces.entry([&corners[..opposite], &corners[opposite + 1..]].concat()).or_insert(0) +=
                1;
        }
        vertices.extend(corners);
    }
    assert_eq!(volume, wide.iter().zip(1..).map(|(&axis, n)| n * (sizes[axis] - 1)).product());
    for (face, count) in faces {
        let lies_at = |axis: usize, at| face.iter().all(|corner| corner[axis] as usize == at);
        let is_outer = wide.iter().any(|&axis| lies_at(axis, 0) || lies_at(axis, sizes[axis] - 1));
        assert_eq!(count, if is_outer { 1 } else { 2 }, "{sizes:?} {face:?}");
    }
    vertices.len()
}

fn proper_shapes() -> impl Iterator<Item = [usize; 3]> {
    SHAPES.into_iter().filter(|&sizes| sizes != [1; 3])
}

#[test]
fn every_step_tiles_the_domain_with_its_own_vertices() {
    for sizes in proper_shapes() {
        for grid in steps(sizes) {
            let leaves = leaves(&grid, &vec![0.0; grid.values_len() as usize], -1.0, 1.0);
            assert_eq!(check_tiling(sizes, &grid, &leaves) as u64, grid.vertices(), "{sizes:?}");
        }
    }
}

#[test]
fn steps_add_centres_then_faces_then_edges() {
    let counts = |sizes| steps(sizes).map(|grid| grid.vertices()).collect::<Vec<_>>();
    assert_eq!(counts([5, 5, 5]), [8, 9, 15, 27, 35, 71, 125]);
    assert_eq!(counts([5, 5, 1]), [4, 5, 9, 13, 25]);
}

#[test]
fn the_longest_edge_is_the_one_halved() {
    let grid = Subdivision::new(shape([9; 3]));
    for level in 1..=grid.top_level() {
        grid.elements(level, &mut |simplex| {
            let [a, b] =
                grid.rule(&simplex).new_nodes[0].map(|end| grid.node(&simplex, end.into()));
            let length =
                |a: [u32; 3], b: [u32; 3]| (0..3).map(|i| a[i].abs_diff(b[i]).pow(2)).sum::<u32>();
            let edges =
                (0..16).map(|ends| [ends / 4, ends % 4].map(|end| grid.node(&simplex, end)));
            assert_eq!(edges.map(|[a, b]| length(a, b)).max(), Some(length(a, b)));
            assert!((grid.diameter(level).powi(2) - length(a, b) as f32).abs() < 1e-3);
        });
    }
}

#[test]
fn unclipped_the_indicator_is_the_generic_one() {
    for sizes in [[9; 3], [17, 1, 17], [33, 1, 1]] {
        for grid in steps(sizes) {
            let values = noise([grid.values_len() as usize, 1, 1]);
            let mut generic = vec![0.0; grid.indicator_len() as usize];
            hierarchical_indicator(&grid, |node| values[grid.value_index(node)], &mut generic);
            assert_eq!(indicator(&grid, &values, false), generic);
        }
    }
}

fn rasterize(sizes: [usize; 3], grid: &Subdivision, leaves: &[Leaf]) -> Vec<f32> {
    let mut values = vec![f32::NAN; sizes.iter().product()];
    for leaf in leaves {
        grid.samples_in(&leaf.element, leaf.values(), &mut |at, value| {
            values[index(sizes, at)] = value
        });
    }
    values
}

#[test]
fn adaptive_meshes_conform_and_keep_their_tolerance() {
    for sizes in proper_shapes() {
        let bytes = write(sizes, &waves(sizes));
        let whole = RootOfTwo::<3>::from_bytes(&bytes).unwrap();
        for file in (0..4).filter_map(|back| whole.at_step(whole.step().checked_sub(back)?)) {
            let (grid, values) = (file.subdivision(), file.values(&Serial).unwrap());
            let full = rasterize(sizes, &grid, &leaves(&grid, &values, -1.0, 1.0));
            for (tolerance, blend) in [(0.05, 1.0), (0.3, 1.0), (1.0, 1.0), (0.3, 3.0)] {
                let leaves = leaves(&grid, &values, tolerance, blend);
                check_tiling(sizes, &grid, &leaves);
                assert!(
                    distance(&rasterize(sizes, &grid, &leaves), &full) <= tolerance,
                    "{file:?}"
                );
            }
        }
    }
}

#[test]
fn a_linear_field_needs_only_the_roots() {
    let (sizes, grid) = ([12, 7, 10], Subdivision::new(shape([12, 7, 10])));
    let samples: Vec<_> = points(sizes).map(ramp).collect();
    let leaves = leaves(&grid, &samples, 1e-4, 1.0);
    assert_eq!(leaves.len(), 6);
    assert!(distance(&rasterize(sizes, &grid, &leaves), &samples) < 1e-5);
}

/// Subdivides from a step on, where the vertices up to it lie at `place`.
fn subdivided(
    sizes: [usize; 3],
    from: u32,
    alpha: f32,
    place: fn([f32; 3]) -> [f32; 3],
) -> Vec<[f32; 3]> {
    let (mut grids, mut points) =
        (steps(sizes).skip(from as usize), vec![[f32::NAN; 3]; sizes.iter().product()]);
    let coarse = grids.next().unwrap();
    for leaf in leaves(&coarse, &vec![0.0; coarse.values_len() as usize], -1.0, 1.0) {
        for corner in corners(&coarse, &leaf) {
            points[index(sizes, corner)] = place(corner.map(|at| at as f32));
        }
    }
    grids.for_each(|grid| grid.subdivide(alpha, &mut points).unwrap());
    points
}

#[test]
fn the_geometric_step_keeps_a_sheared_grid() {
    let shear = |[x, y, z]: [f32; 3]| [0.1 * x + y, 2.0 * y - z, z + 3.0];
    for sizes in proper_shapes() {
        let expected: Vec<_> = points(sizes).map(shear).collect();
        for alpha in [1.0, 0.5] {
            let points = subdivided(sizes, 0, alpha, shear);
            assert!(distance(points.as_flattened(), expected.as_flattened()) < 1e-4, "{sizes:?}");
        }
    }
}

#[test]
fn on_a_curved_grid_it_takes_centroids_and_averages() {
    let (sizes, bowl) = ([5, 5, 1], |[x, y, _]: [f32; 3]| [x, y, x * x + y * y]);
    let height = |points: &[[f32; 3]], x, y| points[index(sizes, [x, y, 0])][2];
    let split = subdivided(sizes, 2, 1.0, bowl);
    // The corners 0, 4, 4 and 8; the corners 4 and 8 with the centres 4 and 12; a boundary edge.
    assert_eq!([height(&split, 1, 1), height(&split, 2, 1), height(&split, 1, 0)], [4.0, 7.0, 2.0]);
    // From step 3, the middle is at 8 and has the new neighbours 6, 6, 14 and 14.
    assert_eq!(height(&subdivided(sizes, 3, 0.5, bowl), 2, 2), (8.0 + 10.0) / 2.0);
}
