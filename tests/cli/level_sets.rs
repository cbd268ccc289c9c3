//! `surface`, `isolines` and `render`. `against_mesh_readers.py` opens the files with other readers.

use std::fs;

use supercube::{Placement, Volume};

use crate::support::{Sandbox, number};

/// With `f.scube`, built exactly from a function of grid coordinates that gives whole numbers.
fn with_field(shape: &[usize], placement: Placement, value: fn([f32; 3]) -> f32) -> Sandbox {
    let sandbox = Sandbox::new();
    let size = |axis: usize| shape.get(axis).copied().unwrap_or(1);
    let point = |at: usize| [at % size(0), at / size(0) % size(1), at / size(0) / size(1)];
    let samples = (0..shape.iter().product()).map(|at| value(point(at).map(|part| part as f32)));
    let volume = Volume::new(shape, samples.collect()).unwrap().with_placement(placement);
    volume.save(sandbox.path("f.nrrd")).unwrap();
    sandbox.run("build f.nrrd -o f.scube --max-error 0");
    sandbox
}

fn ball([x, y, z]: [f32; 3]) -> f32 {
    400.0 - (x - 12.0).powi(2) - (y - 12.0).powi(2) - (z - 12.0).powi(2)
}

/// The width of a picture, and one of its channels.
fn picture(sandbox: &Sandbox, flags: &str, channel: usize) -> (usize, Vec<f32>) {
    sandbox.run(&format!("render f.scube -o f.png --pixels 96 --title x {flags}"));
    let mut options = supercube::ReadOptions::default();
    options.channel = Some(channel);
    let image = Volume::open_with(sandbox.path("f.png"), &options).unwrap();
    (image.shape()[0], image.to_vec().unwrap())
}

#[test]
fn a_mirrored_solid_faces_out_in_world_coordinates() {
    let sandbox = with_field(&[25; 3], Placement::aligned([5.0; 3], [-2.0, 1.0, 1.5]), ball);
    let report = sandbox.json("surface f.scube --iso 300,-5,300 --close -o f.obj");
    let [inner, outer] = [0, 1].map(|index| &report["surfaces"][index]);
    let exact = 3.0 * 4.0 / 3.0 * std::f64::consts::PI * 1000.0;
    assert!((number(inner, "volume") / exact - 1.0).abs() < 0.015, "{report}");
    assert!(
        number(outer, "volume") > 0.99 * 3.0 * 24f64.powi(3) && report["surfaces"][2].is_null()
    );

    let text = fs::read_to_string(sandbox.path("f.obj")).unwrap();
    let count = |start: &str| text.lines().filter(|line| line.starts_with(start)).count() as f64;
    assert_eq!([count("o iso_"), count("f ")], [2.0, number(&report, "triangles")]);
    assert!(text.contains("\nv -43 5 23\n"));
    assert_eq!(sandbox.json("surface f.scube --iso -5 -o f.ply")["surfaces"][0]["closed"], false);
}

#[test]
fn no_result_depends_on_the_threads() {
    let sandbox = Sandbox::new();
    sandbox.run("build brain.nrrd -o f.scube --max-error 5%");
    for job in ["surface f.scube --iso 60 -o out.glb", "render f.scube --pixels 64 -o out.png"] {
        let [one, three] = [1, 3].map(|threads| {
            sandbox.run(&format!("{job} --threads {threads}"));
            fs::read(sandbox.path(job.rsplit(' ').next().unwrap())).unwrap()
        });
        assert!(one == three, "{job}");
    }
}

#[test]
fn isolines_lie_in_their_slice() {
    let sandbox = with_field(&[25; 3], Placement::IDENTITY, ball);
    let report = sandbox.json("isolines f.scube --iso 300.5,350 --slice X=12.5 -o f.geojson");
    assert_eq!([number(&report, "lines"), number(&report, "closed")], [2.0, 2.0]);
    let text = fs::read_to_string(sandbox.path("f.geojson")).unwrap();
    let lines: serde_json::Value = serde_json::from_str(&text).unwrap();
    for point in lines["features"][0]["geometry"]["coordinates"].as_array().unwrap() {
        let point = [0, 1, 2].map(|axis| point[axis].as_f64().unwrap() as f32);
        assert!(point[0] == 12.5 && (ball(point) - 300.5).abs() < 0.6, "{point:?}");
    }
}

#[test]
fn a_picture_has_its_colours_where_the_values_are() {
    // Only the corner of the first sample is high, and only the top of viridis has much red.
    let corner = |[x, y, _]: [f32; 3]| f32::from(x < 10.0 && y < 10.0);
    let place = |placement| {
        let sandbox = with_field(&[30, 30], placement, corner);
        let [(width, red), (_, blue)] =
            [0, 2].map(|channel| picture(&sandbox, "--no-relief", channel));
        [(253.0, 37.0), (68.0, 84.0)].map(|colour| {
            let pixels: Vec<_> =
                (0..red.len()).filter(|&at| (red[at], blue[at]) == colour).collect();
            assert!(pixels.len() > 700);
            pixels[pixels.len() / 2] / width
        })
    };
    let [high, low] = place(Placement::IDENTITY);
    assert!(high < low, "an image's first row is at the top");
    let [high, low] = place(Placement::aligned([0.0, -90.0, 0.0], [1.0; 3]));
    assert!(high > low, "north is up");
}

#[test]
fn every_kind_of_picture_is_a_different_one() {
    let sandbox = with_field(&[25; 3], Placement::IDENTITY, ball);
    let kinds = [
        "--iso 300",
        "--iso 300 --cut",
        "--iso 300 --cut 14,9,12",
        "--iso 300 --cut --view -30,60 --up -y",
        "--iso 300 --inside below",
        "--iso 300 --cells",
        "--interval 250:350",
        "--interval 250:350 --no-cut",
        "--slice z=3.5",
        "--slice z=3.5 --range -100:500",
        "--slice z=3.5 --colours grey",
        "--slice z=3.5 --relief",
        "--slice z=3.5 --cells",
        "--plane 12,12,12,1,-1,2",
        "--error f.nrrd",
    ];
    let mut seen = Vec::new();
    for flags in kinds {
        let (_, green) = picture(&sandbox, flags, 1);
        assert!(green.iter().filter(|&&pixel| pixel < 250.0).count() > 4000, "{flags}");
        assert!(!seen.contains(&green), "{flags}");
        seen.push(green);
    }
}

#[test]
fn odd_fields_get_a_picture_with_no_flags() {
    let shapes: [&[usize]; 6] = [&[1], &[50], &[1, 1], &[9, 1, 7], &[2, 2, 2], &[300, 2]];
    let values: [fn([f32; 3]) -> f32; 3] =
        [ball, |_| 7.0, |[x, ..]| if x == 1.0 { f32::NAN } else { x }];
    for (shape, value) in shapes.into_iter().flat_map(|shape| values.map(|value| (shape, value))) {
        let sandbox = with_field(shape, Placement::IDENTITY, value);
        sandbox.run("render f.scube -o f.png --pixels 64");
        sandbox.run("decode f.scube -o f.vtu");
    }
}

#[test]
fn what_cannot_be_done_is_explained_and_writes_nothing() {
    let sandbox = with_field(&[25; 3], Placement::IDENTITY, ball);
    sandbox.run("build geoid.nrrd -o flat.scube --max-error 20");
    for (arguments, cause) in [
        (
            "surface f.scube --iso 500 -o out.ply",
            "no surface at 500; the field's values run from -32 to 400",
        ),
        ("surface f.scube --iso -40 --close -o out.ply", "no surface at -40"),
        ("surface f.scube -o out.ply", "--iso"),
        ("surface f.scube --iso 1e99 -o out.ply", "range"),
        ("surface f.scube --iso 5 -o out.txt", ".ply, .stl, .obj or .glb"),
        ("surface flat.scube --iso 5 -o out.ply", "supercube isolines"),
        ("isolines f.scube --iso 399 --slice z=0 -o out.svg", "no isoline on z = 0 at 399"),
        ("isolines f.scube --iso 5 --slice y=25 -o out.svg", "y runs from 0 to 24"),
        ("isolines f.scube --iso 5 --slice 4 -o out.svg", "z=40"),
        ("isolines flat.scube --iso 5 --slice z=0 -o out.svg", "no slices"),
        ("render f.scube -o out.jpg", ".png"),
        ("render f.scube --iso 500 -o out.png", "from -32 to 400"),
        ("render f.scube --iso -40 --inside above -o out.png", "from -32 to 400"),
        ("render f.scube --interval 500:600 -o out.png", "from -32 to 400"),
        ("render f.scube --iso 5 --slice z=1 -o out.png", "cannot be used with"),
        ("render f.scube --plane 0,0,30,0,0,1 -o out.png", "misses"),
        ("render f.scube --plane 0,0,3,0,0,0 -o out.png", "normal"),
        ("render f.scube --error brain.nrrd -o out.png", "brain.nrrd: its shape"),
        ("render flat.scube --iso 5 -o out.png", "supercube isolines"),
    ] {
        let message = sandbox.refusal(arguments);
        assert!(message.contains(cause), "{arguments}: {message}");
        assert!(!sandbox.path(arguments.rsplit(' ').next().unwrap()).exists());
    }
}
