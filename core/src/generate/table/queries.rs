//! The functions that users call. With one channel they return their answer, and with several they fill
//! an array.

use alloc::vec::Vec;

use super::fields::channel_name;
use super::shape::{Shape, Spot};
use crate::generate::code::{Body, Callee, Expr, Function, Type, named};

pub(super) fn functions(shape: &Shape) -> [Function; 4] {
    let values = "The values at a point that counts samples and frames. A point outside is clamped to the\n\
                  domain, or wrapped along a periodic axis.";
    [
        query(shape, ("eval", values), false, false),
        query(shape, ("eval_world", "The values at a point in world coordinates."), true, false),
        query(
            shape,
            ("gradient", "One channel's derivatives after another, per step."),
            false,
            true,
        ),
        query(
            shape,
            ("gradient_world", "The same at a world point, per unit of the world."),
            true,
            true,
        ),
    ]
}

fn query(
    shape: &Shape,
    (name, about): (&'static str, &'static str),
    in_world: bool,
    wants_slopes: bool,
) -> Function {
    let (point, width) = (shape.point(), shape.width());
    let out = named(if wants_slopes { "gradients" } else { "values" }, Type::F32);
    let each = if wants_slopes { width } else { 1 };
    let function = Function::new(name, about, &point, |body| {
        let cells = body.array("cells", Type::U32, width);
        let spot = Spot { cells, places: body.array("places", Type::F32, width) };
        let find = if in_world { "find_in_world" } else { "find_in_grid" };
        body.run(find, &[&point[..], &[cells, spot.places]].concat());
        let answer = body.array("answer", Type::F32, if wants_slopes { 1 + width } else { 1 });
        let results = |body: &mut Body, channel: Expr| {
            body.run(channel_name(wants_slopes), &[channel, cells, spot.places, answer]);
            let slopes = Vec::from_iter((1..=width).map(|at| answer.at(at)));
            match (wants_slopes, in_world) {
                (false, _) => Vec::from([answer.at(0)]),
                (true, false) => slopes,
                (true, true) => per_unit(shape, spot, &slopes),
            }
        };
        if shape.channels > 1 {
            return body.each("channel", 0..shape.channels, |body, channel| {
                let own = (0..).zip(results(body, channel));
                own.for_each(|(at, result)| body.set(out.at(channel * each + at), result));
            });
        }
        let own = results(body, 0.into());
        body.give(if wants_slopes {
            Expr::call(Callee::Vector, Type::Vector, &own)
        } else {
            own[0]
        });
    });
    let function = Function { is_public: true, ..function };
    if shape.channels > 1 { function.with_array(out, shape.channels * each) } else { function }
}

fn per_unit(shape: &Shape, spot: Spot, slopes: &[Expr]) -> Vec<Expr> {
    let convert = |(index, axis): (usize, &super::shape::Axis)| match (
        axis.width(spot.cells.at(index as u32)),
        &shape.world,
    ) {
        (Some(width), _) => slopes[index] / width,
        (None, Some(world)) => {
            let term = |row: usize| slopes[row] * world.rows[row][index];
            (1..shape.dimensions).fold(term(0), |sum, row| sum + term(row))
        }
        (None, None) => slopes[index],
    };
    shape.axes.iter().enumerate().map(convert).collect()
}
