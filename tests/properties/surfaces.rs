use std::collections::{HashMap, HashSet};

use fastrand::Rng;
use supercube_core::surface::{Inside, Isosurface, Mesh, Patchwork};
use supercube_core::{Field, GrowingStore, Octree, Prefer, Serial, Shape, Stencil, Wavelet};

use crate::support::{Grid, PREFERENCES, Threads, random_point, write_octree};
use crate::trees::files;

fn surface(value: f32, inside: Inside, close: bool) -> Isosurface {
    let mut surface = Isosurface::new(value);
    (surface.inside, surface.close) = (inside, close);
    surface
}

fn extract(field: &Field<3>, surface: Isosurface) -> Mesh {
    let mut mesh = Mesh::default();
    surface.extract(field, &Serial, &mut mesh);
    mesh
}

/// Checks that no vertex, edge or face is doubled, and returns the edges that have no reverse.
fn open_edges(mesh: &Mesh) -> Vec<[[f64; 3]; 2]> {
    let places: HashSet<_> =
        mesh.vertices.iter().map(|at| at.map(|part| (part as f32).to_bits())).collect();
    assert_eq!(places.len(), mesh.vertices.len(), "two vertices coincide");
    assert!(mesh.vertices.iter().flatten().all(|part| part.is_finite()));
    let (mut edges, mut faces) = (HashSet::new(), HashSet::new());
    for &triangle @ [a, b, c] in &mesh.triangles {
        let mut face = triangle;
        face.sort_unstable();
        assert!(face[0] < face[1] && face[1] < face[2] && faces.insert(face), "a face is doubled");
        assert!(
            [[a, b], [b, c], [c, a]].into_iter().all(|edge| edges.insert(edge)),
            "an edge is doubled"
        );
    }
    let used: HashSet<_> = mesh.triangles.iter().flatten().collect();
    assert_eq!(used.len(), mesh.vertices.len(), "a vertex is unused");
    let open = edges.iter().filter(|&&[from, to]| !edges.contains(&[to, from]));
    let open: Vec<_> = open.map(|edge| edge.map(|vertex| mesh.vertices[vertex as usize])).collect();
    assert_eq!(mesh.is_closed(), open.is_empty());
    open
}

/// Checks both sides of a value, open and closed, and returns the number of triangles.
fn check(field: &Field<3>, value: f32) -> usize {
    let last = field.shape().sizes().map(|size| (size - 1) as f64);
    let is_by_missing = |[from, to]: [[f64; 3]; 2]| {
        let beside = |axis: usize, step: f64| {
            field.eval(
                [0, 1, 2]
                    .map(|a| (from[a].midpoint(to[a]) + if a == axis { step } else { 0.0 }) as f32),
            )
        };
        (0..3).any(|axis| beside(axis, 0.01).is_nan() || beside(axis, -0.01).is_nan())
    };
    let mut triangles = 0;
    for inside in [Inside::Above, Inside::Below] {
        let open = extract(field, surface(value, inside, false));
        for edge @ [from, to] in open_edges(&open) {
            let is_outer = (0..3).any(|a| from[a] == to[a] && [0.0, last[a]].contains(&from[a]));
            assert!(is_outer || is_by_missing(edge), "a crack at {edge:?} in {field:?} at {value}");
        }
        for vertex in &open.vertices {
            let (own, slope) = field.eval_with_gradient(vertex.map(|part| part as f32));
            let is_on_edge = vertex.iter().filter(|part| part.fract() == 0.0).count() == 2;
            let doubt = 1e-4 + 1e-3 * slope.iter().map(|part| part.abs()).sum::<f32>();
            assert!(
                !(is_on_edge && (own - value).abs() > doubt),
                "{own} at {vertex:?} for {value}"
            );
        }
        let closed = extract(field, surface(value, inside, true));
        assert!(open_edges(&closed).into_iter().all(is_by_missing), "{field:?} at {value}");
        assert!(field.has_missing() || closed.triangles.is_empty() || closed.volume() > 0.0);
        triangles += open.triangles.len();
    }
    triangles
}

#[test]
fn no_jump_of_levels_leaves_a_crack() {
    let (mut rng, mut triangles) = (Rng::with_seed(1), 0);
    for (seed, sizes) in
        [[33, 33, 33], [41, 19, 26], [70, 6, 18], [2, 23, 3]].into_iter().enumerate()
    {
        for file in files(sizes, seed as u64) {
            let field = Field::<3>::from_bytes(&file).unwrap();
            // The value at a sample, too, which some corners then equal.
            let anywhere = random_point(&mut rng, sizes);
            for value in [field.eval(anywhere), field.eval(anywhere.map(f32::round))] {
                triangles += if value.is_nan() { 0 } else { check(&field, value) };
            }
        }
    }
    assert!(triangles > 100_000, "{triangles}");
}

#[test]
fn fields_of_three_values_and_plateaus_give_no_hole() {
    let mut rng = Rng::with_seed(2);
    let noise = Grid::from_fn([19, 11, 9], |_| rng.i32(-1..=1) as f32);
    let terraces = Grid::landscape([37, 20, 18], 3).map(|value| value.round().min(1.0));
    for (grid, prefer) in
        [noise, terraces].iter().flat_map(|grid| PREFERENCES.map(|prefer| (grid, prefer)))
    {
        let file = grid.build(0.0, prefer);
        for value in [0.0, 0.5, 1.0] {
            assert!(check(&Field::from_bytes(&file).unwrap(), value) > 0);
        }
    }
}

#[test]
fn a_ball_has_its_volume_and_area_in_few_triangles() {
    let distance = |at: [f32; 3]| at.iter().map(|part| (part - 40.3).powi(2)).sum::<f32>().sqrt();
    let ball = Grid::from_fn([81; 3], distance);
    let [coarse, fine] = [(0.1, Prefer::Size), (0.001, Prefer::Speed)].map(|(bound, prefer)| {
        let file = ball.build(bound, prefer);
        let mesh = extract(&Field::from_bytes(&file).unwrap(), surface(35.0, Inside::Below, false));
        let area = 4.0 * std::f64::consts::PI * 35.0 * 35.0;
        assert!(open_edges(&mesh).is_empty());
        assert!((mesh.area() / area - 1.0).abs() < 0.01, "{}", mesh.area());
        assert!((mesh.volume() / (area * 35.0 / 3.0) - 1.0).abs() < 0.015, "{}", mesh.volume());
        mesh.triangles.len()
    });
    assert!(3 * coarse < fine, "{coarse} of {fine}");
}

#[test]
fn the_last_layer_of_cells_counts_and_caps_fill_the_box() {
    let file = Grid::from_fn([18, 7, 34], |[_, _, z]| z).build(0.0, Prefer::Size);
    let field = Field::from_bytes(&file).unwrap();
    assert!((extract(&field, Isosurface::new(32.75)).area() - 17.0 * 6.0).abs() < 1e-6);
    for (inside, height) in [(Inside::Above, 0.25), (Inside::Below, 32.75)] {
        let volume = extract(&field, surface(32.75, inside, true)).volume();
        assert!((volume - 17.0 * 6.0 * height).abs() < 1e-6, "{volume}");
    }
}

#[test]
fn a_twisted_leaf_is_split_to_within_the_fields_error() {
    let file = Grid::from_fn([65; 3], |[x, y, _]| x * y).build(4.0, Prefer::Size);
    let volume =
        extract(&Field::from_bytes(&file).unwrap(), surface(400.0, Inside::Below, true)).volume();
    let exact = 64.0 * 400.0 * (1.0 + (4096.0f64 / 400.0).ln());
    assert!((volume / exact - 1.0).abs() < 0.02, "{volume} for {exact}");
}

/// Each triangle by its corners' places, whatever the order and the numbering.
fn shapes(mesh: &Mesh) -> HashMap<[[u64; 3]; 3], usize> {
    let mut counts = HashMap::new();
    for triangle in &mesh.triangles {
        let corners = triangle.map(|vertex| mesh.vertices[vertex as usize].map(f64::to_bits));
        *counts.entry(corners).or_default() += 1;
    }
    counts
}

#[test]
fn threads_change_nothing() {
    let file = Grid::landscape([90, 70, 60], 4).build(0.03, Prefer::Size);
    let (field, surface) = (Field::from_bytes(&file).unwrap(), surface(0.4, Inside::Above, true));
    let mut threaded = Mesh::default();
    surface.extract(&field, &Threads(3), &mut threaded);
    assert!(threaded.triangles.len() > 10_000 && threaded == extract(&field, surface));
}

#[test]
fn a_patchwork_redoes_only_what_changed_and_its_seams_match() {
    let [before, after] = [0.0, 0.4].map(|bump| {
        let (shape, store) = (Shape::new([129, 129, 65]).unwrap(), GrowingStore::<3>::new());
        let mut octree = Octree::new(shape, Wavelet::Interpolating, Stencil::Multilinear, store);
        let grid = (0..64).map(|at| ([8 + at % 8 * 16, 8 + at / 8 * 16, 24], 1.0));
        octree.extend(grid.chain([([47, 41, 25], bump), ([1, 1, 1], 0.1)])).unwrap();
        write_octree(&octree, None)
    });
    let [before, after] = [&before, &after].map(|file| Field::from_bytes(file).unwrap());
    let surface = surface(0.2, Inside::Below, true);
    let mut patchwork = Patchwork::new(&before, surface, &Serial);
    let changed = [[32, 48], [32, 48], [16, 32]];
    let touches = |min: [u32; 3], max: [u32; 3]| {
        (0..3).all(|a| min[a] <= changed[a][1] && changed[a][0] <= max[a])
    };
    assert!((1..=27).contains(&patchwork.update(&after, &Serial, touches)));

    let (mut patched, fresh) = (Mesh::default(), extract(&after, surface));
    patchwork.emit(&mut patched);
    assert!(open_edges(&patched).is_empty());
    assert_eq!(patchwork.triangles(), fresh.triangles.len());
    assert!(
        shapes(&patched) == shapes(&fresh) && shapes(&fresh) != shapes(&extract(&before, surface))
    );
}
