//! An octree on show, with its tolerance and its lens.

use alloc::boxed::Box;
use alloc::vec::Vec;

use supercube_core::detail::{Indicator, Projected, Projector};
use supercube_core::{Field, Region, Tree};
use supercube_core::{dimensions, with_dimensions};

use super::{Made, Opened, Point, Sampled, Shown, narrow, sloped};
use crate::api::{Status, input, read, report, write};

/// Nothing pops as the slider or the lens moves.
const BLEND: f32 = 1.5;
/// The level outside the lens when no tolerance decides it.
const COARSE: u32 = 3;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Detail {
    tolerance: f32,
    centre: Point,
    /// 0 for no lens.
    radius: f32,
}

impl Detail {
    fn is_full(self) -> bool {
        self.tolerance == 0.0 && self.radius == 0.0
    }
}

pub(super) struct Octree<const D: usize> {
    pub field: Field<'static, D>,
    /// It is made when less than the full detail is first asked for.
    projector: Option<Projector<Vec<f32>, D>>,
    detail: Detail,
}

impl<const D: usize> Octree<D> {
    /// Runs a job on the projected field, unless all detail is shown.
    pub fn projected<T>(&self, job: impl FnOnce(&Projected<D>) -> T) -> Option<T> {
        let Detail { tolerance, centre, radius } = self.detail;
        let distance = |point| Region::Ball { centre: narrow(centre), radius }.distance(point);
        let view = self.projector.as_ref().filter(|_| !self.detail.is_full())?.project();
        let view = view.blend(BLEND);
        Some(job(&match (tolerance > 0.0, radius > 0.0) {
            (_, false) => view.tolerance(tolerance),
            (false, true) => view.lens(&distance, 0, COARSE),
            (true, true) => view.tolerance(tolerance).lens(&distance, 0, u32::MAX),
        }))
    }
}

/// Evaluates `$body` with the tree that an [`Octree`] shows.
macro_rules! with_tree {
    ($octree:expr, $tree:ident => $body:expr) => {
        match $octree.projected(|$tree| $body) {
            Some(result) => result,
            None => {
                let $tree = &$octree.field;
                $body
            }
        }
    };
}
pub(super) use with_tree;

pub(super) trait AnyOctree: Sampled + core::any::Any {
    /// Gives the error that the detail adds to the field's own, unless there is no memory for it.
    fn set_detail(&mut self, detail: Detail) -> Option<f32>;
    /// For each of the first leaves that meet a box: its lowest corner, its highest and its level.
    fn cells(&self, corners: [Point; 2], most: usize) -> Vec<[u32; 7]>;
}

impl<const D: usize> Sampled for Octree<D> {
    fn eval_many(&mut self, points: &[Point], values: &mut [f32]) -> Result<(), Status> {
        let points = Vec::from_iter(points.iter().copied().map(narrow));
        with_tree!(self, tree => tree.eval_many(&points, values));
        Ok(())
    }

    fn eval_with_gradient(&mut self, point: Point) -> Result<[f32; 4], Status> {
        Ok(sloped(with_tree!(self, tree => tree.eval_with_gradient(narrow(point)))))
    }
}

impl<const D: usize> AnyOctree for Octree<D> {
    fn set_detail(&mut self, detail: Detail) -> Option<f32> {
        if self.projector.is_none() && !detail.is_full() {
            self.projector = Some(Projector::on_heap(&self.field, Indicator::Hierarchical).ok()?);
        }
        self.detail = detail;
        Some(self.projected(|view| view.max_error()).unwrap_or(0.0))
    }

    fn cells(&self, corners: [Point; 2], most: usize) -> Vec<[u32; 7]> {
        let [min, max] = corners.map(narrow);
        with_tree!(self, tree => {
            let leaves = tree.leaves().meeting(Region::Box { min, max }).take(most);
            Vec::from_iter(leaves.map(|cell| {
                let mut row = [0, 0, 0, 0, 0, 0, cell.level()];
                row[..D].copy_from_slice(&cell.min());
                row[3..3 + D].copy_from_slice(&cell.max());
                row
            }))
        })
    }
}

impl Shown {
    pub fn octree(&mut self) -> Result<&mut dyn AnyOctree, Status> {
        match self {
            Self::Octree(octree) => Ok(octree.as_mut()),
            Self::Blocks(_) => Err(Status::Unsupported),
        }
    }
}

/// Opens a prefix of an octree's file, which must stay where it is until the field is closed.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_open(
    opened: *mut Opened,
    bytes: *const u8,
    len: usize,
) -> Status {
    report(|| unsafe {
        let bytes = input(bytes, len)?;
        with_dimensions!(dimensions(bytes)?, D => {
            let field = Field::<D>::from_prefix(bytes)?;
            let octree = Octree { field, projector: None, detail: Detail::default() };
            write(opened, Opened {
                shown: Box::new(Shown::Octree(Box::new(octree))),
                max_error: field.max_error(),
                level: field.level(),
                is_complete: field.is_complete().into(),
                overview_error: 0.0,
                block_edges: [0; 3],
            })
        })
    })
}

/// Gives the error that the detail adds, or NaN if there is no memory for it.
#[unsafe(no_mangle)]
extern "C" fn supercube_view_set_detail(shown: &mut Shown, detail: &Detail) -> f32 {
    shown.octree().ok().and_then(|octree| octree.set_detail(*detail)).unwrap_or(f32::NAN)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_cells(
    made: *mut Made,
    shown: &mut Shown,
    corners: *const [Point; 2],
    most: usize,
) -> Status {
    report(|| unsafe {
        let rows = shown.octree()?.cells(read(corners)?, most);
        let bytes = rows.as_flattened().iter().flat_map(|word| word.to_le_bytes());
        write(made, Vec::from_iter(bytes).into())
    })
}
