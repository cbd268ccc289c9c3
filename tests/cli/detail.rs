//! `--tolerance`, `--lens` and `--to` in the five commands that take them.

use crate::support::{Sandbox, errors, number, range};

fn geoid() -> (Sandbox, Vec<f32>) {
    let sandbox = Sandbox::new();
    sandbox.run("build geoid.nrrd -o geoid.scube --max-error 0.1 --wrap x");
    sandbox.run("decode geoid.scube -o full.npy");
    let full = sandbox.samples("full.npy");
    (sandbox, full)
}

fn decode(sandbox: &Sandbox, flags: &str) -> Vec<f32> {
    sandbox.run(&format!("decode geoid.scube -o view.npy {flags}"));
    sandbox.samples("view.npy")
}

#[test]
fn eval_and_decode_agree_and_keep_the_tolerance() {
    let (sandbox, full) = geoid();
    let width = sandbox.json("info geoid.scube")["shape"][0].as_u64().unwrap() as usize;
    for (flags, bound) in [
        ("--tolerance 4", 4.0),
        ("--tolerance 5% --blend 2", 0.05 * range(&full)),
        ("--tolerance 9 --lens ball:100,60,10", 9.0),
        ("--tolerance 50% --indicator visual", f64::INFINITY),
        ("--tolerance 4 --indicator numerical", f64::INFINITY),
        ("--tolerance 4 --indicator wavelet", f64::INFINITY),
        ("--lens box:90,50,110,70 --levels 0:4", f64::INFINITY),
    ] {
        let view = decode(&sandbox, flags);
        let error = errors(&full, &view).0;
        assert!(0.1 < error && error <= bound, "{flags}: {error}");
        let value = sandbox.pipe(&format!("eval geoid.scube - {flags}"), "103,61");
        assert_eq!(value.trim().parse(), Ok(view[61 * width + 103]), "{flags}");
        assert!(!flags.contains("--lens") || view[61 * width + 103] == full[61 * width + 103]);
    }
    assert!(errors(&full, &decode(&sandbox, "--tolerance 0")).0 < 1e-4);
}

#[test]
fn a_time_lies_between_two_fields() {
    let (sandbox, first) = geoid();
    sandbox.run("build geoid.nrrd -o later.scube --max-error 20 --wrap x");
    sandbox.run("decode later.scube -o later.npy");
    let later = sandbox.samples("later.npy");
    let expected: Vec<_> = first.iter().zip(later).map(|(a, b)| 0.75 * a + 0.25 * b).collect();
    assert!(errors(&expected, &first).0 > 2.0);
    assert!(errors(&expected, &decode(&sandbox, "--to later.scube --time 0.25")).0 < 1e-4);
    let rough = decode(&sandbox, "--to later.scube --time 0.25 --tolerance 1");
    assert!(errors(&expected, &rough).0 <= 1.0);
}

#[test]
fn meshes_lines_and_pictures_take_less_detail() {
    let (sandbox, _) = geoid();
    sandbox.run("build brain.nrrd -o brain.scube --max-error 2%");
    let counts = ["", " --lens ball:45,54,70,12", " --tolerance 90%"].map(|flags| {
        let report = sandbox.json(&format!("surface brain.scube --iso 60 --close -o a.ply{flags}"));
        assert_eq!(report["surfaces"][0]["closed"], true, "{flags}");
        number(&report, "triangles")
    });
    assert!(counts[0] > 2.0 * counts[1] && counts[0] > 2.0 * counts[2], "{counts:?}");
    let [fine, coarse] = ["", " --tolerance 5"].map(|flags| {
        sandbox.run(&format!("isolines geoid.scube --iso 10 -o a.geojson{flags}"));
        sandbox.run(&format!("render geoid.scube --cells --pixels 300 -o a.png{flags}"));
        let report = sandbox.json(&format!("surface geoid.scube --height -o a.obj{flags}"));
        let files = ["a.geojson", "a.png"].map(|name| std::fs::read(sandbox.path(name)).unwrap());
        (number(&report, "triangles"), files)
    });
    assert!(fine.0 > 3.0 * coarse.0 && fine.1[0] != coarse.1[0] && fine.1[1] != coarse.1[1]);
}

#[test]
fn flags_that_make_no_sense_are_refused() {
    let (sandbox, _) = geoid();
    sandbox.run("build geoid.nrrd -o open.scube");
    sandbox.run("build brain.nrrd -o brain.scube --max-error 20%");
    for (flags, words) in [
        ("--tolerance -1", "--tolerance"),
        ("--indicator visual", "--tolerance"),
        ("--blend 2", "--tolerance"),
        ("--tolerance 1 --blend 0.5", "1 or more"),
        ("--levels 0:2", "--lens"),
        ("--lens ball:1,2,3 --levels 3:1", "backwards"),
        ("--lens ball:1,2,3,4", "2 coordinates and a radius"),
        ("--to open.scube", "--time"),
        ("--to open.scube --time 2", "from 0 to 1"),
        ("--to open.scube --time 0.5", "open.scube: its periodic axes"),
        ("--to brain.scube --time 0.5", "brain.scube"),
    ] {
        let message = sandbox.refusal(&format!("decode geoid.scube -o a.npy {flags}"));
        assert!(message.contains(words), "{flags}: {message}");
    }
    assert!(sandbox.refusal("surface brain.scube --height -o a.ply").contains("takes a 2D field"));
    assert!(sandbox.refusal("surface geoid.scube -o a.ply").contains("--iso"));
    assert!(!sandbox.path("a.npy").exists());
}
