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
    /// The name of the variable or the channel.
    pub name: String,
    /// Of x, y, z and the frames.
    pub axes: [AxisLabel; 4],
}

/// What a source calls an axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct AxisLabel {
    pub name: String,
    pub unit: String,
    /// The calendar of a unit that counts from a date.
    pub calendar: String,
    /// How to get the source's own coordinates from the placement; see [`super::exact`].
    pub exact: String,
}

impl Description {
    const KEYS: [&str; 5] = ["value_unit", "world_unit", "wkt", "geo_keys", "name"];
    const AXIS_KEYS: [[&str; 4]; 4] = [
        ["x_name", "x_unit", "x_calendar", "x_exact"],
        ["y_name", "y_unit", "y_calendar", "y_exact"],
        ["z_name", "z_unit", "z_calendar", "z_exact"],
        ["t_name", "t_unit", "t_calendar", "t_exact"],
    ];

    /// Takes each part from what `find` gives for its key.
    pub fn from_keys(find: impl Fn(&str) -> Option<String>) -> Self {
        let text = |key| find(key).unwrap_or_default();
        let [value_unit, world_unit, wkt, geo_keys, name] = Self::KEYS.map(text);
        let axes = Self::AXIS_KEYS.map(|keys| {
            let [name, unit, calendar, exact] = keys.map(text);
            AxisLabel { name, unit, calendar, exact }
        });
        Self { value_unit, world_unit, wkt, geo_keys, name, axes }
    }

    /// The keys and the texts of the parts that are known.
    pub fn entries(&self) -> Vec<(&'static str, &str)> {
        let own = [&self.value_unit, &self.world_unit, &self.wkt, &self.geo_keys, &self.name];
        let of_axes = self.axes.iter().flat_map(|a| [&a.name, &a.unit, &a.calendar, &a.exact]);
        let keys = Self::KEYS.into_iter().chain(Self::AXIS_KEYS.into_iter().flatten());
        let entries = keys.zip(own.into_iter().chain(of_axes).map(String::as_str));
        entries.filter(|(_, text)| !text.is_empty()).collect()
    }

    /// The axis with this name in the source, or else the one that is called `x`, `y`, `z` or `t`.
    pub fn axis_named(&self, name: &str) -> Option<usize> {
        let own = self.axes[..3].iter().position(|label| !name.is_empty() && label.name == name);
        own.or_else(|| super::AXES.iter().position(|axis| axis.eq_ignore_ascii_case(name)))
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
