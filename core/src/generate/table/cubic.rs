//! Cubic interpolation of one field, with the sums of `grid/cubic.rs`, which explains them.

use alloc::format;
use alloc::vec::Vec;

use super::shape::{Axis, Shape, Spot};
use crate::generate::code::{Body, Expr, Function, Type, named};
use crate::generate::reader::call;

/// A span is an array of three weights, their derivatives, and the number of its anchor.
const SLOPES: u32 = 3;
const ANCHOR: u32 = 6;
const SPAN_LEN: u32 = 7;

pub(super) fn name(wants_slopes: bool) -> &'static str {
    if wants_slopes { "cubic_slopes" } else { "cubic_value" }
}

pub(super) fn helpers() -> [Function; 3] {
    let (taps, span) =
        (["a", "b", "c", "d"].map(|name| named(name, Type::F32)), named("span", Type::F32));
    let [a, b, c, d] = taps;
    let steps = |first: u32| {
        span.at(first) * (b - a) + span.at(first + 1) * (c - b) + span.at(first + 2) * (d - c)
    };
    let value = Function::new("along", "The cubic through four samples.", &taps, |body| {
        let anchor = body.value("anchor", span.at(ANCHOR));
        let own = anchor.below(2.0).pick(anchor.is(0.0).pick(a, b), anchor.is(2.0).pick(c, d));
        body.give(own + steps(0));
    });
    let about = "The derivative of the cubic through four samples.";
    let slope = Function::new("slope_along", about, &taps, |body| body.give(steps(SLOPES)));
    [weights(span), value, slope].map(|function| function.with_array(span, SPAN_LEN))
}

fn weights(span: Expr) -> Function {
    let numbers @ [t, lower_ratio, upper_ratio] =
        ["t", "lower_ratio", "upper_ratio"].map(|name| named(name, Type::F32));
    let flags @ [has_lower, has_upper] =
        ["has_lower", "has_upper"].map(|name| named(name, Type::Bool));
    let about = "The weights of the steps between four samples, at t in a cell that has these neighbours.\n\
                 A ratio is the cell's width over a neighbour's.";
    Function::new("span", about, &[&numbers[..], &flags].concat(), |body| {
        let u = body.value("u", Expr::from(1.0) - t);
        let [lower_share, upper_share] =
            [("lower_share", lower_ratio), ("upper_share", upper_ratio)]
                .map(|(name, ratio)| body.value(name, ratio / (Expr::from(1.0) + ratio)));
        let (zero, three) = (Expr::from(0.0), Expr::from(3.0));
        // Each bulge, and then each one's slope: between two neighbours, and beside one.
        let bulges = [[t * u * u, t * u], [zero - t * t * u, zero - t * u]];
        let slopes = [[u * (Expr::from(1.0) - three * t), u - t], [t * (three * t - 2.0), t - u]];
        let chords = [t.is(1.0).pick(0.0, t), 1.0.into()];
        for ((first, [lower, upper]), chord) in
            [(0, bulges), (SLOPES, slopes)].into_iter().zip(chords)
        {
            let lower = has_lower.pick(has_upper.pick(lower[0], lower[1]), 0.0) * lower_share;
            let upper = has_upper.pick(has_lower.pick(upper[0], upper[1]), 0.0) * upper_share;
            let [lower, upper] = [("lower", lower), ("upper", upper)]
                .map(|(name, part)| body.value(format!("{name}_{first}"), part));
            let own = body.value(format!("own_{first}"), chord - lower - upper);
            body.set(span.at(first), has_lower.pick(lower * lower_ratio, own));
            body.set(span.at(first + 1), has_lower.and(has_upper).pick(own, 0.0));
            let after = upper * upper_ratio;
            body.set(span.at(first + 2), has_lower.pick(has_upper.pick(after, own), after));
        }
        let lower_end = has_lower.pick(has_upper.pick(1.0, 2.0), 0.0);
        body.set(span.at(ANCHOR), lower_end + t.is(1.0).pick(1.0, 0.0));
    })
}

/// Fills a span for one axis, and gives it with the two cells that hold its samples.
fn span_of(body: &mut Body, axis: &Axis, cell: Expr, t: Expr) -> (Expr, [Expr; 2]) {
    let (name, last) = (axis.name, axis.last);
    let inner = [cell.is_not(0), (cell + 1).below(last.max(1))];
    let beyond = if axis.is_periodic { [(last - 1).into(), 0.into()] } else { [cell; 2] };
    let around = [0, 1].map(|side| {
        body.value(
            format!("cell_{name}{side}"),
            inner[side].pick([cell - 1, cell + 1][side], beyond[side]),
        )
    });
    let ratios = around.map(|other| match axis.width(cell).zip(axis.width(other)) {
        Some((own, theirs)) => own / theirs,
        None => 1.0.into(),
    });
    let has = if axis.is_periodic { [Expr::from(1).to(Type::Bool); 2] } else { inner };
    let span = body.array(&format!("span_{name}"), Type::F32, SPAN_LEN);
    body.run("span", &[t, ratios[0], ratios[1], has[0], has[1], span]);
    (span, around)
}

/// The `4^D` samples around a point, x fastest.
fn gather(shape: &Shape, body: &mut Body, field: Expr, cells: &[[Expr; 2]]) -> Expr {
    let axes = shape.dimensions as u32;
    let samples = body.array("samples", Type::F32, 1 << (2 * axes));
    let corners = body.array("corners", Type::F32, 1 << axes);
    // The bits of a number, spread to every second place: 0b111 becomes 0b010101.
    let spread = |number: Expr| {
        (1..axes).fold(number & 1, |sum, axis| sum + ((number & (1 << axis)) << axis))
    };
    body.each("which", 0..1 << axes, |body, which| {
        let cell = (0..axes)
            .zip(cells)
            .map(|(axis, own)| ((which >> axis) & 1).is(0).pick(own[0], own[1]));
        body.run("corners", &Vec::from_iter([field].into_iter().chain(cell).chain([corners])));
        body.each("corner", 0..1 << axes, |body, corner| {
            body.set(samples.at(spread(which) * 2 + spread(corner)), corners.at(corner));
        });
    });
    samples
}

/// Joins the samples along z, then y, then x, and takes the derivative along one axis.
fn reduce(body: &mut Body, mut samples: Expr, spans: &[Expr], along: Option<usize>) -> Expr {
    for (axis, &span) in spans.iter().enumerate().rev() {
        let (len, join) =
            (1 << (2 * axis), if along == Some(axis) { "slope_along" } else { "along" });
        let joined = body.array(
            &format!("joined_{}_{axis}", along.map_or(0, |own| own + 1)),
            Type::F32,
            len,
        );
        body.each("line", 0..len, |body, line| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|tap| samples.at(line + tap * len));
            body.set(joined.at(line), call(join, &[a, b, c, d, span]));
        });
        samples = joined;
    }
    samples.at(0)
}

pub(super) fn in_field(
    shape: &Shape,
    wants_slopes: bool,
    (linear, count): (&'static str, u32),
) -> Function {
    let field = named("field", Type::U32);
    let about = "One field's cubic, or beside a missing sample its multilinear function.";
    shape.at_spot(
        (name(wants_slopes), about),
        &[field],
        count,
        |body, Spot { cells, places }, answer| {
            let axes = (0..).zip(&shape.axes[..shape.dimensions]);
            let (spans, around): (Vec<_>, Vec<_>) = axes
                .map(|(index, axis)| span_of(body, axis, cells.at(index), places.at(index)))
                .unzip();
            let samples = gather(shape, body, field, &around);
            let (quanta, [zero, scale]) =
                (reduce(body, samples, &spans, None), shape.scaling(field));
            body.set(answer.at(0), zero + scale * quanta);
            for along in 0..count - 1 {
                let slope = reduce(body, samples, &spans, Some(along as usize));
                body.set(answer.at(1 + along), slope * scale);
            }
            let is_spoiled = quanta.is_nan().or(quanta.above(f32::MAX)).or(quanta.below(f32::MIN));
            body.when(is_spoiled, |body| body.run(linear, &[field, cells, places, answer]));
        },
    )
}
