//! The editable octree.

use std::array;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use supercube::cli::bindings::zeroed;
use supercube::with_dimensions;
use supercube::{Buffers, GrowingStore, Shape, Stencil, Wavelet, Workers};

use crate::errors::{Result, guarded, invalid};
use crate::file::File;
use crate::work::{for_each, run, run_apart};

/// The points that are worth a thread.
const PIECE: usize = 1 << 12;

type Core<const D: usize> = supercube::Octree<D, GrowingStore<D>>;

/// An octree of any number of axes, whose samples and points are in NumPy's order.
trait Live: Send + Sync {
    fn copy(&self) -> Box<dyn Live>;
    fn set(&mut self, sample: &[usize], value: f32) -> Result<()>;
    fn add(&mut self, sample: &[usize], coefficient: f32) -> Result<()>;
    fn remove(&mut self, sample: &[usize]) -> Option<f32>;
    fn coefficient(&self, sample: &[usize]) -> Option<f32>;
    fn prune(&mut self, tolerance: f32) -> f32;
    fn answer(&self, points: &[f32], out: &mut [f32], wants_gradient: bool);
    /// The wavelets, the vertices and the bytes.
    fn counts(&self) -> [u64; 3];
    fn write(&self, workers: &dyn Workers) -> Result<Vec<u8>>;
}

fn x_first<T: Copy, const D: usize>(point: &[T]) -> [T; D] {
    array::from_fn(|axis| point[D - 1 - axis])
}

impl<const D: usize> Live for Core<D> {
    fn copy(&self) -> Box<dyn Live> {
        Box::new(self.clone())
    }

    fn set(&mut self, sample: &[usize], value: f32) -> Result<()> {
        Ok(Core::set(self, x_first(sample), value)?)
    }

    fn add(&mut self, sample: &[usize], coefficient: f32) -> Result<()> {
        Ok(Core::add(self, x_first(sample), coefficient)?)
    }

    fn remove(&mut self, sample: &[usize]) -> Option<f32> {
        Core::remove(self, x_first(sample))
    }

    fn coefficient(&self, sample: &[usize]) -> Option<f32> {
        Core::coefficient(self, x_first(sample))
    }

    fn prune(&mut self, tolerance: f32) -> f32 {
        Core::prune(self, tolerance)
    }

    fn answer(&self, points: &[f32], out: &mut [f32], wants_gradient: bool) {
        let mut cursor = self.cursor();
        let rows = out.chunks_exact_mut(if wants_gradient { D } else { 1 });
        for (point, row) in points.chunks_exact(D).map(x_first).zip(rows) {
            match wants_gradient {
                true => row.copy_from_slice(&x_first::<_, D>(&cursor.eval_with_gradient(point).1)),
                false => row[0] = cursor.eval(point),
            }
        }
    }

    fn counts(&self) -> [u64; 3] {
        [self.wavelets(), self.vertices(), 4 * self.words() as u64]
    }

    fn write(&self, workers: &dyn Workers) -> Result<Vec<u8>> {
        let mut output = zeroed(self.unmasked_output_len(workers))?;
        let mut scratch = zeroed(self.scratch_len(workers))?;
        let len = Core::write(self, None, Buffers::new(&mut output, &mut scratch), workers)?;
        output.truncate(len);
        Ok(output)
    }
}

fn stencil_named(name: &str) -> Result<Stencil> {
    match name {
        "grid" => Ok(Stencil::Grid),
        "internal" => Ok(Stencil::Internal),
        "multilinear" => Ok(Stencil::Multilinear),
        "radial" => Ok(Stencil::Radial),
        _ => {
            Err(invalid(format!("stencil is {name:?}; use radial, multilinear, internal or grid")))
        }
    }
}

#[pyclass(module = "supercube._native")]
pub struct Octree {
    live: Box<dyn Live>,
    axes: usize,
}

#[pymethods]
impl Octree {
    #[new]
    fn new(shape: Vec<usize>, wavelet: &str, stencil: &str) -> PyResult<Self> {
        guarded(|| {
            let wavelet = match wavelet {
                "interpolating" => Wavelet::Interpolating,
                "approximating" => Wavelet::Approximating,
                _ => {
                    return Err(invalid(format!(
                        "wavelet is {wavelet:?}; use interpolating or approximating"
                    )));
                }
            };
            let (stencil, axes @ 1..=3) = (stencil_named(stencil)?, shape.len()) else {
                return Err(invalid(format!(
                    "an octree has one to three axes, not {}",
                    shape.len()
                )));
            };
            let live: Box<dyn Live> = with_dimensions!(axes, D => {
                Box::new(Core::<D>::new(Shape::new(x_first(&shape))?, wavelet, stencil, GrowingStore::new()))
            });
            Ok(Self { live, axes })
        })
    }

    #[staticmethod]
    fn from_file(py: Python, file: Py<File>, field: [usize; 2], stencil: &str) -> PyResult<Self> {
        guarded(|| {
            let (stencil, axes) = (stencil_named(stencil)?, file.get().table().dimensions());
            run_apart(py, None, move |_| {
                let owned = file.get().unpacked(field, false)?;
                let live: Box<dyn Live> = with_dimensions!(axes, D => {
                    Box::new(Core::<D>::from_field(&owned.field()?, stencil, GrowingStore::new())?)
                });
                Ok(Self { live, axes })
            })
        })
    }

    fn copy(&self) -> Self {
        Self { live: self.live.copy(), axes: self.axes }
    }

    fn set(&mut self, sample: Vec<usize>, value: f32) -> PyResult<()> {
        guarded(|| self.live.set(&sample, value))
    }

    fn add(&mut self, sample: Vec<usize>, coefficient: f32) -> PyResult<()> {
        guarded(|| self.live.add(&sample, coefficient))
    }

    fn remove(&mut self, sample: Vec<usize>) -> PyResult<Option<f32>> {
        guarded(|| Ok(self.live.remove(&sample)))
    }

    fn coefficient(&self, sample: Vec<usize>) -> PyResult<Option<f32>> {
        guarded(|| Ok(self.live.coefficient(&sample)))
    }

    /// It prunes a copy, so that Ctrl-C leaves the octree as it was.
    fn prune(&mut self, py: Python, tolerance: f32) -> PyResult<f32> {
        guarded(|| {
            let mut copy = self.live.copy();
            let change;
            (change, self.live) = run_apart(py, None, move |_| Ok((copy.prune(tolerance), copy)))?;
            Ok(change)
        })
    }

    fn answer<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray1<f32>,
        wants_gradient: bool,
    ) -> PyResult<Bound<'py, PyArray1<f32>>> {
        guarded(|| {
            let points = points.as_slice().map_err(PyErr::from)?;
            let (count, columns) =
                (points.len() / self.axes, if wants_gradient { self.axes } else { 1 });
            let mut out = zeroed(count * columns)?;
            if count <= PIECE {
                self.live.answer(points, &mut out, wants_gradient);
            } else {
                let pieces =
                    points.chunks(PIECE * self.axes).zip(out.chunks_mut(PIECE * columns)).collect();
                run(py, None, |watch| {
                    for_each(watch, "querying", pieces, &|(points, out)| {
                        self.live.answer(points, out, wants_gradient);
                        Ok(())
                    })
                })?;
            }
            Ok(out.into_pyarray(py))
        })
    }

    fn counts(&self) -> [u64; 3] {
        self.live.counts()
    }

    fn write(&self, py: Python) -> PyResult<Vec<u8>> {
        guarded(|| run(py, None, |watch| self.live.write(watch)))
    }
}
