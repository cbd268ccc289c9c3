//! Marks and masks.

use supercube::Volume;

use crate::support::*;
use crate::tiff::Value::*;
use crate::tiff::{page, shorts, tiff};

const NAN: f32 = f32::NAN;

#[test]
fn a_mark_matches_after_rounding_to_the_sample_type() {
    let cases = [
        (f32::MIN, "-3.402823e+38"),
        (f32::MIN, "-3.4e38"),
        (f32::MIN, "-1.7976931348623157e+308"),
        (9.96921e36, "9.969209968386869e+36"),
        (-9999.9, "-9999.9"),
    ];
    for (stored, mark) in cases {
        let tags =
            [(257, Longs(&[1])), (258, Longs(&[32])), (339, Longs(&[3])), (42113, Text(mark))];
        let file = tiff(&[(&tags, vec![bytes_of(&[stored, 1.0, -9999.8], f32::to_be_bytes)])]);
        check(open("a.tif", file), &[3, 1], &[NAN, 1.0, -9999.8]);
    }
    // −9999 is −10000 as a float of 16 bits.
    let halves = npy("<f2", false, "2,", [0xe2, 0xf0, 0, 0x3c]);
    check(open_with("a.npy", halves, |o| o.nodata = Some(-9999.0)), &[2], &[NAN, 1.0]);
    let doubles = npy("<f8", false, "2,", bytes_of(&[f32::MIN.into(), 1.0], f64::to_le_bytes));
    check(open_with("a.npy", doubles, |o| o.nodata = Some(-3.4028235e38)), &[2], &[NAN, 1.0]);
}

#[test]
fn formats_have_marks_by_default() {
    let grid = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n-9999 4\n";
    check(open("a.asc", grid), &[2, 1], &[NAN, 4.0]);
    let header =
        [bytes_of(&[0.0, 0.0, 1.0, 1.0], f64::to_be_bytes), bytes_of(&[1, 3], i32::to_be_bytes)];
    let shifts = bytes_of(&[-88.8888, -2147479936.0, 4.0], f32::to_be_bytes);
    check(open("a.gtx", [header.concat(), shifts].concat()), &[3, 1], &[NAN, NAN, 4.0]);
}

#[test]
fn a_tiff_is_masked_by_a_page_a_side_file_or_its_alpha() {
    let masked = [0.0, NAN, 2.0, 3.0, 4.0, NAN];
    let (tags, bits) =
        ([(254, Longs(&[4])), (258, Longs(&[1]))], vec![vec![0b1010_0000, 0b1100_0000]]);
    check(open("a.tif", tiff(&[(&[], page(0)), (&tags, bits.clone())])), &[3, 2], &masked);

    let folder = Folder::new();
    folder.write("a.tif.msk", tiff(&[(&tags[1..], bits)]));
    check(Volume::open(folder.write("a.tif", tiff(&[(&[], page(0))]))), &[3, 2], &masked);

    let tags = [(257, Longs(&[1])), (277, Longs(&[2])), (338, Longs(&[2]))];
    let file = tiff(&[(&tags, vec![shorts(&[7, 9, 8, 0, 6, 1])])]);
    check(open_with("a.tif", &file, |o| o.channel = Some(0)), &[3, 1], &[7.0, NAN, 6.0]);
    check(open_with("a.tif", &file, |o| o.channel = Some(1)), &[3, 1], &[9.0, 0.0, 1.0]);
}

#[test]
fn transparency_is_a_mask_on_a_map_and_a_warning_elsewhere() {
    let folder = Folder::new();
    let path = folder.write("a.png", crate::meaning::png(&[7, 8], &[(b"tRNS", &[0, 7])]));
    warns(&check(Volume::open(&path), &[2, 1], &[7.0, 8.0]), "--nodata");
    folder.write("a.pgw", "1 0 0 -1 0 0");
    check(Volume::open(&path), &[2, 1], &[NAN, 8.0]);
}

#[test]
fn vtk_hides_invalid_and_blanked_points() {
    let file = "# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 1 1\n\
        POINT_DATA 3\nFIELD f 3\nvtkValidPointMask 1 3 char\n0 1 1\nheat 1 3 float\n4 5 6\n\
        vtkGhostType 1 3 unsigned_char\n0 1 2\n";
    check(open("a.vtk", file), &[3, 1, 1], &[NAN, 5.0, NAN]);
}

#[test]
fn a_height_tile_takes_a_mark_from_its_side_file() {
    let folder = Folder::new();
    let band = r#"<PAMRasterBand band="1"><NoDataValue>0</NoDataValue></PAMRasterBand>"#;
    folder.write("n47e008.hgt.aux.xml", format!("<PAMDataset>{band}</PAMDataset>"));
    let tile = Volume::open(folder.write("n47e008.hgt", shorts(&[0, 1, 2, 3])));
    check(tile, &[2, 2], &[NAN, 1.0, 2.0, 3.0]);
}
