//! Queries of a table: a row of all its channels for each point.

use rayon::prelude::*;
use supercube_core::table::{Fields, Options, Reader, Slot, Table};

use crate::formats::zeroed;
use crate::parallel::BATCH;
use crate::{Error, ReadError, Result, Scube};

/// The caches of all threads take at most this, or else one block each.
const MOST_CACHE: usize = 1 << 29;
/// The fields that a thread keeps open, unless two frames have more.
const MOST_SLOTS: usize = 1 << 12;

/// Points of a table, and what is asked at them.
pub(super) struct Job<'a> {
    pub scube: &'a Scube,
    pub table: Table<'a>,
    pub options: Options,
    /// One point after another, each with a last coordinate for the frames if there are any.
    pub points: &'a [f64],
    /// How many of a point's derivatives follow each value.
    pub derivatives: usize,
}

/// The rows of some points, and the numbers of those that lie outside.
pub(super) type Answers = (Vec<f32>, Vec<usize>);

impl Job<'_> {
    fn width(&self) -> usize {
        self.table.dimensions() + usize::from(self.table.frames().is_some())
    }

    fn channels(&self) -> usize {
        self.options.channel.map_or(self.table.channel_count(), |_| 1)
    }

    fn explain(&self, failure: ReadError<std::convert::Infallible>) -> Error {
        match failure {
            ReadError::File(error) => self.scube.explain(error),
            _ => failure.into(),
        }
    }

    pub fn run<const D: usize>(&self) -> Result<Answers> {
        let (table, explain) = (self.table, |failure| self.explain(failure));
        let mut order = Vec::from_iter(0..self.points.len() / self.width());
        let share = order.len().div_ceil(rayon::current_num_threads()).max(BATCH);
        let parts: Vec<Answers> = if table.is_packed() {
            let [least, all] = [1, usize::MAX].map(|blocks| table.cache_len(blocks));
            let (least, all) =
                least.and_then(|least| Ok((least, all?))).map_err(|e| explain(e.into()))?;
            // Neighbours in this order mostly share their blocks, so few are decoded twice.
            let mut cache = zeroed(least as u64)?;
            let mut reader =
                Reader::<_, D>::packed(table, self.scube.bytes(), &mut cache).map_err(explain)?;
            reader.options = self.options;
            order.sort_by_cached_key(|&number| reader.order_of(self.point(number)));
            let len = all.min(MOST_CACHE / rayon::current_num_threads()).max(least);
            let answer = |numbers| {
                let mut cache = zeroed(len as u64)?;
                let reader = Reader::<_, D>::packed(table, self.scube.bytes(), &mut cache);
                self.answer(reader.map_err(explain)?, numbers)
            };
            order.par_chunks(share).map(answer).collect::<Result<_>>()?
        } else {
            let slots = table.channel_count() * table.frame_count();
            let slots = vec![Slot::EMPTY; slots.min(MOST_SLOTS.max(2 * table.channel_count()))];
            let reader = Reader::<_, D>::new(table, slots).map_err(explain)?;
            let answer = |numbers| self.answer(reader.clone(), numbers);
            order.par_chunks(share).map(answer).collect::<Result<_>>()?
        };

        let columns = self.channels() * (1 + self.derivatives);
        let (mut rows, mut outside) = (zeroed((order.len() * columns) as u64)?, Vec::new());
        for (numbers, (own, own_outside)) in order.chunks(share).zip(parts) {
            for (&number, row) in numbers.iter().zip(own.chunks(columns)) {
                rows[number * columns..][..columns].copy_from_slice(row);
            }
            outside.extend(own_outside);
        }
        outside.sort_unstable();
        Ok((rows, outside))
    }

    fn point(&self, number: usize) -> &[f64] {
        &self.points[number * self.width()..][..self.width()]
    }

    fn answer<F: Fields<D, Error = std::convert::Infallible>, const D: usize>(
        &self,
        mut reader: Reader<F, D>,
        numbers: &[usize],
    ) -> Result<Answers> {
        reader.options = self.options;
        let (mut values, mut slopes) =
            (vec![0.0; self.channels()], vec![0.0; self.channels() * self.width()]);
        let (mut rows, mut outside) = (Vec::new(), Vec::new());
        for &number in numbers {
            let point = self.point(number);
            let is_inside = match self.derivatives {
                0 => reader.eval(point, &mut values),
                _ => reader.eval_with_gradient(point, &mut values, &mut slopes),
            };
            if !is_inside.map_err(|failure| self.explain(failure))?
                && !point.iter().any(|at| at.is_nan())
            {
                outside.push(number);
            }
            for (&value, slopes) in values.iter().zip(slopes.chunks(self.width())) {
                rows.push(value);
                rows.extend(&slopes[..self.derivatives]);
            }
        }
        Ok((rows, outside))
    }
}
