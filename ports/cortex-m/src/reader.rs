//! The least program that opens a field of `AXES` axes and queries it. It is measured, not run:
//! all of its code is the reader's, and it does not link if the reader can panic.

use supercube_core::Field;

use crate::AXES;

#[unsafe(no_mangle)]
fn _start(bytes: &[u8], point: &[f32; AXES], value: &mut f32, gradient: &mut [f32; AXES]) {
    if let Ok(field) = Field::from_bytes(bytes) {
        *value = field.eval(*point);
        *gradient = field.gradient(*point);
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn the_reader_has_a_panic_path() -> !;
    }
    the_reader_has_a_panic_path()
}
