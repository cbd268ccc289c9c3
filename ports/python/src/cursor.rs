//! A table's reader of any kind, with all that it borrows.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use self_cell::{MutBorrow, self_cell};
use supercube::Storage;
use supercube::cli::bindings::zeroed;
use supercube::table::{Fields, Options, Reader, Slot, Table};
use supercube::with_dimensions;

use crate::errors::{Failure, Result, invalid};

/// A cache takes at most this, unless one point needs more.
const MOST_CACHE: usize = 32 << 20;
/// The fields that a reader keeps open, unless two frames have more.
const MOST_SLOTS: usize = 1 << 12;

/// Where a file's bytes are.
#[derive(Clone)]
pub struct Store {
    /// All of them, or only the head if there is a function that reads.
    pub bytes: Arc<PyBackedBytes>,
    /// It takes a position and a length.
    pub read: Option<Arc<Py<PyAny>>>,
    /// Where in the file the storage begins.
    pub start: u64,
}

impl AsRef<[u8]> for Store {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Storage for Store {
    type Error = PyErr;

    fn read(&mut self, at: u64, out: &mut [u8]) -> PyResult<usize> {
        let at = self.start.saturating_add(at);
        let Some(read) = &self.read else { return Ok(self.as_ref().read(at, out)?) };
        Python::attach(|py| {
            let bytes: PyBackedBytes = read.call1(py, (at, out.len()))?.extract(py)?;
            Ok((&bytes[..]).read(0, out)?)
        })
    }
}

/// A [`Reader`], whatever its fields and axes. Points are x first.
pub trait Ask: Send {
    fn set(&mut self, options: Options);
    fn order_of(&self, point: &[f64]) -> u128;
    /// With no room for gradients, it works out none.
    fn ask(&mut self, point: &[f64], values: &mut [f32], gradients: &mut [f32]) -> Result<()>;
}

impl<F: Fields<D> + Send, const D: usize> Ask for Reader<'_, F, D>
where
    F::Error: Into<Failure> + std::fmt::Display,
{
    fn set(&mut self, options: Options) {
        self.options = options;
    }

    fn order_of(&self, point: &[f64]) -> u128 {
        Reader::order_of(self, point)
    }

    fn ask(&mut self, point: &[f64], values: &mut [f32], gradients: &mut [f32]) -> Result<()> {
        match gradients {
            [] => self.eval(point, values)?,
            _ => self.eval_with_gradient(point, values, gradients)?,
        };
        Ok(())
    }
}

type Boxed<'a> = Box<dyn Ask + 'a>;

self_cell!(
    pub struct Cursor {
        owner: MutBorrow<(Store, Vec<u8>)>,
        #[not_covariant]
        dependent: Boxed,
    }
);

impl Cursor {
    /// It checks all fields that are octrees.
    pub fn open(store: &Store, table: &Table) -> Result<Self> {
        let (channels, frames) = (table.channel_count(), table.frame_count());
        let mut cache_len = 0;
        if table.is_packed() {
            let (least, all) =
                (table.cache_len(channels * frames.min(2))?, table.cache_len(usize::MAX)?);
            cache_len =
                all.min(MOST_CACHE.max(least.min(16 * MOST_CACHE))).max(table.cache_len(1)?);
        }
        let slots = (channels * frames).min(MOST_SLOTS.max(2 * channels));
        Self::try_new(MutBorrow::new((store.clone(), zeroed(cache_len)?)), |owner| {
            let (store, cache) = owner.borrow_mut();
            let table = Table::from_bytes(&store.bytes)?;
            Ok(with_dimensions!(table.dimensions(), D => match table.is_packed() {
                true => Box::new(Reader::<_, D>::packed(table, store.clone(), cache)?) as Boxed,
                false => Box::new(Reader::<_, D>::new(table, vec![Slot::EMPTY; slots])?),
            }))
        })
    }
}

/// The head of a file of packed fields, or `None` if the file is of another kind.
pub fn head_of(store: &mut Store) -> Result<Option<Vec<u8>>> {
    use supercube::{FieldError, Hierarchy, ReadError};
    let needed = match Table::read(store, &mut []) {
        Err(ReadError::CacheTooSmall { needed }) => needed,
        Err(ReadError::File(FieldError::Hierarchy(Hierarchy::Octree | Hierarchy::RootOfTwo))) => {
            return Ok(None);
        }
        other => return Err(other.map_or_else(Failure::from, |_| invalid("the file has no head"))),
    };
    let mut head = zeroed(needed)?;
    Ok(Table::read(store, &mut head)?.is_packed().then_some(head))
}
