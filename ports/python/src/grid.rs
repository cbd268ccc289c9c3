//! The axes of a field.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use supercube::cli::bindings::{self, Axis, Label};

use crate::errors::guarded;

/// The name, the unit, the calendar and the type of an axis's coordinates.
type Texts = (String, String, String, String);

#[pyclass(frozen, module = "supercube._native")]
pub struct Grid(pub bindings::Grid);

impl Grid {
    /// The crates' numbers of the axes, in NumPy's order.
    fn numbers(&self) -> impl Iterator<Item = usize> {
        self.0.frame_count().map(|_| 3).into_iter().chain((0..self.0.shape().len()).rev())
    }
}

#[pymethods]
impl Grid {
    #[new]
    fn new(axes: Vec<(usize, Option<PyReadonlyArray1<f64>>, Texts)>) -> PyResult<Self> {
        guarded(|| {
            let axes =
                axes.into_iter().rev().map(|(size, points, (name, unit, calendar, kind))| {
                    let coordinates = points.map(|points| points.as_array().to_vec());
                    Axis { size, coordinates, label: Label { name, unit, calendar, kind } }
                });
            Ok(Self(bindings::Grid::new(axes.collect())?))
        })
    }

    #[getter]
    fn shape(&self) -> Vec<usize> {
        self.0.frame_count().into_iter().chain(self.0.shape().iter().rev().copied()).collect()
    }

    #[getter]
    fn has_frames(&self) -> bool {
        self.0.frame_count().is_some()
    }

    #[getter]
    fn labels(&self) -> Vec<Texts> {
        let labels = self.numbers().map(|axis| self.0.label(axis));
        labels.map(|Label { name, unit, calendar, kind }| (name, unit, calendar, kind)).collect()
    }

    /// The rows of the map from indices to the world, without the frames. Each ends with its offset.
    #[getter]
    fn affine(&self) -> Vec<Vec<f64>> {
        let (placement, axes) = (self.0.placement(), (0..self.0.shape().len()).rev());
        let row = |world: usize| {
            let steps = axes.clone().map(|axis| placement.axes[axis][world]);
            steps.chain([placement.origin[world]]).collect()
        };
        axes.clone().map(row).collect()
    }

    fn coordinates<'py>(
        &self,
        py: Python<'py>,
        axis: usize,
    ) -> PyResult<Option<Bound<'py, PyArray1<f64>>>> {
        guarded(|| {
            let points = self.numbers().nth(axis).and_then(|axis| self.0.coordinates(axis));
            Ok(points.map(|points| points.into_pyarray(py)))
        })
    }
}
