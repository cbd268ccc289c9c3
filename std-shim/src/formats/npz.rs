//! NumPy's `.npz`: a zip archive of `.npy` files.

use std::io::BufReader;

use super::input::{Input, damaged_archive};
use super::load::{Sink, Trailing, choose_array};
use super::npy::Header;
use super::{Format, ReadOptions};
use crate::error::bail;
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut archive = input.archive()?;
    let names: Vec<_> = archive.file_names().filter_map(|name| name.strip_suffix(".npy")).collect();
    if names.is_empty() {
        bail!("is a zip archive with no .npy array in it; unzip it first");
    }
    let name = format!("{}.npy", names[choose_array(&names, options)?]);
    let has_mask = names.contains(&"mask") && name != "mask.npy";
    let mut entry =
        BufReader::with_capacity(1 << 16, archive.by_name(&name).map_err(damaged_archive)?);
    let mut layout = Header::read(&mut entry)?.layout(Format::Npz, options)?;
    layout.name = name[..name.len() - 4].to_owned();
    if has_mask {
        // Nothing says whether it marks the samples to keep or those to drop.
        layout.warn("its array \"mask\" is not applied; save missing samples as NaN");
    }
    let mut sink = Sink::new(layout, options)?;
    sink.take_unpacked(&mut entry, sink.total_bytes(), Trailing::Nothing)?;
    sink.finish()
}
