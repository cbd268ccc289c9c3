//! Any bytes, as a list of points or as the value of a flag, are refused or give numbers.

#![no_main]

use libfuzzer_sys::fuzz_target;
use supercube::fuzzing::{read_dated_points, read_flags, read_points};
use supercube_fuzz::check_message;

const LONGEST_FLAG: usize = 128;

fuzz_target!(|bytes: &[u8]| {
    let dimensions = 1 + bytes.len() % 3;
    match read_points(bytes, dimensions) {
        Ok(coordinates) => assert_eq!(coordinates.len() % dimensions, 0),
        Err(error) => check_message(error),
    }
    match read_dated_points(bytes, dimensions) {
        Ok(coordinates) => assert_eq!(coordinates.len() % (dimensions + 1), 0),
        Err(error) => check_message(error),
    }
    if bytes.len() <= LONGEST_FLAG {
        read_flags(&String::from_utf8_lossy(bytes)).into_iter().for_each(check_message);
    }
});
