//! The files that GIS programs keep beside a raster: a world file, `.prj`, `.aux.xml` and `.msk`.

use supercube_core::{CoordinateSystem, Placement};

use super::ReadOptions;
use super::input::Input;
use super::load::Layout;
use super::xml::Element;
use crate::error::bail;
use crate::{Error, Result, Volume, text};

const LONGEST_SIDE_FILE: u64 = 1 << 24;

/// Completes a layout from the side files, and says whether the raster has a place on a map.
///
/// As in GDAL, `.aux.xml` overrides what the raster says, and the others only fill gaps.
pub(super) fn apply(
    input: &Input,
    layout: &mut Layout,
    mut is_placed: bool,
    options: &ReadOptions,
) -> Result<bool> {
    let extension = input.extension();
    let (first, last) = (extension.chars().next(), extension.chars().last());
    let short: String = first.into_iter().chain(last).chain(['w']).collect();
    let world_file = [short, format!("{extension}w"), "wld".to_owned()];
    let world_file = world_file.iter().find_map(|extension| input.with_extension(extension));
    if let Some(file) = world_file.filter(|_| !is_placed) {
        // Unlike GDAL's own transform, this places the centre of the first pixel.
        let [xx, xy, yx, yy, x, y] = six_numbers(&read(&file)?.replace(',', "."), &file)?;
        place(layout, [x, y], [[xx, xy], [yx, yy]]);
        is_placed = true;
    }
    let has_system = layout.placement.system != CoordinateSystem::Unspecified;
    if let Some(file) = input.with_extension("prj").filter(|_| !has_system) {
        layout.set_wkt(&read(&file)?);
    }
    if let Some(file) = input.with_suffix(".aux.xml") {
        is_placed |= apply_auxiliary(&file, layout, options.channel.unwrap_or(0))?;
    }
    if !is_placed && let Some(file) = ["tab", "rpb"].iter().find_map(|e| input.with_extension(e)) {
        layout.warn(format_args!("{} places it, and is not read", file.path.display()));
    }
    if !is_placed && options.origin.is_none() {
        // Without a place, pixel numbers would pass for the system's coordinates.
        layout.placement.system = CoordinateSystem::Unspecified;
        layout.description.wkt.clear();
        layout.description.geo_keys.clear();
    }
    Ok(is_placed)
}

fn apply_auxiliary(file: &Input, layout: &mut Layout, channel: usize) -> Result<bool> {
    let Some(root) = Element::parse(&read(file)?) else {
        return Err(Error::at(&file.path, "the XML is damaged; correct or remove the file"));
    };
    if let Some(system) = root.child("SRS").filter(|system| !system.text.is_empty()) {
        layout.set_wkt(&system.text);
    }
    let number = (channel as u64).saturating_add(1).to_string();
    let mut bands = root.children("PAMRasterBand");
    if let Some(band) = bands.find(|band| band.attribute("band") == Some(&number)) {
        let value = |name| match band.child(name).map(|child| text::number(&child.text)) {
            Some(None) => Err(Error::at(&file.path, format_args!("its {name} is not a number"))),
            found => Ok(found.flatten()),
        };
        layout.nodata = value("NoDataValue")?.or(layout.nodata);
        let (slope, intercept) = (value("Scale")?, value("Offset")?);
        if slope.or(intercept).is_some() {
            layout.scale = Some((slope.unwrap_or(1.0), intercept.unwrap_or(0.0)));
        }
        if let Some(unit) = band.child("UnitType") {
            layout.description.value_unit.clone_from(&unit.text);
        }
    }
    let Some(transform) = root.child("GeoTransform") else {
        if root.child("GCPList").is_some() {
            layout.warn(CONTROL_POINTS);
        }
        return Ok(false);
    };
    let [x, xx, yx, y, xy, yy] = six_numbers(&transform.text.replace(',', " "), file)?;
    place(layout, [x + (xx + yx) / 2.0, y + (xy + yy) / 2.0], [[xx, xy], [yx, yy]]);
    Ok(true)
}

pub(super) const CONTROL_POINTS: &str =
    "control points or a camera model place it, and are not applied; warp it to a grid first";

fn place(layout: &mut Layout, [x, y]: [f64; 2], steps: [[f64; 2]; 2]) {
    let [across, down] = steps.map(|[x, y]| [x, y, 0.0]);
    let axes = [across, down, layout.placement.axes[2]];
    layout.placement = Placement::new([x, y, 0.0], axes).with_system(layout.placement.system);
}

fn read(file: &Input) -> Result<String> {
    let read = || {
        let bytes = file.text()?.up_to(LONGEST_SIDE_FILE + 1)?;
        if bytes.len() as u64 > LONGEST_SIDE_FILE {
            bail!("is over 16 MiB, which is too long for a side file; remove it");
        }
        Ok(text::decode(bytes))
    };
    read().map_err(|error| error.in_file(&file.path))
}

fn six_numbers(words: &str, file: &Input) -> Result<[f64; 6]> {
    let numbers: Option<Vec<_>> = words.split_whitespace().take(6).map(text::number).collect();
    let cause = "does not hold the six numbers that place a raster; correct or remove it";
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or(Error::at(&file.path, cause))
}

/// Makes the samples missing that a `.msk` file, which is a TIFF, marks with 0.
pub(super) fn apply_mask(input: &Input, volume: Volume, options: &ReadOptions) -> Result<Volume> {
    let Some(file) = input.with_suffix(".msk") else { return Ok(volume) };
    let read = |channel| {
        super::read(super::Format::Tiff, &file, &ReadOptions { channel, ..Default::default() })
    };
    // It has one band for all, or one for each.
    let masked = read(None).or_else(|_| read(options.channel));
    let masked = masked.and_then(|mask| volume.masked(&mask, |mask| mask == 0.0));
    masked.map_err(|error| error.in_file(&file.path))
}
