//! Channels, uneven axes, frames and cubic interpolation in the commands.

use supercube::Volume;

use crate::support::{Sandbox, number};

const XS: [f64; 6] = [0.0, 1.0, 3.0, 7.0, 8.0, 12.0];
const YS: [f64; 5] = [50.0, 40.0, 20.0, 15.0, 10.0];
const ZS: [f64; 4] = [-2.0, 0.0, 1.0, 4.0];
const PLANE: &str = "--axis x=0,1,3,7,8,12 --axis y=50,40,20,15,10";
const LAYOUTS: [&str; 3] = ["size", "speed", "smallest"];

/// Two channels that are linear in the world, so that every interpolation gives them back.
fn channels([x, y, z]: [f64; 3]) -> [f64; 2] {
    [2.0 * x - y + 3.0 * z, 100.0 + x]
}

/// Writes an array of `f32` whose shape is in NumPy's order.
fn write_npy(sandbox: &Sandbox, name: &str, shape: &str, values: impl Iterator<Item = f64>) {
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({shape})}}\n");
    let start = [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()];
    let samples = Vec::from_iter(values.flat_map(|value| (value as f32).to_le_bytes()));
    sandbox.write(name, [start.concat(), samples].concat());
}

/// With `in.npy`, whose axes are z, y, x and the channels.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let points = ZS.iter().flat_map(|&z| YS.iter().flat_map(move |&y| XS.map(|x| [x, y, z])));
    write_npy(&sandbox, "in.npy", "4, 5, 6, 2", points.flat_map(channels));
    sandbox
}

fn build_volume(sandbox: &Sandbox, flags: &str) {
    sandbox
        .run(&format!("build in.npy -o v.scube --channels all {PLANE} --axis z=-2,0,1,4 {flags}"));
}

fn build_frames(sandbox: &Sandbox, flags: &str) -> serde_json::Value {
    let frames = "--frames all --axis t=-2,0,1,4";
    sandbox.json(&format!("build in.npy -o f.scube --channels all {PLANE} {frames} {flags}"))
}

fn assert_near(text: &str, expected: &[f64]) {
    let own =
        Vec::from_iter(text.trim().split([',', '\n']).map(|cell| cell.parse::<f64>().unwrap()));
    let is_near = |(own, expected): (&f64, &f64)| (own - expected).abs() < 1e-4;
    assert!(own.len() == expected.len() && own.iter().zip(expected).all(is_near), "{text}");
}

#[test]
fn a_row_has_each_channel_with_its_gradient_in_the_world() {
    let (sandbox, [a, b]) = (sandbox(), channels([5.5, 17.0, 2.5]));
    for layout in LAYOUTS {
        build_volume(&sandbox, &format!("--max-error 0 --prefer {layout}"));
        build_frames(&sandbox, &format!("--max-error 0 --prefer {layout}"));
        for flags in ["v.scube -", "f.scube -", "v.scube - --interpolation cubic"] {
            let eval = |more| sandbox.pipe(&format!("eval {flags} --world{more}"), "5.5,17,2.5");
            assert_near(&eval(""), &[a, b]);
            assert_near(&eval(" --gradient"), &[a, 2.0, -1.0, 3.0, b, 1.0, 0.0, 0.0]);
            assert_near(&eval(" --channel 1"), &[b]);
        }
        assert_near(&sandbox.pipe("eval f.scube -", "2,1,3"), &channels([3.0, 40.0, 4.0]));
        let one = sandbox.pipe("eval f.scube - --world --frame 2 --channel 0 --gradient", "5.5,17");
        assert_near(&one, &[channels([5.5, 17.0, 1.0])[0], 2.0, -1.0]);
        let coarse = "eval v.scube - --world --gradient --channel 0 --tolerance 0";
        assert_near(&sandbox.pipe(coarse, "5.5,17,2.5"), &[a, 2.0, -1.0, 3.0]);
    }
    let echoed = sandbox.pipe("eval f.scube - --world --gradient --with-input", "1,40,0");
    assert!(echoed.starts_with("x,y,t,0,0_dx,0_dy,0_dt,1,1_dx,1_dy,1_dt\n1,40,0,-38,"), "{echoed}");
}

#[test]
fn a_time_outside_the_frames_is_told() {
    let sandbox = sandbox();
    build_frames(&sandbox, "--max-error 0");
    let (values, notes) = sandbox.answers("eval f.scube - --world --channel 0", "1,40,0\n1,40,9");
    assert!(values == [-38.0, -26.0] && notes.contains("t -2 to 4), first point 2"), "{notes}");
    assert_eq!(sandbox.pipe("eval f.scube - --world --outside nan", "1,40,9"), "NaN,NaN\n");
}

#[test]
fn each_channel_has_its_own_bound_over_all_frames() {
    let sandbox = Sandbox::new();
    // The second frame has a tenth of the first one's range.
    let noise = |at: u32| {
        f64::from(at.wrapping_mul(2_654_435_761) >> 22) / if at < 800 { 1.0 } else { 10.0 }
    };
    write_npy(&sandbox, "in.npy", "2, 20, 20, 2", (0..1600).map(noise));
    let build = "build in.npy -o f.scube --channels all --frames all";
    let report = sandbox.json(&format!("{build} --max-error 2%,1=3"));
    let [first, second] = [0, 1].map(|at| number(&report["channels"][at], "max_error"));
    assert!((15.0..=20.5).contains(&first) && (2.0..=3.0).contains(&second), "{report}");
    let later = sandbox.json("info f.scube --channel 0 --frame 1");
    assert!(number(&later, "max_error") > 15.0, "{later}");
    sandbox.run("decode f.scube -o out.npy");
    let [source, decoded] = ["in.npy", "out.npy"].map(|name| {
        let bytes = std::fs::read(sandbox.path(name)).unwrap();
        assert!(String::from_utf8_lossy(&bytes[..128]).replace(' ', "").contains("(2,20,20,2"));
        Vec::from_iter(
            bytes[bytes.len() - 6400..].as_chunks().0.iter().map(|&b| f32::from_le_bytes(b)),
        )
    });
    for (at, (a, b)) in source.iter().zip(decoded).enumerate() {
        assert!(f64::from(a - b).abs() <= [first, second][at % 2]);
    }
    let sized = number(&sandbox.json(&format!("{build} --size 3KB")), "bytes");
    assert!((2700.0..=3000.0).contains(&sized), "{sized}");
    assert_eq!(
        sandbox.json(&format!("{build} --keep 20"))["channels"].as_array().unwrap().len(),
        2
    );
    for (flags, cause) in [
        ("--max-error 0=1", "no bound for \"1\""),
        ("--max-error 0=1,U=1", "names \"U\", which is not built"),
        ("--max-error 0=1,0=2", "two bounds"),
        ("--size 600", "channel \"0\", frame 0: the size leaves it"),
        ("--hierarchy root2", "one field with even axes"),
        (
            "--axis x=0,1,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20 --wrap x",
            "period is not known",
        ),
    ] {
        let message = sandbox.refusal(&format!("{build} {flags}"));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn meshes_lines_and_cells_lie_in_the_world() {
    let sandbox = sandbox();
    build_volume(&sandbox, "--max-error 0");
    build_frames(&sandbox, "--max-error 0");
    let vertices = |name| {
        let text = std::fs::read_to_string(sandbox.path(name)).unwrap();
        let lines = text.lines().filter_map(|line| line.strip_prefix("v "));
        let parts = |line: &str| Vec::from_iter(line.split(' ').map(|at| at.parse().unwrap()));
        Vec::from_iter(lines.map(|line| <[f64; 3]>::try_from(parts(line)).unwrap()))
    };
    sandbox.run("surface v.scube --channel 0 --iso -20.5 -o s.obj");
    assert!(vertices("s.obj").iter().all(|&at| (channels(at)[0] + 20.5).abs() < 1e-2));
    // The solid is the part of the box beyond x = 5.5.
    let solid = sandbox.json("surface v.scube --channel 1 --iso 105.5 --close -o s.obj");
    assert!((number(&solid["surfaces"][0], "volume") - 6.5 * 40.0 * 6.0).abs() < 1e-2, "{solid}");
    sandbox.run("surface f.scube --channel 0 --frame 1 --height -o t.obj");
    assert!(vertices("t.obj").iter().all(|&[x, y, z]| (channels([x, y, 0.0])[0] - z).abs() < 1e-4));

    sandbox.run("isolines v.scube --channel 0 --slice z=2.5 --iso -20.5 -o l.geojson");
    let lines: serde_json::Value =
        serde_json::from_slice(&std::fs::read(sandbox.path("l.geojson")).unwrap()).unwrap();
    let points: Vec<[f64; 3]> =
        serde_json::from_value(lines["features"][0]["geometry"]["coordinates"].clone()).unwrap();
    assert!(points.iter().all(|&at| at[2] == 2.5 && (channels(at)[0] + 20.5).abs() < 1e-3));

    sandbox.run("decode v.scube --channel 0 -o cells.vtu");
    let cells = std::fs::read(sandbox.path("cells.vtu")).unwrap();
    let corner = [8.0f64, 20.0, 1.0].map(f64::to_le_bytes);
    assert!(cells.windows(24).any(|bytes| bytes == corner.as_flattened()));
}

#[test]
fn a_picture_of_uneven_samples_is_that_of_even_ones() {
    let sandbox = sandbox();
    build_volume(&sandbox, "--max-error 0");
    let even = (0..8).map(|at| {
        channels([[0.0, 12.0][at & 1], [50.0, 10.0][at >> 1 & 1], [-2.0, 4.0][at >> 2]])[0]
    });
    write_npy(&sandbox, "even.npy", "2, 2, 2", even);
    sandbox.run("build even.npy -o e.scube --max-error 0 --origin 0,50,-2 --spacing 12,-40,6");
    for (uneven, even) in [("--slice z=2", "--slice z=0.5"), ("--iso -20", "--iso -20")] {
        let [a, b] =
            [format!("v.scube --channel 0 {uneven}"), format!("e.scube {even}")].map(|flags| {
                sandbox
                    .run(&format!("render {flags} --title a --pixels 100 --range -60:30 -o p.png"));
                let mut options = supercube::ReadOptions::default();
                options.channel = Some(1);
                Volume::open_with(sandbox.path("p.png"), &options).unwrap().to_vec().unwrap()
            });
        let differing = a.iter().zip(&b).filter(|(a, b)| (*a - *b).abs() > 12.0).count();
        assert!(
            a.len() == b.len() && differing < a.len() / 200,
            "{uneven}: {differing} of {}",
            a.len()
        );
    }
}

#[test]
fn nothing_is_chosen_or_evened_in_silence() {
    let sandbox = sandbox();
    build_frames(&sandbox, "--max-error 0");
    sandbox.run("build brain.nrrd -o plain.scube");
    for (command, cause) in [
        ("render f.scube -o p.png", "has 2 channels; choose one with --channel: \"0\", \"1\""),
        ("isolines f.scube --channel 0 --iso 1 -o l.svg", "choose one with --frame 0 to 3"),
        ("eval f.scube - --channel U", "has no channel \"U\""),
        ("eval f.scube - --frame 4", "has no frame 4"),
        ("eval plain.scube - --channel 1", "has no channel \"1\""),
        ("eval plain.scube - --interpolation cubic --level 1", "takes the whole field"),
        ("decode f.scube --channel 0 --frame 0 -o d.nrrd", "cannot hold uneven axes"),
        ("contours f.scube --channel 0 --frame 0 --base 3 -o c.scont", "uneven"),
    ] {
        let message = sandbox.refusal(command);
        assert!(message.contains(cause), "{command}: {message}");
    }
    let bytes = std::fs::read(sandbox.path("f.scube")).unwrap();
    sandbox.write("short.scube", &bytes[..bytes.len() - 1]);
    assert!(sandbox.refusal("info short.scube").contains("cut short"));
    let mut spoiled = bytes.clone();
    spoiled[bytes.len() - 20] ^= 1;
    sandbox.write("spoiled.scube", spoiled);
    assert!(
        sandbox.refusal("info spoiled.scube").contains("channel 1, frame 3: the file is damaged")
    );
}

#[test]
fn cubic_interpolation_works_on_every_kind_of_plain_file() {
    let sandbox = Sandbox::new();
    sandbox.save("in.npy", [9, 5], Default::default(), |x, y| (x * x + 2 * y * y) as f32);
    let bounded = LAYOUTS.map(|layout| format!("--max-error 0 --prefer {layout}"));
    for flags in bounded.iter().map(String::as_str).chain(["--hierarchy root2"]) {
        sandbox.run(&format!("build in.npy -o p.scube {flags}"));
        let answers = sandbox.pipe("eval p.scube - --interpolation cubic --gradient", "0.5,2.5");
        assert_near(&answers, &[12.75, 1.0, 10.0]);
    }
}

#[test]
fn on_every_second_sample_of_the_geoid_the_cubic_is_much_nearer_the_others() {
    let sandbox = Sandbox::new();
    let &[width, height] = Volume::open(sandbox.path("geoid.nrrd")).unwrap().shape() else {
        panic!("the geoid has two axes");
    };
    let geoid = sandbox.samples("geoid.nrrd");
    let (columns, rows) = (width.div_ceil(2), height.div_ceil(2));
    let kept =
        (0..columns * rows).map(|at| geoid[2 * (at / columns * width + at % columns)].into());
    write_npy(&sandbox, "half.npy", &format!("{rows}, {columns}"), kept);
    sandbox.run("build half.npy -o half.scube --max-error 0.001 --prefer speed");

    let all = (0..geoid.len()).step_by(17).map(|at| (at % width, at / width));
    let is_between = |&(x, y): &(_, _)| (x | y) & 1 == 1 && x < 2 * columns - 1 && y < 2 * rows - 1;
    let others = Vec::from_iter(all.filter(is_between));
    let lines = others.iter().map(|&(x, y)| format!("{},{}\n", x as f32 / 2.0, y as f32 / 2.0));
    sandbox.write("points.csv", lines.collect::<String>());
    let [linear, cubic] = ["linear", "cubic"].map(|kind| {
        let command = format!("eval half.scube points.csv --interpolation {kind}");
        let values = sandbox.answers(&command, "").0;
        assert_eq!(values.len(), others.len());
        let errors = others.iter().zip(values).map(|(&(x, y), own)| own - geoid[y * width + x]);
        errors.map(|error| f64::from(error).powi(2)).sum::<f64>().sqrt()
    });
    assert!(cubic < 0.7 * linear, "{cubic} beside {linear}");
}
