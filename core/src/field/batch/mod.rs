//! Many queries at once.
//!
//! One query is a chain of loads that wait for each other, with branches that no processor can
//! foresee. A batch takes all its points through one stage before the next instead: arithmetic
//! then runs in vector lanes, loads overlap, and lists take the place of branches. Points in a row
//! that share a cell of some level share that level's work.
//!
//! [`Batch::descend`] has the stages, which are those of a single query:
//!
//! 1. Find each point's unit cell, and its place in that cell.
//! 2. List for each level the *fresh* points, whose cell there is not that of the point before.
//! 3. Read the corners of the fresh points' cells in the base.
//! 4. Apply each finer level's rule to its fresh points.
//! 5. Copy the corners to the points that were not fresh, and interpolate.

mod base;
mod list;
mod offsets;
mod rule;

use core::array;
use core::hint::select_unpredictable;

use self::base::BaseReader;
use self::list::{Column, LEN, List};
use self::offsets::OffsetReader;
use super::Field;
use super::rule::Scalar;
use crate::grid::{Corners, WHOLE_ABOVE};
use crate::work::vectorized;

/// The finest levels each get a list of their fresh points. Coarser levels use the last of those
/// lists, which has all of their fresh points and some more.
const LISTED_LEVELS: usize = 4;

struct Batch<const D: usize> {
    cells: [Column<u32>; D],
    within: [Column<f32>; D],
    /// The bits in which a point's cell differs from the one before, along any axis.
    moved: Column<u32>,
    /// For each level, the points that enter a new cell of it.
    fresh: [List; LISTED_LEVELS],
    /// For even and odd levels, the corners of the fresh points' cells.
    quanta: [Column<Corners<D>>; 2],
    /// The corners of the first and the last cells, as the vector lanes want them.
    columns: [Column<f32>; 8],
    places: Column<u32>,
    base: BaseReader<D>,
    offsets: OffsetReader<D>,
}

impl<const D: usize> Field<'_, D> {
    /// Evaluates as many points as are worth a batch, and returns how many that were.
    /// `gradients` are at least as many as the points.
    pub(super) fn eval_batches(
        &self,
        points: &[[f32; D]],
        values: &mut [f32],
        gradients: Option<&mut [[f32; D]]>,
    ) -> usize {
        // `Batch::locate` finds cells by adding 2^23, which works only below that.
        let is_too_long = self.header.grid.last.iter().any(|&last| last as f32 >= WHOLE_ABOVE);
        if points.len() < LEN || is_too_long {
            return 0;
        }
        let mut batch = Batch {
            cells: [[0; LEN]; D],
            within: [[0.0; LEN]; D],
            moved: [u32::MAX; LEN],
            fresh: [List::ALL; _],
            quanta: [[Corners([0.0; 8]); LEN]; 2],
            columns: [[0.0; LEN]; 8],
            places: [0; LEN],
            base: BaseReader::NEW,
            offsets: OffsetReader::NEW,
        };
        let batches = points.as_chunks().0.iter().zip(values.as_chunks_mut().0);
        let mut gradients = gradients.unwrap_or_default().as_chunks_mut().0.iter_mut();
        let eval = |(points, values)| {
            batch.descend(self, points);
            match gradients.next() {
                Some(gradients) => batch.differentiate(self, values, gradients),
                None => batch.interpolate(self, values),
            }
        };
        batches.map(eval).count() * LEN
    }
}

impl<const D: usize> Batch<D> {
    /// Leaves the corners of each point's unit cell in the columns.
    fn descend(&mut self, field: &Field<D>, points: &Column<[f32; D]>) {
        let wrapped;
        let points = if field.header.periodic == 0 {
            points
        } else {
            wrapped = points.map(|point| field.header.wrap(point));
            &wrapped
        };
        let top = field.base.level;
        vectorized(
            #[inline(always)]
            || {
                self.locate(field, points);
                // Reading the base again costs less than finding out that there is no need.
                if top > 0 {
                    self.list_fresh(top);
                }
                self.base.read(
                    &field.base,
                    &self.cells,
                    Self::at(&self.fresh, top),
                    &mut self.columns,
                );
            },
        );
        if top == 0 {
            return;
        }
        for point in Self::at(&self.fresh, top).iter() {
            self.quanta[top as usize % 2][point] =
                Corners::from_fn(|corner| self.columns[corner][point]);
        }
        for level in (0..top).rev() {
            field.refine(rule::Batches, level, (), self);
        }
        vectorized(
            #[inline(always)]
            || self.spread(),
        );
    }

    #[inline(always)]
    fn at(fresh: &[List; LISTED_LEVELS], level: u32) -> &List {
        &fresh[(level as usize).min(LISTED_LEVELS - 1)]
    }

    /// As [`Shape::locate`](crate::Shape::locate), in operations that vectorize. Adding 2^23 to a
    /// coordinate leaves the nearest whole number in the low bits.
    ///
    /// Take 5.75. The sum has no bits for a fraction, so it is rounded to 2^23 + 6. That is too
    /// high, so the cell is 5. The bits of the float 2^23 + 5 are those of 2^23, plus 5.
    #[inline(always)]
    fn locate(&mut self, field: &Field<D>, points: &Column<[f32; D]>) {
        for axis in 0..D {
            let last = field.header.grid.last[axis] as f32;
            let last_cell = (last - 1.0).max(0.0);
            let places = self.cells[axis].iter_mut().zip(&mut self.within[axis]);
            for ((cell, within), point) in places.zip(points) {
                let x = if point[axis] < 0.0 { 0.0 } else { point[axis] };
                let x = if x > last { last } else { x };
                let near = (x + WHOLE_ABOVE) - WHOLE_ABOVE;
                let whole = if near > x { near - 1.0 } else { near };
                let whole = if whole < last_cell { whole } else { last_cell };
                (*cell, *within) =
                    ((whole + WHOLE_ABOVE).to_bits() - WHOLE_ABOVE.to_bits(), x - whole);
            }
        }
    }

    /// A point is fresh on a level if its cell differs from the one before in that level's bit or a
    /// higher one. From cell 6 to 7 only bit 0 differs, so the point is fresh on level 0 alone.
    /// From 7 to 8, bit 3 differs, so it is fresh on the levels 0 to 3.
    #[inline(always)]
    fn list_fresh(&mut self, top: u32) {
        for point in 1..LEN {
            self.moved[point] =
                self.cells.iter().fold(0, |moved, cells| moved | cells[point] ^ cells[point - 1]);
        }
        let mut finer = &List::ALL;
        for (list, level) in self.fresh.iter_mut().zip(0..=top) {
            // A point that is fresh on one level is fresh on all finer ones.
            list.filter(finer, |point| self.moved[point] >= 1 << level);
            finer = list;
        }
    }

    #[inline(always)]
    fn cell(cells: &[Column<u32>; D], point: usize, level: u32) -> [u32; D] {
        array::from_fn(|axis| cells[axis][point] >> level)
    }

    /// Gives each point the corners of the last fresh one, as columns.
    #[inline(always)]
    fn spread(&mut self) {
        let mut fresh = 0;
        for point in 0..LEN {
            fresh = select_unpredictable(self.moved[point] != 0, point, fresh);
            let corners = self.quanta[0][fresh % LEN].0.into_iter().take(Corners::<D>::COUNT);
            self.columns
                .iter_mut()
                .zip(corners)
                .for_each(|(column, quanta)| column[point] = quanta);
        }
    }

    /// The corners of a point's unit cell, and its place there.
    #[inline(always)]
    fn corners(&self, point: usize) -> (Corners<D>, [f32; D]) {
        let within = array::from_fn(|axis| self.within[axis][point]);
        (Corners::from_fn(|corner| self.columns[corner][point]), within)
    }

    fn interpolate(&self, field: &Field<D>, values: &mut Column<f32>) {
        if field.has_missing() {
            for (point, value) in values.iter_mut().enumerate() {
                let ((corners, within), cell) =
                    (self.corners(point), Self::cell(&self.cells, point, 0));
                *value = field.interpolate(Scalar, cell, &corners, within);
            }
            return;
        }
        vectorized(
            #[inline(always)]
            || {
                for (point, value) in values.iter_mut().enumerate() {
                    let (corners, within) = self.corners(point);
                    *value = field.value(corners.at(within));
                }
            },
        );
    }

    fn differentiate(
        &self,
        field: &Field<D>,
        values: &mut Column<f32>,
        gradients: &mut Column<[f32; D]>,
    ) {
        let answers = values.iter_mut().zip(gradients).enumerate();
        if field.has_missing() {
            for (point, (value, gradient)) in answers {
                let ((corners, within), cell) =
                    (self.corners(point), Self::cell(&self.cells, point, 0));
                (*value, *gradient) = field.differentiate(Scalar, cell, &corners, within);
            }
            return;
        }
        vectorized(
            #[inline(always)]
            || {
                for (point, (value, gradient)) in answers {
                    let (corners, within) = self.corners(point);
                    (*value, *gradient) =
                        field.header.scaled(corners.at_with_gradient(within), within);
                }
            },
        );
    }
}
