//! Any samples and goal give a refusal, or a file that reads back within the error that it states.

#![no_main]

use libfuzzer_sys::fuzz_target;
use supercube_core::{BuildError, Field, Focus, Goal, Region, Serial};
use supercube_fuzz::support::{Grid, PREFERENCES, decode, options, point, positions};
use supercube_fuzz::{Choices, check_message, same};

const MOST_REPLACEMENTS: usize = 256;

fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices(bytes);
    match choices.below(3) {
        0 => check::<1>(choices),
        1 => check::<2>(choices),
        _ => check::<3>(choices),
    }
});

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

fn check<const D: usize>(choices: &mut Choices) {
    let goal = match choices.below(8) {
        0 => Goal::MaxError(0.0),
        1 | 2 => Goal::MaxError(choices.float().into()),
        3 => Goal::Size(choices.below(3000) as u64),
        4 => Goal::Psnr(choices.byte().into()),
        _ => Goal::MaxErrorPercent(200.0 * 0.9f64.powi(choices.byte().into())),
    };
    let mut options = options::<D>(goal, choices.pick(&PREFERENCES));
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
    let context = format!("{:?} {options:?}", grid.sizes);

    let bytes = match grid.try_build(options, &Serial) {
        Ok(bytes) => bytes,
        Err(BuildError::OutputFull | BuildError::ScratchTooSmall | BuildError::Read) => {
            panic!("the buffers that the encoder asked for were not enough: {context}")
        }
        Err(error) => return check_message(error),
    };
    let field = Field::<D>::from_bytes(&bytes).unwrap();
    let (error, stated) = (grid.error_of(&field), f64::from(field.max_error()));
    assert!(error <= stated, "{error} is above the stated {stated}: {context}");
    let is_met = match (goal, options.focus) {
        (Goal::Size(most), _) => bytes.len() as u64 <= most,
        (Goal::Psnr(least), _) => field.summary().psnr() >= least,
        (Goal::MaxError(bound), Some(focus)) => error <= bound.max(focus.outside_error),
        (Goal::MaxError(bound), None) => error <= bound,
        (Goal::MaxErrorPercent(percent), None) => error <= grid.range() * percent / 100.0,
        _ => true,
    };
    assert!(is_met, "the goal is missed, with an error of {error}: {context}");
    for (at, decoded) in positions(grid.sizes).zip(decode(&field, [0; D], grid.sizes)).step_by(17) {
        assert!(same(decoded, field.eval(point(at))), "{at:?} {context}");
    }
    if let Ok(prefix) = Field::<D>::from_prefix(&bytes[..bytes.len() - 1]) {
        assert!(grid.error_of(&prefix) <= f64::from(prefix.max_error()), "a prefix: {context}");
    }
}
