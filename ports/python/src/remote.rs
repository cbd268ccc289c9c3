//! A packed build whose samples lie on other machines. `_dask.py` tells how its steps follow each other.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use supercube::cli::bindings::{self, Lent, Rounding};
use supercube::{BuildError, ErrorKind, ReadFailed, Samples, Survey};

use crate::errors::{guarded, invalid};
use crate::numbers::{Numbers, Summary};
use crate::work::run;

/// The start, the step and the length of a read.
type Run = (u64, usize, usize);

#[derive(Default)]
struct Runs {
    known: HashMap<Run, Box<[f32]>>,
    wanted: BTreeSet<Run>,
}

struct Notes {
    survey: Survey,
    runs: Mutex<Runs>,
}

impl Notes {
    fn runs(&self) -> MutexGuard<'_, Runs> {
        self.runs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Samples for Notes {
    fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<(), ReadFailed> {
        let (mut runs, run) = (self.runs(), (start, step, out.len()));
        if let Some(samples) = runs.known.get(&run) {
            out.copy_from_slice(samples);
            return Ok(());
        }
        // A draft reads on until it has seen enough samples that are not missing. If the first guess
        // fell short, missing ones make it tell all that it could ask for.
        let fell_short = self.survey.has_missing && !runs.known.is_empty();
        out.fill(if fell_short { f32::NAN } else { self.survey.min });
        runs.wanted.insert(run);
        Ok(())
    }

    fn survey(&self) -> Option<Survey> {
        Some(self.survey)
    }
}

/// The few samples of a field that have been fetched. A read of any others gets made-up ones and is
/// noted, so a result counts only if nothing is wanted after it.
#[pyclass(frozen, module = "supercube._native")]
pub struct Gathered {
    notes: Arc<Notes>,
    rounding: Rounding,
}

impl Gathered {
    pub fn lend(&self) -> Lent {
        Lent { samples: self.notes.clone(), rounding: self.rounding }
    }
}

#[pymethods]
impl Gathered {
    /// Takes the summaries of all parts of the field.
    #[new]
    fn new(parts: Vec<Summary>) -> Self {
        let (mut survey, mut rounding) = (Survey::NONE, Rounding::NONE);
        for (min, max, grain, has_missing, error, range) in parts {
            survey = survey.merge(Survey { min, max, grain, has_missing });
            rounding = rounding.merge(Rounding { error, range });
        }
        Self { notes: Arc::new(Notes { survey, runs: Mutex::default() }), rounding }
    }

    #[getter]
    fn rounding(&self) -> f64 {
        self.rounding.error
    }

    fn wanted(&self) -> Vec<Run> {
        self.notes.runs().wanted.iter().copied().collect()
    }

    /// Takes the samples of the wanted runs, one run after another.
    fn supply(&self, samples: PyReadonlyArray1<f32>) -> PyResult<()> {
        guarded(|| {
            let (mut runs, mut rest) =
                (self.notes.runs(), samples.as_slice().map_err(PyErr::from)?);
            for run in std::mem::take(&mut runs.wanted) {
                let own = rest.split_off(..run.2).ok_or_else(|| invalid("too few samples came"))?;
                runs.known.insert(run, own.into());
            }
            Ok(())
        })
    }

    fn forget(&self) {
        *self.notes.runs() = Runs::default();
    }
}

/// A box of a field's samples, x first. Past the end of a periodic axis it goes on at the start.
struct Window {
    numbers: Arc<bindings::Numbers>,
    /// For each axis: the field's size, the box's first sample, and the box's size.
    axes: Vec<[u64; 3]>,
}

impl Samples for Window {
    fn read(&self, mut start: u64, step: usize, mut out: &mut [f32]) -> Result<(), ReadFailed> {
        while !out.is_empty() {
            let (mut rest, mut index, mut stride, mut left_in_row) = (start, 0, 1, None);
            for &[size, first, len] in &self.axes {
                let within = (rest % size + size - first) % size;
                if within >= len || step != 1 {
                    return Err(ReadFailed);
                }
                left_in_row.get_or_insert((len - within).min(size - rest % size));
                (rest, index, stride) = (rest / size, index + within * stride, stride * len);
            }
            let len = out.len().min(left_in_row.ok_or(ReadFailed)? as usize);
            self.numbers.read(index, 1, out.split_off_mut(..len).ok_or(ReadFailed)?)?;
            start += len as u64;
        }
        Ok(())
    }
}

/// For each axis: the cells along a block's edge, and those of the whole grid.
#[pyfunction]
pub fn blocks_of(draft: &[u8]) -> PyResult<Vec<[usize; 2]>> {
    guarded(|| Ok(bindings::blocks_of(draft)?.into_iter().rev().collect()))
}

/// The piece for a range of blocks, or `None` if one does not fit the reader's cache.
#[pyfunction]
pub fn encode(
    py: Python,
    draft: &[u8],
    blocks: [u32; 2],
    numbers: &Numbers,
    mut axes: Vec<[u64; 3]>,
    rounding: f64,
) -> PyResult<Option<Vec<u8>>> {
    axes.reverse();
    let samples = Arc::new(Window { numbers: numbers.own.clone(), axes });
    let lent = Lent { samples, rounding: Rounding { error: rounding, ..Rounding::NONE } };
    guarded(|| {
        run(py, None, |watch| match bindings::encode(draft, blocks[0]..blocks[1], &lent, watch) {
            Err(error) if error.kind() == ErrorKind::Build(BuildError::BlockTooLong) => Ok(None),
            piece => Ok(Some(piece?)),
        })
    })
}

#[pyfunction]
pub fn join(py: Python, draft: &[u8], pieces: Vec<PyBackedBytes>) -> PyResult<Vec<u8>> {
    let pieces = Vec::from_iter(pieces.iter().map(|piece| &piece[..]));
    guarded(|| Ok(py.detach(|| bindings::join(draft, &pieces))?))
}
