//! Builds.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use supercube::cli::bindings::{self, Channel, Lent, Settings};
use supercube::{Prefer, Scube};

use crate::errors::{Result, guarded, invalid};
use crate::grid::Grid;
use crate::numbers::Numbers;
use crate::remote::Gathered;
use crate::work::{Progress, Watch, run};

/// The class `Options` in Python.
#[derive(FromPyObject)]
struct Options {
    size: Option<String>,
    psnr: Option<f64>,
    keep: Option<String>,
    cache: Option<String>,
    prefer: String,
    wrap: Vec<bool>,
    is_exact: bool,
}

#[derive(FromPyObject)]
enum Samples {
    Here(Py<Numbers>),
    Elsewhere(Py<Gathered>),
}

/// A name, a unit, a bound, and the samples of each frame.
type Described = (String, String, Option<String>, Vec<Samples>);

#[pyclass(frozen, module = "supercube._native")]
pub struct Job {
    grid: Py<Grid>,
    channels: Vec<Described>,
    options: Options,
}

impl Job {
    fn prepare(&self, watch: &Watch) -> Result<bindings::Job> {
        let Options { size, psnr, keep, cache, prefer, wrap, is_exact } = &self.options;
        let settings = Settings {
            size: size.clone(),
            psnr: *psnr,
            keep: keep.clone(),
            cache: cache.clone(),
            prefer: match prefer.as_str() {
                "size" => Prefer::Size,
                "speed" => Prefer::Speed,
                "smallest" => Prefer::Smallest,
                _ => return Err(invalid(format!("there is no layout {prefer:?}"))),
            },
            wrap: std::array::from_fn(|axis| wrap.iter().rev().nth(axis) == Some(&true)),
            is_exact: *is_exact,
        };
        let lend = |samples: &Samples| {
            Ok(match samples {
                Samples::Here(own) => {
                    Lent { samples: own.get().own.clone(), rounding: own.get().rounding(watch)? }
                }
                Samples::Elsewhere(gathered) => gathered.get().lend(),
            })
        };
        let channel = |(name, unit, bound, frames): &Described| {
            let fields = frames.iter().map(lend).collect::<Result<_>>()?;
            Ok(Channel { name: name.clone(), unit: unit.clone(), bound: bound.clone(), fields })
        };
        let channels = self.channels.iter().map(channel).collect::<Result<_>>()?;
        Ok(bindings::Job::new(&self.grid.get().0, channels, settings)?)
    }

    fn checksums(&self, watch: &Watch) -> Vec<Vec<u32>> {
        let all = self.channels.iter().flat_map(|(.., frames)| frames);
        let checksum = |samples: &Samples| match samples {
            Samples::Here(numbers) => numbers.get().checksum(watch),
            Samples::Elsewhere(_) => Vec::new(),
        };
        all.map(checksum).collect()
    }
}

/// A copy, or a `MemoryError`.
pub fn to_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> Result<Bound<'py, PyBytes>> {
    let fill = |own: &mut [u8]| {
        own.copy_from_slice(bytes);
        Ok(())
    };
    Ok(PyBytes::new_with(py, bytes.len(), fill)?)
}

#[pymethods]
impl Job {
    #[new]
    fn new(grid: Py<Grid>, channels: Vec<Described>, options: Options) -> Self {
        Self { grid, channels, options }
    }

    fn build<'py>(&self, py: Python<'py>, progress: Progress) -> PyResult<Bound<'py, PyBytes>> {
        let build = |watch: &Watch| -> Result<Scube> {
            let before = self.checksums(watch);
            let built = self.prepare(watch).and_then(|job| Ok(job.build(watch)?));
            if self.checksums(watch) != before {
                let cause = "the array was changed during the build; build from a copy";
                return Err(PyRuntimeError::new_err(cause).into());
            }
            built
        };
        guarded(|| to_bytes(py, run(py, progress, build)?.bytes()))
    }

    fn drafts(&self, py: Python, fields: Vec<[usize; 3]>) -> PyResult<Vec<Vec<u8>>> {
        guarded(|| run(py, None, |watch| Ok(self.prepare(watch)?.drafts(&fields)?)))
    }

    fn assemble<'py>(
        &self,
        py: Python<'py>,
        fields: Vec<Vec<u8>>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let assemble = |watch: &Watch| Ok(self.prepare(watch)?.assemble(fields)?);
        guarded(|| to_bytes(py, run(py, None, assemble)?.bytes()))
    }
}
