//! Grids as people save them.

use crate::support::*;

#[test]
fn grids_have_gaps_labels_and_single_columns() {
    let nan = f32::NAN;
    check(open("a.csv", "1,,3\nNA,NaN,6\n"), &[3, 2], &[1.0, nan, 3.0, nan, nan, 6.0]);
    check(open("a.csv", ",0,1\n0,5,6\n1,7,8\n"), &[2, 2], &[5.0, 6.0, 7.0, 8.0]);
    check(open("a.txt", "height\n0\n1\n2\n"), &[3], &ramp(3));
    let column = open_with("a.csv", "day,rain\nMon,0\nTue,1\n", |o| o.array = Some("rain".into()));
    check(column, &[2], &ramp(2));
    refused(open("a.csv", "1,2,3\n4,5\n"), "line 2 has 2 cells, but line 1 has 3");
    refused(open("a.csv", "1,,3\n,,\n4,5,6\n"), "empty row on line 2");
    refused(open("a.csv", ",,3,4\n,5,6,7\n"), "empty column 1");
    refused(open("a.csv", "height\n1,5\n2,5\n"), "may be decimal");
}
