//! The number types that files store samples in.

use std::fmt;
use std::str::FromStr;

use crate::error::{bail, quoted};
use crate::{Error, Result};

/// A type of number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scalar {
    /// One byte that is 0 or 1.
    Bool,
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F16,
    F32,
    F64,
    /// The x86 `long double`, padded to 16 bytes.
    F80,
}

/// Each type with its size and its names: ours, NumPy's code, then others in common use.
const SCALARS: [(Scalar, usize, &[&str]); 13] = [
    (Scalar::Bool, 1, &["bool", "b1"]),
    (Scalar::U8, 1, &["u8", "u1", "uint8", "uchar", "ubyte", "byte"]),
    (Scalar::I8, 1, &["i8", "i1", "int8", "char"]),
    (Scalar::U16, 2, &["u16", "u2", "uint16", "ushort"]),
    (Scalar::I16, 2, &["i16", "i2", "int16", "short"]),
    (Scalar::U32, 4, &["u32", "u4", "uint32", "uint"]),
    (Scalar::I32, 4, &["i32", "i4", "int32", "int"]),
    (Scalar::U64, 8, &["u64", "u8", "uint64"]),
    (Scalar::I64, 8, &["i64", "i8", "int64"]),
    (Scalar::F16, 2, &["f16", "f2", "float16", "half"]),
    (Scalar::F32, 4, &["f32", "f4", "float32", "float", "single"]),
    (Scalar::F64, 8, &["f64", "f8", "float64", "double", "d64"]),
    (Scalar::F80, 16, &["f80", "f16"]),
];

impl Scalar {
    /// The bytes that one number takes.
    pub fn size(self) -> usize {
        SCALARS[self as usize].1
    }

    pub(crate) fn is_float(self) -> bool {
        self >= Self::F16
    }

    /// The type that a name such as `u8`, `uint8` or `float` stands for, in any letter case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let known = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        SCALARS.iter().find(|(.., names)| known(names)).map(|entry| entry.0)
    }

    /// The type with a NumPy code such as `u2`, whose digits count bytes.
    pub(crate) fn from_numpy(code: &str) -> Option<Self> {
        SCALARS.iter().find(|(.., names)| names[1] == code).map(|entry| entry.0)
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(SCALARS[*self as usize].2[0])
    }
}

/// How a file stores a sample. As text it is `u8`, `f32`, `i16be` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dtype {
    pub(crate) scalar: Scalar,
    pub(crate) big_endian: bool,
}

impl Dtype {
    pub(crate) fn new(scalar: Scalar, big_endian: bool) -> Self {
        Self { scalar, big_endian: big_endian && scalar.size() > 1 }
    }

    pub(crate) fn little(scalar: Scalar) -> Self {
        Self::new(scalar, false)
    }

    pub(crate) fn size(self) -> usize {
        self.scalar.size()
    }

    /// The type with a NumPy descriptor such as `<f4`.
    pub(crate) fn from_numpy(descriptor: &str) -> Option<Self> {
        let code = descriptor.strip_prefix(['<', '>', '|', '=']).unwrap_or(descriptor);
        Some(Self::new(Scalar::from_numpy(code)?, descriptor.starts_with('>')))
    }

    /// Sets each of `out` to `convert` of every `step`-th number in `bytes`.
    pub(crate) fn decode<T>(
        self,
        bytes: &[u8],
        step: usize,
        out: &mut [T],
        mut convert: impl FnMut(f64) -> T,
    ) {
        macro_rules! each {
            ($type:ty, $widen:expr) => {{
                let (numbers, _) = bytes.as_chunks();
                let mut set = |(out, &number): (&mut T, _)| {
                    let number = <$type>::from_le_bytes(number);
                    let number = if self.big_endian { number.swap_bytes() } else { number };
                    *out = convert($widen(number));
                };
                if step == 1 {
                    out.iter_mut().zip(numbers).for_each(&mut set);
                } else {
                    out.iter_mut().zip(numbers.iter().step_by(step)).for_each(&mut set);
                }
            }};
        }
        match self.scalar {
            Scalar::Bool => each!(u8, |byte: u8| f64::from(byte.min(1))),
            Scalar::U8 => each!(u8, f64::from),
            Scalar::I8 => each!(i8, f64::from),
            Scalar::U16 => each!(u16, f64::from),
            Scalar::I16 => each!(i16, f64::from),
            Scalar::U32 => each!(u32, f64::from),
            Scalar::I32 => each!(i32, f64::from),
            Scalar::U64 => each!(u64, |number| number as f64),
            Scalar::I64 => each!(i64, |number| number as f64),
            Scalar::F16 => each!(u16, from_half),
            Scalar::F32 => each!(u32, |bits| f64::from(f32::from_bits(bits))),
            Scalar::F64 => each!(u64, f64::from_bits),
            Scalar::F80 => each!(u128, from_extended),
        }
    }

    /// The bytes of the nearest number of this type. A float of 16 or 80 bits is always 0.
    pub(crate) fn encode(self, number: f64) -> Vec<u8> {
        let bits = match self.scalar {
            Scalar::F16 | Scalar::F80 => 0,
            Scalar::F32 => (number as f32).to_bits().into(),
            Scalar::F64 => number.to_bits().into(),
            _ => number as i128 as u128,
        };
        let mut bytes = bits.to_le_bytes()[..self.size()].to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// All numbers in `bytes`.
    pub(crate) fn numbers(self, bytes: &[u8]) -> Vec<f64> {
        let mut numbers = vec![0.0; bytes.len() / self.size()];
        self.decode(bytes, 1, &mut numbers, |number| number);
        numbers
    }
}

fn from_half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let magnitude = match bits >> 10 & 31 {
        0 => fraction / f64::from(1 << 24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1024.0 + fraction) * f64::from(1 << exponent) / f64::from(1 << 25),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

fn from_extended(bits: u128) -> f64 {
    let significand = bits as u64;
    let magnitude = match (bits >> 64) as i32 & 0x7fff {
        0x7fff if significand << 1 != 0 => f64::NAN,
        // No x86 number lacks its leading bit. This is another machine's `long double`: refuse it.
        1.. if significand >> 63 == 0 => f64::INFINITY,
        exponent => significand as f64 / 2f64.powi(63) * f64::from(exponent - 16383).exp2(),
    };
    if bits >> 79 & 1 == 0 { magnitude } else { -magnitude }
}

impl fmt::Display for Dtype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}{}", self.scalar, if self.big_endian { "be" } else { "" }))
    }
}

impl FromStr for Dtype {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_ascii_lowercase();
        let with_suffix = |suffix, big_endian| {
            let stem = name.strip_suffix(suffix)?.trim_end_matches(['-', '_']);
            Some(Self::new(Scalar::named(stem)?, big_endian))
        };
        let dtype = with_suffix("", false)
            .or_else(|| with_suffix("le", false))
            .or_else(|| with_suffix("be", true))
            .or_else(|| Self::from_numpy(&name));
        let Some(dtype) = dtype else {
            bail!(
                "{} is not a sample type; use u8, i8, u16, i16, u32, i32, u64, i64, f16, f32 or \
                 f64, with be after it for big-endian data",
                quoted(text)
            );
        };
        Ok(dtype)
    }
}
