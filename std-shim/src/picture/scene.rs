//! Ray-traced isosurfaces and interval volumes.

use supercube_core::look::{Glance, range_of};
use supercube_core::surface::Inside;
use supercube_core::{Interval, Tree};

use super::camera::{Camera, View};
use super::cells::{Painter, Shown};
use super::colour::{self, ColourMap, PAPER, Rgb, Scale, mean, mix};
use super::figure::{Key, compose, round_step};
use super::image::{Picture, raster};
use super::light::{Lights, Spot, gather};
use super::sheet;
use super::solid::{Bounds, Contact, Material, Solid};
use super::style::Style;
use super::vector::{Space, Vector, dot, length, sum, unit};
use crate::error::bail;
use crate::surface::bounds;
use crate::{Error, Result};

/// The colours of the level sets at a solid's two ends.
const SURFACES: [[u8; 3]; 2] = [[232, 210, 176], [238, 142, 112]];
/// The pixels along each side of the small picture that finds where the solid is.
const FINDER: usize = 192;
/// Where a pixel on an edge is sampled again.
const SUBPIXELS: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.625, 0.875], [0.125, 0.625]];
/// A pixel is on an edge if a neighbour's light differs by more than this.
const EDGE_CONTRAST: f32 = 0.08;
/// About so many contours cross a cut face.
const CONTOURS: f64 = 12.0;

/// Whether the corner of a solid that faces the eye is cut away.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cut {
    /// Nothing is cut.
    None,
    /// The cut reaches to the solid's centre.
    Centre,
    /// The cut reaches to this point, in grid coordinates.
    At([f32; 3]),
}

/// A solid in a volume, and how it is shown. Cut faces and the boundary show the values in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The solid has the values above `low` and up to `high`. Either may be infinite.
    pub solid: Interval,
    /// Where it is seen from.
    pub view: View,
    /// What is cut away.
    pub cut: Cut,
    /// Colours the solid by the levels of the leaves.
    pub cells: bool,
}

impl Picture {
    /// Ray-traces a solid in a volume, on all cores.
    ///
    /// # Errors
    /// If nothing of the solid is in sight, or the style's size or range is not one that [`Style`]
    /// allows. Also if the view or the cut has a number that is not finite, the view's `up` is
    /// zero, or an end of the solid is NaN.
    pub fn solid(tree: &impl Tree<3>, scene: &Scene, style: &Style) -> Result<Self> {
        style.check()?;
        let View { azimuth, elevation, up } = scene.view;
        if !(azimuth.is_finite() && elevation.is_finite() && length(up).is_normal()) {
            bail!("the view needs finite angles, and a direction that is up");
        } else if matches!(scene.cut, Cut::At(point) if point.iter().any(|at| !at.is_finite())) {
            bail!("the cut needs a point with finite coordinates");
        } else if scene.solid.low.is_nan() || scene.solid.high.is_nan() {
            bail!("the solid needs numbers for its ends, and not NaN");
        }
        scene.draw(style, tree).ok_or_else(|| Error::new("nothing of the solid is in sight"))
    }
}

impl Scene {
    /// The whole solid on one side of a value.
    pub fn isosurface(value: f32, inside: Inside) -> Self {
        let solid = match inside {
            Inside::Above => Interval { low: value, high: f32::INFINITY },
            Inside::Below => Interval { low: f32::NEG_INFINITY, high: value.next_down() },
        };
        Self { cut: Cut::None, ..Self::interval(solid) }
    }

    /// The solid between two values, cut open.
    pub fn interval(solid: Interval) -> Self {
        Self { solid, view: View::default(), cut: Cut::Centre, cells: false }
    }

    /// Traces the picture on all cores. `None` if nothing of the solid is to be seen.
    pub(crate) fn draw(&self, style: &Style, tree: &impl Tree<3>) -> Option<Picture> {
        let last = tree.lattice().sizes().map(|size| (size - 1) as f64);
        let (space, glance) =
            (Space::new(&tree.placement()), Glance::new(tree.lattice(), &|at| tree.eval(at)));
        let camera = Camera::new(&self.view, &space, last);
        let solid =
            Solid::new(tree, self.solid, self.cut_box(&glance, space.grid(camera.back), last));
        let (camera, faces) = frame(&solid, camera)?;
        let ends = [self.solid.low, self.solid.high];
        let range = range_of(faces.iter().copied().chain(ends));
        let scale = sheet::scale(style, ColourMap::suiting(false), range);
        let (size, shown) = (style.fit(camera.extent()), Shown::default());
        let tracer = Tracer { solid, camera, size, scale, shown: self.cells.then_some(&shown) };
        let plot = tracer.run(&Lights::new(&camera, 0.12 * length(space.world(last))));
        let key = match (self.cells, faces.is_empty()) {
            (true, _) => shown.key(),
            (false, true) => Key::None,
            (false, false) => Key::Scale("value", scale),
        };
        Some(compose(&plot, &style.title, None, &key))
    }

    fn cut_box(&self, glance: &Glance, to_eye: Vector, last: Vector) -> Option<Bounds> {
        let corner = match self.cut {
            Cut::None => return None,
            Cut::At(point) => point,
            Cut::Centre => {
                let points = glance.within(self.solid).map(|(point, _)| point);
                let (total, count) = points
                    .fold((last.map(|at| at / 2.0), 1.0), |(total, count), point| {
                        (sum([(1.0, total), (1.0, point)]), count + 1.0)
                    });
                // Off the faces of cells, so that it is plain which cells the cut shows.
                total.map(|part: f64| ((part / count).floor() + 0.25) as f32)
            }
        };
        let far = [0, 1, 2].map(|a| if to_eye[a] < 0.0 { -1.0 } else { last[a] as f32 + 1.0 });
        Some([f32::min, f32::max].map(|pick| [0, 1, 2].map(|a| pick(corner[a], far[a]))))
    }
}

/// Narrows the camera's window to the solid, and collects values from its flat faces.
fn frame(solid: &Solid<impl Tree<3>>, camera: Camera) -> Option<(Camera, Vec<f32>)> {
    let eye = solid.space.grid(camera.eye);
    // A small solid may slip between the rays of the first try.
    let (size, found) = [FINDER, 5 * FINDER].into_iter().find_map(|side| {
        let found = raster(
            [side; 2],
            || (),
            |(), at| {
                let at = at.map(|at| at as f64 + 0.5);
                Some((
                    at,
                    solid.trace(eye, camera.direction([side; 2], at), f64::INFINITY)?.material,
                ))
            },
        );
        let found: Vec<_> = found.into_iter().flatten().collect();
        (!found.is_empty()).then_some(([side; 2], found))
    })?;
    let [min, max] = bounds(found.iter().map(|&(at, _)| at));
    let room = 1.5 + 0.02 * (max[0] - min[0]).max(max[1] - min[1]);
    let window =
        [min.map(|at| at - room), max.map(|at| at + room)].map(|at| camera.on_window(size, at));
    let faces = found.iter().filter_map(|&(_, material)| match material {
        Material::Face(_, value) => Some(value),
        Material::Surface(_) => None,
    });
    Some((Camera { window, ..camera }, faces.collect()))
}

struct Tracer<'a, T> {
    solid: Solid<'a, T>,
    camera: Camera,
    size: [usize; 2],
    scale: Scale,
    /// Is there if cells are drawn.
    shown: Option<&'a Shown>,
}

impl<'a, T: Tree<3>> Tracer<'a, T> {
    fn run(&self, lights: &Lights) -> Picture {
        let size @ [width, height] = self.size;
        let painter = || self.shown.map(|shown| Painter::new(self.solid.tree, shown));
        let probes = raster(size, painter, |painter, at| {
            let spot = self.look(at, [0.5; 2], painter)?;
            Some((spot, lights.probe(&self.solid, &spot, at)))
        });
        let shade = |spot: Option<Spot>, at| {
            spot.map_or(PAPER, |spot| {
                lights.shade(&spot, gather(&self.solid, &probes, size, at, &spot))
            })
        };
        let rough = raster(
            size,
            || (),
            |(), at @ [x, y]| shade(probes[y * width + x].map(|(spot, _)| spot), at),
        );
        let smooth = raster(size, painter, |painter, at @ [x, y]| {
            let own = rough[y * width + x];
            let differs = |[x, y]: [usize; 2]| {
                x < width
                    && y < height
                    && (0..3).any(|c| (rough[y * width + x][c] - own[c]).abs() > EDGE_CONTRAST)
            };
            if ![[x + 1, y], [x.wrapping_sub(1), y], [x, y + 1], [x, y.wrapping_sub(1)]]
                .into_iter()
                .any(differs)
            {
                return own;
            }
            mix(own, mean(SUBPIXELS.map(|within| shade(self.look(at, within, painter), at))), 0.8)
        });
        Picture::from_fn(size, &|[x, y]| smooth[y * width + x])
    }

    /// What is seen at a place within a pixel.
    fn look(
        &self,
        at: [usize; 2],
        within: [f64; 2],
        painter: &mut Option<Painter<3, T>>,
    ) -> Option<Spot> {
        let (space, place) = (&self.solid.space, [0, 1].map(|side| at[side] as f64 + within[side]));
        let direction = self.camera.direction(self.size, place);
        let contact = self.solid.trace(space.grid(self.camera.eye), direction, f64::INFINITY)?;
        let Contact { point, distance, material, .. } = contact;
        let pixel = distance * self.camera.extent()[0] / self.size[0] as f64;
        let normal = space.normal(self.smooth_normal(&contact));
        // How each grid coordinate changes from pixel to pixel, along the surface.
        let facing = dot(direction, normal).min(-0.1);
        let steps = [self.camera.right, self.camera.up].map(|side| {
            space.grid(sum([(pixel, side), (-pixel * dot(side, normal) / facing, direction)]))
        });
        let colour = match (painter, material) {
            (Some(painter), _) => {
                let mut pixel = [0, 1, 2].map(|axis| steps[0][axis].hypot(steps[1][axis]));
                if let Material::Face(axis, _) = material {
                    pixel[axis] = 0.0;
                }
                painter.colour(point, pixel)
            }
            (None, Material::Surface(index)) => colour::from_srgb(SURFACES[index]),
            (None, Material::Face(_, value)) => self.face_colour(point, value, steps),
        };
        let is_keyed = self.shown.is_some() || matches!(material, Material::Face(..));
        Some(Spot { point, normal, colour, is_keyed, pixel })
    }

    /// A cell's own normal jumps at its faces, so shading takes differences over a wider span.
    fn smooth_normal(&self, contact: &Contact) -> Vector {
        if matches!(contact.material, Material::Face(..)) {
            return contact.normal;
        }
        let slope = unit(self.solid.slope(contact.point, 0.9));
        // Across a thin sheet the differences cancel, and the cell's own normal is the better one.
        let agreement = dot(slope, contact.normal);
        if agreement.abs() > 0.2 { sum([(agreement.signum(), slope)]) } else { contact.normal }
    }

    /// The value's colour, with contours at round values where they lie well apart.
    fn face_colour(&self, point: Vector, value: f32, steps: [Vector; 2]) -> Rgb {
        let [low, high] = self.scale.ends();
        let interval = round_step((high - low) / CONTOURS);
        let [across, down] =
            steps.map(|step| self.solid.eval(sum([(1.0, point), (1.0, step)])) - value);
        let (change, along) =
            (f64::from(across.hypot(down)) / interval, f64::from(value) / interval);
        let line = (1.0 - (along - along.round()).abs() / change).max(0.0);
        // Where the field is nearly level, a contour would follow its noise.
        let steepness =
            (change * self.size[0].max(self.size[1]) as f64 / 16.0 - 0.5).clamp(0.0, 1.0);
        let strength = (0.2 / change - 0.6).clamp(0.0, 1.0) * steepness;
        mix(self.scale.colour(value), [0.0; 3], (0.7 * line * strength).max(0.0) as f32)
    }
}
