//! Units in a NRRD header, and the free notes that carry a map's coordinate system.

use supercube_core::CoordinateSystem;

use crate::Result;
use crate::formats::Description;
use crate::formats::header::Fields;
use crate::formats::load::Layout;

/// The start of the keys of our own notes.
pub(super) const PREFIX: &str = "supercube_";

pub(super) fn apply(fields: &Fields, layout: &mut Layout) -> Result<()> {
    let note = |key: &str| fields.get(&format!("{PREFIX}{key}"));
    let unescape = |text: &str| {
        text.split("\\\\").map(|part| part.replace("\\n", "\n")).collect::<Vec<_>>().join("\\")
    };
    let Description { wkt, geo_keys, .. } = Description::from_keys(|key| note(key).map(unescape));
    let value_unit = fields.get("sample units").unwrap_or_default().trim_matches('"').to_owned();
    let world_unit = std::mem::take(&mut layout.description.world_unit);
    layout.description =
        Description { value_unit, world_unit, wkt, geo_keys, ..Default::default() };
    if let Some(code) = fields.number(&format!("{PREFIX}geographic"))? {
        layout.placement.system = CoordinateSystem::Geographic(code);
    } else if let Some(code) = fields.number(&format!("{PREFIX}projected"))? {
        layout.placement.system = CoordinateSystem::Projected(code);
    }
    // Teem and ITK read the stored integers too, and only `unu unquantize` maps them back.
    let [low, high] = ["old min", "old max"].map(|name| fields.number::<f64>(name).ok().flatten());
    if let Some((low, high)) = low.zip(high).filter(|(low, high)| low < high) {
        layout.warn(format_args!(
            "its samples were quantized from {low} to {high}, and are read as they are stored; \
             `unu unquantize` restores them"
        ));
    }
    Ok(())
}

/// The header's lines for a world with so many coordinates.
pub(in crate::formats) fn lines(
    description: &Description,
    system: CoordinateSystem,
    coordinates: usize,
) -> String {
    let plain = |unit: &str| unit.replace(|c: char| c.is_control() || c == '"' || c == '\\', " ");
    let line = |(key, text): (&str, &str)| match key {
        "value_unit" => format!("sample units: {}\n", plain(text)),
        "world_unit" => {
            format!("space units:{}\n", format!(" \"{}\"", plain(text)).repeat(coordinates))
        }
        "wkt" | "geo_keys" => {
            let text = text.replace('\\', "\\\\").replace('\n', "\\n").replace('\r', "");
            format!("{PREFIX}{key}:={text}\n")
        }
        _ => String::new(),
    };
    let lines: String = description.entries().into_iter().map(line).collect();
    match system {
        CoordinateSystem::Geographic(code) => format!("{lines}{PREFIX}geographic:={code}\n"),
        CoordinateSystem::Projected(code) => format!("{lines}{PREFIX}projected:={code}\n"),
        _ => lines,
    }
}
