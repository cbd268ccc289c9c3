//! Small steps on bits and on quanta, of which the other parts are made.

use alloc::format;
use alloc::vec::Vec;

use crate::generate::code::{Body, Callee, Expr, Function, Operator, Type, named};
use crate::generate::plan::Plan;

pub(in crate::generate) const AXES: [&str; 3] = ["x", "y", "z"];

/// A code starts at one of a byte's 8 bits, so one word holds it if it has no more bits than this.
const WIDTH_IN_A_WORD: u32 = 25;

pub(super) fn byte(at: Expr) -> Expr {
    Expr::call(Callee::Byte, Type::U32, &[at])
}

pub(super) fn word(at: Expr) -> Expr {
    Expr::call(Callee::Word, Type::U32, &[at])
}

pub(in crate::generate) fn constant(at: Expr) -> Expr {
    Expr::call(Callee::Constant, Type::U32, &[at])
}

pub(in crate::generate) fn float_of_bits(bits: Expr) -> Expr {
    Expr::call(Callee::FloatOfBits, Type::F32, &[bits])
}

/// Calls one of the reader's functions whose result has the type of its first argument.
pub(in crate::generate) fn call(function: &'static str, arguments: &[Expr]) -> Expr {
    Expr::call(Callee::Own(function), arguments[0].ty, arguments)
}

pub(in crate::generate) fn least(a: Expr, b: impl Into<Expr>) -> Expr {
    call("least", &[a, b.into()])
}

/// One bit of a mask in the data. Bit 13 is bit 5 of the mask's second byte.
pub(super) fn bit_of(mask: Expr, index: Expr) -> Expr {
    (byte(mask + (index >> 3)) >> (index & 7)) & 1
}

/// A mask of the bits below one. For bit 3 it is binary 111.
pub(super) fn ones_below(index: Expr) -> Expr {
    (Expr::from(1) << index) - 1
}

impl Plan<'_> {
    pub fn axes(&self) -> &'static [&'static str] {
        &AXES[..self.last.len()]
    }

    pub(super) fn corners(&self) -> u32 {
        1 << self.last.len()
    }

    pub(super) fn quanta_type(&self) -> Type {
        if self.places.is_some() { Type::I32 } else { Type::F32 }
    }

    /// A parameter for each axis, such as `cell_x` and `cell_y`.
    pub(super) fn parameters(&self, prefix: &str, ty: Type) -> Vec<Expr> {
        self.axes().iter().map(|axis| named(format!("{prefix}{axis}"), ty)).collect()
    }

    /// Names a value for each axis.
    pub(super) fn values(
        &self,
        body: &mut Body,
        stem: &str,
        of: impl Fn(usize) -> Expr,
    ) -> Vec<Expr> {
        let axes = self.axes().iter().enumerate();
        axes.map(|(axis, name)| body.value(format!("{stem}_{name}"), of(axis))).collect()
    }

    /// The sum of a term for each axis, from x on.
    pub(super) fn sum(&self, term: impl Fn(usize) -> Expr) -> Expr {
        (1..self.last.len()).fold(term(0), |sum, axis| sum + term(axis))
    }

    /// The number of a place in an array that has x fastest.
    pub(super) fn index(
        &self,
        place: impl Fn(usize) -> Expr,
        size: impl Fn(usize) -> Expr,
    ) -> Expr {
        let top = self.last.len() - 1;
        (0..top).rfold(place(top), |index, axis| index * size(axis) + place(axis))
    }

    /// Quanta as a float, however the reader counts them.
    pub(super) fn as_float(&self, quanta: Expr) -> Expr {
        match self.places {
            Some(places @ 1..) => {
                quanta.to(Type::F32).binary(Operator::ExactMul, 1.0 / (1 << places) as f32)
            }
            _ => quanta.to(Type::F32),
        }
    }

    pub(super) fn mean(&self, a: Expr, b: Expr) -> Expr {
        if self.places.is_some() { (a + b) >> 1 } else { call("mean", &[a, b]) }
    }
}

pub(super) fn shared_functions() -> impl Iterator<Item = Function> {
    let [a, b] = ["a", "b"].map(|name| named(name, Type::U32));
    let least = Function::new("least", "The smaller number.", &[a, b], |body| {
        body.give(a.below(b).pick(a, b));
    });
    [least, count_ones(), rank()].into_iter().chain(interpolation())
}

pub(super) fn functions(plan: &Plan) -> [Function; 2] {
    [code(plan), snap(plan)]
}

fn count_ones() -> Function {
    let mask = named("mask", Type::U32);
    let about = "The bits that are set: first in each 2 bits, then in each 4, and then in each byte.\n\
                 The product adds up the bytes in its highest one.";
    Function::new("count_ones", about, &[mask], |body| {
        let twos = body.value("twos", mask - ((mask >> 1) & 0x5555_5555));
        let fours = body.value("fours", (twos & 0x3333_3333) + ((twos >> 2) & 0x3333_3333));
        body.give((((fours + (fours >> 4)) & 0x0f0f_0f0f) * 0x0101_0101) >> 24);
    })
}

fn rank() -> Function {
    let [mask, index] = ["mask", "index"].map(|name| named(name, Type::U32));
    let about = "The bits that are set before one bit of a mask in the data, of up to 64.";
    Function::new("rank", about, &[mask, index], |body| {
        // Before bit 37 come the whole first word and the lowest 5 bits of the second.
        let own = word(mask + (index >> 5) * 4) & ones_below(index & 31);
        let before =
            body.value("before", index.below(32).pick(0, call("count_ones", &[word(mask)])));
        body.give(before + call("count_ones", &[own]));
    })
}

fn code(plan: &Plan) -> Function {
    let [codes, first, width] = ["codes", "first", "width"].map(|name| named(name, Type::U32));
    Function::new("code", "The code that begins at some bit.", &[codes, first, width], |body| {
        let at = body.value("at", codes + (first >> 3));
        let mut bits = word(at) >> (first & 7);
        if plan.widest > WIDTH_IN_A_WORD {
            // A code that starts at bit 3 has 29 bits in the word, so the fifth byte moves up by
            // 29. At bit 0 that would be a shift by 32, which C leaves undefined, so it takes two
            // shifts.
            bits = bits | (byte(at + 4) << 1 << (Expr::from(31) - (first & 7)));
        }
        body.give(bits & ones_below(width));
    })
}

fn snap(plan: &Plan) -> Function {
    let quanta = named("quanta", plan.quanta_type());
    Function::new("snap", "The nearest whole quanta, ties to even.", &[quanta], |body| {
        match plan.places {
            Some(0) => body.give(quanta),
            Some(places) => {
                // In quarters, 2.5 is 10 and 3.5 is 14. Adding 1 and the whole part's lowest bit gives
                // 11 and 16, which are cut to 8 and 16.
                let raised = quanta + ((1 << (places - 1)) - 1) + ((quanta >> places) & 1);
                body.give((raised >> places) * (1 << places));
            }
            None => {
                // A sum beyond 2^23 has no bits left for a fraction, so the addition rounds.
                let whole = 8_388_608.0;
                body.when(quanta.at_least(whole).or(quanta.at_most(-whole)), |body| {
                    body.give(quanta)
                });
                let shift = body.value("shift", quanta.below(0.0).pick(-whole, whole));
                body.give((quanta + shift) - shift);
            }
        }
    })
}

fn interpolation() -> [Function; 5] {
    let [a, b, t] = ["a", "b", "t"].map(|name| named(name, Type::F32));
    let [last, level, odd] = ["last", "level", "odd"].map(|name| named(name, Type::U32));
    let sparing = "The same, but a NaN of no weight does not spread.";
    let weight =
        "Where an odd node lies between its neighbours: at one half, but in the last cell.";
    [
        Function::new("lerp", "The point at t from a to b.", &[a, b, t], |body| {
            body.give(t.at_least(1.0).pick(b, a + t * (b - a)));
        }),
        Function::new("sparing_lerp", sparing, &[a, b, t], |body| {
            body.give(t.is(0.0).pick(a, call("lerp", &[a, b, t])));
        }),
        Function::new("mean", "The middle of an edge.", &[a, b], |body| {
            body.give(a * 0.5 + b * 0.5)
        }),
        Function::new("split", "A new node on an edge.", &[a, b, t], |body| {
            body.give(t.is(0.5).pick(call("mean", &[a, b]), call("lerp", &[a, b, t])));
        }),
        Function::new("weight", weight, &[last, level, odd], |body| {
            let spacing = body.value("spacing", Expr::from(1) << level);
            let span = body.value("span", last - ((odd - 1) << level));
            body.when(span.at_least(spacing * 2), |body| body.give(0.5));
            body.give(span.above(spacing).pick(spacing.to(Type::F32) / span.to(Type::F32), 1.0));
        }),
    ]
}
