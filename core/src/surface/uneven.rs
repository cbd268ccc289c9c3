//! Takes a mesh from grid coordinates to the world of a table with uneven axes.
//!
//! Each cell of such an axis is stretched by its own amount, so a triangle that spans several cells is
//! bent in the world. It is first cut at every sample that it spans.

use hashbrown::HashMap;

use super::{Mesh, Sink};
use crate::table::Table;

impl Mesh {
    /// Moves a surface or a terrain of one of a table's fields into the table's world.
    ///
    /// Where a table has an uneven axis, its fields give their meshes in grid coordinates. Those of any
    /// other table are in the world already, and stay as they are. The mesh gains no cracks.
    ///
    /// # Panics
    /// If a triangle names a vertex that the mesh lacks.
    pub fn place_in(&mut self, table: &Table) {
        self.place_up_to(usize::MAX, table);
    }

    /// As [`Mesh::place_in`], unless that makes over `most` triangles. It says whether it finished.
    #[doc(hidden)]
    pub fn place_up_to(&mut self, most: usize, table: &Table) -> bool {
        if !table.is_uneven() {
            return true;
        }
        let mut uneven = (0..3).filter(|&axis| table.coordinates(axis).is_some());
        if !uneven.all(|axis| self.cut_at_samples(axis, most)) {
            return false;
        }
        for vertex in &mut self.vertices {
            let [x, y, z] = *vertex;
            *vertex = if table.dimensions() == 3 {
                table.to_world([x, y, z])
            } else {
                let [east, north, ground] = table.to_world([x, y]);
                [east, north, ground + z]
            };
        }
        if table.placement().is_mirrored() {
            self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        true
    }

    fn cut_at_samples(&mut self, axis: usize, most: usize) -> bool {
        let mut pending = core::mem::take(&mut self.triangles);
        pending.reverse();
        let mut cuts = HashMap::<[u32; 2], u32>::new();
        while let Some(triangle) = pending.pop() {
            let along = triangle.map(|vertex| self.vertices[vertex as usize][axis]);
            let Some(plane) = roundest_between(along) else {
                self.triangles.push(triangle);
                continue;
            };
            if self.triangles.len() + pending.len() >= most {
                return false;
            }
            // One edge that crosses the plane is split. If a second does, its turn comes next.
            let crosses =
                |&side: &usize| (along[side] - plane) * (along[(side + 1) % 3] - plane) < 0.0;
            let side = (0..3).find(crosses).unwrap_or(0);
            let [a, b, c] = [0, 1, 2].map(|turn| triangle[(side + turn) % 3]);
            let ends = [a.min(b), a.max(b)];
            let middle = *cuts.entry(ends).or_insert_with(|| {
                let [from, to] = ends.map(|vertex| self.vertices[vertex as usize]);
                let t = (plane - from[axis]) / (to[axis] - from[axis]);
                let mut point = [0, 1, 2].map(|part| from[part] + t * (to[part] - from[part]));
                point[axis] = plane;
                self.vertex(point)
            });
            pending.extend([[middle, b, c], [a, middle, c]]);
        }
        true
    }
}

/// Of the whole numbers strictly between some coordinates, the one that the highest power of two divides.
/// It is also the roundest on each edge that it cuts, so both triangles of an edge cut it alike.
fn roundest_between(along: [f64; 3]) -> Option<f64> {
    let (low, high) = (along[0].min(along[1]).min(along[2]), along[0].max(along[1]).max(along[2]));
    let (before, last) = (low as u32, (libm::ceil(high) as u32).saturating_sub(1));
    // From 5.5 to 11.5, `before` is 0b0101 and `last` 0b1011. They first differ in bit 3, and `last`
    // with the bits below that cleared is 8.
    let shift = (before ^ last).checked_ilog2().filter(|_| before < last)?;
    Some(f64::from(last >> shift << shift))
}
