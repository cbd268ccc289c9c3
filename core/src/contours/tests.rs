//! Tests of what the public interface does not show: the base mesh and the lifts.

use alloc::collections::BTreeSet;
use alloc::{vec, vec::Vec};

use fastrand::Rng;

use super::bands::Bands;
use super::base::{Tiling, tile};
use super::border::Script;
use super::build::lay_out;
use super::layout::BaseLayout;
use super::mesh::PolygonMesh;
use super::point::{Point, distance};
use super::samples::{Raster, range};
use super::trace::{LATTICE, base_contours, to_point, turn};
use super::{Base, MeshWavelet};

const WAVELETS: [MeshWavelet; 2] = [MeshWavelet::Bilinear, MeshWavelet::Bicubic];

fn tiling_of(shape: [usize; 2], base: &Base, mut field: impl FnMut(f32, f32) -> f32) -> Tiling {
    let at = |index: usize| field((index % shape[0]) as f32, (index / shape[0]) as f32);
    let values: Vec<f32> = (0..shape[0] * shape[1]).map(at).collect();
    let samples = Raster { values: &values, shape };
    let bands = Bands::choose(base, range(values.iter().copied())).unwrap();
    tile(samples, &bands, &base_contours(samples, &bands).unwrap(), 3).unwrap()
}

fn waves(x: f32, y: f32) -> f32 {
    libm::sinf(0.3 * x + 0.1 * y) * libm::cosf(0.23 * y)
}

#[test]
fn base_polygons_are_convex_and_tile_the_domain() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let shape = [rng.usize(3..40), rng.usize(3..40)];
        let tiling = match seed % 3 {
            0 => tiling_of(shape, &Base::Count(5), waves),
            1 => tiling_of(shape, &Base::Count(3), |x, y| waves(x, y) + 0.3 * rng.f32()),
            _ => tiling_of(shape, &Base::Count(3), |_, _| f32::from(rng.u8(0..5))),
        };
        let (mut area, mut edges) = (0, BTreeSet::new());
        for polygon in &tiling.polygons {
            let sides = polygon.vertices.len();
            assert!((3..=5).contains(&sides));
            let vertex = |index: usize| polygon.vertices[index % sides];
            let site = |index: usize| tiling.sites[vertex(index) as usize];
            for side in 0..sides {
                assert!((2..sides).all(|k| turn(site(side), site(side + 1), site(side + k)) > 0));
                assert!(edges.insert([vertex(side), vertex(side + 1)]));
                area += turn([0, 0], site(side), site(side + 1));
            }
        }
        // Positive polygons whose edges cancel, but for the boundary once, cover each point once.
        let ring = tiling.sides.concat();
        let boundary = (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]]).collect();
        let unpaired = edges.iter().copied().filter(|&[a, b]| !edges.contains(&[b, a]));
        assert_eq!(unpaired.collect::<BTreeSet<_>>(), boundary, "seed {seed}");
        let [width, height] = shape.map(|samples| (samples as i64 - 1) * i64::from(LATTICE));
        assert_eq!(area, 2 * width * height, "seed {seed}");
    }
}

#[test]
fn links_join_straight_contours_into_even_rectangles() {
    let tiling = tiling_of([13, 33], &Base::Count(3), |x, _| x);
    let between: Vec<_> = tiling.polygons.iter().filter(|p| (1..3).contains(&p.band)).collect();
    assert_eq!(between.len(), 2 * 8);
    for polygon in between {
        let [a, b, c, d] = polygon.vertices[..] else { panic!("not a quadrilateral") };
        let [a, b, c, d] = [a, b, c, d].map(|vertex| to_point(tiling.sites[vertex as usize]));
        assert!((distance(a, c) - 5.0).abs() < 0.01 && (distance(b, d) - 5.0).abs() < 0.01);
    }
}

#[test]
fn the_transforms_are_reversible_to_rounding() {
    let mut rng = Rng::with_seed(1);
    let tiling = tiling_of([30, 30], &Base::Count(3), |x, y| waves(x, y) + 0.2 * rng.f32());
    let levels = lay_out(&tiling).unwrap().0.mesh.hierarchy(3);
    assert!((3..=5).all(|sides| levels[0].faces().any(|face| face.len() == sides)));
    let points: Vec<Point> = (0..levels[3].vertices).map(|_| [rng.f64(), rng.f64()]).collect();
    for wavelet in WAVELETS {
        let mut again = points.clone();
        wavelet.decompose(&levels, &mut again);
        assert!(points.iter().zip(&again).any(|(&a, &b)| distance(a, b) > 0.5));
        wavelet.reconstruct(&levels, &mut again);
        assert!(points.iter().zip(&again).all(|(&a, &b)| distance(a, b) < 1e-12));
    }
}

/// One square refined to a grid of 8 x 8, its refinement, and that one's positions from 0 to 16.
fn regular_mesh() -> (Vec<PolygonMesh>, Vec<Point>) {
    let script = Script { sides: [1; 4], sizes: vec![4], apexes: vec![1, 1] };
    let rings = script.replay().unwrap();
    let levels = BaseLayout::new(script, &rings, vec![0]).unwrap().mesh.hierarchy(4);
    let mut points = vec![[0.0, 0.0], [16.0, 0.0], [16.0, 16.0], [0.0, 16.0]];
    points.resize(levels[4].vertices, [0.0; 2]);
    MeshWavelet::Bilinear.reconstruct(&levels, &mut points);
    (levels[3..].to_vec(), points)
}

#[test]
fn regular_meshes_get_tensor_products_of_b_spline_wavelets() {
    // The scaling function and the wavelet in one dimension, from their centres outward, worked out
    // from equations 3.2 and 3.3.
    let linear: [&[f64]; 2] = [&[1.0, 0.5], &[0.75, -0.25, -0.125]];
    let cubic: [&[f64]; 2] = [&[0.75, 0.5, 0.125], &[0.625, -0.078125, -0.1875, -0.046875]];
    let (levels, points) = regular_mesh();
    for (wavelet, masks) in WAVELETS.into_iter().zip([linear, cubic]) {
        for centre in [[8.0, 8.0], [7.0, 8.0], [8.0, 7.0], [7.0, 9.0], [8.0, 0.0], [7.0, 0.0]] {
            let impulse = |&point: &Point| [f64::from(point == centre), 0.0];
            let mut response: Vec<Point> = points.iter().map(impulse).collect();
            wavelet.reconstruct(&levels, &mut response);
            for (point, [response, _]) in points.iter().zip(response) {
                let [x, y] = [0, 1].map(|axis| {
                    let away = (point[axis] - centre[axis]).abs() as usize;
                    masks[centre[axis] as usize % 2].get(away).copied().unwrap_or(0.0)
                });
                match (centre[1], point[1]) {
                    (0.0, 0.0) => assert_eq!(response, x, "the boundary is one-dimensional"),
                    (0.0, _) => {}
                    _ => assert_eq!(response, x * y, "{wavelet:?} {centre:?} {point:?}"),
                }
            }
        }
    }
}
