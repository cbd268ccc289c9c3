//! The functions that users call, and the way from a point to its cell.

use crate::grid::TURN;
use alloc::format;
use alloc::vec::Vec;

use super::levels::descend;
use super::numbers::{AXES, call, least};
use crate::generate::code::{Body, Callee, Expr, Function, Operator, Type, named};
use crate::generate::plan::{Plan, World};

pub(super) fn functions(plan: &Plan) -> Vec<Function> {
    let public = [eval(plan), eval_world(plan), gradient(plan)];
    let public = public.map(|function| Function { is_public: true, ..function });
    [locate(plan)].into_iter().chain(public).collect()
}

pub(super) fn wrapped() -> Function {
    let [x, period] = ["x", "period"].map(|name| named(name, Type::F32));
    let about = "The coordinate from 0 to the period, by long division, in which no step rounds.";
    Function::new("wrapped", about, &[x, period], |body| {
        body.when(x.at_least(0.0).and(x.below(period)), |body| body.give(x));
        let is_endless = x.is_nan().or(x.above(f32::MAX)).or(x.below(f32::MIN));
        body.when(is_endless, |body| body.give(f32::NAN));
        let rest = body.variable("rest", x.below(0.0).pick(Expr::from(0.0) - x, x));
        let multiple = body.variable("multiple", period);
        body.repeat((multiple + multiple).at_most(rest), |body| {
            body.set(multiple, multiple + multiple)
        });
        body.repeat(multiple.at_least(period), |body| {
            body.when(rest.at_least(multiple), |body| body.set(rest, rest - multiple));
            body.set(multiple, multiple.binary(Operator::ExactMul, 0.5));
        });
        body.give(x.below(0.0).and(rest.above(0.0)).pick(period - rest, rest));
    })
}

fn locate(plan: &Plan) -> Function {
    let point = plan.parameters("", Type::F32);
    let [within, corners] = ["within", "corners"].map(|name| named(name, Type::F32));
    let about = "A point's place in its unit cell, and the quanta at that cell's corners.";
    let function = Function::new("locate", about, &point, |body| {
        let inside = plan.values(body, "inside", |axis| {
            let (at, last) = (point[axis], Expr::from(plan.last[axis] as f32));
            match plan.periodic[axis] {
                true => call("wrapped", &[at, last]),
                false => at.below(0.0).pick(0.0, at.above(last).pick(last, at)),
            }
        });
        // A NaN has no whole part, so it takes cell 0.
        let unit = plan.values(body, "unit", |axis| {
            let whole =
                least(inside[axis].to(Type::I32).to(Type::U32), plan.last[axis].saturating_sub(1));
            inside[axis].above(0.0).pick(whole, 0)
        });
        for (axis, (&inside, &unit)) in (0..).zip(inside.iter().zip(&unit)) {
            body.set(within.at(axis), inside - unit.to(Type::I32).to(Type::F32));
        }
        let quanta = body.array("quanta", plan.quanta_type(), plan.corners());
        descend(plan, body, &unit, quanta);
        let marks = plan.file.missing.map(|_| body.array("marks", Type::F32, plan.corners()));
        if let Some(marks) = marks {
            body.run("marks", &[&unit[..], &[marks]].concat());
        }
        let lowest_class =
            body.value("lowest_class", plan.sum(|axis| (unit[axis] & 1) << axis as u32));
        body.each("corner", 0..plan.corners(), |body, corner| {
            let class = body.value("which", corner ^ lowest_class);
            let own = plan.as_float(quanta.at(class));
            let masked = marks.map(|marks| marks.at(class).is(0.0).pick(own, f32::NAN));
            body.set(corners.at(corner), masked.unwrap_or(own));
        });
    });
    function.with_array(within, point.len() as u32).with_array(corners, plan.corners())
}

/// Calls `locate`, and gives its two arrays.
fn located(plan: &Plan, body: &mut Body, point: &[Expr]) -> [Expr; 2] {
    let within = body.array("within", Type::F32, point.len() as u32);
    let corners = body.array("corners", Type::F32, plan.corners());
    body.run("locate", &[point, &[within, corners]].concat());
    [within, corners]
}

/// Joins opposite faces of the cell, along z, then y, then x.
pub(in crate::generate) fn fold(
    axes: u32,
    corners: Expr,
    join: impl Fn(u32, Expr, Expr) -> Expr,
) -> Expr {
    let mut values = Vec::from_iter((0..1 << axes).map(|corner: u32| corners.at(corner)));
    for axis in (0..axes).rev() {
        let (lower, upper) = values.split_at(1 << axis);
        values = lower.iter().zip(upper).map(|(&a, &b)| join(axis, a, b)).collect();
    }
    values[0]
}

fn eval(plan: &Plan) -> Function {
    let point = plan.parameters("", Type::F32);
    let about = "The value at a point in grid coordinates. A point outside is clamped to the domain, or\n\
                 wrapped along a periodic axis. The value is NaN if a coordinate is, or if it depends on\n\
                 a missing sample.";
    Function::new("eval", about, &point, |body| {
        let [within, corners] = located(plan, body, &point);
        let lerp = if plan.file.missing.is_some() { "sparing_lerp" } else { "lerp" };
        let quanta =
            fold(point.len() as u32, corners, |axis, a, b| call(lerp, &[a, b, within.at(axis)]));
        let quanta = body.value("quanta", quanta);
        body.give(Expr::from(plan.file.zero) + Expr::from(plan.file.scale) * quanta);
    })
}

fn eval_world(plan: &Plan) -> Function {
    let mut point = plan.parameters("", Type::F32);
    let parameters = point.clone();
    let Some(world) = &plan.world else {
        let about = "Always NaN: the world's coordinates do not determine a point of this grid.";
        return Function::new("eval_world", about, &parameters, |body| {
            body.give(plan.sum(|axis| point[axis]) + f32::NAN);
        });
    };
    Function::new("eval_world", "The value at a point in world coordinates.", &parameters, |body| {
        let grid = world.to_grid(body, &mut point);
        body.give(call("eval", &grid));
    })
}

impl World {
    /// Moves a point's longitude to where it is nearest to the grid, and gives the grid's coordinates.
    pub(in crate::generate) fn to_grid(&self, body: &mut Body, point: &mut [Expr]) -> Vec<Expr> {
        let ([west, east], axes) = (self.longitudes, 0..self.origin.len());
        if west.is_finite() || east.is_finite() {
            let turned = Expr::from(west) + call("wrapped", &[point[0] - west, TURN.into()]);
            let is_beyond = point[0].below(west).or(point[0].above(east));
            point[0] = body.value("longitude", is_beyond.pick(turned, point[0]));
        }
        let from = |axis: usize| {
            body.value(format!("from_{}", AXES[axis]), point[axis] - self.origin[axis])
        };
        let from = Vec::from_iter(axes.clone().map(from));
        let grid = |row: usize| {
            let term = |axis: usize| from[axis] * self.rows[row][axis];
            let sum = axes.clone().skip(1).fold(term(0), |sum, axis| sum + term(axis));
            body.value(format!("grid_{}", AXES[row]), sum)
        };
        axes.clone().map(grid).collect()
    }
}

fn gradient(plan: &Plan) -> Function {
    let point = plan.parameters("", Type::F32);
    let about = "The derivatives per grid step, at a point in grid coordinates.";
    Function::new("gradient", about, &point, |body| {
        let [within, corners] = located(plan, body, &point);
        let places = (0..point.len() as u32).map(|axis| within.at(axis));
        let is_nan = places.map(Expr::is_nan).reduce(Expr::or);
        let is_nan = body.value("is_nan", is_nan.expect("a field has an axis"));
        let slopes = plan.values(body, "slope", |along| {
            let slope =
                fold(point.len() as u32, corners, |axis, a, b| match axis as usize == along {
                    true => b - a,
                    false => call("sparing_lerp", &[a, b, within.at(axis)]),
                });
            is_nan.pick(f32::NAN, slope * if plan.last[along] == 0 { 0.0 } else { plan.file.scale })
        });
        body.give(Expr::call(Callee::Vector, Type::Vector, &slopes));
    })
}
