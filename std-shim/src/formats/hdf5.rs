//! HDF5, and so NetCDF 4, whose dimensions are HDF5's dimension scales.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::group::Group;
use hdf5_reader::{
    ByteOrder, Dataset, Datatype, FilterRegistry, H5Type, Hdf5File, OpenOptions,
    RangeRequestStorage, SliceInfo, SliceInfoElem,
};

use super::cf::{Array, Attribute, Catalog, MOST_AXES, MOST_VARIABLES, Variable};
use super::chunks::{self, LARGEST_CHUNK};
use super::input::Input;
use super::{Dtype, Format, ReadOptions, Scalar, zeroed};
use crate::error::bail;
use crate::{Error, Result, Volume};

const LONGEST_PATH: usize = 1024;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let input = input.gunzipped(options)?;
    let read = AssertUnwindSafe(|| catalog(&input)?.read(options));
    catch_unwind(read).unwrap_or_else(|_| Err(failed("its structure is inconsistent")))
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::new(format_args!(
        "the HDF5 data is damaged or of a kind that is not read ({cause}); copy it again, or \
         rewrite it with h5repack or nccopy"
    ))
}

fn open(input: &Input) -> Result<Hdf5File> {
    let invalid = |error: Error| Hdf5Error::InvalidData(error.to_string());
    let mut filters = FilterRegistry::new();
    let more: [(u16, chunks::Unpack); 3] =
        [(32000, chunks::lzf), (32001, super::blosc::unpack), (32015, chunks::zstd)];
    for (id, unpack) in more {
        filters.register(
            id,
            Box::new(move |_, bytes, _| unpack(bytes, LARGEST_CHUNK).map_err(invalid)),
        );
    }
    let options = OpenOptions::default()
        .with_filter_registry(filters)
        .with_chunk_cache_bytes(0)
        .with_max_chunk_bytes(LARGEST_CHUNK)
        .with_max_object_header_bytes(1 << 24);
    let source = input.clone();
    let read = move |offset, len| source.bytes_at(offset, len as u64).map_err(invalid);
    let storage = Arc::new(RangeRequestStorage::new(input.len, read));
    Hdf5File::from_storage_with_options(storage, options).map_err(failed)
}

/// Each dataset with its path. Links may lead in circles, so a group is entered once.
fn datasets(root: Group) -> Result<Vec<(String, Result<Dataset>)>> {
    let (mut found, mut seen) = (Vec::new(), BTreeSet::from([root.address()]));
    let mut waiting = std::collections::VecDeque::from([(String::new(), root)]);
    while let Some((path, group)) = waiting.pop_front() {
        let (groups, names) = group.member_names().map_err(failed)?;
        if found.len() + seen.len() + groups.len() + names.len() > MOST_VARIABLES
            || path.len() > LONGEST_PATH
        {
            bail!("has over {MOST_VARIABLES} datasets and groups, or too deep ones; save a part");
        }
        for name in names {
            found.push((format!("{path}{name}"), group.dataset(&name).map_err(failed)));
        }
        for name in groups {
            let inner = group.group(&name).map_err(failed)?;
            if seen.insert(inner.address()) {
                waiting.push_back((format!("{path}{name}/"), inner));
            }
        }
    }
    Ok(found)
}

fn catalog(input: &Input) -> Result<Catalog> {
    let root = open(input)?.root_group().map_err(failed)?;
    let mut is_netcdf =
        root.attribute("_NCProperties").is_ok() || input.extension().starts_with("nc");
    let found = datasets(root)?;
    let opened = found
        .iter()
        .filter_map(|(path, dataset)| Some((dataset.as_ref().ok()?.address(), path.clone())));
    let paths: BTreeMap<_, _> = opened.rev().collect();
    let (mut variables, mut pending) = (Vec::new(), Vec::new());
    let mut lengths = BTreeMap::<String, u64>::new();
    for (path, dataset) in found {
        let described =
            dataset.and_then(|dataset| Ok((dimensions(&dataset, &path, &paths)?, dataset)));
        match described {
            Err(error) => variables.push(Variable::unreadable(path, error.to_string())),
            Ok((dimensions, dataset)) => {
                for (name, &size) in dimensions.iter().zip(dataset.shape()) {
                    let longest = lengths.entry(name.clone()).or_default();
                    *longest = size.max(*longest);
                }
                is_netcdf |= dataset.attribute("_Netcdf4Dimid").is_ok();
                pending.push((path, dimensions, dataset));
            }
        }
    }
    for (path, dimensions, mut dataset) in pending {
        let attributes = attributes(&dataset);
        let is_bare = matches!(attributes.get("NAME"), Some(Attribute::Text(text))
            if text.starts_with("This is a netCDF dimension but not"));
        let dtype = dtype(dataset.dtype())
            .or(dataset.shape().is_empty().then_some(Dtype::little(Scalar::U8)));
        let Some(dtype) = dtype.filter(|_| !is_bare) else { continue };
        // Along an unlimited dimension, a variable is stored only as far as it was written.
        let grows = |axis: usize| {
            is_netcdf && dataset.max_dims().and_then(|most| most.get(axis)) == Some(&u64::MAX)
        };
        let longest = |(axis, name): (usize, &String)| match grows(axis) && !name.is_empty() {
            true => lengths[name],
            false => dataset.shape()[axis],
        };
        let shape: Vec<_> = dimensions.iter().enumerate().map(longest).collect();
        dataset = dataset.with_padded_shape(&shape).map_err(failed)?;
        let array: Result<Box<dyn Array>, _> = match has_usual_bits(&dataset, dtype) {
            true => Ok(Box::new(Stored { dataset, dtype, file_len: input.len })),
            false => Err("its numbers have a reduced or unusual precision; convert them".into()),
        };
        let name = path.replace("_nc4_non_coord_", "");
        variables.push(Variable { name, dimensions, shape, attributes, array });
    }
    Ok(Catalog { format: if is_netcdf { Format::NetCdf } else { Format::Hdf5 }, variables })
}

/// The path of the first scale that is attached to each axis.
fn dimensions(dataset: &Dataset, path: &str, paths: &BTreeMap<u64, String>) -> Result<Vec<String>> {
    let rank = dataset.ndim();
    if rank > MOST_AXES || dataset.chunks().is_some_and(|chunk| chunk.len() != rank) {
        return Err(failed("it has too many axes"));
    }
    let Ok(list) = dataset.attribute("DIMENSION_LIST") else {
        let class = dataset.attribute("CLASS").and_then(|class| class.read_string());
        let is_scale = rank == 1 && class.is_ok_and(|class| class == "DIMENSION_SCALE");
        return Ok(vec![if is_scale { path.to_owned() } else { String::new() }; rank]);
    };
    // An entry has a count of four bytes, an address, and an index of four.
    let entry_len = dataset.vlen_reference_size();
    let scale = |entry: &[u8]| {
        if entry.starts_with(&[0; 4]) {
            return Some(String::new());
        }
        let scales = dataset.resolve_vlen_reference_bytes(entry, entry_len - 8).ok()?;
        let address =
            scales.get(..entry_len - 8)?.iter().rfold(0, |sum, &b| sum << 8 | u64::from(b));
        paths.get(&address).cloned()
    };
    let names: Option<Vec<_>> = list.raw_data.chunks_exact(entry_len).map(scale).collect();
    names.filter(|names| names.len() == rank).ok_or_else(|| failed("its dimensions are not there"))
}

fn attributes(dataset: &Dataset) -> BTreeMap<String, Attribute> {
    let all = dataset.attributes().into_iter().map(|own| {
        let value = match dtype(&own.datatype) {
            Some(dtype) => Attribute::of_numbers(dtype, &own.raw_data),
            None => Attribute::Text(match own.read_strings() {
                Ok(texts) => texts.join(" "),
                Err(_) => crate::text::decode(own.raw_data),
            }),
        };
        (own.name, value)
    });
    all.collect()
}

fn dtype(datatype: &Datatype) -> Option<Dtype> {
    let (letter, size, order) = match datatype {
        Datatype::FixedPoint { size, signed, byte_order } => {
            (if *signed { 'i' } else { 'u' }, size, byte_order)
        }
        Datatype::FloatingPoint { size: size @ ..=8, byte_order } => ('f', size, byte_order),
        Datatype::Enum { base, .. } => return dtype(base),
        _ => return None,
    };
    Some(Dtype::new(
        Scalar::from_numpy(&format!("{letter}{size}"))?,
        *order == ByteOrder::BigEndian,
    ))
}

/// Whether a number fills its bytes, and a float is IEEE's. The crate passes over both.
fn has_usual_bits(dataset: &Dataset, dtype: Dtype) -> bool {
    let Ok(message) = dataset.raw_datatype() else { return false };
    // The message of an enumeration holds that of its integers after eight bytes.
    let start = if matches!(dataset.dtype(), Datatype::Enum { .. }) { 16 } else { 8 };
    // The first bit and the count of bits; the exponent's; the mantissa's; the exponent's bias.
    let expected: &[u8] = match dtype.scalar {
        Scalar::F16 => &[0, 0, 16, 0, 10, 5, 0, 10, 15, 0],
        Scalar::F32 => &[0, 0, 32, 0, 23, 8, 0, 23, 127, 0],
        Scalar::F64 => &[0, 0, 64, 0, 52, 11, 0, 52, 255, 3],
        _ => &[0, 0, 8 * dtype.size() as u8, 0],
    };
    message.get(start..).is_some_and(|properties| properties.starts_with(expected))
}

struct Stored {
    dataset: Dataset,
    dtype: Dtype,
    file_len: u64,
}

/// The bytes of any number as they are stored. With one such type, the crate's reader is compiled once.
#[derive(Clone)]
struct Raw([u8; 8]);

impl H5Type for Raw {
    fn hdf5_type() -> Datatype {
        Datatype::Opaque { size: 8, tag: String::new() }
    }

    fn from_bytes(bytes: &[u8], _: &Datatype) -> Result<Self, Hdf5Error> {
        let (mut raw, len) = ([0; 8], bytes.len().min(8));
        raw[..len].copy_from_slice(&bytes[..len]);
        Ok(Self(raw))
    }

    fn element_size(datatype: &Datatype) -> usize {
        dtype(datatype).map_or(1, Dtype::size)
    }
}

impl Array for Stored {
    fn dtype(&self) -> Dtype {
        self.dtype
    }

    fn chunk(&self) -> Option<Vec<u64>> {
        Some(self.dataset.chunks()?.into_iter().map(u64::from).collect())
    }

    fn stored_len(&self) -> u64 {
        self.file_len
    }

    fn read(&self, start: &[u64], size: &[u64]) -> Result<Vec<u8>> {
        let range = |(&start, size)| SliceInfoElem::Slice { start, end: start + size, step: 1 };
        let selections = start.iter().zip(size).map(range).collect();
        let numbers = self.dataset.read_slice::<Raw>(&SliceInfo { selections }).map_err(failed)?;
        let width = self.dtype.size();
        let mut bytes = zeroed(size.iter().product::<u64>() * width as u64)?;
        let Some(numbers) = numbers.as_slice().filter(|all| all.len() * width == bytes.len())
        else {
            return Err(failed("a part of it is absent"));
        };
        for (out, Raw(raw)) in bytes.chunks_exact_mut(width).zip(numbers) {
            out.copy_from_slice(&raw[..width]);
        }
        Ok(bytes)
    }
}
