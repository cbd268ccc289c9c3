//! The adaptive projection on meshes of triangles, tetrahedra and prisms.
//!
//! `cargo run --release -p supercube-core --features alloc --example nested_meshes`

use std::array;

use supercube_core::detail::{
    CoarseMesh, DetailError, ElementType, Lens, NestedGrid, Projection, RefinedMesh, Tolerance,
    Value, VirtualMesh, hierarchical_indicator,
};

/// The unit square or cube in elements of each type, and how often to refine them.
const MESHES: [(ElementType, &[u32], u32); 3] = [
    (ElementType::Triangle, &[0, 1, 3, 0, 3, 2], 8),
    (
        ElementType::Tetrahedron,
        &[0, 1, 3, 7, 0, 1, 5, 7, 0, 2, 3, 7, 0, 2, 6, 7, 0, 4, 5, 7, 0, 4, 6, 7],
        5,
    ),
    (ElementType::Prism, &[0, 1, 3, 4, 5, 7, 0, 3, 2, 4, 7, 6], 5),
];

/// A front around the origin, as a solver might find it.
fn front(at: [f32; 3]) -> f32 {
    (12.0 * (at.distance([0.0; 3]) - 0.5)).tanh()
}

fn main() -> Result<(), DetailError> {
    let cube: [[f32; 3]; 8] = array::from_fn(|at| array::from_fn(|axis| (at >> axis & 1) as f32));
    for (element_type, corners, times) in MESHES {
        let coarse = CoarseMesh::new(element_type, &cube, corners)?;
        let mesh = RefinedMesh::new(coarse, times)?;
        let values: Vec<f32> = mesh.positions().iter().copied().map(front).collect();
        let mut errors = vec![0.0; values.len()];
        hierarchical_indicator(&mesh, |node| values[node], &mut errors);
        println!("{element_type:?}, {} nodes", values.len());

        // The lens keeps the finest level around one corner, whatever the tolerance.
        let lens = Lens::new(&mesh, |at: [f32; 3]| at.distance(cube[3]) - 0.2, 0, mesh.top_level());
        for (tolerance, lens) in [(0.0, None), (0.01, None), (0.1, None), (0.1, Some(lens))] {
            let label = if lens.is_some() { " and a lens" } else { "" };
            let criterion = (Tolerance::new(|node: usize| errors[node], tolerance), lens);
            let mut leaves = 0;
            Projection::new(&mesh, |node| values[node], criterion).walk(|_| true, |_| leaves += 1);
            println!("  {leaves:>7} elements at a tolerance of {tolerance}{label}");
        }

        // Quadratic elements that bend the mesh itself, refined only while they are drawn.
        let bent = VirtualMesh::new(coarse, |_, [x, y, z]| [x, y, z + 0.5 * x * x - 0.3 * x * y]);
        for tolerance in [0.1, 0.01] {
            let mut leaves = 0;
            bent.project(tolerance).walk(|_| true, |_| leaves += 1);
            println!("  {leaves:>7} flat pieces are within {tolerance} of a bent mesh");
        }
    }
    Ok(())
}
