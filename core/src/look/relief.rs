//! Heights, lit from the top left.

use alloc::vec::Vec;

use super::Rgb;

/// Relief is exaggerated until its typical slope is this.
const TYPICAL_SLOPE: f64 = 0.6;
/// The way to the sun: to the left, to the top and out of the picture.
const SUN: [f64; 3] = [-0.55, -0.55, 0.63];

/// The slopes in a picture of heights.
#[derive(Debug)]
pub struct Relief {
    slopes: Vec<[f64; 2]>,
    gain: f64,
}

impl Relief {
    /// Takes the height at each pixel, by its number, in a picture that is `cells` wide.
    pub fn new([width, height]: [usize; 2], cells: f64, heights: impl Fn(usize) -> f32) -> Self {
        // Slopes over less than a cell would show the cells' creases.
        let reach = (libm::round(width as f64 / cells.max(1.0) / 2.0) as usize).max(1);
        let at = |x: usize, y: usize| f64::from(heights(y * width + x));
        let slope = |x: usize, y: usize| {
            let [left, top] = [x, y].map(|at| at.saturating_sub(reach));
            let (right, bottom) = ((x + reach).min(width - 1), (y + reach).min(height - 1));
            let across = (at(right, y) - at(left, y)) / (right - left) as f64;
            let down = (at(x, bottom) - at(x, top)) / (bottom - top) as f64;
            [across, down].map(|slope| if slope.is_finite() { slope } else { 0.0 })
        };
        let slopes = Vec::from_iter((0..width * height).map(|at| slope(at % width, at / width)));
        let squares: f64 = slopes.iter().flatten().map(|slope| slope * slope).sum();
        let gain = TYPICAL_SLOPE / libm::sqrt(squares / slopes.len() as f64).max(1e-100);
        Self { slopes, gain }
    }

    /// A pixel's colour in the light of the sun and the sky.
    pub fn shade(&self, pixel: usize, colour: Rgb) -> Rgb {
        let [x, y] = self.slopes[pixel].map(|slope| -self.gain * slope);
        let sky = 1.0 / libm::sqrt(x * x + y * y + 1.0);
        let (sun, sky) = ((sky * (x * SUN[0] + y * SUN[1] + SUN[2])).max(0.0) as f32, sky as f32);
        let light = [0.16 * sky + 1.32 * sun, 0.19 * sky + 1.26 * sun, 0.26 * sky + 1.14 * sun];
        [0, 1, 2].map(|channel| (colour[channel] * light[channel]).min(1.0))
    }
}
