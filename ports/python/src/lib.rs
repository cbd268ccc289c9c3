//! The module `supercube._native`. It takes and gives axes in NumPy's order, which is the reverse of
//! the crates'. The Python files beside it check arguments and give the interface its shape.

#![cfg(feature = "extension")]

mod cursor;
mod decode;
mod errors;
mod file;
mod grid;
mod job;
mod numbers;
mod octree;
mod query;
mod read;
mod remote;
mod work;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use supercube::cli::Page;

/// Runs the `supercube` command, and gives its exit status.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> PyResult<u8> {
    let status = errors::guarded(|| Ok(py.detach(|| supercube::cli::run(arguments))))?;
    // Only a Rust program flushes this at its end.
    _ = std::io::stdout().flush();
    Ok(status)
}

/// The viewer's page. `read` gives the file's `len` bytes, and is not called if they are too many.
#[pyfunction]
fn page(name: &str, field: [usize; 2], len: u64, read: &Bound<PyAny>) -> PyResult<String> {
    errors::guarded(|| Ok(Page::check_len(len)?))?;
    let bytes: PyBackedBytes = read.call0()?.extract()?;
    errors::guarded(|| Ok(Page { name, field }.holding(&bytes)?))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<file::File>()?;
    module.add_class::<grid::Grid>()?;
    module.add_class::<job::Job>()?;
    module.add_class::<numbers::Numbers>()?;
    module.add_class::<octree::Octree>()?;
    module.add_class::<query::Query>()?;
    module.add_class::<remote::Gathered>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(page, module)?)?;
    module.add_function(wrap_pyfunction!(read::read, module)?)?;
    module.add_function(wrap_pyfunction!(remote::blocks_of, module)?)?;
    module.add_function(wrap_pyfunction!(remote::encode, module)?)?;
    module.add_function(wrap_pyfunction!(remote::join, module)?)?;
    module.add_function(wrap_pyfunction!(work::set_threads, module)?)
}
