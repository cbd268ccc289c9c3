//! `.npy`, `.npz` and raw files, and the options that all formats share.

use std::io::{Cursor, Write};

use supercube::{Format, Volume};

use crate::support::*;

const NAN: f32 = f32::NAN;

pub fn archive() -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, data) in [("density.npy", [1, 2]), ("mask.npy", [3, 4])] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&npy("|u1", false, "2,", data)).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn every_real_type_in_both_byte_orders() {
    let extended = (0xc000_u128 << 64 | 0xc0 << 56).to_le_bytes();
    let types: [(&str, &[u8], f32); 13] = [
        ("b1", &[1], 1.0),
        ("u1", &[200], 200.0),
        ("i1", &[200], -56.0),
        ("u2", &60_000u16.to_le_bytes(), 60_000.0),
        ("i2", &(-300i16).to_le_bytes(), -300.0),
        ("u4", &(1u32 << 31).to_le_bytes(), 2f32.powi(31)),
        ("i4", &(-70_000i32).to_le_bytes(), -70_000.0),
        ("u8", &(1u64 << 63).to_le_bytes(), 2f32.powi(63)),
        ("i8", &(-5i64).to_le_bytes(), -5.0),
        ("f2", &0xc140u16.to_le_bytes(), -2.625),
        ("f4", &0.1f32.to_le_bytes(), 0.1),
        ("f8", &0.25f64.to_le_bytes(), 0.25),
        ("f16", &extended, -3.0),
    ];
    for (code, little, value) in types {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        check(open("a.npy", npy(&format!("<{code}"), false, "1,", little)), &[1], &[value]);
        check(open("a.npy", npy(&format!(">{code}"), false, "1,", big)), &[1], &[value]);
    }
}

#[test]
fn x_is_the_last_index_in_either_memory_order() {
    let c_order: Vec<u8> = (0..24).collect();
    check(open("a.npy", npy("|u1", false, "2, 3, 4", c_order)), &[4, 3, 2], &ramp(24));
    let fortran: Vec<u8> = (0..24).map(|i| i % 2 * 12 + i / 2 % 3 * 4 + i / 6).collect();
    check(open("a.npy", npy("|u1", true, "2, 3, 4", fortran)), &[4, 3, 2], &ramp(24));
}

#[test]
fn content_decides_the_format() {
    let file = npy("|u1", false, "2,", [0, 1]);
    assert_eq!(check(open("wrong.NRRD", &file), &[2], &ramp(2)).format(), Format::Npy);
    check(open("no extension", gzip(&file)), &[2], &ramp(2));
    refused(open_with("a.npy", file, |o| o.shape = Some(vec![2])), "leave out --shape");
}

#[test]
fn a_fourth_axis_needs_a_choice() {
    let file = npy("|u1", false, "2, 2, 2, 2", (0..16).collect::<Vec<u8>>());
    refused(open("a.npy", &file), "--channel 0 to 1, or along the last with --frame 0 to 1");
    check(open_with("a.npy", &file, |o| o.frame = Some(1)), &[2, 2, 2], &ramp(16)[8..]);
    let odd: Vec<_> = ramp(8).iter().map(|i| 2.0 * i + 1.0).collect();
    check(open_with("a.npy", &file, |o| o.channel = Some(1)), &[2, 2, 2], &odd);
    refused(open_with("a.npy", &file, |o| o.frame = Some(2)), "--frame 0 to 1");
}

#[test]
fn an_archive_lists_its_arrays() {
    refused(open("a.npz", archive()), "--array: \"density\", \"mask\"");
    check(open_with("a.npz", archive(), |o| o.array = Some("mask".into())), &[2], &[3.0, 4.0]);
    refused(open_with("a.npz", archive(), |o| o.array = Some("no".into())), "has no array \"no\"");
}

#[test]
fn missing_samples_and_infinities() {
    let samples = [1.0, NAN, -999.9, 4.0, 5.0, f32::INFINITY];
    let file = npy("<f4", false, "2, 3", bytes_of(&samples, f32::to_le_bytes));
    refused(open("a.npy", &file), "x=2, y=1 is infinite");
    let volume = open_with("a.npy", &file, |o| o.nodata = Some(f64::INFINITY));
    check(volume, &[3, 2], &[1.0, NAN, -999.9, 4.0, 5.0, NAN]);
    let file = npy("<f4", false, "3,", bytes_of(&samples[..3], f32::to_le_bytes));
    check(open_with("a.npy", file, |o| o.nodata = Some(-999.9)), &[3], &[1.0, NAN, NAN]);
    refused(Volume::new([3, 2], samples.to_vec()), "x=2, y=1 is infinite");
    refused(open("a.npy", npy("<f8", false, "1,", 1e39f64.to_le_bytes())), "too large for f32");
}

#[test]
fn rounding_is_measured() {
    let rounding =
        |code, data: &[u8]| open("a.npy", npy(code, false, "1,", data)).unwrap().rounding();
    assert_eq!(rounding("<i4", &(1i32 << 24).to_le_bytes()), 0.0);
    assert_eq!(rounding("<i4", &((1i32 << 24) + 1).to_le_bytes()), 1.0);
    assert!(rounding("<i8", &((1i64 << 60) + 1).to_le_bytes()) >= 1.0);
    let (found, exact) = (rounding("<f8", &0.1f64.to_le_bytes()), f64::from(0.1f32) - 0.1);
    assert!(f64::from(found) >= exact && f64::from(found.next_down()) < exact);
}

#[test]
fn raw_files_take_shape_and_type_from_the_name_or_from_options() {
    let data = bytes_of(&[0u16, 1, 2, 3, 4, 5], u16::to_le_bytes);
    check(open("Bonsai_3x2x1_UINT16.RAW", &data), &[3, 2, 1], &ramp(6));
    check(open("bonsai_3x2_uint16.raw.gz", gzip(&data)), &[3, 2], &ramp(6));
    let described = |shape: &[usize], dtype: &str, data: &[u8]| {
        open_with("a.dat", data, |o| {
            (o.shape, o.dtype) = (Some(shape.to_vec()), dtype.parse().ok())
        })
    };
    check(described(&[2], "i16be", &[1, 0, 255, 255]), &[2], &[256.0, -1.0]);
    // Samples that happen to start as a gzip or a TIFF file does.
    check(described(&[3], "u8", &[0x1f, 0x8b, 8]), &[3], &[31.0, 139.0, 8.0]);
    check(described(&[4], "u8", b"II*\0"), &[4], &[73.0, 73.0, 42.0, 0.0]);
    refused(described(&[10, 10, 9], "f32", &[0; 4000]), "would fit: 10x10x10 f32");
    refused(described(&[10, 10, 10], "f32", &[0; 2000]), "would fit: 10x10x10 u16");
    refused(open("a.2_3_5", [0; 120]), "these would fit: 2x3x5 f32");
    refused(open("a.float", [0; 4 * 7 * 7 * 7]), "--dtype; these would fit: 7x7x7 f32");
}

#[test]
fn spacing_and_origin_by_hand() {
    let file = npy("|u1", false, "2, 2", [0; 4]);
    let placed = |spacing: &[f64], origin: &[f64]| {
        open_with("a.npy", &file, |o| {
            (o.spacing, o.origin) = (Some(spacing.into()), Some(origin.into()))
        })
    };
    lies_at(&placed(&[2.0, -3.0], &[-10.0, 5.0]).unwrap(), [1.0, 1.0, 0.0], [-8.0, 2.0, 0.0]);
    lies_at(&placed(&[0.5], &[0.0, 0.0]).unwrap(), [1.0, 1.0, 0.0], [0.5, 0.5, 0.0]);
    refused(placed(&[1.0, 0.0], &[0.0, 0.0]), "--spacing");
    refused(placed(&[1.0], &[0.0; 3]), "--origin");
}
