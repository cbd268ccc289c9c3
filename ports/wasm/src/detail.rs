//! The viewer's tolerance and lens. Each export is the field's own of that name, on a [`Detail`].

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::array;

use supercube_core::detail::{Indicator, Projected, Projector};
use supercube_core::surface::Isosurface;
use supercube_core::{ByAxes, Field, Region};

use crate::api::{Handle, Status, input, output, read, report, write};
use crate::surface::{Buffers, extract};
use crate::viewer::{Row, list_cells};

/// Nothing pops as the slider or the lens moves.
const BLEND: f32 = 1.5;
/// The level outside the lens when no tolerance decides it.
const COARSE: u32 = 3;

enum AnyProjector {
    One(Projector<Vec<f32>, 1>),
    Two(Projector<Vec<f32>, 2>),
    Three(Projector<Vec<f32>, 3>),
}

/// A field made ready, and what the controls ask of it.
struct Detail {
    projector: AnyProjector,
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
        projector: &Projector<Vec<f32>, D>,
        job: impl FnOnce(&Projected<D>) -> T,
    ) -> T {
        let centre = array::from_fn(|axis| self.centre[axis]);
        let distance = |point| Region::Ball { centre, radius: self.radius }.distance(point);
        let view = projector.project().blend(BLEND);
        job(&match (self.tolerance > 0.0, self.radius > 0.0) {
            (_, false) => view.tolerance(self.tolerance),
            (false, true) => view.lens(&distance, 0, COARSE),
            (true, true) => view.tolerance(self.tolerance).lens(&distance, 0, u32::MAX),
        })
    }
}

macro_rules! with_view {
    ($detail:expr, $view:ident => $body:expr) => {{
        let Detail { projector, settings } = &input($detail, 1)?[0];
        match projector {
            AnyProjector::One(projector) => settings.show(projector, |$view| $body),
            AnyProjector::Two(projector) => settings.show(projector, |$view| $body),
            AnyProjector::Three(projector) => settings.show(projector, |$view| $body),
        }
    }};
}

fn prepare<const D: usize>(field: &Field<D>) -> Option<Projector<Vec<f32>, D>> {
    Projector::on_heap(field, Indicator::Hierarchical).ok()
}

/// Null if there is not enough memory.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_detail_open(field: *const Handle) -> Option<Box<Detail>> {
    // SAFETY: as in `crate::api`.
    let projector = match unsafe { Handle::field(field) }.ok()?.by_axes() {
        ByAxes::One(field) => AnyProjector::One(prepare(field)?),
        ByAxes::Two(field) => AnyProjector::Two(prepare(field)?),
        ByAxes::Three(field) => AnyProjector::Three(prepare(field)?),
    };
    Some(Box::new(Detail { projector, settings: Settings::default() }))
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
        let Detail { projector, settings } = &input(detail, 1)?[0];
        let AnyProjector::Three(projector) = projector else { return Err(Status::Dimensions) };
        write(buffers, settings.show(projector, |view| extract(view, Isosurface::new(value)))?)
    })
}
