//! The way from the base down to a unit cell.

use alloc::format;
use alloc::vec::Vec;

use super::numbers::{call, constant};
use crate::generate::code::{Body, Callee, Expr, Type};
use crate::generate::plan::{Plan, row};

/// Where an odd node lies between its neighbours, along an axis with a clipped cell.
pub(super) fn weight(plan: &Plan, axis: usize, level: Expr, cell: Expr) -> Expr {
    Expr::call(Callee::Own("weight"), Type::F32, &[plan.last[axis].into(), level, cell | 1])
}

/// Fills `quanta` for the corners of a unit cell, by class.
pub(super) fn descend(plan: &Plan, body: &mut Body, unit: &[Expr], quanta: Expr) {
    let levels = plan.file.base.level;
    body.run("base", &Vec::from_iter(unit.iter().map(|&at| at >> levels).chain([quanta])));
    if levels == 0 {
        return;
    }
    body.each("depth", 0..levels, |body, depth| {
        let level = body.value("level", Expr::from(levels - 1) - depth);
        let cell = plan.values(body, "cell", |axis| unit[axis] >> level);
        (0..cell.len()).for_each(|axis| predict(plan, body, axis, level, cell[axis], quanta));
        if plan.file.snapped {
            body.each("which", 0..plan.corners(), |body, class| {
                body.set(quanta.at(class), call("snap", &[quanta.at(class)]));
            });
        }
        if !plan.offsets.is_empty() {
            let row = body.value("row", depth * row::LEN + plan.rows_at);
            body.when(constant(row + row::START).is_not(0), |body| {
                body.run("add_offsets", &[&[row], &cell[..], &[quanta]].concat());
            });
        }
    });
}

/// Halves the cell along an axis. Its odd node is new, and its even node is one of the parent's two.
fn predict(plan: &Plan, body: &mut Body, axis: usize, level: Expr, cell: Expr, quanta: Expr) {
    let name = plan.axes()[axis];
    // Cell 5 has the nodes 5 and 6, and 6 is node 3 of the parent: its odd one.
    let keeps_odd = body.value(format!("keeps_odd_{name}"), ((cell + 1) & 2).is_not(0));
    let starts_odd = body.value(format!("starts_odd_{name}"), (cell & 2).is_not(0));
    let weight = body.value(format!("weight_{name}"), weight(plan, axis, level, cell));
    for class in (0..plan.corners()).filter(|class| (class >> axis) & 1 == 0) {
        let (even, odd) = (quanta.at(class), quanta.at(class | (1 << axis)));
        let middle = if plan.is_clipped(axis) {
            call("split", &[starts_odd.pick(odd, even), starts_odd.pick(even, odd), weight])
        } else {
            plan.mean(even, odd)
        };
        let middle = body.value(format!("middle_{name}{class}"), middle);
        body.set(even, keeps_odd.pick(odd, even));
        body.set(odd, middle);
    }
}
