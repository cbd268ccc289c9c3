//! From a point to its cell along each axis, and its place in that cell.

use alloc::vec::Vec;
use alloc::{format, vec};

use super::shape::{Axis, Shape, Spot};
use crate::generate::code::{Body, Callee, Expr, Function, Type, named};
use crate::generate::reader::{call, least};

pub(super) fn functions(shape: &Shape) -> Vec<Function> {
    let (point, spot) = (shape.point(), Spot::named());
    let about = "Finds a point that counts samples and frames.";
    let in_grid = Function::new("find_in_grid", about, &point, |body| {
        for (index, axis) in shape.axes.iter().enumerate() {
            let (cell, place) = split(body, axis, point[index]);
            settle(body, (spot, index), axis, cell, place);
        }
    });
    let about = "Finds a point in world coordinates.";
    let in_world =
        Function::new("find_in_world", about, &point, |body| find_in_world(shape, body, spot));
    vec![search(true), search(false), shape.with_spot(in_grid), shape.with_spot(in_world)]
}

fn search(rises: bool) -> Function {
    let [start, count] = ["start", "count"].map(|name| named(name, Type::U32));
    let (x, name) = (named("x", Type::F32), if rises { "search_rising" } else { "search_falling" });
    let about = "The cell that holds a coordinate or is nearest to it, among so many.";
    Function::new(name, about, &[start, count, x], |body| {
        let (cell, left) = (body.variable("cell", 0), body.variable("left", count));
        body.repeat(left.above(1), |body| {
            let middle = body.value("middle", Axis::coordinate(start, cell + (left >> 1)));
            let is_reached = if rises { middle.at_most(x) } else { middle.at_least(x) };
            body.when(is_reached, |body| body.set(cell, cell + (left >> 1)));
            body.set(left, left - (left >> 1));
        });
        body.give(cell);
    })
}

/// The cell and the place of a grid coordinate.
fn split(body: &mut Body, axis: &Axis, mut at: Expr) -> (Expr, Expr) {
    let (name, last) = (axis.name, Expr::from(axis.last as f32));
    if axis.is_periodic {
        at = body.value(format!("wrapped_{name}"), call("wrapped", &[at, last]));
    }
    // A NaN has no whole part, so it takes cell 0.
    let inside = at.above(0.0).pick(at.below(last).pick(at, last), 0.0);
    let whole = least(inside.to(Type::I32).to(Type::U32), axis.last.saturating_sub(1));
    let cell = body.value(format!("cell_{name}"), whole);
    (cell, at - cell.to(Type::I32).to(Type::F32))
}

/// Stores a cell, and the nearest place in it.
fn settle(body: &mut Body, (spot, index): (Spot, usize), axis: &Axis, cell: Expr, place: Expr) {
    let (place, end) = (body.value(format!("place_{}", axis.name), place), axis.last.min(1) as f32);
    body.set(spot.cells.at(index as u32), cell);
    body.set(
        spot.places.at(index as u32),
        place.below(0.0).pick(0.0, place.above(end).pick(end, place)),
    );
}

fn find_in_world(shape: &Shape, body: &mut Body, spot: Spot) {
    let mut point = shape.point();
    let grid = match &shape.world {
        Some(world) => world.to_grid(body, &mut point),
        None => {
            point.iter_mut().take(shape.dimensions).for_each(|part| *part = *part + f32::NAN);
            point.clone()
        }
    };
    for (index, axis) in shape.axes.iter().enumerate() {
        let Some((start, [first, last])) = axis.coordinates else {
            // A sample's coordinate may come back a last digit off, and adding 1 rounds that away.
            let (cell, place) = split(body, axis, grid[index]);
            settle(body, (spot, index), axis, cell, (place + 1.0) - 1.0);
            continue;
        };
        let (mut at, low, high) = (point[index], first.min(last), first.max(last));
        if axis.is_periodic {
            let turned = Expr::from(low) + call("wrapped", &[at - low, (high - low).into()]);
            at = body.value(
                format!("wrapped_{}", axis.name),
                at.below(low).or(at.above(high)).pick(turned, at),
            );
        }
        let search = Callee::Own(if first <= last { "search_rising" } else { "search_falling" });
        let cell = Expr::call(search, Type::U32, &[start.into(), axis.last.into(), at]);
        let cell = body.value(format!("cell_{}", axis.name), cell);
        let place =
            (at - Axis::coordinate(start.into(), cell)) / axis.width(cell).unwrap_or(1.0.into());
        settle(body, (spot, index), axis, cell, place);
    }
}
