//! NOAA's vertical datum grids, whose rows run from the south.

use supercube_core::{CoordinateSystem, Placement};

use super::binary::Record;
use super::input::Input;
use super::load::{Layout, Trailing};
use super::{Dtype, Format, ReadOptions, Scalar, side_files};
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut stream = input.stream();
    let bytes = stream.exactly(40)?;
    let header = Record { bytes: &bytes, big_endian: true };
    let [south, west, dy, dx] = header.array(0, Scalar::F64);
    let [rows, columns] = header.array(32, Scalar::I32).map(|size| size as usize);
    // Early grids hold doubles, and only their size tells.
    let doubles = u128::from(input.len) == 40 + 8 * rows as u128 * columns as u128;
    let dtype = Dtype::new(if doubles { Scalar::F64 } else { Scalar::F32 }, true);
    let placement = Placement::aligned([west, south, 0.0], [dx, dy, 1.0]);
    let mut layout = Layout {
        nodata: Some(-88.8888),
        // Some grids have other marks, which PROJ knows by their size.
        valid: [-1000.0, 1000.0],
        placement: placement.with_system(CoordinateSystem::Geographic(4326)),
        ..Layout::new(Format::Gtx, dtype, &[columns, rows])
    };
    side_files::apply(input, &mut layout, true, options)?;
    side_files::apply_mask(input, layout.load(stream, Trailing::Nothing, options)?, options)
}
