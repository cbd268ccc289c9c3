//! The coordinates at which a table has samples along one axis.

use crate::Result;
use crate::formats::load::Layout;
use crate::formats::{AXES, coordinates};

/// Whether they are numbers that only rise or only fall.
pub(super) fn are_ordered(points: &[f64]) -> bool {
    let all =
        |holds: fn(&f64, &f64) -> bool| points.windows(2).all(|pair| holds(&pair[0], &pair[1]));
    points.iter().all(|point| point.is_finite()) && (all(f64::lt) || all(f64::gt))
}

/// Gives an axis its breakpoints. Printed ones are even within a twentieth of a step.
pub(super) fn place(layout: &mut Layout, axis: usize, points: &[f64]) -> Result<()> {
    coordinates::check(points, points.len(), AXES[axis])?;
    layout.coordinates[axis] =
        coordinates::place(&mut layout.placement, axis, points.to_vec(), 0.05);
    Ok(())
}
