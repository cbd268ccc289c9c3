//! Values and gradients at points.

use std::array;

use numpy::ndarray::{ArrayD, IxDyn};
use numpy::{IntoPyArray, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyTuple};
use rayon::prelude::*;
use supercube::cli::bindings::zeroed;
use supercube::table::{Interpolation, Options, Outside};
use supercube::{Field, Workers, with_field};

use crate::errors::{Result, guarded, invalid};
use crate::file::File;
use crate::work::{Progress, Watch, for_each, run};

/// So many answers from an octree are worth a thread.
const PIECE: usize = 1 << 15;
/// So many are worth releasing the GIL, and of a packed file they may take seconds.
const FEW: usize = 64;
/// The points that are turned to the core's order at a time.
const BATCH: usize = 1024;

/// `f32` or `f64`.
trait Coordinate: numpy::Element + Copy + Into<f64> + Sync {}
impl Coordinate for f32 {}
impl Coordinate for f64 {}

/// One way of asking a file. Calling it with points gives their answers, or `None` if they must first
/// be made a contiguous array of floats, or if one is past the limits.
#[pyclass(frozen, module = "supercube._native")]
pub struct Query {
    file: Py<File>,
    options: Options,
    wants_gradient: bool,
    /// The lowest and the highest coordinate along each axis, or none at all.
    limits: Vec<[f64; 2]>,
    /// The coordinates of a point.
    width: usize,
    channels: usize,
    /// Whether the file's one field can answer, which is quicker than a table's reader.
    is_plain: bool,
    /// Whether rounding a point to `f32` changes its answer by under a tenth of the field's error.
    may_round: bool,
}

#[pymethods]
impl Query {
    #[new]
    #[pyo3(signature = (file, channel, method, outside, world, gradient, limits = Vec::new()))]
    fn new(
        file: Py<File>,
        channel: Option<usize>,
        method: &str,
        outside: &str,
        world: bool,
        gradient: bool,
        limits: Vec<[f64; 2]>,
    ) -> PyResult<Self> {
        guarded(|| {
            let mut options = Options::default();
            (options.channel, options.in_grid) = (channel, !world);
            options.interpolation = match method {
                "linear" => Interpolation::Linear,
                "cubic" => Interpolation::Cubic,
                "nearest" => Interpolation::Nearest,
                _ => {
                    return Err(invalid(format!(
                        "method is {method:?}; use linear, cubic or nearest"
                    )));
                }
            };
            options.outside = match outside {
                "clamp" => Outside::Clamp,
                "nan" => Outside::Nan,
                "extrapolate" => Outside::Extrapolate,
                _ => {
                    return Err(invalid(format!(
                        "outside is {outside:?}; use clamp, nan or extrapolate"
                    )));
                }
            };
            let (table, plain) = (file.get().table(), file.get().plain()?);
            let is_plain = plain.is_some()
                && (options.interpolation, options.outside) == Default::default()
                && !(world && gradient);
            // An `f32` below `size` is off by at most `size · 2^-25` of a step, and the field changes by
            // at most its range in a step.
            let steps = table.sizes().iter().sum::<usize>() as f64 / f64::from(1 << 25);
            // Along a periodic axis, a point may be of any size.
            let may_round = (0..3).all(|axis| table.period(axis).is_none())
                && table.channel(0).is_some_and(|own| {
                    steps * own.range.width() <= f64::from(own.max_error) / 10.0
                });
            let width = table.dimensions() + usize::from(table.frames().is_some());
            let channels = channel.map_or(table.channel_count(), |_| 1);
            Ok(Self {
                file,
                options,
                wants_gradient: gradient,
                limits,
                width,
                channels,
                is_plain,
                may_round,
            })
        })
    }

    /// The answer at one point of one channel is a float.
    #[pyo3(signature = (points, progress = None))]
    fn __call__<'py>(
        &self,
        points: &Bound<'py, PyAny>,
        progress: Progress,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        guarded(|| {
            if let Some(point) = self.one_point(points) {
                self.answer(points.py(), &point[..self.width], &[], None)
            } else if let Ok(array) = points.cast_exact::<PyArrayDyn<f64>>() {
                self.answer_array(array, progress)
            } else if let Ok(array) = points.cast_exact::<PyArrayDyn<f32>>() {
                self.answer_array(array, progress)
            } else {
                Ok(None)
            }
        })
    }
}

impl Query {
    fn one_point(&self, point: &Bound<PyAny>) -> Option<[f64; 4]> {
        let mut own = [0.0; 4];
        let mut take = |axis: usize, item: Bound<PyAny>| {
            let is_number = item.is_instance_of::<PyFloat>() || item.is_instance_of::<PyInt>();
            own[axis] = is_number.then(|| item.extract().ok())??;
            Some(())
        };
        if let Ok(list) = point.cast_exact::<PyList>() {
            let list = Some(list).filter(|list| list.len() == self.width)?;
            (0..self.width).try_for_each(|axis| take(axis, list.get_item(axis).ok()?))?;
        } else {
            let tuple = point.cast_exact::<PyTuple>().ok().filter(|own| own.len() == self.width)?;
            (0..self.width).try_for_each(|axis| take(axis, tuple.get_item(axis).ok()?))?;
        }
        Some(own)
    }

    fn answer_array<'py, T: Coordinate>(
        &self,
        array: &Bound<'py, PyArrayDyn<T>>,
        progress: Progress,
    ) -> Result<Option<Bound<'py, PyAny>>> {
        // SAFETY: the array outlives the call, and this module writes to no array that it is given.
        let points = unsafe { array.as_slice() }.ok().filter(|_| array.is_c_contiguous());
        match points.zip(array.shape().split_last()) {
            Some((points, (&width, shape))) if width == self.width => {
                self.answer(array.py(), points, shape, progress)
            }
            _ => Ok(None),
        }
    }

    /// The numbers of one point's answer.
    fn columns(&self) -> usize {
        self.channels * if self.wants_gradient { self.width } else { 1 }
    }

    fn is_within_limits<T: Coordinate>(&self, points: &[T]) -> bool {
        let is_within = |point: &[T]| {
            let axes = point.iter().zip(&self.limits);
            axes.fold(true, |all, (&at, [low, high])| {
                all & (*low <= at.into()) & (at.into() <= *high)
            })
        };
        self.limits.is_empty() || points.chunks_exact(self.width).all(is_within)
    }

    fn answer<'py, T: Coordinate>(
        &self,
        py: Python<'py>,
        points: &[T],
        shape: &[usize],
        progress: Progress,
    ) -> Result<Option<Bound<'py, PyAny>>> {
        if shape.is_empty() && self.columns() == 1 && !self.wants_gradient {
            let mut value = [0.0];
            let is_within = self.fill(points, &mut value)?;
            return Ok(is_within.then(|| PyFloat::new(py, value[0].into()).into_any()));
        }
        let count = points.len() / self.width;
        let (mut out, work) =
            (zeroed(count.saturating_mul(self.columns()))?, count * self.channels);
        let is_packed = self.file.get().table().is_packed();
        let is_within = if progress.is_some() || work > if is_packed { FEW } else { PIECE } {
            run(py, progress, |watch| match is_packed {
                true => self.fill_by_block(points, &mut out, watch),
                false => self.fill_in_pieces(points, &mut out, watch),
            })?
        } else if work > FEW {
            py.detach(|| self.fill(points, &mut out))?
        } else {
            self.fill(points, &mut out)?
        };
        let mut shape = shape.to_vec();
        shape.extend((self.channels > 1).then_some(self.channels));
        shape.extend(self.wants_gradient.then_some(self.width));
        let array = ArrayD::from_shape_vec(IxDyn(&shape), out).map_err(invalid)?;
        Ok(is_within.then(|| array.into_pyarray(py).into_any()))
    }

    fn fill_in_pieces<T: Coordinate>(
        &self,
        points: &[T],
        out: &mut [f32],
        watch: &Watch,
    ) -> Result<bool> {
        use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
        let (len, is_within) = ((PIECE / self.channels).max(1), AtomicBool::new(true));
        let pieces = points.chunks(len * self.width).zip(out.chunks_mut(len * self.columns()));
        for_each(watch, "querying", pieces.collect(), &|(points, out)| {
            if is_within.load(Relaxed) && !self.fill(points, out)? {
                is_within.store(false, Relaxed);
            }
            Ok(())
        })?;
        Ok(is_within.into_inner())
    }

    /// Answers on this thread, and tells whether all points are within the limits.
    fn fill<T: Coordinate>(&self, points: &[T], out: &mut [f32]) -> Result<bool> {
        if !self.is_within_limits(points) {
            return Ok(false);
        }
        let is_narrow = size_of::<T>() == 4 && self.options.in_grid;
        if self.is_plain
            && (self.may_round || is_narrow)
            && let Some(plain) = self.file.get().plain()?
            && with_field!(plain.any(), field => self.fill_plain(field, points, out))
        {
            return Ok(true);
        }
        let rows = points.chunks_exact(self.width).zip(out.chunks_exact_mut(self.columns()));
        self.fill_rows(rows, || ()).map(|()| true)
    }

    /// It tells whether it could.
    fn fill_plain<T: Coordinate, const D: usize>(
        &self,
        field: &Field<D>,
        points: &[T],
        out: &mut [f32],
    ) -> bool {
        let map = if self.options.in_grid { None } else { field.world_to_grid() };
        if !self.options.in_grid && map.is_none() {
            return false;
        }
        let in_grid = |point: &[T; D]| {
            let point: [f64; D] = array::from_fn(|axis| point[D - 1 - axis].into());
            map.as_ref().map_or(point.map(|at| at as f32), |map| map.point(point))
        };
        let points = points.as_chunks::<D>().0;
        if let ([point], [value], false) = (points, &mut *out, self.wants_gradient) {
            *value = field.eval(in_grid(point));
            return true;
        }
        let (mut batch, mut values) = (Vec::new(), Vec::new());
        for (points, out) in points.chunks(BATCH).zip(out.chunks_mut(BATCH * self.columns())) {
            batch.clear();
            batch.extend(points.iter().map(in_grid));
            if self.wants_gradient {
                let gradients = out.as_chunks_mut::<D>().0;
                values.resize(batch.len(), 0.0);
                field.eval_many_with_gradient(&batch, &mut values, gradients);
                gradients.iter_mut().for_each(|gradient| gradient.reverse());
            } else {
                field.eval_many(&batch, out);
            }
        }
        true
    }

    fn x_first<T: Coordinate>(point: &[T]) -> [f64; 4] {
        array::from_fn(|axis| point.iter().rev().nth(axis).map_or(0.0, |&at| at.into()))
    }

    fn fill_rows<'a, T: Coordinate + 'a>(
        &self,
        rows: impl Iterator<Item = (&'a [T], &'a mut [f32])>,
        mut after_each: impl FnMut(),
    ) -> Result<()> {
        let mut values = if self.wants_gradient { vec![0.0; self.channels] } else { Vec::new() };
        self.file.get().with_reader(self.options, |reader| {
            for (point, row) in rows {
                let point = &Self::x_first(point)[..self.width];
                if self.wants_gradient {
                    reader.ask(point, &mut values, row)?;
                    row.chunks_exact_mut(self.width).for_each(<[f32]>::reverse);
                } else {
                    reader.ask(point, row, &mut [])?;
                }
                after_each();
            }
            Ok(())
        })
    }

    /// Takes the points of a packed file in an order that decodes few blocks twice.
    fn fill_by_block<T: Coordinate>(
        &self,
        points: &[T],
        out: &mut [f32],
        watch: &Watch,
    ) -> Result<bool> {
        use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
        if !self.is_within_limits(points) {
            return Ok(false);
        }
        let rows = points.chunks_exact(self.width).zip(out.chunks_exact_mut(self.columns()));
        let mut rows: Vec<_> = self.file.get().with_reader(self.options, |reader| {
            let key = |point| reader.order_of(&Self::x_first(point)[..self.width]);
            Ok(rows.inspect(|_| watch.check()).map(|row| (key(row.0), row)).collect())
        })?;
        rows.par_sort_unstable_by_key(|(key, _)| *key);
        let (total, done) = (rows.len(), AtomicU64::new(0));
        rows.par_chunks_mut(total.div_ceil(watch.count()).max(1)).try_for_each(|share| {
            let mut count = 0;
            self.fill_rows(share.iter_mut().map(|(_, (point, row))| (*point, &mut **row)), || {
                watch.check();
                count += 1;
                if count % BATCH == 0 {
                    watch.progress("querying", done.fetch_add(BATCH as u64, Relaxed), total as u64);
                }
            })
        })?;
        Ok(true)
    }
}
