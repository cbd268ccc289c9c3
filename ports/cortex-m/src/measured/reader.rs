//! The least program that opens a field of `AXES` axes and queries it.

use supercube_core::Field;

use crate::AXES;

#[unsafe(no_mangle)]
fn _start(bytes: &[u8], point: &[f32; AXES], value: &mut f32, gradient: &mut [f32; AXES]) {
    if let Ok(field) = Field::from_bytes(bytes) {
        *value = field.eval(*point);
        *gradient = field.gradient(*point);
    }
}
