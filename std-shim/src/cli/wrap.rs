//! Which axes of a build are periodic. On the Earth the placement says so, whatever the values are.

use supercube_core::CoordinateSystem;

use super::report::note;
use crate::{Error, Result, Volume};

/// The axes that `--wrap` asks for, and the longitude of a grid that goes once around the Earth
/// and would otherwise have a gap between its last samples and its first.
pub(super) fn periodic_axes<const D: usize>(
    volume: &Volume,
    mut wrap: [bool; D],
) -> Result<[bool; D]> {
    let placement = volume.placement();
    let warn = |text: String| note(volume.named(Error::new(text)));
    if !matches!(placement.system, CoordinateSystem::Geographic(_)) {
        if matches!(placement.system, CoordinateSystem::Projected(_)) && wrap.contains(&true) {
            warn(
                "--wrap joins the edges of a projected map, which is right only for a whole world"
                    .into(),
            );
        }
        return Ok(wrap);
    }
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate().take(D) {
        let size = volume.shape()[axis] as u64;
        match placement.steps_in_a_turn(axis).map(u64::from) {
            Some(turn) if turn == size => wrap[axis] = true,
            _ if !wrap[axis] => {}
            Some(turn) if turn + 1 == size => {
                let step = seam(volume, axis)?;
                if step > 0.0 {
                    warn(format!(
                        "its first and last samples along {name} lie on one meridian, but differ by up to {step}; queries there take the first"
                    ));
                }
            }
            Some(turn) if turn < size => {
                wrap[axis] = false;
                warn(format!(
                    "{name} covers more than 360 degrees, so it needs no --wrap and gets none"
                ));
            }
            _ => {
                let degrees = (size as f64 * placement.axes[axis][0].abs()) as f32;
                warn(format!(
                    "--wrap {name} joins edges that do not meet: the grid is regional along {name}, with {degrees} of 360 degrees of longitude"
                ));
            }
        }
    }
    Ok(wrap)
}

/// The largest difference between the first and the last samples along an axis.
fn seam(volume: &Volume, axis: usize) -> Result<f32> {
    let stride: u64 = volume.shape()[..axis].iter().map(|&size| size as u64).product();
    let size = volume.shape()[axis] as u64;
    (0..volume.sample_count() / size).try_fold(0.0, |largest: f32, line| {
        let start = line / stride * stride * size + line % stride;
        let mut ends = [0.0; 2];
        volume.read(start, (stride * (size - 1)) as usize, &mut ends)?;
        Ok(largest.max((ends[0] - ends[1]).abs()))
    })
}
