use std::array;
use std::collections::HashMap;

use fastrand::Rng;
use supercube_core::Shape;
use supercube_core::detail::{
    CoarseMesh, Criterion, DetailError, ElementType, Lattice, Lens, NestedGrid, NumberedGrid,
    Projection, RefinedMesh, Tolerance, Value, VirtualMesh, hierarchical_indicator, largest_within,
    saturate,
};

use crate::checks::assert_near;

/// A skewed box, cut into elements of each type.
const BOX: [[f32; 3]; 8] = [
    [0.0, 0.0, 0.0],
    [1.0, 0.0, 0.0],
    [0.25, 1.0, 0.0],
    [1.5, 1.25, 0.0],
    [0.0, 0.0, 1.0],
    [1.0, 0.0, 1.0],
    [0.25, 1.0, 1.0],
    [1.5, 1.25, 1.0],
];
const MESHES: [(ElementType, &[u32]); 3] = [
    (ElementType::Triangle, &[0, 1, 3, 3, 2, 0]),
    (ElementType::Tetrahedron, &[0, 1, 3, 7, 1, 7, 0, 5, 0, 2, 3, 7, 6, 0, 2, 7]),
    (ElementType::Prism, &[0, 1, 3, 4, 5, 7, 7, 6, 4, 3, 2, 0]),
];

/// Positions and projected values at points of every leaf: the nodes down to `depth` levels below
/// it. Leaves must agree where they share one. Also returns the number of leaves.
fn sample<G: NestedGrid, V: Value>(
    grid: &G,
    projection: &Projection<G, impl Fn(G::Node) -> V, impl Criterion<G>>,
    depth: u32,
) -> (Vec<([f32; 3], V)>, usize) {
    let (mut seen, mut leaves) = (HashMap::new(), 0);
    projection.walk(
        |_| true,
        |leaf| {
            leaves += 1;
            let floor = grid.level(&leaf.element).saturating_sub(depth);
            let mut pending = vec![(leaf.element, leaf.values().to_vec())];
            while let Some((element, mut values)) = pending.pop() {
                for (corner, &value) in values.iter().enumerate() {
                    let at = grid.position(grid.node(&element, corner));
                    let (_, other) = *seen.entry(at.map(f32::to_bits)).or_insert((at, value));
                    assert_near(value.distance(other), 0.0, 0.0, &at);
                }
                if grid.level(&element) > floor {
                    let rule = grid.rule(&element);
                    for &[a, b] in rule.new_nodes {
                        values.push(values[usize::from(a)].mix(values[usize::from(b)], 0.5));
                    }
                    pending.extend(rule.children.iter().enumerate().map(|(child, points)| {
                        let values = points.iter().map(|&point| values[usize::from(point)]);
                        (grid.child(&element, child), values.collect())
                    }));
                }
            }
        },
    );
    (seen.into_values().collect(), leaves)
}

fn bump([x, y, z]: [f32; 3]) -> f32 {
    (-20.0 * (x * x + y * y + z * z)).exp()
}

fn refined() -> impl Iterator<Item = RefinedMesh> {
    let coarse = MESHES.into_iter().map(|(kind, corners)| CoarseMesh::new(kind, &BOX, corners));
    coarse.map(|coarse| RefinedMesh::new(coarse.unwrap(), 4).unwrap())
}

#[test]
fn refinement_makes_each_node_once() {
    let counts = refined().map(|mesh| {
        let mut places: Vec<_> = mesh.positions().iter().map(|at| at.map(f32::to_bits)).collect();
        places.sort_unstable();
        assert!(places.windows(2).all(|pair| pair[0] != pair[1]));
        places.len()
    });
    // Four of the box's corners are not the triangles', and one is not the tetrahedra's. Those are
    // 4 tetrahedra, less their 3 shared triangles, which meet in one edge.
    assert_eq!(counts.collect::<Vec<_>>(), [17 * 17 + 4, 4 * 969 - 3 * 153 + 1, 17 * 17 * 17]);
}

#[test]
fn every_element_type_is_continuous_within_the_tolerance_and_bounded() {
    for mesh in refined() {
        let (value, mut errors) =
            (|node| bump(mesh.position(node)), vec![0.0; mesh.positions().len()]);
        hierarchical_indicator(&mesh, value, &mut errors);
        let error = |node: usize| errors[node];
        let counts = [(0.0, 1.0), (0.01, 2.0), (0.3, 1.0)].map(|(tolerance, blend)| {
            let criterion = Tolerance::new(error, tolerance).blend(blend);
            let (values, leaves) = sample(&mesh, &Projection::new(&mesh, value, criterion), 4);
            values.iter().for_each(|&(at, value)| assert_near(value, bump(at), tolerance, &at));
            leaves
        });
        assert!(counts[0] > 2 * counts[1] && counts[1] > counts[2], "{counts:?}");

        let full = Projection::new(&mesh, value, Tolerance::new(error, 0.0));
        let straddles = |values: &[f32], reach: f32| {
            values.iter().any(|value| value - reach <= 0.5)
                && values.iter().any(|value| value + reach > 0.5)
        };
        let (mut all, mut found) = (0, 0);
        let everywhere =
            full.walk(|_| true, |leaf| all += u32::from(straddles(leaf.values(), 0.0)));
        let guided = full.walk(
            |patch| straddles(patch.values(), largest_within(&mesh, &patch.element, &error)),
            |_| found += 1,
        );
        assert!(all > 0 && found == all && 2 * guided < everywhere);
    }
}

#[test]
fn a_lens_and_a_solvers_estimate_combine() {
    for mesh in refined() {
        let mut rng = Rng::with_seed(1);
        let noise: Vec<f32> = mesh.positions().iter().map(|_| rng.f32()).collect();
        let (mut errors, flagged) = (vec![0.0; noise.len()], noise.len() - 1);
        errors[flagged] = 1.0;
        saturate(&mesh, &mut errors);
        let distance = |at: [f32; 3]| at.distance(BOX[1]) - 0.2;
        for blend in [1.0, 1.5] {
            let lens = Lens::new(&mesh, distance, 0, 3).blend(blend);
            let criterion = (Tolerance::new(|node: usize| errors[node], 0.5), Some(lens));
            let (values, _) =
                sample(&mesh, &Projection::new(&mesh, |node| noise[node], criterion), 4);
            let values: HashMap<_, _> =
                values.iter().map(|(at, value)| (at.map(f32::to_bits), *value)).collect();
            let is_true = |node: usize| {
                values.get(&mesh.position(node).map(f32::to_bits)) == Some(&noise[node])
            };
            let mut inside = (0..noise.len()).filter(|&node| distance(mesh.position(node)) <= 0.0);
            assert!(is_true(flagged) && inside.all(is_true));
            assert!((0..noise.len()).filter(|&node| is_true(node)).count() < noise.len() / 2);
        }
    }
}

#[test]
fn vectors_on_a_lattice_are_within_the_tolerance() {
    let lattice = Lattice::new(Shape::new([33, 33]).unwrap());
    let shell = |[x, y, _]: [f32; 3]| {
        [(x / 12.0).cos(), (x / 12.0).sin(), y / 32.0 + bump([x / 40.0, y / 40.0, 0.0])]
    };
    let (value, mut errors) = (|node| shell(lattice.position(node)), vec![0.0; 33 * 33]);
    hierarchical_indicator(&lattice, value, &mut errors);
    let criterion = Tolerance::new(|node| errors[lattice.index(node)], 0.05);
    let (values, leaves) = sample(&lattice, &Projection::new(&lattice, value, criterion), 5);
    assert!(values.len() == 33 * 33 && leaves < 250);
    values.iter().for_each(|(at, value)| assert_near(value.distance(shell(*at)), 0.0, 0.05, at));
}

#[test]
fn virtual_refinement_draws_higher_order_elements_to_a_tolerance() {
    // The first is straight along the axes, and each component of the last is a cubic.
    let functions: [fn([f32; 3]) -> [f32; 2]; 3] = [
        |[x, y, z]| [x * y + y * z, 0.0],
        |[x, y, z]| [x * x - 0.5 * y * y + z * x, y],
        |[x, y, z]| array::from_fn(|part| x * (x - 0.5) * (x - 1.0) + part as f32 * y * y * z),
    ];
    for (kind, corners) in MESHES {
        for function in functions {
            let mesh = VirtualMesh::new(CoarseMesh::new(kind, &BOX, corners).unwrap(), |_, at| {
                function(at)
            });
            let counts = [0.3, 0.03].map(|tolerance| {
                let (values, leaves) = sample(&mesh, &mesh.project(tolerance), 1);
                for (at, value) in values {
                    assert_near(value.distance(function(at)), 0.0, tolerance, &at);
                }
                leaves
            });
            assert!(counts[0] < counts[1], "{kind:?}: {counts:?}");
        }
    }
}

#[test]
fn a_broken_or_huge_mesh_is_refused() {
    for corners in [&[0, 1][..], &[0, 1, 8]] {
        assert_eq!(
            CoarseMesh::new(ElementType::Triangle, &BOX, corners).err(),
            Some(DetailError::Mesh)
        );
    }
    let coarse = CoarseMesh::new(ElementType::Triangle, &BOX, &[0, 1, 2]).unwrap();
    assert_eq!(RefinedMesh::new(coarse, 99).err(), Some(DetailError::TooFine));
}
