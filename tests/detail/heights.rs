use supercube_core::detail::Indicator;
use supercube_core::surface::{Mesh, heights};
use supercube_core::{Field, Prefer};

use crate::checks::{assert_near, open_edges, prepare};
use crate::support::{Grid, point, positions};

fn doubled_area(a: [f64; 3], b: [f64; 3], c: [f64; 3]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

#[test]
fn a_terrain_is_covered_once_without_cracks_and_within_the_tolerance() {
    for sizes in [[33, 33], [70, 43], [2, 19]] {
        let hills = |[x, y]: [f32; 2]| (x / 9.0).sin() * (y / 7.0).cos() + x * y / 300.0;
        let bytes = Grid::from_fn(sizes, hills).build(1e-4, Prefer::Size);
        let field = Field::<2>::from_bytes(&bytes).unwrap();
        let (projector, last) =
            (prepare(&field, Indicator::default()), sizes.map(|n| n as f64 - 1.0));
        let counts = [0.0, 0.05, 0.5].map(|tolerance| {
            let mut mesh = Mesh::default();
            heights(&projector.project().tolerance(tolerance), 2.0, &mut mesh);
            for [from, to] in open_edges(&mesh) {
                assert!((0..2).any(|a| from[a] == to[a] && [0.0, last[a]].contains(&from[a])));
            }
            let mut covered = 0.0;
            for triangle in &mesh.triangles {
                let [a, b, c] = triangle.map(|vertex| mesh.vertices[vertex as usize]);
                let area = doubled_area(a, b, c);
                assert!(area > 0.0);
                covered += area / 2.0;
                for at in positions(sizes).map(point) {
                    let p = [at[0].into(), at[1].into(), 0.0];
                    let [u, v, w] = [(b, c), (c, a), (a, b)].map(|(q, r)| doubled_area(p, q, r));
                    if u.min(v).min(w) >= 0.0 {
                        let height = (u * a[2] + v * b[2] + w * c[2]) / area;
                        assert_near(height as f32 / 2.0, field.eval(at), tolerance, &at);
                    }
                }
            }
            assert_eq!(covered, last[0] * last[1]);
            mesh.triangles.len()
        });
        assert!(counts[0] > counts[1] && counts[1] > counts[2], "{counts:?}");
    }
}
