//! The way back from world coordinates to the grid's, in `f64` and in `f32`.

use core::array;

use super::{CoordinateSystem, Placement, Shape, cross, dot, each_axis, sum_axes, wrapped};

/// The degrees after which longitudes repeat.
pub(crate) const TURN: f32 = 360.0;

/// The inverse of a [`Placement`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorldToGrid<const D: usize> {
    origin: [f64; D],
    rows: [[f64; D]; D],
    /// The first world coordinates that are taken as they are: at least one turn of longitudes.
    longitudes: [f64; 2],
}

impl Placement {
    /// The map back from the world's first `D` coordinates, or `None` if they do not determine a
    /// point of the grid.
    ///
    /// It takes longitudes as they are given. [`Placement::inverse_over`] knows that they repeat.
    pub fn inverse<const D: usize>(&self) -> Option<WorldToGrid<D>> {
        let mut axes = Self::IDENTITY.axes;
        for (axis, own) in axes.iter_mut().zip(&self.axes).take(D) {
            for (step, own) in axis.iter_mut().zip(own).take(D) {
                *step = *own;
            }
        }
        let [a, b, c] = axes;
        let normals = [cross(b, c), cross(c, a), cross(a, b)];
        let volume = dot(a, normals[0]);
        let rows: [[f64; D]; D] =
            array::from_fn(|row| array::from_fn(|column| normals[row][column] / volume));
        let origin: [f64; D] = array::from_fn(|axis| self.origin[axis]);
        let finite = rows.iter().flatten().chain(&origin).all(|entry| entry.is_finite());
        let longitudes = [f64::NEG_INFINITY, f64::INFINITY];
        finite.then_some(WorldToGrid { origin, rows, longitudes })
    }

    /// As [`Placement::inverse`], for a grid of a known shape. In a geographic system, a longitude
    /// moves by whole turns to where it is nearest to the grid, so −10° and 350° are one place.
    pub fn inverse_over<const D: usize>(&self, shape: Shape<D>) -> Option<WorldToGrid<D>> {
        let mut map = self.inverse()?;
        if let CoordinateSystem::Geographic(_) = self.system {
            let half = |axis: usize| 0.5 * self.axes[axis][0] * f64::from(shape.last[axis]);
            let middle = self.origin[0] + sum_axes::<D, _>(half);
            let reach = sum_axes::<D, _>(|axis| half(axis).abs());
            let reach = if reach > 180.0 { reach } else { 180.0 };
            map.longitudes = [middle - reach, middle + reach];
        }
        Some(map)
    }

    /// As [`Placement::inverse_over`], with no arithmetic in `f64`.
    pub(crate) const fn inverse_f32_over<const D: usize>(
        &self,
        shape: Shape<D>,
    ) -> Option<WorldToGridF32<D>> {
        // Each axis is divided by its largest part, so that the volume stays within `f32`.
        let mut axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let (mut origin, mut largest) = ([0.0; D], [0f32; D]);
        let (mut middle, mut reach) = (0.0, 0.0);
        each_axis!(axis in D => {
            origin[axis] = self.origin[axis] as f32;
            each_axis!(part in D => {
                axes[axis][part] = self.axes[axis][part] as f32;
                if axes[axis][part].abs() > largest[axis] {
                    largest[axis] = axes[axis][part].abs();
                }
            });
            let half = 0.5 * axes[axis][0] * shape.last[axis] as f32;
            (middle, reach) = (middle + half, reach + half.abs());
            each_axis!(part in D => axes[axis][part] /= largest[axis]);
        });
        let [a, b, c] = axes;
        let normals = [cross_f32(b, c), cross_f32(c, a), cross_f32(a, b)];
        let volume = a[0] * normals[0][0] + a[1] * normals[0][1] + a[2] * normals[0][2];
        let mut rows = [[0.0; D]; D];
        each_axis!(row in D => each_axis!(column in D => {
            rows[row][column] = normals[row][column] / volume / largest[row];
            if !rows[row][column].is_finite() || !origin[column].is_finite() {
                return None;
            }
        }));
        let reach = match self.system {
            CoordinateSystem::Geographic(_) if reach > 0.5 * TURN => reach,
            CoordinateSystem::Geographic(_) => 0.5 * TURN,
            _ => f32::INFINITY,
        };
        let longitudes = [origin[0] + (middle - reach), origin[0] + (middle + reach)];
        Some(WorldToGridF32 { origin, rows, longitudes })
    }
}

const fn cross_f32(a: [f32; 3], b: [f32; 3]) -> [f32; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

impl<const D: usize> WorldToGrid<D> {
    /// The grid coordinates of a world point.
    pub fn point(&self, world: [f64; D]) -> [f32; D] {
        self.precise_point(world).map(|part| part as f32)
    }

    /// As [`WorldToGrid::point`], before it is rounded to `f32`.
    #[inline]
    pub fn precise_point(&self, world: [f64; D]) -> [f64; D] {
        let world = self.turned(world);
        self.rows.map(|row| (0..D).map(|axis| row[axis] * (world[axis] - self.origin[axis])).sum())
    }

    /// The same place, with its longitude moved by whole turns to where it is nearest to the grid.
    #[inline(always)]
    pub(crate) fn turned(&self, mut world: [f64; D]) -> [f64; D] {
        let [west, east] = self.longitudes;
        if world[0] < west || world[0] > east {
            world[0] -= f64::from(TURN) * libm::floor((world[0] - west) / f64::from(TURN));
        }
        world
    }

    /// Turns a gradient per grid step into one per world unit.
    pub fn gradient(&self, per_step: [f32; D]) -> [f32; D] {
        array::from_fn(|axis| {
            (0..D).map(|row| self.rows[row][axis] * f64::from(per_step[row])).sum::<f64>() as f32
        })
    }
}

/// A [`WorldToGrid`] for processors on which `f64` is slow and takes kilobytes of code.
///
/// An `f32` has seven digits. That places a longitude to within two metres, and a northing of
/// 5,000 km to within a quarter of a metre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorldToGridF32<const D: usize> {
    origin: [f32; D],
    rows: [[f32; D]; D],
    longitudes: [f32; 2],
}

impl<const D: usize> WorldToGridF32<D> {
    /// The grid coordinates of a world point.
    #[inline]
    pub fn point(&self, world: [f32; D]) -> [f32; D] {
        let world = self.turned(world);
        array::from_fn(|row| {
            sum_axes::<D, _>(|axis| self.rows[row][axis] * (world[axis] - self.origin[axis]))
        })
    }

    /// As [`WorldToGrid::turned`].
    #[inline(always)]
    pub(crate) fn turned(&self, mut world: [f32; D]) -> [f32; D] {
        let [west, east] = self.longitudes;
        if world[0] < west || world[0] > east {
            world[0] = west + wrapped(world[0] - west, TURN);
        }
        world
    }

    /// Turns a gradient per grid step into one per world unit.
    #[inline]
    pub fn gradient(&self, per_step: [f32; D]) -> [f32; D] {
        array::from_fn(|axis| sum_axes::<D, _>(|row| self.rows[row][axis] * per_step[row]))
    }

    /// The origin, the rows and the longitudes, for a generated reader that does the same sums.
    #[cfg(feature = "generate")]
    pub(crate) fn parts(&self) -> ([f32; D], [[f32; D]; D], [f32; 2]) {
        (self.origin, self.rows, self.longitudes)
    }
}
