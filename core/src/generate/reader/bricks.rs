//! The corners of a cell from bricks: the base, and the mask of missing samples.

use alloc::format;
use alloc::vec::Vec;

use super::numbers::{call, float_of_bits, least, word};
use crate::generate::code::{Body, Expr, Function, Type, named};
use crate::generate::layout::SectionLayout;
use crate::generate::plan::Plan;
use crate::generate::survey::{BRICK_LEN, brick_counts, last_nodes};

pub(super) fn functions(plan: &Plan) -> Vec<Function> {
    let cell = plan.parameters("cell_", Type::U32);
    let quanta = named("quanta", plan.quanta_type());
    let about = "The quanta at the corners of a cell of the base, by class.";
    let base = Function::new("base", about, &cell, |body| {
        let step = match plan.places {
            Some(_) => plan.step_bits(plan.file.base.step).into(),
            None => plan.file.base.step.into(),
        };
        read(plan, body, &plan.file.base, plan.base_at, &cell, step, quanta);
    });
    let marks = named("marks", Type::F32);
    let about =
        "A mark for each corner of a unit cell, by class. It is 0 unless the sample is missing.";
    let mask = plan.file.missing.map(|mask| {
        let write = |body: &mut Body| {
            read(plan, body, &mask, plan.missing_at, &cell, mask.step.into(), marks)
        };
        Function::new("marks", about, &cell, write).with_array(marks, plan.corners())
    });
    [base.with_array(quanta, plan.corners())].into_iter().chain(mask).collect()
}

fn read(
    plan: &Plan,
    body: &mut Body,
    section: &SectionLayout,
    start: u32,
    cell: &[Expr],
    step: Expr,
    out: Expr,
) {
    let (cells, counts) =
        (last_nodes(&plan.last, section.level), brick_counts(&plan.last, section));
    let edge = 1 << section.shift;
    let number = plan.index(|axis| cell[axis] >> section.shift, |axis| counts[axis].into());
    let entry = body.value("entry", number * BRICK_LEN + start);
    let codes = body.value("codes", word(entry) + start);
    // The entry's second word has the width in its lowest 6 bits, and a signed number above them.
    // So 0xffff_ff45 means codes of 5 bits that count up from −3.
    let width = body.value("width", word(entry + 4) & 63);
    let lowest = body.value("lowest", word(entry + 4).to(Type::I32) >> 6);

    // The bits from one node to the next along an axis, and those before the cell's even and odd node.
    let (mut stride, mut parts) = (width, Vec::new());
    for (axis, name) in plan.axes().iter().enumerate() {
        let within = body.value(format!("within_{name}"), cell[axis] & (edge - 1));
        let nodes = [("even", cell[axis] & 1), ("odd", (cell[axis] & 1) ^ 1)];
        parts.push(nodes.map(|(parity, ahead)| {
            // Along an axis of one sample, both nodes are that sample.
            let node = if cells[axis] == 0 { within } else { within + ahead };
            body.value(format!("{parity}_{name}"), node * stride)
        }));
        let size = match cells[axis] {
            cells @ 1.. if cells % edge == 0 => (edge + 1).into(),
            cells => least(Expr::from(cells) - (cell[axis] - within), edge) + 1,
        };
        stride = body.value(format!("past_{name}"), stride * size);
    }
    for class in 0..plan.corners() {
        let first = plan.sum(|axis| parts[axis][(class as usize >> axis) & 1]);
        let quanta = if section.step == 0.0 {
            float_of_bits(word(codes + (first >> 3)))
        } else {
            (lowest + call("code", &[codes, first, width]).to(Type::I32)).to(out.ty) * step
        };
        body.set(out.at(class), quanta);
    }
}
