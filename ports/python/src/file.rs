//! An open `.scube` file.

use std::sync::{Arc, Mutex, OnceLock};

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use self_cell::self_cell;
use supercube::cli::bindings::{self, Stored};
use supercube::surface::{self, Inside, Isosurface};
use supercube::table::{Options, Table};
use supercube::{FieldError, Hierarchy, OwnedField};

use crate::cursor::{Ask, Cursor, Store, head_of};
use crate::errors::{Result, guarded, invalid};
use crate::grid::Grid;
use crate::job::to_bytes;
use crate::work::{Progress, run, run_apart};

/// The readers of a packed file that are kept between calls, each with its cache.
const MOST_CACHES: usize = 4;

self_cell!(
    struct Head {
        owner: Store,
        #[covariant]
        dependent: Table,
    }
);

type Rows<'py, T> = Bound<'py, PyArray2<T>>;

#[pyclass(frozen, module = "supercube._native")]
pub struct File {
    head: Head,
    /// The fields that have been checked, unless they are packed.
    octrees: Vec<OnceLock<Option<Box<OwnedField>>>>,
    /// Readers that no thread is using.
    idle: Mutex<Vec<Cursor>>,
}

impl File {
    fn open(store: Store) -> Result<Self> {
        let head = Head::try_new(store, |store| Table::from_bytes(&store.bytes))?;
        let (mut store, table) = (head.borrow_owner().clone(), head.borrow_dependent());
        let last = table.file_len().saturating_sub(1);
        if supercube::Storage::read(&mut store, last, &mut [0])? == 0 {
            return Err(FieldError::Truncated.into());
        } else if (0..table.channel_count()).any(|channel| table.channel(channel).is_none()) {
            return Err(FieldError::Invalid("list of channels").into());
        }
        supercube::description::verify(&store.bytes)?;
        let count = if table.is_packed() { 0 } else { table.channel_count() * table.frame_count() };
        let octrees = (0..count).map(|_| OnceLock::new()).collect();
        let file = Self { head, octrees, idle: Mutex::default() };
        if file.plain()?.is_none() {
            file.with_reader(Options::default(), |_| Ok(()))?;
        }
        Ok(file)
    }

    pub fn table(&self) -> &Table<'_> {
        self.head.borrow_dependent()
    }

    pub fn store(&self) -> &Store {
        self.head.borrow_owner()
    }

    fn stored(&self, name: &str) -> Stored {
        Stored::new(self.store().clone(), name)
    }

    /// The file's one field, if it is a plain octree.
    pub fn plain(&self) -> Result<Option<&OwnedField>> {
        let is_plain = Hierarchy::of(&self.store().bytes) == Some(Hierarchy::Octree);
        if is_plain { self.octree([0, 0]) } else { Ok(None) }
    }

    /// A channel of a frame that is not packed, unless all its samples are missing.
    pub fn octree(&self, field @ [channel, frame]: [usize; 2]) -> Result<Option<&OwnedField>> {
        let slot = &self.octrees[frame * self.table().channel_count() + channel];
        if slot.get().is_none() {
            let scube = self.stored("").field(field)?;
            _ = slot.set(scube.map(OwnedField::new).transpose()?.map(Box::new));
        }
        Ok(slot.get().and_then(Option::as_deref))
    }

    /// Lends a reader that no other thread has. It never waits for the lock, which after a fork
    /// nobody might release.
    pub fn with_reader<T>(
        &self,
        options: Options,
        job: impl FnOnce(&mut dyn Ask) -> Result<T>,
    ) -> Result<T> {
        let idle = self.idle.try_lock().ok().and_then(|mut idle| idle.pop());
        let mut cursor = idle.map_or_else(|| Cursor::open(self.store(), self.table()), Ok)?;
        let result = cursor.with_dependent_mut(|_, reader| {
            reader.set(options);
            job(&mut **reader)
        });
        if let Ok(mut idle) = self.idle.try_lock()
            && !(self.table().is_packed() && idle.len() >= MOST_CACHES)
        {
            idle.push(cursor);
        }
        result
    }

    /// One channel of one frame as an octree, whatever its layout.
    pub fn unpacked(&self, field: [usize; 2], no_limit: bool) -> Result<OwnedField> {
        Ok(self.stored("the field").octree(field, no_limit)?)
    }
}

fn rows<T: numpy::Element, const N: usize>(py: Python, rows: Vec<[T; N]>) -> Result<Rows<T>> {
    let array = Array2::from_shape_vec((rows.len(), N), rows.into_flattened());
    Ok(array.map_err(invalid)?.into_pyarray(py))
}

#[pymethods]
impl File {
    /// Takes a whole file, or the head of a packed one and a function that reads it.
    #[new]
    fn new(py: Python, mut bytes: PyBackedBytes, read: Option<Py<PyAny>>) -> PyResult<Self> {
        guarded(|| {
            if Hierarchy::of(&bytes) == Some(Hierarchy::RootOfTwo) {
                let stored = Stored::new(bytes, "the field");
                bytes = to_bytes(py, &run(py, None, |_| Ok(stored.without_steps()?))?)?.into();
            }
            let store = Store { bytes: bytes.into(), read: read.map(Arc::new), start: 0 };
            py.detach(|| Self::open(store))
        })
    }

    /// The head of a packed file, or `None` for a file that must be in memory.
    #[staticmethod]
    fn head(py: Python, read: Py<PyAny>) -> PyResult<Option<Vec<u8>>> {
        let bytes = Arc::new(PyBytes::new(py, &[]).into());
        guarded(|| head_of(&mut Store { bytes, read: Some(read.into()), start: 0 }))
    }

    #[getter]
    fn grid(&self) -> PyResult<Grid> {
        guarded(|| Ok(Grid(bindings::Grid::of_table(self.table()))))
    }

    /// The name, the unit, the largest error and the range of each.
    #[getter]
    fn channels(&self) -> Vec<(&str, &str, f32, (f32, f32))> {
        let all = (0..self.table().channel_count()).filter_map(|at| self.table().channel(at));
        all.map(|own| (own.name, own.unit, own.max_error, (own.range.low, own.range.high)))
            .collect()
    }

    #[getter]
    fn nbytes(&self) -> u64 {
        self.table().file_len()
    }

    #[getter]
    fn is_packed(&self) -> bool {
        self.table().is_packed()
    }

    #[getter]
    fn is_uneven(&self) -> bool {
        self.table().is_uneven()
    }

    /// The samples of a box in some frames, with the frames slowest.
    fn decode<'py>(
        &self,
        py: Python<'py>,
        channel: usize,
        frames: Vec<usize>,
        mut spans: Vec<[usize; 2]>,
        progress: Progress,
    ) -> PyResult<Bound<'py, PyArray1<f32>>> {
        spans.reverse();
        guarded(|| Ok(self.decode_box(py, channel, &frames, &spans, progress)?.into_pyarray(py)))
    }

    fn report(&self, py: Python, name: &str) -> PyResult<String> {
        guarded(|| run(py, None, |_| Ok(self.stored(name).report()?)))
    }

    fn picture(&self, py: Python, name: &str, field: [usize; 2], pixels: u16) -> PyResult<Vec<u8>> {
        let stored = self.stored(name);
        guarded(|| run_apart(py, None, move |_| Ok(stored.picture(field, pixels)?)))
    }

    /// The vertices are x first. `flags` say whether the solid lies below the value, whether it is
    /// capped, whether it follows uneven axes, and whether it may have any size.
    fn isosurface<'py>(
        &self,
        py: Python<'py>,
        field: [usize; 2],
        value: f32,
        flags: [bool; 4],
        progress: Progress,
    ) -> PyResult<(Rows<'py, f64>, Rows<'py, u32>)> {
        let ([is_below, close, is_placed, no_limit], stored) = (flags, self.stored("the field"));
        let mut surface = Isosurface::new(value);
        (surface.inside, surface.close) =
            (if is_below { Inside::Below } else { Inside::Above }, close);
        guarded(|| {
            let mesh = run_apart(py, progress, move |watch| {
                Ok(stored.isosurface(field, surface, [is_placed, no_limit], watch)?)
            })?;
            Ok((rows(py, mesh.vertices)?, rows(py, mesh.triangles)?))
        })
    }

    /// The points are x first, and a closed line ends with its first point.
    fn isolines<'py>(
        &self,
        py: Python<'py>,
        field: [usize; 2],
        value: f32,
        no_limit: bool,
    ) -> PyResult<Vec<Rows<'py, f64>>> {
        let stored = self.stored("the field");
        let trace = move |_: &_| {
            let (owned, mut lines) = (stored.octree(field, no_limit)?, Vec::new());
            surface::isolines(&owned.field::<2>()?, value, |mut line| {
                line.points.extend(line.points.first().copied().filter(|_| line.closed));
                lines.push(line.points);
            });
            Ok(lines)
        };
        guarded(|| run_apart(py, None, trace)?.into_iter().map(|line| rows(py, line)).collect())
    }

    /// Takes points in grid coordinates to the world, x first.
    fn to_world<'py>(&self, py: Python<'py>, points: Vec<[f64; 2]>) -> PyResult<Rows<'py, f64>> {
        guarded(|| rows(py, points.into_iter().map(|at| self.table().to_world(at)).collect()))
    }
}
