//! NumPy's `.npy`, versions 1 to 3.

use std::io::Read;

use super::input::Input;
use super::load::{Layout, Trailing};
use super::{Dtype, Format, ReadOptions};
use crate::error::{bail, quoted};
use crate::{Result, Volume};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut stream = input.stream();
    let layout = Header::read(&mut stream)?.layout(Format::Npy, options)?;
    layout.load(stream, Trailing::Nothing, options)
}

pub(crate) struct Header {
    pub dtype: Dtype,
    pub fortran_order: bool,
    /// In NumPy's order: x last.
    pub shape: Vec<usize>,
}

impl Header {
    pub fn read(reader: &mut dyn Read) -> Result<Self> {
        let mut start = [0; 8];
        reader.read_exact(&mut start)?;
        let mut length = [0; 4];
        match start.strip_prefix(MAGIC) {
            Some([1, _]) => reader.read_exact(&mut length[..2])?,
            Some([2 | 3, _]) => reader.read_exact(&mut length)?,
            _ => bail!("not a .npy file of version 1, 2 or 3; save it with numpy.save"),
        }
        let length @ ..0x10_0000 = u32::from_le_bytes(length) else {
            bail!("the .npy header claims to be over 1 MiB; the file is damaged");
        };
        let mut text = vec![0; length as usize];
        reader.read_exact(&mut text)?;
        Self::parse(&String::from_utf8_lossy(&text).replace('"', "'"))
    }

    fn parse(text: &str) -> Result<Self> {
        let value = |key| text.split_once(key)?.1.trim_start().strip_prefix(':').map(str::trim);
        let between = |key, open, close| Some(value(key)?.strip_prefix(open)?.split_once(close)?.0);
        if value("'descr'").is_some_and(|descriptor| descriptor.starts_with('[')) {
            bail!("holds a structured array, not a real scalar field; save one of its fields");
        }
        let shape = between("'shape'", '(', ')').and_then(|sizes| {
            let sizes = sizes.split(',').map(str::trim).filter(|size| !size.is_empty());
            sizes.map(|size| size.trim_end_matches('L').parse().ok()).collect()
        });
        let fortran_order = value("'fortran_order'").and_then(|order| {
            [false, true].into_iter().find(|&f| order.starts_with(if f { "True" } else { "False" }))
        });
        let (Some(descriptor), Some(shape), Some(fortran_order)) =
            (between("'descr'", '\'', '\''), shape, fortran_order)
        else {
            bail!("the .npy header {} is damaged; save the array again", quoted(text.trim()));
        };
        match Dtype::from_numpy(descriptor) {
            Some(dtype) => Ok(Self { dtype, fortran_order, shape }),
            None if descriptor.get(1..2) == Some("c") => {
                bail!("holds complex numbers; save their real part or their magnitude")
            }
            None => bail!("holds {}, not real numbers; save it as floats", quoted(descriptor)),
        }
    }

    pub(super) fn layout(mut self, format: Format, options: &ReadOptions) -> Result<Layout> {
        if !self.fortran_order {
            self.shape.reverse();
        }
        if self.shape.len() > 64 {
            bail!("the .npy header has more axes than NumPy allows; save the array again");
        }
        let layout = Layout::new(format, self.dtype, &self.shape);
        Layout { transposed: self.fortran_order, ..layout }.with_roles_from(options)
    }
}

/// The header of little-endian `f32` samples in C order. `shape` is fastest first.
pub(crate) fn header(shape: &[usize]) -> Vec<u8> {
    let sizes: String = shape.iter().rev().map(|size| format!("{size},")).collect();
    let text = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({sizes}), }}");
    let width = (MAGIC.len() + 5 + text.len()).next_multiple_of(64) - MAGIC.len() - 5;
    let text = format!("{text:width$}\n");
    [MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()].concat()
}
