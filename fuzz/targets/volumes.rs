//! Any bytes, given to the reader of any file format, are refused or give samples.
//!
//! A plain file is an input, so any folder of files serves as seeds. Bytes after a last `@@`
//! near the end choose the file's name, the reader's options and a second reader.

#![no_main]

use libfuzzer_sys::fuzz_target;
use supercube::ReadOptions;
use supercube::fuzzing::{formats, read, read_as};
use supercube_fuzz::{Choices, check_volume};

const NAMES: [&str; 6] = ["a", "a.csv", "a.gtx", "n00e000.hgt", "a_4x3x2_uint8.raw", "a.mrc.gz"];

fuzz_target!(|bytes: &[u8]| {
    let mark = bytes.windows(2).enumerate().rev().take(16).find(|(_, pair)| pair == b"@@");
    let (file, choices) = mark.map_or((bytes, &[][..]), |(at, _)| (&bytes[..at], &bytes[at + 2..]));
    let choices = &mut Choices(choices);
    let (name, options) = (choices.pick(&NAMES), options(choices));
    check_volume(read(name, file, &options));
    // One reader also gets what detection would keep from it.
    if let Some(format) = formats().nth(choices.below(32).wrapping_sub(1)) {
        check_volume(read_as(format, file, &options));
    }
});

fn options(choices: &mut Choices) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.channel = choices.below(5).checked_sub(1);
    options.frame = choices.below(5).checked_sub(1);
    options.array = choices.pick(&[None, Some("a"), Some("1")]).map(String::from);
    options.nodata = choices.flag().then_some(0.0);
    if choices.flag() {
        options.shape = Some((0..=choices.below(3)).map(|_| choices.below(9)).collect());
        options.dtype = choices.pick(&["u8", "i16", "f32", "f64be"]).parse().ok();
    }
    options
}
