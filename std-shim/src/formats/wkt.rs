//! What a coordinate system's well-known text says: whether it is geographic, and its EPSG code.

use supercube_core::CoordinateSystem;

use super::description::NO_EPSG_CODE;
use super::load::Layout;

impl Layout {
    /// Gives the grid the coordinate system of a text in WKT 1, WKT 2 or Esri's dialect.
    pub(super) fn set_wkt(&mut self, text: &str) {
        let text = text.trim();
        let upper = text.to_ascii_uppercase();
        let has = |keywords: &[&str]| keywords.iter().any(|keyword| upper.contains(keyword));
        let compound = compound_codes(&upper);
        let code =
            own_code(&upper).filter(|_| upper.starts_with("PROJ") || upper.starts_with("GEO"));
        let code = code.or(compound.map(|(plane, _)| plane)).or_else(|| code_of_esri_name(&upper));
        self.placement.system = match code.unwrap_or(NO_EPSG_CODE) {
            code if has(&["PROJCS", "PROJCRS", "PROJECTEDCRS"]) => {
                CoordinateSystem::Projected(code)
            }
            code if has(&["GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHIC"]) => {
                CoordinateSystem::Geographic(code)
            }
            _ => CoordinateSystem::Unspecified,
        };
        // GDAL reads the vertical part of a GeoTIFF's system only from its keys.
        self.description.geo_keys = match (compound, self.placement.system) {
            (Some((plane, height)), CoordinateSystem::Projected(_)) => {
                format!("1024 short 1\n3072 short {plane}\n4096 short {height}\n")
            }
            (Some((plane, height)), _) => {
                format!("1024 short 2\n2048 short {plane}\n4096 short {height}\n")
            }
            (None, _) => String::new(),
        };
        self.description.wkt.clear();
        if !text.contains('[') {
            self.warn("the coordinate system beside it is not well-known text, and is not kept");
        } else if code.is_none() {
            self.description.wkt = text.to_owned();
        }
    }
}

/// The code that ends a text such as `PROJCS[..., AUTHORITY["EPSG","32610"]]`. One that more
/// brackets follow is that of a part.
fn own_code(text: &str) -> Option<u16> {
    let (before, last) = text.strip_suffix(']')?.trim_end().strip_suffix(']')?.rsplit_once('[')?;
    let (authority, code) = last.split_once(',')?;
    let is_identifier = before.ends_with("AUTHORITY") || before.ends_with("ID");
    let code = code.trim().trim_matches('"').parse().ok()?;
    (is_identifier && authority == "\"EPSG\"" && code < NO_EPSG_CODE).then_some(code)
}

/// The codes of both parts of `COMPD_CS["name", PROJCS[...], VERT_CS[...]]`.
fn compound_codes(text: &str) -> Option<(u16, u16)> {
    let (plane, rest) = text.strip_prefix("COMPD_CS")?.split_once(",VERT_CS")?;
    let mut depth = 0;
    let end = rest.find(|c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0
    })?;
    own_code(plane).zip(own_code(rest.get(..=end)?))
}

/// Esri's dialect has no codes, but the commonest systems have fixed names.
fn code_of_esri_name(text: &str) -> Option<u16> {
    let name = text.split('"').nth(1).filter(|_| !text.contains("VERTCS"))?;
    let zone =
        |prefix: &str, hemisphere: char, first: u16, zones: std::ops::RangeInclusive<u16>| {
            let zone = name.strip_prefix(prefix)?.strip_suffix(hemisphere)?.parse().ok()?;
            zones.contains(&zone).then(|| first + zone)
        };
    match name {
        "GCS_WGS_1984" => Some(4326),
        "GCS_NORTH_AMERICAN_1983" => Some(4269),
        "GCS_ETRS_1989" => Some(4258),
        _ => zone("WGS_1984_UTM_ZONE_", 'N', 32600, 1..=60)
            .or_else(|| zone("WGS_1984_UTM_ZONE_", 'S', 32700, 1..=60))
            .or_else(|| zone("NAD_1983_UTM_ZONE_", 'N', 26900, 1..=23))
            .or_else(|| zone("ETRS_1989_UTM_ZONE_", 'N', 25800, 28..=37)),
    }
}
