//! The exports that only the viewer page needs. They ask of their caller what [`crate::api`] does.

use core::array;
use core::slice::IterMut;

use supercube_core::{Region, Tree};

use crate::api::{Handle, Status, output, read, report, with_field, write};

/// A cell's lowest corner, its highest corner and its level.
pub(crate) type Row = [u32; 7];

/// Lists the leaf cells that meet a box. `count` is the room in `rows` before, and how much of it
/// is used after.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_cells(
    field: *const Handle,
    corners: *const [[f32; 3]; 2],
    rows: *mut Row,
    count: *mut usize,
) -> Status {
    report(|| unsafe {
        with_field!(Handle::field(field)?, field => list_cells(field, corners, rows, count))
    })
}

/// [`supercube_cells`] for any tree.
pub(crate) unsafe fn list_cells<const D: usize>(
    tree: &impl Tree<D>,
    corners: *const [[f32; 3]; 2],
    rows: *mut Row,
    count: *mut usize,
) -> Result<(), Status> {
    unsafe {
        let (corners, room) = (read(corners)?, read(count)?);
        let rows = &mut output(rows, room)?.iter_mut();
        let [min, max] = corners.map(|corner| array::from_fn(|axis| corner[axis]));
        list_leaves(tree, &tree.root(), &Region::Box { min, max }, rows);
        write(count, room - rows.len())
    }
}

fn list_leaves<const D: usize, T: Tree<D>>(
    tree: &T,
    node: &T::Node,
    region: &Region<D>,
    rows: &mut IterMut<Row>,
) {
    let cell = tree.cell(node);
    if rows.len() == 0 || !region.meets(cell.min(), cell.max()) {
        return;
    }
    if !tree.is_leaf(node) {
        let children = (0..1 << D).filter_map(|corner| tree.child(node, corner));
        children.for_each(|child| list_leaves(tree, &child, region, rows));
    } else if let Some(row) = rows.next() {
        *row = [0, 0, 0, 0, 0, 0, cell.level()];
        row[..D].copy_from_slice(&cell.min());
        row[3..3 + D].copy_from_slice(&cell.max());
    }
}
