//! Contour sets through the command line.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::{Sandbox, number};

/// The features that `isolines` writes.
fn features(sandbox: &Sandbox, arguments: &str) -> Vec<Value> {
    sandbox.run(&format!("isolines {arguments} -o lines.geojson"));
    let mut lines: Value =
        serde_json::from_slice(&fs::read(sandbox.path("lines.geojson")).unwrap()).unwrap();
    serde_json::from_value(lines["features"].take()).unwrap()
}

/// How many components there are of each value, open and closed.
fn census(features: &[Value]) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for feature in features {
        *counts.entry(feature["properties"].to_string()).or_default() += 1;
    }
    counts
}

/// Every level of a contour set has the components of the exact field.
fn assert_promise(sandbox: &Sandbox, input: &str, slice: &str, values: &str, flags: &str) {
    sandbox.run(&format!("build {input} --max-error 0 -o exact.scube"));
    let expected = census(&features(sandbox, &format!("exact.scube{slice} --iso {values}")));
    sandbox.run(&format!("contours {input}{slice} --base {values} {flags} -o a.scont"));
    for level in [0, 3] {
        let found = features(sandbox, &format!("a.scont --iso {values} --level {level}"));
        assert_eq!(census(&found), expected, "{input} {flags}, level {level}");
    }
}

fn save_piece(sandbox: &Sandbox, samples: &[f32], row: usize, [x, y]: [usize; 2]) {
    let rows = samples.chunks(row).skip(y).take(64);
    let bytes = rows.flat_map(|row| &row[x..x + 64]).flat_map(|sample| sample.to_le_bytes());
    fs::write(sandbox.path("piece.raw"), Vec::from_iter(bytes)).unwrap();
}

#[test]
fn a_slice_keeps_its_components_and_its_place_in_the_world() {
    let sandbox = Sandbox::new();
    // Many samples equal these values, and 0 is the plateau around the brain.
    assert_promise(
        &sandbox,
        "brain.nrrd",
        " --slice y=50",
        "0,60,100",
        "--quantize 8 --wavelet bicubic",
    );
    let lines = features(&sandbox, "a.scont --iso 80");
    let points = lines.iter().flat_map(|line| line["geometry"]["coordinates"].as_array().unwrap());
    assert!(points.clone().count() > 100 && points.clone().all(|point| point[1] == -25));
    assert!(points.clone().any(|point| point[0].as_f64().unwrap() < -50.0));
}

#[test]
fn a_volume_and_its_exact_field_give_the_same_file() {
    let sandbox = Sandbox::new();
    sandbox.run("build brain.nrrd --max-error 0 -o brain.scube");
    for slice in ["x=20", "z=70.5"] {
        let [first, second] = ["brain.nrrd", "brain.scube"].map(|input| {
            sandbox.run(&format!("contours {input} --slice {slice} --base 2 -o a.scont"));
            fs::read(sandbox.path("a.scont")).unwrap()
        });
        assert!(first == second, "{slice}");
    }
}

#[test]
fn the_field_gains_loops_at_the_same_bytes() {
    let sandbox = Sandbox::new();
    save_piece(&sandbox, &sandbox.samples("geoid.nrrd"), 1441, [1190, 316]);
    let (piece, values) = ("piece.raw --shape 64,64 --dtype f32", "40.1,50.1,55.1,60.1,70.1");
    assert_promise(&sandbox, piece, "", values, "--quantize 4");
    let bytes = number(&sandbox.json("info a.scont"), "bytes");
    sandbox.run(&format!("build {piece} --size {bytes} -o a.scube"));
    let [kept, lossy] = ["a.scont", "a.scube"]
        .map(|file| census(&features(&sandbox, &format!("{file} --iso {values}"))));
    assert_ne!(kept, lossy);
}

#[test]
fn the_report_and_the_pictures_describe_the_set() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("hill.csv"), "0,0,0\n0,8,0\n0,0,0\n").unwrap();
    let report = sandbox.json("contours hill.csv --base 4.0 --subdivisions 2 -o hill.scont");
    assert_eq!(report["base"], json!([{ "value": 4.0, "open": 0, "closed": 1 }]));
    assert_eq!(report["bytes"], sandbox.path("hill.scont").metadata().unwrap().len());
    let levels = report["levels"].as_array().unwrap();
    assert_eq!(levels.len(), 3);
    assert!(number(&levels[2], "l1") < number(&levels[2], "l2"));
    assert!(number(&levels[2], "l2") < number(&levels[0], "l2"));

    // A contour set is known by its bytes too.
    fs::rename(sandbox.path("hill.scont"), sandbox.path("hill")).unwrap();
    assert_eq!(sandbox.json("info hill")["levels"][2]["coefficients"], levels[2]["coefficients"]);
    let [plain, cells] = ["", " --cells"].map(|flag| {
        sandbox.run(&format!("render hill --pixels 200 -o a.png{flag}"));
        fs::read(sandbox.path("a.png")).unwrap()
    });
    assert!(plain.starts_with(b"\x89PNG") && plain != cells);
}

#[test]
fn bad_requests_name_the_cause() {
    let sandbox = Sandbox::new();
    for (name, text) in
        [("flat.csv", "3,3\n3,3\n"), ("hole.csv", "1,2\nnan,3\n"), ("ramp.csv", "0,1\n1,2\n")]
    {
        fs::write(sandbox.path(name), text).unwrap();
    }
    sandbox.run("contours ramp.csv --base 1 -o a.scont");
    sandbox.run("build ramp.csv -o a.scube");
    let file = fs::read(sandbox.path("a.scont")).unwrap();
    fs::write(sandbox.path("cut.scont"), &file[..file.len() - 1]).unwrap();
    for (arguments, cause) in [
        ("contours flat.csv --base 9 -o a.scont", "flat.csv: every sample is 3, and a constant"),
        ("contours hole.csv --base 9 -o a.scont", "hole.csv: the sample at 0,1 is missing"),
        ("contours ramp.csv --base -1,1 -o a.scont", "no contour at -1; give base values from 0"),
        ("contours ramp.csv --base 5000 -o a.scont", "write 5000.0"),
        ("contours ramp.csv --base 1 --subdivisions 7 -o a.scont", "1 to 6 subdivisions"),
        ("contours ramp.csv --base 1 --slice z=0 -o a.scont", "a 2D field has no slices"),
        ("contours brain.nrrd --base 1 --slice z=91 -o a.scont", "z runs from 0 to 90"),
        ("contours ramp.csv --base 1 -o ramp.csv", "would replace the input"),
        ("isolines a.scont --iso 1 --level 4 -o a.svg", "no level 4; give one from 0 to 3"),
        ("isolines a.scont --iso 7 -o a.svg", "no isoline at 7"),
        ("isolines a.scube --iso 1 --level 0 -o a.svg", "--level is for .scont files"),
        ("render a.scont --iso 1 -o a.png", "drawn flat"),
        ("decode a.scont -o a.npy", "this is a contour set"),
        ("info cut.scont", "cut.scont: the file is cut short"),
    ] {
        let message = sandbox.refusal(arguments);
        assert!(message.contains(cause), "{arguments}: {message}");
    }
    assert_eq!(fs::read(sandbox.path("a.scont")).unwrap(), file);
}

/// The files came from `supercube contours samples/brain.nrrd --slice z=72 --base 2 --subdivisions 2
/// --quantize 1 --wavelet NAME`, and the lines from `supercube isolines --iso 43,110`.
#[test]
fn files_of_version_1_give_the_same_lines() {
    let sandbox = Sandbox::new();
    for wavelet in ["bilinear", "bicubic"] {
        let golden =
            PathBuf::from(format!("{}/../tests/golden/v1-{wavelet}", env!("CARGO_MANIFEST_DIR")));
        fs::copy(golden.with_extension("scont"), sandbox.path("a.scont")).unwrap();
        let expected = fs::read(golden.with_extension("geojson")).unwrap();
        let expected: Value = serde_json::from_slice(&expected).unwrap();
        assert!(Value::from(features(&sandbox, "a.scont --iso 43,110")) == expected["features"]);
    }
}

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("SUPERCUBE_DATA").expect("SUPERCUBE_DATA is set"))
        .join("fields")
        .join(name)
}

#[test]
#[ignore = "needs the fields that SUPERCUBE_DATA names"]
fn real_fields_have_smaller_errors_than_the_papers_table() {
    let sandbox = Sandbox::new();
    let pressure = fs::read(data("pressur_384x384.d64")).unwrap();
    let pressure =
        Vec::from_iter(pressure.as_chunks().0.iter().map(|&b| f64::from_le_bytes(b) as f32));
    let wmag = fs::read(data("wmag91.float")).unwrap();
    let wmag = Vec::from_iter(wmag.as_chunks().0.iter().map(|&b| f32::from_le_bytes(b)));
    for (samples, row, first) in [(&pressure, 384, [160, 160]), (&wmag, 91, [13, 45 * 91 + 13])] {
        save_piece(&sandbox, samples, row, first);
        for (wavelet, table) in
            [("bilinear", [1.82, 1.0, 0.63, 0.37]), ("bicubic", [2.61, 1.18, 0.65, 0.37])]
        {
            let flags = format!("--shape 64,64 --dtype f32 --base 9 --wavelet {wavelet}");
            let report = sandbox.json(&format!("contours piece.raw {flags} -o a.scont"));
            for (level, paper) in table.into_iter().enumerate() {
                assert!(number(&report["levels"][level], "l2") <= paper, "{report}");
            }
        }
    }
}

#[test]
#[ignore = "needs the fields that SUPERCUBE_DATA names"]
fn a_whole_terrain_keeps_its_coast_and_its_contours() {
    let sandbox = Sandbox::new();
    fs::copy(data("ps_height_1k.png"), sandbox.path("puget.png")).unwrap();
    assert_promise(&sandbox, "puget.png", "", "0,1000,5000,10000,20000,30000", "--quantize 2");
}
