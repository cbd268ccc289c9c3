//! MRC2014 and CCP4 maps. The `mrc` crate decodes the header, and the samples are streamed.

use std::io::Read;

use mrc::{FileEndian, Header};
use supercube_core::Placement;

use super::input::Input;
use super::load::{Layout, Role, Trailing};
use super::world::scaled;
use super::{Dtype, Format, ReadOptions, Scalar};
use crate::error::bail;
use crate::{Result, Volume};

/// Where the header keeps its byte-order stamp.
const STAMP: usize = 212;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut stream = input.stream();
    let header = header(&mut stream)?;
    let big_endian = header.detect_endian() == FileEndian::BigEndian;
    let unsigned = header.detect_imod().is_some_and(|imod| !imod.bytes_are_signed);
    let (scalar, channels) = match header.mode {
        0 if unsigned => (Scalar::U8, 1),
        0 => (Scalar::I8, 1),
        1 => (Scalar::I16, 1),
        2 => (Scalar::F32, 1),
        6 => (Scalar::U16, 1),
        12 => (Scalar::F16, 1),
        16 => (Scalar::U8, 3),
        3 | 4 => bail!("holds a complex Fourier transform; save its magnitude, or the real map"),
        mode => bail!("has the MRC mode {mode}, which is not supported; convert it to mode 2"),
    };
    let mut shape = [header.nx, header.ny, header.nz].map(count).to_vec();
    let sections = count(header.mz);
    let mut frames = 1;
    // Many programs give a volume the header of a stack of images, so that alone says nothing.
    let holds_images = input.extension() == "mrcs" || options.frame.is_some();
    if header.is_volume_stack() && sections > 0 && shape[2].is_multiple_of(sections) {
        (frames, shape[2]) = (shape[2] / sections, sections);
    } else if header.is_image_stack() && (shape[2] == 1 || holds_images) {
        frames = shape.remove(2);
    }
    let layout = Layout::new(Format::Mrc, Dtype::new(scalar, big_endian), &shape);
    let mut layout = Layout { placement: placement(&header)?, ..layout };
    if header.cell_lengths()[0] > 0.0 {
        layout.set_world_units(&["Å"]);
    }
    stream.skip(header.nsymbt.cast_unsigned().into())?;
    layout.interleaved(channels).then(Role::Frame, frames).load(stream, Trailing::Anything, options)
}

/// A negative size becomes 0, which is refused later.
fn count(size: i32) -> usize {
    size.try_into().unwrap_or(0)
}

/// Old files have no byte-order stamp, but only one order makes mode and axis numbers small.
fn header(stream: &mut impl Read) -> Result<Header> {
    let mut bytes = [0; 1024];
    stream.read_exact(&mut bytes)?;
    let stamped =
        if bytes[STAMP] == 0x11 { FileEndian::BigEndian } else { FileEndian::LittleEndian };
    for order in [stamped, stamped.opposite()] {
        bytes[STAMP..][..4].copy_from_slice(&order.to_machst());
        let mut header = Header::decode_from_bytes(&bytes);
        if header.detect_endian() == FileEndian::BigEndian {
            // The crate reads IMOD's mark and flags among these words as little-endian.
            header.extra.chunks_mut(4).for_each(<[u8]>::reverse);
        }
        if (0..=101).contains(&header.mode) && (0..=3).contains(&header.mapc) {
            return Ok(header);
        }
    }
    bail!("the MRC header has no valid mode and axis order; the file is damaged or misnamed")
}

/// Columns, rows and sections keep their order, and each runs along its edge of the unit cell.
fn placement(header: &Header) -> Result<Placement> {
    let order = match [header.mapc, header.mapr, header.maps].map(count) {
        [0, 0, 0] => [1, 2, 3],
        order if (1..=3).all(|axis| order.contains(&axis)) => order,
        order => {
            bail!("the MRC header's axis order {order:?} is not one of 1, 2 and 3; correct it")
        }
    };
    let (intervals, lengths) =
        (header.sampling().map(f64::from), header.cell_lengths().map(f64::from));
    let edges = cell_edges(header.cell_angles().map(f64::from));
    let step = |axis: usize| match lengths[axis] / intervals[axis] {
        spacing if spacing.is_normal() => scaled(edges[axis], spacing),
        _ => edges[axis],
    };
    let mut placement = Placement::new([0.0; 3], order.map(|axis| step(axis - 1)));
    // Microscopy programs set the origin, and crystallography programs the first sample's index.
    placement.origin = match header.origin.map(f64::from) {
        origin if origin != [0.0; 3] && origin.iter().all(|entry| entry.is_finite()) => origin,
        _ => placement.to_world(header.nstart().map(f64::from)),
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
