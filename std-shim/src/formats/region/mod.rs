//! A folder of map tiles, joined on one grid. Where there is no tile, the samples are missing.

mod mosaic;

use std::path::{Path, PathBuf};

use supercube_core::{CoordinateSystem, Placement};

pub(crate) use self::mosaic::Mosaic;
use self::mosaic::{Tile, TileStore};
use super::{ReadOptions, Samples, count_samples, world};
use crate::error::bail;
use crate::{Error, Result, Volume};

const ENDINGS: [&str; 5] = [".hgt", ".hgt.zip", ".hgt.gz", ".tif", ".tiff"];
/// A tile's samples may lie so many steps off the first tile's grid, since files round their places.
const OFF_GRID: f64 = 0.01;
/// Tiles may disagree on a seam of so many rows. Past that they are different pictures of one place.
const WIDEST_SEAM: i64 = 8;

pub(super) fn is_tile(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    ENDINGS.iter().any(|ending| name.ends_with(ending))
}

pub(super) fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<Volume> {
    let memo = if options.memo.is_survey() { options.memo.clone() } else { Default::default() };
    let own_place =
        ReadOptions { spacing: None, origin: None, axes: Vec::new(), memo, ..options.clone() };
    let (mut store, mut tiles, mut region) = (TileStore::new()?, Vec::new(), None::<Volume>);
    for path in paths {
        let tile = Volume::open_with(path, &own_place)?;
        let first = region.as_ref().unwrap_or(&tile);
        let place = place_on(first, &tile).map_err(|error| error.in_file(path))?;
        tiles.push(store.add(&tile, place)?);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let warnings = Vec::from_iter(tile.warnings.iter().map(|text| format!("{name}: {text}")));
        let (rounding, exact_width) = (tile.rounding, tile.exact_width);
        let region = region.get_or_insert(Volume {
            samples: Samples::Memory(Default::default()),
            warnings: Vec::new(),
            ..tile
        });
        region.warnings.extend(warnings);
        (region.rounding, region.exact_width) =
            (region.rounding.max(rounding), region.exact_width.max(exact_width));
    }
    let Some(mut region) = region else { bail!("is a folder with no tile in it") };

    let placement = region.placement;
    if let (CoordinateSystem::Geographic(_), Some(turn)) =
        (placement.system, placement.steps_in_a_turn(0))
    {
        gather_longitudes(&mut tiles, turn.into());
    }
    let first = [0, 1].map(|axis| tiles.iter().map(|tile| tile.first[axis]).min().unwrap_or(0));
    tiles
        .iter_mut()
        .for_each(|tile| tile.first = [0, 1].map(|axis| tile.first[axis] - first[axis]));
    let end = [0, 1].map(|axis| tiles.iter().map(|tile| tile.end(axis)).max().unwrap_or(0));
    region.shape = end.iter().map(|&end| end.try_into().unwrap_or(usize::MAX)).collect();
    count_samples(&region.shape)?;
    let origin = placement.to_world(first.map(|at| at as f64));
    region.placement = world::place(
        Placement::new(origin, placement.axes).with_system(placement.system),
        2,
        options,
    )?;
    let mosaic = store.finish(tiles, end)?;
    region.warnings.extend(disagreement(&mosaic, paths)?);
    Ok(Volume { samples: Samples::Tiles(mosaic.into()), ..region })
}

/// Where a tile's first sample lies on the grid of the first tile.
fn place_on(first: &Volume, tile: &Volume) -> Result<[i64; 2]> {
    let to_grid = first.placement.inverse::<2>().filter(|_| tile.placement != Placement::IDENTITY);
    let (Some(to_grid), &[width, height]) = (to_grid, tile.shape()) else {
        bail!("it is no 2D tile with a place on a map, so it cannot be joined with others");
    };
    let name = first.path.as_deref().unwrap_or(Path::new("")).display();
    if tile.placement.system != first.placement.system || tile.description != first.description {
        bail!(
            "its coordinate system or its units are not those of {name}; convert one, as gdalwarp does"
        );
    }
    let on_grid = |sample: [usize; 2]| {
        let [x, y, _] = tile.placement.to_world(sample.map(|at| at as f64));
        let point = to_grid.precise_point([x, y]);
        [0, 1].map(|axis| point[axis] - sample[axis] as f64)
    };
    let place = on_grid([0, 0]).map(f64::round);
    let is_on_grid =
        |sample| (0..2).all(|axis| (on_grid(sample)[axis] - place[axis]).abs() <= OFF_GRID);
    let is_near = place.iter().all(|at| at.abs() < 1e9);
    if !(is_near && [[0, 0], [width, 0], [0, height]].into_iter().all(is_on_grid)) {
        bail!("its samples do not lie on the grid of {name}; resample one, as gdalwarp does");
    }
    Ok(place.map(|at| at as i64))
}

/// Moves tiles by whole turns so that the widest gap in longitude lies outside the region. Tiles on
/// both sides of 180° are then neighbours.
fn gather_longitudes(tiles: &mut [Tile], turn: i64) {
    let west = tiles.iter().map(|tile| tile.first[0]).min().unwrap_or(0);
    let mut spans = Vec::from_iter(
        tiles.iter().map(|tile| (west + (tile.first[0] - west) % turn, tile.size[0])),
    );
    spans.sort_unstable();
    let east = spans.iter().map(|(first, width)| first + width).max().unwrap_or(0);
    let (mut start, mut widest, mut reached) = (west, west + turn - east, west);
    for (first, width) in spans {
        if first - reached > widest.max(0) {
            (start, widest) = (first, first - reached);
        }
        reached = reached.max(first + width);
    }
    tiles
        .iter_mut()
        .for_each(|tile| tile.first[0] = start + (tile.first[0] - start).rem_euclid(turn));
}

/// A warning if tiles differ on a seam that they share.
fn disagreement(mosaic: &Mosaic, paths: &[PathBuf]) -> Result<Option<String>> {
    let mut worst: Option<(f32, [usize; 2])> = None;
    let name = |tile: usize| paths[tile].file_name().unwrap_or_default().to_string_lossy();
    for (pair @ [a, b], thickness) in mosaic.overlaps() {
        let difference = mosaic.largest_difference(pair)?;
        if difference > 0.0 && thickness > WIDEST_SEAM {
            let (a, b) = (name(a), name(b));
            return Err(Error::new(format_args!(
                "{a} and {b} cover the same place and differ there by up to {difference}; remove one"
            )));
        } else if difference > worst.map_or(0.0, |(largest, _)| largest) {
            worst = Some((difference, pair));
        }
    }
    Ok(worst.map(|(difference, [a, b])| {
        let (a, b) = (name(a), name(b));
        format!("tiles differ where they meet, {a} and {b} by up to {difference}; the first by name counts")
    }))
}
