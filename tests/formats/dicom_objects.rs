//! What DICOM's classes of objects keep in places of their own: values, geometry and order.

use supercube::{Result, Volume};

use crate::dicom::{element, image, sequence};
use crate::support::*;

const IMPLICIT: &str = "1.2.840.10008.1.2\0";

fn shorts(tag: u32, numbers: &[u16]) -> Vec<u8> {
    element(tag, bytes_of(numbers, u16::to_le_bytes))
}

/// The pixels are 2 × 1 in a sagittal plane, whose normal is −x, unless `elements` say otherwise.
fn object(elements: &[Vec<u8>], pixels: &[u16]) -> Vec<u8> {
    image(IMPLICIT, &[elements.concat(), shorts(0x7fe0_0010, pixels)])
}

fn read(elements: &[Vec<u8>], pixels: &[u16]) -> Result<Volume> {
    open("a.dcm", object(elements, pixels))
}

fn at(x: f64) -> Vec<u8> {
    element(0x0020_0032, format!(r"{x}\0\0"))
}

#[test]
fn values_come_from_a_table_a_dose_scaling_or_a_mapping() {
    let table = [shorts(0x0028_3002, &[3, -1i16 as u16, 16]), shorts(0x0028_3006, &[5, 100, 400])];
    check(read(&[sequence(0x0028_3000, &[table.concat()])], &[0, 9]), &[2, 1, 1], &[100.0, 400.0]);

    let dose = [element(0x0028_1053, "1"), element(0x3004_000e, "0.25")];
    assert_eq!(check(read(&dose, &[0, 8]), &[2, 1, 1], &[0.0, 2.0]).warnings().count(), 0);

    let mapping = sequence(0x0040_9096, &[element(0x0040_9225, 0.5f64.to_le_bytes())]);
    check(read(std::slice::from_ref(&mapping), &[2, 4]), &[2, 1, 1], &[1.0, 2.0]);
    let both =
        check(read(&[element(0x0028_1053, "3"), mapping], &[2, 4]), &[2, 1, 1], &[6.0, 12.0]);
    warns(&both, "real-world value mapping is not");

    warns(&read(&[shorts(0x0028_0120, &[7])], &[7, 1]).unwrap(), "--nodata 7");
    check(read(&[shorts(0x0028_0102, &[15])], &[0x10, 0xfff0]), &[2, 1, 1], &[1.0, -1.0]);
}

#[test]
fn nuclear_medicine_keeps_its_place_with_the_detector_and_its_order_in_vectors() {
    let detector = [element(0x0020_0032, r"-250\-260\900"), element(0x0020_0037, r"1\0\0\0\1\0")];
    let elements = [
        element(0x0018_0088, "4"),
        element(0x0028_0008, "4"),
        sequence(0x0054_0022, &[detector.concat()]),
        shorts(0x0054_0070, &[1, 2, 1, 2]),
        shorts(0x0054_0080, &[1, 1, 2, 2]),
    ];
    let file = object(&elements, &[9, 9, 0, 1, 9, 9, 2, 3]);
    let volume = check(open_with("a.dcm", file, |o| o.frame = Some(1)), &[2, 1, 2], &ramp(4));
    lies_at(&volume, [1.0, 0.0, 1.0], [-248.0, -260.0, 904.0]);
}

#[test]
fn time_steps_follow_their_tags_and_are_never_stacked() {
    // The temporal position, the trigger time and the acquisition's number.
    for tag in [0x0020_0100, 0x0018_1060, 0x0020_0012] {
        let folder = Folder::new();
        for (number, (x, step)) in [(0.0, 1), (1.0, 2), (0.0, 2), (1.0, 1)].into_iter().enumerate()
        {
            let tags =
                [element(0x0020_0013, number.to_string()), element(tag, step.to_string()), at(x)];
            folder.write(&number.to_string(), object(&tags, &[step; 2]));
        }
        let second = Volume::open_with(folder.path(""), &options(|o| o.frame = Some(1)));
        check(second, &[2, 1, 2], &[2.0; 4]);
    }
    let folder = Folder::new();
    folder.write("a", object(&[element(0x0020_0100, "1"), at(0.0)], &[0; 2]));
    folder.write("b", object(&[element(0x0020_0100, "2"), at(1.0)], &[0; 2]));
    refused(Volume::open(folder.path("")), "different time steps");
}

#[test]
fn slices_of_another_size_or_place_are_not_stacked_and_other_objects_are_skipped() {
    let folder = Folder::new();
    folder.write("a", object(&[at(0.0)], &[0, 1]));
    folder.write("raw", image(IMPLICIT, &[element(0x0008_0016, "1.2.840.10008.5.1.4.1.1.66")]));
    check(Volume::open(folder.path("")), &[2, 1, 1], &ramp(2));
    folder.write("b", object(&[at(1.0), element(0x0028_0030, r"1\1 ")], &[0, 1]));
    refused(Volume::open(folder.path("")), "holds 2 arrays");
    folder.write("b", object(&[element(0x0020_0032, r"0\40\0")], &[0, 1]));
    refused(Volume::open(folder.path("")), "different places in one plane");
}

#[test]
fn a_mosaic_is_unpacked() {
    let mosaic = |count: Vec<u8>| {
        let size = [shorts(0x0028_0010, &[2]), shorts(0x0028_0011, &[4])].concat();
        let tags =
            [element(0x0008_0008, r"M\MOSAIC"), element(0x0018_0088, "5"), count, at(0.0), size];
        read(&tags, &[0, 1, 2, 3, 4, 5, 9, 9])
    };
    let volume = check(mosaic(shorts(0x0019_100a, &[3])), &[2, 1, 3], &ramp(6));
    lies_at(&volume, [0.0, 0.0, 2.0], [-10.0, 2.0, -1.5]);
    refused(mosaic(Vec::new()), "lost its number of slices");
}
