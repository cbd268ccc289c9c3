//! What the picture of a volume in space needs: its first isovalue, surfaces, rays, and where it is empty.

use alloc::vec::Vec;
use core::any::Any;
use core::array;

use supercube_core::look::Glance;
use supercube_core::surface::{Inside, Isosurface, Mesh, Ray};
use supercube_core::table::Table;
use supercube_core::{Interval, Serial, Tree};

use super::octree::{Octree, with_tree};
use super::{Made, Point, Shown};
use crate::api::{Status, input, read, report, write};

impl Shown {
    fn volume(&mut self) -> Result<&Octree<3>, Status> {
        let octree: &dyn Any = self.octree()?;
        octree.downcast_ref().ok_or(Status::Dimensions)
    }
}

/// Writes the value that `supercube render` would draw, and then 1 if the solid lies above it.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_glance(shown: &mut Shown, answer: *mut [f32; 2]) -> Status {
    report(|| unsafe {
        let field = &shown.volume()?.field;
        let glance = Glance::new(field.lattice(), &|point| field.eval(point));
        let value = glance.telling_value();
        write(answer, [value, f32::from(glance.inside(value) == Inside::Above)])
    })
}

/// The number of vertices, a position and a normal for each, and then the triangles. Positions are in
/// the world of the file with this head, measured from the first sample so that `f32` holds them.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_surface(
    made: *mut Made,
    shown: &mut Shown,
    value: f32,
    head: *const u8,
    head_len: usize,
) -> Status {
    report(|| unsafe {
        let (octree, table) = (shown.volume()?, Table::from_bytes(input(head, head_len)?)?);
        let (mut mesh, origin) = (Mesh::default(), table.to_world([0.0; 3]));
        with_tree!(octree, tree => Isosurface::new(value).extract(tree, &Serial, &mut mesh));
        mesh.place_in(&table);
        let mut bytes = Vec::from((mesh.vertices.len() as u32).to_le_bytes());
        for (at, normal) in mesh.vertices.iter().zip(mesh.vertex_normals()) {
            let vertex = [array::from_fn(|axis| (at[axis] - origin[axis]) as f32), normal];
            bytes.extend(vertex.as_flattened().iter().flat_map(|part| part.to_le_bytes()));
        }
        bytes.extend(mesh.triangles.as_flattened().iter().flat_map(|corner| corner.to_le_bytes()));
        write(made, bytes.into())
    })
}

/// The share of the way from one point to another at which the field first crosses a value, or NaN.
#[unsafe(no_mangle)]
extern "C" fn supercube_view_cast(shown: &mut Shown, [from, to]: &[Point; 2], value: f32) -> f32 {
    let ray = Ray::new(*from, array::from_fn(|axis| to[axis] - from[axis])).with_limit(1.0);
    let hit = shown.volume().ok().and_then(|own| with_tree!(own, tree => ray.cast(tree, value)));
    hit.map_or(f32::NAN, |hit| hit.t)
}

/// For each cell of a level, x fastest, two bytes between which its values lie. They count 255ths of
/// a range, and are 255 and 0 where all samples are missing.
struct Bounds {
    level: u32,
    counts: [u32; 3],
    range: Interval,
    cells: Vec<[u8; 2]>,
}

impl Bounds {
    fn fill<T: Tree<3>>(&mut self, tree: &T, node: &T::Node) {
        let cell = tree.cell(node);
        // The reader gives the children of a leaf too, whose bounds are tighter.
        if cell.level() > self.level {
            let children = (0..8).filter_map(|corner| tree.child(node, corner));
            return children.for_each(|child| self.fill(tree, &child));
        }
        let [x, y, z] = cell.min().map(|at| at >> self.level);
        // A periodic axis has one more layer of cells than the page shows.
        if [x, y, z].iter().zip(self.counts).any(|(&at, count)| at >= count) {
            return;
        }
        let (Interval { low, high }, index) =
            (tree.bounds(node), (z * self.counts[1] + y) * self.counts[0] + x);
        let code = |value: f32| {
            255.0 * (f64::from(value) - f64::from(self.range.low)) / self.range.width()
        };
        let ends = [code(low) as u8, (code(high) + 1.0) as u8];
        if low <= high {
            self.cells[index as usize] = ends;
        }
    }
}

/// Makes the [`Bounds`] of a level. `shape` has its cells along x, y and z, and then the range's ends.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_bounds(
    made: *mut Made,
    shown: &mut Shown,
    level: u32,
    shape: *const [f32; 5],
) -> Status {
    report(|| unsafe {
        let (field, [x, y, z, low, high]) = (&shown.volume()?.field, read(shape)?);
        let (counts, range) = ([x, y, z].map(|count| count as u32), Interval { low, high });
        let cells = alloc::vec![[255, 0]; counts.iter().product::<u32>() as usize];
        let mut bounds = Bounds { level, counts, range, cells };
        bounds.fill(field, &Tree::root(field));
        write(made, bounds.cells.into_flattened().into())
    })
}
