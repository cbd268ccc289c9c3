//! Longitudes, periods, units and fill values on their way through the commands.

use supercube::{CoordinateSystem, Placement, Volume};

use crate::support::*;

fn degrees(west: f64, step: f64) -> Placement {
    Placement::aligned([west, 0.0, 0.0], [step, 1.0, 1.0])
        .with_system(CoordinateSystem::Geographic(4326))
}

#[test]
fn longitude_counts_modulo_360_on_a_regional_grid() {
    let sandbox = Sandbox::new();
    sandbox.save("a.tif", [71, 2], degrees(230.0, 1.0), |x, _| x as f32);
    for hierarchy in ["octree --max-error 0", "root2"] {
        sandbox.run(&format!("build a.tif -o a.scube --hierarchy {hierarchy}"));
        let answers = sandbox.answers("eval a.scube - --world", "-105,0\n255,0\n615,0\n");
        assert_eq!(answers, (vec![25.0; 3], String::new()));
    }
    assert!(sandbox.notes("build a.tif -o a.scube --wrap x").contains("71 of 360 degrees"));
}

#[test]
fn the_period_of_a_globe_comes_from_its_placement() {
    let sandbox = Sandbox::new();
    let period = |flags: &str| {
        sandbox.json(&format!("build a.tif -o a.scube{flags}"))["periods"][0].as_f64()
    };
    sandbox.save("a.tif", [36, 2], degrees(5.0, 10.0), |x, _| f32::from(x == 25));
    assert_eq!([period(" --wrap x"), period("")], [Some(36.0); 2]);
    assert_eq!(
        sandbox.answers("eval a.scube - --world", "-105,0\n0,0\n"),
        (vec![1.0, 0.0], String::new())
    );

    sandbox.save("a.tif", [37, 2], degrees(0.0, 10.0), |x, _| x as f32);
    assert_eq!([period(" --wrap x"), period("")], [Some(36.0), None]);
    assert!(sandbox.notes("build a.tif -o a.scube --wrap x").contains("differ by up to 36"));
}

#[test]
fn units_pass_through_every_kind_of_build_and_count_in_its_size() {
    let sandbox = Sandbox::new();
    let header = "NRRD0004\ntype: uchar\ndimension: 2\nsizes: 40 40\nencoding: raw\n\
        space dimension: 2\nspace units: \"microns\" \"microns\"\nsample units: K\n\n";
    let noise = (0..1600u32).map(|at| (at.wrapping_mul(2_654_435_761) >> 24) as u8);
    sandbox.write("a.nrrd", Vec::from_iter(header.bytes().chain(noise)));
    for flags in ["--size 1500", "--keep 10", "--hierarchy root2 --size 1500"] {
        assert!(number(&sandbox.json(&format!("build a.nrrd -o a.scube {flags}")), "bytes") > 0.0);
        assert!(flags == "--keep 10" || sandbox.path("a.scube").metadata().unwrap().len() <= 1500);
        for name in ["b.nrrd", "b.tif", "b.nii"] {
            sandbox.run(&format!("decode a.scube -o {name}"));
            let report = sandbox.json(&format!("info {name}"));
            assert!(
                report["world_unit"] == "um" && (report["value_unit"] == "K" || name == "b.nii")
            );
        }
    }
    sandbox.run("build brain.nrrd -o plain.scube --max-error 50%");
    let plain = std::fs::read(sandbox.path("plain.scube")).unwrap();
    assert!(plain[176..].chunks(24).take(plain[14].into()).all(|entry| entry[0] < 128));
}

#[test]
fn an_undeclared_fill_value_is_pointed_out() {
    let sandbox = Sandbox::new();
    let notes = |fill: f32, flags: &str| {
        let samples = (0..400).map(|at| if at < 5 { fill } else { 280.0 + at as f32 / 20.0 });
        Volume::new([400], samples.collect()).unwrap().save(sandbox.path("a.npy")).unwrap();
        sandbox.notes(&format!("build a.npy -o a.scube{flags}"))
    };
    for (fill, text) in [(-9999.0, "-9999"), (0.0, "0"), (9.96921e36, "9.96921e36"), (999.0, "999")]
    {
        assert!(notes(fill, "").contains(&format!("--nodata {text}\n")), "{fill}");
        assert_eq!(notes(fill, &format!(" --nodata {text}")), "");
    }
    assert_eq!(notes(270.0, "") + &sandbox.notes("info brain.nrrd"), "");
}

#[test]
fn a_fine_terrain_in_degrees_keeps_its_vertices_apart() {
    let sandbox = Sandbox::new();
    sandbox.save("a.tif", [4, 4], Placement::aligned([-122.4, 37.7, 0.0], [2e-6; 3]), |x, y| {
        (x * x * y * y) as f32
    });
    sandbox.run("build a.tif -o a.scube --max-error 0");
    sandbox.run("surface a.scube --height -o a.obj");
    let mesh = std::fs::read_to_string(sandbox.path("a.obj")).unwrap();
    let columns = mesh.lines().filter_map(|line| line.strip_prefix("v ")?.split(' ').next());
    assert_eq!(std::collections::BTreeSet::from_iter(columns).len(), 4);
}

#[test]
fn no_isoline_is_written_without_a_length() {
    let sandbox = Sandbox::new();
    sandbox.save("a.npy", [4, 3], Placement::IDENTITY, |x, y| match (x, y) {
        (1, 1) => 0.0,
        (3, _) => -1.0,
        _ => 1.0,
    });
    sandbox.run("build a.npy -o a.scube --max-error 0");
    assert_eq!(sandbox.json("isolines a.scube --iso 0 -o a.geojson")["lines"], 2);
    let written: serde_json::Value =
        serde_json::from_slice(&std::fs::read(sandbox.path("a.geojson")).unwrap()).unwrap();
    for line in written["features"].as_array().unwrap() {
        assert_ne!(line["geometry"]["coordinates"][0], line["geometry"]["coordinates"][1]);
    }
}
