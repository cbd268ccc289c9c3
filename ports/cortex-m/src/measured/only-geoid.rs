//! The values of the geoid alone, from a field that the compiler has opened.

#![no_std]
#![no_main]

mod no_panic;

use supercube_core::Field;

static GEOID: Field<2> = Field::embedded(include_bytes!(concat!(env!("FIXTURES"), "/geoid.scube")));

#[unsafe(no_mangle)]
fn _start(point: [f32; 2]) -> f32 {
    GEOID.eval(point)
}
