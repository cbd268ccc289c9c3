//! Regions of interest.

/// A part of the domain, in grid coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Region<const D: usize> {
    /// The points from one corner to the other, both included.
    Box {
        /// The corner with the lowest coordinates.
        min: [f32; D],
        /// The corner with the highest coordinates.
        max: [f32; D],
    },
    /// The points within a distance of a centre.
    Ball {
        /// The centre.
        centre: [f32; D],
        /// The distance.
        radius: f32,
    },
}

impl<const D: usize> Region<D> {
    /// How far a point is from the region: 0 inside it.
    pub fn distance(&self, point: [f32; D]) -> f32 {
        let (min, max, radius) = match *self {
            Self::Box { min, max } => (min, max, 0.0),
            Self::Ball { centre, radius } => (centre, centre, radius),
        };
        let gaps = (0..D).map(|a| (min[a] - point[a]).max(point[a] - max[a]).max(0.0));
        (libm::sqrtf(gaps.map(|gap| gap * gap).sum()) - radius).max(0.0)
    }

    /// Whether the region has a point in the box of samples from `first` to `last`.
    pub fn meets(&self, first: [u32; D], last: [u32; D]) -> bool {
        let (low, high) = (first.map(|at| at as f32), last.map(|at| at as f32));
        match *self {
            Self::Box { min, max } => (0..D).all(|a| min[a] <= high[a] && low[a] <= max[a]),
            Self::Ball { centre, radius } => {
                let gaps = (0..D).map(|a| (low[a] - centre[a]).max(centre[a] - high[a]).max(0.0));
                gaps.map(|gap| gap * gap).sum::<f32>() <= radius * radius
            }
        }
    }
}
