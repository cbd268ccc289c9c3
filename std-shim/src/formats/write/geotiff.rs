//! A GeoTIFF of uncompressed `f32` strips, which becomes a BigTIFF near 4 GiB.

use std::io::Write;

use quick_xml::escape::escape;
use supercube_core::{CoordinateSystem, Placement};

use super::{Dense, Grid};
use crate::Result;
use crate::error::bail;
use crate::formats::tiff::{GeoKeys, Value, key, tag};
use crate::formats::{Description, Dtype, Scalar, shape_text};

/// A tag, the type of its numbers, and the numbers.
type Entry = (u16, Scalar, Vec<f64>);

pub(super) fn write(dense: &mut Dense, out: &mut dyn Write) -> Result<()> {
    let (&[width, height] | &[width, height, 1]) = dense.grid.shape else {
        let shape = shape_text(dense.grid.shape);
        bail!("a GeoTIFF holds a 2D field, and this one is {shape}; write .nrrd, .nii or .vti");
    };
    let row_bytes = 4 * width as u64;
    let rows_a_strip = ((1 << 16) / row_bytes).clamp(1, height as u64);
    let word = if row_bytes * height as u64 > 0xf000_0000 { Scalar::U64 } else { Scalar::U32 };
    let entries = |data_start: u64| {
        let strips = (0..height as u64).step_by(rows_a_strip as usize);
        let offset = |row| (data_start + row * row_bytes) as f64;
        let length = |row| (rows_a_strip.min(height as u64 - row) * row_bytes) as f64;
        let mut entries = vec![
            (tag::WIDTH, Scalar::U32, vec![width as f64]),
            (tag::HEIGHT, Scalar::U32, vec![height as f64]),
            (tag::BITS_PER_SAMPLE, Scalar::U16, vec![32.0]),
            (tag::COMPRESSION, Scalar::U16, vec![1.0]),
            (tag::PHOTOMETRIC, Scalar::U16, vec![1.0]),
            (tag::STRIP_OFFSETS, word, strips.clone().map(offset).collect()),
            (tag::SAMPLES_PER_PIXEL, Scalar::U16, vec![1.0]),
            (tag::ROWS_PER_STRIP, Scalar::U32, vec![rows_a_strip as f64]),
            (tag::STRIP_BYTES, word, strips.map(length).collect()),
            (tag::SAMPLE_FORMAT, Scalar::U16, vec![3.0]),
        ];
        if dense.grid.is_level() {
            entries.extend(placement_entries(dense.grid.placement));
            entries.extend(system_entries(dense.grid));
        }
        entries.extend(unit_entry(dense.grid.description));
        entries.push(text_entry(tag::GDAL_NODATA, "nan"));
        entries
    };
    // The header's length does not depend on the offsets in it.
    let header = header(&entries(header(&entries(0), word).len() as u64), word);
    dense.write_after(&header, out)
}

fn text_entry(tag: u16, text: &str) -> Entry {
    (tag, Scalar::U8, text.bytes().chain([0]).map(f64::from).collect())
}

fn unit_entry(description: &Description) -> Option<Entry> {
    let units = [
        (r#"name="UNITTYPE" sample="0" role="unittype""#, &description.value_unit),
        (r#"name="WORLD_UNIT""#, &description.world_unit),
    ];
    // GDAL escapes these texts twice.
    let items: String = (units.iter().filter(|(_, unit)| !unit.is_empty()))
        .map(|(attributes, unit)| format!("<Item {attributes}>{}</Item>", escape(escape(*unit))))
        .collect();
    let metadata = format!("<GDALMetadata>{items}</GDALMetadata>");
    (!items.is_empty()).then(|| text_entry(tag::GDAL_METADATA, &metadata))
}

fn placement_entries(placement: Placement) -> Vec<Entry> {
    // GeoTIFF places the corner of the first pixel, and a sample lies at the centre.
    let [x, y, _] = placement.to_world([-0.5, -0.5]);
    let [[xx, xy, _], [yx, yy, _], _] = placement.axes;
    if (xy, yx) == (0.0, 0.0) && xx > 0.0 && yy < 0.0 {
        vec![
            (tag::PIXEL_SCALE, Scalar::F64, vec![xx, -yy, 0.0]),
            (tag::TIE_POINTS, Scalar::F64, vec![0.0, 0.0, 0.0, x, y, 0.0]),
        ]
    } else {
        let rows = [[xx, yx, 0.0, x], [xy, yy, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
        vec![(tag::TRANSFORMATION, Scalar::F64, rows.concat())]
    }
}

fn system_entries(Grid { placement, description, .. }: Grid) -> Vec<Entry> {
    let coded = |model, system, code| {
        GeoKeys([(key::MODEL_TYPE, Value::Short(model)), (system, Value::Short(code))].into())
    };
    let GeoKeys(mut keys) = match placement.system {
        _ if !description.geo_keys.is_empty() => GeoKeys::parse(&description.geo_keys),
        _ if !description.wkt.is_empty() => GeoKeys::of_wkt(&description.wkt),
        CoordinateSystem::Projected(code) => coded(1, key::PROJECTED_SYSTEM, code),
        CoordinateSystem::Geographic(code) => coded(2, key::GEOGRAPHIC_SYSTEM, code),
        _ => return Vec::new(),
    };
    keys.insert(key::RASTER_TYPE, Value::Short(1));
    let (mut directory, mut doubles, mut texts) =
        (vec![1, 1, 0, keys.len()], vec![], String::new());
    // Vertical systems are defined from the standard's version 1.1 on.
    directory[2] = usize::from(keys.contains_key(&key::VERTICAL_SYSTEM));
    for (key, value) in keys {
        let (holder, count, start) = match value {
            Value::Short(number) => (0, 1, number.into()),
            Value::Doubles(numbers) => {
                doubles.extend(&numbers);
                (tag::GEO_DOUBLES, numbers.len(), doubles.len() - numbers.len())
            }
            Value::Text(text) => {
                texts.extend([&text, "|"]);
                (tag::GEO_TEXTS, text.len() + 1, texts.len() - text.len() - 1)
            }
        };
        directory.extend([key.into(), holder.into(), count, start]);
    }
    let directory = directory.into_iter().map(|number| number as f64).collect();
    let mut entries = vec![(tag::GEO_KEYS, Scalar::U16, directory)];
    entries.extend((!doubles.is_empty()).then_some((tag::GEO_DOUBLES, Scalar::F64, doubles)));
    entries.extend((!texts.is_empty()).then(|| text_entry(tag::GEO_TEXTS, &texts)));
    entries
}

/// The signature, one directory, and the values that are too long to stand in it.
fn header(entries: &[Entry], word: Scalar) -> Vec<u8> {
    let encode = |scalar, number: usize| Dtype::little(scalar).encode(number as f64);
    let (mut bytes, counter) = match word {
        Scalar::U64 => (b"II+\0\x08\0\0\0".to_vec(), Scalar::U64),
        _ => (b"II*\0".to_vec(), Scalar::U16),
    };
    bytes.extend(encode(word, 2 * word.size()));
    bytes.extend(encode(counter, entries.len()));
    let values_start = bytes.len() + entries.len() * (4 + 2 * word.size()) + word.size();
    let mut values = Vec::new();
    for (tag, scalar, numbers) in entries {
        let code: u16 = match scalar {
            Scalar::U8 => 2,
            Scalar::U16 => 3,
            Scalar::U32 => 4,
            Scalar::U64 => 16,
            _ => 12,
        };
        let mut value: Vec<_> =
            numbers.iter().flat_map(|&n| Dtype::little(*scalar).encode(n)).collect();
        if value.len() > word.size() {
            let offset = encode(word, values_start + values.len());
            values.append(&mut value);
            values.resize(values.len().next_multiple_of(2), 0);
            value = offset;
        }
        value.resize(word.size(), 0);
        bytes.extend([tag.to_le_bytes(), code.to_le_bytes()].concat());
        bytes.extend([encode(word, numbers.len()), value].concat());
    }
    [bytes, encode(word, 0), values].concat()
}
