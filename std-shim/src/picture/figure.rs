//! Puts a title, axes and a key around a plot.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::colour::{self, Scale, to_srgb};
use super::image::Picture;

const TEXT: RasterHeight = RasterHeight::Size16;
const HEADING: RasterHeight = RasterHeight::Size20;
const LETTER: usize = get_raster_width(FontWeight::Regular, TEXT);
const LINE: usize = TEXT.val();
const INK: [u8; 3] = [34, 38, 44];
const FAINT_INK: [u8; 3] = [96, 102, 110];
const MARGIN: usize = 20;
const TOP: usize = 52;
const TICK: usize = 5;
const BAR: [usize; 2] = [16, 320];

/// What explains a plot's colours.
pub(super) enum Key {
    None,
    Scale(&'static str, Scale),
    /// A bit for each level that is shown.
    Levels(u32),
}

/// The coordinates along one side of a plot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ruler {
    pub name: &'static str,
    /// At the left and right, or at the top and bottom.
    pub ends: [f64; 2],
}

impl Ruler {
    /// Round numbers at least `apart` pixels from each other, each with its pixel.
    pub fn ticks(&self, pixels: usize, apart: usize) -> Vec<(usize, String)> {
        let [from, to] = self.ends;
        let step = round_step((to - from).abs() * apart as f64 / pixels as f64);
        if !step.is_normal() {
            return Vec::new();
        }
        let (first, last) = ((from.min(to) / step - 1e-6).ceil(), from.max(to) / step + 1e-6);
        let size = from.abs().max(to.abs());
        let decimals = |size: f64| (size.log10().floor() - step.log10().floor()).max(0.0) as usize;
        let multiples = (0..=pixels).map(|index| first + index as f64);
        let tick = |multiple: f64| {
            let value = multiple * step + 0.0;
            let label = match value {
                0.0 => "0".to_owned(),
                _ if (1e-3..1e7).contains(&size) => format!("{value:.0$}", decimals(1.0)),
                _ => format!("{value:.0$e}", decimals(value.abs())),
            };
            (((value - from) / (to - from) * (pixels - 1) as f64).round() as usize, label)
        };
        multiples.take_while(|&multiple| multiple <= last).map(tick).collect()
    }
}

/// The smallest of 1, 2 and 5 times a power of ten that is no less than `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0) * power
}

/// The finished picture. `rulers` are for the bottom and the left side.
pub(super) fn compose(
    plot: &Picture,
    title: &str,
    rulers: Option<[Ruler; 2]>,
    key: &Key,
) -> Picture {
    let [width, height] = plot.size;
    let left_ticks = rulers.map_or(Vec::new(), |[_, left]| left.ticks(height, 60));
    let left = MARGIN + rulers.map_or(0, |_| widest(&left_ticks) + 2 * TICK + 3 * LETTER);
    let key = draw_key(key, height.clamp(160, BAR[1]));
    let title: String = title.chars().take(120).collect();
    let title_width = title.chars().count() * get_raster_width(FontWeight::Regular, HEADING);
    let mut page = Picture::blank([
        left + (width + key.size[0]).max(title_width) + MARGIN,
        TOP + (height + rulers.map_or(0, |_| 2 * LINE + TICK)).max(key.size[1]) + MARGIN,
    ]);
    page.write([left, 16], &title, HEADING, INK);
    page.paste([left + width, TOP], &key);
    if let Some([bottom, side]) = rulers {
        page.fill([left - 1, TOP - 1], [width + 2, height + 2], FAINT_INK);
        for (x, label) in bottom.ticks(width, 90) {
            page.fill([left + x, TOP + height], [1, TICK], FAINT_INK);
            let start = (left + x).saturating_sub(label.len() * LETTER / 2);
            page.write([start, TOP + height + TICK + 3], &label, TEXT, FAINT_INK);
        }
        for (y, label) in &left_ticks {
            page.fill([left - TICK, TOP + y], [TICK, 1], FAINT_INK);
            let start = left - 2 * TICK - label.len() * LETTER;
            page.write([start, TOP + y - LINE / 2], label, TEXT, FAINT_INK);
        }
        page.write([left + width / 2, TOP + height + LINE + 2 * TICK], bottom.name, TEXT, INK);
        page.write([MARGIN, TOP + height / 2 - LINE / 2], side.name, TEXT, INK);
    }
    page.paste([left, TOP], plot);
    page
}

fn widest(ticks: &[(usize, String)]) -> usize {
    ticks.iter().map(|(_, label)| label.len() * LETTER).max().unwrap_or(0)
}

fn draw_key(key: &Key, length: usize) -> Picture {
    let (top, labels_at) = (LINE + 14, MARGIN + BAR[0] + 2 * TICK);
    let (name, rows, ticks): (_, Vec<_>, _) = match *key {
        Key::None => return Picture::blank([0; 2]),
        Key::Scale(name, scale) => {
            let ([low, high], length) = (scale.ends(), length - top);
            let rows = (0..length).map(|row| scale.map.at(1.0 - row as f64 / (length - 1) as f64));
            (name, rows.collect(), Ruler { name, ends: [high, low] }.ticks(length, 26))
        }
        Key::Levels(shown) => {
            let levels = (0..u32::BITS).rev().filter(|level| shown >> level & 1 == 1);
            let rows = levels.clone().flat_map(|level| [colour::of_level(level); 24]);
            let ticks = levels.enumerate().map(|(row, level)| (24 * row + 12, level.to_string()));
            ("level", rows.collect(), ticks.collect())
        }
    };
    let width = (labels_at + widest(&ticks)).max(MARGIN + name.len() * LETTER);
    let mut key = Picture::blank([width, top + rows.len() + LINE]);
    key.write([MARGIN, 0], name, TEXT, INK);
    key.fill([MARGIN - 1, top - 1], [BAR[0] + 2, rows.len() + 2], FAINT_INK);
    for (row, colour) in rows.into_iter().enumerate() {
        key.fill([MARGIN, top + row], [BAR[0], 1], to_srgb(colour));
    }
    for (row, label) in ticks {
        key.fill([MARGIN + BAR[0], top + row], [TICK, 1], FAINT_INK);
        key.write([labels_at, top + row - LINE / 2], &label, TEXT, FAINT_INK);
    }
    key
}

impl Picture {
    fn blank(size: [usize; 2]) -> Self {
        Self { size, pixels: vec![[255; 3]; size[0] * size[1]] }
    }

    /// Inks a pixel, if there is one, to a share out of 255.
    fn ink(&mut self, [x, y]: [usize; 2], colour: [u8; 3], share: u8) {
        if x < self.size[0] && y < self.size[1] {
            for (old, new) in self.pixels[y * self.size[0] + x].iter_mut().zip(colour) {
                let sum =
                    u16::from(*old) * u16::from(255 - share) + u16::from(new) * u16::from(share);
                *old = (sum / 255) as u8;
            }
        }
    }

    fn fill(&mut self, [left, top]: [usize; 2], [width, height]: [usize; 2], colour: [u8; 3]) {
        for y in top..top + height {
            (left..left + width).for_each(|x| self.ink([x, y], colour, 255));
        }
    }

    fn paste(&mut self, [left, top]: [usize; 2], other: &Self) {
        for (at, &colour) in other.pixels.iter().enumerate() {
            self.ink([left + at % other.size[0], top + at / other.size[0]], colour, 255);
        }
    }

    fn write(&mut self, [mut left, top]: [usize; 2], text: &str, size: RasterHeight, ink: [u8; 3]) {
        let raster = |letter| get_raster(letter, FontWeight::Regular, size);
        for letter in text.chars().filter_map(|letter| raster(letter).or_else(|| raster('?'))) {
            for (row, y) in letter.rows().zip(top..) {
                row.iter().zip(left..).for_each(|(&share, x)| self.ink([x, y], ink, share));
            }
            left += letter.width();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ends: [f64; 2]) -> String {
        let ticks = Ruler { name: "", ends }.ticks(101, 20);
        ticks.iter().map(|(pixel, label)| format!("{label}@{pixel} ")).collect()
    }

    #[test]
    fn ticks_are_round_and_tell_apart() {
        assert_eq!(labels([0.0, 1.0]), "0@0 0.2@20 0.4@40 0.6@60 0.8@80 1.0@100 ");
        assert_eq!(labels([130.0, -70.0]), "-50@90 0@65 50@40 100@15 ");
        assert_eq!(labels([-1e-5, 1.2e-5]), "-1.0e-5@0 -5e-6@23 0@45 5e-6@68 1.0e-5@91 ");
        assert_eq!(labels([3.0, 3.0]), "");
    }
}
