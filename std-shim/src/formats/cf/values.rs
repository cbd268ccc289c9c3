//! The attributes that turn stored numbers into values: CF sections 2.5.1 and 8.1.

use super::{Attribute, Variable};
use crate::error::{bail, quoted};
use crate::formats::load::Layout;
use crate::formats::{Dtype, Format, Scalar};
use crate::{Result, text};

const MOST_MARKS: usize = 64;

const SIGNED_AND_UNSIGNED: [(Scalar, Scalar); 4] = [
    (Scalar::I8, Scalar::U8),
    (Scalar::I16, Scalar::U16),
    (Scalar::I32, Scalar::U32),
    (Scalar::I64, Scalar::U64),
];

impl Variable {
    /// The numbers of an attribute, which some writers give as text.
    fn numbers(&self, attribute: &str) -> Result<Vec<f64>> {
        match self.attributes.get(attribute) {
            Some(Attribute::Integers(numbers) | Attribute::Floats(numbers)) => Ok(numbers.clone()),
            _ => {
                let words = self.text(attribute).split([' ', ',']).filter(|word| !word.is_empty());
                let numbers =
                    words.map(|word| text::number(word).or(text::number(word.strip_suffix('f')?)));
                let Some(numbers) = numbers.collect() else {
                    let (name, text) = (quoted(&self.name), quoted(self.text(attribute)));
                    bail!("the {attribute} of {name}, {text}, is not a number; correct it");
                };
                Ok(numbers)
            }
        }
    }

    /// The type that the bytes stand for. NetCDF 3 has only signed ones.
    fn dtype(&self) -> Result<Dtype> {
        let stored = self.array()?.dtype();
        let pair = SIGNED_AND_UNSIGNED.iter().find(|&&(i, u)| [i, u].contains(&stored.scalar));
        let scalar = match (pair, self.text("_Unsigned").to_ascii_lowercase().as_str()) {
            (Some(&(_, unsigned)), "true") => unsigned,
            (Some(&(signed, _)), "false") => signed,
            _ => stored.scalar,
        };
        Ok(Dtype { scalar, ..stored })
    }

    fn scale(&self) -> Result<Option<(f64, f64)>> {
        match (&self.numbers("scale_factor")?[..], &self.numbers("add_offset")?[..]) {
            ([], []) => Ok(None),
            ([_, _, ..], _) | (_, [_, _, ..]) => {
                bail!("{} has several scales or offsets; unpack it first", quoted(&self.name))
            }
            (slope, offset) => {
                Ok(Some((*slope.first().unwrap_or(&1.0), *offset.first().unwrap_or(&0.0))))
            }
        }
    }

    /// The values of a variable with one axis, with NaN for those that were never written.
    pub(super) fn coordinates(&self, format: Format) -> Result<Vec<f64>> {
        let (array, (slope, offset)) = (self.array()?, self.scale()?.unwrap_or((1.0, 0.0)));
        self.check_written(&self.shape)?;
        let mut points = self.dtype()?.numbers(&array.read(&[0], &self.shape)?);
        let mut marks = self.numbers("_FillValue")?;
        marks.extend(default_fill(format, array.dtype().scalar));
        // Writers give 0 as the mark of coordinates that start there.
        marks.retain(|&mark| mark != 0.0);
        marks.truncate(MOST_MARKS);
        for point in &mut points {
            *point = if marks.contains(point) { f64::NAN } else { *point * slope + offset };
        }
        Ok(points)
    }
}

/// What NetCDF gives for a number that was never written. Of bytes, all may be in use.
fn default_fill(format: Format, scalar: Scalar) -> Option<f64> {
    match scalar {
        _ if format != Format::NetCdf => None,
        Scalar::I16 => Some(-32767.0),
        Scalar::U16 => Some(65535.0),
        Scalar::I32 => Some(-2_147_483_647.0),
        Scalar::U32 => Some(4_294_967_295.0),
        Scalar::I64 => Some(i64::MIN as f64),
        Scalar::U64 => Some(u64::MAX as f64),
        Scalar::F32 | Scalar::F64 => Some(9.969_209_968_386_869e36),
        _ => None,
    }
}

pub(super) fn describe(variable: &Variable, layout: &mut Layout) -> Result<()> {
    let (stored, dtype) = (layout.dtype.scalar, variable.dtype()?);
    (layout.dtype, layout.scale) = (dtype, variable.scale()?);
    // With `_Unsigned`, attributes have the stored type too: a byte's -1 means 255.
    let turn = 256f64.powi(stored.size() as i32);
    let is_unsigned = SIGNED_AND_UNSIGNED.iter().any(|pair| pair.1 == dtype.scalar);
    let as_meant = |number: f64| match dtype.scalar != stored {
        true if is_unsigned && number < 0.0 => number + turn,
        true if !is_unsigned && number >= turn / 2.0 => number - turn,
        _ if stored == Scalar::F32 => f64::from(number as f32),
        _ => number,
    };
    let mut marks = variable.numbers("_FillValue")?;
    if marks.is_empty() && dtype.scalar == stored {
        marks.extend(default_fill(layout.format, stored));
    }
    match variable.numbers("missing_value") {
        Ok(more) => marks.extend(more),
        Err(error) => layout.warn(format_args!("{error}, or give --nodata")),
    }
    if marks.len() > MOST_MARKS {
        bail!("{} has over {MOST_MARKS} missing values; use valid_range", quoted(&variable.name));
    }
    marks.retain(|mark| stored.is_float() || mark.fract() == 0.0);
    layout.marks = marks.into_iter().map(as_meant).collect();

    let mut valid = [f64::NEG_INFINITY, f64::INFINITY];
    for (name, ends) in [("valid_min", 0..1), ("valid_max", 1..2), ("valid_range", 0..2)] {
        let numbers = variable.numbers(name).unwrap_or_default();
        if numbers.len() != ends.len() {
            if variable.attributes.contains_key(name) {
                layout.warn(format_args!("its {name} is malformed, and is not applied"));
            }
            continue;
        }
        // CF wants stored numbers here, but limits in floats on packed integers are values.
        let has_floats = matches!(variable.attributes[name], Attribute::Floats(_));
        let scale = layout.scale.filter(|_| has_floats && !stored.is_float());
        for (end, number) in ends.zip(numbers) {
            match scale {
                Some((slope, offset)) => {
                    valid[end ^ usize::from(slope < 0.0)] = ((number - offset) / slope).round();
                }
                None => valid[end] = as_meant(number),
            }
        }
    }
    match valid[0] < valid[1] {
        true => layout.valid = valid,
        false => layout.warn("its valid range is empty, and is not applied"),
    }
    Ok(())
}
