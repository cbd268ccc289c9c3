//! `build --hierarchy root2`, `--step` and `levels`.

use std::fs;
use std::path::Path;

use serde_json::Value;
use supercube::simplex::RootOfTwo;

use crate::support::{Sandbox, errors, number};

fn with_brain() -> (Sandbox, Value) {
    let sandbox = Sandbox::new();
    let report = sandbox.json("build brain.nrrd -o b.scube --hierarchy root2");
    (sandbox, report)
}

fn row<'a>(rows: &'a Value, method: &str, ratio: u64) -> &'a Value {
    let mut rows = rows.as_array().unwrap().iter();
    rows.find(|row| row["method"] == method && row["ratio"] == ratio).unwrap()
}

#[test]
fn decoded_steps_have_the_errors_that_info_and_levels_give() {
    let ((sandbox, built), last) = (with_brain(), 21);
    assert_eq!(built["last_step"], last);
    assert!(number(&built, "max_error") < 1e-3);
    let (source, rows) =
        (sandbox.samples("brain.nrrd"), sandbox.json("levels brain.nrrd --plot l.svg"));
    assert_eq!(rows.as_array().unwrap().len(), 3 * 7 + 2 * 21);
    assert_eq!(
        fs::read_to_string(sandbox.path("l.svg")).unwrap().matches("<circle").count(),
        63 + 5
    );
    for step in [0, 13, 17, 18] {
        let info = sandbox.json(&format!("info b.scube --step {step}"));
        sandbox.run(&format!("decode b.scube --step {step} -o d.npy"));
        let decoded = sandbox.samples("d.npy");
        let (largest, psnr) = errors(&source, &decoded);
        assert!((largest - number(&info, "max_error")).abs() < 1e-4);
        assert!((psnr - number(&info, "psnr")).abs() < 1e-4);
        let rms = number(row(&rows, "root2-wavelet", 1 << (last - step)), "rms");
        assert!((rms - number(&info, "rms_error")).abs() < 1e-4);

        let [nx, ny] = [0, 1].map(|axis| info["shape"][axis].as_u64().unwrap() as usize);
        let value = sandbox.pipe(&format!("eval b.scube - --step {step}"), "30,41,52");
        assert_eq!(value.trim().parse(), Ok(decoded[(52 * ny + 41) * nx + 30]));
    }
}

#[test]
fn a_prefix_serves_the_steps_that_it_holds() {
    let (sandbox, built) = with_brain();
    let len = number(&built["steps"][14], "bytes") as usize;
    fs::write(sandbox.path("cut.scube"), &fs::read(sandbox.path("b.scube")).unwrap()[..len + 9])
        .unwrap();
    let short = sandbox.json("build brain.nrrd -o short.scube --hierarchy root2 --step 14");
    assert_eq!(short["bytes"], len);
    let eval = |file: &str| sandbox.pipe(&format!("eval {file} - --gradient --world"), "3,-20,11");
    for file in ["cut.scube --partial", "cut.scube --step 14", "short.scube"] {
        assert_eq!(eval(file), eval("b.scube --step 14"), "{file}");
    }
    assert!(sandbox.refusal("info cut.scube").contains("--partial"));
    assert!(sandbox.refusal("info cut.scube --step 15").contains("cut short"));
    assert!(sandbox.refusal("info short.scube --step 15").contains("from 0 to 14"));
}

#[test]
fn surfaces_are_closed_and_grow_with_the_detail() {
    let (sandbox, _) = with_brain();
    let triangles = |flags: &str| {
        let report = sandbox.json(&format!("surface b.scube --iso 60 --close -o s.ply {flags}"));
        assert_eq!(report["surfaces"][0]["closed"], true, "{flags}");
        number(&report, "triangles")
    };
    let by_step = [15, 16, 17, 18].map(|step| triangles(&format!("--step {step}")));
    assert!(by_step.is_sorted_by(|a, b| a < b));
    assert!(triangles("--step 18 --tolerance 30%") < by_step[3]);
    let lens = triangles("--step 18 --lens ball:10,50,40,5 --levels 0:2");
    assert!(by_step[0] < lens && lens < by_step[3]);
}

#[test]
fn the_other_commands_open_a_step() {
    let (sandbox, _) = with_brain();
    let picture = |step| {
        sandbox.run(&format!("render b.scube --step {step} --pixels 64 -o p.png"));
        fs::read(sandbox.path("p.png")).unwrap()
    };
    assert_ne!(picture(13), picture(14));
    assert!(number(&sandbox.json("isolines b.scube --step 15 --iso 60 -o l.svg"), "lines") > 0.0);
    sandbox.run("decode b.scube --step 17 -o full.npy");
    sandbox.run("decode b.scube --step 17 --tolerance 20 -o rough.npy");
    let (largest, _) = errors(&sandbox.samples("full.npy"), &sandbox.samples("rough.npy"));
    assert!(1.0 < largest && largest <= 20.001);
    sandbox.run("decode b.scube --step 0 -o cells.vtu");
    let cells = fs::read(sandbox.path("cells.vtu")).unwrap();
    assert!(String::from_utf8_lossy(&cells).contains(r#"NumberOfPoints="8" NumberOfCells="6""#));
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("build geoid.nrrd -o r.scube --hierarchy root2 --size 20KB");
    sandbox.run("build geoid.nrrd -o o.scube");
    fs::write(sandbox.path("gap.csv"), "1,2,3\n4,nan,6\n7,8,9\n").unwrap();
    for (arguments, advice) in [
        ("info o.scube --step 3", "--hierarchy root2"),
        ("decode r.scube --step 99 -o x.npy", "no step 99"),
        ("eval r.scube - --level 1", "--step"),
        ("decode r.scube --tolerance 1 --indicator visual -o x.vtu", "--indicator"),
        ("build geoid.nrrd -o x.scube --step 3", "--hierarchy root2"),
        ("build geoid.nrrd -o x.scube --hierarchy root2 --step 99", "no step 99"),
        ("build geoid.nrrd -o x.scube --hierarchy root2 --wrap x", "--wrap is for octrees"),
        ("build gap.csv -o x.scube --hierarchy root2", "missing"),
        ("levels gap.csv", "missing"),
        ("levels r.scube", "built from"),
        ("levels geoid.nrrd --plot x.png", ".svg"),
    ] {
        let message = sandbox.refusal(arguments);
        assert!(message.contains(advice) && message.lines().count() == 1, "{arguments}: {message}");
    }
}

fn check_golden<const D: usize>() {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/golden/root2/v1-{D}d.scube"));
    let (bytes, rows) =
        (fs::read(&path).unwrap(), fs::read_to_string(path.with_extension("csv")).unwrap());
    let file = RootOfTwo::<D>::from_bytes(&bytes).unwrap();
    assert_eq!(rows.lines().count() as u32, 6 * (file.step() + 1));
    for row in rows.lines() {
        let numbers: Vec<f32> = row.split(',').map(|number| number.parse().unwrap()).collect();
        let value =
            file.at_step(numbers[0] as u32).unwrap().eval(numbers[1..=D].try_into().unwrap());
        assert_eq!(value, numbers[D + 1], "{path:?}: {row}");
    }
}

#[test]
fn golden_files_give_their_answers_at_every_step() {
    check_golden::<1>();
    check_golden::<2>();
    check_golden::<3>();
}

#[test]
#[ignore = "needs SUPERCUBE_DATA"]
fn levels_bear_out_both_papers_tables() {
    let (sandbox, data) = (Sandbox::new(), std::env::var("SUPERCUBE_DATA").unwrap());
    let levels = |name: &str| {
        fs::copy(Path::new(&data).join("fields").join(name), sandbox.path(name)).unwrap();
        sandbox.json(&format!("levels {name}"))
    };
    let check = |rows: &Value, family: &str, ratio, paper: [f64; 2]| {
        let [plain, lifted] = ["subsample", "wavelet"]
            .map(|method| number(row(rows, &format!("{family}{method}"), ratio), "rms"));
        assert!(
            plain <= paper[0] && lifted <= paper[1] && lifted <= 0.9 * plain,
            "{ratio}: {plain} {lifted}"
        );
    };
    check(&levels("ironProt.vtk"), "", 512, [33.2, 27.0]);
    let bonsai = levels("bonsai.nrrd");
    let percents = [[1.79, 1.59], [3.63, 3.13], [6.02, 5.05], [8.99, 7.51], [12.26, 9.64]];
    for (level, percents) in (1..).zip(percents) {
        check(&bonsai, "root2-", 1 << (3 * level), percents.map(|percent| 2.55 * percent));
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "transforms 64 million samples"]
fn a_volume_is_transformed_in_a_fraction_of_its_size() {
    let sandbox = Sandbox::new();
    let samples: Vec<u8> = (0..400u32.pow(3)).map(|at| (at % 251) as u8).collect();
    fs::write(sandbox.path("a_400x400x400_uint8.raw"), samples).unwrap();
    // The limit, of 64 MiB for 256 MB of coefficients, counts the heap and no mapped file.
    let script = "ulimit -d 65536 && \"$0\" --threads 2 build a_*.raw -o a.scube --hierarchy root2";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_supercube")]).current_dir(sandbox.path(""));
    assert!(shell.output().unwrap().status.success());
    assert!(number(&sandbox.json("info a.scube"), "max_error") < 1e-3);
}
