//! Marching tetrahedra.

use std::collections::HashSet;

use supercube_core::simplex::{Extent, RootOfTwo};
use supercube_core::surface::{Inside, Isosurface, Mesh, Tetrahedra};
use supercube_core::{Placement, Region, Serial, Source};

use crate::support::*;

fn closed(volume: &Tetrahedra, value: f32, inside: Inside) -> Mesh {
    let (mut surface, mut mesh) = (Isosurface::new(value), Mesh::default());
    (surface.inside, surface.close) = (inside, true);
    volume.extract(surface, &mut mesh);
    let mut edges = HashSet::new();
    for &[a, b, c] in &mesh.triangles {
        assert!([[a, b], [b, c], [c, a]].into_iter().all(|edge| edges.insert(edge)));
    }
    assert!(edges.iter().all(|&[a, b]| edges.contains(&[b, a])), "a crack");
    mesh
}

#[test]
fn both_sides_are_closed_and_fill_the_domain_at_any_detail() {
    let lens = Some((Region::Ball { centre: [1.0; 3], radius: 1.0 }, [0, 3]));
    for sizes in [[9, 9, 9], [12, 7, 10], [6, 19, 3], [34, 20, 2], [2, 2, 2]] {
        let bytes = write(sizes, &waves(sizes));
        let whole = RootOfTwo::<3>::from_bytes(&bytes).unwrap();
        let domain = sizes.iter().map(|&size| size as f64 - 1.0).product::<f64>();
        for file in (0..).map_while(|step| whole.at_step(step)) {
            for (tolerance, lens, blend) in [
                (None, None, 1.0),
                (Some(0.3), None, 1.0),
                (None, lens, 1.0),
                (Some(0.8), lens, 2.0),
            ] {
                let mut volume = Tetrahedra::new(&file, blend, &Serial).unwrap();
                if let Some(tolerance) = tolerance {
                    volume = volume.tolerance(tolerance);
                }
                if let Some((region, [fine, coarse])) = lens {
                    volume = volume.lens(region, fine, coarse);
                }
                let [above, below] =
                    [Inside::Above, Inside::Below].map(|side| closed(&volume, 0.4, side).volume());
                assert!(above >= 0.0 && below >= 0.0);
                assert!((above + below - domain).abs() < 1e-6 * domain, "{file:?} {tolerance:?}");
            }
        }
    }
}

#[test]
fn a_ball_has_its_volume_in_a_mirrored_world_and_detail_costs_triangles() {
    let sizes = [40, 36, 33];
    let distance = |point: [f32; 3]| point.iter().map(|at| (at - 16.0).powi(2)).sum::<f32>().sqrt();
    let samples: Vec<_> = points(sizes).map(distance).collect();
    let source = Source::new(shape(sizes), &samples)
        .with_placement(Placement::aligned([5.0; 3], [-2.0, 1.0, 1.0]));
    let bytes = try_write(&source, Extent::All).unwrap();
    let volume =
        Tetrahedra::new(&RootOfTwo::<3>::from_bytes(&bytes).unwrap(), 1.0, &Serial).unwrap();
    let ball = |radius: f64| 2.0 * 4.0 / 3.0 * std::f64::consts::PI * radius.powi(3);
    let full = closed(&volume, 12.0, Inside::Below);
    assert!((full.volume() / ball(12.0) - 1.0).abs() < 0.005);

    let volume = volume.tolerance(0.5);
    let coarse = closed(&volume, 12.0, Inside::Below);
    assert!(ball(11.5) < coarse.volume() && coarse.volume() < ball(12.5));
    assert!(3 * coarse.triangles.len() < full.triangles.len());

    let volume = volume.lens(Region::Ball { centre: [16.0, 16.0, 28.0], radius: 3.0 }, 0, 9);
    let focused = closed(&volume, 12.0, Inside::Below);
    let pole = |mesh: &Mesh| mesh.vertices.iter().filter(|vertex| vertex[2] > 32.7).count();
    assert!(pole(&coarse) < pole(&focused) && pole(&focused) == pole(&full));
    assert!(focused.triangles.len() < full.triangles.len());
}

#[test]
fn cells_turn_one_way() {
    for sizes in [[12, 7, 10], [12, 7, 1]] {
        let bytes = write(sizes, &waves(sizes));
        let (file, mut volume) = (RootOfTwo::<3>::from_bytes(&bytes).unwrap(), 0);
        Tetrahedra::new(&file, 1.0, &Serial).unwrap().cells(|samples, _, step| {
            let edge =
                |to: &[u32; 3]| [0, 1, 2].map(|a| i64::from(to[a]) - i64::from(samples[0][a]));
            let [a, b, c] = [1, 2, 3].map(|to| samples.get(to).map_or([0, 0, 1], edge));
            let minor = |i: usize, j: usize| b[i % 3] * c[j % 3] - b[j % 3] * c[i % 3];
            volume += (0..3).map(|i| a[i] * minor(i + 1, i + 2)).sum::<i64>();
            assert_eq!(step, file.step());
        });
        assert_eq!(volume, if sizes[2] == 1 { 2 * 11 * 6 } else { 6 * 11 * 6 * 9 });
    }
}
