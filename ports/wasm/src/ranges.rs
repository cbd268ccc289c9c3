//! What the package's reader of packed files needs beside the C library's functions: a callback that
//! asks JavaScript for bytes, and queries in `f64`, which is what JavaScript has.

use core::ffi::c_void;

use crate::api::{Status, output, read, report, write, write_world};
use crate::packed::{PackedHandle, Read, with_packed};

#[link(wasm_import_module = "supercube")]
unsafe extern "C" {
    /// Copies bytes that have arrived, or notes them as wanted and gives −1.
    fn read_range(at: f64, out: *mut c_void, len: usize) -> i32;
}

/// The callback to open files with. One call runs at a time, so it needs no context.
#[unsafe(no_mangle)]
extern "C" fn supercube_range_reader() -> Read {
    unsafe extern "C" fn callback(_: *mut c_void, at: u64, out: *mut c_void, len: usize) -> i32 {
        unsafe { read_range(at as f64, out, len) }
    }
    callback
}

/// Writes the value, and then the gradient.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_eval_f64(
    handle: *mut PackedHandle,
    point: *const f64,
    answer: *mut f32,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => {
            let (value, gradient) = packed.eval_with_gradient_f64(read(point.cast())?)?;
            write(answer.wrapping_add(1).cast(), gradient)?;
            write(answer, value)
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_block_at(
    handle: *mut PackedHandle,
    point: *const f64,
    block: *mut u32,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => write(block, packed.block_at_f64(read(point.cast())?)))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_to_grid_f64(
    handle: *mut PackedHandle,
    world: *const f64,
    point: *mut f64,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => {
            let map = packed.world_to_grid().ok_or(Status::Placement)?;
            write(point.cast(), map.precise_point(read(world.cast())?))
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_to_world_f64(
    handle: *mut PackedHandle,
    point: *const f64,
    world: *mut f64,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => write_world(world, packed.shape(), packed.placement(), point))
    })
}

#[repr(C)]
struct OverviewInfo {
    level: u32,
    shape: [u32; 3],
    max_error: f32,
}

/// Describes the overview, and writes its first `count` values.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_overview(
    handle: *mut PackedHandle,
    info: *mut OverviewInfo,
    values: *mut f32,
    count: usize,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => {
            let overview = packed.overview()?;
            output(values, count)?.iter_mut().zip(overview.values()).for_each(|(out, value)| *out = value);
            let sizes = overview.shape().sizes();
            let shape = core::array::from_fn(|axis| sizes.get(axis).map_or(1, |&size| size as u32));
            write(info, OverviewInfo { level: overview.level(), shape, max_error: overview.max_error() })
        })
    })
}
