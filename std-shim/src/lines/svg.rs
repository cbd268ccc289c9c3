//! A drawing of isolines: a framed plane, a title and a legend.

use std::io::{self, Write};

use supercube_core::look::rows_rise;

use super::{Isoline, LineSet, step_length};

/// The longer side of the plane. All lengths are in CSS pixels.
const PLOT: f64 = 760.0;
const MARGIN: f64 = 24.0;
const HEADING: f64 = 48.0;
const LEGEND_WIDTH: f64 = 150.0;
const LEGEND_ROW: f64 = 20.0;
/// With more values than this the legend lists every second one, or third, and so on.
const LEGEND_ROWS: usize = 32;
/// The share of the colour map in use: its last yellows are too faint on white.
const COLOUR_SPAN: f64 = 0.88;

/// The map from grid coordinates to the page.
struct PageMap {
    size: [f64; 2],
    origin: [f64; 2],
    scale: [f64; 2],
}

impl PageMap {
    /// Keeps the plane's proportions.
    fn of(set: &LineSet) -> Self {
        let cells = set.shape.map(|samples| samples.saturating_sub(1).max(1) as f64);
        let extent = [0, 1].map(|axis| cells[axis] * step_length(&set.placement, axis));
        let size = extent.map(|side| (PLOT * side / extent[0].max(extent[1])).max(1.0));
        let mut page =
            Self { size, origin: [MARGIN, HEADING], scale: [0, 1].map(|i| size[i] / cells[i]) };
        if rows_rise(&set.placement) {
            page.origin[1] += size[1];
            page.scale[1] = -page.scale[1];
        }
        page
    }

    /// A point to a hundredth of a pixel.
    fn place(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| ((self.origin[i] + point[i] * self.scale[i]) * 100.0).round() / 100.0)
    }
}

pub(super) fn write(set: &LineSet, out: &mut dyn Write) -> io::Result<()> {
    let mut lines: Vec<&Isoline> = set.lines.iter().collect();
    lines.sort_by(|a, b| a.value.total_cmp(&b.value));
    let groups: Vec<_> = lines.chunk_by(|a, b| a.value == b.value).collect();
    let stride = groups.len().div_ceil(LEGEND_ROWS).max(1);
    let colour = |rank: usize| {
        let along = if groups.len() > 1 { rank as f64 / (groups.len() - 1) as f64 } else { 0.3 };
        format!("#{:x}", colorous::VIRIDIS.eval_continuous(COLOUR_SPAN * along))
    };

    let page = PageMap::of(set);
    let [plot_width, plot_height] = page.size;
    let legend_height = LEGEND_ROW * (groups.len().div_ceil(stride) + 1) as f64;
    let width = (plot_width.max(PLOT / 2.0) + 2.0 * MARGIN + LEGEND_WIDTH).ceil();
    let height = (HEADING + plot_height.max(legend_height) + MARGIN).ceil();
    let title = escape(set.title);
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<text x="{MARGIN}" y="32" font-size="16" fill="#222">{title}</text>
<rect x="{MARGIN}" y="{HEADING}" width="{plot_width:.2}" height="{plot_height:.2}" fill="#fcfcfa" stroke="#999"/>"##
    )?;

    let pen = pen_width(set, &page);
    for (rank, group) in groups.iter().enumerate() {
        writeln!(
            out,
            r#"<g data-value="{}" fill="none" stroke="{}" stroke-width="{pen:.2}" stroke-linejoin="round" stroke-linecap="round">"#,
            group[0].value,
            colour(rank)
        )?;
        group.iter().try_for_each(|line| write_path(line, &page, out))?;
        writeln!(out, "</g>")?;
    }

    let left = (2.0 * MARGIN + plot_width).round();
    writeln!(out, r##"<text x="{left}" y="{}" fill="#666">value</text>"##, HEADING + 12.0)?;
    for (row, (rank, group)) in groups.iter().enumerate().step_by(stride).rev().enumerate() {
        let y = HEADING + 12.0 + LEGEND_ROW * (row + 1) as f64;
        let (swatch, label) = (colour(rank), label(group[0].value));
        writeln!(
            out,
            r##"<rect x="{left}" y="{}" width="24" height="4" rx="2" fill="{swatch}"/><text x="{}" y="{y}" fill="#222">{label}</text>"##,
            y - 6.0,
            left + 32.0
        )?;
    }
    writeln!(out, "</svg>")
}

fn write_path(line: &Isoline, page: &PageMap, out: &mut dyn Write) -> io::Result<()> {
    let mut points: Vec<_> = line.points.iter().map(|&point| page.place(point)).collect();
    points.dedup();
    write!(out, r#"<path d=""#)?;
    for (index, [x, y]) in points.iter().enumerate() {
        write!(out, "{}{x},{y}", if index == 0 { 'M' } else { ' ' })?;
    }
    // Closing a single point draws it as a dot.
    writeln!(out, r#"{}"/>"#, if line.closed || points.len() == 1 { "Z" } else { "" })
}

/// A pen that inks about a sixth of the plane, within what is legible.
fn pen_width(set: &LineSet, page: &PageMap) -> f64 {
    let steps = set.lines.iter().flat_map(|line| line.points.windows(2));
    let length: f64 = steps
        .map(|step| {
            let [x, y] = [0, 1].map(|i| (step[1][i] - step[0][i]) * page.scale[i]);
            x.hypot(y)
        })
        .sum();
    (page.size[0] * page.size[1] / (6.0 * length.max(1.0))).clamp(0.4, 1.4)
}

fn label(value: f32) -> String {
    let plain = value.to_string();
    if plain.len() <= 12 { plain } else { format!("{value:e}") }
}

pub(crate) fn escape(text: &str) -> String {
    // XML has no way to write most control characters.
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let text = text.replace(forbidden, "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
