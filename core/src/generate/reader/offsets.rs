//! Adds one level's offsets to the corners of a cell.

use alloc::format;

use super::levels::weight;
use super::numbers::{bit_of, byte, call, constant, float_of_bits, ones_below, word};
use crate::generate::code::{Body, Expr, Function, Type, named};
use crate::generate::plan::{Plan, row};
use crate::generate::survey::{ENTRY_LEN, RECORD_LEN, WORD_LEN};

/// No tile has this key.
const NO_TILE: u32 = 8;

pub(super) fn function(plan: &Plan) -> Function {
    let (row, cell) = (named("row", Type::U32), plan.parameters("cell_", Type::U32));
    let quanta = named("quanta", plan.quanta_type());
    let about = "Adds the offsets of the level whose row of constants is given.";
    let function = Function::new("add_offsets", about, &[&[row], &cell[..]].concat(), |body| {
        let tiles = Tiles::new(plan, body, row);
        if plan.file.radial {
            add_radial(&tiles, body, &cell, quanta);
        } else {
            add_multilinear(&tiles, body, &cell, quanta);
        }
    });
    function.with_array(quanta, plan.corners())
}

/// The variables that remember a level's last tile, since most nodes of a cell share one.
struct Tiles<'a> {
    plan: &'a Plan<'a>,
    row: Expr,
    /// A tile has `2^shift` nodes an edge, and a group as many tiles.
    shift: u32,
    /// Tells the tiles around one cell apart.
    key: Expr,
    /// Where the tile's record is, or 0 if it is absent, and where its codes are.
    record: Expr,
    codes: Expr,
}

impl<'a> Tiles<'a> {
    fn new(plan: &'a Plan<'a>, body: &mut Body, row: Expr) -> Self {
        let key = body.variable("last_key", NO_TILE);
        let [record, codes] = ["record", "codes"].map(|name| body.variable(name, 0));
        Self { plan, row, shift: 6 / plan.last.len() as u32, key, record, codes }
    }

    /// The groups along an axis.
    fn groups(&self, axis: usize) -> Expr {
        constant(self.row + (row::GROUPS + 4 * axis as u32))
    }

    /// Finds the tile of a node, unless it is the last one again. `is_within` is for a node that may
    /// lie past the level's groups.
    fn seek(&self, body: &mut Body, key: Expr, node: &[Expr], is_within: Option<Expr>) {
        body.when(key.is_not(self.key), |body| {
            body.set(self.key, key);
            body.set(self.record, 0);
            match is_within {
                Some(test) => body.when(test, |body| self.find(body, node)),
                None => self.find(body, node),
            }
        });
    }

    fn find(&self, body: &mut Body, node: &[Expr]) {
        let (plan, shift) = (self.plan, self.shift);
        let start = body.value("start", constant(self.row + row::START));
        let group = plan.index(|axis| node[axis] >> (2 * shift), |axis| self.groups(axis));
        let group = body.value("group", group);
        let groups_at = body.value("groups_at", start + (group >> 5) * WORD_LEN);
        let groups = body.value("groups", word(groups_at));
        body.when(((groups >> (group & 31)) & 1).is_not(0), |body| {
            let rank = word(groups_at + 4) + call("count_ones", &[groups & ones_below(group & 31)]);
            let entry = body.value("entry", constant(self.row + row::ENTRIES) + rank * ENTRY_LEN);
            let part =
                |axis: usize| ((node[axis] >> shift) & ((1 << shift) - 1)) << (axis as u32 * shift);
            let tile = body.value("tile", plan.sum(part));
            body.when(bit_of(entry, tile).is_not(0), |body| {
                let records = body.value("records", start + word(entry + 8));
                body.set(self.record, records + call("rank", &[entry, tile]) * RECORD_LEN);
                body.set(self.codes, records + (word(self.record + 6) >> 16));
            });
        });
    }

    /// Has `take` write what becomes of the offset at a node of the last tile, unless that is surely 0.
    /// `class` is above 0.
    fn read(
        &self,
        body: &mut Body,
        class: Expr,
        node: &[Expr],
        take: impl FnOnce(&mut Body, Expr),
    ) {
        let (plan, half) = (self.plan, self.shift - 1);
        let class_len = 64 / plan.corners();
        let place =
            plan.sum(|axis| ((node[axis] >> 1) & ((1 << half) - 1)) << (axis as u32 * half));
        let index = body.value("index", (class - 1) * class_len + place);
        let mask = body.value("mask", self.record + class_len / 8);
        let widths = body.value("widths", byte(self.record));
        let narrow = body.value("narrow", widths & 15);
        let wide = body.value("wide", bit_of(mask, index));
        body.when((narrow | wide).is_not(0), |body| {
            let step = body.value("step", constant(self.row + row::STEP));
            let wide_before = body.value("wide_before", call("rank", &[mask, index]));
            let float = float_of_bits(word(self.codes + wide_before * 4) + 1);

            // Codes have no gaps, so one starts after all narrow bits and all extra bits before it.
            let extra = body.value("extra", widths >> 4);
            let bits = [self.codes, index * narrow + wide_before * extra, narrow + wide * extra];
            // Wide codes count on from the narrow ones. With 2 narrow bits, those cover 0 to 3, so
            // a wide code that is stored as 0 means 4.
            let code = body.value("code", call("code", &bits) + (wide << narrow));
            // 0, 1, 2, 3, … stand for 0, −1, 1, −2, …
            let steps = ((code >> 1) ^ (Expr::from(0) - (code & 1))).to(Type::I32);
            let whole = match plan.places {
                Some(_) => steps * step.to(Type::I32),
                None => steps.to(Type::F32) * float_of_bits(step),
            };
            let floats = plan.offsets.iter().filter(|level| level.step == 0.0).count();
            let offset = match floats {
                0 => whole,
                all if all == plan.offsets.len() => float,
                _ => float_of_bits(step).is(0.0).pick(float, whole),
            };
            take(body, offset);
        });
    }
}

fn add_multilinear(tiles: &Tiles, body: &mut Body, cell: &[Expr], quanta: Expr) {
    let (plan, end) = (tiles.plan, (1 << tiles.shift) - 1);
    // In a tile's last cell along an axis, the even node belongs to the next tile.
    let crossed = plan.sum(|axis| ((cell[axis] & end) + 1) >> tiles.shift << axis as u32);
    let crossed = body.value("crossed", crossed);
    // A corner's class has a bit for each axis along which its node is odd. Cell 5 has the nodes 5
    // and 6, so a set bit picks 5, and a clear one picks 6. Two corners share a tile if their
    // classes agree on the crossed axes, which is why `crossed & class` serves as a key.
    body.each("which", 1..plan.corners(), |body, class| {
        let node = plan
            .values(body, "node", |axis| cell[axis] + ((cell[axis] ^ (class >> axis as u32)) & 1));
        let key = body.value("key", crossed & class);
        tiles.seek(body, key, &node, None);
        body.when(tiles.record.is_not(0), |body| {
            tiles.read(body, class, &node, |body, offset| {
                body.set(quanta.at(class), quanta.at(class) + offset);
            });
        });
    });
}

/// Radial offsets become multilinear ones by a step of lifting along each axis, over the 3 nodes an
/// axis of the cell's parent.
fn add_radial(tiles: &Tiles, body: &mut Body, cell: &[Expr], quanta: Expr) {
    let (plan, axes) = (tiles.plan, cell.len());
    let stride = |axis: usize| 3u32.pow(axis as u32);
    let around = body.array("around", quanta.ty, stride(axes));
    let has_any = body.variable("has_any", 0);
    each_place(plan, body, &[], &|body, place| {
        let node = plan.values(body, "node", |axis| (cell[axis] | 1) - 1 + place[axis]);
        let own = around.at(plan.sum(|axis| place[axis] * stride(axis)));
        body.set(
            own,
            if quanta.ty == Type::F32 { Expr::from(0.0) } else { Expr::from(0).to(Type::I32) },
        );
        let class = body.value("which", plan.sum(|axis| (place[axis] & 1) << axis as u32));
        let is_next = |axis: usize| ((node[axis] ^ cell[axis]) >> tiles.shift) & 1;
        let key = body.value("key", plan.sum(|axis| is_next(axis) << axis as u32));
        let is_within =
            (0..axes).map(|axis| (node[axis] >> (2 * tiles.shift)).below(tiles.groups(axis)));
        tiles.seek(body, key, &node, is_within.reduce(Expr::and));
        body.when(tiles.record.is_not(0).and(class.is_not(0)), |body| {
            tiles.read(body, class, &node, |body, offset| {
                body.set(own, offset);
                body.set(has_any, 1);
            });
        });
    });
    body.when(has_any.is_not(0), |body| {
        let level = Expr::from(plan.file.base.level.saturating_sub(1))
            - (tiles.row - plan.rows_at) / row::LEN;
        let level = body.value("level", level);
        let weights = plan.values(body, "weight", |axis| weight(plan, axis, level, cell[axis]));
        for (axis, &weight) in weights.iter().enumerate() {
            body.each("slab", 0..stride(axes - 1 - axis), |body, slab| {
                body.each("line", 0..stride(axis), |body, line| {
                    let first = body.value("first", slab * stride(axis + 1) + line);
                    let [low, odd, high] = [0, 1, 2].map(|at| around.at(first + at * stride(axis)));
                    let middle = match plan.is_clipped(axis) {
                        true => call("split", &[low, high, weight]),
                        false => plan.mean(low, high),
                    };
                    body.set(odd, odd + middle);
                });
            });
        }
        let evens = plan.values(body, "even", |axis| (cell[axis] & 1) * (2 * stride(axis)));
        for class in 0..plan.corners() {
            let part = |axis: usize| {
                if (class >> axis) & 1 == 1 { stride(axis).into() } else { evens[axis] }
            };
            body.set(quanta.at(class), quanta.at(class) + around.at(plan.sum(part)));
        }
    });
}

/// Loops over the places from 0 to 2 along each axis, x fastest. `outer` has those of the last axes.
fn each_place(plan: &Plan, body: &mut Body, outer: &[Expr], write: &dyn Fn(&mut Body, &[Expr])) {
    match plan.axes().iter().nth_back(outer.len()) {
        Some(name) => body.each(&format!("place_{name}"), 0..3, |body, place| {
            each_place(plan, body, &[&[place], outer].concat(), write);
        }),
        None => write(body, outer),
    }
}
