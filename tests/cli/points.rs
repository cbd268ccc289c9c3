//! Points as people list them for `eval`, and those that lie outside.

use supercube::{CoordinateSystem, Placement, Volume};

use crate::support::*;

/// `a.scube` spans 71° to 70° W and 33° to 32° S. At 70.5° W, 32.25° S it is 13.
fn tile() -> Sandbox {
    let sandbox = Sandbox::new();
    let placement = Placement::aligned([-71.0, -33.0, 0.0], [0.5, 0.25, 1.0]);
    let placement = placement.with_system(CoordinateSystem::Geographic(4326));
    sandbox.save("a.tif", [3, 5], placement, |x, y| (10 * x + y) as f32);
    sandbox.run("build a.tif -o a.scube --max-error 0");
    sandbox
}

#[test]
fn latitude_and_longitude_are_found_by_their_words_and_need_no_flag() {
    let sandbox = tile();
    let headers = [
        "lat,lon",
        "LAT_DD,LONG_DD",
        "decimalLatitude,decimalLongitude",
        "Station Latitude (°N),Station Longitude (°E)",
        "X (lat),Y (lon)",
        "latdd,londd",
    ];
    for header in headers {
        let points = format!("{header}\n-32.25,-70.5\n");
        assert_eq!(
            sandbox.answers("eval a.scube -", &points),
            (vec![13.0], String::new()),
            "{header}"
        );
    }
    let named = "place,lat_error,lat,long\nLong Beach,9,-32.25,-70.5\n\"two\nlines\",9,-33,-71\n5\" well #2,9,-32,-70\n";
    assert_eq!(sandbox.answers("eval a.scube -", named).0, [13.0, 0.0, 24.0]);
    assert_eq!(sandbox.answers("eval a.scube -", "ycoord,POINT_X\n3,1\n").0, [13.0]);
}

#[test]
fn a_header_that_is_not_understood_is_explained_or_refused() {
    let sandbox = tile();
    let (values, notes) = sandbox.answers("eval a.scube -", "first,second\n1,3\n");
    assert!(values == [13.0] && notes.contains(r#"x from "first" and y from "second""#), "{notes}");
    assert!(sandbox.answers("eval a.scube -", "id,x,y\n#7,1,3\n8,1,3\n").1.contains("line 2"));
    for (points, cause) in [
        ("lat,lon_west\n-32,70\n", "counts to the west"),
        ("easting,northing\n5,5\n", "in degrees"),
        ("name,x,y\n\"open,1,2\nb,1,2\n", "never closed"),
    ] {
        sandbox.write("points.csv", points);
        assert!(sandbox.refusal("eval a.scube points.csv").contains(cause), "{points}");
    }
}

#[test]
fn points_outside_are_counted_and_get_what_the_flag_says() {
    let (sandbox, points) = (tile(), "-70,-32\n10,50\n-70.5,-32.25\n");
    let (values, notes) = sandbox.answers("eval a.scube - --world", points);
    assert!(
        values == [24.0, 24.0, 13.0] && notes.contains("1 of 3 points lies outside"),
        "{notes}"
    );
    let rows = sandbox.pipe("eval a.scube - --world --outside nan --gradient", points);
    assert_eq!(rows, "24,20,4\nNaN,NaN,NaN\n13,20,4\n");
    sandbox.write("points.csv", points);
    let refusal = sandbox.refusal("eval a.scube points.csv --world --outside error -o out.csv");
    assert!(refusal.contains("point 2") && !sandbox.path("out.csv").exists(), "{refusal}");
    assert!(sandbox.answers("eval a.scube -", points).1.contains("give --world"));
}

#[test]
fn rows_are_repeated_in_their_own_dialect_and_stay_text() {
    let sandbox = tile();
    let cases = [
        ("1,3\n", "x,y,value\n1,3,13\n"),
        (
            "name,y,x,value\n\"a, \"\"b\"\"\",3,1,\n=1+1,0,0,7\n",
            "name,y,x,value,value_2\n\"a, \"\"b\"\"\",3,1,,13\n'=1+1,0,0,7,0\n",
        ),
        ("x;y\n1;2,5\n", "x;y;value\n1;2,5;12,5\n"),
    ];
    for (points, rows) in cases {
        assert_eq!(sandbox.pipe("eval a.scube - --with-input", points), rows);
    }
    let rows = sandbox.pipe("eval a.scube - --with-input --gradient", "1,3\n");
    assert_eq!(rows, "x,y,value,dx,dy\n1,3,13,10,1\n");
}

#[test]
fn a_fraction_of_a_step_counts_on_a_long_axis() {
    let sandbox = Sandbox::new();
    let samples = (0..300_000).map(|at| (at % 2 * 100) as f32);
    Volume::new([300_000], samples.collect()).unwrap().save(sandbox.path("a.npy")).unwrap();
    sandbox.run("build a.npy -o a.scube --max-error 0 --wrap x");
    let (values, _) = sandbox.answers("eval a.scube -", "299990.1\n299990.999\n-0.01\n");
    let mut pairs = values.iter().zip([10.0, 99.9, 1.0]);
    let is_close = pairs.all(|(found, right)| (found - right).abs() < 1e-3);
    assert!(values.len() == 3 && is_close, "{values:?}");
}
