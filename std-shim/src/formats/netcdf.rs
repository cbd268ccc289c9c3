//! NetCDF 3: the classic format, the one with 64-bit offsets, and CDF-5. NetCDF 4 is HDF5.

use std::collections::BTreeMap;

use super::cf::blocks::{for_each_index, offset, strides};
use super::cf::{Array, Attribute, Catalog, MOST_AXES, MOST_VARIABLES, Variable};
use super::input::{Input, Stream};
use super::{Dtype, Format, ReadOptions, Scalar, zeroed};
use crate::error::{CUT_SHORT, bail};
use crate::{Result, Volume, text};

// The tags that start the header's three kinds of list.
const DIMENSIONS: u64 = 10;
const VARIABLES: u64 = 11;
const ATTRIBUTES: u64 = 12;
const LONGEST_HEADER: u64 = 1 << 24;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let input = &input.gunzipped(options)?;
    let mut stream = input.plain(0);
    let [b'C', b'D', b'F', version @ (1 | 2 | 5)] = stream.exactly(4)?[..] else {
        return super::hdf5::read(input, options);
    };
    let mut header = Header { stream, count_len: if version == 5 { 8 } else { 4 }, used: 0 };
    let records = header.count()?;
    if records == u64::MAX >> (64 - 8 * header.count_len) {
        bail!("was streamed, and does not say how many records it has; copy it with nccopy");
    }
    let dimensions = header.list(DIMENSIONS, |header| Ok((header.name()?, header.count()?)))?;
    header.attributes()?;
    let entries = header.list(VARIABLES, |header| header.entry(&dimensions, version))?;

    // A record holds a slab of each variable that has records, padded unless there is only one.
    let slabs = entries.iter().filter(|entry| entry.has_records()).map(|entry| entry.strides()[0]);
    let unit = if slabs.clone().count() == 1 { 1 } else { 4 };
    let record =
        slabs.fold(0u64, |sum, len| sum.saturating_add(len.div_ceil(unit).saturating_mul(unit)));
    let variables = entries.into_iter().filter_map(|entry| {
        let (mut strides, has_records) = (entry.strides(), entry.has_records());
        let Entry { name, dimensions, mut shape, attributes, dtype, begin } = entry;
        if has_records {
            (shape[0], strides[0]) = (records, record);
        }
        let is_text = dtype.is_none();
        let dtype = dtype.unwrap_or(Dtype::little(Scalar::U8));
        let spans =
            shape.iter().zip(&strides).map(|(n, step)| n.saturating_sub(1).saturating_mul(*step));
        let end = spans.fold(begin.saturating_add(dtype.size() as u64), u64::saturating_add);
        let array: Result<Box<dyn Array>, _> = match end <= input.len || shape.contains(&0) {
            true => Ok(Box::new(Plain { input: input.clone(), dtype, begin, strides })),
            false => Err(CUT_SHORT.to_owned()),
        };
        // A map's projection is often in the attributes of a single character.
        (!is_text || shape.is_empty()).then_some(Variable {
            name,
            dimensions,
            shape,
            attributes,
            array,
        })
    });
    Catalog { format: Format::NetCdf, variables: variables.collect() }.read(options)
}

struct Entry {
    name: String,
    dimensions: Vec<String>,
    /// With 0 for the axis of the records.
    shape: Vec<u64>,
    attributes: BTreeMap<String, Attribute>,
    /// `None` for text.
    dtype: Option<Dtype>,
    begin: u64,
}

impl Entry {
    fn has_records(&self) -> bool {
        self.shape.first() == Some(&0)
    }

    fn strides(&self) -> Vec<u64> {
        strides(&self.shape, self.dtype.map_or(1, Dtype::size) as u64)
    }
}

struct Header {
    stream: Stream,
    count_len: u64,
    used: u64,
}

fn damaged<T>() -> Result<T> {
    bail!("the NetCDF header is damaged, or over 16 MiB; copy or export the file again")
}

impl Header {
    /// Takes their padding too.
    fn bytes(&mut self, len: u64) -> Result<Vec<u8>> {
        self.used = self.used.saturating_add(len);
        if self.used > LONGEST_HEADER {
            return damaged();
        }
        let mut bytes = self.stream.exactly(len.next_multiple_of(4))?;
        bytes.truncate(len as usize);
        Ok(bytes)
    }

    fn integer(&mut self, len: u64) -> Result<u64> {
        Ok(self.bytes(len)?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    fn count(&mut self) -> Result<u64> {
        self.integer(self.count_len)
    }

    fn name(&mut self) -> Result<String> {
        match self.count()? {
            len @ ..=1024 => self.bytes(len).map(text::decode),
            _ => damaged(),
        }
    }

    fn list<T>(
        &mut self,
        tag: u64,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        match (self.integer(4)?, self.count()?) {
            (0, 0) => Ok(Vec::new()),
            (own, count) if own == tag && count <= MOST_VARIABLES as u64 => {
                (0..count).map(|_| item(self)).collect()
            }
            _ => damaged(),
        }
    }

    fn dtype(&mut self) -> Result<Option<Dtype>> {
        use Scalar::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
        let scalar = match self.integer(4)? as usize {
            1 => I8,
            2 => return Ok(None),
            code @ 3..=11 => [I16, I32, F32, F64, U8, U16, U32, I64, U64][code - 3],
            _ => return damaged(),
        };
        Ok(Some(Dtype::new(scalar, true)))
    }

    fn attributes(&mut self) -> Result<BTreeMap<String, Attribute>> {
        let all = self.list(ATTRIBUTES, |header| {
            let (name, dtype, count) = (header.name()?, header.dtype()?, header.count()?);
            let bytes = header.bytes(count.saturating_mul(dtype.map_or(1, Dtype::size) as u64))?;
            Ok(match dtype {
                Some(dtype) => (name, Attribute::of_numbers(dtype, &bytes)),
                None => (name, Attribute::Text(text::decode(bytes))),
            })
        })?;
        Ok(all.into_iter().collect())
    }

    fn entry(&mut self, all: &[(String, u64)], version: u8) -> Result<Entry> {
        let (name, rank) = (self.name()?, self.count()?);
        let (mut dimensions, mut shape) = (Vec::new(), Vec::new());
        for _ in 0..rank {
            let known = all.get(self.count()? as usize).filter(|_| shape.len() < MOST_AXES);
            let Some((name, size)) = known else { return damaged() };
            self.used += name.len() as u64;
            dimensions.push(name.clone());
            shape.push(*size);
        }
        // The size that follows the type is wrong for large variables, and the shape gives it.
        let (attributes, dtype, _) = (self.attributes()?, self.dtype()?, self.count()?);
        let begin = self.integer(if version == 1 { 4 } else { 8 })?;
        Ok(Entry { name, dimensions, shape, attributes, dtype, begin })
    }
}

/// Numbers at even distances in a file, which holds them all.
struct Plain {
    input: Input,
    dtype: Dtype,
    begin: u64,
    strides: Vec<u64>,
}

impl Array for Plain {
    fn dtype(&self) -> Dtype {
        self.dtype
    }

    fn chunk(&self) -> Option<Vec<u64>> {
        None
    }

    fn stored_len(&self) -> u64 {
        self.input.len
    }

    fn read(&self, start: &[u64], size: &[u64]) -> Result<Vec<u8>> {
        let (mut outer, mut run) = (size.len(), self.dtype.size() as u64);
        while outer > 0 && self.strides[outer - 1] == run {
            outer -= 1;
            run *= size[outer];
        }
        let mut bytes = zeroed(run * size[..outer].iter().product::<u64>())?;
        let (first, mut runs) =
            (self.begin + offset(start, &self.strides), bytes.chunks_mut(run as usize));
        for_each_index(&size[..outer], &mut |index| {
            self.input.read_exact_at(
                first + offset(index, &self.strides),
                runs.next().unwrap_or_default(),
            )
        })?;
        Ok(bytes)
    }
}
