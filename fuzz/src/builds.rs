//! Builds to a bound, a size or a PSNR, as a fuzzer chooses them.

use std::fmt;

use supercube_core::{BuildError, BuildOptions, Focus, Goal, Prefer, Region, Serial, Summary};

use crate::support::{Grid, options};
use crate::{Choices, check_message};

const MOST_REPLACEMENTS: usize = 256;

/// Samples, and how to build them.
pub struct Build<const D: usize> {
    pub grid: Grid<D>,
    pub options: BuildOptions<D>,
}

/// A smooth or rough field of any scale, with some samples replaced by any float at all.
fn samples<const D: usize>(choices: &mut Choices, most: usize) -> Grid<D> {
    let sizes = choices.sizes::<D>(most);
    let [scale, offset] =
        [1.0, 0.0].map(|plain| if choices.flag() { choices.float() } else { plain });
    let (is_whole, slope) = (choices.flag(), f32::from(choices.byte()) / 256.0);
    let mut grid = Grid::from_fn(sizes, |at| {
        let wave = (at.iter().sum::<f32>() * slope * slope).sin().max(-0.5);
        let value = offset + scale * wave * 100.0;
        if is_whole { value.round() } else { value }
    });
    for _ in 0..MOST_REPLACEMENTS {
        if choices.is_empty() {
            break;
        }
        let (start, run, value) =
            (choices.below(grid.samples.len()), choices.pick(&[1, 1, 7, 200]), choices.float());
        grid.samples.iter_mut().skip(start).take(run).for_each(|sample| *sample = value);
    }
    grid
}

impl<const D: usize> Build<D> {
    pub fn choose(choices: &mut Choices, preferences: &[Prefer]) -> Self {
        let goal = match choices.below(8) {
            0 => Goal::MaxError(0.0),
            1 | 2 => Goal::MaxError(choices.float().into()),
            3 => Goal::Size(choices.below(3000) as u64),
            4 => Goal::Psnr(choices.byte().into()),
            _ => Goal::MaxErrorPercent(200.0 * 0.9f64.powi(choices.byte().into())),
        };
        let mut options = options::<D>(goal, choices.pick(preferences));
        options.wrap = [(); D].map(|()| choices.below(4) == 3);
        if choices.below(4) == 3 {
            let mut focus = Focus::new(choices.float().into());
            focus.iso = choices.flag().then(|| choices.float().into());
            focus.region = choices.flag().then(|| Region::Ball {
                centre: [(); D].map(|()| f32::from(choices.byte()) / 4.0),
                radius: f32::from(choices.byte()) / 8.0,
            });
            options.focus = Some(focus);
        }
        // A search for a size or a PSNR builds the field a dozen times over.
        let share = if matches!(goal, Goal::Size(_) | Goal::Psnr(_)) { 4 } else { 1 };
        let grid = samples::<D>(choices, [700, 1500, 2500][D - 1] / share);
        Self { grid, options }
    }

    /// The file, unless it is refused for a cause that lies in the samples or the options.
    pub fn run(&self) -> Option<Vec<u8>> {
        use BuildError::{BlockTooLong, OutputFull, Read, ScratchTooSmall};
        match self.grid.try_build(self.options, &Serial) {
            Err(BlockTooLong | OutputFull | Read | ScratchTooSmall) => {
                panic!("the buffers that the encoder asked for were not enough: {self}")
            }
            built => built.map_err(check_message).ok(),
        }
    }

    /// Checks a file's measured error against the one that it states, and against the goal.
    pub fn check(&self, error: f64, stated: f32, summary: &Summary, len: usize) {
        assert!(error <= stated.into(), "{error} is above the stated {stated}: {self}");
        let is_met = match (self.options.goal, self.options.focus) {
            (Goal::Size(most), _) => len as u64 <= most,
            (Goal::Psnr(least), _) => summary.psnr() >= least,
            (Goal::MaxError(bound), Some(focus)) => error <= bound.max(focus.outside_error),
            (Goal::MaxError(bound), None) => error <= bound,
            (Goal::MaxErrorPercent(percent), None) => error <= self.grid.range() * percent / 100.0,
            _ => true,
        };
        assert!(is_met, "the goal is missed, with an error of {error}: {self}");
    }
}

impl<const D: usize> fmt::Display for Build<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?}", self.grid.sizes, self.options)
    }
}
