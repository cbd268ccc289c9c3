//! Samples with no header, plain or gzipped. Flags or the file's name give shape and type.

use super::input::Input;
use super::load::{Layout, Trailing};
use super::{Dtype, Format, ReadOptions, Scalar, shape_text};
use crate::error::bail;
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let (shape, dtype) = describe(input, options);
    let plain = fits(input, options) || !input.is_gzip();
    let likely = shape.clone().or_else(|| numbers_at_end(&input.name()));
    let advice = || if plain { shapes_that_fit(input.len, &likely, dtype) } else { String::new() };
    let (Some(shape), Some(dtype)) = (&shape, dtype) else {
        bail!(
            "not in a known format; if it holds raw samples, give --shape X,Y,Z and --dtype{}",
            advice()
        );
    };
    let mut layout = Layout::new(Format::Raw, dtype, shape).with_roles_from(options)?;
    if let Some(header) = input.with_extension("hdr").or_else(|| input.with_suffix(".hdr")) {
        let path = header.path.display();
        layout.warn(format_args!("{path} may give its place, scale or mark, and is not read"));
    }
    if plain && !fits(input, options) {
        let (text, needed, present) = (shape_text(shape), byte_count(shape, dtype), input.len);
        bail!("has {present} bytes, but {text} samples of {dtype} take {needed}{}", advice());
    }
    layout.load(if plain { input.plain(0) } else { input.stream() }, Trailing::Nothing, options)
}

/// Whether the flags and the name account for the file's size exactly, leaving no room for a
/// header. Samples can look like any format's signature, so this is asked first.
pub(super) fn fits(input: &Input, options: &ReadOptions) -> bool {
    let (Some(shape), Some(dtype)) = describe(input, options) else { return false };
    byte_count(&shape, dtype) == u128::from(input.len)
}

fn byte_count(shape: &[usize], dtype: Dtype) -> u128 {
    shape.iter().fold(dtype.size() as u128, |bytes, &size| bytes.saturating_mul(size as u128))
}

fn describe(input: &Input, options: &ReadOptions) -> (Option<Vec<usize>>, Option<Dtype>) {
    let name = input.name();
    let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    let shape = words.iter().find_map(|word| {
        let sizes = word.trim_start_matches(char::is_alphabetic).split('x');
        let sizes: Vec<usize> = sizes.map(|size| size.parse().ok()).collect::<Option<_>>()?;
        (sizes.len() > 1).then_some(sizes)
    });
    // Words such as "f4" or "int" are too often part of a name to count as a type.
    let is_type = |word: &&&str| {
        ["8", "16", "32", "64"].iter().any(|bits| word.contains(bits)) && **word != "f8"
            || ["float", "double", "uchar", "ushort"].contains(word)
    };
    let dtype = words.iter().rev().filter(is_type).find_map(|word| word.parse::<Dtype>().ok());
    let big_endian = words.iter().any(|word| ["be", "bigendian", "msb"].contains(word));
    let dtype = dtype.map(|dtype| Dtype::new(dtype.scalar, dtype.big_endian || big_endian));
    (options.shape.clone().or(shape), options.dtype.or(dtype))
}

/// The sizes in a name such as `vorticity.128_128_41`. They could as well be a date, so they are
/// only ever suggested.
fn numbers_at_end(name: &str) -> Option<Vec<usize>> {
    let numbers: Vec<usize> = name.split(['_', '.', '-']).flat_map(str::parse).collect();
    Some(numbers.last_chunk::<3>()?.to_vec())
}

/// The end of a message: the likeliest shapes and types that take exactly `bytes`.
fn shapes_that_fit(bytes: u64, shape: &Option<Vec<usize>>, dtype: Option<Dtype>) -> String {
    let common = [Scalar::U8, Scalar::U16, Scalar::F32, Scalar::F64].map(Dtype::little);
    let mut found = Vec::new();
    let mut offer = |shape: &[usize], dtype: Dtype| {
        let text = format!("{} {dtype}", shape_text(shape));
        if bytes > 0 && byte_count(shape, dtype) == u128::from(bytes) && !found.contains(&text) {
            found.push(text);
        }
    };
    if let Some(shape) = shape {
        common.iter().for_each(|&dtype| offer(shape, dtype));
    }
    for dtype in dtype.map_or(common.to_vec(), |dtype| vec![dtype]) {
        let count = (bytes / dtype.size() as u64) as usize;
        let (cube, square) = ((count as f64).cbrt().round() as usize, count.isqrt());
        offer(&[cube; 3], dtype);
        for axis in (0..shape.as_ref().map_or(0, Vec::len)).rev() {
            let mut changed = shape.clone().unwrap_or_default();
            changed[axis] = 1;
            changed[axis] = (count as u128 / byte_count(&changed, common[0]).max(1)) as usize;
            offer(&changed, dtype);
        }
        offer(&[square; 2], dtype);
        let square_slices = (2..=square).filter(|side| count.is_multiple_of(side * side));
        let shapes = square_slices.map(|side| [side, side, count / (side * side)]);
        let aspect = |&[side, _, depth]: &[usize; 3]| 16 * side.max(depth) / side.min(depth);
        if let Some(shape) = shapes.min_by_key(aspect).filter(|shape| aspect(shape) <= 16 * 16) {
            offer(&shape, dtype);
        }
    }
    found.truncate(8);
    match (found.is_empty(), dtype) {
        (false, _) => format!("; these would fit: {}", found.join(", ")),
        (true, Some(dtype)) if bytes.is_multiple_of(dtype.size() as u64) => {
            format!("; a shape whose sizes multiply to {} would fit", bytes / dtype.size() as u64)
        }
        (true, Some(dtype)) => format!("; no shape of {dtype} fits, so the file may be cut short"),
        (true, None) => String::new(),
    }
}
