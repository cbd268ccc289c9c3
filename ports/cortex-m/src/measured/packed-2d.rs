//! The reader of packed 2D fields alone, on a storage that it knows nothing of.

#![no_std]
#![no_main]

mod no_panic;

use supercube_core::{Packed, Storage};

#[unsafe(no_mangle)]
fn _start(
    storage: &mut dyn Storage<Error = ()>,
    cache: &mut [u8],
    points: &[[f32; 2]; 2],
    value: &mut f32,
) {
    let mut field = Packed::closed(storage);
    if field.open_in_place(cache).is_ok()
        && (field.is_cached(points[0]) || field.load(points[0]).is_ok())
        && let Ok(own) = field.eval(points[1])
    {
        *value = own;
    }
}
