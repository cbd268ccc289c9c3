//! The maps from values to colours.

/// Linear light, in which shading and averaging are right.
pub type Rgb = [f32; 3];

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

/// The maps that `supercube::picture::ColourMap` describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Palette {
    Viridis,
    Magma,
    Grey,
    Diverging,
    Terrain,
}

impl Palette {
    /// Each at its own number.
    pub const ALL: [Self; 5] =
        [Self::Viridis, Self::Magma, Self::Grey, Self::Diverging, Self::Terrain];

    /// The colours of a field's values, unless the user chooses others.
    pub fn suiting(has_relief: bool) -> Self {
        if has_relief { Self::Terrain } else { Self::Viridis }
    }

    /// The colour at a share from 0 to 1. `linear` is [`from_srgb`], or a table of it.
    pub fn at(self, share: f64, linear: impl Fn(u8) -> f32) -> Rgb {
        let share = share.clamp(0.0, 1.0);
        let codes = match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(share).into_array(),
            Self::Magma => colorous::MAGMA.eval_continuous(share).into_array(),
            Self::Grey => [libm::round(255.0 * share) as u8; 3],
            Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - share).into_array(),
            Self::Terrain => {
                let along = share * (TERRAIN.len() - 1) as f64;
                let below = (along as usize).min(TERRAIN.len() - 2);
                let [a, b] = [below, below + 1].map(|stop| TERRAIN[stop].map(&linear));
                return [0, 1, 2].map(|c| a[c] + (along - below as f64) as f32 * (b[c] - a[c]));
            }
        };
        codes.map(linear)
    }
}

/// The linear light of an sRGB code.
pub fn from_srgb(code: u8) -> f32 {
    match f32::from(code) / 255.0 {
        dark @ ..0.04045 => dark / 12.92,
        light => libm::powf((light + 0.055) / 1.055, 2.4),
    }
}

/// The reverse of [`from_srgb`].
pub fn to_srgb(light: f32) -> u8 {
    let code = match light {
        ..0.003_130_8 => 12.92 * light,
        _ => 1.055 * libm::powf(light, 1.0 / 2.4) - 0.055,
    };
    libm::roundf(255.0 * code) as u8
}
