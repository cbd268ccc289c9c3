//! Isosurfaces, for the package's entry `supercube/surface`.

use core::array;

use supercube_core::surface::{Inside, Isosurface, Mesh};
use supercube_core::{ByAxes, Serial, Tree};

use crate::api::{Handle, Status, output, report, write};
use crate::supercube_allocate;

/// A position and a normal.
type Vertex = [[f32; 3]; 2];

/// A mesh in one allocation, which the caller frees: its vertices, then its triangles.
#[repr(C)]
pub(crate) struct Buffers {
    memory: *mut u8,
    vertices: usize,
    triangles: usize,
}

/// The surface at a value. Positions are in the world, measured from the first sample so that
/// `f32` holds them.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_surface(
    field: *const Handle,
    value: f32,
    buffers: *mut Buffers,
    is_inside_below: u32,
    close: u32,
) -> Status {
    report(|| unsafe {
        let ByAxes::Three(field) = Handle::field(field)?.by_axes() else {
            return Err(Status::Dimensions);
        };
        let mut surface = Isosurface::new(value);
        surface.inside = if is_inside_below != 0 { Inside::Below } else { Inside::Above };
        surface.close = close != 0;
        write(buffers, extract(field, surface)?)
    })
}

pub(crate) fn extract(tree: &impl Tree<3>, surface: Isosurface) -> Result<Buffers, Status> {
    let (mut mesh, origin) = (Mesh::default(), tree.placement().origin);
    surface.extract(tree, &Serial, &mut mesh);
    let (vertices, triangles) = (mesh.vertices.len(), mesh.triangles.len());
    let triangles_at = vertices * size_of::<Vertex>();
    let memory = supercube_allocate(triangles_at + size_of_val(&mesh.triangles[..]));
    // SAFETY: the memory is null, which is refused, or new and long enough for both lists.
    let (vertex_list, triangle_list) = unsafe {
        (
            output::<Vertex>(memory.cast(), vertices)?,
            output(memory.add(triangles_at).cast(), triangles)?,
        )
    };
    let places = mesh.vertices.iter().map(|at| array::from_fn(|a| (at[a] - origin[a]) as f32));
    for (vertex, (place, normal)) in vertex_list.iter_mut().zip(places.zip(mesh.vertex_normals())) {
        *vertex = [place, normal];
    }
    triangle_list.copy_from_slice(&mesh.triangles);
    Ok(Buffers { memory, vertices, triangles })
}
