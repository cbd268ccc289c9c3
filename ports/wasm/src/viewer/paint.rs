//! Values as pixels, in the colours and the relief of `supercube render`.

use core::array;

use supercube_core::look::{Palette, Relief, Rgb, from_srgb, to_srgb};

use crate::api::{Status, input, output, report};

const SHADES: usize = 1024;
/// Enough steps of linear light to reach every sRGB code.
const LIGHTS: usize = 4096;

/// Writes RGBA for the values, and leaves missing ones clear. With relief, `cells` is the number of
/// them across the picture, and otherwise 0.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_paint(
    values: *const f32,
    pixels: *mut [u8; 4],
    width: usize,
    height: usize,
    palette: usize,
    low: f64,
    high: f64,
    cells: f64,
) -> Status {
    report(|| unsafe {
        let (values, pixels) = (input(values, width * height)?, output(pixels, width * height)?);
        let palette = Palette::ALL.get(palette).ok_or(Status::Invalid)?;
        let colours: [Rgb; SHADES] =
            array::from_fn(|shade| palette.at(shade as f64 / (SHADES - 1) as f64, from_srgb));
        let codes: [u8; LIGHTS] =
            array::from_fn(|light| to_srgb(light as f32 / (LIGHTS - 1) as f32));
        let relief = (cells > 0.0).then(|| Relief::new([width, height], cells, |at| values[at]));
        let shades_a_unit = (SHADES - 1) as f64 / (high - low);
        for (at, (pixel, &value)) in pixels.iter_mut().zip(values).enumerate() {
            let shade = ((f64::from(value) - low) * shades_a_unit + 0.5) as usize;
            let colour = colours[shade.min(SHADES - 1)];
            let [r, g, b] = (relief.as_ref().map_or(colour, |relief| relief.shade(at, colour)))
                .map(|light| codes[((light * (LIGHTS - 1) as f32 + 0.5) as usize).min(LIGHTS - 1)]);
            *pixel = if value.is_nan() { [0; 4] } else { [r, g, b, 255] };
        }
        Ok(())
    })
}
