//! MRC2014 and CCP4 maps.

use supercube_core::Placement;

use super::Scalar::{F32, I32};
use super::binary::Record;
use super::input::Input;
use super::load::{Layout, Role, Trailing};
use super::world::scaled;
use super::{Dtype, Format, ReadOptions, Scalar};
use crate::error::bail;
use crate::{Result, Volume};

/// The number with which IMOD marks the files whose flags it has set.
const IMOD_STAMP: i64 = 1_146_047_817;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut stream = input.stream();
    let bytes = stream.exactly(1024)?;
    // Old files have no byte-order stamp, but only one order makes mode and axis numbers small.
    let is_plausible = |header: &Record| {
        (0..=101).contains(&header.integer(12, I32)) && (0..=3).contains(&header.integer(64, I32))
    };
    let stamped_big = bytes[212] == 0x11;
    let orders = [stamped_big, !stamped_big].map(|big_endian| Record { bytes: &bytes, big_endian });
    let Some(header) = orders.into_iter().find(is_plausible) else {
        bail!("the MRC header has no valid mode and axis order; the file is damaged or misnamed");
    };
    let unsigned = header.integer(152, I32) == IMOD_STAMP && header.integer(156, I32) & 1 == 0;
    let (scalar, channels) = match header.integer(12, I32) {
        0 if unsigned => (Scalar::U8, 1),
        0 => (Scalar::I8, 1),
        1 => (Scalar::I16, 1),
        2 => (F32, 1),
        6 => (Scalar::U16, 1),
        12 => (Scalar::F16, 1),
        16 => (Scalar::U8, 3),
        3 | 4 => bail!("holds a complex Fourier transform; save its magnitude, or the real map"),
        mode => bail!("has the MRC mode {mode}, which is not supported; convert it to mode 2"),
    };
    let mut shape = header.array::<3>(0, I32).map(|size| size as usize).to_vec();
    let (space_group, sections) = (header.integer(88, I32), header.number(36, I32) as usize);
    let mut frames = 1;
    if (401..=630).contains(&space_group) && sections > 0 && shape[2].is_multiple_of(sections) {
        (frames, shape[2]) = (shape[2] / sections, sections);
    } else if space_group == 0 && shape[2] == 1 {
        shape.pop();
    }
    let layout = Layout::new(Format::Mrc, Dtype::new(scalar, header.big_endian), &shape);
    let layout = Layout { placement: placement(header)?, ..layout };
    stream.skip(header.number(92, Scalar::U32) as u64)?;
    layout.interleaved(channels).then(Role::Frame, frames).load(stream, Trailing::Anything, options)
}

/// Columns, rows and sections keep their order, and each runs along its edge of the unit cell.
fn placement(header: Record) -> Result<Placement> {
    let order = match header.array::<3>(64, I32).map(|axis| axis as usize) {
        [0, 0, 0] => [1, 2, 3],
        order if (1..=3).all(|axis| order.contains(&axis)) => order,
        order => {
            bail!("the MRC header's axis order {order:?} is not one of 1, 2 and 3; correct it")
        }
    };
    let (intervals, lengths) = (header.array::<3>(28, I32), header.array::<3>(40, F32));
    let edges = cell_edges(header.array(52, F32));
    let step = |axis: usize| match lengths[axis] / intervals[axis] {
        spacing if spacing.is_normal() => scaled(edges[axis], spacing),
        _ => edges[axis],
    };
    let mut placement = Placement { axes: order.map(|axis| step(axis - 1)), ..Placement::IDENTITY };
    // Microscopy programs set the origin, and crystallography programs the first sample's index.
    placement.origin = match header.array::<3>(196, F32) {
        origin if origin != [0.0; 3] && origin.iter().all(|entry| entry.is_finite()) => origin,
        _ => placement.to_world(header.array::<3>(16, I32)),
    };
    Ok(placement)
}

/// The directions of a unit cell's edges, with a along x and b in the xy plane.
fn cell_edges(angles: [f64; 3]) -> [[f64; 3]; 3] {
    let is_oblique = |angle: f64| angle > 0.0 && angle < 180.0 && angle != 90.0;
    let [alpha, beta, gamma] =
        angles.map(|angle| if is_oblique(angle) { angle.to_radians().cos() } else { 0.0 });
    let sine = (1.0 - gamma * gamma).sqrt();
    let y = (alpha - beta * gamma) / sine;
    [[1.0, 0.0, 0.0], [gamma, sine, 0.0], [beta, y, (1.0 - beta * beta - y * y).sqrt()]]
}
