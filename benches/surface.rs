//! `surface F.scube VALUE above|below` prints the processor seconds that one thread takes to open a
//! file in memory and extract a surface, the triangles, and the volume of the capped solid.
//! `flying_edges.py` runs it.

use std::error::Error;
use std::{env, fs};

use cpu_time::ThreadTime;
use supercube::surface::{Inside, Isosurface, Mesh};
use supercube::{Field, Serial};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [path, value, side] = &arguments[..] else {
        return Err("usage: surface F.scube VALUE above|below".into());
    };
    let (bytes, mut surface) = (fs::read(path)?, Isosurface::new(value.parse()?));
    surface.inside = if side == "below" { Inside::Below } else { Inside::Above };

    let (mut open, mut closed) = (Mesh::default(), Mesh::default());
    let started = ThreadTime::now();
    let field = Field::<3>::from_bytes(&bytes)?;
    surface.extract(&field, &Serial, &mut open);
    let seconds = started.elapsed().as_secs_f64();

    surface.close = true;
    surface.extract(&field, &Serial, &mut closed);
    println!("{seconds} {} {}", open.triangles.len(), closed.volume());
    Ok(())
}
