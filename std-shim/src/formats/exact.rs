//! The coordinates of an even axis to the last bit, as a short text.
//!
//! A placement gives `first + index · step`, but a file's own numbers were rounded in some other
//! way, and programs such as xarray match coordinates exactly. The text has words that say how to
//! get them, such as `f32 round=2`, and then `index:coordinate` for each that is still wrong.

use std::fmt::Write;

use crate::text::Exact;

/// The coordinates that a text stands for. Words that make no sense are passed over.
pub(crate) fn expand(text: &str, first: f64, step: f64, count: usize) -> Vec<f64> {
    let words = || text.split(' ');
    let setting = |key: &str| words().find_map(|word| word.strip_prefix(key)?.parse::<f64>().ok());
    let (first, step) = (setting("first=").unwrap_or(first), setting("step=").unwrap_or(step));
    let scale = setting("round=").map(|decimals| 10f64.powi(decimals as i32));
    let (is_narrow, adds_narrow) = (is_f32(text), words().any(|word| word == "in-f32"));
    let point = |index: usize| {
        let point = match adds_narrow {
            true => f64::from(first as f32 + index as f32 * step as f32),
            false => first + index as f64 * step,
        };
        let point = scale.map_or(point, |scale| (point * scale).round() / scale);
        if is_narrow { f64::from(point as f32) } else { point }
    };
    let mut points: Vec<_> = (0..count).map(point).collect();
    let mut next = 0;
    for (index, own) in words().filter_map(|word| word.split_once(':')) {
        // An empty index is the one after the last.
        let index = if index.is_empty() { next } else { index.parse().unwrap_or(count) };
        let own = if is_narrow { own.parse::<f32>().map(f64::from) } else { own.parse() };
        if let (Some(point), Ok(own)) = (points.get_mut(index), own) {
            (*point, next) = (own, index + 1);
        }
    }
    points
}

pub(crate) fn is_f32(text: &str) -> bool {
    text.split(' ').next() == Some("f32")
}

/// The shortest text that was found for coordinates whose placement has this `step`.
pub(crate) fn describe(points: &[f64], step: f64, is_narrow: bool) -> String {
    let (first, last) = (points[0], points[points.len() - 1]);
    let shortest = |number: f64| (number as f32).to_string().parse().unwrap_or(number);
    let steps = (points.len() - 1).max(1) as f64;
    let second = points.get(1).map_or(step, |second| second - first);
    // What a program may have started from: the two ends, the first two, or a step such as 0.1 or 1/12.
    let starts = [
        (shortest(first), (shortest(last) - shortest(first)) / steps),
        (first, second),
        (shortest(first), shortest(step)),
        (shortest(first), step.recip().round().recip()),
        ((first / step * 2.0).round() / 2.0 / step.recip().round(), step.recip().round().recip()),
    ];
    let starts = starts.iter().flat_map(|&(first, step)| {
        let words = format!("first={} step={}", Exact(first), Exact(step));
        [format!("{words} in-f32"), words]
    });
    let roundings = (0..10).map(|decimals| format!("round={decimals}"));
    let mut best: Option<String> = None;
    for words in [String::new()].into_iter().chain(roundings).chain(starts) {
        let mut text = format!("{} {words}", if is_narrow { "f32" } else { "" }).trim().to_owned();
        let most = best.as_ref().map_or(usize::MAX, String::len);
        if text.len() >= most {
            continue;
        }
        let (made, mut next) = (expand(&text, first, step, points.len()), 0);
        for (index, &own) in points.iter().enumerate().filter(|&(at, own)| made[at] != *own) {
            let shown = if index == next { String::new() } else { index.to_string() };
            _ = match is_narrow {
                true => write!(text, " {shown}:{}", Exact(own as f32)),
                false => write!(text, " {shown}:{}", Exact(own)),
            };
            next = index + 1;
            if text.len() >= most {
                break;
            }
        }
        if text.len() < most {
            best = Some(text);
        }
    }
    best.unwrap_or_default().trim_start().to_owned()
}
