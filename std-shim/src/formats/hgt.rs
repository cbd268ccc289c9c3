//! SRTM height tiles: one degree square, from the north, with the position in the file's name.

use std::io::{self, Read};

use supercube_core::{CoordinateSystem, Placement};

use super::input::Input;
use super::load::{Layout, Trailing};
use super::{Dtype, Format, ReadOptions, Scalar, side_files};
use crate::error::bail;
use crate::{Result, Volume};

/// More than a tile at a third of an arc second, the finest in use, takes.
const MOST_INFLATED_BYTES: u64 = 1 << 28;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let bytes = if input.is_gzip() {
        io::copy(&mut input.stream().take(MOST_INFLATED_BYTES), &mut io::sink())?
    } else {
        input.len
    };
    let shape = match (bytes / 2).isqrt() {
        // Far from the equator, some tiles have half as many columns.
        _ if bytes == 2 * 1801 * 3601 => [1801, 3601],
        side @ 2.. if bytes == 2 * side * side => [side as usize; 2],
        _ => bail!(
            "has {bytes} bytes, which is no square of 16-bit heights such as 1201x1201 or \
             3601x3601; the file may be cut short"
        ),
    };
    let mut layout = Layout::new(Format::Hgt, Dtype::new(Scalar::I16, true), &shape);
    layout.nodata = Some(f64::from(i16::MIN));
    let name = input.name();
    if let Some([west, south]) = (0..name.len()).find_map(|at| corner(name.get(at..at + 7)?)) {
        let [dx, dy] = shape.map(|size| 1.0 / (size - 1) as f64);
        let placement = Placement::aligned([west, south + 1.0, 0.0], [dx, -dy, 1.0]);
        layout.placement = placement.with_system(CoordinateSystem::Geographic(4326));
    }
    let is_named = layout.placement != Placement::IDENTITY;
    if !side_files::apply(input, &mut layout, is_named, options)? && options.origin.is_none() {
        layout.warn("only a name such as N47E008.hgt places a tile, so this one has no place");
    }
    side_files::apply_mask(input, layout.load(input.stream(), Trailing::Nothing, options)?, options)
}

/// The longitude and the latitude in a name such as `n37w122`.
fn corner(name: &str) -> Option<[f64; 2]> {
    let degrees = |part: &str, positive, negative| match part.strip_prefix(positive) {
        Some(digits) => digits.parse::<u8>().ok().map(f64::from),
        None => part.strip_prefix(negative)?.parse::<u8>().ok().map(|d| 0.0 - f64::from(d)),
    };
    let (latitude, longitude) = name.split_at_checked(3)?;
    Some([degrees(longitude, 'e', 'w')?, degrees(latitude, 'n', 's')?])
}
