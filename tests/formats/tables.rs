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

#[test]
fn breakpoints_are_the_axes() {
    for corner in ["", r"load\rpm"] {
        let table = format!("{corner},1000,2000,3000\n20,0,1,2\n10,3,4,5\n");
        let volume = check(open("a.csv", table), &[3, 2], &ramp(6));
        lies_at(&volume, [0.5, 1.0, 0.0], [1500.0, 10.0, 0.0]);
    }
    let thirds = check(open("a.csv", ";0;0,333;0,667;1\n5;0;1;2;3\n"), &[4], &ramp(4));
    lies_at(&thirds, [1.5, 0.0, 0.0], [0.5, 0.0, 0.0]);
    let uneven = check(open("a.csv", ",1000,2000,3010\n1,0,1,2\n2,3,4,5\n"), &[3, 2], &ramp(6));
    assert_eq!([0, 1].map(|a| uneven.coordinates(a)), [Some(&[1000.0, 2000.0, 3010.0][..]), None]);
    let falling = open("a.csv", ",1,2\n4,0,1\n2,2,3\n1,4,5\n").unwrap();
    assert_eq!(falling.coordinates(1).unwrap(), [4.0, 2.0, 1.0]);
    refused(open("a.csv", "a/b,1,NaN,3\n1,0,1,2\n2,3,4,5\n"), "coordinate 1 of x (the first row)");
    refused(
        open("a.csv", "a/b,1,2\n1,0,1\n1,3,4\n"),
        "of y (the first column), counted from 0, repeats 1",
    );
    warns(&open("a.csv", ",7,2,5\n1,0,1,2\n").unwrap(), "read as samples");
    warns(&open("a.csv", "0,10,20\n1,7,3\n2,5,9\n").unwrap(), "if they are axes");
}

#[test]
fn a_list_of_points_on_a_grid_is_that_grid() {
    let list = "v,LAT,LON\n3,50.5,8\n0,50,8\n1,50,10\n5,50.5,12\n2,50,12\n";
    let volume = check(open("a.csv", list), &[3, 2], &[0.0, 1.0, 2.0, 3.0, f32::NAN, 5.0]);
    lies_at(&volume, [1.0, 1.0, 0.0], [10.0, 50.5, 0.0]);
    check(open("a.csv", "x,y,z\n0,0,0\n0,1,2\n1,0,1\n1,1,3\n"), &[2, 2], &ramp(4));
    check(open("a.csv", "x,y,z,t\n0,0,0,0\n1,0,0,1\n0,0,1,2\n1,0,1,3\n"), &[2, 1, 2], &ramp(4));
    let unnamed = check(open("a.xyz", "5 1 2\n6 1 3\n5 0 0\n6 0 1\n"), &[2, 2], &ramp(4));
    warns(&unnamed, "x and y and the value");
    let curve = check(open("a.csv", "rpm,torque\n1000,0\n1500,1\n2000,2\n"), &[3], &ramp(3));
    lies_at(&curve, [1.0, 0.0, 0.0], [1500.0, 0.0, 0.0]);

    let curve = open("a.csv", "rpm,torque\n1000,0\n1500,1\n4000,2\n").unwrap();
    assert_eq!(curve.coordinates(0).unwrap(), [1000.0, 1500.0, 4000.0]);
    refused(open("a.csv", "x,y,z\n0,7,1\n3,2,1\n4,9,1\n8,5,1\n"), "scattered");
    refused(open("a.csv", "x,y,z\n0,0,1\n1,0,1\n0,1,1\n1,0,2\n"), "lines 3 and 5");
    refused(open("a.csv", "x,y,u,v\n0,0,1,2\n1,0,3,4\n"), r#"--array: "u", "v""#);
}

#[test]
fn the_column_numbers_of_pandas_are_no_samples() {
    refused(open("a.csv", "0,1,2\n5.5,6.5,7.5\n"), "pandas");
    warns(&open("a.csv", "0,1,2\n7,3,9\n").unwrap(), "numbers the columns");
    assert_eq!(check(open("a.csv", "0,1,2\n3,4,5\n"), &[3, 2], &ramp(6)).warnings().count(), 0);
}
