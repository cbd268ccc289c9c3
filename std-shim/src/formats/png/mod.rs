//! PNG, with the stored numbers as samples: no gamma, and rows from the top.

mod chunks;

use png::{BitDepth, ColorType, Decoder, DecodingError, Limits};

use super::codec::unpack_bits;
use super::input::Input;
use super::load::{Layout, Sink};
use super::{Dtype, Format, ReadOptions, Scalar, side_files, zeroed};
use crate::error::{CUT_SHORT, bail};
use crate::{Error, Result, Volume};

/// Deflate expands its input at most this many times.
const MOST_INFLATION: u64 = 1032;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let (mut volume, alpha) = read_channel(input, options)?;
    if alpha.is_some() && alpha != options.channel {
        let (mask, _) = read_channel(input, &ReadOptions { channel: alpha, ..Default::default() })?;
        volume = volume.masked(&mask, |alpha| alpha == 0.0)?;
    }
    side_files::apply_mask(input, volume, options)
}

/// The samples, and the channel that masks them.
fn read_channel(input: &Input, options: &ReadOptions) -> Result<(Volume, Option<usize>)> {
    let failed = |error| match error {
        DecodingError::IoError(error) => Error::from(error),
        error => Error::new(format!("the PNG is damaged ({error}); copy or export it again")),
    };
    let file = std::io::BufReader::new(input.cursor(0));
    let mut decoder = Decoder::new_with_limits(file, Limits { bytes: 1 << 28 });
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut reader = decoder.read_info().map_err(failed)?;
    let info = reader.info().clone();
    if info.animation_control.is_some_and(|animation| animation.num_frames > 1) {
        bail!("is an animation; save one frame as a PNG, or all as a TIFF stack");
    }
    let palette = info.palette.as_deref().filter(|_| info.color_type == ColorType::Indexed);
    let colours = palette.unwrap_or_default().as_chunks::<3>().0;
    let channels = match palette {
        Some(_) if colours.iter().any(|[r, g, b]| r != g || g != b) => 3,
        _ => info.color_type.samples(),
    };
    let scalar = if info.bit_depth == BitDepth::Sixteen { Scalar::U16 } else { Scalar::U8 };
    let shape = [info.width as usize, info.height as usize];
    let mut layout =
        Layout::new(Format::Png, Dtype::new(scalar, true), &shape).interleaved(channels);
    let alpha = matches!(channels, 2 | 4).then(|| channels - 1);
    if alpha.is_none() || alpha != options.channel {
        let bits = if palette.is_some() { 8 } else { info.bit_depth as u32 };
        chunks::apply(input, (1 << bits) - 1, &mut layout)?;
    }
    // On a map, what is transparent is missing, as GDAL has it. In a picture it need not be.
    let is_map = side_files::apply(input, &mut layout, false, options)?;
    let transparent = info.trns.as_deref();
    match transparent.filter(|_| info.color_type == ColorType::Grayscale) {
        Some(shade) if is_map => {
            let shade = shade.iter().take(2).fold(0.0, |sum, &byte| 256.0 * sum + f64::from(byte));
            layout.nodata.get_or_insert(shade);
        }
        _ if transparent.is_some() || (alpha.is_some() && alpha != options.channel && !is_map) => {
            layout.warn("transparent pixels count as samples; --nodata can mark their value");
        }
        _ => {}
    }
    let mut sink = Sink::new(layout, options)?;
    let row_bytes = info.raw_row_length() - 1;
    let image_bytes = row_bytes as u64 * u64::from(info.height);
    if image_bytes / MOST_INFLATION > input.len {
        bail!("{CUT_SHORT}");
    }

    let mut push_row = |row: &[u8]| {
        let mut numbers = unpack_bits(row, info.bit_depth as u32).take(shape[0]);
        match palette {
            Some(_) => numbers.try_for_each(|index| match colours.get(index as usize) {
                Some(colour) => sink.push(&colour[..channels]),
                None => bail!("a pixel lies outside the palette; export the PNG again"),
            }),
            None if (info.bit_depth as u8) < 8 => numbers.try_for_each(|n| sink.push(&[n as u8])),
            None => sink.push(row),
        }
    };
    if info.interlaced {
        let mut image = zeroed(image_bytes)?;
        reader.next_frame(&mut image).map_err(failed)?;
        image.chunks(row_bytes).try_for_each(&mut push_row)?;
    } else {
        while let Some(row) = reader.next_row().map_err(failed)? {
            push_row(row.data())?;
        }
    }
    Ok((sink.finish()?, alpha.filter(|_| is_map)))
}
