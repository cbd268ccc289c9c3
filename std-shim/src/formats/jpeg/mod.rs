//! JPEG inside TIFF and DICOM. The container says what the channels are, so nothing is guessed.

mod lossless;

use jpeg_decoder::{CodingProcess, ColorTransform, Decoder, PixelFormat};

use super::codec::damaged;
use crate::error::bail;
use crate::{Error, Result};

/// Decoders allocate for the whole image before they read any of it.
const MOST_PIXELS: usize = 1 << 25;

/// The size that the container declares. An image may have fewer rows.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
}

impl Size {
    /// Checks the size that a compressed image's own header gives.
    pub fn check(self, width: usize, height: usize, channels: usize) -> Result<()> {
        if (width, channels) != (self.width, self.channels) || height > self.height {
            return Err(damaged("the JPEG image is not of the declared size"));
        }
        if width.saturating_mul(height) > MOST_PIXELS {
            bail!("holds a JPEG image of over 2^25 pixels; decompress the file first");
        }
        Ok(())
    }
}

/// The stored numbers of a baseline or lossless image, with a pixel's channels side by side.
pub(super) fn decode(data: &[u8], size: Size) -> Result<Vec<u16>> {
    let failed = |error| match error {
        jpeg_decoder::Error::Unsupported(feature) => Error::new(format!(
            "this kind of JPEG ({feature:?}) is not supported; decompress the file first"
        )),
        error => damaged(error),
    };
    let mut decoder = Decoder::new(data);
    decoder.read_info().map_err(failed)?;
    let info = decoder.info().ok_or_else(|| damaged("no JPEG frame"))?;
    if info.coding_process == CodingProcess::Lossless {
        return lossless::decode(data, size);
    }
    // Asked for no transform, the crate mixes up the channels. It leaves RGB as it is, and only
    // inverts CMYK, which is undone here.
    let (channels, transform, inversion) = match info.pixel_format {
        PixelFormat::RGB24 => (3, ColorTransform::RGB, 0),
        PixelFormat::CMYK32 => (4, ColorTransform::CMYK, 255),
        PixelFormat::L8 | PixelFormat::L16 => (1, ColorTransform::Grayscale, 0),
    };
    size.check(info.width.into(), info.height.into(), channels)?;
    decoder.set_color_transform(transform);
    Ok(decoder.decode().map_err(failed)?.iter().map(|byte| u16::from(byte ^ inversion)).collect())
}

/// Turns a pixel of 8-bit Y, Cb and Cr into RGB, by ITU-R BT.601 at full range.
pub(super) fn to_rgb([y, cb, cr]: [f64; 3]) -> [f64; 3] {
    let (blue, red) = (cb - 128.0, cr - 128.0);
    let rgb = [y + 1.402 * red, y - 0.344_136 * blue - 0.714_136 * red, y + 1.772 * blue];
    rgb.map(|channel| channel.round().clamp(0.0, 255.0))
}
