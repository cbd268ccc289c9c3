//! An array's description in JSON, in either version.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;

use super::Store;
use super::array::{Chunked, Shards};
use super::codecs::Codecs;
use crate::error::{bail, quoted};
use crate::formats::cf::{Array, Attribute, MOST_AXES, Variable};
use crate::formats::{Dtype, Scalar};
use crate::{Error, Result};

const LONGEST_JSON: u64 = 1 << 22;

/// `Null` if there is no such file.
fn json(store: &Store, path: &str, name: &str) -> Result<Value> {
    let Some(file) = store.get(&format!("{path}{name}"))? else { return Ok(Value::Null) };
    if file.len > LONGEST_JSON {
        bail!("{path}{name} is over 4 MiB; shorten its attributes, or do not consolidate them");
    }
    serde_json::from_str(&with_quoted_words(&crate::text::decode(file.bytes_at(0, file.len)?)))
        .map_err(|error| {
            Error::new(format_args!("{path}{name} is damaged ({error}); save it again"))
        })
}

/// Python writes `NaN` and `Infinity` bare, which is no JSON.
fn with_quoted_words(mut text: &str) -> String {
    let (mut out, mut in_string, mut is_escaped) = (String::new(), false, false);
    while let Some(c) = text.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"]
            .into_iter()
            .find(|w| !in_string && text.starts_with(w));
        match word {
            Some(word) => out.extend(["\"", word, "\""]),
            None => out.push(c),
        }
        in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        text = &text[word.map_or(c.len_utf8(), str::len)..];
    }
    out
}

/// Whether a folder is an array or a group, if it is either.
pub(super) fn is_array(store: &Store, path: &str) -> Result<Option<bool>> {
    let has = |name| store.get(&format!("{path}{name}")).map(|file| file.is_some());
    Ok(match json(store, path, "zarr.json")?["node_type"].as_str() {
        Some(kind) => Some(kind == "array"),
        None if has(".zarray")? => Some(true),
        None => has(".zgroup")?.then_some(false),
    })
}

/// Whether the default of Zarr 2 makes zeros missing, which its writer may not have meant.
pub(super) fn hides_zeros(store: &Store, path: &str) -> Result<bool> {
    Ok(json(store, path, ".zarray")?["fill_value"].as_f64() == Some(0.0)
        && json(store, path, ".zattrs")?["_ARRAY_DIMENSIONS"].is_array())
}

pub(super) fn unsupported(what: &str, value: &Value) -> Error {
    Error::new(format_args!(
        "its {what}, {}, is wrong or is not read; save it again with zarr-python's defaults",
        quoted(&value.to_string().replace('"', "'"))
    ))
}

pub(super) fn sizes(value: &Value, what: &str) -> Result<Vec<u64>> {
    let list = value.as_array().filter(|list| list.len() <= MOST_AXES);
    let size = |size: &Value| size.as_u64().filter(|&size| size <= 1 << 40);
    list.and_then(|list| list.iter().map(size).collect()).ok_or_else(|| unsupported(what, value))
}

/// The array in a folder, unless it holds no real numbers.
pub(super) fn variable(store: &Store, path: &str) -> Result<Option<Variable>> {
    let mut own = json(store, path, "zarr.json")?;
    let is_old = own.is_null();
    if is_old {
        own = json(store, path, ".zarray")?;
    }
    let notes = if is_old {
        json(store, path, ".zattrs")?
    } else {
        own.get_mut("attributes").map(Value::take).unwrap_or_default()
    };
    let shape = sizes(&own["shape"], "shape")?;
    let (dtype, time_unit) = data_type(&own[if is_old { "dtype" } else { "data_type" }]);
    let Some(dtype) = dtype.or(shape.is_empty().then_some(Dtype::little(Scalar::U8))) else {
        return Ok(None);
    };
    let names = if is_old { &notes["_ARRAY_DIMENSIONS"] } else { &own["dimension_names"] };
    let dimensions =
        (0..shape.len()).map(|axis| names[axis].as_str().unwrap_or("").into()).collect();
    let notes = notes.as_object().into_iter().flatten();
    let notes = notes.filter_map(|(name, value)| Some((name.clone(), attribute(name, value)?)));
    let mut attributes: std::collections::BTreeMap<_, _> = notes.collect();
    // This is where xarray keeps the mark in version 2.
    if is_old
        && names.is_array()
        && let Some(mark) = number(&own["fill_value"])
    {
        attributes.entry("_FillValue".into()).or_insert(Attribute::Floats(vec![mark]));
    }
    if let Some(unit) = time_unit {
        attributes.insert("units".into(), Attribute::Text(format!("{unit} since 1970-01-01")));
        attributes.insert("calendar".into(), Attribute::Text("proleptic_gregorian".into()));
    }
    let array = chunked(store, path, &own, dtype, shape.len()).map_err(|error| error.to_string());
    let array = array.map(|array| Box::new(array) as Box<dyn Array>);
    Ok(Some(Variable {
        name: path.trim_end_matches('/').into(),
        dimensions,
        shape,
        attributes,
        array,
    }))
}

/// The type, and the unit if it is NumPy's type for dates.
fn data_type(value: &Value) -> (Option<Dtype>, Option<&'static str>) {
    let (text, own) = (value.as_str().unwrap_or_default(), &value["configuration"]);
    let is_date = value["name"] == "numpy.datetime64" && own["scale_factor"] == 1;
    let code = text.get(1..).and_then(|code| code.strip_prefix("M8[")?.strip_suffix(']'));
    let code = code.or(own["unit"].as_str().filter(|_| is_date));
    let units = [
        ("D", "days"),
        ("h", "hours"),
        ("m", "minutes"),
        ("s", "seconds"),
        ("ms", "milliseconds"),
        ("us", "microseconds"),
        ("ns", "nanoseconds"),
    ];
    match units.iter().find(|(known, _)| Some(*known) == code) {
        Some((_, unit)) => (Some(Dtype::new(Scalar::I64, text.starts_with('>'))), Some(unit)),
        None if text.starts_with(['<', '>', '|']) => (Dtype::from_numpy(text), None),
        None => (Scalar::named(text).map(Dtype::little), None),
    }
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.as_bool().map(f64::from)).or_else(|| value.as_str()?.parse().ok())
}

fn attribute(name: &str, value: &Value) -> Option<Attribute> {
    if let Some(text) = value.as_str() {
        let mark = encoded_float(text).filter(|_| name == "_FillValue");
        return Some(
            mark.map_or(Attribute::Text(text.into()), |mark| Attribute::Floats(vec![mark])),
        );
    } else if let Some(truth) = value.as_bool() {
        return Some(Attribute::Text(truth.to_string()));
    }
    let list = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let numbers = list.iter().map(number).collect::<Option<_>>()?;
    Some(if list.iter().any(Value::is_f64) {
        Attribute::Floats(numbers)
    } else {
        Attribute::Integers(numbers)
    })
}

/// In version 3, xarray writes a float's mark as its eight bytes in base 64.
fn encoded_float(text: &str) -> Option<f64> {
    Some(f64::from_le_bytes(STANDARD.decode(text).ok()?.try_into().ok()?))
}

/// The bytes of the number that stands where no chunk was written.
fn fill(value: &Value, dtype: Dtype) -> Result<Vec<u8>> {
    let hexadecimal = value.as_str().and_then(|text| text.strip_prefix("0x"));
    let bits = match (hexadecimal, dtype.scalar) {
        (Some(digits), _) => u64::from_str_radix(digits, 16).ok(),
        // With no fill value, zarr-python gives zeros.
        _ if value.is_null() => Some(0),
        (_, Scalar::F64) => number(value).map(f64::to_bits),
        (_, Scalar::F32) => number(value).map(|number| (number as f32).to_bits().into()),
        (_, Scalar::F16) => number(value).map(half_bits),
        (_, Scalar::F80) => None,
        _ => value
            .as_u64()
            .or(value.as_i64().or(number(value).map(|n| n as i64)).map(i64::cast_unsigned)),
    };
    let bits =
        bits.filter(|_| dtype.size() <= 8).ok_or_else(|| unsupported("fill_value", value))?;
    let mut bytes = bits.to_le_bytes()[..dtype.size()].to_vec();
    if dtype.big_endian {
        bytes.reverse();
    }
    Ok(bytes)
}

/// The bits of the nearest 16-bit float. From 2^e to 2^(e + 1) there are 1,024 of them, 2^(e - 10)
/// apart, and their bits count up by one. So 1.5, which is 1,536 steps of 2^-10, has the bits
/// 14 · 1,024 + 1,536 = 0x3e00. Infinity is 0x7c00, and NaN is 0x7e00.
fn half_bits(number: f64) -> u64 {
    let exponent = number.abs().log2().floor().clamp(-14.0, 16.0);
    let bits =
        (exponent + 14.0) * 1024.0 + (number.abs() / (exponent - 10.0).exp2()).round_ties_even();
    if number.is_nan() { 0x7e00 } else { (bits as u64).min(0x7c00) | u64::from(number < 0.0) << 15 }
}

fn chunked(
    store: &Store,
    path: &str,
    own: &Value,
    mut dtype: Dtype,
    rank: usize,
) -> Result<Chunked> {
    let (chunk, codecs, shards, prefix, separator);
    if own["zarr_format"] == 2 {
        (chunk, codecs, shards) =
            (sizes(&own["chunks"], "chunks")?, Codecs::of_version_2(own, rank)?, None);
        (prefix, separator) = ("", own["dimension_separator"].as_str().unwrap_or("."));
    } else {
        let (grid, keys) = (&own["chunk_grid"], &own["chunk_key_encoding"]);
        if own["zarr_format"] != 3 {
            return Err(unsupported("zarr_format", &own["zarr_format"]));
        } else if grid["name"] != "regular" {
            return Err(unsupported("chunk_grid", grid));
        } else if !own["storage_transformers"][0].is_null() {
            return Err(unsupported("storage_transformers", &own["storage_transformers"]));
        }
        let outer = sizes(&grid["configuration"]["chunk_shape"], "chunk_shape")?;
        if own["codecs"][0]["name"] == "sharding_indexed" && own["codecs"][1].is_null() {
            let inner = &own["codecs"][0]["configuration"];
            chunk = sizes(&inner["chunk_shape"], "chunk_shape")?;
            (codecs, shards) = (
                Codecs::of_version_3(&inner["codecs"], rank)?,
                Some(Shards::new(inner, &outer, &chunk)?),
            );
        } else {
            (chunk, codecs, shards) = (outer, Codecs::of_version_3(&own["codecs"], rank)?, None);
        }
        dtype = Dtype::new(dtype.scalar, codecs.big_endian);
        let given = keys["configuration"]["separator"].as_str();
        (prefix, separator) = match keys["name"].as_str().or(keys.as_str()) {
            Some("default") => ("c", given.unwrap_or("/")),
            Some("v2") => ("", given.unwrap_or(".")),
            _ => return Err(unsupported("chunk_key_encoding", keys)),
        };
    }
    if chunk.len() != rank || chunk.contains(&0) || !["/", "."].contains(&separator) {
        bail!("its chunks do not fit its shape, or their names are not known; save it again");
    }
    let (fill, separator) = (fill(&own["fill_value"], dtype)?, separator.to_owned());
    let keys =
        if prefix.is_empty() { path.to_owned() } else { format!("{path}{prefix}{separator}") };
    Ok(Chunked {
        store: store.clone(),
        path: path.into(),
        keys,
        separator,
        dtype,
        fill,
        chunk,
        codecs,
        shards,
    })
}
