//! The core's long jobs on rayon's threads.

use std::sync::Mutex;

use rayon::prelude::*;
use supercube_core::Workers;

/// Runs jobs on the current rayon pool, which by default has a thread for each core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Threads;

impl Workers for Threads {
    fn count(&self) -> usize {
        rayon::current_num_threads()
    }

    fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        rayon::join(a, b);
    }
}

/// Calls `job` with each number below `count`, on all cores. Rayon's iterators compile to much code
/// for each type that they see, and this one copy serves all callers.
fn for_each_index(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(job);
}

/// What `job` makes of each item, in order, on all cores. An item should be much work.
pub(crate) fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    job: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let slots = Vec::from_iter(items.into_iter().map(|item| Mutex::new((Some(item), None))));
    for_each_index(slots.len(), &|index| {
        let (item, result) = &mut *slots[index].lock().expect("one job takes each slot");
        *result = item.take().map(&job);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}
