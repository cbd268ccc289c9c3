//! ImageJ's description: lines of `name=value` on the stack, its spacing and its calibration.

use super::directory::{Directory, tag};
use super::stack::Stack;
use crate::Result;
use crate::formats::Scalar;
use crate::formats::load::{Layout, Role};

pub(super) const SIGNATURE: &str = "ImageJ=";

fn value<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('=')).map(str::trim)
}

fn number<T: std::str::FromStr>(text: &str, name: &str) -> Option<T> {
    value(text, name)?.parse().ok()
}

pub(super) fn stack(first: &Directory, text: &str) -> Result<Stack> {
    let [channels, frames] = ["channels", "frames"].map(|name| number(text, name).unwrap_or(1));
    let plain = number(text, "images").filter(|_| (channels, frames) == (1, 1));
    let slices = number(text, "slices").or(plain).unwrap_or(1);
    let step = |tag| -> Result<_> {
        Ok(first.numbers(tag, 1)?.first().map(|pixels_a_unit| pixels_a_unit.recip()))
    };
    let unit = |name| value(text, name).filter(|unit| !unit.starts_with("pixel"));
    let origin = |name| number::<f64>(text, name).filter(|origin| origin.is_finite());
    Ok(Stack {
        axes: vec![(Role::Channel, channels), (Role::Space, slices), (Role::Frame, frames)],
        spacing: [step(tag::X_RESOLUTION)?, step(tag::Y_RESOLUTION)?, number(text, "spacing")],
        // ImageJ names the pixel at which the world's origin lies.
        start: ["xorigin", "yorigin", "zorigin"].map(|name| -origin(name).unwrap_or(0.0)),
        units: ["unit", "yunit", "zunit"].map(|name| unit(name).unwrap_or_default().to_owned()),
        warning: None,
    })
}

/// Applies the function that turns stored numbers into values. It is also how ImageJ stores
/// signed 16-bit images.
pub(super) fn calibrate(first: &Directory, layout: &mut Layout) -> Result<()> {
    const NONE: u32 = 20;
    let text = first.text(tag::DESCRIPTION)?;
    if !text.starts_with(SIGNATURE) {
        return Ok(());
    }
    let unit = value(&text, "vunit").filter(|unit| !unit.eq_ignore_ascii_case("gray value"));
    layout.description.value_unit = unit.unwrap_or_default().to_owned();
    let Some(function) = number(&text, "cf").filter(|&function| function != NONE) else {
        return Ok(());
    };
    let coefficients: Vec<f64> = (0..9).map_while(|i| number(&text, &format!("c{i}"))).collect();
    let is_inverted = first.integer(tag::PHOTOMETRIC, 1)? == 0;
    let clips = value(&text, "zeroclip") == Some("true");
    let calibrated = |stored: u32| {
        let value = curve(function, &coefficients, stored.into(), is_inverted)?;
        Some(if clips && value < 0.0 { 0.0 } else { value })
    };
    layout.table = match layout.dtype.scalar {
        Scalar::U8 => (0..1 << 8).map(calibrated).collect(),
        Scalar::U16 => (0..1 << 16).map(calibrated).collect(),
        _ => None,
    };
    if layout.table.is_none() {
        layout.description.value_unit.clear();
        layout.warn(format_args!("its ImageJ calibration (function {function}) is not applied"));
    }
    Ok(())
}

/// The functions of ImageJ's curve fitter, by their numbers.
fn curve(function: u32, coefficients: &[f64], x: f64, is_inverted: bool) -> Option<f64> {
    let polynomial = |degree: u32| {
        let used = coefficients.get(..=degree as usize)?;
        Some(used.iter().rfold(0.0, |sum, coefficient| sum * x + coefficient))
    };
    Some(match (function, coefficients) {
        (0..=3, _) => polynomial(function + 1)?,
        (17..=19, _) => polynomial(function - 12)?,
        (4 | 15, &[a, b, ..]) => a * (b * x).exp(),
        (5 | 16, &[a, b, ..]) => a * x.powf(b),
        (6, &[a, ..]) if x == 0.0 => -1000.0 * a,
        (6, &[a, b, ..]) => a * (b * x).ln(),
        (7, &[a, b, c, d, ..]) => d + (a - d) / (1.0 + (x / c).powf(b)),
        (8, &[a, ..]) if x <= a => 0.0,
        (8, &[a, b, c, d, ..]) => b * (x - a).powf(c) * ((a - x) / d).exp(),
        (9, &[_, _, c, ..]) if x <= c => f64::NAN,
        (9, &[a, b, c, ..]) => a + b * (x - c).ln(),
        (10, &[a, _, _, d, ..]) if x < a || x >= d => 0.0,
        (14, &[a, _, _, d, ..]) if x < a || x >= d => f64::NAN,
        (10 | 14, &[a, b, c, d, ..]) => c * ((x - a) / (d - x)).powf(b.recip()),
        (11, &[a, b, c, ..]) => a * (-b * x).exp() + c,
        (12, &[a, b, c, d, ..]) => a + (b - a) * (-((x - c) / d).powi(2) / 2.0).exp(),
        (13, &[a, b, c, ..]) => a * (1.0 - (-b * x).exp()) + c,
        // Uncalibrated optical density, which only 8-bit images have.
        (21, _) if x <= 255.0 => (255.0 / if is_inverted { 255.0 - x } else { x }.max(0.5)).log10(),
        _ => return None,
    })
}
