//! The keys in which a GeoTIFF describes its coordinate system. They are carried along as text,
//! so that a projection comes back as it was without being understood.

use std::collections::BTreeMap;
use std::fmt;

use supercube_core::CoordinateSystem;

use super::directory::{Directory, tag};
use crate::Result;
use crate::formats::description::NO_EPSG_CODE;
use crate::text::{self, Exact};

/// The numbers of the keys that are understood.
pub(crate) mod key {
    /// 1 for a projected system, 2 for a geographic one.
    pub const MODEL_TYPE: u16 = 1024;
    /// 1 if coordinates are those of a pixel's corner, 2 if of its centre.
    pub const RASTER_TYPE: u16 = 1025;
    pub const GEOGRAPHIC_SYSTEM: u16 = 2048;
    pub const PROJECTED_SYSTEM: u16 = 3072;
    pub const PROJECTED_CITATION: u16 = 3073;
    pub const LINEAR_UNIT: u16 = 3076;
    pub const VERTICAL_SYSTEM: u16 = 4096;
    /// Names, and the angular unit and the ellipsoid, which GDAL repeats beside an EPSG code.
    pub const REDUNDANT: [u16; 7] = [1026, 2049, 2054, 2057, 2058, 2059, PROJECTED_CITATION];
}

/// GDAL and ArcGIS take well-known text from a citation that starts with this.
const WKT_PREFIX: &str = "ESRI PE String = ";
const MOST_KEYS: usize = 256;

pub(crate) enum Value {
    Short(u16),
    Doubles(Vec<f64>),
    Text(String),
}

#[derive(Default)]
pub(crate) struct GeoKeys(pub BTreeMap<u16, Value>);

impl GeoKeys {
    pub(super) fn read(directory: &Directory) -> Result<Self> {
        let entries = directory.numbers(tag::GEO_KEYS, 4 * (1 + MOST_KEYS as u64))?;
        let doubles = directory.numbers(tag::GEO_DOUBLES, 1 << 10)?;
        let mut texts = directory.bytes(tag::GEO_TEXTS)?;
        texts.truncate(1 << 15);
        // After a header of the same size, each key is: its number, the tag that holds its value
        // or 0, a count, and the value or where it starts.
        let entry = |entry: &[f64; 4]| {
            let [key, holder, count, start] = entry.map(|number| number as u16);
            let (start, end) = (usize::from(start), usize::from(start) + usize::from(count));
            let value = match holder {
                0 => Value::Short(start as u16),
                tag::GEO_DOUBLES => Value::Doubles(doubles.get(start..end)?.to_vec()),
                tag::GEO_TEXTS => {
                    let text = text::decode(texts.get(start..end.min(texts.len()))?.to_vec());
                    let text = text.trim_end_matches('\0');
                    Value::Text(text.strip_suffix('|').unwrap_or(text).to_owned())
                }
                _ => return None,
            };
            (key != 0).then_some((key, value))
        };
        Ok(Self(entries.as_chunks().0.iter().skip(1).filter_map(entry).collect()))
    }

    /// The keys of a system that only well-known text describes.
    pub fn of_wkt(text: &str) -> Self {
        let citation = Value::Text(format!("{WKT_PREFIX}{text}"));
        let model = Value::Short(NO_EPSG_CODE);
        Self([(key::MODEL_TYPE, model), (key::PROJECTED_CITATION, citation)].into())
    }

    /// Reads what `Display` writes.
    pub fn parse(text: &str) -> Self {
        let line = |line: &str| {
            let (key, rest) = line.split_once(' ')?;
            let value = match rest.split_once(' ')? {
                ("short", number) => Value::Short(number.parse().ok()?),
                ("double", list) => {
                    Value::Doubles(list.split(' ').map(text::number).collect::<Option<_>>()?)
                }
                ("text", text) => Value::Text(text.to_owned()),
                _ => return None,
            };
            Some((key.parse().ok()?, value))
        };
        Self(text.lines().take(MOST_KEYS).filter_map(line).collect())
    }

    pub fn short(&self, key: u16) -> Option<u16> {
        if let Value::Short(number) = self.0.get(&key)? { Some(*number) } else { None }
    }

    pub fn wkt(&self) -> Option<&str> {
        let Value::Text(citation) = self.0.get(&key::PROJECTED_CITATION)? else { return None };
        citation.strip_prefix(WKT_PREFIX)
    }

    /// Whether the keys say nothing that `system` does not.
    pub fn follow_from(&self, system: CoordinateSystem) -> bool {
        const METRE: u16 = 9001;
        let own = match system {
            CoordinateSystem::Geographic(..NO_EPSG_CODE) => key::GEOGRAPHIC_SYSTEM,
            CoordinateSystem::Projected(..NO_EPSG_CODE) => key::PROJECTED_SYSTEM,
            _ => return self.0.keys().all(|&key| key == key::RASTER_TYPE),
        };
        self.0.keys().all(|&key| match key {
            key::MODEL_TYPE | key::RASTER_TYPE => true,
            key::LINEAR_UNIT => self.short(key) == Some(METRE),
            _ => key == own || key::REDUNDANT.contains(&key),
        })
    }
}

/// A line for each key, such as `3078 double 29.5`. The raster type is left out, since it belongs
/// to a file's placement and not to the system.
impl fmt::Display for GeoKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (key, value) in self.0.iter().filter(|(key, _)| **key != key::RASTER_TYPE) {
            match value {
                Value::Short(number) => write!(f, "{key} short {number}")?,
                Value::Text(text) => write!(f, "{key} text {}", text.replace(['\n', '\r'], " "))?,
                Value::Doubles(numbers) => {
                    write!(f, "{key} double")?;
                    numbers.iter().try_for_each(|&number| write!(f, " {}", Exact(number)))?;
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
