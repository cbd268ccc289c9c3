//! NRRD, NIfTI, MetaImage and MRC.

use std::io::Read;

use supercube::{CoordinateSystem, Volume};

use crate::support::*;

const SHORTS: [u8; 8] = [0, 0, 0, 1, 0, 2, 0, 3];

pub fn nrrd(fields: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    let start = "NRRD0005\n# a comment\nnote:=a: b\ntype: unsigned short int\nendian: big";
    join(&format!("{start}\n{fields}\n\n"), data)
}

/// A 2x2 image of 16-bit numbers, whose slope and placement the caller may set.
pub fn nifti(edit: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut header = [0; 352];
    put(&mut header, 0, 348i32.to_be_bytes());
    put(&mut header, 40, bytes_of(&[3i16, 2, 2, 1], i16::to_be_bytes));
    put(&mut header, 70, 4i16.to_be_bytes());
    put(&mut header, 76, bytes_of(&[-1f32, 2.0, 3.0, 4.0], f32::to_be_bytes));
    put(&mut header, 108, 352f32.to_be_bytes());
    put(&mut header, 344, "n+1");
    edit(&mut header);
    [&header[..], &SHORTS].concat()
}

pub fn mrc(edit: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut header = [0; 1024 + 8];
    put(&mut header, 0, bytes_of(&[2, 1, 2, 1, 10, 20, 30, 4, 4, 4], i32::to_be_bytes));
    put(&mut header, 40, bytes_of(&[4.0, 8.0, 12.0, 90.0, 90.0, 90.0], f32::to_be_bytes));
    put(&mut header, 64, bytes_of(&[3, 1, 2], i32::to_be_bytes));
    put(&mut header, 88, bytes_of(&[1, 8], i32::to_be_bytes));
    put(&mut header, 208, "MAP ");
    edit(&mut header);
    [&header[..], &SHORTS].concat()
}

pub fn meta_image(fields: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    let start =
        "NDims = 2\r\nDimSize = 2 2\r\nElementType = MET_SHORT\r\nElementByteOrderMSB = True";
    join(&format!("{start}\r\n{fields}\r\n"), data)
}

#[test]
fn nrrd_encodings_and_skips() {
    let mut bzipped = Vec::new();
    bzip2::read::BzEncoder::new(&SHORTS[..], Default::default()).read_to_end(&mut bzipped).unwrap();
    let cases = [
        ("raw", SHORTS.to_vec()),
        ("GZIP", gzip(SHORTS)),
        ("bz2", bzipped),
        ("text", b"0 1\r\n2,\t3e0\n".to_vec()),
        ("hex", b"0000 0001\n00020003\n".to_vec()),
        ("raw\nline skip: 2\nbyteskip: 1", join("a\nb\nc", SHORTS)),
        ("raw\nbyte skip: -1", join("prefix", SHORTS)),
        ("gzip\nline skip: 1\nbyte skip: 2", join("a\n", gzip(join("ab", SHORTS)))),
        ("gzip\nbyte skip: -1", gzip(join("prefix", SHORTS))),
    ];
    for (encoding, data) in cases {
        let file = nrrd(&format!("dimension: 2\nsizes: 2 2\nencoding: {encoding}"), data);
        check(open("a.nrrd", file), &[2, 2], &ramp(4));
    }
    let with = |encoding, data| {
        open("a", nrrd(&format!("dimension: 1\nsizes: 3\nencoding: {encoding}"), data))
    };
    refused(with("raw", SHORTS.to_vec()), "more data");
    refused(with("text", b"1 2 3 4".to_vec()), "more than the 3 values");
    refused(with("text", b"1 two 3".to_vec()), "value 2 of the data, \"two\"");
}

#[test]
fn detached_data_in_one_file_or_many() {
    let folder = Folder::new();
    folder.write("all of it.raw", SHORTS);
    folder.write("row08.raw", &SHORTS[..4]);
    folder.write("row10.raw", &SHORTS[4..]);
    let headers = |files| {
        let fields = format!("dimension: 2\nsizes: 2 2\nencoding: raw\ndata file: {files}");
        [nrrd(&fields, []), meta_image(&format!("ElementDataFile = {files}"), [])]
    };
    let read = |header| Volume::open(folder.write("header", header));
    for files in ["./all of it.raw", "row%02d.raw 8 10 2", "LIST\nrow08.raw\nrow10.raw"] {
        for header in headers(files) {
            check(read(header), &[2, 2], &ramp(4));
        }
    }
    for header in headers("gone.raw") {
        refused(read(header), "gone.raw is missing");
    }
}

#[test]
fn nrrd_axes_have_meanings() {
    let file = nrrd(
        "dimension: 4\nsizes: 2 2 1 1\nencoding: raw\nspace: LAS\nkinds: vector space space space\n\
         space directions: none (0, 2, 0) (3,0,0) (0,0,-4)\nspace origin: (1,2,3)",
        SHORTS,
    );
    refused(open("a.nrrd", &file), "has 2 channels; choose one with --channel 0 to 1");
    let volume = check(open_with("a.nrrd", file, |o| o.channel = Some(1)), &[2, 1, 1], &[1.0, 3.0]);
    assert_eq!(volume.placement().system, CoordinateSystem::Ras);
    lies_at(&volume, [1.0; 3], [-4.0, 4.0, -1.0]);

    let fields = "dimension: 2\nsizes: 2 2\nencoding: raw\naxis mins: 0 0\naxis maxs: 8 8";
    let volume = open("a.nrrd", nrrd(&format!("{fields}\ncenters: cell node"), SHORTS)).unwrap();
    lies_at(&volume, [1.0, 1.0, 0.0], [6.0, 8.0, 0.0]);
}

#[test]
fn nifti_scaling_and_pairs() {
    let scaled = nifti(|h| put(h, 112, bytes_of(&[0.5, 10.0], f32::to_be_bytes)));
    check(open("a.nii.gz", gzip(scaled)), &[2, 2, 1], &[10.0, 10.5, 11.0, 11.5]);

    let (folder, header) = (
        Folder::new(),
        nifti(|h| {
            put(h, 108, [0; 4]);
            put(h, 344, "ni1");
        }),
    );
    let header = folder.write("A.B.HDR", &header[..348]);
    refused(Volume::open(&header), "A.B.img is missing");
    let image = folder.write("A.B.IMG.gz", gzip(SHORTS));
    for path in [header, image] {
        check(Volume::open(path), &[2, 2, 1], &ramp(4));
    }
}

#[test]
fn nifti_takes_the_sform_before_the_qform() {
    let with_codes = |codes: [i16; 2]| {
        let file = nifti(|header| {
            // A quarter turn about z, then the sform's rows.
            let qform = [0.0, 0.0, 0.5f32.sqrt(), 10.0, 20.0, 30.0];
            let sform = [1.0, 0.5, 0.0, 7.0, 0.0, 1.0, 0.0, 8.0, 0.0, 0.0, 1.0, 9.0];
            put(header, 252, bytes_of(&codes, i16::to_be_bytes));
            put(header, 256, bytes_of(&[&qform[..], &sform].concat(), f32::to_be_bytes));
        });
        open("a.nii", file).unwrap()
    };
    lies_at(&with_codes([1, 1]), [1.0; 3], [8.5, 9.0, 10.0]);
    lies_at(&with_codes([1, 0]), [1.0; 3], [7.0, 22.0, 26.0]);
    lies_at(&with_codes([0, 0]), [0.0; 3], [1.0, -1.5, 0.0]);
}

#[test]
fn meta_image_is_placed_in_lps() {
    let fields = "TransformMatrix = 0 1 -1 0\nOffset = 5 6\nElementSpacing = 2 3\n\
                  CompressedData = True\nElementDataFile = LOCAL";
    let volume = check(open("a.mha", meta_image(fields, zlib(SHORTS))), &[2, 2], &ramp(4));
    assert_eq!(volume.placement().system, CoordinateSystem::Lps);
    lies_at(&volume, [1.0, 1.0, 0.0], [2.0, 8.0, 0.0]);
    let text = meta_image("BinaryData = False\nElementDataFile = LOCAL", "0 1 2 3");
    check(open("a.mha", text), &[2, 2], &ramp(4));
}

#[test]
fn mrc_axes_follow_the_cell() {
    // Columns run along z, rows along x and sections along y, from the indices 10, 20 and 30.
    let volume = check(open("a.bin", mrc(|_| {})), &[2, 1, 2], &ramp(4));
    lies_at(&volume, [1.0, 0.0, 0.0], [20.0, 60.0, 33.0]);
    let oblique = mrc(|header| {
        put(header, 60, 120f32.to_be_bytes());
        put(header, 196, 5f32.to_be_bytes());
    });
    lies_at(&open("a.map", oblique).unwrap(), [0.0, 0.0, 1.0], [4.0, 3f64.sqrt(), 0.0]);
}

#[test]
fn mrc_bytes_are_signed_unless_imod_says_otherwise() {
    // Mode 0 reads the same in both byte orders, and these files have no stamp.
    for word in [i32::to_le_bytes, i32::to_be_bytes] {
        for (imod, value) in [([0, 0], -56.0), ([0x444f_4d49, 0], 200.0), ([0x444f_4d49, 1], -56.0)]
        {
            let mut file = [0; 1024 + 2];
            put(&mut file, 0, bytes_of(&[2, 1, 1], word));
            put(&mut file, 64, bytes_of(&[1, 2, 3], word));
            put(&mut file, 152, bytes_of(&imod, word));
            put(&mut file, 1024, [7, 200]);
            check(open("a.mrc", file), &[2, 1], &[7.0, value]);
        }
    }
}
