//! Colours in linear light, and the maps from values to them.

use std::sync::LazyLock;

use supercube_core::Interval;
pub(super) use supercube_core::look::Rgb;
use supercube_core::look::{self, Palette};

pub(super) const PAPER: Rgb = [1.0; 3];
/// Missing samples have a grey that few maps come near.
pub(super) const MISSING: Rgb = [0.72; 3];

static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|code| look::from_srgb(code as u8)));

/// A map from values to colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourMap {
    /// Perceptually uniform, from purple through green to yellow.
    Viridis,
    /// Perceptually uniform, from black through red to cream.
    Magma,
    /// From black to white.
    Grey,
    /// From blue through white to red, for values around zero.
    Diverging,
    /// From green through ochre to white, for heights.
    Terrain,
}

impl ColourMap {
    /// Each at the number of its [`Palette`].
    const ALL: [Self; 5] = [Self::Viridis, Self::Magma, Self::Grey, Self::Diverging, Self::Terrain];

    pub(super) fn suiting(has_relief: bool) -> Self {
        Self::ALL[Palette::suiting(has_relief) as usize]
    }

    pub(super) fn at(self, share: f64) -> Rgb {
        Palette::ALL[self as usize].at(share, |code| LINEAR[usize::from(code)])
    }
}

/// A colour map over a range of values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub map: ColourMap,
    pub range: Interval,
}

impl Scale {
    pub fn ends(&self) -> [f64; 2] {
        [self.range.low, self.range.high].map(f64::from)
    }

    pub fn colour(&self, value: f32) -> Rgb {
        let [low, high] = self.ends();
        let share = (f64::from(value) - low) / (high - low);
        if share.is_nan() { MISSING } else { self.map.at(share) }
    }
}

/// The colour of a level's cells: warm where they are fine, and cool where they are coarse.
pub(super) fn of_level(level: u32) -> Rgb {
    const LEVELS: [[u8; 3]; 9] = [
        [214, 72, 78],
        [246, 142, 82],
        [252, 212, 120],
        [196, 226, 146],
        [108, 196, 166],
        [72, 152, 196],
        [118, 112, 190],
        [176, 150, 206],
        [214, 204, 226],
    ];
    from_srgb(LEVELS[(level as usize).min(LEVELS.len() - 1)])
}

pub(super) fn mix(a: Rgb, b: Rgb, share: f32) -> Rgb {
    [0, 1, 2].map(|channel| a[channel] + share * (b[channel] - a[channel]))
}

pub(super) fn mean<const N: usize>(colours: [Rgb; N]) -> Rgb {
    [0, 1, 2].map(|channel| colours.iter().map(|colour| colour[channel]).sum::<f32>() / N as f32)
}

pub(super) fn from_srgb(colour: [u8; 3]) -> Rgb {
    colour.map(|code| LINEAR[usize::from(code)])
}

pub(super) fn to_srgb(colour: Rgb) -> [u8; 3] {
    colour.map(look::to_srgb)
}
