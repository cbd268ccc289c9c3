//! The root mean square errors over the ratios, as SVG.

use std::fmt::Write;

use crate::lines::escape;
use crate::picture::round_step;
use crate::simplex::Resolution;
use crate::text::Exact;

/// Each method's name and its resolutions, the finest first.
pub(super) type Measurements = Vec<(&'static str, Vec<Resolution>)>;

/// The frame's left, top, right and bottom, in CSS pixels.
const FRAME: [f64; 4] = [84.0, 52.0, 724.0, 452.0];
/// Each method's colour, from Okabe and Ito's palette, and the radius of its dots. Those of the
/// octree are rings, so that the root-of-two dots show within them.
const PENS: [(&str, f64); 5] =
    [("#d55e00", 6.0), ("#009e73", 6.0), ("#0072b2", 6.0), ("#d55e00", 2.5), ("#0072b2", 2.5)];
const MOST_TICKS: u32 = 12;

pub(super) fn draw(name: &str, table: &Measurements) -> String {
    let [left, top, right, bottom] = FRAME;
    let rows = table.iter().flat_map(|(_, rows)| rows);
    let halvings = rows.clone().map(|row| row.halvings).max().unwrap_or(1);
    let largest = rows.map(|row| row.rms).fold(0.0, f64::max);
    let tick = round_step(if largest > 0.0 { largest / 6.0 } else { 1.0 });
    let ticks = (largest / tick) as u32 + 1;
    let x = |own: u32| left + (right - left) * f64::from(own) / (f64::from(halvings) + 0.5);
    let y = |rms: f64| bottom - (bottom - top) * rms / (tick * f64::from(ticks));

    let title = escape(&format!("{name}: error at lower resolutions"));
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="900" height="510" viewBox="0 0 900 510" font-family="sans-serif" font-size="13" fill="#222">
<title>{title}</title>
<rect width="900" height="510" fill="#fff"/>
<text x="{left}" y="32" font-size="16">{title}</text>
<text x="{}" y="496" text-anchor="middle">samples for each vertex</text>
<text transform="translate(20 {}) rotate(-90)" text-anchor="middle">root mean square error</text>
"##,
        left.midpoint(right),
        top.midpoint(bottom),
    );
    for rms in (0..=ticks).map(|count| tick * f64::from(count)) {
        _ = writeln!(
            svg,
            r##"<path d="M{left} {0:.1}H{right}" stroke="#ddd"/><text x="{1}" y="{0:.1}" dy="4" text-anchor="end">{2}</text>"##,
            y(rms),
            left - 8.0,
            Exact(rms as f32),
        );
    }
    let stride = if halvings <= MOST_TICKS { 1 } else { halvings.div_ceil(3 * MOST_TICKS) * 3 };
    for own in (0..=halvings).step_by(stride as usize) {
        _ = writeln!(
            svg,
            r##"<path d="M{0:.1} {top}V{bottom}" stroke="#ddd"/><text x="{0:.1}" y="{1}" text-anchor="middle">2<tspan dy="-5" font-size="10">{own}</tspan></text>"##,
            x(own),
            bottom + 22.0,
        );
    }
    for (((method, rows), (colour, radius)), place) in table.iter().zip(PENS).zip(0..) {
        let points: Vec<_> = rows.iter().map(|row| [x(row.halvings), y(row.rms)]).collect();
        let key = [right + 30.0, top + 10.0 + 24.0 * f64::from(place)];
        let is_ring = radius > 3.0;
        let fill = if is_ring { "none" } else { colour };
        _ = writeln!(
            svg,
            r#"<g data-method="{method}" stroke="{colour}" stroke-width="1.5" fill="{fill}">"#
        );
        if !is_ring {
            let path: Vec<_> = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
            let (path, [x, y]) = (path.join(" "), key);
            _ = writeln!(svg, r#"<path d="M{path}M{} {y}h24" fill="none"/>"#, x - 12.0);
        }
        for [x, y] in points.into_iter().chain([key]) {
            _ = writeln!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}"/>"#);
        }
        _ = writeln!(
            svg,
            r#"</g><text x="{}" y="{}" dy="4">{method}</text>"#,
            key[0] + 20.0,
            key[1]
        );
    }
    svg + "</svg>\n"
}
