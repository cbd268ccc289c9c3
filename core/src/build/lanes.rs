//! Working on windows side by side, and taking their results in order.

use super::BuildError;
use crate::container::bytes::Writer;
use crate::work::{Workers, for_each_piece};

const MAX_LANES: usize = if cfg!(small_stack) { 2 } else { 32 };

/// The buffers of one window's work.
#[derive(Clone, Copy, Debug)]
pub(super) struct LaneSize {
    pub floats: usize,
    pub bytes: usize,
}

/// More lanes than threads, so that a slow window holds up no thread.
pub(super) fn lane_count(workers: &dyn Workers, windows: u64) -> usize {
    let wanted = if workers.count() > 1 { 4 * workers.count() } else { 1 };
    (wanted.min(MAX_LANES) as u64).min(windows).max(1) as usize
}

pub(super) struct Lanes<'a> {
    pub workers: &'a dyn Workers,
    pub size: LaneSize,
    pub floats: &'a mut [f32],
    pub bytes: &'a mut [u8],
}

struct Lane<'a, T> {
    floats: &'a mut [f32],
    staged: Writer<'a>,
    result: Option<Result<T, BuildError>>,
}

type Work<'a, T> = dyn Fn(u64, &mut [f32], &mut Writer) -> Result<T, BuildError> + Sync + 'a;

type Take<'a, T> = dyn FnMut(u64, T, &[u8]) -> Result<(), BuildError> + 'a;

impl Lanes<'_> {
    /// Whether there is one lane, which stages no bytes.
    pub fn is_frugal(&self) -> bool {
        self.size.bytes == 0
    }

    /// Calls `work` for each of `count` jobs, and then `take`, in order, with the job's result
    /// and the bytes that it staged.
    pub fn run<T: Send>(
        &mut self,
        stage: &'static str,
        count: u64,
        work: &Work<T>,
        take: &mut Take<T>,
    ) -> Result<(), BuildError> {
        let (mut lanes, mut bytes) = (heapless::Vec::<Lane<T>, MAX_LANES>::new(), &mut *self.bytes);
        let most = if self.size.bytes == 0 { 1 } else { MAX_LANES };
        for floats in self.floats.chunks_exact_mut(self.size.floats).take(most) {
            let Some(staged) = bytes.split_off_mut(..self.size.bytes) else { break };
            _ = lanes.push(Lane { floats, staged: Writer::new(staged), result: None });
        }
        if lanes.is_empty() {
            return Err(BuildError::ScratchTooSmall);
        }
        for first in (0..count).step_by(lanes.len()) {
            let busy = (count - first).min(lanes.len() as u64) as usize;
            for_each_piece(self.workers, &mut lanes[..busy], 1, &|index, lanes| {
                for lane in lanes {
                    lane.staged.len = 0;
                    lane.result = Some(work(first + index as u64, lane.floats, &mut lane.staged));
                }
            });
            for (lane, job) in lanes[..busy].iter_mut().zip(first..) {
                let result = lane.result.take().ok_or(BuildError::ScratchTooSmall)??;
                let staged = lane.staged.bytes.get(..lane.staged.len);
                take(job, result, staged.ok_or(BuildError::ScratchTooSmall)?)?;
            }
            self.workers.progress(stage, first + busy as u64, count);
        }
        Ok(())
    }
}
