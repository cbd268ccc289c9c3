//! A row of square panels, each with a 2D grid in it, as an SVG file.

use std::collections::BTreeMap;
use std::fmt::{Arguments, Write};

use colorous::Gradient;

/// The pixels of a panel's edge, of the gap around it, and of a line of its caption.
const EDGE: f32 = 192.0;
const GAP: f32 = 22.0;
const LINE: f32 = 17.0;

pub const INK: &str = "#222";
pub const FAINT: &str = "#bbb";
pub const RED: &str = "#d1495b";
pub const BLUE: &str = "#00798c";

#[derive(Default)]
pub struct Figure {
    body: String,
    panels: usize,
    /// The grid steps across the current panel.
    steps: f32,
}

impl Figure {
    /// Starts the next panel, with two lines of caption.
    pub fn panel(&mut self, steps: f32, title: &str, note: &str) {
        (self.panels, self.steps) = (self.panels + 1, steps);
        let x = self.pixel([steps / 2.0, 0.0])[0];
        for (line, text, weight) in [(1.3, title, "bold"), (2.3, note, "normal")] {
            let y = GAP + EDGE + line * LINE;
            self.add(format_args!(
                r#"<text x="{x}" y="{y:.0}" font-weight="{weight}">{text}</text>"#
            ));
        }
    }

    /// Grid coordinates have y up.
    fn pixel(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        let left = GAP + (self.panels - 1) as f32 * (EDGE + GAP);
        [left + EDGE * x / self.steps, GAP + EDGE * (1.0 - y / self.steps)]
    }

    fn add(&mut self, element: Arguments) {
        _ = writeln!(self.body, "{element}");
    }

    pub fn dot(&mut self, at: [f32; 2], radius: f32, fill: &str, stroke: &str) {
        let [x, y] = self.pixel(at);
        self.add(format_args!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}" stroke="{stroke}"/>"#
        ));
    }

    pub fn label(&mut self, at: [f32; 2], text: &str, fill: &str) {
        let [x, y] = self.pixel(at);
        self.add(format_args!(
            r#"<text x="{x:.1}" y="{:.1}" fill="{fill}">{text}</text>"#,
            y + 4.5
        ));
    }

    pub fn line(&mut self, points: &[[f32; 2]], stroke: &str, width: f32) {
        let pixels = points.iter().map(|&at| self.pixel(at)).map(|[x, y]| format!("{x:.1},{y:.1}"));
        let points = Vec::from_iter(pixels).join(" ");
        self.add(format_args!(
            r#"<polyline points="{points}" fill="none" stroke="{stroke}" stroke-width="{width}"/>"#
        ));
    }

    pub fn square(&mut self, [min, max]: [[f32; 2]; 2], fill: &str, stroke: &str, width: f32) {
        let ([left, bottom], [right, top]) = (self.pixel(min), self.pixel(max));
        let (across, down) = (right - left, bottom - top);
        self.add(format_args!(
            r#"<path d="M{left:.1} {top:.1}h{across:.1}v{down:.1}h-{across:.1}z" fill="{fill}" stroke="{stroke}" stroke-width="{width}"/>"#
        ));
    }

    /// Fills the panel with bands of colour. `share` goes from 0 to 1.
    pub fn paint(&mut self, colours: Gradient, share: impl Fn([f32; 2]) -> f32) {
        const DOT: usize = 2;
        const BANDS: usize = 17;
        let ([left, top], dots) = (self.pixel([0.0, self.steps]), EDGE as usize / DOT);
        let at = |dot: usize| (dot as f32 + 0.5) / dots as f32 * self.steps;
        let mut paths = BTreeMap::<usize, String>::new();
        for row in 0..dots {
            let band = |column| (share([at(column), at(dots - 1 - row)]) * BANDS as f32) as usize;
            let bands = Vec::from_iter((0..dots).map(|column| band(column).min(BANDS - 1)));
            let (mut x, y) = (left as usize, top as usize + DOT * row + DOT / 2);
            for run in bands.chunk_by(|a, b| a == b) {
                _ = write!(paths.entry(run[0]).or_default(), "M{x} {y}h{}", DOT * run.len());
                x += DOT * run.len();
            }
        }
        for (band, path) in paths {
            let colour = colours.eval_rational(band, BANDS);
            self.add(format_args!(
                r##"<path d="{path}" stroke="#{colour:x}" stroke-width="{DOT}" shape-rendering="crispEdges"/>"##
            ));
        }
    }

    pub fn into_svg(self) -> String {
        let (width, height) = (GAP + self.panels as f32 * (EDGE + GAP), GAP + EDGE + 3.0 * LINE);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13" text-anchor="middle" fill="{INK}">
<rect width="100%" height="100%" fill="white"/>
{}</svg>
"#,
            self.body
        )
    }
}
