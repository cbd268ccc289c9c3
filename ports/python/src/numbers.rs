//! The samples of a build, which stay in their NumPy array.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;
use supercube::cli::bindings::{self, Rounding, zeroed};
use supercube::{BuildError, Samples, Shape, Source, Survey};
use xxhash_rust::xxh32::xxh32;

use crate::errors::{Result, guarded};
use crate::work::{Watch, run};

/// What a build must know of some samples: their smallest, their largest, their grain and whether any
/// is missing, and then the error and the range of their [`Rounding`].
pub type Summary = (f32, f32, f32, bool, f64, [f64; 2]);

struct Borrowed {
    start: *const u8,
    len: usize,
    _owner: Py<PyArray1<u8>>,
}

// SAFETY: the bytes are only read, and their owner may be dropped on any thread.
unsafe impl Send for Borrowed {}
// SAFETY: as above.
unsafe impl Sync for Borrowed {}

impl AsRef<[u8]> for Borrowed {
    fn as_ref(&self) -> &[u8] {
        // SAFETY: NumPy does not free or move the data of an array that is referred to. Another thread
        // could write to it, as during NumPy's own calls; `checksum` lets a build notice that.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }
}

#[pyclass(frozen, module = "supercube._native")]
pub struct Numbers {
    pub own: Arc<bindings::Numbers>,
    /// The error that they had before they came here.
    earlier: f64,
}

impl Numbers {
    pub fn rounding(&self, watch: &Watch) -> Result<Rounding> {
        let own = self.own.rounding(watch)?;
        Ok(Rounding { error: own.error + self.earlier, ..own })
    }

    pub fn checksum(&self, watch: &Watch) -> Vec<u32> {
        let pieces = self.own.bytes().par_chunks(1 << 20);
        pieces.inspect(|_| watch.check()).map(|piece| xxh32(piece, 0)).collect()
    }

    fn to_vec(&self) -> Result<Vec<f32>> {
        let mut samples = zeroed(self.own.count())?;
        self.own.read(0, 1, &mut samples).map_err(BuildError::from)?;
        Ok(samples)
    }
}

#[pymethods]
impl Numbers {
    #[new]
    fn new(bytes: PyReadonlyArray1<u8>, descriptor: &str, earlier: f64) -> PyResult<Self> {
        guarded(|| {
            let slice = bytes.as_slice().map_err(PyErr::from)?;
            let (start, len) = (slice.as_ptr(), slice.len());
            let borrowed = Borrowed { start, len, _owner: (*bytes).clone().unbind() };
            Ok(Self {
                own: bindings::Numbers::new(Arc::new(borrowed), descriptor)?.into(),
                earlier,
            })
        })
    }

    /// The samples as a build sees them.
    fn samples<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f32>>> {
        guarded(|| Ok(py.detach(|| self.to_vec())?.into_pyarray(py)))
    }

    fn summary(&self, py: Python) -> PyResult<Summary> {
        let summarize = |watch: &Watch| {
            let (Rounding { error, range }, mut all) = (self.rounding(watch)?, Survey::NONE);
            for piece in self.to_vec()?.chunks(1 << 24) {
                all = match Survey::of(&Source::new(Shape::new([piece.len()])?, piece), watch) {
                    Err(BuildError::AllMissing) => Survey { has_missing: true, ..all },
                    Err(BuildError::Infinite(_)) => {
                        let cause = "a sample is infinite; replace it or mark it missing";
                        return Err(crate::errors::invalid(cause));
                    }
                    own => all.merge(own?),
                };
            }
            Ok((all.min, all.max, all.grain, all.has_missing, error, range))
        };
        guarded(|| run(py, None, summarize))
    }
}
