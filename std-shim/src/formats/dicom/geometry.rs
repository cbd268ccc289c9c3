//! Where a frame lies in the patient. Each class of object keeps that in a place of its own.

use super::dataset::Dataset;
use super::mosaic::Mosaic;
use super::tag;
use crate::Result;
use crate::formats::Scalar;
use crate::formats::world::{cross, dot, length};

#[derive(Clone, Copy)]
pub(super) struct Plane {
    /// Along a row, and down a column.
    pub directions: [[f64; 3]; 2],
    pub spacing: [f64; 3],
    /// Whether the spacing is known, in millimetres.
    pub is_measured: bool,
    /// Whether frames with no position of their own are all at one.
    pub is_film: bool,
}

impl Plane {
    pub fn describe(dataset: &Dataset, frame: usize) -> Result<Self> {
        let directions = match given(dataset, frame, tag::ORIENTATION, tag::VOLUME_ORIENTATION)? {
            Some([a, b, c, d, e, f]) if length(cross([a, b, c], [d, e, f])) > 0.5 => {
                [[a, b, c], [d, e, f]]
            }
            _ => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        };
        let measured = pixel_spacing(dataset, frame)?;
        let aspect = match dataset.numbers(None, tag::PIXEL_ASPECT).as_deref() {
            Ok(&[tall, wide]) if (tall / wide).is_normal() => tall / wide,
            _ => 1.0,
        };
        let [dx, dy] = measured.unwrap_or([1.0, aspect]);
        // The thickness is the best guess for frames that have no positions of their own.
        let thickness = dataset.number(Some(frame), tag::SLICE_THICKNESS).ok().flatten();
        let is_stack =
            dataset.number(None, tag::FRAMES)? > Some(1.0) || !dataset.has(tag::POSITION);
        let between = dataset.number(Some(frame), tag::SPACING_BETWEEN_SLICES)?;
        let steps = [between, thickness.filter(|_| is_stack)];
        let dz = steps.into_iter().flatten().find(|&step| step != 0.0).unwrap_or(1.0);
        let is_timed = dataset.has(tag::FRAME_TIME) || dataset.has(tag::FRAME_TIME_VECTOR);
        let is_projection = tag::FRAME_VECTORS.iter().any(|&tag| dataset.has(tag))
            && !dataset.has(tag::SLICE_VECTOR)
            && !dataset.text(None, tag::IMAGE_TYPE).contains("RECON");
        let (is_measured, is_film) = (measured.is_some(), is_timed || is_projection);
        Ok(Self { directions, spacing: [dx, dy, dz], is_measured, is_film })
    }

    /// The directions and the pixel's size. They are equal for the slices of one stack, whose last
    /// digits may differ.
    pub fn rounded(&self) -> [i32; 8] {
        let [dx, dy] = [0, 1].map(|axis| 997.0 * self.spacing[axis].abs().ln());
        let [[a, b, c], [d, e, f]] = self.directions.map(|vector| vector.map(|part| 97.0 * part));
        [a, b, c, d, e, f, dx, dy].map(|number| number.round() as i32)
    }

    pub fn normal(&self) -> [f64; 3] {
        cross(self.directions[0], self.directions[1])
    }

    /// The first pixel's position. `offsets` are the distances along the normal that a dose grid
    /// gives for its frames.
    pub fn position(
        &self,
        dataset: &Dataset,
        frame: usize,
        offsets: &[f64],
    ) -> Result<Option<[f64; 3]>> {
        let own = dataset.frames.get(frame);
        let has_own = own.is_some_and(|own| {
            own.contains_key(&tag::POSITION) || own.contains_key(&tag::VOLUME_POSITION)
        });
        let slice = dataset.binary_at(None, tag::SLICE_VECTOR, Scalar::U16, frame);
        let along = match (offsets.get(frame), slice) {
            (Some(offset), _) => offset - offsets[0],
            (_, Some(slice)) => (slice - 1.0) * self.spacing[2],
            _ if has_own || self.is_film => 0.0,
            _ => frame as f64 * self.spacing[2],
        };
        let mut first = given(dataset, frame, tag::POSITION, tag::VOLUME_POSITION)?;
        if first.is_none() {
            let location = dataset.number(None, tag::SLICE_LOCATION).ok().flatten();
            first = match dataset.numbers(None, tag::RT_IMAGE_POSITION)?[..] {
                [x, y] => Some([x, y, 0.0]),
                _ if slice.is_some() || !offsets.is_empty() => Some([0.0; 3]),
                _ => location.map(|location| moved([0.0; 3], self.normal(), location)),
            };
        }
        Ok(first.map(|first| moved(first, self.normal(), along)))
    }

    /// The position of a mosaic's slice. The file gives that of the whole image, as if it were
    /// one large slice with the same centre as the first.
    pub fn in_mosaic(
        &self,
        whole: [f64; 3],
        mosaic: Mosaic,
        size: [usize; 2],
        tile: usize,
    ) -> [f64; 3] {
        let first = (0..2).fold(whole, |position, axis| {
            let margin = (size[axis] * (mosaic.side - 1)) as f64 / 2.0;
            moved(position, self.directions[axis], margin * self.spacing[axis])
        });
        let sense = mosaic.normal.map_or(1.0, |normal| dot(normal, self.normal()).signum());
        moved(first, self.normal(), sense * self.spacing[2] * tile as f64)
    }
}

/// Numbers that most objects give as text, and ultrasound volumes in binary.
fn given<const N: usize>(
    dataset: &Dataset,
    frame: usize,
    as_text: u32,
    in_binary: u32,
) -> Result<Option<[f64; N]>> {
    let mut numbers = dataset.numbers(Some(frame), as_text)?;
    if numbers.is_empty() {
        let binary = dataset.binary(Some(frame), in_binary, Scalar::F64).take(N);
        numbers.extend(binary.filter(|number| number.is_finite()));
    }
    Ok(numbers.try_into().ok())
}

/// The width and the height of a pixel in millimetres.
fn pixel_spacing(dataset: &Dataset, frame: usize) -> Result<Option<[f64; 2]>> {
    const CENTIMETRES: usize = 3;
    for tag in [
        tag::PIXEL_SPACING,
        tag::IMAGER_PIXEL_SPACING,
        tag::SCANNED_PIXEL_SPACING,
        tag::PLANE_PIXEL_SPACING,
    ] {
        // The distance between rows comes first.
        match dataset.numbers(Some(frame), tag)?[..] {
            // The rows of a radiotherapy image run against its receptor's y.
            [dy, dx] if tag == tag::PLANE_PIXEL_SPACING => return Ok(Some([dx, -dy])),
            [dy, dx, ..] => return Ok(Some([dx, dy])),
            [both] => return Ok(Some([both; 2])),
            [] => {}
        }
    }
    let is_spatial = tag::REGION_UNITS.map(|tag| dataset.short(tag)) == [Some(CENTIMETRES); 2];
    let [dx, dy] = tag::REGION_SPACING.map(|tag| dataset.binary_at(None, tag, Scalar::F64, 0));
    Ok(dx.zip(dy).filter(|_| is_spatial).map(|(dx, dy)| [10.0 * dx, 10.0 * dy]))
}

pub(super) fn moved(point: [f64; 3], direction: [f64; 3], distance: f64) -> [f64; 3] {
    [0, 1, 2].map(|axis| point[axis] + distance * direction[axis])
}
