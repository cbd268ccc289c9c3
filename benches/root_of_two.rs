//! The times of `docs/measurements.md`, on the 3D file that `SUPERCUBE_VOLUME` names or else on the
//! sample brain. They are of the CPU, on one thread.

use std::error::Error;

use supercube::simplex::{Extent, RootOfTwo, Subdivision};
use supercube::surface::{Isosurface, Mesh, Tetrahedra};
use supercube::{Serial, Shape, Source};
use supercube_benches::{milliseconds, random_points, timed, volume};

const REPEATS: usize = 3;
const VALUE: f32 = 80.0;

fn report<T>(name: &str, job: impl FnMut() -> T) {
    println!("{name}\t{:.0} ms", milliseconds(REPEATS, job));
}

fn surface(name: &str, tetrahedra: &Tetrahedra) {
    let triangles = || {
        let mut mesh = Mesh::default();
        tetrahedra.extract(Isosurface::new(VALUE), &mut mesh);
        mesh.triangles.len()
    };
    report(&format!("{name}: {} triangles", triangles()), triangles);
}

fn main() -> Result<(), Box<dyn Error>> {
    let volume = volume()?;
    let (shape, samples) = (Shape::<3>::new(volume.shape().try_into()?)?, volume.to_vec()?);
    let mut array = samples.clone();
    let (done, time) = timed(|| Subdivision::new(shape).forward(0, &mut array));
    done?;
    println!("forward\t{time:.0} ms");

    let source = Source::new(shape, &samples);
    let mut bytes = vec![0; RootOfTwo::output_len(shape)?];
    let scratch = &mut vec![0.0; RootOfTwo::scratch_len(shape, &Serial)];
    report("write", || RootOfTwo::write(&source, Extent::All, &mut bytes, scratch, &Serial));
    let file = RootOfTwo::<3>::from_bytes(&bytes)?;
    report("values", || file.values(&Serial));
    let points = random_points(shape.sizes(), 1000);
    report("1000 points", || points.iter().map(|&point| file.eval(point)).sum::<f32>());

    report("tetrahedra", || Tetrahedra::new(&file, 1.0, &Serial));
    let tetrahedra = Tetrahedra::new(&file, 1.0, &Serial)?;
    surface("surface", &tetrahedra);
    let summary = file.summary();
    surface("within 10%", &tetrahedra.tolerance(0.1 * (summary.max - summary.min)));
    Ok(())
}
