//! SRTM height tiles: one degree square, from the north, with the position in the file's name.

use std::io::{self, Read};

use supercube_core::{CoordinateSystem, Placement};

use super::input::{Input, Stream, damaged_archive};
use super::load::{Layout, Trailing};
use super::{Dtype, Format, ReadOptions, Scalar, side_files};
use crate::error::bail;
use crate::{Result, Volume};

/// More than a tile at a third of an arc second, the finest in use, takes.
const MOST_INFLATED_BYTES: u64 = 1 << 28;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let (name, bytes, stream) = if input.name().ends_with(".zip") {
        let (name, bytes) = unzipped(input)?;
        (name, bytes.len() as u64, Stream::of(bytes))
    } else if input.is_gzip() {
        let bytes = io::copy(&mut input.stream().take(MOST_INFLATED_BYTES), &mut io::sink())?;
        (input.name(), bytes, input.stream())
    } else {
        (input.name(), input.len, input.stream())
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
    if let Some([west, south]) = (0..name.len()).find_map(|at| corner(name.get(at..at + 7)?)) {
        let [dx, dy] = shape.map(|size| 1.0 / (size - 1) as f64);
        let placement = Placement::aligned([west, south + 1.0, 0.0], [dx, -dy, 1.0]);
        layout.placement = placement.with_system(CoordinateSystem::Geographic(4326));
    }
    let is_named = layout.placement != Placement::IDENTITY;
    if !side_files::apply(input, &mut layout, is_named, options)? && options.origin.is_none() {
        layout.warn("only a name such as N47E008.hgt places a tile, so this one has no place");
    }
    side_files::apply_mask(input, layout.load(stream, Trailing::Nothing, options)?, options)
}

/// The bytes of the one tile in an archive, and its name with the archive's after it.
fn unzipped(input: &Input) -> Result<(String, Vec<u8>)> {
    let mut archive = input.archive()?;
    // macOS adds a file whose name begins with "._" for each one.
    let is_tile = |name: &&str| name.to_lowercase().ends_with(".hgt") && !name.contains("._");
    let tiles = Vec::from_iter(archive.file_names().filter(is_tile).map(str::to_owned));
    let [name] = &tiles[..] else {
        bail!("holds {} .hgt tiles and not one; unzip it into a folder", tiles.len());
    };
    let mut bytes = Vec::new();
    archive
        .by_name(name)
        .map_err(damaged_archive)?
        .take(MOST_INFLATED_BYTES)
        .read_to_end(&mut bytes)?;
    let own = name.rsplit('/').next().unwrap_or(name).to_lowercase();
    Ok((format!("{own} {}", input.name()), bytes))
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
