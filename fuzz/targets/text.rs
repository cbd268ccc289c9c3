//! Any bytes, as a list of points or as the value of a flag, are refused or give numbers.

#![no_main]

use libfuzzer_sys::fuzz_target;
use supercube::Dtype;
use supercube::fuzzing::read_points;
use supercube::text::{Amount, Exact, parse_bytes, parse_number, parse_numbers, parse_shape};
use supercube_fuzz::check_message;

fuzz_target!(|bytes: &[u8]| {
    for dimensions in 1..=3 {
        match read_points(bytes, dimensions) {
            Ok(coordinates) => assert_eq!(coordinates.len() % dimensions, 0),
            Err(error) => check_message(error),
        }
    }
    let text = &String::from_utf8_lossy(bytes);
    match parse_number(text) {
        Ok(number) => assert_eq!(parse_number(&Exact(number).to_string()).unwrap(), number),
        Err(error) => check_message(error),
    }
    _ = parse_numbers(text).map_err(check_message);
    _ = parse_shape(text).map_err(check_message);
    _ = parse_bytes(text).map_err(check_message);
    _ = text.parse::<Amount>().map_err(check_message);
    _ = text.parse::<Dtype>().map_err(check_message);
});
