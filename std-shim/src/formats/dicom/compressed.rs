//! The compressions of DICOM's pixels, each of which gives the stored numbers of one frame.

use jpeg2k::{DecodeParameters, Image};

use super::pixels::{Frame, Picture};
use crate::error::{bail, quoted};
use crate::formats::codec::{damaged, unpack_runs};
use crate::formats::jpeg::{self, Size};
use crate::formats::{Dtype, Scalar};
use crate::{Error, Result};

pub(super) type Decoder = fn(&[u8], Picture) -> Result<Frame>;

/// The decoder for a transfer syntax.
pub(super) fn decoder(syntax: &str) -> Result<Decoder> {
    Ok(match syntax.strip_prefix("1.2.840.10008.1.2.").unwrap_or_default() {
        "5" => runs,
        "4.50" | "4.51" | "4.57" | "4.70" => {
            |data, picture| Ok(shorts(&jpeg::decode(data, size(picture))?))
        }
        "4.80" | "4.81" => jpeg_ls,
        "4.90" | "4.91" => jpeg_2000,
        other => {
            let is_high_throughput = matches!(other, "4.201" | "4.202" | "4.203");
            let name =
                if is_high_throughput { "high-throughput JPEG 2000" } else { &quoted(syntax) };
            bail!("{name} compression is not supported; undo it, as with gdcmconv --raw")
        }
    })
}

fn size(Picture { columns, rows, samples, .. }: Picture) -> Size {
    Size { width: columns, height: rows, channels: samples }
}

fn shorts(numbers: &[u16]) -> Frame {
    let bytes = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    Frame { bytes, dtype: Dtype::little(Scalar::U16), planar: false }
}

/// Each byte of each sample has a segment of its own, the highest byte first.
fn runs(data: &[u8], picture: Picture) -> Result<Frame> {
    let (size, pixels) = (picture.scalar.size(), picture.columns * picture.rows);
    let table = Dtype::little(Scalar::U32).numbers(data.get(..64).unwrap_or_default());
    let count = picture.samples * size;
    if count > 15 || table.first() != Some(&(count as f64)) {
        return Err(damaged("the number of segments is wrong"));
    }
    let segment = |index: usize| {
        let end = if index + 1 < count { table[index + 2] as usize } else { data.len() };
        let bytes =
            unpack_runs(data.get(table[index + 1] as usize..end).unwrap_or_default(), pixels)?;
        if bytes.len() == pixels { Ok(bytes) } else { Err(damaged("a segment is cut short")) }
    };
    let segments: Vec<_> = (0..count).map(segment).collect::<Result<_>>()?;
    let planes = segments.chunks(size);
    let bytes = planes.flat_map(|p| (0..pixels).flat_map(move |at| p.iter().map(move |s| s[at])));
    Ok(Frame { bytes: bytes.collect(), dtype: Dtype::new(picture.scalar, true), planar: true })
}

fn jpeg_ls(data: &[u8], picture: Picture) -> Result<Frame> {
    let Picture { columns, rows, samples, .. } = picture;
    if samples != 1 {
        bail!("JPEG-LS in colour is not supported; undo it, as with gdcmconv --raw");
    }
    size(picture).check(columns, rows, samples)?;
    let (numbers, ..) = jpegls::decode(data, columns as u32, rows as u32).map_err(|error| {
        Error::new(format!("its JPEG-LS cannot be read ({error}); try gdcmconv --raw"))
    })?;
    Ok(shorts(&numbers))
}

fn jpeg_2000(data: &[u8], picture: Picture) -> Result<Frame> {
    // The codestream may be wrapped in a JP2 file. Its first segment gives the sizes: the far
    // corner at 8, the first one at 16, a tile's at 24, and the channels from 40 on.
    let start = data.windows(4).position(|start| start == b"\xff\x4f\xff\x51");
    let stream = &data[start.unwrap_or(data.len())..];
    let Some((header, channels)) = stream.split_at_checked(42) else {
        return Err(damaged("no JPEG 2000 codestream"));
    };
    let sizes = Dtype::new(Scalar::U32, true).numbers(&header[8..32]);
    let [width, height] = [0, 1].map(|axis| (sizes[axis] - sizes[2 + axis]) as usize);
    size(picture).check(
        width,
        height,
        usize::from(u16::from_be_bytes([header[40], header[41]])),
    )?;
    // Each channel has a byte with its sign and its bits less one, and its two steps.
    let channels = channels.as_chunks::<3>().0.get(..picture.samples).unwrap_or_default();
    let depth = channels.first().map_or(u8::MAX, |[depth, ..]| *depth);
    let tiles = (sizes[0] / sizes[4]).ceil() * (sizes[1] / sizes[5]).ceil();
    if depth & 0x7f > 15 || channels.iter().any(|own| *own != [depth, 1, 1]) || tiles > 4096.0 {
        bail!("this kind of JPEG 2000 is not supported; undo it, as with gdcmconv --raw");
    }
    let image =
        Image::from_bytes_with(stream, DecodeParameters::new().strict(true)).map_err(damaged)?;
    let planes = image.components().iter().flat_map(|plane| plane.data());
    Ok(Frame { planar: true, ..shorts(&Vec::from_iter(planes.map(|&number| number as u16))) })
}
