//! Files go through the command, from `build` to `eval` and `decode`.

use std::process::Command;

use supercube::{CoordinateSystem, Volume};

use crate::support::*;
use crate::{bad_input, medical, terrain};

const SUPERCUBE: &str = env!("CARGO_BIN_EXE_supercube");

/// Runs the command in `folder`, and gives what it printed: to standard error if it failed.
fn run(folder: &Folder, arguments: &str) -> Result<String, String> {
    output(Command::new(SUPERCUBE).args(arguments.split(' ')).current_dir(folder.path("")))
}

fn output(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    match output.status.code() {
        Some(0) => Ok(text(output.stdout)),
        Some(1 | 2) => Err(text(output.stderr)),
        _ => panic!("{}: {}", output.status, text(output.stderr)),
    }
}

#[test]
fn a_rotated_scan_answers_in_its_world_and_decodes_into_it() {
    let folder = Folder::new();
    let fields = "TransformMatrix = 0 1 -1 0\nOffset = 5 6\nElementSpacing = 2 4\n\
                  BinaryData = False\nElementDataFile = LOCAL";
    folder.write("scan.mha", medical::meta_image(fields, "0 1 2 3"));
    run(&folder, "build scan.mha -o scan.scube --max-error 0").unwrap();
    // The middle of the cell. The value rises by 1 along 2 of y, and by 2 along -4 of x.
    folder.write("points.csv", "\u{feff}Y;X\r\n7,0;3\r\n");
    let row = run(&folder, "eval scan.scube points.csv --world --gradient").unwrap();
    assert_eq!(row, "1.5,-0.5,0.5\n");

    for (name, frame, x, y) in
        [("a.nrrd", CoordinateSystem::Lps, 1.0, 8.0), ("a.nii", CoordinateSystem::Ras, -1.0, -8.0)]
    {
        run(&folder, &format!("decode scan.scube -o {name}")).unwrap();
        let volume = check(Volume::open(folder.path(name)), &[2, 2], &ramp(4));
        assert_eq!(volume.placement().system, frame);
        lies_at(&volume, [1.0, 1.0, 0.0], [x, y, 0.0]);
    }
}

#[test]
fn missing_terrain_stays_missing() {
    let folder = Folder::new();
    folder.write("land.asc", terrain::ESRI.replace("2.5", "2"));
    run(&folder, "build land.asc -o land.scube --max-error 0").unwrap();
    folder.write("points.csv", "105,210\n120,205\n");
    assert_eq!(run(&folder, "eval land.scube points.csv --world").unwrap(), "1\nNaN\n");
    run(&folder, "decode land.scube -o land.tif").unwrap();
    let samples = [1.0, 2.0, f32::NAN, 4.0, 5.0, 6.0];
    let volume = check(Volume::open(folder.path("land.tif")), &[3, 2], &samples);
    lies_at(&volume, [0.0; 3], [105.0, 210.0, 0.0]);
}

#[test]
fn info_describes_an_input_with_its_flags() {
    let folder = Folder::new();
    folder.write("grid.csv", "1,-inf\n2,6\n");
    let advice = run(&folder, "info grid.csv").unwrap_err();
    assert!(advice.contains("x=1, y=0") && advice.ends_with("--nodata=-inf\n"), "{advice}");
    let json = run(&folder, "info grid.csv --json --nodata=-inf --origin -1,-2.5 --spacing 3");
    let json: serde_json::Value = serde_json::from_str(&json.unwrap()).unwrap();
    let found = ["format", "shape", "origin", "spacing", "mean", "missing"].map(|key| &json[key]);
    let expected = serde_json::json!(["csv", [2, 2], [-1.0, -2.5, 0.0], [3.0, 3.0], 3.0, 1]);
    assert_eq!(serde_json::json!(found), expected);
}

#[test]
#[cfg(target_os = "linux")]
fn boastful_headers_are_refused_within_a_gigabyte() {
    let folder = Folder::new();
    for (name, bytes) in bad_input::boastful_files() {
        let mut capped = Command::new("sh");
        capped.args([
            "-c",
            r#"ulimit -v 1000000 && exec "$0" build "$1" -o "$1.scube""#,
            SUPERCUBE,
        ]);
        let message = output(capped.arg(folder.write(name, bytes))).unwrap_err();
        assert!(message.contains(name) && message.contains("cut short"), "{message}");
        assert_eq!(message.lines().count(), 1);
    }
}
