//! What describes a field and changes none of its numbers: its units, and a coordinate system
//! that an EPSG code does not name.

/// The code of a geographic or projected system that has none, as in GeoTIFF.
pub(crate) const NO_EPSG_CODE: u16 = 32767;

/// Each part is empty where the source does not say.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Description {
    pub value_unit: String,
    pub world_unit: String,
    /// The coordinate system as well-known text.
    pub wkt: String,
    /// The coordinate system as GeoTIFF keys, one a line.
    pub geo_keys: String,
}

impl Description {
    const KEYS: [&str; 4] = ["value_unit", "world_unit", "wkt", "geo_keys"];

    /// Takes each part from what `find` gives for its key.
    pub fn from_keys(find: impl Fn(&str) -> Option<String>) -> Self {
        let [value_unit, world_unit, wkt, geo_keys] =
            Self::KEYS.map(|key| find(key).unwrap_or_default());
        Self { value_unit, world_unit, wkt, geo_keys }
    }

    /// The keys and the texts of the parts that are known.
    pub fn entries(&self) -> Vec<(&'static str, &str)> {
        let texts = [&self.value_unit, &self.world_unit, &self.wkt, &self.geo_keys];
        let entries = Self::KEYS.into_iter().zip(texts.map(String::as_str));
        entries.filter(|(_, text)| !text.is_empty()).collect()
    }
}

/// Each unit of length in metres, with its usual symbol and then its other spellings.
const LENGTHS: [(f64, &[&str]); 10] = [
    (1e-12, &["pm", "picometer", "picometre"]),
    (1e-10, &["Å", "\u{212b}", "angstrom", "\\u00c5"]),
    (1e-9, &["nm", "nanometer", "nanometre"]),
    (1e-6, &["um", "µm", "\u{3bc}m", "\\u00b5m", "micron", "micrometer", "micrometre"]),
    (1e-3, &["mm", "millimeter", "millimetre"]),
    (1e-2, &["cm", "centimeter", "centimetre"]),
    (1.0, &["m", "meter", "metre"]),
    (1e3, &["km", "kilometer", "kilometre"]),
    (0.0254, &["in", "inch", "inche"]),
    (0.3048, &["ft", "foot", "feet"]),
];

/// The size in metres and the usual symbol of a unit of length.
fn length_unit(name: &str) -> Option<(f64, &'static str)> {
    // "ms" is no plural.
    let singular = name.strip_suffix('s').filter(|stem| stem.len() > 3).unwrap_or(name);
    let is_named = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(singular));
    LENGTHS.iter().find(|(_, names)| is_named(names)).map(|(metres, names)| (*metres, names[0]))
}

/// The unit of the first axis, and the factor that takes each axis to it. `None` if the units
/// differ and are not all lengths. An axis with no unit is taken to have the first one's.
pub(super) fn common_unit(units: &[&str]) -> Option<(String, [f64; 3])> {
    let first = units.iter().copied().find(|unit| !unit.is_empty()).unwrap_or_default();
    let mut factors = [1.0; 3];
    for (factor, &unit) in factors.iter_mut().zip(units) {
        if !unit.is_empty() && unit != first {
            *factor = length_unit(unit)?.0 / length_unit(first)?.0;
        }
    }
    Some((length_unit(first).map_or(first, |(_, symbol)| symbol).to_owned(), factors))
}
