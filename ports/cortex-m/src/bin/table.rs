//! Reads a table in flash, with channels, an uneven axis and frames, and compares each answer with the
//! host's.

#![no_std]
#![no_main]

use core::array;
use core::cell::RefCell;
use core::hint::black_box;

use semihosting::println;
use supercube_core::table::{Interpolation, Reader, Slot, Table};
use supercube_cortex_m::board::Counter;
use supercube_cortex_m::{entry, fixture};

entry!(main);

fn main(counter: &Counter) {
    let fixture = fixture!("table/frames");
    let table = Table::from_bytes(fixture.file).unwrap();
    let reader = RefCell::new(Reader::<_, 2, f32>::new(table, [Slot::EMPTY; 4]).unwrap());
    // A row has a point, both channels' linear values, and their cubic ones.
    let rows = fixture.answers.as_chunks::<4>().0.as_chunks::<7>().0;
    for (kind, name, first) in
        [(Interpolation::Linear, "linear", 3), (Interpolation::Cubic, "cubic", 5)]
    {
        reader.borrow_mut().options.interpolation = kind;
        let mut total = 0;
        for row in rows.iter().map(|row| row.map(f32::from_le_bytes)) {
            let eval = || {
                let mut values = [0.0; 2];
                reader.borrow_mut().eval(black_box(&row[..3]), &mut values).unwrap();
                values
            };
            let expected: [f32; 2] = array::from_fn(|channel| row[first + channel]);
            let mut pairs = eval().into_iter().zip(expected);
            assert!(pairs.all(|(a, b)| a == b || a.is_nan() && b.is_nan()), "{name}");
            total += counter.instructions(2, &|| _ = black_box(eval()));
        }
        println!("table-{name} mean {}", total / rows.len() as u32);
    }
}
