//! The kinds of JPEG inside DICOM and TIFF.

use crate::dicom::{element, image, sequence};
use crate::support::*;
use crate::tiff::Value::Longs;
use crate::tiff::tiff;

fn segment(marker: u8, body: &[u8]) -> Vec<u8> {
    [&[0xff, marker], &(body.len() as u16 + 2).to_be_bytes(), body].concat()
}

/// Text of 0 and 1 as coded data.
fn coded(bits: &str) -> Vec<u8> {
    let byte =
        |bits: &[u8]| (0..8).fold(0, |byte, at| byte << 1 | bits.get(at).map_or(1, |b| b & 1));
    let stuffed = |byte| if byte == 0xff { vec![0xff, 0] } else { vec![byte] };
    bits.as_bytes().chunks(8).map(byte).flat_map(stuffed).collect()
}

/// A difference, under a table that gives each length a code of 5 bits.
fn difference(number: i32) -> String {
    let length = (32 - number.unsigned_abs().leading_zeros()) as usize;
    let bits = if number < 0 { number + (1 << length) - 1 } else { number };
    format!("{length:05b}{}", &format!("{bits:016b}")[16 - length..])
}

fn length_table() -> Vec<u8> {
    segment(0xc4, &[&[0, 0, 0, 0, 0, 17][..], &[0; 11], &Vec::from_iter(0..17)].concat())
}

/// A file of 2 × `rows` signed pixels of 12 bits.
fn dicom(syntax: &str, rows: u8, data: Vec<u8>) -> Vec<u8> {
    let elements = [element(0x0028_0010, [rows, 0]), sequence(0x7fe0_0010, &[vec![], data])];
    image(&format!("1.2.840.10008.1.2.4.{syntax}"), &elements)
}

/// 12-bit samples, halved by a point transform, with a restart after two rows.
fn lossless() -> Vec<u8> {
    let interval = |differences: [i32; 4]| coded(&differences.map(difference).concat());
    let jpeg = [
        vec![0xff, 0xd8],
        segment(0xc3, &[12, 0, 4, 0, 2, 1, 1, 0x11, 0]),
        length_table(),
        segment(0xdd, &[0, 4]),
        segment(0xda, &[1, 1, 0, 4, 0, 1]),
        interval([-1024, 1, 2, 0]),
        vec![0xff, 0xd0],
        interval([-1020, 1, 2, 0]),
        vec![0xff, 0xd9],
    ];
    dicom("57", 4, jpeg.concat())
}

#[test]
fn lossless_jpeg_starts_afresh_at_a_restart_marker() {
    check(open("a.dcm", lossless()), &[2, 4, 1], &[0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0]);
}

#[test]
fn the_bands_of_a_jpeg_tiff_get_no_colour_transform() {
    for bands in [3, 4] {
        // One flat block a band, whose only coefficient is 8 times its distance from 128.
        let blocks: String =
            (0..bands).map(|band| difference(8 * (10 + 50 * band - 128)) + "0").collect();
        let each = |rest: &[u8]| -> Vec<u8> {
            (1..=bands as u8).flat_map(|id| [&[id], rest].concat()).collect()
        };
        let jpeg = [
            vec![0xff, 0xd8],
            segment(0xdb, &[&[0][..], &[1; 64]].concat()),
            segment(0xc0, &[vec![8, 0, 2, 0, 3, bands as u8], each(&[0x11, 0])].concat()),
            length_table(),
            segment(0xc4, &[&[0x10, 1][..], &[0; 16]].concat()),
            segment(0xda, &[vec![bands as u8], each(&[0]), vec![0, 63, 0]].concat()),
            coded(&blocks),
            vec![0xff, 0xd9],
        ];
        let tags = [(258, Longs(&[8])), (259, Longs(&[7])), (277, Longs(&[bands as u32]))];
        let file = tiff(&[(&tags, vec![jpeg.concat()])]);
        check(open_with("a.tif", file, |o| o.channel = Some(1)), &[3, 2], &[60.0; 6]);
    }
}

/// 4095, 5, 2048 and 2047 in 12 bits, as OpenJPEG codes them with no wavelet transform.
fn jpeg_2000() -> Vec<u8> {
    let sizes = bytes_of(&[2, 2, 0, 0, 2, 2, 0, 0], u32::to_be_bytes);
    let parts = [
        vec![0xff, 0x4f],
        segment(0x51, &[&[0, 0], &sizes[..], &[0, 1, 11, 1, 1]].concat()),
        segment(0x52, &[0, 0, 0, 1, 0, 0, 4, 4, 0, 1]),
        segment(0x5c, &[0x40, 0x60]),
        segment(0x90, &[0, 0, 0, 0, 0, 21, 0, 1]),
        vec![0xff, 0x93, 0xcf, 0xe4, 0x10, 0x03, 0x18, 0xe1, 0x9f, 0xff, 0xd9],
    ];
    parts.concat()
}

/// A file in each compression.
pub fn files() -> [Vec<u8>; 3] {
    [lossless(), dicom("80", 2, jpeg_ls()), dicom("90", 2, jpeg_2000())]
}

fn jpeg_ls() -> Vec<u8> {
    let mut stream = Vec::new();
    jpegls::encode(&[4095, 5, 2048, 2047], 2, 2, &mut stream).unwrap();
    stream
}

#[test]
fn jpeg_ls_and_jpeg_2000_give_signed_samples() {
    let values = [-1.0, 5.0, -2048.0, 2047.0];
    check(open("a.dcm", dicom("80", 2, jpeg_ls())), &[2, 2, 1], &values);

    let mut stream = jpeg_2000();
    check(open("a.dcm", dicom("90", 2, stream.clone())), &[2, 2, 1], &values);
    // Declared as signed, the same coefficients stand for numbers that are 2048 lower.
    stream[42] |= 0x80;
    check(open("a.dcm", dicom("90", 2, stream)), &[2, 2, 1], &[2047.0, -2043.0, 0.0, -1.0]);
}
