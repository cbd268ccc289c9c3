//! A progress bar, shown only on a terminal and only once work has taken a while.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use supercube_core::Workers;

use crate::Threads;

const QUIET_FOR: Duration = Duration::from_millis(200);

/// All threads, and a bar on standard error that goes away when this is dropped.
pub(super) struct Progress {
    bar: ProgressBar,
    started: Instant,
}

impl Progress {
    pub fn start() -> Self {
        let style = ProgressStyle::with_template("{msg:22} {wide_bar} {percent:>3}% {elapsed}");
        let bar = ProgressBar::no_length()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), started: Instant::now() }
    }
}

impl Workers for Progress {
    fn count(&self) -> usize {
        Threads.count()
    }

    fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        Threads.join(a, b);
    }

    fn progress(&self, stage: &'static str, done: u64, total: u64) {
        if self.started.elapsed() > QUIET_FOR {
            self.bar.update(|state| {
                state.set_len(total);
                state.set_pos(done);
            });
            self.bar.set_message(stage);
        }
    }
}
