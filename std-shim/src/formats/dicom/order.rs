//! Where each slice lies in the patient, and the stack that they make.

use supercube_core::{CoordinateSystem, Placement};

use super::parse::{Dataset, tag};
use crate::Result;
use crate::error::bail;
use crate::formats::ReadOptions;
use crate::formats::world::{cross, dot, length, padded, scaled};

/// Slices this close, in millimetres, are at one position.
const SAME_POSITION: f64 = 1e-4;
/// How far a slice may be from its place in an even stack, as a part of the step.
const MOST_DEVIATION: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Plane {
    /// Along a row, and down a column.
    directions: [[f64; 3]; 2],
    spacing: [f64; 3],
    /// Whether frames with no position follow one another in time.
    is_film: bool,
}

impl Plane {
    pub fn describe(dataset: &Dataset, frame: usize) -> Result<Self> {
        let numbers = |tag| dataset.numbers(Some(frame), tag);
        let directions = match numbers(tag::ORIENTATION)?[..] {
            [a, b, c, d, e, f] if length(cross([a, b, c], [d, e, f])) > 0.5 => {
                [[a, b, c], [d, e, f]]
            }
            _ => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
        };
        // The distance between rows comes first.
        let given = [numbers(tag::PIXEL_SPACING)?, numbers(tag::IMAGER_PIXEL_SPACING)?].concat();
        let [dy, dx, _] = padded(&given, 1.0);
        let dz = dataset.number(Some(frame), tag::SPACING_BETWEEN_SLICES)?.unwrap_or(1.0);
        let timing = [tag::FRAME_TIME, tag::FRAME_TIME_VECTOR];
        let is_film = timing.iter().any(|tag| dataset.common.contains_key(tag));
        Ok(Self { directions, spacing: [dx, dy, dz], is_film })
    }

    /// Equal for the slices of one stack, whose last digits may differ.
    pub fn rounded_directions(&self) -> [i32; 6] {
        std::array::from_fn(|i| (self.directions[i / 3][i % 3] * 97.0).round() as i32)
    }

    fn normal(&self) -> [f64; 3] {
        cross(self.directions[0], self.directions[1])
    }
}

#[derive(Clone, Copy)]
pub(super) struct Slice {
    pub file: usize,
    pub frame: usize,
    instance: i64,
    position: Option<[f64; 3]>,
}

impl Slice {
    /// `offsets` are the distances along the normal that a dose grid gives for its frames.
    pub fn describe(
        dataset: &Dataset,
        plane: &Plane,
        offsets: &[f64],
        file: usize,
        frame: usize,
    ) -> Result<Self> {
        let given = <[f64; 3]>::try_from(dataset.numbers(Some(frame), tag::POSITION)?).ok();
        let has_own = dataset.frames.get(frame).is_some_and(|own| own.contains_key(&tag::POSITION));
        let along = match offsets.get(frame) {
            Some(offset) => offset - offsets[0],
            None if has_own || plane.is_film => 0.0,
            None => frame as f64 * plane.spacing[2],
        };
        let position = given.map(|given| moved(given, plane.normal(), along));
        let instance = dataset.number(None, tag::INSTANCE_NUMBER).ok().flatten().unwrap_or(0.0);
        Ok(Self { file, frame, instance: instance as i64, position })
    }
}

fn moved(point: [f64; 3], direction: [f64; 3], distance: f64) -> [f64; 3] {
    [0, 1, 2].map(|axis| point[axis] + distance * direction[axis])
}

/// Sorts slices by time and then by position, and gives the number of positions.
pub(super) fn stack(
    slices: &mut [Slice],
    plane: &Plane,
    options: &ReadOptions,
) -> Result<(usize, Placement)> {
    let ([row, column], [dx, dy, dz]) = (plane.directions, plane.spacing);
    let axes = [scaled(row, dx), scaled(column, dy), scaled(plane.normal(), dz)];
    let mut placement = Placement::new([0.0; 3], axes).with_system(CoordinateSystem::Lps);
    let in_time = |slice: &Slice| (slice.instance, slice.file, slice.frame);
    if slices.iter().all(|slice| slice.position.is_none()) {
        slices.sort_by_key(in_time);
        let are_frames = plane.is_film || options.frame.is_some();
        return Ok((if are_frames { 1 } else { slices.len() }, placement));
    }
    if slices.iter().any(|slice| slice.position.is_none()) {
        bail!("some slices of the series have no position; remove them");
    }

    let position = |slice: &Slice| slice.position.unwrap_or_default();
    let height = |slice: &Slice| dot(position(slice), plane.normal());
    slices.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let levels = slices.chunk_by(|a, b| height(b) - height(a) < SAME_POSITION);
    let mut levels: Vec<Vec<Slice>> = levels.map(<[Slice]>::to_vec).collect();
    if let Some(odd) = levels.iter().find(|level| level.len() != levels[0].len()) {
        let (at, count, first) = (height(&odd[0]), odd.len(), levels[0].len());
        bail!(
            "has {count} images at {at:.2} mm but {first} at the first position; remove the \
             duplicates, or add the missing slices"
        );
    }
    levels.iter_mut().for_each(|level| level.sort_by_key(in_time));
    let depth = levels.len();
    for (index, slice) in slices.iter_mut().enumerate() {
        *slice = levels[index % depth][index / depth];
    }

    placement.origin = position(&slices[0]);
    if depth > 1 {
        // The step need not be normal to the slices: a tilted gantry shears the stack.
        let span = moved(position(&slices[depth - 1]), placement.origin, -1.0);
        let step = scaled(span, 1.0 / (depth - 1) as f64);
        let is_off = |(index, slice): (usize, &Slice)| {
            let even = moved(placement.origin, step, index as f64);
            length(moved(position(slice), even, -1.0)) > MOST_DEVIATION * length(step)
        };
        if options.spacing.is_none() && slices[..depth].iter().enumerate().any(is_off) {
            let gaps = slices[..depth].windows(2).map(|pair| height(&pair[1]) - height(&pair[0]));
            let (least, most) =
                gaps.fold((f64::MAX, 0.0f64), |(a, b), gap| (a.min(gap), b.max(gap)));
            bail!(
                "the slices are unevenly spaced, {least:.3} to {most:.3} mm apart; add the \
                 missing ones, or give --spacing to stack them evenly"
            );
        }
        placement.axes[2] = step;
    }
    Ok((depth, placement))
}
