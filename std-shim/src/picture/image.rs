//! Pixels, and the PNG file that holds them.

use std::io::BufWriter;
use std::path::Path;

use super::colour::{Rgb, to_srgb};
use crate::output::write_atomically;
use crate::{Error, Result, threads};

/// An image in sRGB.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub(super) size: [usize; 2],
    pub(super) pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// The width and the height in pixels, with the title and the scale.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// Red, green and blue of each pixel, row by row from the top left.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// Writes a PNG file, which appears only when it is complete.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, |file| {
            let [width, height] = self.size.map(|side| side as u32);
            let mut encoder = png::Encoder::new(BufWriter::new(file), width, height);
            encoder.set_color(png::ColorType::Rgb);
            let written = encoder.write_header().and_then(|mut writer| {
                writer.write_image_data(self.pixels.as_flattened())?;
                writer.finish()
            });
            written.map_err(|error| match error {
                png::EncodingError::IoError(error) => error.into(),
                error => Error::new(error),
            })
        })
    }

    /// A picture from each pixel's colour, on all cores.
    pub(super) fn from_fn(size: [usize; 2], colour: &(dyn Fn([usize; 2]) -> Rgb + Sync)) -> Self {
        Self { size, pixels: raster(size, || (), |(), at| to_srgb(colour(at))) }
    }
}

/// Something for each pixel, on all cores. Each row has a state of its own.
pub(super) fn raster<S, T: Send>(
    [width, height]: [usize; 2],
    state: impl Fn() -> S + Sync,
    pixel: impl Fn(&mut S, [usize; 2]) -> T + Sync,
) -> Vec<T> {
    let row: &(dyn Fn(usize) -> Vec<T> + Sync) = &|y| {
        let mut state = state();
        (0..width).map(|x| pixel(&mut state, [x, y])).collect()
    };
    let mut all = Vec::with_capacity(width * height);
    threads::map(0..height, row).into_iter().for_each(|mut row| all.append(&mut row));
    all
}
