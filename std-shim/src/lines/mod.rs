//! Writes isolines as GeoJSON or SVG.

mod geojson;
mod svg;

use std::io::{self, Write};
use std::path::Path;

use supercube_core::Placement;
use supercube_core::surface::Isoline;

pub(crate) use self::svg::escape;
use crate::output::extension;

/// A file format for isolines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineFormat {
    /// One `LineString` feature for each component, in world coordinates, with its `value` and
    /// whether it is `closed`.
    GeoJson,
    /// A drawing with a title and a legend.
    Svg,
}

impl LineFormat {
    /// The format that a file name asks for, if its extension is `.geojson`, `.json` or `.svg`.
    pub fn of(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "geojson" | "json" => Some(Self::GeoJson),
            "svg" => Some(Self::Svg),
            _ => None,
        }
    }
}

/// Isolines, and the plane that they lie in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineSet<'a> {
    /// The components, in the plane's grid coordinates.
    pub lines: &'a [Isoline],
    /// The number of samples along the plane's two axes.
    pub shape: [usize; 2],
    /// Where the plane lies: its first two axes are the plane's, also for a slice of a volume.
    pub placement: Placement,
    /// The heading of a drawing. Any text will do.
    pub title: &'a str,
}

impl LineSet<'_> {
    /// Writes the lines to `out`, in many small pieces: give it a buffered writer.
    pub fn write(&self, format: LineFormat, mut out: impl Write) -> io::Result<()> {
        match format {
            LineFormat::GeoJson => geojson::write(self, &mut out),
            LineFormat::Svg => svg::write(self, &mut out),
        }
    }
}

/// The world's distance between two samples along a grid axis.
fn step_length(placement: &Placement, axis: usize) -> f64 {
    let [x, y, z] = placement.axes[axis];
    x.hypot(y).hypot(z)
}

#[cfg(test)]
mod tests {
    use supercube_core::CoordinateSystem;

    use super::*;

    fn text(format: LineFormat, placement: Placement, title: &str) -> String {
        let line = |value, points: &[[f64; 2]], closed| {
            let mut line = Isoline::default();
            (line.value, line.points, line.closed) = (value, points.to_vec(), closed);
            line
        };
        let lines = [line(0.1, &[[0.0, 1.0], [2.0, 0.5]], false), line(2.0, &[[1.0, 1.0]], true)];
        let mut out = Vec::new();
        LineSet { lines: &lines, shape: [3, 3], placement, title }.write(format, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn geojson_is_in_world_coordinates() {
        let mut placement = Placement::aligned([100.0, 50.0, 0.0], [10.0, -2.0, 1.0]);
        placement.system = CoordinateSystem::Projected(32610);
        let flat = text(LineFormat::GeoJson, placement, "");
        assert!(flat.contains(r#""properties":{"value":0.1,"closed":false}"#), "{flat}");
        assert!(
            flat.contains("[[100,48],[120,49]]")
                && flat.contains("[[110.0001,48],[110,47.99998],[110,48],[110.0001,48]]")
        );
        assert!(flat.contains("EPSG::32610"));

        placement.origin[2] = 40.0;
        assert!(text(LineFormat::GeoJson, placement, "").contains("[[100,48,40],[120,49,40]]"));
    }

    #[test]
    fn a_title_stays_text() {
        let svg = text(LineFormat::Svg, Placement::IDENTITY, "<script>&\u{1}");
        assert!(svg.contains("&lt;script&gt;&amp;\u{fffd}") && !svg.contains("<script"));
        assert_eq!(svg.matches("<path").count(), 2);
    }
}
