//! Finding how many rounded wavelets reach a PSNR, by building again and again.

/// The most builds that a search takes.
pub(super) const TRIALS: u64 = 6;
/// The step that offsets are rounded to, over the root mean square error that is wanted.
const STEP_OVER_ERROR: f64 = 2.0;
/// The first count of wavelets, for each byte of the file to beat.
const WAVELETS_A_BYTE: f64 = 0.3;
/// The dB that `e` times as many wavelets are taken to gain, until two trials tell.
const GAIN: f64 = 5.0;
/// The search ends at so many dB over its goal, which is worth about 2% of the bytes.
const CLOSE_ENOUGH: f64 = 0.08;

/// What a search must reach, and beat.
pub(super) struct Task {
    pub psnr: f64,
    pub range: f64,
    pub samples: u64,
    pub rival_len: usize,
}

/// The arguments of the core's rounding.
#[derive(Clone, Copy)]
pub(super) struct Rounding {
    pub step: f64,
    pub byte_worth: f32,
}

/// One build.
pub(super) struct Trial<T> {
    pub file: T,
    pub len: usize,
    pub psnr: f64,
}

impl Task {
    /// The smallest file that `build` gave for a count and a rounding, if it beats the rival.
    pub fn search<T>(&self, mut build: impl FnMut(u64, Rounding) -> Option<Trial<T>>) -> Option<T> {
        let step = STEP_OVER_ERROR * self.range / 10f64.powf(self.psnr / 20.0);
        let most = (self.samples as f64).ln();
        let mut log_count = (self.rival_len as f64 * WAVELETS_A_BYTE).ln().min(most);
        let (mut best, mut least_len, mut before) = (None, self.rival_len, None::<(f64, f64)>);
        for left in (0..TRIALS).rev() {
            // Near the goal, a share more bytes takes about that share off the squared error. That is
            // a quarter of a squared step at each sample, and a wavelet takes about two bytes.
            let count = log_count.exp().round();
            let byte_worth = (self.samples as f64 / 4.0 / (2.0 * count)) as f32;
            let Some(trial) = build(count as u64, Rounding { step, byte_worth }) else { break };
            let surplus = trial.psnr - self.psnr;
            if surplus >= 0.0 && trial.len < least_len {
                (best, least_len) = (Some(trial.file), trial.len);
            }
            // The PSNR is nearly a straight line over the logarithm of the count.
            let gain = before.map_or(GAIN, |(log, psnr)| (trial.psnr - psnr) / (log_count - log));
            // The last trial must not fall short, if none has reached the goal yet.
            let aim = CLOSE_ENOUGH * if left == 1 && best.is_none() { 3.0 } else { 0.5 };
            let change = (aim - surplus) / gain.max(0.2 * GAIN);
            // Bytes grow more slowly than the count, but faster than its square root.
            let is_hopeless =
                trial.len as f64 * (0.5 * change.max(0.0)).exp() > self.rival_len as f64;
            let next = (log_count + change.clamp(-2.0, 1.5)).clamp(0.0, most);
            let is_stuck = next.exp().round() == count;
            if (0.0..CLOSE_ENOUGH).contains(&surplus) || surplus < 0.0 && is_hopeless || is_stuck {
                break;
            }
            (before, log_count) = (Some((log_count, trial.psnr)), next);
        }
        best
    }
}
