//! The steps between a chunk's numbers and its file.

use serde_json::Value;

use super::metadata::{sizes, unsupported};
use crate::Result;
use crate::formats::codec::damaged;
use crate::formats::{blosc, chunks};

const MOST_STEPS: usize = 8;

enum Step {
    Unpack(chunks::Unpack),
    Unshuffle(usize),
}

pub(super) struct Codecs {
    /// The axes as they are stored, slowest first.
    pub order: Vec<usize>,
    pub big_endian: bool,
    /// In the order in which the writer took them.
    steps: Vec<Step>,
}

impl Codecs {
    pub fn of_version_2(array: &Value, rank: usize) -> Result<Self> {
        let order = match array["order"].as_str() {
            Some("C") => (0..rank).collect(),
            Some("F") => (0..rank).rev().collect(),
            _ => return Err(unsupported("order", &array["order"])),
        };
        let mut codecs = Self { order, big_endian: false, steps: Vec::new() };
        let all = array["filters"].as_array().into_iter().flatten().chain([&array["compressor"]]);
        all.filter(|own| !own.is_null()).try_for_each(|own| codecs.add(&own["id"], own))?;
        Ok(codecs)
    }

    pub fn of_version_3(list: &Value, rank: usize) -> Result<Self> {
        let mut codecs = Self { order: (0..rank).collect(), big_endian: false, steps: Vec::new() };
        for own in list.as_array().ok_or_else(|| unsupported("codecs", list))? {
            let (name, settings) = (own.get("name").unwrap_or(own), &own["configuration"]);
            if name == "bytes" {
                codecs.big_endian = settings["endian"] == "big";
            } else if name == "transpose" {
                let order = sizes(&settings["order"], "order")?;
                if order.len() != rank || !(0..rank as u64).all(|axis| order.contains(&axis)) {
                    return Err(unsupported("order", &settings["order"]));
                }
                codecs.order = order.iter().map(|&axis| codecs.order[axis as usize]).collect();
            } else {
                codecs.add(name, settings)?;
            }
        }
        Ok(codecs)
    }

    fn add(&mut self, name: &Value, settings: &Value) -> Result<()> {
        let width = settings["elementsize"].as_u64().unwrap_or(4).clamp(1, 1 << 16);
        self.steps.push(match name.as_str().unwrap_or_default().trim_start_matches("numcodecs.") {
            _ if self.steps.len() == MOST_STEPS => return Err(unsupported("ninth codec", name)),
            "blosc" => Step::Unpack(blosc::unpack),
            "zstd" => Step::Unpack(chunks::zstd),
            "gzip" => Step::Unpack(chunks::gzip),
            "zlib" => Step::Unpack(chunks::zlib),
            // The block follows its length.
            "lz4" => Step::Unpack(|bytes, limit| chunks::lz4(bytes.get(4..).unwrap_or(&[]), limit)),
            "crc32c" if settings["location"] != "start" => Step::Unpack(without_checksum),
            "shuffle" => Step::Unshuffle(width as usize),
            // It only clears the last bits of each number.
            "bitround" => return Ok(()),
            _ => return Err(unsupported("codec", name)),
        });
        Ok(())
    }

    /// The count of the steps, each of which adds four bytes to a shard's index.
    pub fn count(&self) -> usize {
        self.steps.len()
    }

    /// The most bytes that `len` can become. Compression may make them a little more.
    pub fn most_packed(len: usize) -> usize {
        len + len / 8 + 1024
    }

    pub fn decode(&self, mut bytes: Vec<u8>, len: usize) -> Result<Vec<u8>> {
        for step in self.steps.iter().rev() {
            bytes = match step {
                Step::Unpack(unpack) => unpack(&bytes, Self::most_packed(len))?,
                Step::Unshuffle(width) => chunks::unshuffle(&bytes, *width),
            };
        }
        match bytes.len() == len {
            true => Ok(bytes),
            false => Err(damaged(format_args!("a chunk has {} bytes, not {len}", bytes.len()))),
        }
    }
}

fn without_checksum(bytes: &[u8], _: usize) -> Result<Vec<u8>> {
    match bytes.split_last_chunk() {
        Some((data, sum)) if crc32c::crc32c(data).to_le_bytes() == *sum => Ok(data.to_vec()),
        _ => Err(damaged("a checksum is wrong")),
    }
}
