//! The functions of `supercube.h` that the WASM module has no room or no use for. They ask of their
//! caller what [`crate::api`] does.

use supercube_core::with_field;

use crate::api::{
    Handle, Status, checked, input, output, read, report, write, write_with_gradient, write_world,
};
use crate::packed::{PackedHandle, with_packed};

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_eval_many_with_gradient(
    field: *const Handle,
    points: *const f32,
    count: usize,
    values: *mut f32,
    gradients: *mut f32,
) -> Status {
    report(|| unsafe {
        with_field!(Handle::field(field)?, field => {
            let (points, values) = (input(points.cast(), count)?, output(values, count)?);
            field.eval_many_with_gradient(points, values, output(gradients.cast(), count)?);
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_to_grid_f32(
    field: *const Handle,
    world: *const f32,
    point: *mut f32,
) -> Status {
    report(|| unsafe {
        with_field!(Handle::field(field)?, field => {
            let map = field.world_to_grid_f32().ok_or(Status::Placement)?;
            write(point.cast(), map.point(read(world.cast())?))
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_eval_cubic(
    field: *const Handle,
    point: *const f32,
    value: *mut f32,
    gradient: *mut f32,
) -> Status {
    report(|| unsafe {
        checked(value, 1)?;
        with_field!(Handle::field(field)?, field => {
            write_with_gradient(value, gradient, field.eval_cubic_with_gradient(read(point.cast())?))
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_eval_cubic(
    handle: *mut PackedHandle,
    point: *const f32,
    value: *mut f32,
    gradient: *mut f32,
) -> Status {
    report(|| unsafe {
        checked(value, 1)?;
        with_packed!(handle, packed => {
            write_with_gradient(value, gradient, packed.eval_cubic_with_gradient(read(point.cast())?)?)
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_to_world(
    handle: *mut PackedHandle,
    point: *const f32,
    world: *mut f64,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => write_world(world, packed.shape(), packed.placement(), point))
    })
}
