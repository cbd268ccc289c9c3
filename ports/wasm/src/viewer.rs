//! The exports that only the viewer page needs. They ask of their caller what [`crate::api`] does.

use core::array;

use supercube_core::{Region, Tree, with_field};

use crate::api::{Handle, Status, output, read, report, write};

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

        let [min, max] = corners.map(|corner| array::from_fn(|axis| corner[axis]));
        let leaves = tree.leaves().meeting(Region::Box { min, max });
        let mut used = 0;
        for (row, cell) in output(rows, room)?.iter_mut().zip(leaves) {
            *row = [0, 0, 0, 0, 0, 0, cell.level()];
            row[..D].copy_from_slice(&cell.min());
            row[3..3 + D].copy_from_slice(&cell.max());
            used += 1;
        }
        write(count, used)
    }
}
