//! Opens fields where they lie in flash, and builds an octree, with no allocator. It exits with 1
//! unless every answer is the host's.

#![no_std]
#![no_main]

mod octree;

use core::hint::black_box;

use semihosting::println;
use supercube_core::Field;
use supercube_cortex_m::board::{self, Counter};
use supercube_cortex_m::{Fixture, entry, fixture};

entry!(main);

fn main(counter: &Counter) {
    check::<2>(&fixture!("geoid"), counter);
    check::<3>(&fixture!("torus"), counter);
    check::<3>(&fixture!("radial"), counter);
    check::<1>(&fixture!("curve"), counter);
    octree::fill_and_recover();
}

#[inline(never)]
fn check<const D: usize>(fixture: &Fixture, counter: &Counter) {
    let open = || Field::<D>::from_bytes(black_box(fixture.file));
    let field = open().unwrap();
    let cost = fixture.check_values(counter, |point| field.eval(point));
    fixture.check_gradients(|point| field.gradient(point));
    let mut cursor = field.cursor();
    for (point, value, _) in fixture.answers() {
        assert!(
            [cursor.eval(point), cursor.eval(point)]
                .iter()
                .all(|&own| own == value || value.is_nan())
        );
    }
    let opening = counter.instructions(1, &|| _ = black_box(open()));
    let stack = fixture.answers().fold(0, |deepest, (point, ..)| {
        deepest.max(board::stack(&|| {
            if let Ok(field) = &open() {
                black_box((field.eval(point), field.gradient(point)));
            }
        }))
    });
    println!("opened-{} {cost} opening {opening} stack {stack}", fixture.name);
}
