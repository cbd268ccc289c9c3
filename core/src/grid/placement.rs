//! The affine map from grid coordinates to the world.

/// What the world's coordinates mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CoordinateSystem {
    /// The source did not say.
    #[default]
    Unspecified,
    /// x, y and z grow to the patient's right, anterior and superior, as in NIfTI.
    Ras,
    /// x, y and z grow to the patient's left, posterior and superior, as in DICOM.
    Lps,
    /// Longitude and latitude in the geographic system with this EPSG code.
    Geographic(u16),
    /// Easting and northing in the projected system with this EPSG code.
    Projected(u16),
}

/// Where a grid lies: `world = origin + x · axes[0] + y · axes[1] + z · axes[2]`.
///
/// A 1D or 2D grid uses the first axes and leaves the others as in [`Placement::IDENTITY`]. Its
/// world points have as many coordinates as it has axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Placement {
    /// The position of the first sample.
    pub origin: [f64; 3],
    /// For each grid axis, the step from one sample to the next.
    pub axes: [[f64; 3]; 3],
    /// What the coordinates mean.
    pub system: CoordinateSystem,
}

impl Default for Placement {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Placement {
    /// World coordinates are grid coordinates.
    pub const IDENTITY: Self = Self::aligned([0.0; 3], [1.0; 3]);

    /// A grid with any steps along its axes, in coordinates of no stated meaning.
    pub const fn new(origin: [f64; 3], axes: [[f64; 3]; 3]) -> Self {
        Self { origin, axes, system: CoordinateSystem::Unspecified }
    }

    /// A grid whose axes are the world's.
    pub const fn aligned(origin: [f64; 3], spacing: [f64; 3]) -> Self {
        let [x, y, z] = spacing;
        Self::new(origin, [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]])
    }

    /// Says what the coordinates mean.
    #[must_use]
    pub const fn with_system(self, system: CoordinateSystem) -> Self {
        Self { system, ..self }
    }

    /// The world position of a point in grid coordinates.
    pub fn to_world<const D: usize>(&self, point: [f64; D]) -> [f64; 3] {
        let mut world = self.origin;
        for (axis, along) in self.axes.iter().zip(point) {
            for (coordinate, step) in world.iter_mut().zip(axis) {
                *coordinate += along * step;
            }
        }
        world
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.axes.iter().flatten().chain(&self.origin).all(|entry| entry.is_finite())
    }

    /// The steps along an axis that make 360 degrees, if the axis may be a longitude and they are
    /// a whole number. Files round their steps, so a quarter of one is allowed for.
    #[doc(hidden)]
    pub fn steps_in_a_turn(&self, axis: usize) -> Option<u32> {
        let may_be_degrees = match self.system {
            CoordinateSystem::Unspecified => *self != Self::IDENTITY,
            system => matches!(system, CoordinateSystem::Geographic(_)),
        };
        let [east, north, _] = *self.axes.get(axis)?;
        let steps = 360.0 / east.abs();
        let whole = (steps + 0.5) as u32;
        (may_be_degrees && north == 0.0 && whole > 1 && (steps - f64::from(whole)).abs() < 0.25)
            .then_some(whole)
    }

    /// Whether the axes are left-handed, so that the map turns solids inside out.
    pub fn is_mirrored(&self) -> bool {
        let [x, y, z] = self.axes;
        dot(x, cross(y, z)) < 0.0
    }
}

pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
