//! The rule on the corners of one cell, which stay in one register of eight lanes from the base to
//! the answer. With fewer than three axes, the upper lanes are idle.

mod codes;

use core::array;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x4, f32x8, i32x4, i32x8, mask32x8, u32x8, u64x4};

use super::{CellForm, Form, Rule, child_number, radial};
use crate::container::bytes::rarely;
use crate::field::Field;
use crate::field::bricks::{Brick, Bricks};
use crate::field::offsets::Offsets;
use crate::field::tile::holds_floats;
use crate::grid::{Corners, Shape};

#[derive(Clone, Copy)]
pub(in crate::field) struct Vector<S>(S);

/// The vector form, if this processor has the instructions for it.
#[inline(always)]
pub(in crate::field) fn detect() -> Option<Vector<impl Simd>> {
    #[cfg(target_arch = "aarch64")]
    return Level::new().as_neon().map(Vector);
    #[cfg(not(target_arch = "aarch64"))]
    return Level::new().as_avx2().map(Vector);
}

/// Keeps the code for other processors out of the quick path's function.
#[cold]
#[inline(never)]
pub(in crate::field) fn apart<T>(job: impl FnOnce() -> T) -> T {
    job()
}

/// At which ends of an edge an interpolation takes the corner as it is. Between whole codes, and short
/// of the upper end, the arithmetic gives that by itself.
#[derive(Clone, Copy)]
enum Ends {
    Neither,
    Upper,
    Both,
}

impl<S: Simd> Vector<S> {
    /// Runs a job that is compiled for these instructions, as far as it is inlined.
    #[inline(always)]
    pub fn run<T>(self, job: impl FnOnce() -> T) -> T {
        self.0.vectorize(job)
    }

    /// One copy serves all queries, and does not crowd the registers of their usual path.
    #[inline(never)]
    fn add_radial<const D: usize>(self, rule: Rule<D>, cell: [u32; D], quanta: &mut Corners<D>) {
        self.run(
            #[inline(always)]
            || radial::add_to_cell(self, rule, cell, quanta),
        )
    }

    /// Lane `i` takes lane `from(i)`. The compiler makes one instruction of it.
    #[inline(always)]
    fn shuffled(self, lanes: f32x8<S>, from: impl Fn(usize) -> usize) -> f32x8<S> {
        let lanes = lanes.to_array();
        let mut shuffled = [0.0; 8];
        for (lane, value) in shuffled.iter_mut().enumerate() {
            *value = lanes[from(lane) & 7];
        }
        shuffled.simd_into(self.0)
    }

    /// The corners that move to the middle when the lower or upper part along an axis is taken.
    #[inline(always)]
    fn moving(self, axis: usize, at: u32) -> mask32x8<S> {
        let mask = Corners::<3>::MOVING[axis][at as usize & 1];
        mask32x8::from_vector(u32x8::simd_from(self.0, mask).bitcast())
    }

    /// [`lerp`](crate::grid::lerp) in each lane.
    #[inline(always)]
    fn lerp(self, a: f32x4<S>, b: f32x4<S>, t: f32, ends: Ends) -> f32x4<S> {
        let t = f32x4::splat(self.0, t);
        let between = a + t * (b - a);
        match ends {
            Ends::Neither => between,
            Ends::Upper => t.simd_ge(1.0).select(b, between),
            Ends::Both => t.simd_eq(0.0).select(a, t.simd_ge(1.0).select(b, between)),
        }
    }

    #[inline(always)]
    fn join<const D: usize>(self, quanta: f32x8<S>, within: [f32; D], ends: Ends) -> f32 {
        let (mut values, upper) = quanta.split();
        if let Some(&t) = within.get(2) {
            values = self.lerp(values, upper, t, ends);
        }
        if let Some(&t) = within.get(1) {
            values =
                self.lerp(values, self.four([values[2], values[3], values[2], values[3]]), t, ends);
        }
        self.lerp(values, f32x4::splat(self.0, values[1]), within[0], ends)[0]
    }

    /// The lanes that each join sets free take the differences across its axis, so that the later
    /// joins interpolate the value and the slopes together.
    #[inline(always)]
    fn join_with_slopes<const D: usize>(
        self,
        quanta: f32x8<S>,
        within: [f32; D],
        ends: Ends,
    ) -> (f32, [f32; D]) {
        let (mut values, upper) = quanta.split();
        let (z, mut y) = (upper - values, values);
        if let Some(&t) = within.get(2) {
            values = self.lerp(values, upper, t, ends);
        }
        if let Some(&t) = within.get(1) {
            let a = self.four([values[0], values[1], z[0], z[1]]);
            let b = self.four([values[2], values[3], z[2], z[3]]);
            (values, y) = (self.lerp(a, b, t, ends), b - a);
        }
        let (a, b) = (values.unzip_low(y), values.unzip_high(y));
        let [value, z, y, _] = self.lerp(a, b, within[0], ends).to_array();
        let slopes = [b[0] - a[0], y, z];
        (value, array::from_fn(|axis| slopes[axis]))
    }

    /// The unit cell that holds a point and the point's place in it, if the point lies short of the
    /// grid's upper faces.
    #[inline(always)]
    fn locate_inside<const D: usize>(
        self,
        grid: &Shape<D>,
        point: &[f32; D],
    ) -> Option<([u32; D], [f32; D])> {
        // The axes are in reverse order, so that each coordinate gets a load of its own, for the
        // reason given at `Field::value_at`. An idle lane is never inside.
        let (mut x, mut last) = ([0.0; 4], [0; 4]);
        for axis in 0..D {
            (x[D - 1 - axis], last[D - 1 - axis]) = (point[axis], grid.last[axis] as i32);
        }
        let (x, last) = (self.four(x), i32x4::simd_from(self.0, last).to_float::<f32x4<S>>());
        if (x.simd_ge(0.0) & x.simd_lt(last)).to_bitmask() != (1 << D) - 1 {
            return None;
        }
        let cell: i32x4<S> = x.to_int();
        let (within, cell) = ((x - cell.to_float::<f32x4<S>>()).to_array(), cell.to_array());
        Some((
            array::from_fn(|axis| cell[D - 1 - axis] as u32),
            array::from_fn(|axis| within[D - 1 - axis]),
        ))
    }

    /// The codes in what [`Bricks::pairs`] gives. Each lane of 64 bits begins with two of them, and
    /// the second moves to its upper half.
    #[inline(always)]
    fn unpack<const D: usize>(
        self,
        (brick, pairs, apart): (Brick<D>, [u64; 4], u32),
    ) -> (Brick<D>, u32x8<S>) {
        let pairs = u64x4::simd_from(self.0, pairs);
        let codes = ((pairs & u64::from(u32::MAX)) | (pairs >> apart) << 32).bitcast::<u32x8<S>>()
            & brick.mask();
        (brick, codes)
    }

    #[inline(always)]
    fn whole_quanta<const D: usize>(
        self,
        bricks: &Bricks<D>,
        brick: &Brick<D>,
        codes: u32x8<S>,
    ) -> f32x8<S> {
        (codes.bitcast::<i32x8<S>>() + brick.steps(0)).to_float::<f32x8<S>>() * bricks.step
    }

    #[inline(always)]
    fn four(self, lanes: [f32; 4]) -> f32x4<S> {
        lanes.simd_into(self.0)
    }
}

impl<S: Simd, const D: usize> Form<D> for Vector<S> {
    type Nodes = [u32; D];
    type Quanta = f32x8<S>;

    #[inline(always)]
    fn predict(self, rule: Rule<D>, cell: [u32; D], quanta: &mut f32x8<S>) {
        if rule.is_halved(cell) {
            CellForm::<D>::halve(self, quanta, child_number(cell));
        } else {
            rarely();
            self.cut(rule, cell, quanta);
        }
    }

    #[inline(always)]
    fn snap(self, _: Rule<D>, _: [u32; D], quanta: &mut f32x8<S>) {
        // Adding zero turns a negative zero into the plain one that the other forms give.
        *quanta = quanta.round_ties_even() + 0.0;
    }

    #[inline(always)]
    fn add_offsets(self, rule: Rule<D>, cell: [u32; D], quanta: &mut f32x8<S>) {
        self.add_stored(rule.offsets, cell, quanta);
    }

    #[inline(always)]
    fn add_radial_offsets(self, rule: Rule<D>, cell: [u32; D], quanta: &mut f32x8<S>) {
        let mut corners = self.store(quanta);
        self.add_radial(rule, cell, &mut corners);
        *quanta = self.load(&corners);
    }
}

impl<S: Simd, const D: usize> CellForm<D> for Vector<S> {
    #[inline(always)]
    fn locate(self, field: &Field<D>, point: &[f32; D]) -> ([u32; D], [f32; D]) {
        self.locate_inside(&field.header.grid, point).unwrap_or_else(
            #[inline(always)]
            || {
                rarely();
                field.header.grid.locate(field.header.wrap(*point))
            },
        )
    }

    #[inline(always)]
    fn halve(self, quanta: &mut f32x8<S>, child: usize) {
        for axis in 0..D {
            let half = *quanta * 0.5;
            // Flipping an axis's bit in a corner's number gives the other end of its edge along
            // that axis.
            let middle = half + self.shuffled(half, |lane| lane ^ 1 << axis);
            *quanta = self.moving(axis, (child >> axis) as u32).select(middle, *quanta);
        }
    }

    #[inline(always)]
    fn cut(self, rule: Rule<D>, cell: [u32; D], quanta: &mut f32x8<S>) {
        for (axis, at) in cell.into_iter().enumerate() {
            let weight = f32x8::splat(self.0, rule.grid().axis(axis, rule.level).weight(at | 1));
            let a = self.shuffled(*quanta, |lane| lane & !(1 << axis));
            let b = self.shuffled(*quanta, |lane| lane | 1 << axis);
            let uneven = weight.simd_ge(1.0).select(b, a + weight * (b - a));
            let middle = weight.simd_eq(0.5).select(a * 0.5 + b * 0.5, uneven);
            *quanta = self.moving(axis, at).select(middle, *quanta);
        }
    }

    #[inline(always)]
    fn base(self, bricks: &Bricks<D>, cell: [u32; D]) -> f32x8<S> {
        let (brick, codes) = self.unpack(bricks.pairs(cell, false));
        if holds_floats(bricks.step) {
            codes.bitcast()
        } else {
            self.whole_quanta(bricks, &brick, codes)
        }
    }

    #[inline(always)]
    fn inside_base(
        self,
        field: &Field<D>,
        point: [f32; D],
        wants_slopes: bool,
    ) -> Option<(f32, [f32; D])> {
        let (cell, within) = self.locate_inside(&field.header.grid, &point)?;
        let (brick, codes) = self.unpack(field.base.pairs(cell, true));
        let quanta = self.whole_quanta(&field.base, &brick, codes);
        Some(match wants_slopes {
            true => self.join_with_slopes(quanta, within, Ends::Neither),
            false => (self.join(quanta, within, Ends::Neither), [0.0; D]),
        })
    }

    #[inline(always)]
    fn add_stored(self, offsets: &Offsets<D>, cell: [u32; D], quanta: &mut f32x8<S>) -> bool {
        let Some(codes) = self.codes(offsets, cell) else { return false };
        *quanta += if holds_floats(offsets.step) {
            codes.bitcast()
        } else {
            // This is `signed` in each lane. The two shifts spread a code's lowest bit over all 32.
            let signs = (codes << 31).bitcast::<i32x8<S>>() >> 31;
            ((codes >> 1).bitcast::<i32x8<S>>() ^ signs).to_float::<f32x8<S>>() * offsets.step
        };
        true
    }

    #[inline(always)]
    fn load(self, corners: &Corners<D>) -> f32x8<S> {
        corners.0.simd_into(self.0)
    }

    #[inline(always)]
    fn store(self, quanta: &f32x8<S>) -> Corners<D> {
        Corners(quanta.to_array())
    }

    #[inline(always)]
    fn at(self, quanta: &f32x8<S>, within: [f32; D]) -> f32 {
        self.join(*quanta, within, Ends::Upper)
    }

    #[inline(always)]
    fn at_with_gradient(self, quanta: &f32x8<S>, within: [f32; D]) -> (f32, [f32; D]) {
        self.join_with_slopes(*quanta, within, Ends::Both)
    }
}

#[cfg(all(test, target_arch = "aarch64"))]
#[test]
fn arm64_takes_the_vector_form() {
    assert!(detect().is_some());
}
