//! Opens a field where it lies in flash, and compares its answers with the host's.

use core::{array, hint::black_box};

use supercube_core::Field;

use crate::meter::{self, Counter};

/// The most bytes of stack for opening and querying, with the `Field` itself. The M0 has few
/// registers, and calls routines for floats.
const STACK_BUDGET: usize = if cfg!(target_abi = "eabihf") { 1024 } else { 1280 };

pub struct Fixture {
    pub name: &'static str,
    pub file: &'static [u8],
    /// Rows of `f32`: a point, its value and its gradient.
    pub answers: &'static [u8],
}

struct Answer<const D: usize> {
    point: [f32; D],
    value: f32,
    gradient: [f32; D],
}

impl Fixture {
    /// Checks and measures the queries, and returns the mean instructions of one.
    #[inline(never)]
    pub fn check<const D: usize>(&self, counter: &Counter) -> u32 {
        let field = self.open::<D>();
        let (mut count, mut total, mut worst) = (0, 0, 0);
        for Answer { point, value, gradient } in self.answers() {
            defmt::assert!(same(field.eval(point), value), "{}: value at {}", self.name, point);
            let agrees = field.gradient(point).into_iter().zip(gradient).all(|(a, b)| same(a, b));
            defmt::assert!(agrees, "{}: gradient at {}", self.name, point);

            let cost = counter.instructions(8, &|| _ = black_box(field.eval(black_box(point))));
            (count, total, worst) = (count + 1, total + cost, worst.max(cost));
        }
        let opening = counter.instructions(1, &|| _ = black_box(self.open::<D>()));
        let stack = self.answers().fold(0, |deepest, Answer::<D> { point, .. }| {
            deepest.max(meter::stack(&|| {
                if let Ok(field) = Field::from_bytes(black_box(self.file)) {
                    black_box((field.eval(point), field.gradient(point)));
                }
            }))
        });

        let (name, mean) = (self.name, total / count);
        defmt::info!(
            "{}: {} samples in {} bytes, within {}; {} answers are the host's",
            name,
            field.shape().sizes(),
            self.file.len(),
            field.max_error(),
            count
        );
        defmt::info!(
            "{}: {} instructions a query, {} at worst, {} to open; {} bytes of stack",
            name,
            mean,
            worst,
            opening,
            stack
        );
        defmt::assert!(stack <= STACK_BUDGET, "{}: too much stack", name);
        mean
    }

    fn open<const D: usize>(&self) -> Field<'static, D> {
        defmt::unwrap!(Field::from_bytes(black_box(self.file)))
    }

    fn answers<const D: usize>(&self) -> impl Iterator<Item = Answer<D>> {
        self.answers.as_chunks().0.chunks_exact(2 * D + 1).map(|row| {
            let floats = |at: usize| array::from_fn(|axis| f32::from_le_bytes(row[at + axis]));
            Answer { point: floats(0), value: f32::from_le_bytes(row[D]), gradient: floats(D + 1) }
        })
    }
}

/// Processors differ in the sign and payload of a NaN, and in no other bit.
fn same(a: f32, b: f32) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}
