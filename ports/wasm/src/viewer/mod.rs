//! The exports that only the viewer page needs. They ask of their caller what [`crate::api`] does.
//!
//! Points have three coordinates here, whatever the field's number of axes.

mod blocks;
mod head;
mod octree;
mod paint;
mod solid;
mod unpack;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::{array, ptr};

use crate::api::{Status, input, output, read, report, write};

type Point = [f32; 3];

fn narrow<const D: usize>(point: Point) -> [f32; D] {
    array::from_fn(|axis| point[axis])
}

/// A value, and then its gradient.
fn sloped<const D: usize>((value, gradient): (f32, [f32; D])) -> [f32; 4] {
    let mut answer = [value, 0.0, 0.0, 0.0];
    answer[1..=D].copy_from_slice(&gradient);
    answer
}

/// What every kind of field on show answers.
trait Sampled {
    fn eval_many(&mut self, points: &[Point], values: &mut [f32]) -> Result<(), Status>;
    fn eval_with_gradient(&mut self, point: Point) -> Result<[f32; 4], Status>;
}

enum Shown {
    Octree(Box<dyn octree::AnyOctree>),
    Blocks(Box<dyn blocks::AnyBlocks>),
}

impl Shown {
    fn sampled(&mut self) -> &mut dyn Sampled {
        match self {
            Self::Octree(octree) => octree.as_mut(),
            Self::Blocks(blocks) => blocks.as_mut(),
        }
    }
}

/// Bytes that the caller copies, and then hands to [`supercube_view_drop`].
#[repr(C)]
struct Made {
    start: *mut u8,
    len: usize,
}

impl From<Vec<u8>> for Made {
    fn from(bytes: Vec<u8>) -> Self {
        Self { len: bytes.len(), start: Box::into_raw(bytes.into_boxed_slice()).cast() }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_drop(start: *mut u8, len: usize) {
    drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(start, len)) });
}

/// What opening a field tells.
#[repr(C)]
struct Opened {
    shown: Box<Shown>,
    max_error: f32,
    /// Of an octree's finest cells, or of a packed file's overview.
    level: u32,
    is_complete: u32,
    overview_error: f32,
    block_edges: [u32; 3],
}

#[unsafe(no_mangle)]
extern "C" fn supercube_view_close(_: Option<Box<Shown>>) {}

/// The values where columns and rows meet, in the plane of the axes `u` and `v` at a place on the
/// third. `places` has the grid coordinate of each column, and then of each row.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_sample(
    shown: &mut Shown,
    u: usize,
    v: usize,
    at: f32,
    places: *const f32,
    width: usize,
    height: usize,
    values: *mut f32,
) -> Status {
    report(|| unsafe {
        let (columns, rows) = input(places, width + height)?.split_at(width);
        let mut points = alloc::vec![[at; 3]; width];
        for (&row, values) in rows.iter().zip(output(values, width * height)?.chunks_mut(width)) {
            for (point, &column) in points.iter_mut().zip(columns) {
                (point[u], point[v]) = (column, row);
            }
            shown.sampled().eval_many(&points, values)?;
        }
        Ok(())
    })
}

/// Writes the value and the gradient over the point.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_probe(shown: &mut Shown, point: *mut Point) -> Status {
    report(|| unsafe { write(point.cast(), shown.sampled().eval_with_gradient(read(point)?)?) })
}
