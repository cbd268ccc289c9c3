//! The functions of `supercube.h`, which the WASM module exports too.
//!
//! Each asks the same of its caller, and every `unsafe` block here rests on it: a pointer is null
//! or points to as many items as the header says, and no output overlaps another argument.

mod handle;
mod status;

use core::{array, slice};

use supercube_core::{Field, Placement, Shape, Summary, with_field};

#[allow(unused_imports, reason = "most WASM modules read no packed files")]
pub(crate) use self::handle::{Handle, is_built_for};
pub(crate) use self::status::{Status, report};

pub(crate) fn checked<T>(items: *const T, count: usize) -> Result<(), Status> {
    let is_possible = count <= isize::MAX as usize / size_of::<T>();
    if !items.is_null() && items.is_aligned() && is_possible {
        Ok(())
    } else {
        Err(Status::Pointer)
    }
}

pub(crate) unsafe fn input<'a, T>(items: *const T, count: usize) -> Result<&'a [T], Status> {
    checked(items, count).map(|()| unsafe { slice::from_raw_parts(items, count) })
}

pub(crate) unsafe fn output<'a, T>(items: *mut T, count: usize) -> Result<&'a mut [T], Status> {
    checked(items, count).map(|()| unsafe { slice::from_raw_parts_mut(items, count) })
}

pub(crate) unsafe fn read<T>(item: *const T) -> Result<T, Status> {
    checked(item, 1).map(|()| unsafe { item.read() })
}

pub(crate) unsafe fn write<T>(item: *mut T, value: T) -> Result<(), Status> {
    checked(item, 1).map(|()| unsafe { item.write(value) })
}

/// Callers check `value` before the query, so that an error leaves both outputs as they were.
#[inline(always)]
pub(crate) unsafe fn write_with_gradient<const D: usize>(
    value: *mut f32,
    gradient: *mut f32,
    answer: (f32, [f32; D]),
) -> Result<(), Status> {
    unsafe {
        write(gradient.cast(), answer.1)?;
        write(value, answer.0)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_open(field: *mut Handle, bytes: *const u8, len: usize) -> Status {
    report(|| unsafe { Handle::open(field, bytes, len, true) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_open_prefix(
    field: *mut Handle,
    bytes: *const u8,
    len: usize,
) -> Status {
    report(|| unsafe { Handle::open(field, bytes, len, false) })
}

/// `supercube_info`. A new member takes its room from `reserved`.
#[repr(C)]
pub(crate) struct Info {
    pub origin: [f64; 3],
    pub axes: [[f64; 3]; 3],
    pub dimensions: u32,
    pub shape: [u32; 3],
    pub periods: [u32; 3],
    pub level: u32,
    pub complete: u32,
    pub has_missing: u32,
    pub max_error: f32,
    pub min: f32,
    pub max: f32,
    pub reserved: [u32; 27],
}

const _: () = assert!(size_of::<Info>() == 256);

impl Info {
    /// Of a whole and exact field with no missing sample.
    pub fn new<const D: usize>(
        shape: Shape<D>,
        period: impl Fn(usize) -> Option<usize>,
        placement: Placement,
        summary: Summary,
    ) -> Self {
        Self {
            origin: placement.origin,
            axes: placement.axes,
            dimensions: D as u32,
            shape: array::from_fn(|axis| shape.sizes().get(axis).map_or(1, |&size| size as u32)),
            periods: array::from_fn(|axis| period(axis).unwrap_or(0) as u32),
            level: 0,
            complete: 1,
            has_missing: 0,
            max_error: 0.0,
            min: summary.min,
            max: summary.max,
            reserved: [0; 27],
        }
    }

    fn of<const D: usize>(field: &Field<D>) -> Self {
        Self {
            level: field.level(),
            complete: field.is_complete().into(),
            has_missing: field.has_missing().into(),
            max_error: field.max_error(),
            ..Self::new(
                field.shape(),
                |axis| field.period(axis),
                field.placement(),
                field.summary(),
            )
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_describe(field: *const Handle, info: *mut Info) -> Status {
    report(|| unsafe { write(info, with_field!(Handle::field(field)?, field => Info::of(field))) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_eval(
    field: *const Handle,
    point: *const f32,
    value: *mut f32,
) -> Status {
    report(|| unsafe {
        write(value, with_field!(Handle::field(field)?, field => field.eval(read(point.cast())?)))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_eval_checked(
    field: *const Handle,
    point: *const f32,
    value: *mut f32,
    inside: *mut u32,
) -> Status {
    report(|| unsafe {
        checked(value, 1)?;
        with_field!(Handle::field(field)?, field => {
            let point = read(point.cast())?;
            write(inside, field.contains(point).into())?;
            write(value, field.eval_checked(point).unwrap_or(f32::NAN))
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_eval_with_gradient(
    field: *const Handle,
    point: *const f32,
    value: *mut f32,
    gradient: *mut f32,
) -> Status {
    report(|| unsafe {
        checked(value, 1)?;
        with_field!(Handle::field(field)?, field => {
            write_with_gradient(value, gradient, field.eval_with_gradient(read(point.cast())?))
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_eval_many(
    field: *const Handle,
    points: *const f32,
    count: usize,
    values: *mut f32,
) -> Status {
    report(|| unsafe {
        with_field!(Handle::field(field)?, field => {
            let (points, values) = (input(points.cast(), count)?, output(values, count)?);
            if crate::HAS_BATCHES {
                field.eval_many(points, values);
            } else {
                points.iter().zip(values).for_each(|(point, value)| *value = field.eval(*point));
            }
        });
        Ok(())
    })
}

fn to_grid<const D: usize>(field: &Field<D>, world: [f64; D]) -> Result<[f32; D], Status> {
    Ok(field.world_to_grid().ok_or(Status::Placement)?.point(world))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_to_grid(
    field: *const Handle,
    world: *const f64,
    point: *mut f32,
) -> Status {
    report(|| unsafe {
        with_field!(Handle::field(field)?, field => {
            write(point.cast(), to_grid(field, read(world.cast())?)?)
        })
    })
}

/// Writes a point's place in the world. Both have one coordinate for each axis of the shape.
pub(crate) unsafe fn write_world<T: Into<f64>, const D: usize>(
    world: *mut f64,
    _: Shape<D>,
    placement: Placement,
    point: *const T,
) -> Result<(), Status> {
    let place = placement.to_world(unsafe { read(point.cast::<[T; D]>()) }?.map(T::into));
    unsafe { write(world.cast::<[f64; D]>(), array::from_fn(|axis| place[axis])) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_to_world(
    field: *const Handle,
    point: *const f32,
    world: *mut f64,
) -> Status {
    report(|| unsafe {
        with_field!(Handle::field(field)?, field => {
            write_world(world, field.shape(), field.placement(), point)
        })
    })
}
