//! Firmware whose one field is the torus, which the compiler has opened.

#![no_std]
#![no_main]

use supercube_core::Field;
use supercube_cortex_m::board::Counter;
use supercube_cortex_m::{Fixture, entry, fixture};

const FIXTURE: Fixture = fixture!("torus");
static TORUS: Field<3> = Field::embedded(FIXTURE.file);

entry!(main);

fn main(counter: &Counter) {
    let cost = FIXTURE.check_values(counter, |point| TORUS.eval(point));
    FIXTURE.check_gradients(|point| TORUS.gradient(point));
    semihosting::println!("embedded-torus {cost}");
}
