//! Meshes on uneven axes.

use supercube_core::surface::{Isosurface, Mesh};
use supercube_core::table::Table;
use supercube_core::{Field, Prefer, Serial};

use crate::support::Grid;
use crate::{Dataset, with, with_reader};

#[test]
fn a_plane_of_the_grid_is_bent_in_the_world() {
    for seed in 0..6 {
        let mut data = Dataset::random(seed, [17, 9, 17], 1, 0);
        for (wrap, coordinates) in data.wrap.iter_mut().zip(&mut data.coordinates) {
            coordinates.truncate(coordinates.len() - usize::from(std::mem::take(wrap)));
        }
        // One leaf holds all of it, so its few triangles span many cells.
        data.fields[0] = Grid::from_fn([17, 9, 17], |[x, y, z]| x + y + z);
        let bytes = data.build(0.0, Prefer::Size);
        let table = Table::from_bytes(&bytes).unwrap();
        let field =
            Field::<3>::from_bytes(&bytes[table.field_range(0, 0).unwrap().start as usize..]);
        let [open, closed] = [false, true].map(|close| {
            let (mut surface, mut mesh) = (Isosurface::new(19.3), Mesh::default());
            surface.close = close;
            surface.extract(&field.unwrap(), &Serial, &mut mesh);
            mesh.place_in(&table);
            mesh
        });
        assert!(closed.is_closed() && closed.volume() > 0.0);
        with_reader::<3>(&bytes, 1, |ask| {
            for corners in open.triangles.iter().map(|own| own.map(|at| open.vertices[at as usize]))
            {
                let centre = [0, 1, 2].map(|a| corners.iter().map(|at| at[a]).sum::<f64>() / 3.0);
                let value = ask(with(|_| ()), &centre).1[0];
                assert!((value - 19.3).abs() < 1e-3, "{value} at {centre:?}");
            }
        });
    }
}
