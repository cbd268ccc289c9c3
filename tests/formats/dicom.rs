//! DICOM files and folders.

use supercube::{CoordinateSystem, Volume};

use crate::support::*;

/// An element in the implicit form, which has no type.
pub fn element(tag: u32, value: impl AsRef<[u8]>) -> Vec<u8> {
    let (value, halves) = (value.as_ref(), [(tag >> 16) as u16, tag as u16]);
    [&bytes_of(&halves, u16::to_le_bytes), &(value.len() as u32).to_le_bytes()[..], value].concat()
}

/// A sequence whose end a delimiter marks.
pub fn sequence(tag: u32, items: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = element(tag, []);
    put(&mut bytes, 4, [255; 4]);
    bytes.extend(items.iter().flat_map(|item| element(0xfffe_e000, item)));
    [bytes, element(0xfffe_e0dd, [])].concat()
}

/// Two signed 12-bit pixels in a row, in a sagittal plane.
pub fn image(syntax: &str, elements: &[Vec<u8>]) -> Vec<u8> {
    let meta = [&[0; 128][..], b"DICM\x02\0\x10\0UI", &[syntax.len() as u8, 0], syntax.as_bytes()];
    let shorts = [(0x10, 1), (0x11, 2), (0x100, 16), (0x101, 12), (0x103, 1)];
    let description = [
        // An icon's elements must not be taken for the image's.
        sequence(0x0008_1140, &[element(0x0028_1053, "99")]),
        element(0x0020_0037, r"0\1\0\0\0\-1"),
        element(0x0028_0030, r"3\2 "),
        shorts.iter().flat_map(|&(tag, value)| element(0x0028_0000 | tag, [value, 0])).collect(),
    ];
    [meta.concat(), description.concat(), elements.concat()].concat()
}

pub fn slice(series: &str, instance: u8, x: f64, slope: &str, pixels: [u16; 2]) -> Vec<u8> {
    let elements = [
        element(0x0020_000e, series),
        element(0x0020_0013, instance.to_string()),
        element(0x0020_0032, format!(r"{x}\10\20")),
        element(0x0028_1052, "-100"),
        element(0x0028_1053, slope),
        element(0x7fe0_0010, bytes_of(&pixels, u16::to_le_bytes)),
    ];
    image("1.2.840.10008.1.2\0", &elements)
}

/// Two run-length coded frames, each with its own position.
pub fn enhanced(syntax: &str) -> Vec<u8> {
    let at = |x| sequence(0x0020_9113, &[element(0x0020_0032, format!(r"{x}\0\0"))]);
    let frame = |first| {
        let mut table = bytes_of(&[2, 64, 66], u32::to_le_bytes);
        table.resize(64, 0);
        [table, vec![255, 0, 1, first, first + 1]].concat()
    };
    let elements = [
        element(0x0028_0008, "2 "),
        sequence(0x5200_9230, &[at(-4), at(0)]),
        sequence(0x7fe0_0010, &[vec![], frame(2), frame(0)]),
    ];
    image(syntax, &elements)
}

#[test]
fn a_folder_is_sorted_by_position_and_rescaled() {
    let folder = Folder::new();
    folder.write("a", slice("1", 1, 0.0, "1", [3, 4]));
    folder.write("b.DCM", slice("1", 2, 5.0, "2", [1, 0x7fff]));
    folder.write("c", slice("1", 3, -5.0, "0.5", [5, 6]));
    folder.write("notes.txt", "3 slices");
    let samples = [-98.0, -102.0, -97.0, -96.0, -97.5, -97.0];
    let volume = check(Volume::open(folder.path("")), &[2, 1, 3], &samples);
    assert_eq!(volume.placement().system, CoordinateSystem::Lps);
    lies_at(&volume, [1.0, 1.0, 2.0], [-5.0, 12.0, 17.0]);

    folder.write("d", slice("1", 4, -15.0, "1", [0, 0]));
    refused(Volume::open(folder.path("")), "unevenly spaced, 5.000 to 10.000 mm");
    let evenly = options(|o| o.spacing = Some(vec![1.0]));
    assert_eq!(Volume::open_with(folder.path(""), &evenly).unwrap().shape(), [2, 1, 4]);
}

#[test]
fn series_and_time_steps_need_a_choice() {
    let folder = Folder::new();
    for (name, instance, x) in [("a", 4, 0.0), ("b", 3, 1.0), ("c", 2, 0.0), ("d", 1, 1.0)] {
        folder.write(name, slice("1", instance, x, "1", [100 + u16::from(instance), 100]));
    }
    folder.write("e", slice("2", 1, 0.0, "1", [0, 0]));
    let choose = |frame| {
        let options = options(|o| (o.array, o.frame) = (Some("0".into()), frame));
        Volume::open_with(folder.path(""), &options)
    };
    refused(Volume::open(folder.path("")), "holds 2 arrays");
    refused(choose(None), "--frame 0 to 1");
    check(choose(Some(1)), &[2, 1, 2], &[3.0, 0.0, 4.0, 0.0]);
}

#[test]
fn a_cut_slice_is_named_and_not_dropped() {
    let (folder, whole) = (Folder::new(), slice("1", 1, 1.0, "1", [0, 0]));
    folder.write("good", slice("1", 2, 0.0, "1", [0, 0]));
    for length in 132..whole.len() {
        folder.write("cut", &whole[..length]);
        refused(Volume::open(folder.path("")), "cut: ");
    }
}

#[test]
fn compressed_frames_with_their_own_positions() {
    let volume = check(open("a", enhanced("1.2.840.10008.1.2.5\0")), &[2, 1, 2], &ramp(4));
    lies_at(&volume, [0.0, 0.0, 1.0], [-4.0, 0.0, 0.0]);
    refused(
        open("a", enhanced("1.2.840.10008.1.2.4.201\0")),
        "JPEG 2000 compression is not supported",
    );
}
