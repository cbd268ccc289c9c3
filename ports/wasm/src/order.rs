//! The order in which the package's tables take a batch of points.

use alloc::vec::Vec;

use crate::api::{Status, input, output, report};
use crate::table::{TableHandle, options};

/// Writes the points' numbers so that those in one block of a packed file come together.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_order(
    handle: *mut TableHandle,
    flags: u32,
    points: *const f64,
    len: usize,
    order: *mut u32,
    count: usize,
) -> Status {
    report(|| unsafe {
        let ((_, reader), options) = (TableHandle::get(handle)?, options(flags, 0)?);
        let points = input(points, count.saturating_mul(len))?.chunks(len.max(1));
        let mut keys = Vec::from_iter(points.map(|at| reader.order_of(options, at)).zip(0..));
        keys.sort_unstable();
        output(order, count)?.iter_mut().zip(keys).for_each(|(out, (_, number))| *out = number);
        Ok(())
    })
}
