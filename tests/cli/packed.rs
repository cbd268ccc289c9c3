//! Packed files and regions of tiles through the commands.

use std::fs;
use std::io::Write;

use supercube::{CoordinateSystem, Placement, Volume};

use crate::support::*;

const PACK: &str = "--prefer smallest --cache 40KB";

fn packed_brain() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("build brain.nrrd -o a.scube --max-error 2 {PACK}"));
    sandbox
}

#[test]
fn a_packed_file_keeps_its_bound_and_its_cache_in_fewer_bytes() {
    let sandbox = Sandbox::new();
    let report =
        sandbox.json("build geoid.nrrd -o a.scube --max-error 1 --prefer smallest --cache 8KB");
    assert_eq!(report, sandbox.json("info a.scube"));
    assert_eq!(
        number(&report, "bytes"),
        fs::metadata(sandbox.path("a.scube")).unwrap().len() as f64
    );
    assert!(number(&report, "cache_bytes") <= 8000.0);
    let octree = sandbox.json("build geoid.nrrd -o b.scube --max-error 1");
    assert!(number(&report, "bytes") < 0.6 * number(&octree, "bytes"));
    assert_eq!(report["value_unit"], octree["value_unit"]);
    sandbox.run("decode a.scube -o a.npy");
    let (error, psnr) = errors(&sandbox.samples("geoid.nrrd"), &sandbox.samples("a.npy"));
    assert!(error <= 1.0 && (psnr - number(&report, "psnr")).abs() < 1e-3);

    let report = sandbox.json("build geoid.nrrd -o a.scube --size 9KB --prefer smallest --wrap x");
    assert!((8700.0..=9000.0).contains(&number(&report, "bytes")) && report["periods"][0] == 1440);
    assert!(
        sandbox
            .refusal("build geoid.nrrd -o a.scube --prefer size --cache 8KB")
            .contains("--prefer smallest")
    );
    assert!(
        sandbox
            .refusal("build geoid.nrrd -o a.scube --prefer smallest --cache 99")
            .contains("will do")
    );
}

#[test]
fn every_command_gives_what_it_gives_for_the_same_samples_in_an_octree() {
    // Exact files count from the same zero, so they round alike between the samples too.
    let sandbox = Sandbox::new();
    sandbox.run(&format!("build brain.nrrd -o a.scube --max-error 0 {PACK}"));
    sandbox.run("build brain.nrrd -o b.scube --max-error 0 --prefer speed");
    let points = "30.5,54.25,45\n0,0,0\n90,108,90\n24,47.9,16\n";
    let both =
        |command: &str| ["a", "b"].map(|name| sandbox.pipe(&command.replace('F', name), points));
    for command in ["eval F.scube -", "eval F.scube - --gradient", "eval F.scube - --level 2"] {
        let [packed, octree] = both(command);
        assert_eq!(packed, octree);
    }
    for (command, ending) in [
        ("isolines F.scube --iso 60.5 --slice y=48.5 -o F.geojson", "geojson"),
        ("isolines F.scube --iso 60.5 -o F.geojson", "geojson"),
        ("render F.scube --slice x=32 --title T --pixels 99 -o F.png", "png"),
        ("contours F.scube --base 60.5 --slice z=40 -o F.scont", "scont"),
    ] {
        both(command);
        let [packed, octree] =
            ["a", "b"].map(|name| fs::read(sandbox.path(&format!("{name}.{ending}"))).unwrap());
        assert!(packed == octree, "{command}");
    }
    let [packed, octree] =
        ["a", "b"].map(|name| sandbox.json(&format!("surface {name}.scube --iso 60.5 -o a.ply")));
    assert_eq!(packed["triangles"], octree["triangles"]);
    sandbox.run("embed a.scube -o a.h");
    assert!(fs::read_to_string(sandbox.path("a.h")).unwrap().contains("supercube_packed_open"));
    assert!(sandbox.notes("embed a.scube -o a.h --standalone").contains("unpacked"));
}

#[test]
fn damage_stops_only_the_commands_that_need_its_block() {
    let sandbox = packed_brain();
    assert_eq!(sandbox.json("info a.scube --verify")["verified"], true);
    let mut bytes = fs::read(sandbox.path("a.scube")).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    sandbox.write("b.scube", bytes);
    sandbox.write("near.csv", "30,50,45\n");
    sandbox.write("far.csv", "30,50,45\n90,108,90\n");
    assert_eq!(sandbox.run("eval a.scube near.csv"), sandbox.run("eval b.scube near.csv"));
    sandbox.run("info b.scube");
    sandbox.run("render b.scube --slice z=45 --pixels 64 -o b.png");
    sandbox.run("isolines b.scube --iso 60 -o b.svg");
    for command in
        ["eval b.scube far.csv", "decode b.scube -o b.npy", "render b.scube --slice z=90 -o b.png"]
    {
        assert!(sandbox.refusal(command).contains("damaged"), "{command}");
    }
    assert!(!sandbox.path("b.npy").exists());
    let refusal = sandbox.refusal("info b.scube --verify");
    assert!(refusal.contains("1 of ") && refusal.contains(" to 108, z "), "{refusal}");
}

#[test]
fn the_first_bytes_give_the_overview_within_its_error() {
    let sandbox = packed_brain();
    let overview = sandbox.json("info a.scube")["overview"].take();
    let (bytes, len) =
        (fs::read(sandbox.path("a.scube")).unwrap(), number(&overview, "bytes") as usize);
    assert!(len < bytes.len() / 20);
    sandbox.write("b.scube", &bytes[..len]);
    assert!(sandbox.refusal("eval b.scube -").contains("--partial"));
    assert_eq!(sandbox.json("info b.scube --partial")["max_error"], overview["max_error"]);
    assert!(sandbox.notes("decode b.scube --partial -o b.npy").contains("overview"));
    let (error, _) = errors(&sandbox.samples("brain.nrrd"), &sandbox.samples("b.npy"));
    assert!((0.999..=1.0).contains(&(error / number(&overview, "max_error"))));
    sandbox.write("b.scube", &bytes[..len - 1]);
    assert!(sandbox.refusal("info b.scube --partial").contains("no field yet"));
}

/// A height for each point of a grid of 120 steps a degree.
fn height(east: i32, north: i32) -> i16 {
    (east.rem_euclid(360 * 120) * 3 % 1000 + north * north % 7) as i16
}

/// The tile whose south-western corner is at so many degrees.
fn tile(west: i32, south: i32) -> Vec<u8> {
    let heights =
        (0..121 * 121).map(|at| height(120 * west + at % 121, 120 * (south + 1) - at / 121));
    heights.flat_map(i16::to_be_bytes).collect()
}

fn folder_of_tiles(sandbox: &Sandbox, tiles: &[(&str, i32, i32)]) {
    fs::create_dir(sandbox.path("tiles")).unwrap();
    for &(name, west, south) in tiles {
        let mut file = fs::File::create(sandbox.path(&format!("tiles/{name}"))).unwrap();
        if let Some(own) = name.strip_suffix(".zip") {
            let mut archive = zip::ZipWriter::new(file);
            archive.start_file(own, zip::write::SimpleFileOptions::default()).unwrap();
            archive.write_all(&tile(west, south)).unwrap();
            archive.finish().unwrap();
        } else {
            file.write_all(&tile(west, south)).unwrap();
        }
    }
}

#[test]
fn tiles_join_on_one_grid_and_absent_ones_cost_next_to_nothing() {
    let sandbox = Sandbox::new();
    let tiles = [
        ("N42E001.hgt.zip", 1, 42),
        ("n42e002.HGT", 2, 42),
        ("N41E002.hgt", 2, 41),
        ("S20W060.hgt", -60, -20),
    ];
    folder_of_tiles(&sandbox, &tiles);
    // A GeoTIFF joins them too.
    let path = sandbox.path("tiles/N41E002.hgt");
    Volume::open(&path).unwrap().save(sandbox.path("tiles/other.tif")).unwrap();
    fs::remove_file(path).unwrap();
    sandbox.write("tiles/notes.txt", "not a tile");
    let report = sandbox.json("build tiles -o a.scube --prefer smallest --max-error 0");
    assert_eq!(report["shape"], serde_json::json!([63 * 120 + 1, 63 * 120 + 1]));
    assert!(number(&report, "bytes") < 4.0 * 121.0 * 121.0);

    let places = [(120, 5160), (240, 5040), (301, 4980), (360, 4920), (-7100, -2333), (199, 5100)];
    let points: String = places
        .iter()
        .map(|&(x, y)| format!("{},{}\n", f64::from(x) / 120.0, f64::from(y) / 120.0))
        .collect();
    let (values, _) =
        sandbox.answers("eval a.scube - --world", &format!("{points}1.5,41.5\n-30,10\n"));
    for (value, (east, north)) in values.iter().zip(places) {
        assert!((value - f32::from(height(east, north))).abs() < 0.01, "{east} {north}: {value}");
    }
    assert!(values.len() == 8 && values[6..].iter().all(|value| value.is_nan()));
}

#[test]
fn tiles_on_both_sides_of_the_date_line_are_neighbours() {
    let sandbox = Sandbox::new();
    folder_of_tiles(&sandbox, &[("S17E179.hgt", 179, -17), ("S17W180.hgt", -180, -17)]);
    assert_eq!(
        sandbox.json("build tiles -o a.scube --prefer smallest --max-error 0")["shape"][0],
        241
    );
    let (values, _) = sandbox.answers("eval a.scube - --world", "-179.5,-16.5\n179.5,-16.5\n");
    assert_eq!(values, [-21540, 21540].map(|east| f32::from(height(east, -1980))));
}

#[test]
fn tiles_that_do_not_fit_each_other_are_named() {
    let sandbox = Sandbox::new();
    folder_of_tiles(&sandbox, &[("N42E001.hgt", 1, 42), ("N42E002.hgt", 7, 42)]);
    assert!(sandbox.notes("info tiles").contains("N42E001.hgt and N42E002.hgt by up to"));
    let degrees = |west: f64, step: f64| {
        Placement::aligned([west, 43.0, 0.0], [step, -step, 1.0])
            .with_system(CoordinateSystem::Geographic(4326))
    };
    for (placement, cause) in [
        (degrees(5.004, 1.0 / 120.0), "do not lie on the grid"),
        (degrees(5.0, 1.0 / 60.0), "do not lie on the grid"),
        (degrees(1.0, 1.0 / 120.0), "cover the same place"),
        (
            degrees(5.0, 1.0 / 120.0).with_system(CoordinateSystem::Geographic(4269)),
            "coordinate system",
        ),
        (Placement::IDENTITY, "with a place on a map"),
    ] {
        sandbox.save("tiles/odd.tif", [20, 20], placement, |x, _| x as f32);
        let refusal = sandbox.refusal("build tiles -o a.scube --prefer smallest");
        assert!(refusal.contains("odd.tif") && refusal.contains(cause), "{refusal}");
    }
}
