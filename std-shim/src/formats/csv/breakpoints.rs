//! The coordinates at which a table has samples along one axis.

use crate::Result;
use crate::error::bail;
use crate::formats::ReadOptions;
use crate::text::Exact;

/// Whether they are numbers that only rise or only fall.
pub(super) fn are_ordered(points: &[f64]) -> bool {
    let all =
        |holds: fn(&f64, &f64) -> bool| points.windows(2).all(|pair| holds(&pair[0], &pair[1]));
    points.iter().all(|point| point.is_finite()) && (all(f64::lt) || all(f64::gt))
}

/// The first of some ordered breakpoints, and their step. Uneven ones are refused.
pub(super) fn spacing(points: &[f64], axis: usize, options: &ReadOptions) -> Result<(f64, f64)> {
    let &[first, .., last] = points else {
        return Ok((points.first().copied().unwrap_or(0.0), 1.0));
    };
    let step = (last - first) / (points.len() - 1) as f64;
    let slack = rounding(points).min(step.abs() / 20.0);
    let is_off =
        |(index, point): (usize, &f64)| (first + index as f64 * step - point).abs() > slack;
    if options.spacing.is_none() && points.iter().enumerate().any(is_off) {
        let gaps = points.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let (least, most) = gaps.fold((f64::MAX, 0.0f64), |(a, b), gap| (a.min(gap), b.max(gap)));
        bail!(
            "its {} coordinates are unevenly spaced, {} to {} apart; resample the table, or give \
             --spacing to space them evenly",
            ["x", "y", "z"][axis],
            Exact(least as f32),
            Exact(most as f32),
        );
    }
    Ok((first, step))
}

/// How far printing may have moved them: a unit of their last decimal, or of an `f32`'s last place.
/// Whole numbers are exact.
fn rounding(points: &[f64]) -> f64 {
    let is_whole = |number: f64| (number - number.round()).abs() <= 1e-12 * number.abs();
    let has_decimals =
        |&count: &i32| points.iter().all(|point| is_whole(point * 10f64.powi(count)));
    let largest = points.iter().fold(0.0, |largest: f64, point| largest.max(point.abs()));
    match (0..12).find(has_decimals).unwrap_or(12) {
        0 => 1e-12 * largest,
        count => 10f64.powi(-count).max(2.0 * f64::from(f32::EPSILON) * largest),
    }
}
