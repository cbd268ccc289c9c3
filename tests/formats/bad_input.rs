//! Cut, damaged and boastful files get a refusal, and never a panic.

use supercube::Volume;

use crate::support::*;
use crate::tiff::Value::Longs;
use crate::{dicom, jpeg, medical, numpy, terrain, tiff, vtk};

/// A valid binary file of each format, and the array to choose in it.
fn valid_files() -> Vec<(&'static str, Vec<u8>, Option<&'static str>)> {
    let shorts = tiff::shorts(&[0, 1, 2, 3]);
    let nrrd = "dimension: 2\nsizes: 2 2\nspace directions: (1,0) (0,1)\nencoding: gzip";
    let scalars = "POINT_DATA 6\nSCALARS a char\nLOOKUP_TABLE default\nabcdef";
    let mut files = vec![
        ("a.npy", npy(">u2", true, "2, 2", &shorts), None),
        ("a.npz", numpy::archive(), Some("mask")),
        ("a.nrrd", medical::nrrd(nrrd, gzip(&shorts)), None),
        ("a.nii", medical::nifti(|_| {}), None),
        ("a.mha", medical::meta_image("ElementDataFile = LOCAL", &shorts), None),
        ("a.mrc", medical::mrc(|_| {}), None),
        ("a.gtx", terrain::gtx(), None),
        ("a.png", terrain::png(png::ColorType::Grayscale, png::BitDepth::Sixteen, &[1; 4]), None),
        ("a.vtk", vtk::legacy("BINARY", scalars), None),
        ("a.vti", vtk::compressed_vti("vtkLZ4DataCompressor", vtk::lz4), None),
        ("a.dcm", dicom::slice("1", 1, 0.0, "1", [1, 2]), None),
        ("a.dcm", dicom::enhanced("1.2.840.10008.1.2.5\0"), None),
    ];
    files.extend(tiff::compressed_files().into_iter().map(|file| ("a.tif", file, None)));
    files.extend(jpeg::files().map(|file| ("a.dcm", file, None)));
    files
}

#[test]
fn a_cut_file_is_refused_or_lost_no_sample() {
    let folder = Folder::new();
    for (name, bytes, array) in valid_files() {
        let options = options(|o| o.array = array.map(String::from));
        let read = |length| Volume::open_with(folder.write(name, &bytes[..length]), &options);
        let whole = read(bytes.len()).unwrap();
        for length in 0..bytes.len() {
            match read(length) {
                Ok(volume) => {
                    assert_eq!(format!("{:?}", volume.to_vec()), format!("{:?}", whole.to_vec()))
                }
                refusal => refused(refusal, name),
            }
        }
    }
}

#[test]
fn any_changed_byte_gives_a_volume_or_one_line() {
    let folder = Folder::new();
    let mut files = valid_files();
    files.push(("a.asc", terrain::ESRI.into(), None));
    files.push(("a.vtk", vtk::legacy("ASCII", vtk::TEXT_ARRAYS), Some("heat")));
    files.push(("a.csv", "title\n,a,b\n0,\"1,5\",2 # note\n1,,3\n".into(), None));
    for (name, bytes, array) in files {
        let options = options(|o| o.array = array.map(String::from));
        for (at, value) in (0..bytes.len().min(400)).flat_map(|at| [0, b'9', 255].map(|v| (at, v)))
        {
            let mut changed = bytes.clone();
            changed[at] = value;
            match Volume::open_with(folder.write(name, changed), &options) {
                Ok(volume) => assert!(volume.to_vec().unwrap().iter().all(|s| !s.is_infinite())),
                refusal => refused(refusal, name),
            }
        }
    }
}

/// Small files whose headers claim a terabyte or so.
pub fn boastful_files() -> Vec<(&'static str, Vec<u8>)> {
    let nrrd = |encoding, data| {
        medical::nrrd(&format!("dimension: 3\nsizes: 9000 9000 9000\nencoding: {encoding}"), data)
    };
    let million = Longs(&[1_000_000]);
    let vti =
        String::from_utf8(vtk::vti("", &vtk::piece("0 9000 0 9000 0 9000", "ascii", "1"), None));
    vec![
        ("c.npy", npy("<f4", false, "9000, 9000, 9000", [0; 64])),
        ("f.npy.gz", gzip(npy("<f4", true, "9000, 9000, 9000", [0; 64]))),
        ("raw.nrrd", nrrd("raw", vec![0; 64])),
        ("gzip.nrrd", nrrd("gzip", gzip([0; 100_000]))),
        ("text.nrrd", nrrd("text", b"1 2 3".to_vec())),
        ("a.nii.gz", gzip(medical::nifti(|header| put(header, 42, [35; 6])))),
        ("a.mrc", medical::mrc(|header| put(header, 0, [0, 0, 35, 0].repeat(3)))),
        ("a.asc", terrain::ESRI.replace(" 3\r\nnrows 2", " 999999\nnrows 999999").into()),
        ("a.vti", vti.unwrap().into()),
        (
            "a.tif",
            tiff::tiff(&[(
                &[(256, million), (257, million), (259, Longs(&[8]))],
                vec![zlib([0; 9])],
            )]),
        ),
        ("a_9000x9000x9000_uint8.raw.gz", gzip([0; 64])),
    ]
}

#[test]
fn a_header_that_claims_terabytes_is_refused() {
    for (name, bytes) in boastful_files() {
        refused(open(name, bytes), "cut short");
    }
    refused(open("a.npy", npy("|u1", false, "16777217,", [0])), "past the limits");
    refused(open("a.npy", npy("|u1", false, "99999, 99999, 99999", [0])), "past the limits");
}

#[test]
fn decompression_stops_at_the_declared_size() {
    // Were the stream read to its end, its broken checksum would be the complaint.
    let mut data = gzip(vec![0; 1 << 20]);
    let checksum = data.len() - 8;
    data[checksum] ^= 1;
    let file =
        |sizes| medical::nrrd(&format!("dimension: 1\nsizes: {sizes}\nencoding: gzip"), &data);
    refused(open("a.nrrd", file(4)), "more data");
    refused(open("a.nrrd", file(1 << 19)), "damaged");
}

#[test]
fn a_message_cannot_steer_the_terminal() {
    let error = open("a.nrrd", "NRRD0004\n\x1b[2Jgone\n").unwrap_err().to_string();
    assert!(error.contains(r"\u{1b}[2Jgone"), "{error}");
}
