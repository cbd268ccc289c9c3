//! Any files, as a Zarr store, are refused or give samples.
//!
//! Each file of an input starts with a byte 0x1c, a byte 0x1d, its path and a line break. Bytes
//! before the first file choose the reader's options.

#![no_main]

use libfuzzer_sys::fuzz_target;
use supercube::ReadOptions;
use supercube::fuzzing::read_zarr;
use supercube_fuzz::{Choices, check_volume};

fuzz_target!(|bytes: &[u8]| {
    let marks = bytes.windows(2).enumerate().filter(|(_, pair)| pair == b"\x1c\x1d");
    let starts: Vec<_> = marks.map(|(at, _)| at).chain([bytes.len()]).collect();
    let files = starts.windows(2).filter_map(|ends| {
        let file = &bytes[ends[0] + 2..ends[1]];
        let end = file.iter().position(|&byte| byte == b'\n')?;
        Some((str::from_utf8(&file[..end]).ok()?, &file[end + 1..]))
    });
    let (choices, mut options) = (&mut Choices(&bytes[..starts[0]]), ReadOptions::default());
    options.channel = choices.below(3).checked_sub(1);
    options.frame = choices.below(3).checked_sub(1);
    check_volume(read_zarr(&files.collect::<Vec<_>>(), &options));
});
