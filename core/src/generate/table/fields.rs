//! The answers of one field, and of one channel between two frames.

use alloc::vec::Vec;

use super::shape::Shape;
use crate::generate::code::{Body, Expr, Function, Type, in_scope, named};
use crate::generate::plan::Plan;
use crate::generate::reader::{call, fold};

pub(super) fn corners(shape: &Shape, plans: &[Option<Plan>]) -> Function {
    let (field, corners) = (named("field", Type::U32), named("corners", Type::F32));
    let cell = shape.axes[..shape.dimensions].iter().map(|axis| named(axis.name, Type::U32));
    let (cell, count) = (Vec::from_iter(cell), 1 << shape.dimensions);
    let about = "The quanta at the corners of a cell of one field. Missing ones are NaN.";
    let function = Function::new("corners", about, &[&[field], &cell[..]].concat(), |body| {
        let within = body.array("within", Type::F32, shape.dimensions as u32);
        let point = cell.iter().map(|at| at.to(Type::I32).to(Type::F32));
        let arguments = Vec::from_iter(point.chain([within, corners]));
        body.each("corner", 0..count, |body, at| body.set(corners.at(at), f32::NAN));
        for (number, _) in plans.iter().enumerate().filter(|(_, plan)| plan.is_some()) {
            body.when(field.is(number as u32), |body| {
                body.run(in_scope("locate", number), &arguments)
            });
        }
    });
    function.with_array(corners, count)
}

/// The value, and a derivative for each axis of the grid if they are wanted.
pub(super) fn answers(shape: &Shape, wants_slopes: bool) -> u32 {
    1 + if wants_slopes { shape.dimensions as u32 } else { 0 }
}

pub(super) fn linear_name(wants_slopes: bool) -> &'static str {
    if wants_slopes { "linear_slopes" } else { "linear_value" }
}

pub(super) fn linear(shape: &Shape, wants_slopes: bool) -> Function {
    let (field, axes) = (named("field", Type::U32), shape.dimensions as u32);
    let name = (linear_name(wants_slopes), "One field's multilinear function.");
    shape.at_spot(name, &[field], answers(shape, wants_slopes), |body, spot, answer| {
        let corners = body.array("corners", Type::F32, 1 << axes);
        let cell = (0..axes).map(|axis| spot.cells.at(axis));
        body.run("corners", &Vec::from_iter([field].into_iter().chain(cell).chain([corners])));
        let [zero, scale] = shape.scaling(field);
        let joined = |along: Option<u32>| {
            fold(axes, corners, |axis, a, b| match Some(axis) == along {
                true => b - a,
                false => call("sparing_lerp", &[a, b, spot.places.at(axis)]),
            })
        };
        body.set(answer.at(0), zero + scale * joined(None));
        let is_nan = (0..axes).map(|axis| spot.places.at(axis).is_nan()).reduce(Expr::or);
        let is_nan = body.value("is_nan", is_nan.expect("a field has an axis"));
        for (along, axis) in (0..answers(shape, wants_slopes) - 1).zip(&shape.axes) {
            let slope = joined(Some(along)) * if axis.last == 0 { 0.0.into() } else { scale };
            body.set(answer.at(1 + along), is_nan.pick(f32::NAN, slope));
        }
    })
}

pub(super) fn channel_name(wants_slopes: bool) -> &'static str {
    if wants_slopes { "channel_slopes" } else { "channel_value" }
}

/// With frames, the last derivative is the change from one frame to the next.
pub(super) fn in_channel(shape: &Shape, is_cubic: bool, wants_slopes: bool) -> Function {
    let (channel, count) = (named("channel", Type::U32), answers(shape, wants_slopes));
    let name = (channel_name(wants_slopes), "One channel's function, per step of each axis.");
    let in_field =
        if is_cubic { super::cubic::name(wants_slopes) } else { linear_name(wants_slopes) };
    let all = if wants_slopes { 1 + shape.width() } else { 1 };
    shape.at_spot(name, &[channel], all, |body, spot, answer| {
        let Some(frames) = shape.frames() else {
            return body.run(in_field, &[channel, spot.cells, spot.places, answer]);
        };
        let last = shape.dimensions as u32;
        let field = body.value("field", spot.cells.at(last) * shape.channels + channel);
        let t = body.value("t", spot.places.at(last));
        let [earlier, later] = ["earlier", "later"].map(|name| body.array(name, Type::F32, count));
        let next = field + if frames.last > 0 { shape.channels } else { 0 };
        // For the value alone, a frame of no weight is not read.
        for (field, own, weightless) in [(field, earlier, 1.0), (next, later, 0.0)] {
            let run = |body: &mut Body| body.run(in_field, &[field, spot.cells, spot.places, own]);
            if wants_slopes {
                run(body);
            } else {
                body.set(own.at(0), 0.0);
                body.when(t.is_not(weightless), run);
            }
        }
        for at in 0..count {
            body.set(answer.at(at), call("sparing_lerp", &[earlier.at(at), later.at(at), t]));
        }
        if wants_slopes {
            body.set(answer.at(count), t.is_nan().pick(t, later.at(0) - earlier.at(0)));
        }
    })
}
