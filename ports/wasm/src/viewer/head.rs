//! What the start of a file says, as the JSON of `viewer/head.ts`.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use supercube_core::look::{Palette, is_map, range_of, rows_rise};
use supercube_core::table::{Coordinates, Table};
use supercube_core::{CoordinateSystem, description};

use super::Made;
use crate::api::{Status, input, report, write};

fn number(value: f64) -> String {
    if value.is_finite() { format!("{value:?}") } else { "null".into() }
}

fn text(text: &str) -> String {
    let escaped = text.encode_utf16().map(|unit| format!("\\u{unit:04x}"));
    format!("\"{}\"", String::from_iter(escaped))
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(","))
}

fn json(table: &Table, texts: &[u8], [channel, frame]: [usize; 2]) -> Result<String, Status> {
    let said = |key: &str| description::get(texts, key).unwrap_or_default();
    let (placement, dimensions) = (table.placement(), table.dimensions());
    let labelled = |letter: &str, coordinates: Option<Coordinates>| {
        let [name, unit] = ["name", "unit"].map(|key| text(said(&format!("{letter}_{key}"))));
        let coordinates = coordinates.map_or("null".into(), |own| list(own.iter().map(number)));
        format!(r#""name":{name},"unit":{unit},"coordinates":{coordinates}"#)
    };
    let axes = (0..dimensions).map(|axis| {
        let mut upright = placement;
        upright.axes[1] = placement.axes[axis];
        format!(
            r#"{{{},"size":{},"step":{},"rises":{}}}"#,
            labelled(["x", "y", "z"][axis], table.coordinates(axis)),
            table.sizes()[axis],
            list(placement.axes[axis].map(number)),
            rows_rise(&upright),
        )
    });
    let channels = (0..table.channel_count()).map(|index| {
        let own = table.channel(index).ok_or(Status::Invalid)?;
        let [name, unit] = [(own.name, "name"), (own.unit, "value_unit")].map(|(own, key)| {
            text(if own.is_empty() && table.channel_count() == 1 { said(key) } else { own })
        });
        let range = range_of([own.range.low, own.range.high].into_iter());
        let [min, max] = [range.low, range.high].map(|end| number(end.into()));
        Ok(format!(r#"{{"name":{name},"unit":{unit},"min":{min},"max":{max}}}"#))
    });
    let system = match placement.system {
        CoordinateSystem::Ras => "RAS",
        CoordinateSystem::Lps => "LPS",
        CoordinateSystem::Geographic(_) => "geographic",
        CoordinateSystem::Projected(_) => "projected",
        _ => "",
    };
    let (field, has_relief) = (
        table.field_range(channel, frame).ok_or(Status::Invalid)?,
        dimensions == 2 && is_map(&placement),
    );
    let members = [
        ("axes", list(axes)),
        ("channels", list(channels.collect::<Result<Vec<_>, Status>>()?)),
        ("frames", format!("{{{}}}", labelled("t", table.frames()))),
        ("origin", list(placement.origin.map(number))),
        ("system", text(system)),
        ("worldUnit", text(said("world_unit"))),
        ("hasRelief", format!("{has_relief}")),
        ("palette", format!("{}", Palette::suiting(has_relief) as u8)),
        ("isPacked", format!("{}", table.is_packed())),
        ("field", format!("[{},{}]", field.start, field.end)),
    ];
    Ok(format!("{{{}}}", members.map(|(key, value)| format!(r#""{key}":{value}"#)).join(",")))
}

/// `texts` is the file that has the description: the same one, or the one that it was unpacked from.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_describe(
    made: *mut Made,
    head: *const u8,
    head_len: usize,
    texts: *const u8,
    texts_len: usize,
    channel: usize,
    frame: usize,
) -> Status {
    report(|| unsafe {
        let table = Table::from_bytes(input(head, head_len)?)?;
        write(made, json(&table, input(texts, texts_len)?, [channel, frame])?.into_bytes().into())
    })
}
