//! Soft shadows and ambient occlusion from a few rays a pixel.
//!
//! The pixels of each 4 × 4 square share out one set of directions, and then each takes the mean
//! of its neighbours on the same surface. No random number is drawn, so there is no grain.

use supercube_core::Tree;

use super::camera::Camera;
use super::colour::Rgb;
use super::solid::Solid;
use super::vector::{Vector, dot, sum, tangents, unit};

const PERIOD: usize = 4;
const SKY_RAYS: usize = 2;
/// The tangent of the angle from the lamp's centre to its rim.
const LAMP_RADIUS: f64 = 0.2;
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
/// Rays leave from this many grid steps above the surface.
const LIFT: f64 = 0.4;

/// The shares of the lamp and of the sky that a point sees.
pub(super) type Exposure = [f32; 2];

/// A visible point of the solid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    /// In grid coordinates.
    pub point: Vector,
    /// The unit normal in the world.
    pub normal: Vector,
    pub colour: Rgb,
    /// Whether the colour stands for something, so that shade must not hide it.
    pub is_keyed: bool,
    /// The width of a pixel there, in the world.
    pub pixel: f64,
}

pub(super) struct Lights {
    lamp: Vector,
    fill: Vector,
    up: Vector,
    /// The normal that reflects the lamp into the eye.
    glint: Vector,
    /// How far away something may be and still hide the sky.
    reach: f64,
}

impl Lights {
    pub fn new(camera: &Camera, reach: f64) -> Self {
        let toward = |right, up, back| {
            unit(sum([(right, camera.right), (up, camera.up), (back, camera.back)]))
        };
        let lamp = toward(-0.5, 0.62, 0.62);
        let glint = unit(sum([(1.0, lamp), (1.0, camera.back)]));
        Self { lamp, fill: toward(0.8, -0.1, 0.55), up: camera.up, glint, reach }
    }

    /// One pixel's part in measuring the exposure.
    pub fn probe(&self, solid: &Solid<impl Tree<3>>, spot: &Spot, [x, y]: [usize; 2]) -> Exposure {
        let from = sum([(1.0, spot.point), (LIFT, unit(solid.space.grid(spot.normal)))]);
        let turn = (x % PERIOD + y % PERIOD * PERIOD) * 7 % (PERIOD * PERIOD);
        let [u, v] = on_disc(turn, PERIOD * PERIOD).map(|part| LAMP_RADIUS * part);
        let [across, along] = tangents(self.lamp);
        let lamp = unit(sum([(1.0, self.lamp), (u, across), (v, along)]));
        let is_lit =
            dot(lamp, spot.normal) <= 0.0 || solid.trace(from, lamp, f64::INFINITY).is_none();

        let [across, along] = tangents(spot.normal);
        let open = (0..SKY_RAYS).map(|ray| {
            // Lifting an even spread off the disc gives each direction its cosine's weight.
            let [u, v] = on_disc(ray * PERIOD * PERIOD + turn, SKY_RAYS * PERIOD * PERIOD);
            let direction =
                sum([(u, across), (v, along), ((1.0 - u * u - v * v).sqrt(), spot.normal)]);
            let contact = solid.trace(from, direction, self.reach);
            contact.map_or(1.0, |contact| (contact.distance / self.reach).powi(2) as f32)
        });
        [f32::from(is_lit), open.sum::<f32>() / SKY_RAYS as f32]
    }

    pub fn shade(&self, spot: &Spot, [lit, open]: Exposure) -> Rgb {
        let facing = |direction| dot(spot.normal, direction).max(0.0) as f32;
        let lamp = facing(self.lamp) * (0.12 + 0.88 * lit) * (0.6 + 0.4 * open);
        let sky = (0.1 + 0.9 * open)
            * (0.24 + 0.1 * dot(spot.normal, self.up) as f32 + 0.22 * facing(self.fill));
        let glint = 0.18 * lit * open * facing(self.glint).powi(48);
        // A warm lamp and a cool sky tell shapes apart where their brightness is alike.
        let (warm, cool) = ([0.86, 0.8, 0.71], [0.93, 0.98, 1.1]);
        let even = if spot.is_keyed { 0.4 } else { 0.0 };
        [0, 1, 2].map(|c| {
            let light = even + (1.0 - even) * (warm[c] * lamp + cool[c] * sky);
            (spot.colour[c] * light + glint).min(1.0)
        })
    }
}

/// One of so many points that are spread evenly over the unit disc.
fn on_disc(index: usize, count: usize) -> [f64; 2] {
    let radius = ((index as f64 + 0.5) / count as f64).sqrt();
    let (sin, cos) = (index as f64 * GOLDEN_ANGLE).sin_cos();
    [radius * cos, radius * sin]
}

/// The exposure at a spot, from the probes of the pixels around it that show the same surface.
pub(super) fn gather(
    solid: &Solid<impl Tree<3>>,
    probes: &[Option<(Spot, Exposure)>],
    [width, height]: [usize; 2],
    [x, y]: [usize; 2],
    spot: &Spot,
) -> Exposure {
    // Whole periods, and near ones count more.
    const WEIGHTS: [f32; 7] = [1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0];
    let (mut sums, mut total) = ([0.0; 2], 0.0);
    let around = |at: usize, end: usize| {
        let places =
            (0..).zip(WEIGHTS).map(move |(step, weight)| ((at + step).wrapping_sub(3), weight));
        places.filter(move |&(at, _)| at < end)
    };
    for (row, row_weight) in around(y, height) {
        for (column, weight) in around(x, width) {
            let Some((other, exposure)) = &probes[row * width + column] else { continue };
            let apart = solid.space.world(sum([(1.0, other.point), (-1.0, spot.point)]));
            let gap = dot(apart, apart) / (8.0 * spot.pixel).powi(2);
            let likeness = (0.5 + 0.5 * dot(spot.normal, other.normal)).powi(4) / (1.0 + gap * gap);
            let weight = row_weight * weight * likeness as f32;
            sums = [0, 1].map(|part| sums[part] + weight * exposure[part]);
            total += weight;
        }
    }
    if total > 0.0 { sums.map(|sum| sum / total) } else { [1.0; 2] }
}
