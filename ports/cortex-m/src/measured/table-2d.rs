//! The reader of 2D tables that lie in memory, with points in `f32`.

#![no_std]
#![no_main]

mod no_panic;

use supercube_core::table::{Options, Reader, Slot, Table};

#[unsafe(no_mangle)]
fn _start(bytes: &[u8], options: Options, point: &[f32], values: &mut [f32]) {
    if let Ok(table) = Table::from_bytes(bytes)
        && let Ok(mut reader) = Reader::<_, 2, f32>::new(table, [Slot::EMPTY; 4])
    {
        reader.options = options;
        _ = reader.eval(point, values);
    }
}
