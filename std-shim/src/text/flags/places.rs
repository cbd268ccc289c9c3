//! Flags that name a place in a grid, in its levels or among its values.

use std::str::FromStr;

#[cfg(feature = "contours")]
use supercube_core::contours::{Base, ContourOptions};
use supercube_core::surface::AxisSlice;
use supercube_core::{Interval, Region};

use super::{parse_numbers, parse_single, parse_values};
use crate::error::{bail, quoted};
use crate::{Error, Result};

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

/// Reads `V` or `LOW:HIGH`.
pub(crate) fn parse_interval(text: &str) -> Result<Interval> {
    let (low, high) = text.split_once(':').unwrap_or((text, text));
    let (low, high) = (parse_single(low)? as f32, parse_single(high)? as f32);
    if low > high {
        bail!("{} runs backwards; write the lower value first", quoted(text));
    }
    Ok(Interval { low, high })
}

/// A box or a ball, before the number of axes is known.
#[derive(Clone, Debug)]
pub(crate) struct RegionFlag {
    is_ball: bool,
    numbers: Vec<f32>,
}

impl FromStr for RegionFlag {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (kind, numbers) = text.split_once(':').unwrap_or_default();
        let is_ball = match kind.trim().to_lowercase().as_str() {
            "ball" => true,
            "box" => false,
            _ => {
                bail!("{} is no region; write box:X0,Y0,Z0,X1,Y1,Z1 or ball:X,Y,Z,R", quoted(text))
            }
        };
        Ok(Self {
            is_ball,
            numbers: parse_numbers(numbers)?.into_iter().map(|number| number as f32).collect(),
        })
    }
}

impl RegionFlag {
    pub fn region<const D: usize>(&self) -> Result<Region<D>> {
        let point = |start: usize| std::array::from_fn(|axis| self.numbers[start + axis]);
        match (self.is_ball, self.numbers.len()) {
            (true, count) if count == D + 1 && self.numbers[D] >= 0.0 => {
                Ok(Region::Ball { centre: point(0), radius: self.numbers[D] })
            }
            (false, count) if count == 2 * D => {
                let (a, b): ([f32; D], [f32; D]) = (point(0), point(D));
                let pick = |f: fn(f32, f32) -> f32| std::array::from_fn(|axis| f(a[axis], b[axis]));
                Ok(Region::Box { min: pick(f32::min), max: pick(f32::max) })
            }
            (true, _) => bail!(
                "a ball in a {D}D field takes {D} coordinates and a radius that is not negative"
            ),
            (false, count) => {
                bail!("a box in a {D}D field takes {} coordinates, not {count}", 2 * D)
            }
        }
    }
}

pub(crate) fn parse_span(text: &str) -> Result<Interval> {
    let span = parse_interval(text)?;
    if span.low == span.high {
        bail!("write two different values, as in 10:20");
    }
    Ok(span)
}

pub(crate) fn parse_up(text: &str) -> Result<[f64; 3]> {
    let (sign, name) = text.strip_prefix('-').map_or((1.0, text), |name| (-1.0, name));
    let Some(axis) = parse_axis(name) else {
        bail!("write x, y or z, with a minus to turn it over")
    };
    Ok([0, 1, 2].map(|own| if own == axis { sign } else { 0.0 }))
}

fn parse_axis(text: &str) -> Option<usize> {
    AXES.iter().position(|name| name.eq_ignore_ascii_case(text.trim()))
}

/// Reads `z=40`.
pub(crate) fn parse_slice(text: &str) -> Result<AxisSlice> {
    let slice = match text.split_once('=').and_then(|(axis, at)| Some((parse_axis(axis)?, at))) {
        Some((axis, at)) => AxisSlice::new(axis, parse_single(at)? as f32),
        None => None,
    };
    let Some(slice) = slice else {
        bail!("{} is no slice; write an axis and a grid coordinate, as in z=40", quoted(text))
    };
    Ok(slice)
}

pub(crate) fn parse_levels(text: &str) -> Result<[u32; 2]> {
    let (fine, coarse) = text.split_once(':').unwrap_or_default();
    match [fine, coarse].map(|level| level.trim().parse()) {
        [Ok(fine), Ok(coarse)] if fine <= coarse => Ok([fine, coarse]),
        [Ok(_), Ok(_)] => {
            bail!("{} runs backwards; write the finer, lower level first", quoted(text))
        }
        _ => bail!("write two whole numbers, as in 0:2"),
    }
}

/// Digits alone are a count; anything else is a list of values.
#[cfg(feature = "contours")]
pub(crate) fn parse_base(text: &str) -> Result<Base> {
    let text = text.trim();
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return match text.parse() {
            Ok(count @ 1..=ContourOptions::MAX_BASE) => Ok(Base::Count(count)),
            _ => bail!(
                "a count is from 1 to {}; for the contour at that value write {text}.0",
                ContourOptions::MAX_BASE
            ),
        };
    }
    parse_values(text.strip_suffix(',').unwrap_or(text)).map(Base::Values)
}
