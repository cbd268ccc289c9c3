//! Where a scene is seen from.

use super::vector::{self, Space, Vector, cross, dot, length, sum, unit};
use crate::surface::bounds;

/// The eye's distance in diagonals of the volume: a mild perspective.
const DISTANCE: f64 = 2.4;

/// The direction from which a scene is seen, in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Degrees around `up`, anticlockwise from above. With z up, 0 looks from x and 90 from y.
    pub azimuth: f64,
    /// Degrees above the horizon.
    pub elevation: f64,
    /// The direction that points up in the picture.
    pub up: [f64; 3],
}

impl Default for View {
    fn default() -> Self {
        Self { azimuth: 55.0, elevation: 24.0, up: [0.0, 0.0, 1.0] }
    }
}

/// An eye, and a window on the plane one unit in front of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Camera {
    pub eye: Vector,
    pub right: Vector,
    pub up: Vector,
    pub back: Vector,
    /// The top left and bottom right corners, measured to the right and down.
    pub window: [[f64; 2]; 2],
}

impl Camera {
    /// Sees the whole of a grid.
    pub fn new(view: &View, space: &Space, last: Vector) -> Self {
        let zenith = unit(view.up);
        let [second, first] = vector::tangents(zenith);
        let [first, second] =
            if zenith[2].abs() < 0.9 { [first, cross(zenith, first)] } else { [second, first] };
        let [(sin, cos), (rise, run)] =
            [view.azimuth, view.elevation].map(|angle| angle.to_radians().sin_cos());
        let back = sum([(run * cos, first), (run * sin, second), (rise, zenith)]);
        let right = sum([(-sin, first), (cos, second)]);
        let corners = vector::corners(last).map(|corner| space.world(corner));
        let diagonal = corners.map(length).into_iter().fold(0.0, f64::max);
        let (eye, up) = (sum([(0.5, corners[7]), (DISTANCE * diagonal, back)]), cross(back, right));
        let window = bounds(corners.into_iter().map(|corner| {
            let ahead = sum([(1.0, corner), (-1.0, eye)]);
            [-dot(ahead, right), dot(ahead, up)].map(|part| part / dot(ahead, back))
        }));
        Self { eye, right, up, back, window }
    }

    pub fn extent(&self) -> [f64; 2] {
        [0, 1].map(|side| self.window[1][side] - self.window[0][side])
    }

    /// A place in a picture of a size, on the window's plane.
    pub fn on_window(&self, size: [usize; 2], at: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|side| self.window[0][side] + self.extent()[side] * at[side] / size[side] as f64)
    }

    /// The unit direction through a place in a picture of a size.
    pub fn direction(&self, size: [usize; 2], at: [f64; 2]) -> Vector {
        let [right, down] = self.on_window(size, at);
        unit(sum([(right, self.right), (-down, self.up), (-1.0, self.back)]))
    }
}
