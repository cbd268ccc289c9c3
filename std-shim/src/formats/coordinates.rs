//! The coordinates of the samples along one axis, which may be uneven.

use supercube_core::Placement;

use crate::error::{bail, quoted};
use crate::text::Exact;
use crate::{Result, Volume};

/// The names of the three axes of a grid, and of its frames.
pub(crate) const AXES: [&str; 4] = ["x", "y", "z", "t"];

/// The share of a step by which its last decimal may move a coordinate of an even axis. It is small
/// because 0, 10.1, 20, 30 may mean just that.
pub(crate) const SLACK: f64 = 1e-5;

/// The share of a step by which storing it as an `f32` may move one.
const F32_SLACK: f64 = 0.01;

/// The share of a step by which arithmetic in `f64` may move one.
const F64_SLACK: f64 = 1e-8;

/// Refuses coordinates that are not `count` finite numbers that only rise or only fall.
pub(crate) fn check(points: &[f64], count: usize, name: &str) -> Result<()> {
    if points.len() != count {
        bail!("{name} has {count} samples, but {} coordinates; give one for each", points.len());
    }
    if let Some(at) = points.iter().position(|point| !point.is_finite()) {
        bail!("coordinate {at} of {name}, counted from 0, is {}; correct it", points[at]);
    }
    let rises = points.first() < points.get(1);
    let is_wrong = |pair: &[f64]| pair[0] == pair[1] || (pair[0] < pair[1]) != rises;
    if let Some(before) = points.windows(2).position(is_wrong) {
        let (at, previous, point) = (before + 1, Exact(points[before]), Exact(points[before + 1]));
        let fault = match point.0 == previous.0 {
            true => format!("repeats {point}"),
            false => format!("is {point} after {previous}, which is out of order"),
        };
        bail!(
            "coordinate {at} of {name}, counted from 0, {fault}; they must only rise or only fall"
        );
    }
    if !mean_step(points).is_normal() {
        bail!("the coordinates of {name} are too far apart or too close; scale them");
    }
    Ok(())
}

fn mean_step(points: &[f64]) -> f64 {
    let &[first, .., last] = points else { return 1.0 };
    (last - first) / (points.len() - 1) as f64
}

/// Lays an axis along the world's axis of the same number, and gives its coordinates back if they
/// are uneven: if rounding does not explain their distance from even ones. Their last decimal may
/// explain at most `slack` of a step.
pub(crate) fn place(
    placement: &mut Placement,
    axis: usize,
    points: Vec<f64>,
    slack: f64,
) -> Vec<f64> {
    let (first, step) = (points.first().copied().unwrap_or(0.0), mean_step(&points));
    (placement.origin[axis], placement.axes[axis][axis]) = (first, step);
    let (printed, stored) = rounding(&points);
    let slack = printed.min(slack * step.abs()).max(stored.min(slack.max(F32_SLACK) * step.abs()));
    let is_off = |(at, point): (usize, &f64)| (first + at as f64 * step - point).abs() > slack;
    if points.iter().enumerate().any(is_off) { points } else { Vec::new() }
}

/// Whether coordinates are even if each is taken at its word.
///
/// [`place`] takes 0, 0.333333, 0.666667, 1 for thirds that a file has rounded. A program that passes
/// those numbers to an interpolator expects its samples back at just those points.
pub(crate) fn is_strictly_even(points: &[f64]) -> bool {
    let step = mean_step(points);
    let is_off =
        |(at, point): (usize, &f64)| ((point - points[0]) / step - at as f64).abs() > F64_SLACK;
    !points.iter().enumerate().any(is_off)
}

/// How far printing and storing may have moved them: a unit of their last decimal, and of an `f32`'s
/// last place. Whole numbers are exact.
fn rounding(points: &[f64]) -> (f64, f64) {
    let is_whole = |number: f64| (number - number.round()).abs() <= 1e-12 * number.abs();
    let has_decimals =
        |&count: &i32| points.iter().all(|point| is_whole(point * 10f64.powi(count)));
    let largest = points.iter().fold(0.0, |largest: f64, point| largest.max(point.abs()));
    match (0..12).find(has_decimals).unwrap_or(12) {
        0 => (0.0, 4.0 * f64::EPSILON * largest),
        count => (10f64.powi(-count), 2.0 * f64::from(f32::EPSILON) * largest),
    }
}

impl Volume {
    /// The world coordinate of each sample along an axis, if they are uneven.
    pub fn coordinates(&self, axis: usize) -> Option<&[f64]> {
        self.coordinates.get(axis).map(Vec::as_slice).filter(|points| !points.is_empty())
    }

    /// Gives each sample along an axis its own world coordinate. They must only rise or only fall.
    ///
    /// The placement takes the first and their mean step. If they are even, that is all that is kept.
    ///
    /// ```
    /// let volume = supercube::Volume::new([4], vec![18.0, 17.5, 12.0, 4.0])?;
    /// let volume = volume.with_coordinates(0, vec![0.0, 10.0, 30.0, 90.0])?;
    /// assert_eq!(volume.coordinates(0).unwrap()[2], 30.0);
    /// assert_eq!(volume.placement().axes[0][0], 30.0);
    /// # Ok::<(), supercube::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such axis, or it does not run along the world's axis of the same number. Also
    /// unless there is one finite coordinate for each sample, and they only rise or only fall.
    pub fn with_coordinates(mut self, axis: usize, coordinates: Vec<f64>) -> Result<Self> {
        let Some(&count) = self.shape.get(axis) else {
            bail!("there is no axis {axis} in a field of {} axes", self.shape.len());
        };
        let name = AXES[axis];
        check(&coordinates, count, name)?;
        if !self.runs_along_the_world(axis) {
            bail!("{name} does not run along the world's {name}, so it cannot have coordinates");
        }
        self.description.axes[axis].exact.clear();
        self.coordinates[axis] = place(&mut self.placement, axis, coordinates, SLACK);
        Ok(self)
    }

    /// Whether this axis, and no other, changes the world's coordinate of the same number, and
    /// changes only that.
    pub(super) fn runs_along_the_world(&self, axis: usize) -> bool {
        let (axes, mut others) = (self.placement.axes, (0..3).filter(|&other| other != axis));
        others.all(|other| axes[axis][other] == 0.0 && axes[other][axis] == 0.0)
    }

    /// Applies `--axis`.
    pub(super) fn with_axes(mut self, axes: &[(String, Vec<f64>)]) -> Result<Self> {
        let mut is_given = [false; 3];
        for (name, coordinates) in axes {
            let Some(axis) = self.description.axis_named(name).filter(|&a| a < self.shape.len())
            else {
                let own = AXES[..self.shape.len()].join(", ");
                bail!("has no axis {}; --axis takes {own}, or t with --frames all", quoted(name));
            };
            if std::mem::replace(&mut is_given[axis], true) {
                bail!("--axis gives {} twice; keep one", AXES[axis]);
            }
            self = self.with_coordinates(axis, coordinates.clone())?;
        }
        Ok(self)
    }
}
