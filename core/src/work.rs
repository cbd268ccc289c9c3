//! How long jobs use the machine: its threads, its vector instructions and its heap.

/// Lends threads to long jobs. No result depends on how many there are.
pub trait Workers: Sync {
    /// How many jobs can run at once.
    fn count(&self) -> usize;

    /// Runs both jobs, at once if it can.
    fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send));

    /// Hears that `done` of the `total` pieces of a stage of work are finished.
    fn progress(&self, _stage: &'static str, _done: u64, _total: u64) {}
}

/// Runs everything on the caller's thread.
#[derive(Clone, Copy, Debug, Default)]
pub struct Serial;

impl Workers for Serial {
    fn count(&self) -> usize {
        1
    }

    fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        a();
        b();
    }
}

/// The same threads, which hear of no progress.
#[doc(hidden)]
pub struct Muted<'a>(pub &'a dyn Workers);

impl Workers for Muted<'_> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        self.0.join(a, b);
    }
}

/// Calls `job` on pieces of `items` with each piece's start. Pieces start at multiples of `grain`.
pub(crate) fn for_each_piece<T: Send>(
    workers: &dyn Workers,
    items: &mut [T],
    grain: usize,
    job: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    split(workers, 0, items, grain.max(1), job);
}

fn split<T: Send>(
    workers: &dyn Workers,
    start: usize,
    items: &mut [T],
    grain: usize,
    job: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    if items.len() <= grain {
        return job(start, items);
    }
    let half = items.len().div_ceil(grain) / 2 * grain;
    let (lower, upper) = items.split_at_mut(half);
    workers.join(&mut || split(workers, start, lower, grain, job), &mut || {
        split(workers, start + half, upper, grain, job)
    });
}

/// Runs `job` on pieces of a range and merges the results in an order that is always the same.
pub(crate) fn reduce<T: Send>(
    workers: &dyn Workers,
    range: core::ops::Range<u64>,
    grain: u64,
    job: &(dyn Fn(core::ops::Range<u64>) -> T + Sync),
    merge: &(dyn Fn(T, T) -> T + Sync),
) -> T {
    if range.end - range.start <= grain.max(1) {
        return job(range);
    }
    let half = range.start + (range.end - range.start) / 2;
    let (mut lower, mut upper) = (None, None);
    workers.join(
        &mut || lower = Some(reduce(workers, range.start..half, grain, job, merge)),
        &mut || upper = Some(reduce(workers, half..range.end, grain, job, merge)),
    );
    match (lower, upper) {
        (Some(lower), Some(upper)) => merge(lower, upper),
        _ => job(range),
    }
}

/// Runs a kernel compiled for the best vector instructions that this processor has. The kernel
/// and all that it calls must be `#[inline(always)]` to gain from them. Large functions
/// with several callers are so only with the `simd` feature, which keeps firmware small.
#[inline(always)]
pub(crate) fn vectorized<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
    if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(avx2, kernel);
    }
    kernel()
}

/// An array of zeros, unless the heap has no room for it.
#[cfg(feature = "alloc")]
pub(crate) fn zeros<T: Clone + Default>(len: u64) -> Option<alloc::vec::Vec<T>> {
    let len = len.try_into().ok()?;
    // The optimizer would drop an allocation that nothing uses.
    core::hint::black_box(&mut alloc::vec::Vec::<T>::new()).try_reserve_exact(len).ok()?;
    // Unlike `resize`, this takes pages that the system zeroes only when they are first used.
    Some(alloc::vec![T::default(); len])
}
