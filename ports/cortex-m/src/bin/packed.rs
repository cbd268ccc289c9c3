//! Reads packed files from flash through a small cache, and compares each answer with the host's.

#![no_std]
#![no_main]

use core::cell::RefCell;

use semihosting::println;
use supercube_core::Packed;
use supercube_cortex_m::board::Counter;
use supercube_cortex_m::{Fixture, entry, fixture};

entry!(main);

fn main(_: &Counter) {
    check::<2>(&fixture!("packed/geoid"));
    check::<3>(&fixture!("packed/holed"));
    check::<1>(&fixture!("packed/curve"));
}

#[inline(never)]
fn check<const D: usize>(fixture: &Fixture) {
    let cache = &mut [0; 8000];
    let field = RefCell::new(Packed::<_, D>::open(fixture.file, cache).unwrap());
    fixture.check_gradients(|point| field.borrow_mut().eval_with_gradient(point).unwrap().1);
    for (point, value, _) in fixture.answers().take(100) {
        let own = field.borrow_mut().eval(point).unwrap();
        assert!(own == value || own.is_nan() && value.is_nan(), "{}: {point:?}", fixture.name);
    }
    println!("{} agrees", fixture.name);
}
