//! The stack that slices make.

use supercube_core::{CoordinateSystem, Placement};

use super::geometry::{Plane, moved};
use super::moment::Moment;
use crate::Result;
use crate::error::bail;
use crate::formats::ReadOptions;
use crate::formats::world::{dot, length, scaled};

/// Slices this close, in millimetres, are at one position.
const SAME_POSITION: f64 = 1e-4;
/// How far a slice may be from its place in an even stack, as a part of the step.
const MOST_DEVIATION: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Slice {
    pub file: usize,
    pub frame: usize,
    /// Its number in a mosaic, or 0.
    pub tile: usize,
    pub position: Option<[f64; 3]>,
    pub moment: Moment,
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
    // Sorting is stable, so the order of files and frames decides what the tags leave open.
    let in_time = |a: &Slice, b: &Slice| a.moment.compare(&b.moment);
    let same_step = |a: &Slice, b: &Slice| a.moment.step == b.moment.step;
    if slices.iter().all(|slice| slice.position.is_none()) {
        slices.sort_by(in_time);
        let depth = slices.chunk_by(same_step).next().map_or(1, <[Slice]>::len);
        if slices.chunk_by(same_step).any(|step| step.len() != depth) {
            bail!("its time steps differ in their number of images; add the missing ones");
        }
        let are_frames = plane.is_film || (options.frame.is_some() && depth == slices.len());
        return Ok((if are_frames { 1 } else { depth }, placement));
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
    levels.iter_mut().for_each(|level| level.sort_by(in_time));
    let depth = levels.len();
    for (index, slice) in slices.iter_mut().enumerate() {
        *slice = levels[index % depth][index / depth].clone();
    }
    if slices.chunks(depth).any(|volume| volume.iter().any(|slice| !same_step(slice, &volume[0]))) {
        bail!("its slices are of different time steps or echoes; give each step every position");
    }
    // Images side by side in one plane are no time steps.
    let is_aside = |level: &Vec<Slice>| {
        let distance = |slice: &Slice| length(moved(position(slice), position(&level[0]), -1.0));
        level.iter().any(|slice| distance(slice) > MOST_DEVIATION * dx.abs().min(dy.abs()))
    };
    if options.origin.is_none() && levels.iter().any(is_aside) {
        bail!("has images at different places in one plane; separate them, or give --origin");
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
