//! The values of flags.

use super::refused;
use crate::text::flags::{Amount, parse_bytes, parse_numbers, parse_shape};

#[test]
fn sizes() {
    let cases = [
        ("4096", 4096),
        ("64KB", 64_000),
        ("64 KiB", 65_536),
        ("64k", 64_000),
        ("4.1 mb", 4_100_000),
        ("1,5MiB", 1_572_864),
        ("1e3 bytes", 1000),
        ("2 GiB", 1 << 31),
    ];
    for (text, bytes) in cases {
        assert_eq!(parse_bytes(text).unwrap(), bytes, "{text}");
    }
    for text in ["", "KB", "-1KB", "64 XB", "1e30", "1,000 KB"] {
        assert!(parse_bytes(text).is_err(), "{text}");
    }
}

#[test]
fn amounts() {
    assert_eq!("1e-3".parse::<Amount>().unwrap(), Amount::Absolute(0.001));
    for text in ["0.5%", " 0.5 % ", "0,5%"] {
        assert_eq!(text.parse::<Amount>().unwrap().of(200.0), 1.0);
    }
    refused("-1%".parse::<Amount>(), "negative");
    refused("nan".parse::<Amount>(), "not a finite number");
    refused("1,000".parse::<Amount>(), "write 1000 or 1.000");
}

#[test]
fn lists_and_shapes() {
    for text in ["-1.5,0,2e3", "(-1.5, 0, 2000)", "-1,5;0;2000", "\u{2212}1.5 0 2000"] {
        assert_eq!(parse_numbers(text).unwrap(), [-1.5, 0.0, 2000.0], "{text}");
    }
    assert!(parse_numbers("1,,2").is_err());
    for text in ["256,128,3", "256x128x3", "256 × 128 × 3"] {
        assert_eq!(parse_shape(text).unwrap(), [256, 128, 3]);
    }
    for text in ["", "0,1", "1.5,2", "-1"] {
        refused(parse_shape(text), "not a shape");
    }
}

#[test]
fn an_axis_is_a_list_or_a_file_with_one_column_or_row() {
    let axis = |text: &str| crate::text::flags::parse_axis(text).map(|(_, points)| points);
    assert_eq!(axis("z=-1,0.5,30").unwrap(), [-1.0, 0.5, 30.0]);
    let of_file =
        |text: &str| super::with_file("z.csv", text, |path| axis(&format!("z={}", path.display())));
    for text in ["depth\n-1\n0.5\n30\n", "\"-1\",\"0.5\",\"30\",\r\n", "-1;0,5;30", "-1 0.5 30"] {
        assert_eq!(of_file(text).unwrap(), [-1.0, 0.5, 30.0], "{text}");
    }
    assert!(of_file("1,2\n3,4\n").unwrap_err().to_string().contains("line 1 has 2 cells"));
    assert!(axis("0,1").is_err() && axis("z=").is_err() && axis("z=1,a").is_err());
}
