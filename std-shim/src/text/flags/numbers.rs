//! Flags that are numbers, sizes and lists.

use std::str::FromStr;

use crate::error::{bail, quoted};
use crate::text::number::{may_group_thousands, number};
use crate::{Error, Goal, Result};

/// Reads a finite number such as `-3`, `1e-3`, `0.5` or `0,5`.
pub(crate) fn parse_number(text: &str) -> Result<f64> {
    let text = text.trim();
    if may_group_thousands(text) {
        let (whole, decimal) = (text.replace(',', ""), text.replace(',', "."));
        bail!("{} is ambiguous; write {whole} or {decimal}", quoted(text));
    }
    match number(&text.replace(',', ".").replace('_', "")) {
        Some(value) if value.is_finite() => Ok(value),
        _ => bail!("{} is not a finite number; write it like 0.5, -3 or 1e-3", quoted(text)),
    }
}

/// As [`parse_number`] where other commands take a list, so that `40,80` must not pass for 40.8.
pub(crate) fn parse_single(text: &str) -> Result<f64> {
    if text.contains(',') {
        bail!("{} could be a list; give one number, with a point for decimals", quoted(text));
    }
    parse_number(text)
}

/// Reads finite numbers with commas, semicolons or spaces between them: `-1.5,0,2e3`.
pub(crate) fn parse_numbers(text: &str) -> Result<Vec<f64>> {
    let text = text.trim().trim_start_matches(['(', '[']).trim_end_matches([')', ']']);
    match [';', ','].into_iter().find(|&separator| text.contains(separator)) {
        Some(separator) => text.split(separator).map(parse_number).collect(),
        None if text.is_empty() => bail!("the list is empty; write it like 1,2.5,-3"),
        None => text.split_whitespace().map(parse_number).collect(),
    }
}

/// Reads a shape, x first: `256,256,128` or `256x256x128`.
pub(crate) fn parse_shape(text: &str) -> Result<Vec<usize>> {
    let sizes = parse_numbers(&text.replace(['x', 'X', '×'], ",")).unwrap_or_default();
    if sizes.is_empty() || sizes.iter().any(|&size| size < 1.0 || size.fract() != 0.0) {
        bail!("{} is not a shape; write whole numbers, x first, like 256,256,128", quoted(text));
    }
    Ok(sizes.into_iter().map(|size| size as usize).collect())
}

/// Reads a count of bytes such as `4096`, `64KB`, `64 KiB` or `1.5 MB`.
///
/// KB, MB, GB and TB are powers of 1000, and KiB, MiB, GiB and TiB are powers of 1024.
pub(crate) fn parse_bytes(text: &str) -> Result<u64> {
    let digits = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = text.trim()[digits.len()..].to_ascii_lowercase();
    let prefix = unit.trim_end_matches("bytes").trim_end_matches("byte").trim_end_matches('b');
    let (prefix, base) = prefix.strip_suffix('i').map_or((prefix, 1000u64), |p| (p, 1024));
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let Some(power) = power.filter(|_| !digits.is_empty()) else {
        bail!("{} is not a size; write it like 4096, 64KB or 1.5 MiB", quoted(text));
    };
    // 4.1 MB is a hair under 4100000 in binary arithmetic.
    let bytes = parse_number(digits)? * base.pow(power as u32) as f64 * (1.0 + f64::EPSILON);
    if !(0.0..u64::MAX as f64).contains(&bytes) {
        bail!("{} is not a possible size; write it like 4096, 64KB or 1.5 MiB", quoted(text));
    }
    Ok(bytes as u64)
}

/// A number that is not negative, or a percentage of something: `1e-3`, `0.5%`, `0.5 %`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    /// The number itself.
    Absolute(f64),
    /// So many hundredths of a whole.
    Percent(f64),
}

impl Amount {
    /// The number, with a percentage taken of `whole`.
    pub fn of(self, whole: f64) -> f64 {
        match self {
            Self::Absolute(amount) => amount,
            Self::Percent(percent) => whole * percent / 100.0,
        }
    }

    /// The number of wavelets that `--keep` asks for, of a field with so many samples.
    pub fn as_wavelets(self, samples: u64) -> Result<u64> {
        if matches!(self, Self::Absolute(count) if count.fract() != 0.0) {
            bail!("--keep takes a whole number of wavelets, or a percentage such as 1%");
        }
        Ok(self.of(samples as f64).round() as u64)
    }

    /// The goal of a build that has this as its largest error.
    pub fn as_max_error(self) -> Goal {
        match self {
            Self::Absolute(error) => Goal::MaxError(error),
            Self::Percent(percent) => Goal::MaxErrorPercent(percent),
        }
    }
}

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let percent = text.trim().strip_suffix('%');
        let value = parse_number(percent.unwrap_or(text))?;
        if value < 0.0 {
            bail!("{} is negative; give 0 or more", quoted(text));
        }
        Ok(if percent.is_some() { Self::Percent(value) } else { Self::Absolute(value) })
    }
}

/// Reads a number, which may be infinite or NaN.
pub(crate) fn parse_nodata(text: &str) -> Result<f64> {
    text.trim().parse().or_else(|_| parse_single(text))
}

/// Reads `V[,V...]`, and keeps each value once.
pub(crate) fn parse_values(text: &str) -> Result<Vec<f32>> {
    let mut values = Vec::new();
    for value in parse_numbers(text)?.into_iter().map(|value| value as f32) {
        if !value.is_finite() {
            bail!("{} is past the range of a field's values", quoted(text));
        } else if !values.contains(&value) {
            values.push(value);
        }
    }
    Ok(values)
}

pub(crate) fn parse_array<const N: usize>(text: &str) -> Result<[f64; N]> {
    let wanted =
        if N == 1 { "one number".into() } else { format!("{N} numbers with commas between") };
    parse_numbers(text)?.try_into().map_err(|_| Error::new(format_args!("write {wanted}")))
}

pub(crate) fn parse_blend(text: &str) -> Result<f32> {
    match parse_number(text)? as f32 {
        blend @ 1.0..=f32::MAX => Ok(blend),
        _ => bail!("write a factor of 1 or more, such as 2"),
    }
}

pub(crate) fn parse_time(text: &str) -> Result<f32> {
    match parse_number(text)? as f32 {
        time @ 0.0..=1.0 => Ok(time),
        _ => bail!("write a time from 0 to 1"),
    }
}
