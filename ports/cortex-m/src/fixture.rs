//! Compares a reader's answers with the host's, and counts what they cost.

use core::{array, fmt, hint::black_box};

use crate::board::Counter;

/// A field's file, and the host's answers from it.
pub struct Fixture {
    /// The field's name.
    pub name: &'static str,
    /// The `.scube` file.
    pub file: &'static [u8],
    /// Rows of `f32`: a point, its value and its gradient.
    pub answers: &'static [u8],
}

/// The [`Fixture`] that `ports/fixtures/write` has written under a name.
#[macro_export]
macro_rules! fixture {
    ($name:literal) => {
        $crate::Fixture {
            name: $name,
            file: include_bytes!(concat!(env!("FIXTURES"), "/", $name, ".scube")),
            answers: include_bytes!(concat!(env!("FIXTURES"), "/", $name, ".answers")),
        }
    };
}

/// The instructions of a query.
pub struct Cost {
    mean: u32,
    worst: u32,
}

/// `ports/cortex-m/run` finds the figures by these words.
impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "mean {} worst {}", self.mean, self.worst)
    }
}

impl Fixture {
    /// Each point with its value and its gradient.
    pub fn answers<const D: usize>(&self) -> impl Iterator<Item = ([f32; D], f32, [f32; D])> {
        self.answers.as_chunks().0.chunks_exact(2 * D + 1).map(|row| {
            let floats = |at: usize| array::from_fn(|axis| f32::from_le_bytes(row[at + axis]));
            (floats(0), f32::from_le_bytes(row[D]), floats(D + 1))
        })
    }

    /// Panics unless `eval` gives the host's values, and tells what it costs.
    pub fn check_values<const D: usize>(
        &self,
        counter: &Counter,
        eval: impl Fn([f32; D]) -> f32,
    ) -> Cost {
        let (mut count, mut total, mut worst) = (0, 0, 0);
        for (point, value, _) in self.answers() {
            assert!(same(eval(point), value), "{}: the value in row {count}", self.name);
            let cost = counter.instructions(8, &|| _ = black_box(eval(black_box(point))));
            (count, total, worst) = (count + 1, total + cost, worst.max(cost));
        }
        Cost { mean: total / count, worst }
    }

    /// Panics unless `gradient` gives the host's gradients.
    pub fn check_gradients<const D: usize>(&self, gradient: impl Fn([f32; D]) -> [f32; D]) {
        for (row, (point, _, expected)) in self.answers().enumerate() {
            let agrees = gradient(point).into_iter().zip(expected).all(|(a, b)| same(a, b));
            assert!(agrees, "{}: the gradient in row {row}", self.name);
        }
    }
}

/// Processors differ in the sign and payload of a NaN, and in no other bit.
fn same(a: f32, b: f32) -> bool {
    a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
}
