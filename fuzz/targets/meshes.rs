//! Meshing any file that opens ends soon, within its limit, and names only vertices that it gave.

#![no_main]

use fastrand::Rng;
use libfuzzer_sys::fuzz_target;
use supercube_core::detail::{Indicator, Projector};
use supercube_core::simplex::RootOfTwo;
use supercube_core::surface::{Inside, Isosurface, Mesh, Tetrahedra, heights_up_to, isolines};
use supercube_core::{Field, Serial};
use supercube_fuzz::checksums::repair;
use supercube_fuzz::seed;
use supercube_fuzz::support::random_point;

/// The command's limit is higher, but works the same way.
const MOST_TRIANGLES: usize = 1 << 10;
/// What takes time for each sample or grid line is tried only up to this many samples.
const SMALL: u64 = 1 << 12;

fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    repair(&mut bytes);
    let rng = &mut Rng::with_seed(seed(&bytes));
    let mut mesh = Mesh::default();
    if let Ok(field) = Field::<3>::from_prefix(&bytes) {
        let value = field.eval(random_point(rng, field.shape().sizes()));
        surface(value, rng).extract_up_to(MOST_TRIANGLES, &field, &Serial, &mut mesh);
        assert!(mesh.triangles.len() <= MOST_TRIANGLES);
    } else if let Ok(field) = Field::<2>::from_prefix(&bytes) {
        if field.shape().sample_count() <= SMALL {
            let value = field.eval(random_point(rng, field.shape().sizes()));
            isolines(&field, value, |line| assert!(!line.points.is_empty()));
            if let Ok(projector) = Projector::on_heap(&field, Indicator::Hierarchical) {
                heights_up_to(MOST_TRIANGLES, &projector.project(), 1.0, &mut mesh);
            }
        }
    } else if let Ok(file) = RootOfTwo::<3>::from_prefix(&bytes)
        && file.subdivision().values_len() <= SMALL / 8
    {
        let volume = Tetrahedra::new(&file, 1.0, &Serial).unwrap();
        let volume = if rng.bool() { volume.tolerance(0.1) } else { volume };
        volume.extract(surface(0.5, rng), &mut mesh);
    }
    let vertices = mesh.vertices.len();
    assert!(mesh.triangles.as_flattened().iter().all(|&vertex| (vertex as usize) < vertices));
});

fn surface(value: f32, rng: &mut Rng) -> Isosurface {
    let mut surface = Isosurface::new(value);
    surface.inside = if rng.bool() { Inside::Above } else { Inside::Below };
    surface.close = rng.bool();
    surface
}
