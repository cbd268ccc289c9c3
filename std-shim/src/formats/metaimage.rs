//! ITK's MetaImage: `.mha` with attached data, `.mhd` with detached.

use std::io::BufRead;

use supercube_core::{CoordinateSystem, Placement};

use super::header::{Fields, is_space, read_all_words};
use super::input::{Input, Stream};
use super::load::{Layout, Role, Sink, Trailing};
use super::world::{padded, scaled};
use super::{Dtype, Format, ReadOptions, Scalar, detached};
use crate::error::{bail, quoted};
use crate::{Result, Volume};

/// The fields that are read. Any other is a free note, and may come twice.
const FIELDS: &str = "NDims DimSize ElementType ElementNumberOfChannels BinaryData CompressedData \
    BinaryDataByteOrderMSB ElementByteOrderMSB HeaderSize ElementSpacing ElementSize Offset \
    Position Origin TransformMatrix Rotation Orientation DistanceUnits ElementDataFile \
    ElementToIntensityFunctionSlope ElementToIntensityFunctionOffset";

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut header = input.text()?;
    let fields = read_header(&mut header)?;
    let is_text = flag(&fields, "BinaryData")? == Some(false);
    let compressed = flag(&fields, "CompressedData")? == Some(true);
    let skip = fields.number::<i64>("HeaderSize")?.unwrap_or(0);
    let layout = layout(&fields)?;
    let mut sink =
        if is_text { Sink::for_values(layout, options) } else { Sink::new(layout, options) }?;

    let files = match fields.require("ElementDataFile")? {
        local if local.eq_ignore_ascii_case("LOCAL") => Vec::new(),
        field => detached::file_names(field, &mut header)?,
    };
    let values = detached::share(sink.total_values(), files.len().max(1))?;
    let bytes = sink.total_bytes() / files.len().max(1) as u64;
    let mut read_part = |mut stream: Stream| {
        let skip = match (skip, stream.place()) {
            (-1, Some((file, at))) if !compressed => (file.len - at).saturating_sub(bytes),
            (0.., Some((_, at))) => (skip as u64).saturating_sub(at),
            (-1 | 0, _) => 0,
            _ => return Err(fields.invalid("HeaderSize")),
        };
        stream.skip(skip)?;
        if compressed {
            let is_gzip = stream.fill_buf()?.starts_with(&[0x1f, 0x8b]);
            stream = if is_gzip { stream.gunzip() } else { stream.unzlib() };
        }
        match skip {
            _ if is_text => read_all_words(stream, values, is_space, &mut sink),
            0 => sink.take_all(stream, bytes, Trailing::Nothing),
            _ => sink.take_all(stream, bytes, Trailing::Anything),
        }
    };
    if files.is_empty() {
        read_part(header)?;
    }
    for name in files {
        read_part(input.companion(name)?.plain(0))?;
    }
    sink.finish()
}

/// Reads up to `ElementDataFile`, which is always the last field.
fn read_header(stream: &mut Stream) -> Result<Fields> {
    let mut fields = Fields::default();
    for number in 1u64.. {
        let Some(line) = stream.line()? else { break };
        if line.is_empty() || line.starts_with('#') || line.starts_with("//") {
            continue;
        }
        let Some((name, value)) = line.split_once('=').or_else(|| line.split_once(':')) else {
            bail!("line {number} of the header, {}, is not \"field = value\"", quoted(&line));
        };
        if FIELDS.split(' ').any(|known| known.eq_ignore_ascii_case(&name.replace([' ', '\t'], "")))
        {
            fields.insert(name, value)?;
        }
        if fields.get("ElementDataFile").is_some() {
            break;
        }
    }
    Ok(fields)
}

fn flag(fields: &Fields, name: &str) -> Result<Option<bool>> {
    match fields.get(name).map(str::to_ascii_lowercase).as_deref() {
        None => Ok(None),
        Some("true" | "t" | "1") => Ok(Some(true)),
        Some("false" | "f" | "0") => Ok(Some(false)),
        Some(_) => Err(fields.invalid(name)),
    }
}

fn layout(fields: &Fields) -> Result<Layout> {
    let count @ 1..=10 = fields.required_number("NDims")? else {
        return Err(fields.invalid("NDims"));
    };
    let name = fields.require("ElementType")?.to_ascii_uppercase();
    let scalar = match name.trim_start_matches("MET_").trim_end_matches("_ARRAY") {
        "LONG" => Scalar::I32,
        "ULONG" => Scalar::U32,
        "LONG_LONG" => Scalar::I64,
        "ULONG_LONG" => Scalar::U64,
        name => Scalar::named(name).ok_or_else(|| fields.invalid("ElementType"))?,
    };
    let order = flag(fields, "BinaryDataByteOrderMSB")?.or(flag(fields, "ElementByteOrderMSB")?);
    let sizes: Vec<usize> = fields.required_numbers("DimSize", count)?;
    let (spatial, others) = sizes.split_at(count.min(3));
    let layout = Layout::new(Format::MetaImage, Dtype::new(scalar, order == Some(true)), spatial)
        .interleaved(fields.number("ElementNumberOfChannels")?.unwrap_or(1));
    let mut layout = others.iter().fold(layout, |layout, &size| layout.then(Role::Frame, size));
    let slope = fields.number("ElementToIntensityFunctionSlope")?.filter(|&slope| slope != 0.0);
    let intercept = fields.number("ElementToIntensityFunctionOffset")?;
    layout.scale = Some((slope.unwrap_or(1.0), intercept.unwrap_or(0.0)));
    layout.set_world_units(fields.get("DistanceUnits").filter(|&unit| unit != "?").as_slice());
    Ok(Layout { placement: placement(fields, count)?, ..layout })
}

fn placement(fields: &Fields, count: usize) -> Result<Placement> {
    // Each field has several names. Writers also give three numbers for a 2D image.
    let first_of = |names: &[&str], least: usize| {
        let Some(name) = names.iter().find(|name| fields.get(name).is_some()) else {
            return Ok(Vec::new());
        };
        fields.list::<f64>(name)?.filter(|list| list.len() >= least).ok_or(fields.invalid(name))
    };
    let spacing = padded(&first_of(&["ElementSpacing", "ElementSize"], count)?, 1.0);
    let origin = padded(&first_of(&["Offset", "Position", "Origin"], count)?, 0.0);
    let matrix = first_of(&["TransformMatrix", "Rotation", "Orientation"], count * count)?;
    let mut placement = Placement::aligned(origin, spacing).with_system(CoordinateSystem::Lps);
    for (axis, direction) in matrix.chunks(matrix.len().isqrt().max(1)).take(3).enumerate() {
        placement.axes[axis] = scaled(padded(direction, 0.0), spacing[axis]);
    }
    Ok(placement)
}
