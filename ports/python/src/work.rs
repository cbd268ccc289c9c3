//! Long calls. They run on threads of their own, while the caller's thread waits without the GIL,
//! shows the progress and listens for Ctrl-C.
//!
//! Each call starts its threads and ends them. So a process may fork between calls, one call never
//! waits for another, and a call may run Python code that calls this module again.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use supercube::{Threads, Workers};

use crate::errors::Result;

const PATIENCE: Duration = Duration::from_millis(50);

/// 0 leaves the choice to rayon.
static THREADS: AtomicUsize = AtomicUsize::new(0);

/// A Python function of a stage's name, the pieces that are done, and all its pieces.
pub type Progress<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

#[pyfunction]
pub fn set_threads(count: usize) {
    THREADS.store(count, Relaxed);
}

/// What a job shares with the thread that waits for it.
#[derive(Default)]
pub struct Watch {
    is_stopped: AtomicBool,
    stage: Mutex<Option<(&'static str, u64, u64)>>,
}

impl Watch {
    /// Leaves a job that nobody wants any more. Unwinding needs no help from the code between, and
    /// unlike a panic it prints nothing.
    pub fn check(&self) {
        if self.is_stopped.load(Relaxed) {
            resume_unwind(Box::new("the job was stopped"));
        }
    }

    fn show(&self, progress: Progress, is_done: bool) -> PyResult<()> {
        let stage = self.stage.lock().ok().and_then(|stage| *stage);
        let stage = stage.or(is_done.then_some(("working", 1, 1)));
        if let Some((progress, (name, done, total))) = progress.zip(stage) {
            let total = total.max(1);
            progress.call1((name, if is_done { total } else { done.min(total) }, total))?;
        }
        Ok(())
    }

    fn wait<T: Send>(
        &self,
        py: Python,
        progress: Progress,
        mut results: Receiver<std::thread::Result<Result<T>>>,
    ) -> Result<T> {
        loop {
            let results = &mut results;
            match py.detach(move || results.recv_timeout(PATIENCE)) {
                Err(RecvTimeoutError::Timeout) => {}
                Err(lost) => return Err(PyRuntimeError::new_err(lost.to_string()).into()),
                Ok(Err(panic)) => resume_unwind(panic),
                Ok(Ok(result)) => {
                    return result.and_then(|done| Ok(self.show(progress, true).map(|()| done)?));
                }
            }
            if let Err(error) = py.check_signals().and_then(|()| self.show(progress, false)) {
                self.is_stopped.store(true, Relaxed);
                return Err(error.into());
            }
        }
    }
}

impl Workers for Watch {
    fn count(&self) -> usize {
        Threads.count()
    }

    fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        self.check();
        Threads.join(a, b);
    }

    fn progress(&self, stage: &'static str, done: u64, total: u64) {
        self.check();
        if let Ok(mut own) = self.stage.lock() {
            *own = Some((stage, done, total));
        }
    }
}

fn pool() -> Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(THREADS.load(Relaxed)).build();
    Ok(pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?)
}

/// Runs a job on all cores. After Ctrl-C it returns once the job has met its next [`Watch::check`].
pub fn run<T: Send>(
    py: Python,
    progress: Progress,
    job: impl FnOnce(&Watch) -> Result<T> + Send,
) -> Result<T> {
    let (watch, (sender, results), pool) = (&Watch::default(), channel(), pool()?);
    let (alive, mut ended) = channel::<()>();
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            _ = sender.send(catch_unwind(AssertUnwindSafe(|| job(watch))));
            drop(alive);
        });
        let result = watch.wait(py, progress, results);
        // The scope would wait with the GIL, which a job that reads a file object needs.
        let ended = &mut ended;
        _ = py.detach(move || ended.recv());
        result
    })
}

/// As [`run`], for a job that seldom checks. After Ctrl-C it is left to end by itself.
pub fn run_apart<T: Send + 'static>(
    py: Python,
    progress: Progress,
    job: impl FnOnce(&Watch) -> Result<T> + Send + 'static,
) -> Result<T> {
    let (watch, (sender, results)) = (std::sync::Arc::new(Watch::default()), channel());
    let (shared, pool) = (watch.clone(), pool()?);
    pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| job(&shared)))));
    watch.wait(py, progress, results)
}

/// Calls `job` with each item on all cores, and tells of the progress.
pub fn for_each<I: Send>(
    watch: &Watch,
    stage: &'static str,
    items: Vec<I>,
    job: &(dyn Fn(I) -> Result<()> + Sync),
) -> Result<()> {
    use rayon::prelude::*;
    let (done, total) = (AtomicUsize::new(0), items.len() as u64);
    watch.progress(stage, 0, total);
    items.into_par_iter().try_for_each(|item| {
        job(item)?;
        watch.progress(stage, done.fetch_add(1, Relaxed) as u64 + 1, total);
        Ok(())
    })
}
