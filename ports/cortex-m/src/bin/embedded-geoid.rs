//! Firmware whose one field is the geoid, which the compiler has opened.

#![no_std]
#![no_main]

use supercube_core::Field;
use supercube_cortex_m::board::Counter;
use supercube_cortex_m::{Fixture, entry, fixture};

const FIXTURE: Fixture = fixture!("geoid");
static GEOID: Field<2> = Field::embedded(FIXTURE.file);

entry!(main);

fn main(counter: &Counter) {
    let cost = FIXTURE.check_values(counter, |point| GEOID.eval(point));
    FIXTURE.check_gradients(|point| GEOID.gradient(point));
    semihosting::println!("embedded-geoid {cost}");
}
