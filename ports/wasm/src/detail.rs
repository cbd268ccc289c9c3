//! The viewer's tolerance and lens. Each export is the field's own of that name, on a [`Detail`].

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::array;

use supercube_core::detail::{Hierarchy, Indicator, Projected, buffer_len};
use supercube_core::{Field, Region};

use crate::api::{AnyField, Handle, Status, input, output, read, report, write};
use crate::surface::{Buffers, extract};
use crate::viewer::{Row, list_cells};

/// Nothing pops as the slider or the lens moves.
const BLEND: f32 = 1.5;
/// The level outside the lens when no tolerance decides it.
const COARSE: u32 = 3;

enum AnyHierarchy {
    One(Hierarchy<Vec<f32>, 1>),
    Two(Hierarchy<Vec<f32>, 2>),
    Three(Hierarchy<Vec<f32>, 3>),
}

/// A field made ready, and what the controls ask of it.
struct Detail {
    hierarchy: AnyHierarchy,
    settings: Settings,
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Settings {
    tolerance: f32,
    centre: [f32; 3],
    /// 0 for no lens.
    radius: f32,
}

impl Settings {
    fn show<const D: usize, T>(
        self,
        hierarchy: &Hierarchy<Vec<f32>, D>,
        job: impl FnOnce(&Projected<D>) -> T,
    ) -> T {
        let centre = array::from_fn(|axis| self.centre[axis]);
        let distance = |point| Region::Ball { centre, radius: self.radius }.distance(point);
        let view = hierarchy.project().blend(BLEND);
        job(&match (self.tolerance > 0.0, self.radius > 0.0) {
            (_, false) => view.tolerance(self.tolerance),
            (false, true) => view.lens(&distance, 0, COARSE),
            (true, true) => view.tolerance(self.tolerance).lens(&distance, 0, u32::MAX),
        })
    }
}

macro_rules! with_view {
    ($detail:expr, $view:ident => $body:expr) => {{
        let Detail { hierarchy, settings } = &input($detail, 1)?[0];
        match hierarchy {
            AnyHierarchy::One(hierarchy) => settings.show(hierarchy, |$view| $body),
            AnyHierarchy::Two(hierarchy) => settings.show(hierarchy, |$view| $body),
            AnyHierarchy::Three(hierarchy) => settings.show(hierarchy, |$view| $body),
        }
    }};
}

fn prepare<const D: usize>(field: &Field<D>) -> Option<Hierarchy<Vec<f32>, D>> {
    let (mut buffer, len) = (Vec::new(), buffer_len(field).try_into().ok()?);
    buffer.try_reserve_exact(len).ok()?;
    buffer.resize(len, 0.0);
    Hierarchy::new(field, Indicator::Hierarchical, buffer).ok()
}

/// Null if there is not enough memory.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_detail_open(field: *const Handle) -> Option<Box<Detail>> {
    // SAFETY: as in `crate::api`.
    let hierarchy = match unsafe { Handle::field(field) }.ok()? {
        AnyField::One(field) => AnyHierarchy::One(prepare(field)?),
        AnyField::Two(field) => AnyHierarchy::Two(prepare(field)?),
        AnyField::Three(field) => AnyHierarchy::Three(prepare(field)?),
    };
    Some(Box::new(Detail { hierarchy, settings: Settings::default() }))
}

#[unsafe(no_mangle)]
extern "C" fn supercube_detail_close(_: Option<Box<Detail>>) {}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_detail_set(detail: *mut Detail, to: *const Settings) -> Status {
    report(|| unsafe {
        output(detail, 1)?[0].settings = read(to)?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_detail_gradient(
    detail: *const Detail,
    point: *const f32,
    value: *mut f32,
    gradient: *mut f32,
) -> Status {
    report(|| unsafe {
        with_view!(detail, view => {
            let answer = view.eval_with_gradient(read(point.cast())?);
            write(gradient.cast(), answer.1)?;
            write(value, answer.0)
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_detail_eval_many(
    detail: *const Detail,
    points: *const f32,
    count: usize,
    values: *mut f32,
) -> Status {
    report(|| unsafe {
        with_view!(detail, view => {
            view.eval_many(input(points.cast(), count)?, output(values, count)?);
            Ok(())
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_detail_cells(
    detail: *const Detail,
    corners: *const [[f32; 3]; 2],
    rows: *mut Row,
    count: *mut usize,
) -> Status {
    report(|| unsafe { with_view!(detail, view => list_cells(view, corners, rows, count)) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_detail_surface(
    detail: *const Detail,
    value: f32,
    buffers: *mut Buffers,
) -> Status {
    report(|| unsafe {
        let Detail { hierarchy, settings } = &input(detail, 1)?[0];
        let AnyHierarchy::Three(hierarchy) = hierarchy else { return Err(Status::Dimensions) };
        write(buffers, settings.show(hierarchy, |view| extract(view, value))?)
    })
}
