//! The registered chunks that calibrate a PNG's values (`pCAL`) and its pixels (`sCAL`).

use supercube_core::Placement;

use crate::formats::input::Input;
use crate::formats::load::Layout;
use crate::{Result, text};

const MOST_CHUNKS: usize = 4096;
const LONGEST_CHUNK: u64 = 1 << 12;

/// `largest` is the largest number that a sample can hold.
pub(super) fn apply(input: &Input, largest: u32, layout: &mut Layout) -> Result<()> {
    // After the signature, each chunk is its length, its name, its body and a checksum.
    let mut offset = 8;
    for _ in 0..MOST_CHUNKS {
        let start = input.bytes_at(offset, 8)?;
        let length = start[..4].iter().fold(0, |length, &byte| length << 8 | u64::from(byte));
        let body = || input.bytes_at(offset + 8, length.min(LONGEST_CHUNK));
        let applied = match &start[4..] {
            b"IDAT" => break,
            b"pCAL" => calibrate(&body()?, largest, layout),
            b"sCAL" => set_spacing(&body()?, layout),
            _ => Some(()),
        };
        if applied.is_none() {
            let name = String::from_utf8_lossy(&start[4..]);
            layout.warn(format_args!("its {name} chunk is malformed, and is not applied"));
        }
        offset += 12 + length;
    }
    Ok(())
}

fn texts(bytes: &[u8]) -> impl Iterator<Item = String> {
    bytes.split(|&byte| byte == 0).map(|bytes| text::decode(bytes.to_vec()))
}

/// Stored numbers are spread over the original integers `x0..=x1`, which an equation maps to values.
fn calibrate(body: &[u8], largest: u32, layout: &mut Layout) -> Option<()> {
    let after_name = body.get(body.iter().position(|&byte| byte == 0)? + 1..)?;
    let (numbers, rest) = after_name.split_first_chunk::<10>()?;
    let [x0, x1] = [0, 1].map(|index| f64::from(i32::from_be_bytes(numbers.as_chunks().0[index])));
    let mut texts = texts(rest);
    let unit = texts.next()?;
    let parameters: Vec<_> = texts.map_while(|text| text::number(&text)).collect();
    let (span, most) = (Some(x1 - x0).filter(|&span| span != 0.0)?, f64::from(largest));
    let value = |stored: u32| {
        let original = ((f64::from(stored) * span + f64::from(largest / 2)) / most).floor() + x0;
        Some(match (numbers[8], &parameters[..]) {
            (0, [a, b]) => a + b * original / span,
            (1, [a, b, c]) => a + b * (c * original / span).exp(),
            (2, [a, b, c]) => a + b * c.powf(original / span),
            (3, [a, b, c, d]) => a + b * (c * (original - d) / span).sinh(),
            _ => return None,
        })
    };
    layout.table = Some((0..=largest).map(value).collect::<Option<_>>()?);
    layout.description.value_unit = unit;
    Some(())
}

fn set_spacing(body: &[u8], layout: &mut Layout) -> Option<()> {
    let (unit, rest) = body.split_first()?;
    let mut steps = texts(rest).map(|text| text::number(&text).filter(|step| step.is_normal()));
    layout.placement = Placement::aligned([0.0; 3], [steps.next()??, steps.next()??, 1.0]);
    layout.description.world_unit = if *unit == 1 { "m" } else { "rad" }.to_owned();
    Some(())
}
