//! Point lists as people save them, and the rows that answer them.

use super::{refused, with_file};
use crate::text::{Exact, Request, write_rows};
use crate::{Result, Volume};

const NUMBERS: [f64; 6] = [1.5, -2.0, 3.0, 4.0, 0.25, 6000.0];

fn read_points(path: &std::path::Path, dimensions: usize) -> Result<Vec<f64>> {
    let request = Request { dimensions, preferred: Default::default(), keeps_rows: false };
    Ok(crate::text::read_points(path, request)?.coordinates)
}

fn points(bytes: impl AsRef<[u8]>) -> Result<Vec<f64>> {
    with_file("points.csv", bytes, |path| read_points(path, 3))
}

fn ways_to_save() -> Vec<Vec<u8>> {
    let texts = [
        "1.5,-2,3\n4,0.25,6000",
        "\u{feff}1.5,-2,3\r\n4,0.25,6e3\r\n",
        "1.5,-2,3\r4,.25,+6000\r",
        "x,y,z\n1.5,-2,3\n\n,,\n4,0.25,6000\n\n",
        "Survey of May 2024\n\n# in metres\nA,B,C\n1.5, -2, 3 # first\n// second\n4, 0.25, 6000\n",
        "sep=;\nX;Y;Z\n1,5;-2;3\n4;0,25;6000\n",
        "1,5\t\u{2212}2\t3\n4\t0,25\t6000\n",
        "  1,5   -2  3\n  4  0,25  6000\n",
        "1.5 -2\t3\n4 0.25 6.0D+03\n",
        "\"1,5\",\"-2\",\"3\",\n\"4\",\"0,25\",\"6000\",\n",
        ",x,y,z\n0,1.5,-2,3\n1,4,0.25,6000\n",
    ];
    let utf16 = |text: &str, each: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(each).collect();
    let mut files: Vec<_> = texts.iter().map(|text| text.as_bytes().to_vec()).collect();
    files.push(utf16(texts[1], u16::to_le_bytes));
    files.push(utf16(texts[1], u16::to_be_bytes));
    files.push(utf16(texts[5], u16::to_le_bytes));
    files.push(b"H\xf6he\n1.5,-2,3\n4,0.25,6000\n".to_vec());
    files
}

#[test]
fn every_way_to_save_gives_the_same_numbers() {
    for file in ways_to_save() {
        println!("{:?}", String::from_utf8_lossy(&file));
        assert_eq!(points(&file).unwrap(), NUMBERS);
        let grid = with_file("grid.csv", &file, |path| Volume::open(path)).unwrap();
        assert_eq!(grid.shape(), [3, 2]);
        assert_eq!(grid.to_vec().unwrap(), NUMBERS.map(|number| number as f32));
    }
}

#[test]
fn named_columns_come_in_any_order() {
    let texts = [
        "Z,name,x,Y\n3,\"a, b\",1.5,-2\n6000,c,4,0.25\n",
        "z (mm) y (mm) x (mm)\n3 -2 1.5\n6000 0.25 4\n",
        "z,y,x\nmm,mm,mm\n3,-2,1.5\n6000,0.25,4\n",
        "# z y x\n3 -2 1.5\n6000 0.25 4\n",
        "Latitude;Longitude;z_m\n-2;1,5;3\n0,25;4;6000\n",
    ];
    for text in texts {
        assert_eq!(points(text).unwrap(), NUMBERS, "{text}");
    }
}

#[test]
fn what_is_broken_or_ambiguous_is_refused_with_its_line() {
    let cases = [
        ("1,2,3\n4,5\n", "line 2 has 2 cells"),
        ("1,2,3,4\n", "line 1 has 4 cells"),
        ("1,2,3\n4,,6\n", "line 2, column 2: a coordinate is missing"),
        ("1,2,3\n\n4,five,6\n", "line 3, column 2: \"five\""),
        ("1,2,3\n#REF!,5,6\n", "line 2, column 1"),
        ("l,2,e\n4,5,6\n", "line 1, \"l,2,e\", is neither"),
        ("1,oops\n4,5,6\n", "line 1, \"1,oops\", is neither"),
        ("z,y,x\na,b,c\n4,5,6\n", "line 2, column 3"),
        ("x,y,z\n1,5,2,5,3,5\n", "line 2 has 6 cells"),
        ("1,234\t5\t6\n", "line 1: the comma in \"1,234\""),
        ("1.234;5;6\n1,5;2;3\n", "line 1 has a point in a number and line 2 a comma"),
        ("y,x,depth\n1,2,3\n", "some axes but not z"),
        ("x,X,y,z\n1,2,3,4\n", "two columns for x"),
        ("x,y,z\n", "no rows"),
    ];
    for (text, cause) in cases {
        refused(points(text), cause);
    }
}

#[test]
fn a_row_of_totals_is_refused_but_a_point_named_total_is_not() {
    let totals = [
        ("name,x,y,z\na,1,2,3\nb,4,5,6\nTotal,5,7,9\n", "line 4, \"Total\", holds the sums"),
        ("z;y;x;\n0,1;1;2;a\n0,2;1;2;b\n-0,3;1;2;c\n\n0;3;6;Grand TOTAL:\n", "line 6"),
        (",x,y,z\n0,3.33,0,1\n1,3.33,0,1\nsum,6.67,0,2\n", "line 4"),
        ("name,x,y,z\na,1,2,3\nTotal,1,2,3\n", "line 3"),
        ("name,x,y,z\na,1,2,3\nb,4,5,7\nMean,2.5,3.5,5\n", "line 4, \"Mean\", holds the means"),
    ];
    for (text, cause) in totals {
        refused(points(text), cause);
    }
    let good = [
        ("name,x,y,z\nShell,1,2,0\nEsso,4,5,0\nTotal,5,3,0\n", 3),
        ("name,x,y,z\nShell,8.541,47.37,0\nTotal,8.542,47.38,0\n", 2),
        ("name,x,y,z\nTotal,0,0,0\n", 1),
        ("name,x,y,z\na,1,0,0\nb,3,0,0\nMean Street,9,0,0\n", 3),
        ("name,x,y,z\na,1,0,0\nb,0,1,0\nsummit,1,1,0\n", 3),
    ];
    for (text, count) in good {
        assert_eq!(points(text).unwrap().len(), 3 * count, "{text}");
    }
}

#[test]
fn points_from_numpy_keep_double_precision() {
    let precise = [0.1, 0.2, 0.3, 6_378_137.001, 5.0, 6.0];
    assert_eq!(
        points(npy("<f8", false, "2, 3", precise.map(f64::to_le_bytes).concat())).unwrap(),
        precise
    );
    assert_eq!(
        points(npy("|u1", true, "2, 3", [1, 4, 2, 5, 3, 6])).unwrap(),
        [1., 2., 3., 4., 5., 6.]
    );
    refused(points(npy("|u1", false, "3, 2", [0; 6])), "N x 3");
    refused(points(npy("|u1", false, "999999999999, 3", [0; 6])), "cut short");
}

fn npy(descriptor: &str, fortran: bool, shape: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let text = format!("{{'descr':'{descriptor}','fortran_order':{order},'shape':({shape})}}");
    [b"\x93NUMPY\x01\0", &[text.len() as u8, 0][..], text.as_bytes(), data.as_ref()].concat()
}

#[test]
fn rows_read_back_exactly() {
    let values = [0.1, -1e-30, f32::MAX, 1.0 / 3.0, 16_777_216.0, f32::from_bits(1)];
    for name in ["a.csv", "a.NPY"] {
        let read = with_file(name, "", |path| {
            write_rows(Some(path), 2, &values, None).and_then(|()| read_points(path, 2))
        });
        assert_eq!(Vec::from_iter(read.unwrap().iter().map(|&value| value as f32)), values);
    }
    assert_eq!(format!("{} {} {}", Exact(0.1f32), Exact(3.0), Exact(-1e-30)), "0.1 3 -1e-30");
}

fn dated(text: &str, calendar: &str) -> Result<Vec<f64>> {
    let mut labels = vec![crate::formats::AxisLabel::default(); 2];
    (labels[0].name, labels[1].unit) = ("depth".into(), "days since 1582-10-1 0:0:0".into());
    labels[1].calendar = calendar.into();
    let request = Request { dimensions: 1, preferred: Default::default(), keeps_rows: false };
    Ok(crate::text::points::from_reader(text.as_bytes(), request, &labels)?.coordinates)
}

#[test]
fn the_frames_column_is_the_last_or_is_named() {
    for text in ["7,1582-10-02T18:00+06:00", "id,Date,depth\na,1582-10-02 12:00Z,7", "a b\n7 1.5"] {
        assert_eq!(dated(text, "").unwrap(), [7.0, 1.5], "{text}");
    }
    let refusal = |text| dated(text, "").unwrap_err().to_string();
    assert!(refusal("7,0\n7,20/06/2005").contains("as a date like 2024-02-29"));
    assert!(refusal("time,a\n1,2").contains("put it last"));
    assert!(refusal("1582-10-02,1").contains("line 1, column 1"));
    assert!(refusal("7,1582-10-10").contains("the standard calendar has no day"));
}

#[test]
fn dates_follow_their_calendar() {
    // From cftime.
    let days =
        [("", 6351), ("julian", 6361), ("noleap", 6356), ("all_leap", 6374), ("360_day", 6270)];
    for (calendar, days) in days {
        assert_eq!(dated("0,1600-03-01", calendar).unwrap()[1], f64::from(days), "{calendar}");
    }
}
