//! The graph of a function of one axis.

use supercube_core::Shape;
use supercube_core::look::range_of;

use super::colour::{ColourMap, PAPER, mix};
use super::figure::{Key, Ruler, compose};
use super::image::Picture;
use super::sheet::Function;
use super::style::Style;
use crate::stretch::Stretch;

/// Enough that no peak of a long signal is likely to fall between them.
const POINTS_A_COLUMN: usize = 64;
/// Half the line's width, in pixels.
const PEN: f64 = 0.9;

/// Draws a function over the samples of a 1D field, with the world's x along the bottom.
pub(super) fn graph(
    shape: Shape<1>,
    stretch: Stretch,
    style: &Style,
    eval: Function<1>,
) -> Picture {
    let (size @ [width, height], last) = (style.fit([2.0, 1.0]), (shape.sizes()[0] - 1) as f64);
    let points = width * POINTS_A_COLUMN;
    let values: Vec<_> = (0..=points)
        .map(|at| eval([stretch.to_grid(0, last * at as f64 / points as f64) as f32]))
        .collect();
    let range = style.range.unwrap_or_else(|| range_of(values.iter().copied()));
    let [low, high] = [range.low, range.high].map(f64::from);
    let [top, bottom] = [high + 0.04 * (high - low), low - 0.04 * (high - low)];
    let row = |value: &f32| [(top - f64::from(*value)) / (top - bottom) * height as f64];
    let spans: Vec<_> = (0..width)
        .map(|x| values[x * POINTS_A_COLUMN..][..=POINTS_A_COLUMN].iter().map(row))
        .map(crate::surface::bounds)
        .collect();
    let ink = style.colours.unwrap_or(ColourMap::Viridis).at(0.3);
    let plot = Picture::from_fn(size, &|[x, y]| {
        let distance = |column: usize| {
            let ([[first], [last]], y) = (spans[column], y as f64 + 0.5);
            (first - y).max(y - last).max(0.0).hypot(x.abs_diff(column) as f64)
        };
        let nearest =
            (x.saturating_sub(1)..width.min(x + 2)).map(distance).fold(f64::MAX, f64::min);
        mix(PAPER, ink, (PEN + 0.8 - nearest).clamp(0.0, 1.0) as f32)
    });
    let ends = [0.0, last].map(|at| stretch.placement.to_world([at])[0]);
    let rulers = [Ruler { name: "x", ends }, Ruler { name: "", ends: [top, bottom] }];
    compose(&plot, &style.title, Some(rulers), &Key::None)
}
