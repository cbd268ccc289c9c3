//! Pictures of a contour set, painted from its mesh.

use supercube_core::Interval;
use supercube_core::contours::{ContourSet, Quad};

use super::colour::{ColourMap, Rgb, mix};
use super::image::Picture;
use super::sheet::{Sheet, scale};
use super::style::Style;
use crate::Result;
use crate::stretch::Stretch;

const INK: Rgb = [0.004; 3];
const CHALK: Rgb = [1.0; 3];
/// Quadrilaterals are outlined if they have this many samples on average.
const LEGIBLE: usize = 100;

/// What the mesh has at a sample of the picture.
#[derive(Clone, Copy)]
struct Patch {
    value: f32,
    polygon: u32,
    quad: u32,
}

impl Picture {
    /// A contour set at a level of detail, with one colour between each two contours of its mesh.
    ///
    /// Lines mark the base contours or, with `cells`, the base polygons and their quadrilaterals.
    ///
    /// # Errors
    /// If the style's size or range is not one that [`Style`] allows.
    pub fn contour_set(set: &ContourSet, level: u8, cells: bool, style: &Style) -> Result<Self> {
        style.check().map(|()| draw(style, set, level, cells))
    }
}

fn draw(style: &Style, set: &ContourSet, level: u8, cells: bool) -> Picture {
    let sheet = Sheet::whole(set.shape(), Stretch::none(set.placement()));
    let size @ [width, height] = sheet.samples(style);
    let mut spots = vec![None; width * height];
    let mut quads = 0;
    for quad in set.at_level(level).quads() {
        paint(
            &quad,
            quads,
            quad.corners.map(|corner| sheet.place(size, corner)),
            width,
            &mut spots,
        );
        quads += 1;
    }

    let Interval { low, high } = set.range();
    let base = set.base_contours().into_iter().map(|contour| contour.value);
    let knots: Vec<f32> = [low].into_iter().chain(base).chain([high]).collect();
    let band = |value: f32| knots[1..knots.len() - 1].partition_point(|&base| base < value);
    let steps = f64::from(1u32 << set.subdivisions());
    let scale = scale(style, ColourMap::Viridis, Interval { low, high });
    let is_legible = spots.len() >= LEGIBLE * quads as usize;
    sheet.finish(style, "value", scale, |at| {
        let spot: Patch = spots[at]?;
        let [low, high] = [0, 1].map(|end| f64::from(knots[band(spot.value) + end]));
        let step = ((high - low) / steps).max(f64::MIN_POSITIVE);
        let middle = (((f64::from(spot.value) - low) / step).floor() + 0.5).min(steps - 0.5);
        let fill = scale.colour((low + middle * step) as f32);

        // A sample is on a line if one within `reach` to its right or below it differs.
        let differs = |reach: usize, key: &dyn Fn(Patch) -> usize| {
            let right = (at % width + reach < width).then_some(at + reach);
            let others = right.into_iter().chain([at + reach * width]);
            others.filter_map(|other| *spots.get(other)?).any(|other| key(other) != key(spot))
        };
        Some(if !cells {
            if differs(2, &|spot| band(spot.value)) { mix(fill, INK, 0.9) } else { fill }
        } else if differs(1 + usize::from(is_legible), &|spot| spot.polygon as usize) {
            mix(fill, CHALK, 0.7)
        } else if is_legible && differs(1, &|spot| spot.quad as usize) {
            mix(fill, CHALK, 0.15)
        } else {
            fill
        })
    })
}

/// Fills the samples under a quadrilateral whose `corners` are in samples of the picture.
fn paint(
    quad: &Quad,
    number: u32,
    corners: [[f64; 2]; 4],
    width: usize,
    spots: &mut [Option<Patch>],
) {
    let limits = [width, spots.len() / width];
    for triangle in [[0, 1, 2], [0, 2, 3]] {
        let [a, b, c] = triangle.map(|corner| corners[corner]);
        let [columns, rows] = [0, 1].map(|axis| {
            let (min, max) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
            min.ceil() as usize..((max.floor() + 1.0) as usize).min(limits[axis])
        });
        for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
            let [a, b, c] = [a, b, c].map(|corner| [corner[0] - x as f64, corner[1] - y as f64]);
            let areas = [[b, c], [c, a], [a, b]].map(|[p, q]| p[0] * q[1] - p[1] * q[0]);
            let weights = areas.map(|area| area / areas.iter().sum::<f64>());
            if weights.iter().all(|weight| (0.0..=1.0).contains(weight)) {
                // Offsets from one corner keep a plateau's value exact.
                let [first, second, third] = triangle.map(|corner| f64::from(quad.values[corner]));
                let value = first + weights[1] * (second - first) + weights[2] * (third - first);
                let spot =
                    Patch { value: value as f32, polygon: quad.polygon as u32, quad: number };
                spots[y * width + x] = Some(spot);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use supercube_core::contours::{Base, ContourOptions};
    use supercube_core::{CoordinateSystem, Placement, Shape, Source};

    use super::*;

    #[test]
    fn a_picture_shows_the_field_but_for_its_lines() {
        let field = |[x, y]: [f32; 2]| x + 0.1 * y * y;
        let samples = Vec::from_iter((0..600).map(|i| field([i % 30, i / 30].map(|at| at as f32))));
        // A map, whose first row is at the bottom.
        let placement = Placement::IDENTITY.with_system(CoordinateSystem::Projected(32610));
        let source = Source::new(Shape::new([30, 20]).unwrap(), &samples).with_placement(placement);
        let set = ContourSet::build(&source, &ContourOptions::new(Base::Count(5))).unwrap();
        let style = Style { size: 400, range: Some(set.range()), ..Style::titled("") };
        let expected =
            Sheet::whole(source.shape(), Stretch::none(placement)).values(&style, &field);
        let drawn = draw(&style, &set, 3, false);
        assert_eq!(drawn.size, expected.size);
        let pairs = drawn.pixels.iter().zip(expected.pixels);
        let unlike = pairs.filter(|(a, b)| (0..3).any(|i| a[i].abs_diff(b[i]) > 12)).count();
        assert!((500..4000).contains(&unlike), "{unlike} of 400 x 262 pixels");
    }
}
