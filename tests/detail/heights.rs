use supercube_core::detail::Indicator;
use supercube_core::surface::{Mesh, heights, terrain};
use supercube_core::{Field, Prefer};

use crate::checks::{assert_near, open_edges, prepare};
use crate::support::{Grid, point, positions};

fn doubled_area(a: [f64; 3], b: [f64; 3], c: [f64; 3]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn hills([x, y]: [f32; 2]) -> f32 {
    (x / 9.0).sin() * (y / 7.0).cos() + x * y / 300.0
}

/// Checks a mesh whose heights are twice the field's values, and gives its area.
fn checked_area(mesh: &Mesh, field: &Field<2>, tolerance: f32) -> f64 {
    let mut covered = 0.0;
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices[vertex as usize]);
        let area = doubled_area(a, b, c);
        assert!(area > 0.0);
        covered += area / 2.0;
        for at in positions(field.shape().sizes()).map(point) {
            let p = [at[0].into(), at[1].into(), 0.0];
            let [u, v, w] = [(b, c), (c, a), (a, b)].map(|(q, r)| doubled_area(p, q, r));
            if u.min(v).min(w) >= 0.0 {
                let height = (u * a[2] + v * b[2] + w * c[2]) / area;
                assert_near(height as f32 / 2.0, field.eval(at), tolerance, &at);
            }
        }
    }
    covered
}

#[test]
fn a_terrain_is_covered_once_without_cracks_and_within_the_tolerance() {
    for sizes in [[33, 33], [70, 43], [2, 19]] {
        let bytes = Grid::from_fn(sizes, hills).build(1e-4, Prefer::Size);
        let field = Field::<2>::from_bytes(&bytes).unwrap();
        let (projector, last) =
            (prepare(&field, Indicator::default()), sizes.map(|n| n as f64 - 1.0));
        let counts = [0.0, 0.05, 0.5].map(|tolerance| {
            let mut meshes = [Mesh::default(), Mesh::default()];
            heights(&projector.project().tolerance(tolerance), 2.0, &mut meshes[0]);
            terrain(&field, tolerance, 2.0, &mut meshes[1]);
            meshes.map(|mesh| {
                for [from, to] in open_edges(&mesh) {
                    assert!((0..2).any(|a| from[a] == to[a] && [0.0, last[a]].contains(&from[a])));
                }
                assert_eq!(checked_area(&mesh, &field, tolerance), last[0] * last[1]);
                mesh.triangles.len()
            })
        });
        assert!((0..2).all(|way| counts[0][way] > counts[1][way]), "{counts:?}");
        assert!(counts[1][0] > counts[2][0] && counts[1][1] < counts[1][0], "{counts:?}");
    }
}

#[test]
fn a_terrain_goes_around_missing_samples() {
    let is_void = |[x, y]: [f32; 2]| (10.0..=30.0).contains(&x) && (7.0..=20.0).contains(&y);
    let grid = Grid::from_fn([50, 37], |at| if is_void(at) { f32::NAN } else { hills(at) });
    let (bytes, mut mesh) = (grid.build(1e-4, Prefer::Size), Mesh::default());
    let field = Field::<2>::from_bytes(&bytes).unwrap();
    terrain(&field, 0.2, 2.0, &mut mesh);
    // The gap reaches to the samples around it, but for half a cell at some of its corners.
    let area = checked_area(&mesh, &field, 0.2) - (49.0 * 36.0 - 22.0 * 15.0);
    assert!((0.0..=2.0).contains(&area), "{area}");
}
