//! The values of the torus alone, from a field that the compiler has opened.

#![no_std]
#![no_main]

mod no_panic;

use supercube_core::Field;

static TORUS: Field<3> = Field::embedded(include_bytes!(concat!(env!("FIXTURES"), "/torus.scube")));

#[unsafe(no_mangle)]
fn _start(point: [f32; 3]) -> f32 {
    TORUS.eval(point)
}
