//! Linsen et al.'s narrow masks. A vertex at the centre of a cube of `k` axes loses the mean of the
//! cube's corners, and then each corner gains `4^−k` of what is left.
//!
//! The weights are products of the one-dimensional steps', so a clipped cell is interpolated by
//! distance and the ends mirror.
//!
//! See sections 5 and 7 of their paper.

use super::Subdivision;
use super::rows::{PIECE, ReadRow, Tap, interpolate, pieces};
use super::subdivision::{SubdivisionStep, has};
use crate::grid::{Axis, Shape};
use crate::wavelet::WrongLength;

/// Fills a slice with a row of a class's coefficients, from a slot on.
type ReadSlots<'a> = &'a dyn Fn(u8, [u32; 3], &mut [f32]);

/// Where a transform keeps one value for each vertex.
pub(super) trait Vertices {
    /// Fills `out` with a row of a class's slots, from the `first` on.
    fn read(&self, step: &SubdivisionStep, class: u8, first: [u32; 3], out: &mut [f32]);

    fn write(&mut self, step: &SubdivisionStep, class: u8, first: [u32; 3], values: &[f32]);
}

impl SubdivisionStep {
    /// What the corners predict for a piece of a row of slots.
    pub fn prediction(&self, corners: ReadRow, class: u8, first: [u32; 3], out: &mut [f32]) {
        let tap = |axis: usize, slot| match has(class, axis) {
            true => Tap::new(slot, self.axis(axis).weight(2 * slot + 1)),
            false => Tap::new(slot, 0.0),
        };
        let mut xs = [Tap::default(); PIECE];
        xs[..out.len()].iter_mut().zip(first[0]..).for_each(|(own, x)| *own = tap(0, x));
        interpolate(corners, &xs[..out.len()], [tap(1, first[1]), tap(2, first[2])], out);
    }

    /// What a piece of a row of corners gains from the coefficients of each class around it.
    pub fn update(&self, read: ReadSlots, first: [u32; 3], out: &mut [f32]) {
        out.fill(0.0);
        let mut row = [0.0; PIECE + 1];
        for class in self.classes() {
            let around = |axis: usize| {
                let shares = shares(self.axis(axis), has(class, axis), first[axis]);
                let slots = [first[axis].wrapping_sub(1), first[axis]];
                slots.into_iter().zip(shares).filter(|&(_, share)| share > 0.0)
            };
            // Entry 0 stands for the slot before the first corner, which the first of all lacks.
            let (mut sums, start) = ([0.0; PIECE + 1], first[0].saturating_sub(1));
            for (z, z_share) in around(2) {
                for (y, y_share) in around(1) {
                    let end = self.width(class, [0, y, z]).min(first[0] + out.len() as u32);
                    let row = &mut row[..end.saturating_sub(start) as usize];
                    read(class, [start, y, z], row);
                    for (sum, value) in sums[usize::from(first[0] == 0)..].iter_mut().zip(row) {
                        *sum += z_share * y_share * *value;
                    }
                }
            }
            let (axis, is_odd) = (self.axis(0), has(class, 0));
            for ((out, sums), x) in out.iter_mut().zip(sums.windows(2)).zip(first[0]..) {
                let [before, after] = shares(axis, is_odd, x);
                *out += before * sums[0] + after * sums[1];
            }
        }
    }

    /// Turns this step's vertices into coefficients. No more than three slices are in use at once:
    /// two of corners and the one between them, or two of slots and the one between those.
    pub fn encode(&self, vertices: &mut dyn Vertices) {
        for z in 0..self.slots(0).size[2] {
            self.predict_slice(vertices, z, |value, prediction| value - prediction);
            self.update_slice(vertices, z, 1.0);
        }
    }

    pub fn decode(&self, vertices: &mut dyn Vertices) {
        for z in (0..self.slots(0).size[2]).rev() {
            self.update_slice(vertices, z, -1.0);
            self.predict_slice(vertices, z, |value, prediction| value + prediction);
        }
    }

    /// Gives this step's vertices the values that they have when all its coefficients are zero.
    pub fn predict(&self, vertices: &mut dyn Vertices) {
        for z in 0..self.slots(0).size[2] {
            self.predict_slice(vertices, z, |_, prediction| prediction);
        }
    }

    fn predict_slice(&self, vertices: &mut dyn Vertices, z: u32, join: impl Fn(f32, f32) -> f32) {
        let [mut values, mut predictions] = [[0.0; PIECE]; 2];
        for class in self.classes().filter(|&class| z < self.slots(class).size[2]) {
            for row in (0..self.slots(class).size[1]).map(|y| [0, y, z]) {
                for (first, len) in pieces(row, self.width(class, row)) {
                    let corners = |first, out: &mut [f32]| vertices.read(self, 0, first, out);
                    self.prediction(&corners, class, first, &mut predictions[..len]);
                    let values = &mut values[..len];
                    vertices.read(self, class, first, values);
                    values.iter_mut().zip(&predictions).for_each(|(a, &b)| *a = join(*a, b));
                    vertices.write(self, class, first, values);
                }
            }
        }
    }

    fn update_slice(&self, vertices: &mut dyn Vertices, z: u32, sign: f32) {
        let ([mut values, mut gains], size) = ([[0.0; PIECE]; 2], self.slots(0).size);
        for (first, len) in (0..size[1]).flat_map(|y| pieces([0, y, z], size[0])) {
            let read = |class, first, out: &mut [f32]| vertices.read(self, class, first, out);
            self.update(&read, first, &mut gains[..len]);
            let values = &mut values[..len];
            vertices.read(self, 0, first, values);
            values.iter_mut().zip(&gains).for_each(|(value, gain)| *value += sign * gain);
            vertices.write(self, 0, first, values);
        }
    }
}

/// Along one axis, a corner's shares of the slot before its own number and of the slot with it.
#[inline]
fn shares(axis: Axis, is_odd: bool, corner: u32) -> [f32; 2] {
    let node = 2 * corner;
    match (is_odd, node <= axis.cells()) {
        (false, false) => [0.0, 0.0],
        (false, true) => [0.0, 1.0],
        (true, false) => [1.0, 0.0],
        (true, true) => [node > 0, axis.is_new(node + 1)]
            .map(|is_there| if is_there { axis.update_share(node) } else { 0.0 }),
    }
}

/// An array of samples, in which a coefficient takes the place of its own vertex.
pub(super) struct Dense<'a> {
    grid: Shape<3>,
    pub data: &'a mut [f32],
}

impl<'a> Dense<'a> {
    pub fn new(grid: Shape<3>, data: &'a mut [f32]) -> Result<Self, WrongLength> {
        (data.len() as u64 == grid.sample_count()).then_some(Self { grid, data }).ok_or(WrongLength)
    }

    /// Where a row's nodes lie in the array, from the `first` on and `stride` nodes apart.
    fn places(
        &self,
        level: u32,
        first: [u32; 3],
        stride: u32,
    ) -> impl Iterator<Item = usize> + use<> {
        let axis = self.grid.axis(0, level);
        let row = self.grid.index(self.grid.position(level, [0, first[1], first[2]])) as usize;
        (0..).map(move |along| row + axis.position(first[0] + along * stride) as usize)
    }

    fn slots(
        &self,
        step: &SubdivisionStep,
        class: u8,
        first: [u32; 3],
    ) -> impl Iterator<Item = usize> + use<> {
        self.places(step.level, SubdivisionStep::node(class, first), 2)
    }

    pub fn read_nodes(&self, level: u32, first: [u32; 3], out: &mut [f32]) {
        out.iter_mut().zip(self.places(level, first, 1)).for_each(|(out, at)| *out = self.data[at]);
    }
}

impl Vertices for Dense<'_> {
    fn read(&self, step: &SubdivisionStep, class: u8, first: [u32; 3], out: &mut [f32]) {
        let places = self.slots(step, class, first);
        out.iter_mut().zip(places).for_each(|(out, at)| *out = self.data[at]);
    }

    fn write(&mut self, step: &SubdivisionStep, class: u8, first: [u32; 3], values: &[f32]) {
        let places = self.slots(step, class, first);
        values.iter().zip(places).for_each(|(&value, at)| self.data[at] = value);
    }
}

impl Subdivision {
    /// Turns the vertices of every step after `coarsest` into wavelet coefficients, in place and
    /// with no other storage. `data` has an entry for every sample, x fastest.
    ///
    /// The vertices up to that step are left with their values at it. Missing samples spread.
    ///
    /// # Errors
    /// Unless `data` has one entry for each sample.
    pub fn forward(&self, coarsest: u32, data: &mut [f32]) -> Result<(), WrongLength> {
        let dense = &mut Dense::new(self.grid, data)?;
        (coarsest..self.steps).rev().for_each(|before| self.step(before + 1).encode(dense));
        Ok(())
    }

    /// Undoes [`Subdivision::forward`], to rounding.
    ///
    /// # Errors
    /// Unless `data` has one entry for each sample.
    pub fn inverse(&self, coarsest: u32, data: &mut [f32]) -> Result<(), WrongLength> {
        let dense = &mut Dense::new(self.grid, data)?;
        (coarsest..self.steps).for_each(|before| self.step(before + 1).decode(dense));
        Ok(())
    }
}
