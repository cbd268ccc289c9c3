//! What a picture of a field looks like by default. `supercube render` and the viewer page both take it
//! from here, and it is no part of the stable interface.

mod glance;
mod palette;
mod relief;

pub use self::glance::Glance;
pub use self::palette::{Palette, Rgb, from_srgb, to_srgb};
pub use self::relief::Relief;

use crate::grid::{CoordinateSystem, Interval, Placement};

/// Whether a 2D field is taken for terrain, and so gets shaded relief.
pub fn is_map(placement: &Placement) -> bool {
    matches!(placement.system, CoordinateSystem::Geographic(_) | CoordinateSystem::Projected(_))
}

/// Whether a plane's later rows are drawn higher. The first row is at the top, as in an image,
/// unless that would turn north, a patient's front or the world's z down.
pub fn rows_rise(placement: &Placement) -> bool {
    let [x, y, z] = placement.axes[1];
    match placement.system {
        _ if z.abs() > x.abs().max(y.abs()) => z > 0.0,
        CoordinateSystem::Geographic(_)
        | CoordinateSystem::Projected(_)
        | CoordinateSystem::Ras => y > 0.0,
        CoordinateSystem::Lps => y < 0.0,
        // Images begin at the origin. A grid that begins elsewhere has coordinates of its own.
        _ => y > 0.0 && placement.origin[1] != 0.0,
    }
}

/// The smallest interval that holds the finite ones among some values. It is never a single value.
pub fn range_of(values: impl Iterator<Item = f32>) -> Interval {
    let widen = |(low, high): (f32, f32), value: f32| (low.min(value), high.max(value));
    match values.filter(|value| value.is_finite()).fold((f32::INFINITY, f32::NEG_INFINITY), widen) {
        (low, high) if low < high => Interval { low, high },
        (low, high) if low == high => {
            let room = low.abs().max(1.0) / 2.0;
            Interval { low: (low - room).max(f32::MIN), high: (high + room).min(f32::MAX) }
        }
        _ => Interval { low: 0.0, high: 1.0 },
    }
}
