//! Colours in linear light, and the maps from values to them.

use std::sync::LazyLock;

use supercube_core::Interval;

/// Linear light, in which shading and averaging are right.
pub(super) type Rgb = [f32; 3];

pub(super) const PAPER: Rgb = [1.0; 3];
/// Missing samples have a grey that few maps come near.
pub(super) const MISSING: Rgb = [0.72; 3];

/// From lowland green through ochre to snow, ever lighter.
const TERRAIN: [[u8; 3]; 7] = [
    [58, 112, 94],
    [112, 148, 98],
    [170, 172, 112],
    [205, 182, 132],
    [220, 200, 170],
    [236, 228, 216],
    [255, 255, 255],
];

/// A map from values to colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ColourMap {
    /// Perceptually uniform, from purple through green to yellow.
    Viridis,
    /// Perceptually uniform, from black through red to cream.
    Magma,
    /// From black to white.
    #[cfg_attr(feature = "cli", value(alias = "gray"))]
    Grey,
    /// From blue through white to red, for values around zero.
    Diverging,
    /// From green through ochre to white, for heights.
    Terrain,
}

impl ColourMap {
    pub(super) fn at(self, share: f64) -> Rgb {
        let share = share.clamp(0.0, 1.0);
        from_srgb(match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(share).into_array(),
            Self::Magma => colorous::MAGMA.eval_continuous(share).into_array(),
            Self::Grey => [(255.0 * share).round() as u8; 3],
            Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - share).into_array(),
            Self::Terrain => {
                let along = share * (TERRAIN.len() - 1) as f64;
                let below = (along as usize).min(TERRAIN.len() - 2);
                let [a, b] = [below, below + 1].map(|stop| from_srgb(TERRAIN[stop]));
                return mix(a, b, (along - below as f64) as f32);
            }
        })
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
    static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
        std::array::from_fn(|code| match code as f32 / 255.0 {
            dark @ ..0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        })
    });
    colour.map(|code| LINEAR[usize::from(code)])
}

pub(super) fn to_srgb(colour: Rgb) -> [u8; 3] {
    colour.map(|light| {
        let code =
            if light < 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
        (255.0 * code).round() as u8
    })
}
